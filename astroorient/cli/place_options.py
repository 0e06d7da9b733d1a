"""The options that say where and on which days, for the commands that read no field book."""

from collections.abc import Callable
from datetime import UTC, date, datetime, tzinfo
from typing import Annotated, Any, TypeVar

import typer

from astroorient.base.errors import InputError, Problem
from astroorient.base.notation import (
    parse_angle_unit,
    parse_date,
    parse_latitude,
    parse_longitude,
    parse_number,
    parse_timezone,
)
from astroorient.base.units import AngleUnit
from astroorient.jobs.observer import Observer, locate

T = TypeVar("T")


def option(name: str, metavar: str, meaning: str, default: str | bool = False) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning, show_default=default)


Latitude = Annotated[str | None, option("--lat", "DEG", 'On WGS 84: 48.2, -33.9 or "33 54 S".')]
Longitude = Annotated[str | None, option("--lon", "DEG", "West is negative, or ends in W.")]
Crs = Annotated[str | None, option("--crs", "GRID", "The grid, such as EPSG:25833.")]
East = Annotated[str | None, option("--east", "NUMBER", "A grid point instead of --lat and --lon.")]
North = Annotated[str | None, option("--north", "NUMBER", "Both are in the grid's unit.")]
Height = Annotated[str | None, option("--height", "LENGTH", "Of the station; metres if bare.", "0")]
Date = Annotated[str | None, option("--date", "DATE", "The local day, as 2026-06-15.", "today")]
Until = Annotated[str | None, option("--until", "DATE", "The last day of a range.")]
Zone = Annotated[
    str | None, option("--timezone", "ZONE", "A name such as Europe/Vienna, or UTC+2.", "UTC")
]
Angles = Annotated[str | None, option("--angles", "UNIT", "gon, deg, dms, dmmss or mil.", "dms")]


class OptionParser:
    """Parses options one by one, and reports all their faults together."""

    def __init__(self) -> None:
        self._problems: list[Problem] = []

    def value(self, flag: str, text: str | None, parse: Callable[[str], T]) -> T | None:
        try:
            return None if text is None else parse(text)
        except InputError as error:
            self._problems.append(Problem(f"{flag}: {error}"))
            return None

    def days(
        self, first: str | None, last: str | None, timezone: str | None
    ) -> tuple[date, date | None, tzinfo]:
        zone = self.value("--timezone", timezone, parse_timezone) or UTC
        day = self.value("--date", first, parse_date) or datetime.now(zone).date()
        return day, self.value("--until", last, parse_date), zone

    def angles(self, text: str | None) -> AngleUnit | None:
        return self.value("--angles", text, parse_angle_unit)

    def place(
        self,
        crs: str | None,
        angles: tuple[str | None, str | None],
        coordinates: tuple[str | None, str | None],
        prefix: str = "--",
    ) -> Observer | None:
        """The place, or nothing if none of its options is given."""
        given = [text is not None for text in (*angles, *coordinates)]
        if not any(given):
            return None
        if given not in ([True, True, False, False], [False, False, True, True]):
            both = f"{prefix}lat and {prefix}lon, or {prefix}east and {prefix}north with --crs"
            self._problems.append(Problem(f"A place takes either {both}."))
            return None
        latitude = self.value(f"{prefix}lat", angles[0], parse_latitude)
        longitude = self.value(f"{prefix}lon", angles[1], parse_longitude)
        east = self.value(f"{prefix}east", coordinates[0], parse_number)
        north = self.value(f"{prefix}north", coordinates[1], parse_number)
        try:
            if latitude is not None and longitude is not None:
                return locate(crs, angles=(latitude, longitude))
            if east is not None and north is not None:
                return locate(crs, coordinates=(east, north))
        except InputError as error:
            self._problems += error.problems
        return None

    def check(self) -> None:
        if self._problems:
            raise InputError(self._problems)
