"""The way from a trial station to a point whose mark is lost."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, Radians, bearing_of, wrap
from astroorient.base.errors import InputError, Notice, Source, did_you_mean
from astroorient.base.files import PathLike
from astroorient.base.message_units import messages_in
from astroorient.base.results import quantity_table
from astroorient.base.threads import one_blas_thread
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.ground.line_reduction import LineReducer
from astroorient.ground.lines import Ground, Sight, Turn
from astroorient.ground.points import ComputedPoint, computed_point
from astroorient.ground.site import Site
from astroorient.jobs.basis.placing import placed
from astroorient.jobs.basis.results import ground_basis, rough_position
from astroorient.jobs.faces import trying_faces
from astroorient.jobs.figures import BookResult, Figure
from astroorient.jobs.find.sights import TrialSights
from astroorient.jobs.job import Job
from astroorient.survey.lost_point import angle_line, trial_station
from astroorient.survey.plane import Position, inverse
from astroorient.survey.point_fix import Fix

_FAR = 0.1  # of the longest sight
_PEG = 0.005  # metres: a reading that points so near is as good


@dataclass(frozen=True, slots=True)
class SearchAngle:
    """An angle between two controls, clockwise from ``back`` to ``fore``.

    Near the lost point its lines of equal value are straight and parallel. With each minute of
    arc that the angle grows, the line moves by ``shift_per_arcmin_m`` in ``shift_bearing_deg``.
    """

    back: str
    fore: str
    measured_deg: float
    at_point_deg: float
    sigma_arcsec: float
    shift_per_arcmin_m: float
    shift_bearing_deg: float

    @property
    def sigma_m(self) -> float:
        """How far one standard deviation moves the line."""
        return self.shift_per_arcmin_m * self.sigma_arcsec / 60


@dataclass(frozen=True)
class SearchWorking:
    """Internal: what the report and the search diagram need."""

    book: FieldBook
    units: Units
    controls: Mapping[str, Position]
    fix: Fix
    bearing: Radians
    circle: str | None  # the label of the set whose circle the reading is on


@dataclass(frozen=True, kw_only=True, repr=False)
class Search(BookResult):
    """How far and which way to walk from ``station`` to ``point``.

    ``reading_deg`` is in face 1 on the circle of the station's last set, or, if only angles were
    booked, with zero on the control ``zero_on``. ``repeat`` is the angle that adds most to the
    error. ``working`` is internal.
    """

    point: ComputedPoint
    station: ComputedPoint
    distance_m: float
    bearing_deg: float
    reading_deg: float
    zero_on: str | None
    walk_east_m: float
    walk_north_m: float
    angles: tuple[SearchAngle, ...]
    working: SearchWorking = field(repr=False, compare=False)

    @property
    def repeat(self) -> SearchAngle | None:
        return max(self.angles, key=lambda angle: angle.sigma_m) if self.angles[1:] else None

    def to_table(self) -> Any:
        """The angles as an astropy ``QTable`` with units."""
        return quantity_table(
            self.angles, [*(each.name for each in fields(SearchAngle)), "sigma_m"]
        )

    def _figures(self) -> Iterator[Figure]:
        sigma = math.hypot(*(one.sigma_m for one in self.angles))
        yield Figure("the way east", self.walk_east_m, sigma)
        yield Figure("the way north", self.walk_north_m, sigma)
        across = math.atan2(max(sigma, _PEG), self.distance_m)
        yield Figure.angle("the circle reading", self.reading_deg, across / ARCSEC)
        yield from super()._figures()


@one_blas_thread()
@trying_faces
def find(
    book: FieldBook,
    point: str | None = None,
    *,
    station: str | None = None,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
) -> Search:
    """Resect a trial station near a lost point, and say how to get from it to the point.

    This is Láska's method. Distances to controls and pointings at the sky count too, if booked.

    Parameters
    ----------
    book : FieldBook
        The job's observations, from ``read``.
    point : str, optional
        The lost point. The default is the only point with coordinates that was never sighted.
    station : str, optional
        The trial station. The default is the last one booked.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.

    Returns
    -------
    Search
        The walk: its ``distance_m`` on the ground, and its ``bearing_deg`` and ``reading_deg``.

    Raises
    ------
    InputError
        If the point or the station is not in the book or is ambiguous, too little was measured to
        control points, or the figure has no solution.

    Examples
    --------
    >>> import astroorient
    >>> search = astroorient.find(astroorient.read("fieldsheets/lost-point.csv"))
    >>> print(f"{search.distance_m:.2f} m at {search.bearing_deg:.0f} deg")
    5.68 m at 226 deg
    """
    require_usable(book)
    job, found = placed(Job(book, ephemeris, iers)).learning(
        lambda job: _resected(job, station, point), lambda found: found.sights.orientations.evidence
    )
    site, ground, units = job.site, job.ground, book.settings.units
    station, point, sights, fix = found
    sought, trial = Position(*site.coordinates[point]), fix.point
    east, north = sought.east_m - trial.east_m, sought.north_m - trial.north_m
    bearing, distance = bearing_of(east, north), math.hypot(east, north)
    zero_on, zero = None, fix.orientation_rad
    if zero is None:
        zero_on = next(iter(sights.controls))
        zero = inverse(trial, sights.controls[zero_on]).bearing_rad
    reducer = LineReducer(ground, site, {**site.coordinates, station: trial})
    scales, (turn,) = reducer.scales([(station, point)]), reducer.turns([(station, point)])
    notices = (
        *sights.warnings,
        *scales.warnings,
        *fix.warnings,
        *_far(sights, fix, distance),
        *rough_position(job),
    )
    warnings = job.ground_warnings(sights.orientations, notices)
    described = book.descriptions.get(point, "")
    return Search(
        point=replace(computed_point(point, sought, fixed=True), description=described),
        station=computed_point(station, trial, fix.ellipse),
        distance_m=distance / float(scales.combined[0]),
        bearing_deg=units.axes.written_bearing(bearing) / DEGREE,
        reading_deg=wrap(bearing - zero - float(turn)) / DEGREE,
        zero_on=zero_on,
        walk_east_m=east,
        walk_north_m=north,
        angles=_angles(sights, sought, units),
        basis=ground_basis(job, sights.orientations, {station: trial}),
        working=SearchWorking(book, units, sights.controls, fix, bearing, sights.circle),
        warnings=warnings,
        provenance=job.provenance([*scales.provenance, *sights.orientations.provenance]),
    )


class _Resection(NamedTuple):
    station: str
    point: str
    sights: TrialSights
    fix: Fix


def _resected(job: Job, station: str | None, point: str | None) -> _Resection:
    station = _station(job.ground, station)
    point = _sought(job.ground, job.site, station, point)
    sought = trial = Position(*job.site.coordinates[point])
    for _ in range(2):  # the reductions first from the sought point, then from the station
        sights = TrialSights(job, station, trial)
        with messages_in(job.book.settings.units):
            fix = trial_station(sought, sights.measurements)
        trial = fix.point
    return _Resection(station, point, sights, fix)


def _station(ground: Ground, name: str | None) -> str:
    files = {file.path: index for index, file in enumerate(ground.book.files)}

    def place(row: Sight | Turn) -> tuple[int, int]:
        file, line = row.source or Source("")
        return files.get(file, 0), line or 0

    rows: list[Sight | Turn] = [*ground.directions, *ground.angles]
    stations = [row.station for row in sorted(rows, key=place)]
    if not stations:
        raise InputError(
            "nothing was measured at a trial station. Book the angles between the controls "
            "under [angles], or the readings to them under [pointings]."
        )
    if name is None:
        return stations[-1]
    if name not in stations:
        raise InputError(f'no angle was measured at "{name}".{did_you_mean(name, stations)}')
    return name


def _sought(ground: Ground, site: Site, station: str, name: str | None) -> str:
    if name is not None:
        if name not in site.coordinates:
            raise InputError(
                f'the lost point "{name}" has no coordinates. List it under [points].'
                + did_you_mean(name, site.coordinates)
            )
        return name
    sighted = {row.target for row in ground.directions}
    sighted |= {end for row in ground.angles for end in (row.back, row.fore)}
    sighted |= {end for row in ground.distances for end in (row.station, row.target)} - {station}
    unseen = [each for each in site.coordinates if each not in sighted]
    if len(unseen) == 1:
        return unseen[0]
    if not unseen:
        raise InputError("the lost point is not in the book. List it under [points].")
    raise InputError(
        f'{len(unseen)} points were not sighted, "{unseen[0]}" and "{unseen[1]}" among them. '
        "Name the lost one with --point."
    )


def _angles(sights: TrialSights, sought: Position, units: Units) -> tuple[SearchAngle, ...]:
    angles = []
    for back, fore, value, sigma in sights.angles:
        line = angle_line(sought, sights.controls[back], sights.controls[fore])
        sizes = value / DEGREE, line.angle / DEGREE, sigma / ARCSEC
        towards = units.axes.written_bearing(line.towards) / DEGREE
        angles.append(SearchAngle(back, fore, *sizes, line.shift * ARCMIN, towards))
    return tuple(angles)


def _far(sights: TrialSights, fix: Fix, distance: float) -> list[Notice]:
    if distance < _FAR * max(math.dist(fix.point, each) for each in sights.controls.values()):
        return []
    message = (
        "the station comes out far from the lost point. If it is not, check the controls' names, "
        "and that each angle runs clockwise. If it is, walk there and measure again."
    )
    return [Notice("far-from-point", message)]
