"""Coordinates from a traverse, oriented by backsights, azimuths or the sky."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.threads import one_blas_thread
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.ground.lines import Ground, Line, line_of
from astroorient.ground.points import ComputedPoint, computed_point, points_table
from astroorient.ground.site import Site
from astroorient.jobs.basis.assumed import Shape
from astroorient.jobs.basis.placing import placed
from astroorient.jobs.basis.results import (
    coordinates_of,
    final_points,
    ground_basis,
    rough_position,
)
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.jobs.between import (
    RelativePrecision,
    bearing_sigmas,
    limit_notices,
    relative_precisions,
    require_placed,
    successive_pairs,
)
from astroorient.jobs.faces import trying_faces
from astroorient.jobs.figures import BookResult
from astroorient.jobs.job import Job
from astroorient.jobs.slopes import with_slopes_checked
from astroorient.jobs.stored.comparison import compare_with_stored
from astroorient.jobs.traverse.passes import TraversePass, settle
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.set_orientations import GridOrientations
from astroorient.survey.ellipse import error_ellipse
from astroorient.traversing.checks import Check, blind_spots, checks_of, least_turn_revealed
from astroorient.traversing.computation import ComputedRoute
from astroorient.traversing.control import is_real
from astroorient.traversing.diagnosis import diagnose
from astroorient.traversing.heights import Heights, carry_heights
from astroorient.traversing.left_out import left_out
from astroorient.traversing.relative import covariances_with, relative_covariances
from astroorient.traversing.shots import Shots

_NO_TRAVERSE = "the book holds no traverse, only side shots, and no misclosure checks them."


@dataclass(frozen=True)
class TraverseWorking:
    """What the reports need. Internal: it may change in any release."""

    book: FieldBook
    units: Units
    site: Site
    ground: Ground
    runs: Sequence[ComputedRoute]
    checks: Sequence[Sequence[Check]]  # by run
    heights: Heights
    shots: Shots
    orientations: GridOrientations


@dataclass(frozen=True, kw_only=True, repr=False)
class Traverse(BookResult):
    """The points of a book's traverses and side shots, and how well the traverses closed.

    ``routes`` has the main traverse first. Misclosures are known minus observed. Where there are
    several of a kind, this is the one that takes most of its limit; where there is none, ``None``.
    ``ratio`` is the n of 1:n. If a limit is exceeded and one blunder explains it, ``suspect`` names
    the station with the wrong angle, or ``suspect_leg`` the ends of the wrong distance.
    ``basis`` says which north the job has, if it lies on the earth. ``working`` is internal.
    """

    points: tuple[ComputedPoint, ...]
    routes: tuple[tuple[str, ...], ...]
    angular_misclosure_deg: float | None
    along_misclosure_m: float | None
    across_misclosure_m: float | None
    height_misclosure_m: float | None
    ratio: float | None
    suspect: str | None
    suspect_leg: tuple[str, str] | None
    between: tuple[RelativePrecision, ...] = ()
    working: TraverseWorking = field(repr=False, compare=False)

    def to_table(self) -> Any:
        """The points as an astropy ``QTable`` with units."""
        return points_table(self.points)

    def _points(self) -> Sequence[ComputedPoint]:
        return self.points

    def _misfit(self) -> Metres:
        misses = self.along_misclosure_m, *(check.along for check in self.working.shots.checks)
        return max(abs(miss or 0.0) for miss in misses)


@one_blas_thread()
@trying_faces
def traverse(
    book: FieldBook,
    route: Sequence[str] | None = None,
    *,
    between: Sequence[str] | None = None,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
) -> Traverse:
    """Compute the traverses and side shots of a field book in the classical way.

    The angular misclosure is spread equally, and that of the coordinates by leg length.

    Parameters
    ----------
    book : FieldBook
        The job's observations, from ``read``.
    route : sequence of str, optional
        The points of the main traverse, in order. Without it the route is found.
    between : sequence of str, optional
        Points of which each is to be compared with the next, for their relative precision.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.

    Returns
    -------
    Traverse
        The ``points`` in metres on true east and north axes, and the misclosures in degrees and
        metres. It has not ``passed`` if one exceeds its limit, or if its sky fails ``reduce``.

    Raises
    ------
    InputError
        If the book has no control point, nothing orients the traverse, the route cannot be followed
        or is ambiguous, or the sky pointings cannot be reduced.

    Examples
    --------
    >>> import astroorient
    >>> result = astroorient.traverse(astroorient.read("fieldsheets/traverse.csv"))
    >>> result.routes[0]
    ('A', 'P1', 'P2', 'P3', 'B')
    >>> print(f"{result.across_misclosure_m:.2f} m across")
    0.01 m across
    """
    if isinstance(route, str):
        raise InputError(f'the route "{route}" is one text. Give a list, such as ["A", "P1", "B"].')
    require_usable(book)
    lines = successive_pairs(between)
    job = placed(Job(book, ephemeris, iers), lambda plain: _traversed_shape(plain, route))
    job, final = job.learning(
        lambda job: settle(job, route), lambda final: final.orientations.evidence
    )
    book, site, ground = job.book, job.site, job.ground
    runs, heights = final.runs, carry_heights(ground, final.runs)
    checks = [checks_of(run, book.settings.limits) for run in runs]
    diagnoses = [diagnose(*pair, final.control) for pair in zip(runs, checks, strict=True)]
    checks = [plane + vertical for plane, vertical in zip(checks, heights.checks, strict=True)]
    every = [check for own in checks for check in own]
    angular, on_grid = _worst(every, "angular"), site.frame is not None
    revealed = least_turn_revealed(every, final.control)
    points = tuple(_points(final, heights, turned=bool(job.anchor)))
    stored = compare_with_stored(book, site, points, final.orientations)
    turn = _turn(job.turn, final)
    points = final_points(job, points, turn)
    coordinates = coordinates_of(points)
    require_placed(lines, coordinates)
    covariances = relative_covariances(runs, final.control.places, lines)
    pairs = relative_precisions(ground, coordinates, lines, covariances, turn)
    notices = (
        *final.warnings,
        *final.orientations.blind_spots(book.settings.units, revealed),
        *(notice for diagnosis in diagnoses for notice in diagnosis.notices),
        *final.control.notices,
        *heights.notices,
        *(notice for run in runs for notice in blind_spots(run, final.control, on_grid=on_grid)),
        *[Notice("no-traverse", _NO_TRAVERSE)] * bool(final.shots.side and not runs),
        *left_out(book, final.control),
        *stored.warnings,
        *rough_position(job),
        *limit_notices(book, pairs),
    )
    warnings = with_slopes_checked(book, points, job.ground_warnings(final.orientations, notices))
    return Traverse(
        points=points,
        routes=tuple(run.route for run in runs),
        angular_misclosure_deg=None if angular is None else math.degrees(angular),
        along_misclosure_m=_worst(every, "along"),
        across_misclosure_m=_worst(every, "across"),
        height_misclosure_m=_worst(every, "height"),
        ratio=min((check.ratio for check in every if check.kind == "ratio"), default=None),
        suspect=next((one.station for one in diagnoses if one.station), None),
        suspect_leg=next((one.leg for one in diagnoses if one.leg), None),
        basis=ground_basis(job, final.orientations, coordinates),
        between=pairs,
        working=TraverseWorking(
            book,
            book.settings.units,
            site,
            ground,
            runs,
            checks,
            heights,
            final.shots,
            final.orientations,
        ),
        warnings=tuple(warnings),
        provenance=job.provenance([*final.provenance, *stored.provenance]),
    )


def _worst(checks: Sequence[Check], kind: str) -> float | None:
    own = [check for check in checks if check.kind == kind]
    return max(own, key=lambda check: (check.share, abs(check.value))).value if own else None


def _points(final: TraversePass, heights: Heights, *, turned: bool) -> Iterator[ComputedPoint]:
    """The points in the order of travel, then the side shots, then the controls used or turned."""
    control = final.control
    names = [name for run in final.runs for name in run.route]
    names += [name for shot in final.shots.side for name in shot[:2]]
    sighted = {target for circle in control.figure.circles for target in circle.targets}
    names += [name for name in control.controls if turned or name in sighted]
    for name in dict.fromkeys(names):
        place, fixed = control.places[name], name in control.controls
        east, north = (part.only(is_real) for part in place)
        shared = sum(size * north.errors.get(error, 0.0) for error, size in east.errors.items())
        ellipse = error_ellipse(east.sigma**2, north.sigma**2, shared) if east.errors else None
        height, sigma = heights.levels.get(name, (None, None))
        yield computed_point(name, place.position, ellipse, height, sigma or None, fixed=fixed)


def _turn(turn: TurnErrors, final: TraversePass) -> TurnErrors:
    """With what each point shares with the bearings that gave the rotation, booked or computed."""
    if not turn.lines:
        return turn
    places, own = final.control.places, Estimate()
    booked = {line_of(row.station, row.target): one for row, one in final.orientations.lines}
    for (start, end), weight in turn.lines.items():
        if bearing := booked.get(line_of(start, end)):
            own += bearing * weight
        elif start in places and end in places:
            own += places[start].towards(places[end])[0] * weight
    coordinates = {name: place.position for name, place in places.items()}
    return turn.sharing(covariances_with(final.runs, places, own), coordinates)


def _traversed_shape(book: FieldBook, route: Sequence[str] | None) -> Shape:
    final = settle(Job(book), route)
    places = final.control.places
    coordinates = {name: place.position for name, place in places.items()}

    def sigmas(lines: Sequence[Line]) -> list[Radians]:
        return bearing_sigmas(coordinates, lines, relative_covariances(final.runs, places, lines))

    return Shape(coordinates, sigmas)
