"""Bearings as surveyors write and say them."""

import math

from astroorient.base.angles import Radians, wrap
from astroorient.base.errors import InputError
from astroorient.base.notation import is_quadrant_bearing, parse_angle
from astroorient.base.units import AngleUnit, Axes

_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"


def parse_bearing(text: str, unit: AngleUnit, axes: Axes) -> Radians:
    """A bearing from grid north. A quadrant bearing names its own north on every grid."""
    angle = parse_angle(text, unit)
    if abs(angle) > math.tau + 1e-9:
        raise InputError(f'"{text}" is more than a full circle in {unit}. Check the unit.')
    return wrap(angle if is_quadrant_bearing(text) else angle + axes.bearing_origin)


def compass_point(bearing: Radians) -> str:
    return _COMPASS[round(bearing / math.tau * 8) % 8]
