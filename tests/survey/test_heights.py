import math

import pytest
from hypothesis import given, strategies
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import GON
from tests.notices import codes
from tests.survey.figures import sights

RADIUS = 6_371_000


def sighted(distance, rise, refraction):
    """Slope distance and both zenith angles of a line on a sphere, by the cosine rule."""
    near, far, centre = RADIUS - rise / 2, RADIUS + rise / 2, distance / RADIUS
    slope = math.sqrt(rise**2 + 4 * near * far * math.sin(centre / 2) ** 2)
    zenith = math.atan2(far * math.sin(centre), far * math.cos(centre) - near)
    bend = refraction * centre / 2
    return slope, zenith - bend, math.pi + centre - zenith - bend


def test_trigonometric_levelling_of_sartorius():
    back = survey.one_way_height_difference(
        zenith_rad=95.8819 * GON, distance_m=50.27, target_height_m=1.40, refraction=1
    )
    fore = survey.one_way_height_difference(
        zenith_rad=94.1310 * GON, distance_m=67.13, target_height_m=1.50, refraction=1
    )
    # The thesis prints 137.004, having computed with 95.8849.
    assert 134.152 - back + fore == approx(137.002, abs=5e-4)


def test_curvature_and_refraction_of_theissen():
    assert survey.curvature_and_refraction(1000, 0.13) == approx(0.068, abs=5e-4)
    assert survey.one_way_height_difference(zenith_rad=100 * GON, slope_m=1000) == approx(
        0.068, abs=5e-4
    )


def test_tower_in_line_of_theissen():
    tower = survey.remote_height_in_line(
        72.954, (101.08, 102.90), zeniths_rad=(92.791 * GON, 86.437 * GON), refraction=1
    )
    assert (tower.distances_m[1], tower.height_m) == approx((63.123, 116.555), abs=5e-4)
    assert tower.warnings == ()


def test_tower_across_a_base_of_sartorius():
    zeniths, angles = (77.4430 * GON, 86.0880 * GON), (60.4320 * GON, 45.7480 * GON)
    tower = survey.remote_height_across_base(
        88.15, (186.86, 192.44), zeniths_rad=zeniths, angles_rad=angles, refraction=1
    )
    # The thesis prints 208.41, from a wrong side.
    assert tower.heights_m == approx((208.430, 208.430), abs=5e-4)
    assert tower.warnings == ()
    assert codes(
        survey.remote_height_across_base(
            88.15, (186.86, 193), zeniths_rad=zeniths, angles_rad=angles
        )
    ) == ["misfit"]


@given(sights, strategies.floats(-0.6, 0.6), strategies.floats(-1, 1))
def test_differences_agree_with_a_line_on_a_sphere(distance, gradient, refraction):
    rise = distance * gradient
    slope, zenith, back_zenith = sighted(distance, rise, refraction)
    for length in ({"slope_m": slope}, {"distance_m": distance}):
        one_way = survey.one_way_height_difference(
            zenith_rad=zenith, **length, refraction=refraction
        )
        assert one_way == approx(rise, abs=2e-4)
        both = survey.reciprocal_height_difference(
            zenith_rad=zenith, back_zenith_rad=back_zenith, **length
        )
        assert both.difference_m == approx(rise, abs=2e-4)
        assert both.refraction == approx(refraction, abs=0.01)
        assert both.warnings == ()


def test_reciprocal_sights_allow_for_their_own_heights_and_check_each_other():
    zeniths = sighted(400, 12 - 1.5 + 2.0, 0.13)[1], sighted(400, -12 - 1.6 + 1.3, 0.13)[1]
    angles = {"zenith_rad": zeniths[0], "back_zenith_rad": zeniths[1]}
    heights = {"instrument_heights_m": (1.5, 1.6), "target_heights_m": (2.0, 1.3)}
    both = survey.reciprocal_height_difference(**angles, distance_m=400, **heights)
    assert (both.difference_m, both.refraction) == approx((12, 0.13), abs=1e-4)
    heights["target_heights_m"] = (2.5, 1.3)
    assert codes(survey.reciprocal_height_difference(**angles, distance_m=400, **heights)) == [
        "misfit"
    ]


@given(strategies.floats(50, 1000), strategies.floats(0.3, 0.9), strategies.sampled_from([-1, 1]))
def test_a_random_point_in_line_is_recovered_above_or_below(near, gradient, sign):
    height = sign * near * gradient
    zeniths = sighted(2 * near, height, 0.13)[1], sighted(near, height - 2, 0.13)[1]
    found = survey.remote_height_in_line(near, (0, 2), zeniths_rad=zeniths)
    assert (found.height_m, found.distances_m[1]) == approx((height, near), abs=1e-3)


def test_a_short_base_in_line_is_weak():
    zeniths = math.atan2(105, 50), math.atan2(100, 50)
    assert codes(survey.remote_height_in_line(5, (0, 0), zeniths_rad=zeniths)) == ["weak-figure"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: survey.one_way_height_difference(zenith_rad=1.5), "either"),
        (
            lambda: survey.one_way_height_difference(zenith_rad=1.5, slope_m=5, distance_m=5),
            "either",
        ),
        (lambda: survey.one_way_height_difference(zenith_rad=300 * GON, slope_m=5), "face-2"),
        (lambda: survey.remote_height_in_line(50, (0, 1), zeniths_rad=(1.4, 1.4)), "parallel"),
        (
            lambda: survey.remote_height_in_line(50, (0, 0), zeniths_rad=(1.3, 1.4)),
            "far station first",
        ),
        (
            lambda: survey.remote_height_across_base(
                50, (0, 0), zeniths_rad=(1, 1), angles_rad=(2, 2)
            ),
            "no triangle",
        ),
    ],
)
def test_degenerate_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
