"""Least-squares adjustment of a whole field book."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from astroorient.errors import InputError, Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.files import PathLike
from astroorient.network.analysis import analyse, determine
from astroorient.network.misclosures import Misclosure, height_misclosures
from astroorient.network.model import Network
from astroorient.network.precision import Cofactors
from astroorient.network.solver import Progress, Solution, silently
from astroorient.results import Origin, Result
from astroorient.workflow import adjust_checks as checks
from astroorient.workflow.adjust_networks import Booked, levelling_network, plane_network
from astroorient.workflow.adjust_parts import CheckedObservation, Part, Working, computed_points
from astroorient.workflow.adjust_sky import needs_sky, sky_bearings
from astroorient.workflow.ground import Ground, reduce_ground
from astroorient.workflow.ground_grid import reduce_to_grid
from astroorient.workflow.points import ComputedPoint, points_table
from astroorient.workflow.site import Site

_MOST_PASSES = 8
_SAME_PLACE = 0.05  # metres; so small a shift changes no reduction by a thousandth of a second
_MOST_REJECTED = 3, 0.1  # this many, or this share of the observations


@dataclass(frozen=True)
class AdjustmentWorking(Working):
    misclosures: Sequence[Misclosure] = ()


@dataclass(frozen=True, kw_only=True)
class Adjustment(Result):
    """Adjusted points. ``dof`` and ``variance_factor`` are of plane and heights together.

    ``rejected`` holds what was left out as an outlier, with its figures at that moment.
    """

    points: tuple[ComputedPoint, ...]
    dof: int
    variance_factor: float | None
    rejected: tuple[CheckedObservation, ...]
    working: AdjustmentWorking

    @cached_property
    def observations(self) -> tuple[CheckedObservation, ...]:
        """Every observation that was used, with its residual and reliability."""
        return tuple(row for part in self.working.parts for row in part.checked(part.rows))

    def to_table(self) -> Any:
        """The points as an astropy ``QTable``."""
        return points_table(self.points)


class _Outcome(NamedTuple):
    booked: Booked
    solution: Solution | None
    warnings: Sequence[Notice]
    provenance: Sequence[Origin] = ()


def adjust(
    book: FieldBook,
    *,
    reject: bool = False,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
    progress: Callable[[str], None] = silently,
) -> Adjustment:
    """Adjust the book's plane network and its heights.

    ``reject`` leaves out outliers one at a time. ``progress`` is told the name of each stage.
    """
    if missing := book.missing_readings():
        raise InputError(missing)
    progress("Reducing the observations")
    ground, site, settings = reduce_ground(book), Site(book), book.settings
    job = _Job(ground, site, ephemeris, iers, progress)
    plane, heights = (job.run(attempt, reject) for attempt in (job.plane, job.heights))
    parts = [part for part in (plane, heights) if part]
    job.warnings += checks.unobserved_notices(book, job.networks)
    if not any(part.analysis.network.computed.any() or part.analysis.dof for part in parts):
        raise checks.nothing_determined(job.warnings)

    dof = sum(part.analysis.dof for part in parts)
    factor = sum(part.analysis.squares for part in parts) / dof if dof else None
    scale = math.sqrt(factor or 0.0) if settings.variance == "aposteriori" else 1.0
    if settings.variance == "aposteriori" and not dof:
        job.warnings.append(Notice("no-precision", _NO_PRECISION))
    misclosures = height_misclosures(job.height_start(heights)) if heights else []
    working = AdjustmentWorking(settings, plane, heights, scale, misclosures)
    return Adjustment(
        points=computed_points(book, working),
        dof=dof,
        variance_factor=factor,
        rejected=tuple(job.rejected),
        working=working,
        warnings=tuple(
            dict.fromkeys([*book.warnings, *site.warnings, *ground.warnings, *job.warnings])
        ),
        provenance=tuple(dict.fromkeys([*book.provenance, *site.provenance, *job.provenance])),
    )


class _Job:
    def __init__(
        self,
        ground: Ground,
        site: Site,
        ephemeris: PathLike | None,
        iers: PathLike | None,
        progress: Progress,
    ) -> None:
        self.ground, self.site, self.sky, self.progress = ground, site, (ephemeris, iers), progress
        self.settings = ground.book.settings
        self.networks: list[Network] = []  # as booked
        self.rejected: list[CheckedObservation] = []
        self.warnings: list[Notice] = []
        self.provenance: list[Origin] = []

    def run(self, attempt: Callable[[list[int]], _Outcome], reject: bool) -> Part | None:
        """Adjust, and again without the worst outlier for as long as one stands out alone."""
        left_out: list[int] = []
        while True:
            booked, solution, warnings, provenance = attempt(left_out)
            if solution is None:
                part = None
                break
            self.progress("Computing precision and reliability")
            part = Part(analyse(Cofactors(solution)), booked.sources)
            suspects = part.analysis.reliability.suspects
            most = max(_MOST_REJECTED[0], _MOST_REJECTED[1] * len(booked.sources))
            if not reject or len(suspects) != 1 or part.analysis.dof < 2 or len(left_out) >= most:
                break
            row = int(suspects[0])
            left_out.append(int(part.analysis.network.observations.serial[row]))
            self.rejected += part.checked(suspects)
            message = f"{checks.finding(part, row, self.settings.units)}, and was left out."
            self.warnings.append(Notice("rejected", message, part.source(row)))
        self.networks.append(booked.network)
        self.warnings += warnings
        self.provenance += provenance
        if part:
            self.warnings += checks.fit_notices(part, self.settings)
            self.warnings += checks.figure_notices(part, booked.network, self.settings.units)
        return part

    def plane(self, left_out: list[int]) -> _Outcome:
        """Reductions and orientations depend on where the points are, so repeat until they rest."""
        ground, site = self.ground, self.site
        coordinates = dict(site.coordinates)
        centred = any(row.centring for row in ground.directions) or any(
            row.centring for row in ground.angles
        )
        depends = site.frame or centred or needs_sky(ground.book)
        for _ in range(_MOST_PASSES):
            grid = reduce_to_grid(ground, site, coordinates)
            sky = sky_bearings(ground, site, coordinates, *self.sky)
            booked = plane_network(ground, grid, sky.bearings, site.coordinates)
            solution, warnings = self._determine(booked.network, left_out)
            if solution is None or not depends:
                break
            network = solution.network
            found = {
                network.names[point]: tuple(solution.state.coordinates[point].tolist())
                for point in np.flatnonzero(network.computed)
            }
            if all(
                name in coordinates and math.dist(place, coordinates[name]) < _SAME_PLACE
                for name, place in found.items()
            ):
                break
            coordinates |= found
        else:
            warnings.append(Notice("not-converged", _RESTLESS, fails=True))
        warnings += [*grid.warnings, *sky.warnings]
        return _Outcome(booked, solution, warnings, [*grid.provenance, *sky.provenance])

    def heights(self, left_out: list[int]) -> _Outcome:
        """A missing instrument or target height counts as zero, unless the rest contradicts it."""
        booked = levelling_network(self.ground)
        solution, warnings = self._determine(booked.network, left_out)
        assumed = [rise for rise in self.ground.rises if rise.assumed]
        if not assumed or not solution:
            return _Outcome(booked, solution, warnings)
        part = Part(analyse(Cofactors(solution)), booked.sources)
        message = f'"hi" or "ht" is not booked on {len(assumed)} of the sights. Taken as zero, '
        if any(checks.fit_notices(part, self.settings)):
            rises = tuple(rise for rise in self.ground.rises if not rise.assumed)
            booked = levelling_network(replace(self.ground, rises=rises))
            solution, warnings = self._determine(booked.network, left_out)
            message += "the heights do not fit, so those sights give none. Book both to use them."
        else:
            message += "they give heights that are right only if the two were equal."
        notice = Notice("heights-assumed", message, assumed[0].source)
        return _Outcome(booked, solution, [*warnings, notice])

    def height_start(self, part: Part) -> Network:
        """The observations that were used, with the heights as they were given."""
        given = np.nan_to_num(self.networks[-1].coordinates)
        return replace(part.analysis.network, coordinates=given)

    def _determine(
        self, network: Network, left_out: list[int]
    ) -> tuple[Solution | None, list[Notice]]:
        if left_out:
            network = network.keeping(~np.isin(network.observations.serial, left_out))
        return determine(network, self.settings.units, self.progress)


_NO_PRECISION = (
    "the standard deviations are to be scaled by the residuals, and without redundancy there are "
    "none: they come out as zero and mean nothing. For those that follow from the stated "
    "precision, add --set variance=apriori."
)
_RESTLESS = (
    "the coordinates and the reductions that depend on them do not settle. The figure is too weak, "
    "or a point is far from where the others put it."
)
