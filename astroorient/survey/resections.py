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

    The angles run clockwise from ``left`` to ``middle`` and from ``middle`` to ``right``.
    ``sigma_rad`` is that of each, and they are taken as independent.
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
    # The circles hold the angles only to a half turn.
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

    ``fix`` is the station in a frame with the middle control at the origin and the left one
    due north of it.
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

    ``corner_rad`` is the angle between the sides at the middle control, on the station's side:
    clockwise from the right control to the left one. The other angles are as in `resection`.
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
    """The station from circle readings to two or more controls, on an oriented circle.

    ``orientation_rad`` is the bearing of the circle's zero. Its error is common to all the rays;
    without ``sigma_orientation_rad`` it counts as faultless. There is no danger circle.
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
    """The station and its orientation from readings and distances to two or more controls."""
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
