import math

import numpy as np
import pytest
from pyproj import Geod

from astroorient.geodesy.distances import (
    EARTH_RADIUS,
    height_scale,
    horizontal_distance,
    section_radius,
)


@pytest.mark.parametrize(("arc", "low", "high"), [(100, 0, 0), (800, 400, 900), (5000, 2000, 3000)])
def test_a_chord_over_a_sphere_gives_its_arc_from_either_end(arc, low, high):
    central = arc / EARTH_RADIUS
    for near, far in ((low, high), (high, low)):
        level = (EARTH_RADIUS + far) * math.sin(central)
        up = (EARTH_RADIUS + far) * math.cos(central) - EARTH_RADIUS - near
        distance = horizontal_distance(math.hypot(level, up), math.atan2(level, up), refraction=0)
        assert distance * height_scale((low + high) / 2) == pytest.approx(arc, rel=1e-7)


def test_refraction_makes_a_sight_look_higher():
    seen = 1.2 - 0.13 * 2000 * math.sin(1.2) / (2 * EARTH_RADIUS)
    straight = horizontal_distance(2000, 1.2, refraction=0)
    assert horizontal_distance(2000, seen, refraction=0.13) == pytest.approx(straight, abs=1e-5)


def test_section_radius_is_the_meridians_to_the_north_and_the_normals_to_the_east():
    earth, latitude = Geod(ellps="GRS80"), math.radians(30)
    w = math.sqrt(1 - earth.es * math.sin(latitude) ** 2)
    meridian, normal = earth.a * (1 - earth.es) / w**3, earth.a / w
    radii = section_radius(math.sqrt(meridian * normal), latitude, np.radians([0, 90]))
    assert radii == pytest.approx([meridian, normal], rel=3e-5)
