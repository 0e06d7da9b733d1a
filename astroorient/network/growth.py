"""Places points one after another from those that already have a place (north + i·east)."""

import cmath
import math
from collections import deque
from collections.abc import Mapping
from itertools import pairwise

from astroorient.base.angles import Radians
from astroorient.network.linked_lines import ABSOLUTE, LinkedLine, LinkedLines
from astroorient.network.loci import (
    Arc,
    CircleLocus,
    Locus,
    RayLocus,
    best_crossing,
    clearly_less,
    misfit,
)
from astroorient.network.model import NONE

_GOOD_CUT = 0.25
_LOOK_AHEAD = 8  # points that are placed on trial to tell a place from its mirror image


class PlacedPoints:
    """Points in one coordinate system: the job's, or a local one that grows from a single line.

    A local figure knows the job's as ``outer``, and has no scale unless that line was measured.
    """

    def __init__(
        self, ties: LinkedLines, outer: "PlacedPoints | None" = None, *, scaled: bool = True
    ) -> None:
        self.ties, self.outer, self.scaled = ties, outer, scaled
        self.places: dict[int, complex] = {}
        self.zeros: dict[int, Radians] = {} if outer else {ABSOLUTE: 0.0}  # of each family
        self.twins: dict[int, tuple[complex, complex]] = {}  # points that fit two places
        self.common: list[int] = []  # points that the outer figure has too
        self.mirrorable = False  # it may be its own mirror image, so angles are no use in it
        self._waiting: deque[int] = deque()
        self._clashes = 0

    def add(self, places: Mapping[int, complex]) -> None:
        self.places.update(places)
        oriented: list[tuple[float, int, Radians]] = []
        for point, place in places.items():
            self.twins.pop(point, None)
            if self.outer and point in self.outer.places:
                self.common.append(point)
            for other, tie in self.ties.of_point[point].items():
                if other not in self.places:
                    self._waiting.append(other)
                elif tie.family != NONE and tie.family not in self.zeros:
                    span = self.places[other] - place
                    oriented.append((abs(span), tie.family, cmath.phase(span) - tie.bearing))
        for _, family, zero in sorted(oriented, reverse=True):
            if family not in self.zeros:
                self.zeros[family] = zero
                self._waiting.extend(self.ties.members[family])

    def span(self, tie: LinkedLine) -> complex | None:
        """The line as a vector, if both its bearing and its length are known."""
        if self.scaled and tie.length and tie.family in self.zeros and not self.mirrorable:
            return cmath.rect(tie.length, tie.bearing + self.zeros[tie.family])
        return None

    def grow(self, most: float = math.inf) -> None:
        """Place what can be placed: polar points first, then good crossings, then poor ones."""
        crossable: deque[int] = deque()
        queued: set[int] = set()
        poor: dict[int, complex] = {}
        while len(self.places) < most and (self._waiting or crossable or poor):
            if self._waiting:
                point = self._waiting.popleft()
                if not (point in self.places or self._place_polar(point) or point in queued):
                    crossable.append(point)
                    queued.add(point)
            elif crossable:
                queued.remove(point := crossable.popleft())
                if point not in self.places:
                    self._place_crossing(point, poor)
            else:
                point, place = poor.popitem()
                if point not in self.places:
                    self.add({point: place})

    def complete(self) -> None:
        """Grow, and choose between twin places wherever the points beyond them decide."""
        self.grow()
        while any(map(self._choose_twin, list(self.twins))):
            self.grow()

    def loci(self, point: int) -> list[Locus]:
        rays: list[Locus] = []
        circles: list[Locus] = []
        bundles: dict[int, dict[complex, Radians]] = {}
        for other, tie in self.ties.of_point[point].items():
            if (place := self.places.get(other)) is None:
                continue
            if tie.length and self.scaled:
                circles.append(CircleLocus(place, tie.length))
            if self.mirrorable:
                continue
            if tie.family in self.zeros:
                rays.append(RayLocus(place, tie.bearing + self.zeros[tie.family] + math.pi))
            elif tie.family != NONE:
                bundles.setdefault(tie.family, {})[place] = tie.bearing
        if self.outer and self.scaled and self.common and point in self.outer.places:
            known = self.outer.places
            if radius := abs(known[point] - known[self.common[0]]):
                circles.append(CircleLocus(self.places[self.common[0]], radius))
        arcs = [
            Arc(start, end, bundle[end] - bundle[start])
            for bundle in bundles.values()
            for start, end in pairwise(bundle)
        ]
        return [*rays, *circles, *arcs]

    def _place_polar(self, point: int) -> bool:
        for other, tie in self.ties.of_point[point].items():
            if other in self.places and (span := self.span(tie)):
                self.add({point: self.places[other] - span})
                return True
        return False

    def _place_crossing(self, point: int, poor: dict[int, complex]) -> None:
        loci = self.loci(point)
        crossing = best_crossing(loci)
        if crossing is None:
            self._clashes += len(loci) > 1
        elif crossing.twin is not None:
            self.twins[point] = crossing.place, crossing.twin
        elif crossing.cut < _GOOD_CUT:
            poor[point] = crossing.place
        else:
            self.add({point: crossing.place})

    def _choose_twin(self, point: int) -> bool:
        (less, better), (more, _) = sorted(
            ((self._trial(point, place), place) for place in self.twins[point]),
            key=lambda trial: trial[0],
        )
        if not clearly_less(less, more):
            by_distances = all(isinstance(locus, CircleLocus) for locus in self.loci(point))
            if not (self.outer and len(self.places) == 2 and by_distances):
                return False
            self.mirrorable = True  # a first triangle of distances may lie either way
        self.add({point: better})
        return True

    def _trial(self, point: int, place: complex) -> float:
        """The misfit of the next few points, were this one put here."""
        trial = PlacedPoints(self.ties, self.outer, scaled=self.scaled)
        trial.places, trial.zeros = dict(self.places), dict(self.zeros)
        trial.common, trial.mirrorable = list(self.common), self.mirrorable
        trial.add({point: place})
        trial.grow(len(self.places) + _LOOK_AHEAD)
        added = trial.places.keys() - self.places.keys()
        return trial._clashes + sum(misfit(trial.loci(new), trial.places[new]) for new in added)
