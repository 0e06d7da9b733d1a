"""Lines of position, and the place where a point's lines meet. A place is north + i·east."""

import cmath
import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Metres, Radians, signed
from astroorient.base.errors import InputError
from astroorient.survey.intersections import arc_section, meeting_of_rays
from astroorient.survey.plane import to_complex, to_position

_MOST_CROSSED = 6  # lines of position that are crossed in pairs; all of them judge the crossings


class RayLocus(NamedTuple):
    origin: complex
    bearing: Radians

    def misfit(self, place: complex) -> float:
        return signed(cmath.phase(place - self.origin) - self.bearing)

    def heading(self, place: complex) -> Radians:
        return self.bearing


class CircleLocus(NamedTuple):
    origin: complex
    radius: Metres

    def misfit(self, place: complex) -> float:
        return abs(place - self.origin) / self.radius - 1

    def heading(self, place: complex) -> Radians:
        return cmath.phase(place - self.origin) + math.pi / 2


class Arc(NamedTuple):
    """The places that see ``angle`` clockwise from ``origin`` to ``end``."""

    origin: complex
    end: complex
    angle: Radians

    def misfit(self, place: complex) -> float:
        return signed(cmath.phase(self.end - place) - cmath.phase(self.origin - place) - self.angle)

    @property
    def curve(self) -> RayLocus | CircleLocus:
        if abs(math.sin(self.angle)) < 1e-4:
            return RayLocus(self.origin, cmath.phase(self.end - self.origin))
        at_centre = cmath.rect(1, 2 * self.angle)
        centre = (self.end - self.origin * at_centre) / (1 - at_centre)
        return CircleLocus(centre, abs(self.origin - centre))


Locus: TypeAlias = RayLocus | CircleLocus | Arc


class Crossing(NamedTuple):
    place: complex
    cut: float  # the sine of the angle at which the two lines cross
    twin: complex | None  # their other crossing, if that fits all the lines as well


def misfit(loci: Sequence[Locus], place: complex) -> float:
    """How far the place is off its lines, in radians or as a share of a distance."""
    return math.hypot(*(locus.misfit(place) for locus in loci))


def clearly_less(better: float, worse: float) -> bool:
    """Whether one misfit is less than another by more than measuring errors could explain."""
    return 3 * better + 1e-3 < worse


def best_crossing(loci: Sequence[Locus]) -> Crossing | None:
    sighted = [locus.origin for locus in loci if not isinstance(locus, CircleLocus)]
    sighted += [locus.end for locus in loci if isinstance(locus, Arc)]
    best, least = None, math.inf
    for pair in combinations(loci[:_MOST_CROSSED], 2):
        one, other = (locus.curve if isinstance(locus, Arc) else locus for locus in pair)
        places = [
            place
            for place in _crossings(one, other)
            if all(abs(place - point) > 1e-3 for point in sighted) and misfit(pair, place) < 0.1
        ]
        if not places:
            continue
        place, *others = sorted(places, key=lambda place: misfit(loci, place))
        error, cut = misfit(loci, place), abs(math.sin(one.heading(place) - other.heading(place)))
        twins = [twin for twin in others if not clearly_less(error, misfit(loci, twin))]
        if (score := (error + 1e-4) / max(cut, 1e-9) + len(twins)) < least:
            best, least = Crossing(place, cut, twins[0] if twins else None), score
    return best


def _crossings(one: RayLocus | CircleLocus, other: RayLocus | CircleLocus) -> list[complex]:
    first, second = (to_position(one.origin), one[1]), (to_position(other.origin), other[1])
    try:
        match one, other:
            case RayLocus(), RayLocus():
                return [meeting_of_rays(*first, *second)]
            case (RayLocus() as ray, CircleLocus() as circle) | (
                CircleLocus() as circle,
                RayLocus() as ray,
            ):
                unit = cmath.rect(1, ray.bearing)
                centre = (circle.origin - ray.origin) / unit
                half = cmath.sqrt(circle.radius**2 - centre.imag**2).real
                return [ray.origin + unit * (centre.real + way) for way in {half, -half}]
            case _:
                return [
                    to_complex(arc_section(*first, *second, side).point)
                    for side in ("left", "right")
                ]
    except InputError:
        return []
