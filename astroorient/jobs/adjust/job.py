"""Least-squares adjustment of a whole field book."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import Notice
from astroorient.base.files import PathLike
from astroorient.base.threads import one_blas_thread
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.ground.lines import Line, line_of
from astroorient.ground.points import ComputedPoint, points_table
from astroorient.ground.site import Site
from astroorient.jobs.adjust import checks
from astroorient.jobs.adjust.coarse_work import holds, widened
from astroorient.jobs.adjust.heights import with_all_rises, with_better_heights
from astroorient.jobs.adjust.passes import Adjuster, AdjustmentPass
from astroorient.jobs.adjust.results import CheckedObservation, NetworkWorking, computed_points
from astroorient.jobs.basis.assumed import Shape
from astroorient.jobs.basis.placing import placed
from astroorient.jobs.basis.results import (
    coordinates_of,
    final_points,
    ground_basis,
    rough_position,
)
from astroorient.jobs.between import (
    RelativePrecision,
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
from astroorient.network.misclosures import Misclosure, height_misclosures
from astroorient.network.solver import Progress, silently
from astroorient.orientation.set_orientations import GridOrientations

_MOST_WIDENINGS = 4
_NO_PRECISION = (
    "the standard deviations are to be scaled by the residuals, and without redundancy there are "
    "none: they come out as zero and mean nothing. For those that follow from the stated "
    "precision, add --set variance=apriori."
)


@dataclass(frozen=True)
class AdjustmentWorking(NetworkWorking):
    misclosures: Sequence[Misclosure] = ()
    orientations: GridOrientations = GridOrientations()
    site: Site = field(kw_only=True)


@dataclass(frozen=True, kw_only=True, repr=False)
class Adjustment(BookResult):
    """Adjusted points. ``dof`` and ``variance_factor`` are of plane and heights together.

    ``rejected`` holds what was left out as an outlier, with its figures at that moment.
    ``basis`` says which north the job has, if it lies on the earth.
    """

    points: tuple[ComputedPoint, ...]
    dof: int
    variance_factor: float | None
    rejected: tuple[CheckedObservation, ...]
    between: tuple[RelativePrecision, ...] = ()
    working: AdjustmentWorking = field(repr=False, compare=False)

    @cached_property
    def observations(self) -> tuple[CheckedObservation, ...]:
        """Every observation that was used, with its residual and reliability."""
        return tuple(row for part in self.working.parts for row in part.checked(part.rows))

    def to_table(self) -> Any:
        """The points as an astropy ``QTable``."""
        return points_table(self.points)

    def _points(self) -> Sequence[ComputedPoint]:
        return self.points

    def _misfit(self) -> Metres:
        return max((abs(one.residual_m or 0.0) for one in self.observations), default=0.0)


@one_blas_thread()
@trying_faces
def adjust(
    book: FieldBook,
    *,
    reject: bool = False,
    between: Sequence[str] | None = None,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
    progress: Callable[[str], None] = silently,
) -> Adjustment:
    """Adjust a book's plane network, and its heights, by least squares.

    Parameters
    ----------
    book : FieldBook
        The job's observations, from ``read``.
    reject : bool, default False
        Whether to leave out outliers, one at a time, for as long as one stands out alone.
    between : sequence of str, optional
        Points of which each is to be compared with the next, for their relative precision.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.
    progress : callable, optional
        Is called with the name of each stage as it begins.

    Returns
    -------
    Adjustment
        The ``points`` with their standard deviations in metres, and the ``observations`` with their
        residuals. It has not ``passed`` if a test fails, or if its sky fails ``reduce``.

    Raises
    ------
    InputError
        If the observations determine no point, a row lacks its reading or has a sigma of zero, or
        the sky pointings cannot be reduced.

    Examples
    --------
    >>> import astroorient
    >>> result = astroorient.adjust(astroorient.read("fieldsheets/network.csv"))
    >>> point = result.points[2]
    >>> print(point.name, f"{point.east_m:.2f} {point.north_m:.2f}", result.passed)
    N1 512371.21 5403466.32 True
    """
    require_usable(book)
    progress("Reducing the observations")
    lines = successive_pairs(between)
    job = placed(Job(book, ephemeris, iers), partial(adjusted_shape, reject=reject))
    run = partial(_adjusted, reject=reject, progress=progress, reached={}, between=lines)
    job, (plane, heights) = _at_learnt_sigmas(job, run)
    book, settings = job.book, book.settings
    warnings = list(job.ground_warnings(plane.orientations, [*plane.warnings, *heights.warnings]))
    warnings += checks.unobserved_notices(book, [plane.booked.network, heights.booked.network])
    analyses = [run.part.analysis for run in (plane, heights) if run.part]
    dof = sum(analysis.dof for analysis in analyses)
    only_turned = job.anchor and len(job.site.controls) > 1
    if not (dof or only_turned or any(analysis.network.computed.any() for analysis in analyses)):
        raise checks.nothing_determined(warnings)

    factor = sum(analysis.squares for analysis in analyses) / dof if dof else None
    scale = math.sqrt(factor or 0.0) if settings.variance == "aposteriori" else 1.0
    if settings.variance == "aposteriori" and not dof:
        warnings.append(Notice("no-precision", _NO_PRECISION))
    working = AdjustmentWorking(
        book,
        plane.part,
        heights.part,
        scale,
        _misclosures(heights),
        plane.orientations,
        site=job.site,
    )
    points = computed_points(working)
    stored = compare_with_stored(book, job.site, points, plane.orientations)
    shared = plane.part.with_turn if plane.part else {}
    shared = {name: covariance * scale**2 for name, covariance in shared.items()}
    turn = job.turn.sharing(shared, {**job.site.controls, **coordinates_of(points)})
    points = final_points(job, points, turn)
    coordinates = coordinates_of(points)
    require_placed(lines, coordinates)
    pairs = relative_precisions(job.ground, coordinates, lines, working.relative(lines), turn)
    warnings += [*stored.warnings, *rough_position(job), *limit_notices(book, pairs)]
    return Adjustment(
        points=points,
        dof=dof,
        variance_factor=factor,
        rejected=(*plane.rejected, *heights.rejected),
        basis=ground_basis(job, plane.orientations, coordinates),
        between=pairs,
        working=working,
        warnings=job.warnings(with_slopes_checked(book, points, warnings)),
        provenance=job.provenance([*plane.provenance, *stored.provenance]),
    )


def adjusted_shape(book: FieldBook, *, reject: bool = False) -> Shape:
    """The points of a plane job, with the precision of the bearings between neighbours."""
    # The book's doubts are for the job that asks to judge.
    result = adjust(replace(book, warnings=(), rivals=()), reject=reject)
    plane = result.working.plane

    def sigmas(wanted: Sequence[Line]) -> list[Radians]:
        known = {}
        if plane and (lines := plane.analysis.lines):
            ends = (plane.analysis.network.named(end) for end in (lines.near, lines.far))
            known = dict(zip(map(line_of, *ends), lines.sigma_bearing.tolist(), strict=True))
        return [known.get(line_of(*line), 0.0) for line in wanted]

    return Shape(coordinates_of(result.points), sigmas, result.passed)


class _Passes(NamedTuple):
    plane: AdjustmentPass
    heights: AdjustmentPass


def _at_learnt_sigmas(job: Job, run: Callable[[Job], _Passes]) -> tuple[Job, _Passes]:
    """Adjust at the sigmas that the readings show, and at wider ones if coarse work needs them."""
    job, passes = first = job.learning(run, lambda passes: passes.plane.orientations.evidence)
    for _ in range(_MOST_WIDENINGS):
        parts = (one.part for one in passes if one.part)
        failing = [part for part in parts if not holds(part, job.book.settings.confidence)]
        wider = widened(job.book, first[0].book, failing)
        if wider is job.book:
            return job, passes
        job = job.with_sigmas_of(wider)
        passes = run(job)
    return first


def _adjusted(
    job: Job,
    *,
    reject: bool,
    progress: Progress,
    reached: dict[str, tuple[float, float]],
    between: Sequence[Line],
) -> _Passes:
    ground, site = job.ground, job.site
    checks.require_grid(ground, site)
    adjuster = Adjuster(job, ground, reject, progress, reached, between)
    plane = adjuster.plane()
    heights = replace(adjuster, ground=with_all_rises(ground, site, plane.part)).heights()
    if better := with_better_heights(ground, site, heights.part):
        plane = replace(adjuster, ground=better).plane()
    return _Passes(plane, heights)


def _misclosures(heights: AdjustmentPass) -> list[Misclosure]:
    """The misclosures of the height differences that were used, between the given heights."""
    if not heights.part:
        return []
    given = np.nan_to_num(heights.booked.network.coordinates)
    return height_misclosures(replace(heights.part.analysis.network, coordinates=given))
