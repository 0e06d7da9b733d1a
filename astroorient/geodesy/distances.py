"""Reduces a measured distance to the horizontal and to the ellipsoid. Metres and radians."""

import math
from typing import Any

import numpy as np

from astroorient.base.angles import Metres, Radians

EARTH_RADIUS = 6_371_000.0
USUAL_REFRACTION = 0.13
_ECCENTRICITY_SQUARED = 0.0067  # near enough for every ellipsoid


def horizontal_distance(
    slope: Metres, zenith: Radians, refraction: float = USUAL_REFRACTION, lift: Metres = 0.0
) -> Metres:
    """The level distance at the mean height of the two marks, the same from either end.

    Refraction adds k γ / 2 to the observed zenith angle, and the vertical at the middle of the
    line leans γ / 2 from the station's, with γ the angle at the Earth's centre. ``lift`` is the
    mean of the instrument and target heights. Good to 0.1 ppm on a sight of 5 km in mountains.
    """
    central = slope * math.sin(zenith) / EARTH_RADIUS
    level = slope * math.sin(zenith + (refraction - 1) * central / 2)
    return level * float(height_scale(lift))


def height_scale(height: Any, radius: Any = EARTH_RADIUS) -> Any:
    """The length on the ellipsoid of a level metre at this height above it: R / (R + h)."""
    return radius / (radius + height)


def section_radius(mean_radius: Metres, latitude: Radians, azimuth: Any) -> Any:
    """The ellipsoid's radius of curvature along a line, from Gauss's mean one: Euler's formula.

    The mean one would be out by up to 1 ppm of distance at a height of 2,000 m.
    """
    return mean_radius * (
        1 - _ECCENTRICITY_SQUARED / 2 * np.cos(latitude) ** 2 * np.cos(2 * azimuth)
    )
