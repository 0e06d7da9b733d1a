"""What each setting's value may be."""

import re
from collections.abc import Callable
from typing import Any

from astroorient.base.errors import InputError
from astroorient.base.notation import (
    parse_angle_unit,
    parse_date,
    parse_distance_sigma,
    parse_length,
    parse_length_unit,
    parse_number,
    parse_seconds,
    parse_small_angle,
    parse_timezone,
    split_unit,
)
from astroorient.base.units import Units
from astroorient.formats.loose_rows import parse_columns
from astroorient.formats.vocabulary import names


def _grid(text: str) -> object:
    from astroorient.geodesy.grid import open_grid  # pyproj is loaded only for a job on a grid

    return open_grid(text)


def _basis(text: str) -> str:
    """A kind of north, or the text of a grid."""
    if word := _BASES.get(text):
        return word
    from astroorient.geodesy.grid import open_grid

    try:
        is_a_grid = open_grid(text).projected
    except InputError:
        is_a_grid = False
    if not is_a_grid:
        raise InputError(f'"{text}" is no north. Use true, assumed, or a grid such as EPSG:2232.')
    return text


def _within(value: float, least: float, most: float, text: str, unit: str = "") -> float:
    if not least <= value <= most:
        span = f"{least:g} and {most:g} {unit}".strip()
        raise InputError(f'"{text}" is not between {span}. Check the value and its unit.')
    return value


def _above_zero(value: float, text: str) -> float:
    if value <= 0:
        raise InputError(f'"{text}" must be more than zero.')
    return value


def _not_negative(value: float, text: str) -> float:
    if value < 0:
        raise InputError(f'"{text}" cannot be negative. Remove the sign.')
    return value


def _format(text: str) -> int:
    if parse_number(text) != 1:
        raise InputError(
            f'"{text}" is not known to this version, which reads format 1. Upgrade astroorient.'
        )
    return 1


def _temperature(text: str) -> float:
    number, unit = split_unit(text)
    scale = unit.replace("deg", "").strip("° ")
    if scale not in ("", "c", "f"):
        raise InputError(f'"{text}" has an unknown unit. Write it like 15 C or 59 F.')
    value = parse_number(number)
    return _within((value - 32) / 1.8 if scale == "f" else value, -90, 60, text, "deg C")


def _pressure(text: str) -> float:
    number, unit = split_unit(text)
    sizes = {"": 1, "hpa": 1, "mbar": 1, "mb": 1, "kpa": 10, "mmhg": 1.333224, "inhg": 33.86389}
    if unit not in sizes:
        raise InputError(f'"{text}" has an unknown unit. Use hPa, mmHg or inHg.')
    return _within(parse_number(number) * sizes[unit], 300, 1100, text, "hPa")


def _calibration(text: str) -> tuple[str, str]:
    cells = [cell.strip() for cell in (text.split("\t") if "\t" in text else text.split(","))]
    if len(cells) != 2 or cells[0] == cells[1]:
        raise InputError(f'"{text}" is not a line. Give its station and its target, in two cells.')
    return cells[0], cells[1]


def _confidence(text: str) -> float:
    share = parse_number(text.rstrip("% "))
    return _within(share / 100 if share > 1 else share, 0.5, 0.99999, text)


def _distance_sigma(text: str) -> tuple[float, float]:
    constant, ppm = parse_distance_sigma(text)
    _above_zero(_not_negative(constant, text) + ppm, text)
    return constant, ppm


_BASES = names("a basis", "true|true north|geodetic;wahr", "assumed|local;lokal|örtlich")
_BEARINGS = names("a way to write bearings", "azimuth|azimuths", "quadrant|quadrants")
_METHODS = names("a method", "hour-angle;stundenwinkel", "altitude;höhe|zenitdistanz")
_DISTANCES = names("a kind of distance", "ground;natur|boden", "grid;gitter")

# A parser is given the value's text and the units of the file that states it.
PARSERS: dict[str, Callable[[str, Units], Any]] = {
    "format": lambda text, _: _format(text),
    "crs": lambda text, _: _grid(text),
    "basis": lambda text, _: _basis(text),
    "bearings": lambda text, _: _BEARINGS.parse(text),
    "angles": lambda text, _: parse_angle_unit(text),
    "lengths": lambda text, _: parse_length_unit(text),
    "heights": lambda text, _: parse_length_unit(text),
    "date": lambda text, _: parse_date(text),
    "timezone": lambda text, _: parse_timezone(text),
    "stopwatch start": lambda text, _: text,
    "watch name": lambda text, _: text,
    "reaction time": lambda text, _: _within(parse_seconds(text, 1), -5, 5, text, "s"),
    "dut1": lambda text, _: _within(parse_seconds(text, 1), -100, 100, text, "s"),
    "method": lambda text, _: _METHODS.parse(text),
    "temperature": lambda text, _: _temperature(text),
    "pressure": lambda text, _: _pressure(text),
    "distances": lambda text, _: _DISTANCES.parse(text),
    "geoid height": lambda text, units: _within(
        parse_length(text, units.heights.metres), -500, 500, text, "m"
    ),
    "geoid": lambda text, _: text,
    "refraction": lambda text, _: _within(parse_number(text), -5, 5, text),
    "calibration": lambda text, _: _calibration(text),
    **dict.fromkeys(
        ("calibration range", "limit along", "limit across"),
        lambda text, units: _above_zero(parse_length(text, units.lengths.metres), text),
    ),
    "limit height": lambda text, units: _above_zero(parse_length(text, units.heights.metres), text),
    "limit ratio": lambda text, _: _within(
        parse_number(re.sub(r"^1 ?[:/] ?|[ ,.'](?=\d{3}\b)", "", text)), 10, 1e9, text
    ),
    **dict.fromkeys(
        ("limit angular", "sigma direction", "sigma zenith"),
        lambda text, _: _above_zero(parse_small_angle(text), text),
    ),
    **dict.fromkeys(
        ("sigma time", "sigma clock"), lambda text, _: _not_negative(parse_seconds(text), text)
    ),
    **dict.fromkeys(
        ("sigma tilt", "sigma deflection"),
        lambda text, _: _not_negative(parse_small_angle(text), text),
    ),
    **dict.fromkeys(
        ("sigma position", "sigma centring"),
        lambda text, _: _not_negative(parse_length(text), text),
    ),
    **dict.fromkeys(("sigma distance", "limit relative"), lambda text, _: _distance_sigma(text)),
    "sigma levelling": lambda text, _: _above_zero(parse_length(text.removesuffix("/km")), text),
    "confidence": lambda text, _: _confidence(text),
    "variance": lambda text, _: names("a variance", "apriori", "aposteriori").parse(text),
    "station": lambda text, _: text,
    "station codes": lambda text, _: text,
    "columns": lambda text, _: parse_columns(text),
}
