"""Adjusts the plane network and the heights of a book, each with its reductions and outliers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from astroorient.base.errors import Notice
from astroorient.base.results import Origin
from astroorient.ground.lines import Ground, Line
from astroorient.ground.to_grid import reduce_to_grid
from astroorient.jobs.adjust import checks
from astroorient.jobs.adjust.networks import BookedNetwork, levelling_network, plane_network
from astroorient.jobs.adjust.orientations import (
    observed_bearings,
    oriented_marks,
    with_guesses,
)
from astroorient.jobs.adjust.results import AdjustedNetwork, CheckedObservation, places_of
from astroorient.jobs.basis.anchor import sky_stations
from astroorient.jobs.job import Job
from astroorient.network.determination import determine
from astroorient.network.model import Kind
from astroorient.network.precision import Cofactors, covariances_with
from astroorient.network.reliability import detectable_together, wrong_line
from astroorient.network.solver import Progress, Solution
from astroorient.orientation.set_orientations import GridOrientations

_MOST_PASSES = 8
_SAME_PLACE = 0.05  # metres; so small a shift changes an orientation by 0.002″
_FEW_REJECTED, _SHARE_REJECTED = 3, 0.1  # the larger is the most that may be left out
_RESTLESS = (
    "the coordinates and the reductions that depend on them do not settle. The figure is too weak, "
    "or a point is far from where the others put it."
)


class AdjustmentPass(NamedTuple):
    booked: BookedNetwork
    part: AdjustedNetwork | None  # none if nothing was determined
    warnings: Sequence[Notice]
    provenance: Sequence[Origin] = ()
    rejected: Sequence[CheckedObservation] = ()
    orientations: GridOrientations = GridOrientations()


@dataclass(frozen=True)
class Adjuster:
    job: Job
    ground: Ground  # the job's own, or one with better heights
    reject: bool
    progress: Progress
    reached: dict[str, tuple[float, float]]  # the places found so far, where a new run starts
    between: Sequence[Line] = ()  # whose relative precision is wanted

    def plane(self) -> AdjustmentPass:
        return self._screened(self._plane)

    def heights(self) -> AdjustmentPass:
        """A missing instrument or target height counts as zero, unless the rest contradicts it."""
        rises = self.ground.rises
        assumed = [rise for rise in rises if rise.assumed]
        if not assumed:
            return self._screened(self._heights)
        run = replace(self, reject=False)._screened(self._heights)
        message = f'"hi" or "ht" is not booked on {len(assumed)} of the sights. Taken as zero, '
        if any(notice.fails for notice in run.warnings):
            booked = tuple(rise for rise in rises if not rise.assumed)
            run = replace(self, ground=replace(self.ground, rises=booked)).heights()
            message += "the heights do not fit, so those sights give none. Book both to use them."
        else:
            message += "they give heights that are right only if the two were equal."
        notice = Notice("heights-assumed", message, assumed[0].source)
        return run._replace(warnings=[*run.warnings, notice])

    def _screened(self, attempt: Callable[[list[int]], AdjustmentPass]) -> AdjustmentPass:
        """Adjust, and again without the worst outlier for as long as one stands out alone."""
        settings = self.ground.book.settings
        left_out: list[int] = []
        rejected: list[CheckedObservation] = []
        notices: list[Notice] = []
        while part := (run := attempt(left_out)).part:
            suspects = part.analysis.reliability.suspects
            most = max(_FEW_REJECTED, _SHARE_REJECTED * len(part.sources))
            may_reject = self.reject and part.analysis.dof > 1 and len(left_out) < most
            seen = part.analysis.network.observations
            if not may_reject or len(suspects) != 1 or wrong_line(seen, part.analysis.reliability):
                notices += checks.fit_notices(part, settings, rejecting=self.reject)
                notices += checks.figure_notices(part, run.booked.network, settings.units)
                break
            row = int(suspects[0])
            left_out.append(int(part.analysis.network.observations.serial[row]))
            rejected += part.checked(suspects)
            message = f"{checks.finding(part, row, settings.units)}, and was left out."
            notices.append(Notice("rejected", message, part.source(row)))
        return run._replace(warnings=[*run.warnings, *notices], rejected=rejected)

    def _plane(self, left_out: list[int]) -> AdjustmentPass:
        """Reductions and orientations depend on where the points are, so repeat until they rest."""
        ground, site = self.ground, self.job.site
        coordinates, stations = site.coordinates | self.reached, sky_stations(ground.book)
        centred = any(row.centring for rows in (ground.directions, ground.angles) for row in rows)
        depends = site.frame or centred or stations
        for _ in range(_MOST_PASSES):
            sky = self.job.orientations(with_guesses(coordinates, stations), ground.heights)
            grid = reduce_to_grid(ground, site.with_measured(sky.deflections), coordinates)
            bearings = observed_bearings(ground.book, sky)
            booked = plane_network(ground, grid, bearings, site.coordinates)
            solution, warnings = self._determine(booked, left_out)
            if solution is None or not depends:
                break
            found = places_of(solution.network, solution.state.coordinates)
            if site.frame and (unplaced := stations & oriented_marks(solution.network)):
                # Their convergence was a guess, and would turn whatever they orient.
                stations -= unplaced
                coordinates = {name: at for name, at in coordinates.items() if name not in unplaced}
            elif all(
                name in coordinates and math.dist(place, coordinates[name]) < _SAME_PLACE
                for name, place in found.items()
            ):
                break
            coordinates |= found
            self.reached.update(found)
        else:
            warnings.append(Notice("not-converged", _RESTLESS, fails=True))
        warnings += grid.scales.warnings
        if solution and sky.unchecked:
            from_the_sky = solution.network.observations.of(Kind.ORIENTATION, Kind.TRANSFER)
            revealed = detectable_together(solution, from_the_sky)
            warnings += sky.blind_spots(ground.book.settings.units, revealed)
        part = self._analysed(booked, solution)
        return AdjustmentPass(
            booked, part, warnings, [*grid.scales.provenance, *sky.provenance], orientations=sky
        )

    def _heights(self, left_out: list[int]) -> AdjustmentPass:
        booked = levelling_network(self.ground)
        solution, warnings = self._determine(booked, left_out)
        return AdjustmentPass(booked, self._analysed(booked, solution), warnings)

    def _determine(
        self, booked: BookedNetwork, left_out: list[int]
    ) -> tuple[Solution | None, list[Notice]]:
        network = booked.network
        if left_out:
            network = network.keeping(~np.isin(network.observations.serial, left_out))
        units = self.ground.book.settings.units
        solution, notices = determine(network, units, self.progress, booked.sources)
        return solution, [
            Notice("rejected", one.message, one.source)
            if self.reject and one.code == "outlier"
            else one
            for one in notices
        ]

    def _analysed(self, booked: BookedNetwork, solution: Solution | None) -> AdjustedNetwork | None:
        self.progress("Computing precision and reliability")
        if solution is None:
            return None
        cofactors, network, turn = Cofactors(solution), solution.network, self.job.turn
        part = AdjustedNetwork.of(cofactors, booked.sources, self.between)
        if not (network.is_plane and turn.lines):
            return part
        places = {**self.job.site.controls, **places_of(network, solution.state.coordinates)}
        return replace(part, with_turn=covariances_with(cofactors, turn.slopes(places)))
