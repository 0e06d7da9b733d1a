"""A station from measurements made on it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_angles, require_positive
from astroorient.survey.intersections import PARALLEL_RAYS, meeting_of_rays
from astroorient.survey.plane import Pair, cross, span, to_complex
from astroorient.survey.point_fix import (
    HOPELESS,
    ORIENTATION_CURES,
    WEAK,
    Fix,
    Flaw,
    Measurement,
    fix,
    no_solution,
)
from astroorient.survey.transformation import similarity

DANGER_CIRCLE = Flaw(
    "the station is on or near the danger circle through the controls",
    "Move the station, or use a control in another direction.",
)
BUNCHED_CONTROLS = Flaw(
    "the controls lie close together for their distance",
    "Use a control in another direction.",
)


def resection(
    left: Pair,
    middle: Pair,
    right: Pair,
    *,
    left_angle_rad: Radians,
    right_angle_rad: Radians,
    sigma_rad: Radians | None = None,
) -> Fix:
    """The station from two angles between three controls (Snellius and Pothenot).

    Parameters
    ----------
    left, middle, right : (float, float)
        East and north of the controls in metres, from left to right as the station sees them.
    left_angle_rad, right_angle_rad : float
        Clockwise from ``left`` to ``middle``, and from ``middle`` to ``right``, in radians.
    sigma_rad : float, optional
        The standard deviation of each angle, in radians. The two are taken as independent.

    Returns
    -------
    Fix
        The station as ``point``, with its ``ellipse`` if ``sigma_rad`` is given. Near the
        danger circle, which runs through the controls, it has the warning ``weak-figure``.

    Raises
    ------
    InputError
        If two controls coincide, no point sees them under these angles, or the station is on
        the danger circle or too far from the controls to be fixed.

    Examples
    --------
    The controls lie due west, north and east of the station:

    >>> from astroorient.survey import DEGREE, resection
    >>> controls = (400, 500), (500, 600), (600, 500)
    >>> fix = resection(*controls, left_angle_rad=90 * DEGREE, right_angle_rad=90 * DEGREE)
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    500.000 500.000
    """
    require_angles(angle=left_angle_rad, second_angle=right_angle_rad)
    span(left, right)
    to_left, to_right = span(middle, left), span(middle, right)
    # Inversion about the middle control turns both circles of position into straight lines.
    first, second = (
        to_left * cmath.rect(1, left_angle_rad),
        to_right * cmath.rect(1, -right_angle_rad),
    )
    cut = abs(cross(first, second) / (first * second))  # the sine of the angle between the circles
    if cut < 1 / HOPELESS:
        widest = max(
            abs(math.sin(angle))
            for angle in (left_angle_rad, right_angle_rad, left_angle_rad + right_angle_rad)
        )
        raise no_solution(DANGER_CIRCLE, ORIENTATION_CURES if widest > 2 / WEAK else None)
    divisor = (first * math.sin(right_angle_rad) + second * math.sin(left_angle_rad)).conjugate()
    offset = cross(second, first) / divisor if divisor else 0j
    # An angle and the same plus a half turn have one circle of position, so check which this is.
    if not offset or any(
        ((1 - side / offset) * cmath.rect(1, angle)).real <= 0
        for side, angle in ((to_left, left_angle_rad), (to_right, -right_angle_rad))
    ):
        raise InputError(
            "no point sees the controls under these angles. List the controls from left to right "
            "as seen from the station, and check that the angles run clockwise."
        )
    measurements = [
        Measurement("angle", left_angle_rad, sigma_rad, (left, middle)),
        Measurement("angle", right_angle_rad, sigma_rad, (middle, right)),
    ]
    flaw = DANGER_CIRCLE if cut < 0.5 else BUNCHED_CONTROLS
    return fix(to_complex(middle) + offset, measurements, flaw)


@dataclass(frozen=True, slots=True)
class ResectedSides:
    """The distances from a station to its three controls.

    Attributes
    ----------
    left_m, middle_m, right_m : float
        In metres.
    fix : Fix
        The station, in a frame with the middle control at the origin and the left one due north.
    """

    left_m: Metres
    middle_m: Metres
    right_m: Metres
    fix: Fix


def resection_from_sides(
    left_side_m: Metres,
    right_side_m: Metres,
    *,
    corner_rad: Radians,
    left_angle_rad: Radians,
    right_angle_rad: Radians,
    sigma_rad: Radians | None = None,
) -> ResectedSides:
    """Resection without coordinates, from the sides that join the middle control to the others.

    Parameters
    ----------
    left_side_m, right_side_m : float
        From the middle control to the left and to the right one, in metres.
    corner_rad : float
        The angle between those sides on the station's side, in radians: at the middle control,
        clockwise from the right control to the left one.
    left_angle_rad, right_angle_rad : float
        At the station, clockwise from left to middle and from middle to right, in radians.
    sigma_rad : float, optional
        The standard deviation of each angle at the station, in radians.

    Returns
    -------
    ResectedSides
        The distances ``left_m``, ``middle_m`` and ``right_m``. Ellipse and warnings are in ``fix``.

    Raises
    ------
    InputError
        If a side is not positive, or `resection` refuses the figure.

    Examples
    --------
    The station is the foot of the altitude in a triangle with the sides 30, 40 and 50:

    >>> from astroorient.survey import DEGREE, resection_from_sides
    >>> square = 90 * DEGREE
    >>> found = resection_from_sides(
    ...     30, 40, corner_rad=square, left_angle_rad=square, right_angle_rad=square
    ... )
    >>> print(f"{found.left_m:.3f} {found.middle_m:.3f} {found.right_m:.3f}")
    18.000 24.000 32.000
    """
    require_positive(side=left_side_m, second_side=right_side_m)
    require_angles(corner=corner_rad)
    left, middle = (0.0, left_side_m), (0.0, 0.0)
    right = (-right_side_m * math.sin(corner_rad), right_side_m * math.cos(corner_rad))
    station = resection(
        left,
        middle,
        right,
        left_angle_rad=left_angle_rad,
        right_angle_rad=right_angle_rad,
        sigma_rad=sigma_rad,
    )
    to_left, to_middle, to_right = (math.dist(station.point, end) for end in (left, middle, right))
    return ResectedSides(to_left, to_middle, to_right, station)


def oriented_resection(
    controls: Sequence[Pair],
    *,
    directions_rad: Sequence[Radians],
    orientation_rad: Radians = 0.0,
    sigma_direction_rad: Radians | None = None,
    sigma_orientation_rad: Radians | None = None,
) -> Fix:
    """The station from readings to two or more controls, on an oriented circle.

    This figure has no danger circle. More than two rays are fitted by least squares.

    Parameters
    ----------
    controls : sequence of (float, float)
        East and north, in metres.
    directions_rad : sequence of float
        The circle reading to each control, in radians.
    orientation_rad : float, default 0
        The bearing of the circle's zero, in radians.
    sigma_direction_rad : float, optional
        The standard deviation of each reading, in radians.
    sigma_orientation_rad : float, optional
        That of the orientation, whose error all rays share. Without it the orientation counts as
        faultless. It needs ``sigma_direction_rad``.

    Returns
    -------
    Fix
        The station as ``point``, with its ``ellipse`` if the readings have a sigma.

    Raises
    ------
    InputError
        If there are fewer than two controls or not one reading for each, if the rays are parallel
        or do not meet, or if only the orientation has a sigma.

    Examples
    --------
    The circle's zero points east, where the first control lies. The second lies due south:

    >>> from astroorient.survey import DEGREE, oriented_resection
    >>> fix = oriented_resection(
    ...     [(600, 500), (500, 300)], directions_rad=[0, 90 * DEGREE], orientation_rad=90 * DEGREE
    ... )
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f}")
    500.000 500.000
    """
    _require_one_each(controls, directions=directions_rad)
    require_angles(orientation=orientation_rad)
    for direction in directions_rad:
        require_angles(direction=direction)
    rays = [
        (control, direction + orientation_rad + math.pi)
        for control, direction in zip(controls, directions_rad, strict=True)
    ]
    first, second = max(
        combinations(rays, 2), key=lambda pair: abs(math.sin(pair[0][1] - pair[1][1]))
    )
    measurements = [
        Measurement("bearing", direction + orientation_rad, sigma_direction_rad, (control,))
        if sigma_orientation_rad is None
        else Measurement("direction", direction, sigma_direction_rad, (control,))
        for control, direction in zip(controls, directions_rad, strict=True)
    ]
    if sigma_orientation_rad is not None:
        measurements.append(Measurement("orientation", orientation_rad, sigma_orientation_rad))
    return fix(meeting_of_rays(*first, *second), measurements, PARALLEL_RAYS)


def free_station(
    controls: Sequence[Pair],
    *,
    directions_rad: Sequence[Radians],
    distances_m: Sequence[Metres],
    sigma_direction_rad: Radians | None = None,
    sigma_distance_m: Metres | None = None,
) -> Fix:
    """The station and its orientation from readings and distances to two or more controls.

    They are fitted by least squares, with the scale held at 1.

    Parameters
    ----------
    controls : sequence of (float, float)
        East and north, in metres.
    directions_rad : sequence of float
        The circle reading to each control, in radians.
    distances_m : sequence of float
        The horizontal distance to each, in metres on the scale of the coordinates.
    sigma_direction_rad, sigma_distance_m : float, optional
        The standard deviations of a reading in radians and of a distance in metres. Without
        them, the measurements are weighted as 5″ and 3 mm.

    Returns
    -------
    Fix
        The station as ``point``, its ``orientation_rad`` and the residuals, with the ``ellipse``
        if the sigmas are given. Measurements that miss a control give the warning ``misfit``.

    Raises
    ------
    InputError
        If there are fewer than two controls or not one reading and one positive distance for
        each, if only one sigma is given, or if the measurements fix no point.

    Examples
    --------
    The circle's zero points east, where the first control lies. The second lies due south:

    >>> from astroorient.survey import DEGREE, free_station
    >>> fix = free_station(
    ...     [(530, 500), (500, 460)], directions_rad=[0, 90 * DEGREE], distances_m=[30, 40]
    ... )
    >>> print(f"{fix.point.east_m:.3f} {fix.point.north_m:.3f} {fix.orientation_rad / DEGREE:.1f}")
    500.000 500.000 90.0
    """
    _require_one_each(controls, directions=directions_rad, distances=distances_m)
    for direction, distance in zip(directions_rad, distances_m, strict=True):
        require_angles(direction=direction)
        require_positive(distance=distance)
    local = [
        (distance * math.sin(direction), distance * math.cos(direction))
        for direction, distance in zip(directions_rad, distances_m, strict=True)
    ]
    measurements = [
        Measurement("direction", direction, sigma_direction_rad, (control,))
        for control, direction in zip(controls, directions_rad, strict=True)
    ] + [
        Measurement("distance", distance, sigma_distance_m, (control,))
        for control, distance in zip(controls, distances_m, strict=True)
    ]
    start = to_complex(similarity(local, controls).apply((0.0, 0.0)))
    return fix(start, measurements, BUNCHED_CONTROLS)


def _require_one_each(controls: Sequence[Pair], **readings: Sequence[float]) -> None:
    if len(controls) < 2:
        raise InputError("this figure needs at least two controls.")
    for name, values in readings.items():
        if len(values) != len(controls):
            raise InputError(
                f"there are {len(controls)} controls and {len(values)} {name}. Give one for each."
            )
