"""A station from measurements made on it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError
from astroorient.survey.checks import require_finite, require_positive
from astroorient.survey.figure import (
    HOPELESS,
    ORIENTATION_CURES,
    WEAK,
    Fix,
    Flaw,
    Measurement,
    fix,
    no_solution,
)
from astroorient.survey.intersections import PARALLEL_RAYS, meeting_of_rays
from astroorient.survey.plane import Pair, cross, span, to_complex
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
    left_angle: Radians,
    right_angle: Radians,
    *,
    sigma: Radians | None = None,
) -> Fix:
    """The station from two angles between three controls (Snellius and Pothenot).

    The angles run clockwise from ``left`` to ``middle`` and from ``middle`` to ``right``.
    ``sigma`` is that of each, and they are taken as independent.
    """
    require_finite(angle=left_angle, second_angle=right_angle)
    span(left, right)
    to_left, to_right = span(middle, left), span(middle, right)
    # Inversion about the middle control turns both circles of position into straight lines.
    first, second = to_left * cmath.rect(1, left_angle), to_right * cmath.rect(1, -right_angle)
    cut = abs(cross(first, second) / (first * second))  # the sine of the angle between the circles
    if cut < 1 / HOPELESS:
        widest = max(
            abs(math.sin(angle)) for angle in (left_angle, right_angle, left_angle + right_angle)
        )
        raise no_solution(DANGER_CIRCLE, ORIENTATION_CURES if widest > 2 / WEAK else None)
    divisor = (first * math.sin(right_angle) + second * math.sin(left_angle)).conjugate()
    offset = cross(second, first) / divisor if divisor else 0j
    # The circles hold the angles only to a half turn.
    if not offset or any(
        ((1 - side / offset) * cmath.rect(1, angle)).real <= 0
        for side, angle in ((to_left, left_angle), (to_right, -right_angle))
    ):
        raise InputError(
            "no point sees the controls under these angles. List the controls from left to right "
            "as seen from the station, and check that the angles run clockwise."
        )
    measurements = [
        Measurement("angle", left_angle, sigma, (left, middle)),
        Measurement("angle", right_angle, sigma, (middle, right)),
    ]
    flaw = DANGER_CIRCLE if cut < 0.5 else BUNCHED_CONTROLS
    return fix(to_complex(middle) + offset, measurements, flaw)


@dataclass(frozen=True, slots=True)
class ResectedSides:
    """The distances from a station to its three controls.

    ``fix`` is the station in a frame with the middle control at the origin and the left one
    due north of it.
    """

    left: Metres
    middle: Metres
    right: Metres
    fix: Fix


def resection_from_sides(
    left_side: Metres,
    right_side: Metres,
    corner: Radians,
    left_angle: Radians,
    right_angle: Radians,
    *,
    sigma: Radians | None = None,
) -> ResectedSides:
    """Resection without coordinates, from the sides that join the middle control to the others.

    ``corner`` is the angle between the sides at the middle control, on the station's side:
    clockwise from the right control to the left one. The other angles are as in `resection`.
    """
    require_positive(side=left_side, second_side=right_side)
    require_finite(corner=corner)
    left, middle = (0.0, left_side), (0.0, 0.0)
    right = (-right_side * math.sin(corner), right_side * math.cos(corner))
    station = resection(left, middle, right, left_angle, right_angle, sigma=sigma)
    to_left, to_middle, to_right = (math.dist(station.point, end) for end in (left, middle, right))
    return ResectedSides(to_left, to_middle, to_right, station)


def oriented_resection(
    controls: Sequence[Pair],
    directions: Sequence[Radians],
    orientation: Radians = 0.0,
    *,
    sigma_direction: Radians | None = None,
    sigma_orientation: Radians | None = None,
) -> Fix:
    """The station from circle readings to two or more controls, on an oriented circle.

    ``orientation`` is the bearing of the circle's zero. Its error is common to all the rays;
    without ``sigma_orientation`` it counts as faultless. There is no danger circle.
    """
    _require_one_each(controls, directions=directions)
    require_finite(orientation=orientation)
    rays = [
        (control, direction + orientation + math.pi)
        for control, direction in zip(controls, directions, strict=True)
    ]
    first, second = max(
        combinations(rays, 2), key=lambda pair: abs(math.sin(pair[0][1] - pair[1][1]))
    )
    measurements = [
        Measurement("bearing", direction + orientation, sigma_direction, (control,))
        if sigma_orientation is None
        else Measurement("direction", direction, sigma_direction, (control,))
        for control, direction in zip(controls, directions, strict=True)
    ]
    if sigma_orientation is not None:
        measurements.append(Measurement("orientation", orientation, sigma_orientation))
    return fix(meeting_of_rays(*first, *second), measurements, PARALLEL_RAYS)


def free_station(
    controls: Sequence[Pair],
    directions: Sequence[Radians],
    distances: Sequence[Metres],
    *,
    sigma_direction: Radians | None = None,
    sigma_distance: Metres | None = None,
) -> Fix:
    """The station and its orientation from readings and distances to two or more controls.

    The residuals are those of the directions, then those of the distances.
    """
    _require_one_each(controls, directions=directions, distances=distances)
    for direction, distance in zip(directions, distances, strict=True):
        require_finite(direction=direction)
        require_positive(distance=distance)
    local = [
        (distance * math.sin(direction), distance * math.cos(direction))
        for direction, distance in zip(directions, distances, strict=True)
    ]
    measurements = [
        Measurement("direction", direction, sigma_direction, (control,))
        for control, direction in zip(controls, directions, strict=True)
    ] + [
        Measurement("distance", distance, sigma_distance, (control,))
        for control, distance in zip(controls, distances, strict=True)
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
