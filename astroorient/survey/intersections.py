"""A new point from measurements made at known stations."""

import cmath
import math

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError
from astroorient.survey.checks import require_finite, require_positive
from astroorient.survey.figure import HOPELESS, Fix, Flaw, Measurement, fix, no_solution
from astroorient.survey.plane import Pair, cross, inverse, span, to_complex

PARALLEL_RAYS = Flaw(
    "the rays are parallel or nearly so",
    "Add a sight from the side, or measure a distance along one ray.",
)
_GRAZING_CIRCLES = Flaw(
    "the circles only graze each other, as the point is nearly in line with the controls",
    "Measure to a control at the side.",
)
_ON_THE_STATION = Flaw("it lies on the station", "Check the distance.")


def polar(
    station: Pair,
    bearing: Radians,
    distance: Metres,
    *,
    sigma_bearing: Radians | None = None,
    sigma_distance: Metres | None = None,
) -> Fix:
    """The point at a bearing and a horizontal distance from a station."""
    require_finite(bearing=bearing)
    require_positive(distance=distance)
    measurements = [
        Measurement("bearing", bearing + math.pi, sigma_bearing, (station,)),
        Measurement("distance", distance, sigma_distance, (station,)),
    ]
    return fix(to_complex(station) + cmath.rect(distance, bearing), measurements, _ON_THE_STATION)


def intersection(
    first: Pair,
    first_bearing: Radians,
    second: Pair,
    second_bearing: Radians,
    *,
    sigma: Radians | None = None,
) -> Fix:
    """The point where the rays from two stations meet. ``sigma`` is that of each bearing."""
    point = meeting_of_rays(first, first_bearing, second, second_bearing)
    measurements = [
        Measurement("bearing", first_bearing + math.pi, sigma, (first,)),
        Measurement("bearing", second_bearing + math.pi, sigma, (second,)),
    ]
    return fix(point, measurements, PARALLEL_RAYS)


def intersection_by_angles(
    first: Pair,
    first_angle: Radians,
    second: Pair,
    second_angle: Radians,
    *,
    first_backsight: Pair | None = None,
    second_backsight: Pair | None = None,
    sigma: Radians | None = None,
) -> Fix:
    """Intersection from angles turned clockwise from a backsight to the new point.

    A station without a backsight of its own sights the other station.
    """
    first_zero = inverse(first, second if first_backsight is None else first_backsight).bearing
    second_zero = inverse(second, first if second_backsight is None else second_backsight).bearing
    return intersection(
        first, first_zero + first_angle, second, second_zero + second_angle, sigma=sigma
    )


def arc_section(
    first: Pair,
    first_distance: Metres,
    second: Pair,
    second_distance: Metres,
    side: str,
    *,
    sigma: Metres | None = None,
) -> Fix:
    """The point at two distances, "left" or "right" of the line from first to second control."""
    if side not in ("left", "right"):
        raise InputError(f'the side "{side}" is unknown. Write "left" or "right".')
    require_positive(distance=first_distance, second_distance=second_distance)
    line = span(first, second)
    base = abs(line)
    if (gap := base - first_distance - second_distance) > 0:
        raise InputError(
            f"the circles do not meet: the two distances together are {gap:.3f} m shorter than "
            "the line between the controls. Check the distances and the controls."
        )
    if (gap := abs(first_distance - second_distance) - base) > 0:
        raise InputError(
            f"the circles do not meet: one lies inside the other, {gap:.3f} m clear of it. "
            "Check the distances and the controls."
        )
    along = (first_distance**2 - second_distance**2 + base**2) / (2 * base)
    across = (1 if side == "right" else -1) * math.sqrt(max(first_distance**2 - along**2, 0))
    measurements = [
        Measurement("distance", first_distance, sigma, (first,)),
        Measurement("distance", second_distance, sigma, (second,)),
    ]
    point = to_complex(first) + line / base * complex(along, across)
    return fix(point, measurements, _GRAZING_CIRCLES)


def meeting_of_rays(
    first: Pair, first_bearing: Radians, second: Pair, second_bearing: Radians
) -> complex:
    require_finite(bearing=first_bearing, second_bearing=second_bearing)
    base = span(first, second)
    first_ray, second_ray = cmath.rect(1, first_bearing), cmath.rect(1, second_bearing)
    cut = cross(first_ray, second_ray)
    if abs(cut) < 1 / HOPELESS:
        raise no_solution(PARALLEL_RAYS)
    first_length, second_length = cross(base, second_ray) / cut, cross(base, first_ray) / cut
    if min(first_length, second_length) <= 0:
        raise InputError(
            "the rays do not meet: their lines cross behind an instrument. Check that the angles "
            "run clockwise, that each belongs to its point, and that none is a half circle out."
        )
    return to_complex(first) + first_length * first_ray
