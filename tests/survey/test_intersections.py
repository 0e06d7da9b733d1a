import math

import pytest
from hypothesis import given, strategies
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import ARCSEC, GON
from tests.notices import codes
from tests.survey.figures import angle, bearing, bearings, places, sights, step

cuts = strategies.floats(0.1, math.pi - 0.1) | strategies.floats(-math.pi + 0.1, -0.1)


def test_polar_point_of_sartorius():
    point = survey.polar((2515.70, 1433.25), bearing_rad=235.6840 * GON, distance_m=98.97).point
    assert point == approx((2463.085, 1349.425), abs=5e-4)


def test_inverse_of_sartorius():
    line = survey.inverse((450.66, 619.17), (307.16, 807.08))
    assert line.bearing_rad / GON == approx(358.4804, abs=5e-5)
    assert line.distance_m == approx(236.437, abs=5e-4)


def test_intersection_of_sartorius():
    fix = survey.intersection_by_angles(
        (4327.86, 5426.48),
        (4786.27, 5514.33),
        first_angle_rad=353.1253 * GON,
        second_angle_rad=75.1728 * GON,
    )
    assert fix.point == approx((4603.836, 5793.191), abs=5e-4)
    assert (fix.ellipse, fix.warnings) == (None, ())


def test_intersection_of_sartorius_without_sight_between_the_stations():
    fix = survey.intersection_by_angles(
        (3214.12, 1557.10),
        (3288.20, 1542.74),
        first_angle_rad=124.2642 * GON,
        second_angle_rad=303.7950 * GON,
        first_backsight=(3003.36, 1614.22),
        second_backsight=(3504.78, 1700.12),
    )
    assert fix.point == approx((3249.234, 1603.695), abs=5e-4)


def test_arc_section_of_sartorius():
    first, second = (38164.522, -23364.073), (38263.445, -23472.939)
    point = survey.arc_section(first, 79.290, second, 78.310, "left").point
    assert point == approx((38235.270, -23399.873), abs=5e-4)


@given(places, bearings, sights)
def test_polar_and_inverse_in_all_quadrants(station, heading, distance):
    target = step(station, heading, distance)
    assert survey.polar(station, bearing_rad=heading, distance_m=distance).point == approx(
        target, abs=1e-6
    )
    line = survey.inverse(station, target)
    assert 0 <= line.bearing_rad < math.tau
    assert step(station, *line) == approx(target, abs=1e-6)


@given(places, bearings, cuts, sights, sights)
def test_intersections_recover_a_random_point(point, heading, cut, near, far):
    first, second = step(point, heading, near), step(point, heading + cut, far)
    fixes = [
        survey.intersection(
            first,
            second,
            first_bearing_rad=bearing(first, point),
            second_bearing_rad=bearing(second, point),
        ),
        survey.intersection_by_angles(
            first,
            second,
            first_angle_rad=angle(first, second, point),
            second_angle_rad=angle(second, first, point),
        ),
        survey.arc_section(first, near, second, far, "right" if cut > 0 else "left"),
    ]
    assert max(math.dist(fix.point, point) for fix in fixes) < 1e-4


def test_ellipse_of_a_polar_point_lies_along_and_across_the_ray():
    fix = survey.polar(
        (0, 0),
        bearing_rad=50 * GON,
        distance_m=1000,
        sigma_bearing_rad=1e-5,
        sigma_distance_m=0.003,
    )
    assert (fix.ellipse.major_m, fix.ellipse.minor_m) == approx((0.010, 0.003))
    assert fix.ellipse.bearing_rad == approx(150 * GON)
    assert fix.ellipse.sigma_east_m == approx(math.hypot(0.010, 0.003) / math.sqrt(2))


@given(bearings, cuts, sights, sights)
def test_point_errors_follow_the_textbook_formulas(heading, cut, near, far):
    first, second = step((0, 0), heading, -near), step((0, 0), heading + cut, -far)
    rays = survey.intersection(
        first, second, first_bearing_rad=heading, second_bearing_rad=heading + cut, sigma_rad=ARCSEC
    ).ellipse
    expected = ARCSEC * math.hypot(near, far) / abs(math.sin(cut))
    assert math.hypot(rays.major_m, rays.minor_m) == approx(expected)
    arcs = survey.arc_section(first, near, second, far, "left", sigma_m=0.01).ellipse
    assert math.hypot(arcs.major_m, arcs.minor_m) == approx(
        0.01 * math.sqrt(2) / abs(math.sin(cut))
    )


def test_a_narrow_cut_is_weak_and_an_orientation_is_no_cure():
    fix = survey.intersection((0, 0), (100, 0), first_bearing_rad=0.05, second_bearing_rad=-0.05)
    assert codes(fix) == ["weak-figure"]
    assert "parallel" in fix.warnings[0].message
    assert "orientation" not in fix.warnings[0].message


def test_grazing_circles_are_weak_and_an_orientation_is_a_cure():
    (notice,) = survey.arc_section((0, 0), 50.1, (100, 0), 50.1, "left").warnings
    assert "graze" in notice.message
    assert "orientation" in notice.message


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: survey.intersection(
                (0, 0), (100, 0), first_bearing_rad=1, second_bearing_rad=1
            ),
            "parallel",
        ),
        (
            lambda: survey.intersection(
                (0, 0), (100, 0), first_bearing_rad=100 * GON, second_bearing_rad=300 * GON
            ),
            "parallel",
        ),
        (
            lambda: survey.intersection(
                (0, 0), (100, 0), first_bearing_rad=-0.5, second_bearing_rad=0.5
            ),
            "behind",
        ),
        (
            lambda: survey.intersection((5, 5), (5, 5), first_bearing_rad=1, second_bearing_rad=2),
            "coincide",
        ),
        (
            lambda: survey.intersection(
                (0, 0), (100, 0), first_bearing_rad=math.nan, second_bearing_rad=2
            ),
            "finite",
        ),
        (lambda: survey.inverse((1, 2), (1, 2)), "coincide"),
        (lambda: survey.inverse((1, math.inf), (1, 2)), "northing is inf"),
        (lambda: survey.polar((0, 0), bearing_rad=1, distance_m=-5), "distance is negative"),
        (
            lambda: survey.polar((0, 0), bearing_rad=1, distance_m=5, sigma_distance_m=0.01),
            "a sigma for each",
        ),
        (lambda: survey.arc_section((0, 0), 40, (100, 0), 50, "left"), "10.000 m shorter"),
        (lambda: survey.arc_section((0, 0), 200, (100, 0), 50, "left"), "inside the other"),
        (lambda: survey.arc_section((0, 0), 50, (100, 0), 50, "left"), "graze"),
        (lambda: survey.arc_section((0, 0), 80, (100, 0), 80, "north"), '"north"'),
    ],
)
def test_degenerate_figures_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
