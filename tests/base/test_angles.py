import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from astroorient.base.angles import (
    ARCSEC,
    DEGREE,
    GON,
    mean_direction,
    median_direction,
    signed,
    wrap,
)
from astroorient.base.units import AngleUnit, Axes, Axis, Units, format_angle, format_position


@given(st.floats(-100, 100))
def test_wrapping_keeps_the_direction(angle):
    assert 0 <= wrap(angle) < math.tau
    assert -math.pi <= signed(angle) < math.pi
    for same in (wrap(angle), signed(angle)):
        assert (math.sin(same), math.cos(same)) == pytest.approx((math.sin(angle), math.cos(angle)))


def test_the_mean_is_taken_on_the_circle():
    assert signed(mean_direction([math.tau - ARCSEC, ARCSEC])) == pytest.approx(0, abs=1e-15)


def test_a_half_turn_does_not_move_the_median():
    readings = [math.pi, math.tau - ARCSEC, 0.0, ARCSEC, 2 * ARCSEC]
    assert abs(signed(median_direction(readings))) <= 1.01 * ARCSEC


@pytest.mark.parametrize(
    ("degrees", "unit", "text"),
    [
        (12.5824167, "dms", "12 34 56.7"),
        (12.5824167, "dmmss", "12.34567"),
        (-0.5, "dms", "-0 30 00.0"),
        (29.9999999, "dms", "30 00 00.0"),
        (-1e-9, "deg", "0.00000"),
        (90, "gon", "100.00000"),
        (90, "mil", "1600.0000"),
    ],
)
def test_angles_are_written_in_each_notation(degrees, unit, text):
    assert format_angle(degrees * DEGREE, AngleUnit(unit)) == text


def test_a_direction_never_rounds_up_to_a_full_turn():
    assert Units(AngleUnit.GON).direction(399.999999 * GON) == "0.00000"


def test_a_south_oriented_grid_turns_signs_and_bearings():
    units = Units(AngleUnit.DEG, axes=Axes(Axis("y", "west"), Axis("x", "south"), True))
    assert units.position(-10, -20) == ("10.000", "20.000")
    assert units.bearing(70 * DEGREE) == "250.00000"


def test_positions_get_hemisphere_letters():
    assert format_position(-0.5 * DEGREE, -100 * DEGREE) == "0 30 00.00 S, 100 00 00.00 W"
