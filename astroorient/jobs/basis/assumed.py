"""The job as it stands, with no sky: its coordinates, and the bearings that it gives to lines."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import ARCSEC, Radians, bearing_of
from astroorient.base.errors import InputError
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth
from astroorient.ground.lines import Ground, Line, Sight, Turn, line_of
from astroorient.ground.site import Coordinates
from astroorient.jobs.basis.anchor import sky_lines, sky_stations
from astroorient.jobs.job import Job
from astroorient.jobs.stored.bearings import is_reframed
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.methods.gyro import given_value

ASSUMED = "assumed bearing"  # the source of the errors of a line's bearing within the job
_STORED_SIGMA = 10 * ARCSEC  # of a collector's bearing, which it carries in one face


class Shape(NamedTuple):
    """A job's points on its assumed north."""

    coordinates: Coordinates
    sigmas: Callable[[Sequence[Line]], Sequence[Radians]] | None = (
        None  # of sighted lines' bearings
    )
    passed: bool = True


class OwnBearing(NamedTuple):
    """A line's bearing in the job, and the line that gives it: itself, or one tied by an angle."""

    bearing: Estimate
    of: Line


Survey: TypeAlias = Callable[[FieldBook], Shape]  # computes a plane job


class AssumedJob:
    """A job on its own north. ``survey`` is how the command at hand would compute it."""

    def __init__(self, job: Job, survey: Survey | None) -> None:
        self.job, self.survey, self.controls = job, survey, job.site.controls
        self._plain, self._lines = _without_the_sky(job.book), sky_lines(job.book)
        calls = {line_of(row.station, row.target) for row in self._plain.azimuths}
        # One point and one bearing say only where the job starts. More are part of its shape.
        self.is_rigid = len(self.controls) > 1 or len(calls) > 1
        oriented = any(row.orientation is not None for row in job.book.pointings)
        self.has_north = bool(self.is_rigid or calls or oriented)
        # The sky takes the place of an assumed bearing only on a line that the survey holds.
        self.is_rigid |= self.has_north and not _ties_in(job.ground, self._lines, calls)
        if not self.has_north:  # any will do, to find where the stations lie
            legs = (row for row in job.ground.distances if self.controls.keys() & row[:2])
            first = [Azimuth(row.station, row.target, 0.0) for row in islice(legs, 1)]
            self._plain = replace(self._plain, azimuths=tuple(first))
        stored = () if is_reframed(self._plain, self.controls) else job.book.stored
        self.stored = {row.name: (row.east, row.north) for row in reversed(stored)}
        self.refusal: InputError | None = None  # why the survey cannot be computed
        self.shape = self._shape()
        self.places = {**job.site.coordinates, **self.shape.coordinates}
        self.bearings = _bearings(job.ground, self.shape, self._lines)  # of the sky's lines

    @property
    def adrift(self) -> set[str]:
        """The sky's stations whose place on the earth depends on the rotation."""
        located = {point.name for point in self.job.book.points if point.latitude is not None}
        return (sky_stations(self.job.book) - located) & self.shape.coordinates.keys()

    def _shape(self) -> Shape:
        """The first that has all that the rotation needs, from what is listed to an adjustment."""
        job, shapes = self.job, [Shape(self.controls)]
        if self.stored and not self.survey:
            places = {**self.stored, **self.controls}
            shapes.append(Shape(places, lambda lines: [_STORED_SIGMA] * len(lines)))
        needed = {point.name for point in job.book.points if point.latitude is not None}
        needed |= sky_stations(job.book)
        for shape in shapes:
            tied = {station for station, _ in _bearings(job.ground, shape, self._lines)}
            untied = {station for station, _ in self._lines} - tied
            if needed <= shape.coordinates.keys() and not (untied and self.has_north):
                return shape
        for compute in filter(None, [self.survey, _adjusted]):
            try:
                shape = compute(self._plain)
            except InputError as error:
                if job.ground.distances and compute is self.survey:
                    self.refusal = error
            else:
                return shape._replace(coordinates={**self.controls, **shape.coordinates})
        return shapes[-1]


def _ties_in(ground: Ground, lines: Sequence[Line], calls: set[Line]) -> bool:
    """Whether one of the sky's lines has a bearing, a distance or an angle in the job."""
    measured = calls | {line_of(row.station, row.target) for row in ground.distances}
    return not lines or any(
        line_of(*line) in measured or next(_angles_from(ground, *line), None) for line in lines
    )


def _adjusted(book: FieldBook) -> Shape:
    from astroorient.jobs.adjust.job import adjusted_shape  # slow to import

    return adjusted_shape(book)


def _without_the_sky(book: FieldBook) -> FieldBook:
    """The plane job that the book holds."""
    return replace(
        book,
        settings=replace(book.settings, basis=None, calibration=None),
        points=tuple(replace(point, latitude=None, longitude=None) for point in book.points),
        pointings=tuple(row for row in book.pointings if not row.body),
        azimuths=tuple(row for row in book.azimuths if row.kind == "grid"),
    )


def _bearings(ground: Ground, shape: Shape, lines: Sequence[Line]) -> dict[Line, OwnBearing]:
    """Of those lines that have one in the job: booked, by coordinates, or else by an angle."""
    booked: dict[Line, Estimate] = {}
    for row in ground.book.azimuths:
        if row.kind == "grid":
            given = given_value(ground.book, row)
            bearing = uncertain(ASSUMED, row, given.sigma).at(given.value)
            booked[row.station, row.target] = bearing
            booked[row.target, row.station] = bearing + math.pi

    def is_known(line: Line) -> bool:
        start, end = (shape.coordinates.get(name) for name in line)
        return line in booked or bool(start and end and start != end)

    ties = {line: (line, Estimate()) for line in lines if is_known(line)}
    tied = {station for station, _ in ties}
    for station, mark in lines:
        for target, angle in () if station in tied else _angles_from(ground, station, mark):
            if is_known((station, target)):
                ties[station, mark] = (station, target), angle
                tied.add(station)
                break
    computed = [line for line, _ in ties.values() if line not in booked]
    sigmas = shape.sigmas(computed) if shape.sigmas else [0.0] * len(computed)
    for line, sigma in zip(computed, sigmas, strict=True):
        (east, north), (to_east, to_north) = (shape.coordinates[name] for name in line)
        booked[line] = uncertain(ASSUMED, line, sigma).at(
            bearing_of(to_east - east, to_north - north)
        )
    return {line: OwnBearing(booked[known] - angle, known) for line, (known, angle) in ties.items()}


def _angles_from(ground: Ground, station: str, mark: str) -> Iterator[tuple[str, Estimate]]:
    """The angle from a mark to each other target of its station, through the fewest readings."""
    sets: dict[object, dict[str, Estimate]] = {}
    rows: list[Sight | Turn] = [*ground.directions, *ground.angles]
    for row in rows:
        if row.station == station:
            reading = uncertain(ASSUMED, row, row.sigma).at(row.value)
            if isinstance(row, Sight):
                sets.setdefault(row.set, {})[row.target] = reading
            else:
                sets[row] = {row.back: Estimate(), row.fore: reading}
    reached, seen = [(mark, Estimate())], {mark}
    for back, angle in reached:
        for readings in (one for one in sets.values() if back in one):
            for target in (name for name in readings if name not in seen):
                seen.add(target)
                reached.append((target, angle + readings[target] - readings[back]))
                yield reached[-1]
