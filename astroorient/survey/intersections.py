"""A new point from measurements made at known stations."""

import cmath
import math

from astroorient.base.angles import Metres, Radians, wrap
from astroorient.base.errors import InputError
from astroorient.base.message_units import length_text
from astroorient.survey.checks import require_angles, require_positive
from astroorient.survey.plane import Pair, cross, inverse, span, to_complex
from astroorient.survey.point_fix import HOPELESS, Fix, Flaw, Measurement, fix, no_solution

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
    *,
    bearing_rad: Radians,
    distance_m: Metres,
    sigma_bearing_rad: Radians | None = None,
    sigma_distance_m: Metres | None = None,
) -> Fix:
    """The point at a bearing and a horizontal distance from a station.

    Parameters
    ----------
    station : (float, float)
        East and north, in metres.
    bearing_rad : float
        Clockwise from north, in radians.
    distance_m : float
        In metres, on the scale of the coordinates.
    sigma_bearing_rad, sigma_distance_m : float, optional
        Their standard deviations, in radians and metres.

    Returns
    -------
    Fix
        The ``point``, with its ``ellipse`` if the sigmas are given.

    Raises
    ------
    InputError
        If the distance is not positive, or only one sigma is given.

    Examples
    --------
    >>> from astroorient.survey import DEGREE, polar
    >>> fix = polar((1000, 2000), bearing_rad=30 * DEGREE, distance_m=100)
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    1050.000 2086.603
    """
    require_angles(bearing=bearing_rad)
    require_positive(distance=distance_m)
    measurements = [
        Measurement("bearing", bearing_rad + math.pi, sigma_bearing_rad, (station,)),
        Measurement("distance", distance_m, sigma_distance_m, (station,)),
    ]
    return fix(
        to_complex(station) + cmath.rect(distance_m, bearing_rad), measurements, _ON_THE_STATION
    )


def intersection(
    first: Pair,
    second: Pair,
    *,
    first_bearing_rad: Radians,
    second_bearing_rad: Radians,
    sigma_rad: Radians | None = None,
) -> Fix:
    """The point where the rays from two stations meet.

    Parameters
    ----------
    first, second : (float, float)
        East and north of the stations, in metres.
    first_bearing_rad, second_bearing_rad : float
        From each station to the point, clockwise from north in radians.
    sigma_rad : float, optional
        The standard deviation of each bearing, in radians.

    Returns
    -------
    Fix
        The ``point``, with its ``ellipse`` if ``sigma_rad`` is given. A narrow cut gives the
        warning ``weak-figure``.

    Raises
    ------
    InputError
        If the stations coincide, or the rays are parallel or cross behind a station.

    Examples
    --------
    >>> from astroorient.survey import DEGREE, intersection
    >>> fix = intersection(
    ...     (0, 0), (200, 0), first_bearing_rad=45 * DEGREE, second_bearing_rad=315 * DEGREE
    ... )
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    100.000 100.000
    """
    require_angles(bearing=first_bearing_rad, second_bearing=second_bearing_rad)
    point = meeting_of_rays(first, first_bearing_rad, second, second_bearing_rad)
    measurements = [
        Measurement("bearing", first_bearing_rad + math.pi, sigma_rad, (first,)),
        Measurement("bearing", second_bearing_rad + math.pi, sigma_rad, (second,)),
    ]
    return fix(point, measurements, PARALLEL_RAYS)


def intersection_by_angles(
    first: Pair,
    second: Pair,
    *,
    first_angle_rad: Radians,
    second_angle_rad: Radians,
    first_backsight: Pair | None = None,
    second_backsight: Pair | None = None,
    sigma_rad: Radians | None = None,
) -> Fix:
    """The point from an angle at each of two stations.

    Parameters
    ----------
    first, second : (float, float)
        East and north of the stations, in metres.
    first_angle_rad, second_angle_rad : float
        At each station, clockwise from its backsight to the point, in radians.
    first_backsight, second_backsight : (float, float), optional
        East and north of each station's backsight, in metres. The default is the other station.
    sigma_rad : float, optional
        The standard deviation of each angle, in radians.

    Returns
    -------
    Fix
        The ``point``, with its ``ellipse`` if ``sigma_rad`` is given. A narrow cut gives the
        warning ``weak-figure``.

    Raises
    ------
    InputError
        If a station coincides with the other or with its backsight, or the rays are parallel or
        cross behind a station.

    Examples
    --------
    An equilateral triangle north of a base of 100 m:

    >>> from astroorient.survey import DEGREE, intersection_by_angles
    >>> fix = intersection_by_angles(
    ...     (0, 0), (100, 0), first_angle_rad=300 * DEGREE, second_angle_rad=60 * DEGREE
    ... )
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    50.000 86.603
    """
    require_angles(angle=first_angle_rad, second_angle=second_angle_rad)
    first_zero, _ = inverse(first, second if first_backsight is None else first_backsight)
    second_zero, _ = inverse(second, first if second_backsight is None else second_backsight)
    return intersection(
        first,
        second,
        first_bearing_rad=wrap(first_zero + first_angle_rad),
        second_bearing_rad=wrap(second_zero + second_angle_rad),
        sigma_rad=sigma_rad,
    )


def arc_section(
    first: Pair,
    first_distance_m: Metres,
    second: Pair,
    second_distance_m: Metres,
    side: str,
    *,
    sigma_m: Metres | None = None,
) -> Fix:
    """The point at given distances from two controls.

    Parameters
    ----------
    first, second : (float, float)
        East and north of the controls, in metres.
    first_distance_m, second_distance_m : float
        The horizontal distance from each, in metres on the scale of the coordinates.
    side : {"left", "right"}
        Where the point lies, looking from ``first`` to ``second``.
    sigma_m : float, optional
        The standard deviation of each distance, in metres.

    Returns
    -------
    Fix
        The ``point``, with its ``ellipse`` if ``sigma_m`` is given. Nearly in line with the
        controls, it has the warning ``weak-figure``.

    Raises
    ------
    InputError
        If the side is unknown, a distance is not positive, the controls coincide, or the circles
        do not meet or only touch.

    Examples
    --------
    >>> from astroorient.survey import arc_section
    >>> fix = arc_section((0, 0), 30, (50, 0), 40, "left")
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    18.000 24.000
    """
    if side not in ("left", "right"):
        raise InputError(f'the side "{side}" is unknown. Write "left" or "right".')
    require_positive(distance=first_distance_m, second_distance=second_distance_m)
    line = span(first, second)
    base = abs(line)
    if (gap := base - first_distance_m - second_distance_m) > 0:
        raise InputError(
            f"the circles do not meet: the two distances together are {length_text(gap)} "
            "shorter than the line between the controls. Check the distances and the controls."
        )
    if (gap := abs(first_distance_m - second_distance_m) - base) > 0:
        raise InputError(
            f"the circles do not meet: one lies inside the other, {length_text(gap)} clear of it. "
            "Check the distances and the controls."
        )
    along = (first_distance_m**2 - second_distance_m**2 + base**2) / (2 * base)
    across = (1 if side == "right" else -1) * math.sqrt(max(first_distance_m**2 - along**2, 0))
    measurements = [
        Measurement("distance", first_distance_m, sigma_m, (first,)),
        Measurement("distance", second_distance_m, sigma_m, (second,)),
    ]
    point = to_complex(first) + line / base * complex(along, across)
    return fix(point, measurements, _GRAZING_CIRCLES)


def meeting_of_rays(
    first: Pair, first_bearing: Radians, second: Pair, second_bearing: Radians
) -> complex:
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
