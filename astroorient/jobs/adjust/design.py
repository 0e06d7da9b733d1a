"""The precision and reliability that a planned network will have."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from astroorient.base.angles import ARCSEC, Radians
from astroorient.base.errors import InputError, Notice, listed
from astroorient.base.results import Result
from astroorient.base.threads import one_blas_thread
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.fieldbook.observations import Azimuth, Direction, Distance, Pointing
from astroorient.ground.lines import reduce_ground
from astroorient.ground.points import ComputedPoint, points_table
from astroorient.ground.site import Coordinates, Site
from astroorient.ground.to_grid import reduce_to_grid
from astroorient.jobs.adjust import checks
from astroorient.jobs.adjust.job import adjust
from astroorient.jobs.adjust.networks import Bearing, Bearings, levelling_network, plane_network
from astroorient.jobs.adjust.results import AdjustedNetwork, NetworkWorking, computed_points
from astroorient.jobs.basis.results import coordinates_of, final_points
from astroorient.jobs.between import (
    RelativePrecision,
    limit_notices,
    relative_precisions,
    require_placed,
    successive_pairs,
)
from astroorient.jobs.job import Job
from astroorient.network.analysis import Analysis, analyse
from astroorient.network.determination import determine
from astroorient.network.equations import Unknowns, linearise, starting_state
from astroorient.network.model import Kind, Network
from astroorient.network.precision import Cofactors
from astroorient.network.ranking import orientation_gains
from astroorient.network.solver import Progress, silently

# The middle of what one set on the sun gives in the field: 5″ to 15″ (Gerstbach).
USUAL_ORIENTATION_ARCSEC = 10.0
_ORIENTING = Kind.AZIMUTH, Kind.ORIENTATION


@dataclass(frozen=True, slots=True)
class Improvement:
    """The mean point error that one more orientation at this station would leave."""

    station: str
    mean_point_error_m: float


@dataclass(frozen=True)
class DesignWorking(NetworkWorking):
    sigma_orientation: Radians = 0.0
    oriented: bool = False
    unoriented: AdjustedNetwork | None = (
        None  # the plane network without them, if it stands without them
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(Result):
    """The planned points with the standard deviations that they will have.

    The mean point error is the root mean square of √(σ²east + σ²north) over the new points.
    ``ranking`` says where one more orientation would help, the best station first.
    """

    points: tuple[ComputedPoint, ...]
    dof: int
    mean_point_error_m: float | None
    ranking: tuple[Improvement, ...]
    between: tuple[RelativePrecision, ...] = ()
    working: DesignWorking = field(repr=False, compare=False)

    def to_table(self) -> Any:
        """The points as an astropy ``QTable``."""
        return points_table(self.points)


@one_blas_thread()
def design(
    book: FieldBook,
    *,
    sigma_orientation_arcsec: float = USUAL_ORIENTATION_ARCSEC,
    between: Sequence[str] | None = None,
    progress: Callable[[str], None] = silently,
) -> Design:
    """Predict the precision and reliability of a planned network.

    Readings, where there are any, serve only to find coordinates that are lacking.

    Parameters
    ----------
    book : FieldBook
        The planned points and sights, from ``read``.
    sigma_orientation_arcsec : float, default 10
        The standard deviation, in arc seconds, of each set with a pointing at a body and of each
        azimuth without a sigma of its own.
    between : sequence of str, optional
        Points of which each is to be compared with the next, for their relative precision.
    progress : callable, optional
        Is called with the name of each stage as it begins.

    Returns
    -------
    Design
        The ``points`` with the standard deviations to expect in metres, and a ``ranking`` of the
        stations where one more orientation would help most.

    Raises
    ------
    InputError
        If a planned point has no coordinates, the plan determines no point, or the sigma is not
        more than zero.

    Examples
    --------
    >>> import astroorient
    >>> book = astroorient.read("fieldsheets/design.csv")
    >>> print(f"{astroorient.design(book).mean_point_error_m:.2f} m")
    0.04 m
    """
    if not 0 < sigma_orientation_arcsec < math.inf:
        raise InputError('the sigma of an orientation must be more than zero, such as "5 arcsec".')
    require_usable(book, planned=True)
    job, lines = Job(book), successive_pairs(between)
    sigma, site, units = sigma_orientation_arcsec * ARCSEC, job.site, book.settings.units
    places = _places(book, site)
    ground = reduce_ground(_as_if_read(book, places))
    sets = {row.set_key: row.source for row in reversed(book.pointings) if row.body}
    bearings = [Bearing(row, 0.0, row.sigma or sigma) for row in book.azimuths]
    bearings += [Bearing(key, 0.0, sigma, source) for key, source in reversed(sets.items())]
    grid = reduce_to_grid(ground, Site(FieldBook()), places)  # a plan needs no reductions
    booked = (
        plane_network(ground, grid, Bearings(bearings), places),
        levelling_network(ground),
    )
    _require_coordinates(booked[0].network)

    warnings: list[Notice] = []
    parts: list[AdjustedNetwork | None] = []
    ranking: tuple[Improvement, ...] = ()
    for network, sources in booked:
        cofactors = _cofactors(network, units, progress, warnings)
        parts.append(part := AdjustedNetwork.of(cofactors, sources, lines) if cofactors else None)
        if part:
            warnings += checks.figure_notices(part, network, units)
        if part and cofactors and network.is_plane:
            progress("Ranking the stations")
            ranking = tuple(_ranking(part.analysis, cofactors, sigma))
    warnings += checks.unobserved_notices(book, [network for network, _ in booked])
    plane, heights = parts
    if not any(part and part.analysis.network.computed.any() for part in parts):
        raise checks.nothing_determined(warnings)

    oriented = bool(plane and plane.analysis.network.observations.of(*_ORIENTING).any())
    unoriented = _unoriented(plane, units, progress) if plane and oriented else None
    working = DesignWorking(book, plane, heights, 1.0, sigma, oriented, unoriented)
    planned = (_as_planned(point, book) for point in computed_points(working))
    points = final_points(job, planned, job.turn)
    coordinates = coordinates_of(points)
    require_placed(lines, coordinates)
    pairs = relative_precisions(ground, coordinates, lines, working.relative(lines), job.turn)
    warnings += limit_notices(book, pairs)
    return Design(
        points=points,
        dof=sum(part.analysis.dof for part in working.parts),
        mean_point_error_m=plane.analysis.mean_point_error if plane else None,
        ranking=ranking,
        between=pairs,
        working=working,
        warnings=job.warnings(warnings),
        provenance=job.provenance(()),
    )


def _places(book: FieldBook, site: Site) -> Coordinates:
    """The listed coordinates and, for a finished job, those that its readings give."""
    rows: list[Pointing | Direction | Distance | Azimuth]
    rows = [row for row in book.pointings if not row.body]
    rows += *book.directions, *book.distances, *book.azimuths
    names = {name for row in rows for name in (row.station, row.target)}
    names |= {name for row in book.angles for name in (row.station, row.back, row.fore)}
    if book.missing_readings() or names.issubset(site.coordinates):
        return site.coordinates
    adjusted = adjust(book)
    computed = coordinates_of(adjusted.points)
    return computed if adjusted.working.site.is_local else {**computed, **site.coordinates}


def _as_if_read(book: FieldBook, places: Coordinates) -> FieldBook:
    """The book with stand-in readings, so that its rows are weighted just as real ones will be."""

    def length(station: str, target: str) -> float:
        start, end = places.get(station), places.get(target)
        return math.dist(start, end) if start and end else 1.0

    pointings = (
        replace(
            row,
            hz=(row.face - 1) * math.pi,
            zenith=None,
            slope=None,
            distance=length(row.station, row.target) if row.distance or row.slope else None,
        )
        for row in book.pointings
        if not row.body
    )
    # Rows that have readings stay the very objects that correlated groups refer to.
    return replace(
        book,
        pointings=tuple(pointings),
        angles=tuple(replace(row, angle=0.0) if row.angle is None else row for row in book.angles),
        distances=tuple(
            row if row.distance else replace(row, distance=length(row.station, row.target))
            for row in book.distances
        ),
        height_differences=tuple(
            replace(row, difference=0.0) if row.difference is None else row
            for row in book.height_differences
        ),
    )


def _require_coordinates(network: Network) -> None:
    if missing := network.named(network.observed & ~network.located):
        message = (
            f"a design needs to know where each point will be, and has no coordinates for "
            f'{listed(missing)}. List them in [points] with rough ones and the role "new".'
        )
        raise InputError(message)


def _cofactors(
    network: Network, units: Units, progress: Progress, warnings: list[Notice]
) -> Cofactors | None:
    """Adjust readings that fit the plan exactly."""
    network = replace(network, coordinates=np.nan_to_num(network.coordinates))
    seen = network.observations
    with np.errstate(invalid="ignore", divide="ignore"):  # the solver names coincident points
        values, _ = linearise(seen, starting_state(network), Unknowns(network))
    exact = replace(network, observations=replace(seen, value=values))
    solution, notices = determine(exact, units, progress)
    warnings += notices
    return Cofactors(solution) if solution else None


def _ranking(analysis: Analysis, cofactors: Cofactors, sigma: Radians) -> Iterable[Improvement]:
    count = int(analysis.network.computed.sum())
    for station, variance in orientation_gains(cofactors, sigma) if count else ():
        left = max(analysis.mean_point_error**2 - variance / count, 0.0)
        yield Improvement(analysis.network.names[station], math.sqrt(left))


def _unoriented(plane: AdjustedNetwork, units: Units, progress: Progress) -> AdjustedNetwork | None:
    network, failures = plane.analysis.network, list[Notice]()
    try:
        bare = network.keeping(~network.observations.of(*_ORIENTING))
        cofactors = _cofactors(bare, units, progress, failures)
    except InputError:
        return None
    if not cofactors or failures or cofactors.solution.defect != plane.analysis.defect:
        return None
    return AdjustedNetwork(analyse(cofactors), plane.sources)


def _as_planned(point: ComputedPoint, book: FieldBook) -> ComputedPoint:
    given = book.point_named.get(point.name)
    return replace(point, height_m=given.height if given else None)
