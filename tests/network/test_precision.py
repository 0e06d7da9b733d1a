"""Published error laws, which must come out of the general solver."""

import math

import numpy as np
import pytest

from astroorient.base.angles import GON
from tests.network import simulated

SIGMA = GON / 1000


def fixed(name, east, north):
    return f'<point id="{name}" x="{east}" y="{north}" fix="xy"/>'


@pytest.mark.parametrize(("degrees", "share"), [(45, 0.58), (20, 0.10)])
def test_gerstbach_resection_by_bearings_against_angles(adjusted, degrees, share):
    """Three controls in a row at the distance d, seen under two equal angles."""
    alpha, distance = math.radians(degrees), 1000.0
    side, gon = distance * math.tan(alpha), alpha / GON
    points = fixed("L", -side, distance) + fixed("M", 0, distance) + fixed("R", side, distance)
    by_angles, by_bearings = (
        adjusted(simulated.gama(f'{points}<point id="N" adj="xy"/><obs from="N">{rows}</obs>'))
        .points[-1]
        .sigma_east_m
        for rows in (
            f'<angle bs="L" fs="M" val="{gon}"/><angle bs="M" fs="R" val="{gon}"/>',
            f'<azimuth to="L" val="{-gon}"/><azimuth to="M" val="0"/><azimuth to="R" val="{gon}"/>',
        )
    )
    assert by_angles == pytest.approx(SIGMA * distance / (math.sqrt(2) * math.sin(alpha) ** 2))
    assert by_bearings == pytest.approx(SIGMA * distance / math.sqrt(1 + 2 * math.cos(alpha) ** 4))
    assert by_bearings / by_angles == pytest.approx(share, abs=0.005)


def open_traverse(count, leg, by):
    """Straight, at a bearing of 50 gon, from the fixed point 1 with a backsight to 0."""
    rows = [fixed("0", -leg, -leg), fixed("1", 0, 0)]
    for at in range(1, count):
        turn = f'<angle bs="{at - 1}" fs="{at + 1}" val="200"/>'
        turn = turn if by == "angles" else f'<azimuth to="{at + 1}" val="50"/>'
        rows.append(f'<point id="{at + 1}" adj="xy"/>')
        rows.append(f'<obs from="{at}">{turn}<distance to="{at + 1}" val="{leg}"/></obs>')
    return simulated.gama("\n".join(rows))


@pytest.mark.parametrize("n", [4, 12, 10_001])
def test_gerstbach_cross_error_from_angles(adjusted, n):
    end = adjusted(open_traverse(n, 300, "angles")).points[-1]
    expected = 300 * SIGMA * math.sqrt(n * (n - 1) * (n - 0.5) / 3)
    assert end.ellipse_major_m == pytest.approx(expected, rel=1e-6)
    assert end.ellipse_minor_m == pytest.approx(0.003 * math.sqrt(n - 1), rel=1e-3)
    assert end.ellipse_bearing_deg == pytest.approx(135)


@pytest.mark.parametrize("n", [4, 12])
def test_gerstbach_cross_error_from_azimuths(adjusted, n):
    end = adjusted(open_traverse(n, 300, "azimuths")).points[-1]
    assert end.ellipse_major_m == pytest.approx(300 * SIGMA * math.sqrt(n - 1))


def test_each_leg_of_an_open_traverse_has_the_errors_of_the_angles_before_it(cli, write):
    lines = cli("adjust", write(open_traverse(6, 300, "angles")), "--json").json["lines"]
    expected = [3.24 * math.sqrt(angles) for angles in range(1, 6)]
    assert [line["sigma_bearing_arcsec"] for line in lines] == pytest.approx(expected)
    assert [line["sigma_distance_m"] for line in lines] == pytest.approx([0.003] * 5)


def test_free_network_has_the_pseudo_inverse_as_its_covariance(adjusted):
    points, sights, _ = simulated.grid(7)
    result = adjusted(simulated.observed(points, sights, kinds="d"))
    places = {point.name: np.array([point.east_m, point.north_m]) for point in result.points}
    column = {name: 2 * number for number, name in enumerate(places)}
    design = np.zeros((len(result.observations), 2 * len(places)))
    for row, seen in zip(design, result.observations, strict=True):
        span = places[seen.target] - places[seen.station]
        row[column[seen.target] :][:2] = span / np.hypot(*span) / 0.003
        row[column[seen.station] :][:2] = -span / np.hypot(*span) / 0.003
    inverse = np.linalg.pinv(design, 1e-9)
    sigmas = [value for p in result.points for value in (p.sigma_east_m, p.sigma_north_m)]
    assert result.dof == len(design) - 2 * len(places) + 3
    assert sigmas == pytest.approx(np.linalg.norm(inverse, axis=1), rel=1e-4)
    redundancy = [seen.redundancy for seen in result.observations]
    assert redundancy == pytest.approx(1 - np.diag(design @ inverse), abs=1e-4)
