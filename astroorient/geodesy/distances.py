"""Reduces a measured distance to the horizontal and to the ellipsoid. Metres and radians."""

import math

from astroorient.angles import FloatOrArray, Metres, Radians

EARTH_RADIUS = 6_371_000.0


def horizontal_distance(
    slope: Metres, zenith: Radians, refraction: float = 0.13, lift: Metres = 0.0
) -> Metres:
    """The level distance at the mean height of the two marks, the same from either end.

    Refraction adds k γ / 2 to the observed zenith angle, and the vertical at the middle of the
    line leans γ / 2 from the station's, with γ the angle at the Earth's centre. ``lift`` is the
    mean of the instrument and target heights.
    """
    central = slope * math.sin(zenith) / EARTH_RADIUS
    level = slope * math.sin(zenith + (refraction - 1) * central / 2)
    return level * height_scale(lift)


def height_scale(height: FloatOrArray, radius: Metres = EARTH_RADIUS) -> FloatOrArray:
    """The length on the ellipsoid of a level metre at this height above it: R / (R + h)."""
    return radius / (radius + height)
