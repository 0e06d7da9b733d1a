import math

import pytest
from hypothesis import given, strategies
from pytest import approx

from astroorient import InputError, survey
from tests.survey.figures import bearings, places, sights, step

either_way = strategies.floats(-500, 500)


def test_offsets_of_theissen():
    found = survey.offsets((57684.75, 17820.45), (57692.82, 17813.66), (57688.55, 17814.37))
    assert found == approx((6.822, 2.206), abs=5e-4)


def test_point_from_offsets_of_theissen():
    line = (2535135.67, 5633689.32), (2535184.46, 5633784.66)
    point = survey.point_from_offsets(*line, 80.45, -68.90, taped_m=107.00)
    assert point == approx((2535110.962, 5633792.420), abs=5e-4)


@given(places, bearings, sights, either_way, either_way)
def test_offsets_in_all_quadrants(start, heading, length, along, right):
    end = step(start, heading, length)
    point = step(step(start, heading, along), heading + math.pi / 2, right)
    assert survey.offsets(start, end, point) == approx((along, right), abs=1e-6)
    assert math.dist(survey.point_from_offsets(start, end, along, right), point) < 1e-6


@given(places, bearings, bearings, bearings, sights)
def test_a_stake_lands_on_its_target(station, zero, back_reading, heading, distance):
    target, backsight = step(station, heading, distance), step(station, zero + back_reading, 400)
    for stake in (
        survey.setting_out(station, target, orientation_rad=zero),
        survey.setting_out(
            station, target, backsight=backsight, backsight_reading_rad=back_reading
        ),
    ):
        assert math.dist(step(station, zero + stake.reading_rad, stake.distance_m), target) < 1e-6


@pytest.mark.parametrize("options", [{}, {"backsight": (5, 5), "orientation_rad": 0.0}])
def test_setting_out_needs_exactly_one_orientation(options):
    with pytest.raises(InputError, match="either"):
        survey.setting_out((0, 0), (1, 1), **options)
