"""A field book as a field sheet that reads back to the same book."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from astroorient.base.angles import ARCSEC, Metres, Radians, wrap
from astroorient.base.errors import InputError
from astroorient.base.files import PathLike
from astroorient.base.notation import format_time, parse_timezone
from astroorient.base.units import (
    LENGTH_UNITS,
    AngleUnit,
    Axes,
    LengthUnit,
    Units,
    format_angle,
    format_number,
)
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point, Pointing, StoredPoint
from astroorient.fieldbook.settings import ClockCheck, Settings, Sheet, Sigmas
from astroorient.formats.points import default_role
from astroorient.formats.spreadsheet import Keyword, Number, write_rows
from astroorient.formats.times import LEAST_ZONE
from astroorient.formats.transcript import UNKNOWN, WHEN_MENDED
from astroorient.geodesy.grid import open_grid

_Record = Mapping[str, str | None]
_NO_ROLES = dict.fromkeys(("role", "height role"))
_READINGS = ("pointings", "angles", "distances", "azimuths", "height_differences", "levelling")


def write_sheet(book: FieldBook, output: PathLike) -> None:
    """Saves the book as .csv or .xlsx, and never over one of the files that it was read from."""
    write_rows(sheet_rows(book), output, [file.path for file in book.whole_files])


def sheet_rows(book: FieldBook) -> Iterator[Sequence[str]]:
    """The rows of the sheet. Tables and columns with nothing in them are left out."""
    if book.directions or book.coordinates or book.correlated:
        raise InputError(
            "a field sheet cannot hold this network's weighted directions, observed coordinates or "
            "covariances. Give the Gama file to the command directly."
        )
    for file in book.whole_files:
        yield [Keyword(f"# From {Path(file.path).name} ({file.format})")]
    for notice in book.warnings:
        if notice.fails:  # the sheet would otherwise pass on the reader's guess
            is_passed_on = notice.code == "unresolved"
            yield [
                "unresolved",
                notice.message.removesuffix(WHEN_MENDED) if is_passed_on else str(notice),
            ]
    parts = _parts(book)
    if len(parts) < 2:
        sheet = parts[0][1] if parts else Sheet(sigmas=book.settings.sigmas)
        yield from _part_rows(book, sheet, heads=True)
        return
    # The first part has no readings, so it lends its units.
    head = FieldBook(settings=book.settings, points=book.points, stored=book.stored)
    yield from _part_rows(head, Sheet(), heads=True)
    uses = Counter(sheet.watch.name for _, sheet in parts)
    labels = {sheet.watch.name: Path(sheet.name).name for _, sheet in reversed(parts)}
    for part, sheet in parts:
        watch = sheet.watch
        if uses[watch.name] > 1:
            watch = replace(watch, label=watch.label or labels[watch.name])
        yield from ([], [Keyword("[part]")])
        yield from _part_rows(part, replace(sheet, watch=watch), heads=False)


def _part_rows(book: FieldBook, sheet: Sheet, *, heads: bool) -> Iterator[Sequence[str]]:
    """The part that ``heads`` the sheet has the settings of the whole job."""
    writer = _Writer(book, sheet)
    own = writer.job_settings(book.settings) if heads else {"angles": writer.units.angles.value}
    for name, value in (own | writer.sheet_settings(sheet)).items():
        if value:
            yield [name, value]
    if heads and (line := book.settings.calibration):
        yield ["calibration", line.station, line.target]
    for name, records in writer.tables(book, sheet).items():
        yield from _table(name, list(records))


def _table(name: str, records: Sequence[_Record]) -> Iterator[Sequence[str]]:
    if records:
        columns = [column for column in records[0] if any(row[column] for row in records)]
        yield from ([], [Keyword(f"[{name}]")], columns)
        yield from ([row[column] or "" for column in columns] for row in records)


def _parts(book: FieldBook) -> list[tuple[FieldBook, Sheet]]:
    """The readings of each file or part that has any, and how they were taken."""
    sheets = {file.path: Sheet(file.path, sigmas=file.sigmas) for file in book.files}
    sheets |= {row.sheet.name: row.sheet for row in book.pointings}
    readings: dict[str, dict[str, list[Any]]] = {name: defaultdict(list) for name in sheets}
    for table in _READINGS:
        for row in getattr(book, table):
            file = book.file_of(row.source)
            name = row.sheet.name if table == "pointings" else file.path if file else ""
            readings.setdefault(name, defaultdict(list))[table].append(row)
    parts = []
    for name, tables in readings.items():
        if tables:
            rows: dict[str, Any] = {table: tuple(own) for table, own in tables.items()}
            sheet = sheets.get(name, Sheet(sigmas=book.settings.sigmas))
            parts.append((FieldBook(settings=book.settings, **rows), sheet))
    return parts


def _trimmed(text: str, spare: int) -> str:
    """Without those of the last ``spare`` digits that are zero."""
    return (text[:-spare] + text[-spare:].rstrip("0")).removesuffix(".")


def _number(value: float | None, size: float = 1.0, decimals: int = 0) -> Number | None:
    if value is None:
        return None
    spare = (7 if abs(value / size) > 1e5 else 9) - decimals
    return Number(_trimmed(format_number(value / size, decimals + spare), spare))


def _measure(value: float | None, size: float, unit: str) -> str | None:
    return None if value is None else f"{_number(value, size)} {unit}"


def _length(value: Metres | None, unit: LengthUnit) -> Number | None:
    return _number(value, unit.metres, 3)


def _degrees(angle: Radians | None, letters: str) -> str | None:
    if angle is None:
        return None
    return f"{_trimmed(format_angle(abs(angle), AngleUnit.DMS, extra=6), 6)} {letters[angle < 0]}"


class _Writer:
    def __init__(self, book: FieldBook, sheet: Sheet) -> None:
        units = book.settings.units
        if book.settings.crs is None:  # then the sheet can only say east and north, in its lengths
            on_the_compass = {units.axes.first.name, units.axes.second.name} == {"east", "north"}
            axes = units.axes if on_the_compass else Axes()
            units = replace(units, coordinates=units.lengths, axes=axes)
        self.units: Units = units
        times = [row.time for row in book.pointings if row.time]
        local = [time.replace(tzinfo=None) for time in times]
        self.day = local[0].date() if local else min(book.dates, default=None)
        self.dated = bool(local) and (
            min(local).date() != max(local).date() or max(local) - min(local) > timedelta(hours=12)
        )
        zones = {str(time.tzinfo) for time in times if time.tzinfo}
        self.zone = sheet.watch.timezone or (zones.pop() if len(zones) == 1 else None)
        self.tzinfo = parse_timezone(self.zone) if self.zone else None

    def job_settings(self, settings: Settings) -> dict[str, str | None]:
        units, limits, default = self.units, settings.limits, Settings()
        chosen = {
            name: getattr(settings, name)
            for name in ("distances", "refraction", "calibration_range", "confidence", "variance")
            if getattr(settings, name) != getattr(default, name)
        }
        return {
            "format": Number("1"),
            **settings.title._asdict(),
            "crs": settings.crs,
            "basis": settings.basis,
            "bearings": "quadrant" if units.quadrant else None,
            "angles": units.angles.value,
            "lengths": units.lengths.name if units.lengths.name in LENGTH_UNITS else None,
            "heights": units.heights.name if self._must_name_heights(settings) else None,
            "distances": chosen.get("distances"),
            "geoid height": _length(settings.geoid_height, units.heights),
            "geoid": settings.geoid and _absolute(settings.geoid),
            "refraction": _number(chosen.get("refraction")),
            "calibration range": _length(chosen.get("calibration_range"), units.lengths),
            "limit angular": self.small_angle(limits.angular),
            "limit along": _length(limits.along, units.lengths),
            "limit across": _length(limits.across, units.lengths),
            "limit height": _length(limits.height, units.heights),
            "limit ratio": _number(limits.ratio),
            "limit relative": limits.relative and _with_ppm(*limits.relative),
            "confidence": _number(chosen.get("confidence")),
            "variance": chosen.get("variance"),
        }

    def _must_name_heights(self, settings: Settings) -> bool:
        heights, of_the_crs = (
            self.units.heights,
            settings.crs and open_grid(settings.crs).height_unit,
        )
        return heights.name in LENGTH_UNITS and {self.units.lengths, of_the_crs or heights} != {
            heights
        }

    def sheet_settings(self, sheet: Sheet) -> dict[str, str | None]:
        return {
            "date": self.day.isoformat() if self.day else None,
            "timezone": self.zone and re.sub(r"^\+", "UTC+", re.sub("^-", "UTC-", self.zone)),
            "watch name": sheet.watch.label,
            "reaction time": _number(sheet.watch.reaction_time or None),
            "dut1": _number(sheet.watch.dut1),
            "method": sheet.method if sheet.method != Sheet().method else None,
            "temperature": _number(sheet.temperature),
            "pressure": _number(sheet.pressure),
            **self.stated_sigmas(sheet.sigmas),
        }

    def stated_sigmas(self, sigmas: Sigmas) -> dict[str, str | None]:
        """Those that were stated: even at a default's value, they say more than the default."""
        stated = {f"sigma {name}" for name in sigmas.stated}
        return {name: text for name, text in self.sigmas(sigmas).items() if name in stated}

    def sigmas(self, sigmas: Sigmas) -> dict[str, str | None]:
        return {
            "sigma direction": self.small_angle(sigmas.direction),
            "sigma zenith": self.small_angle(sigmas.zenith),
            "sigma time": _measure(sigmas.time, 1, "s"),
            "sigma clock": _measure(sigmas.clock, 1, "s"),
            "sigma tilt": self.small_angle(sigmas.tilt),
            "sigma deflection": self.small_angle(sigmas.deflection),
            "sigma position": _measure(sigmas.position, 1, "m"),
            "sigma centring": _millimetres(sigmas.centring),
            "sigma distance": _with_ppm(sigmas.distance, sigmas.distance_ppm),
            "sigma levelling": _millimetres(sigmas.levelling),
        }

    def tables(self, book: FieldBook, sheet: Sheet) -> dict[str, Iterable[_Record]]:
        lengths, heights, origin = (
            self.units.lengths,
            self.units.heights,
            self.units.axes.bearing_origin,
        )
        return {
            "points": (self.point(row) for point in book.points for row in _as_booked(point)),
            "clock": map(self.clock_check, sheet.watch.checks),
            "pointings": map(self.pointing, book.pointings),
            "angles": (
                {"station": row.station, "from": row.back, "to": row.fore}
                | {"angle": self.angle(row.angle), "sigma": self.small_angle(row.sigma)}
                for row in book.angles
            ),
            "distances": (
                {"from": row.station, "to": row.target}
                | {"distance": _length(row.distance, lengths), "sigma": _millimetres(row.sigma)}
                for row in book.distances
            ),
            "azimuths": (
                {"from": row.station, "to": row.target}
                | {"azimuth": self.angle(row.azimuth, origin if row.kind == "grid" else 0.0)}
                | {"kind": row.kind, "sigma": self.small_angle(row.sigma)}
                | {"date": row.day.isoformat() if row.day else None, "description": row.description}
                for row in book.azimuths
            ),
            "heights": (
                {"from": row.station, "to": row.target}
                | {"difference": _length(row.difference, heights)}
                | {"distance": _length(row.distance, lengths), "sigma": _millimetres(row.sigma)}
                for row in book.height_differences
            ),
            "levelling": (
                {"point": row.point, "back": _length(row.back, heights)}
                | {"intermediate": _length(row.intermediate, heights)}
                | {"fore": _length(row.fore, heights), "distance": _length(row.distance, lengths)}
                for row in book.levelling
            ),
            "stored": map(self.stored, book.stored),
        }

    def stored(self, row: StoredPoint) -> _Record:
        point = Point(row.name, row.east, row.north, height=row.height, description=row.description)
        return {**self.point(point), **_NO_ROLES}

    def point(self, point: Point) -> _Record:
        units = self.units
        first = second = None
        if point.east is not None and point.north is not None:
            first, second = units.axes.written(point.east, point.north)
        placed = first is not None or point.latitude is not None
        role = None if point.role == default_role(None, point.sigma, known=placed) else point.role
        implied = default_role(role, point.sigma_height, known=point.height is not None)
        return {
            "point": point.name,
            units.axes.first.name: _length(first, units.coordinates),
            units.axes.second.name: _length(second, units.coordinates),
            "latitude": _degrees(point.latitude, "NS"),
            "longitude": _degrees(point.longitude, "EW"),
            "height": _length(point.height, units.heights),
            "xi": _number(point.xi, ARCSEC),
            "eta": _number(point.eta, ARCSEC),
            "laplace": _number(point.laplace, ARCSEC),
            "sigma xi": _number(point.sigma_xi, ARCSEC),
            "sigma eta": _number(point.sigma_eta, ARCSEC),
            "role": role,
            "height role": None if point.height_role == implied else point.height_role,
            "sigma": _millimetres(point.sigma),
            "sigma height": _millimetres(point.sigma_height),
            "description": point.description,
        }

    def clock_check(self, check: ClockCheck) -> _Record:
        true = check.time + timedelta(seconds=check.correction)
        # Far from the watch's time, the signal's needs its zone, and perhaps its date.
        far = abs(check.correction) > LEAST_ZONE
        return {
            "date": check.time.date().isoformat(),
            "time": self.time(check.time, 1.0),
            "true": (true.isoformat() if far else self.time(true, 1.0)) * check.from_signal,
            "correction": None if check.from_signal else _number(check.correction),
        }

    def pointing(self, row: Pointing) -> _Record:
        units = self.units
        return {
            "station": row.station or UNKNOWN,
            "set": row.set,
            "face": "mean" if row.both_faces else Number(row.face),
            "target": row.target,
            "limb": row.limb,
            "date": row.time.date().isoformat() if row.time and self.dated else None,
            "time": self.time(row.time, row.time_step) if row.time else None,
            "event": row.event,
            "hz": self.angle(row.hz),
            "zenith": self.angle(row.zenith),
            "distance": _length(row.distance, units.lengths),
            "slope": _length(row.slope, units.lengths),
            "hi": _length(row.instrument_height, units.heights),
            "ht": _length(row.target_height, units.heights),
            "unused ht": _length(row.unused_height, units.heights),
            "tilt": _number(row.tilt, ARCSEC),
            "preset": "yes" if row.preset else None,
            "station inferred": "yes" if row.station_inferred else None,
            "orientation": self.angle(row.orientation, units.axes.bearing_origin),
            "scale": None if row.scale == 1 else _number(row.scale),
            "description": row.description,
        }

    def time(self, time: datetime, step: float) -> str:
        """A time as text, with its offset unless the sheet's zone gives that without doubt."""
        offsets = {time.replace(tzinfo=self.tzinfo, fold=fold).utcoffset() for fold in (0, 1)}
        follows = time.tzinfo is None or offsets == {time.utcoffset()}
        return format_time(time, step) + ("" if follows else f" {time.tzinfo}")

    def angle(self, angle: Radians | None, origin: Radians = 0.0) -> str | None:
        if angle is None:
            return None
        text = _trimmed(
            format_angle(wrap(angle - origin), self.units.angles, extra=6, circle=True), 6
        )
        return text if self.units.angles is AngleUnit.DMS else Number(text)

    def small_angle(self, angle: Radians | None) -> str | None:
        name, size = self.units.small_angles
        return _measure(angle, size, name)


def _millimetres(length: Metres | None) -> str | None:
    return _measure(length, 0.001, "mm")


def _as_booked(point: Point) -> list[Point]:
    """A latitude and longitude with a sigma or a height of their own need a row of their own."""
    if point.sigma_position is point.rough_height is None:
        return [point]
    place = Point(point.name, None, None, point.latitude, point.longitude, point.rough_height)
    return [
        replace(point, latitude=None, longitude=None),
        replace(
            place,
            sigma=point.sigma_position,
            role="weighted" if point.sigma_position else "fixed",
            height_role="new" if place.height is None else "fixed",
        ),
    ]


def _with_ppm(length: Metres, ppm: float) -> str:
    return f"{_millimetres(length)} + {_measure(ppm, 1, 'ppm')}"


def _absolute(path: str) -> str:
    """The new sheet may lie in another folder. The name of a file that is missing stays."""
    return str(Path(path).resolve()) if Path(path).exists() else path
