import math

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import ARCSEC, GON
from tests.notices import codes
from tests.survey.figures import angle, bearing, bearings, places, sights, step

gaps = strategies.floats(0.2, 3.0)


def resected(left, middle, right, first, second, **sigma):
    return survey.resection(
        left, middle, right, left_angle_rad=first, right_angle_rad=second, **sigma
    )


def resected_sides(left, right, corner, first, second):
    return survey.resection_from_sides(
        left, right, corner_rad=corner, left_angle_rad=first, right_angle_rad=second
    )


@pytest.mark.parametrize(
    ("controls", "angles", "station"),
    [
        pytest.param(
            [(2213.24, 4627.43), (2324.48, 4446.23), (2547.13, 4514.41)],
            (29.6713, 34.1226),
            (2266.372, 4270.001),
            id="Sartorius",
        ),
        pytest.param(
            [(11700, 65900), (12250, 65800), (12750, 65600)],
            (59.0334, 46.2595),
            (12000, 65300),
            id="Theissen",
        ),
    ],
)
def test_published_resections(controls, angles, station):
    fix = resected(*controls, angles[0] * GON, angles[1] * GON)
    assert fix.point == approx(station, abs=5e-4)
    assert fix.warnings == ()


@pytest.mark.parametrize(
    ("sides", "angles", "distances"),
    [
        ((20, 40), (270, 5.2, 6.5), (180.7786, 168.5650, 202.6364)),
        ((30, 40), (90, 90, 90), (18, 24, 32)),
    ],
)
def test_resections_from_sides_of_praxelius(sides, angles, distances):
    found = resected_sides(*sides, *map(math.radians, angles))
    assert (found.left_m, found.middle_m, found.right_m) == approx(distances, abs=5e-5)


def test_free_station_and_setting_out_of_theissen():
    first, second = (117.20, 139.48), (135.12, 160.54)
    station = survey.arc_section(first, 18.37, second, 33.45, "right").point
    assert station == approx((130.992, 127.346), abs=5e-4)
    stake = survey.setting_out(station, (157.13, 40.17), backsight=second)
    assert stake.reading_rad / GON == approx(173.5783, abs=5e-5)
    assert stake.distance_m == approx(91.010, abs=5e-4)
    readings = [angle(station, second, first), 0.0]
    free = survey.free_station([first, second], directions_rad=readings, distances_m=[18.37, 33.45])
    assert free.point == approx((130.992, 127.346), abs=5e-4)


@given(places, bearings, gaps, gaps, strategies.tuples(sights, sights, sights))
def test_resections_recover_a_random_station(station, heading, first, second, distances):
    headings = heading, heading + first, heading + first + second
    left, middle, right = (step(station, *ray) for ray in zip(headings, distances, strict=True))
    corner = angle(middle, right, left)
    assume(abs(math.sin(first + second + corner)) > 0.1)
    assert (
        math.dist(
            survey.resection(
                left, middle, right, left_angle_rad=first, right_angle_rad=second
            ).point,
            station,
        )
        < 1e-4
    )
    sides = math.dist(left, middle), math.dist(middle, right)
    found = resected_sides(*sides, corner, first, second)
    assert (found.left_m, found.middle_m, found.right_m) == approx(distances, abs=1e-4)


@given(places, bearings, bearings, gaps, strategies.lists(sights, min_size=2, max_size=5))
def test_circle_readings_recover_a_random_station(station, heading, zero, gap, distances):
    readings = [(heading + gap * number) % math.tau for number in range(len(distances))]
    controls = [step(station, zero + a, b) for a, b in zip(readings, distances, strict=True)]
    oriented = survey.oriented_resection(controls, directions_rad=readings, orientation_rad=zero)
    free = survey.free_station(controls, directions_rad=readings, distances_m=distances)
    assert max(math.dist(fix.point, station) for fix in (oriented, free)) < 1e-4
    assert math.remainder(free.orientation_rad - zero, math.tau) == approx(0, abs=1e-7)
    assert "misfit" not in codes(free) + codes(oriented)


def test_a_station_in_line_with_two_controls_is_fixed():
    controls, station = [(0, 100), (0, 200), (150, 20)], (0, 0)
    assert resected(*controls, 0.0, bearing(station, controls[2])).point == approx(
        station, abs=1e-9
    )


@pytest.mark.parametrize(("degrees", "share"), [(45, 0.58), (20, 0.10)])
def test_errors_before_a_row_of_controls_follow_gerstbach(degrees, share):
    alpha, distance = math.radians(degrees), 1000.0
    controls = [(side * distance * math.tan(alpha), distance) for side in (-1, 0, 1)]
    angles = resected(*controls, alpha, alpha, sigma_rad=ARCSEC).ellipse
    rays = survey.oriented_resection(
        controls, directions_rad=[-alpha, 0, alpha], sigma_direction_rad=ARCSEC
    ).ellipse
    assert angles.sigma_east_m == approx(ARCSEC * distance / math.sqrt(2) / math.sin(alpha) ** 2)
    assert rays.sigma_east_m == approx(ARCSEC * distance / math.sqrt(1 + 2 * math.cos(alpha) ** 4))
    assert rays.sigma_east_m / angles.sigma_east_m == approx(share, abs=0.005)


CONTROLS = [(-300, 420), (150, 610), (520, -80)]
TRUE = np.array([bearing((0, 0), control) for control in CONTROLS])
RANGES = np.hypot(*np.transpose(CONTROLS))


@pytest.mark.parametrize(
    "measure",
    [
        lambda noise: resected(*CONTROLS, *(np.diff(TRUE) + noise(1e-5, 2)), sigma_rad=1e-5),
        lambda noise: survey.oriented_resection(
            CONTROLS[:2],
            directions_rad=TRUE[:2] + noise(1e-5, 2),
            orientation_rad=noise(4e-5),
            sigma_direction_rad=1e-5,
            sigma_orientation_rad=4e-5,
        ),
        lambda noise: survey.free_station(
            CONTROLS,
            directions_rad=TRUE + noise(1e-5, 3),
            distances_m=RANGES + noise(0.004, 3),
            sigma_direction_rad=1e-5,
            sigma_distance_m=0.004,
        ),
    ],
    ids=["resection", "oriented", "free station"],
)
def test_ellipses_match_the_scatter_of_simulated_measurements(measure):
    random = np.random.default_rng(1906)
    fixes = [measure(lambda *size: random.normal(0, *size)) for _ in range(400)]
    points, ellipse = np.array([fix.point for fix in fixes]), fixes[0].ellipse
    for heading in (0, 1, ellipse.bearing_rad, ellipse.bearing_rad + math.pi / 2):
        scatter = np.sqrt(np.mean((points @ step((0, 0), heading, 1)) ** 2))
        assert scatter == approx(ellipse.sigma_along_m(bearing_rad=heading), rel=0.12)


def on_a_circle(radius, heading, decimals=12):
    controls = [step((0, 0), each, 1000) for each in (-0.9, 0.2, 1.0)]
    station = step((0, 0), heading, radius)
    angles = (angle(station, *pair) for pair in (controls[:2], controls[1:]))
    return controls, station, [round(each / GON, decimals) * GON for each in angles]


@pytest.mark.parametrize("decimals", [3, 4, 5, 12])
@pytest.mark.parametrize("heading", [2.0, 3.3, 4.5, -0.3, 0.6])
def test_the_danger_circle_is_refused_and_an_orientation_cures_it(heading, decimals):
    controls, station, angles = on_a_circle(1000, heading, decimals)
    with pytest.raises(InputError, match=r"danger circle.*orientation from the sun"):
        resected(*controls, *angles)
    cured = survey.oriented_resection(
        controls, directions_rad=[bearing(station, each) for each in controls]
    )
    assert cured.point == approx(station)
    assert cured.warnings == ()


def test_near_the_danger_circle_the_figure_is_weak():
    controls, station, angles = on_a_circle(1050, 3.3)
    fix = resected(*controls, *angles)
    assert fix.point == approx(station)
    assert codes(fix) == ["weak-figure"]
    assert "danger circle" in fix.warnings[0].message
    assert "orientation" in fix.warnings[0].message


def test_no_orientation_is_advised_where_it_would_not_help():
    bunched = resected_sides(20, 40, *map(math.radians, (270, 2, 3))).fix
    assert "close together" in bunched.warnings[0].message
    assert "orientation" not in bunched.warnings[0].message
    with pytest.raises(InputError, match=r"danger circle.*Move the station"):
        survey.resection((0, 100), (0, 200), (0, 300), left_angle_rad=0, right_angle_rad=0)


def test_a_free_station_with_a_wrong_control_fails():
    moved = [CONTROLS[0], (150.5, 610), CONTROLS[2]]
    (notice,) = survey.free_station(moved, directions_rad=TRUE, distances_m=RANGES).warnings
    assert (notice.code, notice.fails) == ("misfit", True)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: resected(*CONTROLS, *np.diff(TRUE) + math.pi), "left to right"),
        (
            lambda: survey.resection((0, 0), (0, 0), (1, 1), left_angle_rad=1, right_angle_rad=1),
            "coincide",
        ),
        (
            lambda: survey.resection((0, 0), (1, 1), (0, 0), left_angle_rad=1, right_angle_rad=1),
            "coincide",
        ),
        (
            lambda: survey.resection_from_sides(
                0, 40, corner_rad=1, left_angle_rad=1, right_angle_rad=1
            ),
            "side is zero",
        ),
        (lambda: survey.oriented_resection([(0, 1), (0, 2)], directions_rad=[0, 0]), "parallel"),
        (lambda: survey.oriented_resection([(0, 1)], directions_rad=[0]), "at least two"),
        (
            lambda: survey.free_station(CONTROLS, directions_rad=TRUE, distances_m=RANGES[:2]),
            "3 controls and 2 distances",
        ),
        (
            lambda: survey.free_station(
                [(1, 1), (1, 1)], directions_rad=[0, 1], distances_m=[5, 6]
            ),
            "coincide",
        ),
    ],
)
def test_degenerate_figures_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
