"""Figures with no approximate coordinates: each is found, or refused by name."""

import contextlib
import math
import random

import pytest

from astroorient import InputError
from tests.network import simulated

CONTROLS = {"A": (0, 0), "B": (900, 100), "C": (400, 1100), "D": (-300, 700)}
POINTS = {**CONTROLS, "P": (300, 400), "Q": (600, 550), "R": (200, 750)}


def figure(directions="", distances="", azimuths="", fixed="ABCD", points=POINTS):
    """Exact observations. "PAB QC" is a set at P to A and B, and one at Q to C."""
    used = set(directions + distances + azimuths)
    rows = [
        f'<point id="{name}" x="{east}" y="{north}" fix="xy"/>'
        if name in fixed
        else f'<point id="{name}" adj="xy"/>'
        for name, (east, north) in points.items()
        if name in used
    ]
    for tag, sets in (("direction", directions), ("distance", distances), ("azimuth", azimuths)):
        for station, *targets in sets.split():
            rows.append(f'<obs from="{station}">')
            for target in targets:
                span = [to - at for to, at in zip(points[target], points[station], strict=True)]
                value = math.atan2(*span) * 200 / math.pi + ord(station) * (tag == "direction")
                value = math.hypot(*span) if tag == "distance" else value
                rows.append(f'<{tag} to="{target}" val="{value:.8f}"/>')
            rows.append("</obs>")
    return simulated.gama("\n".join(rows))


FIGURES = {
    "polar": ("ABP", "AP"),
    "intersection": ("ABP BAP",),
    "side intersection": ("ABP PAC",),
    "resection": ("PABC",),
    "resection in two sets": ("PAB PCD", "PA"),
    "free station": ("PAB", "PAB"),
    "three distances": ("", "PABC"),
    "a ray and a distance from elsewhere": ("ABP", "PD PC"),
    "two azimuths": ("", "", "PAB"),
    "Hansen": ("PABQ QABP",),
    "traverse without orientation": ("PAQ QPB", "PAQ QB"),
    "traverse oriented by a far spire": ("PAQ QPC", "PAQ"),
    "traverse oriented at its end": ("PAQ QPR", "PAQ QR", "QR"),
    "oriented pair that sights two controls": ("PAQ QPC", "PQ", "PQ"),
    "twins that decide each other": ("", "PAB QBC PQ"),
    "distances hung on three controls": ("", "PQRAB QRAB RABC CPQ"),
}


@pytest.mark.parametrize("name", FIGURES)
def test_figure_is_found(adjusted, name):
    result = adjusted(figure(*FIGURES[name]))
    assert result.passed, result.warnings
    assert simulated.worst_miss(result, {p.name: POINTS[p.name] for p in result.points}) < 1e-4


@pytest.mark.parametrize("kinds", ["rd", "r", "d"])
def test_noisy_grid_held_at_its_corners(adjusted, kinds):
    points, sights, fixed = simulated.grid(9)
    draw = random.Random(2)
    points = {
        n: (e + draw.uniform(-20, 20), y + draw.uniform(-20, 20)) for n, (e, y) in points.items()
    }
    result = adjusted(simulated.observed(points, sights, fixed, kinds=kinds, approximate=False))
    assert simulated.worst_miss(result, points) < 0.02


def test_runs_from_both_ends_of_a_traverse_that_miss_each_other_by_many_legs(adjusted):
    shape = simulated.traverse(600)
    bare, given = (
        adjusted(simulated.observed(*shape, noise=100, approximate=approximate))
        for approximate in (False, True)
    )
    assert simulated.worst_miss(bare, {p.name: (p.east_m, p.north_m) for p in given.points}) < 1e-3


def test_random_figures_are_solved_rightly_or_not_at_all(adjusted):
    draw, solved = random.Random(3), 0

    def sets(share):
        return " ".join(
            at + "".join(to for to in POINTS if to != at and draw.random() < share) for at in POINTS
        )

    for _ in range(100):
        points = {name: (draw.uniform(0, 1000), draw.uniform(0, 1000)) for name in POINTS}
        sights = [sets(draw.choice(shares)) for shares in ((0, 0.4), (0.1, 0.3), (0, 0.07))]
        text = figure(*sights, fixed="ABC"[: draw.randint(1, 3)], points=points)
        with contextlib.suppress(InputError):
            result = adjusted(text)
            assert (
                simulated.worst_miss(result, {p.name: points[p.name] for p in result.points}) < 0.01
            )
            solved += 1
    assert solved > 30


def failures(result):
    return {notice.code: notice.message for notice in result.warnings if notice.fails}


def test_mareks_figure_asks_for_approximate_coordinates_and_then_solves(adjusted):
    text = figure("PADQ QBCP")
    with pytest.raises(InputError, match="give approximate coordinates"):
        adjusted(text)
    result = adjusted(text.replace('id="P"', 'id="P" x="310" y="390"'))
    assert simulated.worst_miss(result, {"P": POINTS["P"], "Q": POINTS["Q"]}) < 1e-4


def test_two_distances_leave_two_places(adjusted):
    with pytest.raises(InputError, match=r'"P" fits two places.*\(300.0, 400.0\)'):
        adjusted(figure("", "PAB"))


@pytest.mark.parametrize(
    ("directions", "distances", "azimuths"),
    [("ABQ", "BQ", ""), ("ABQ", "PAB AQ", ""), ("QAPR", "APR RQ", "QP")],
)
def test_other_figures_with_two_solutions_never_pass(cli, write, directions, distances, azimuths):
    points = {**POINTS, "Q": (700, 350)}
    assert cli("adjust", write(figure(directions, distances, azimuths, points=points))).status


def test_a_misspelt_control_does_not_make_a_local_network(adjusted):
    text = figure("PQR", "PQR").replace(
        '<point id="P"', '<point id="p" x="1" y="2" fix="xy"/><point id="P"'
    )
    with pytest.raises(InputError, match="Check the spelling"):
        adjusted(text)


def test_distances_hung_on_two_controls_may_be_mirrored(adjusted):
    with pytest.raises(InputError, match="two places"):
        adjusted(figure("", "PABQ QAB"))


@pytest.mark.parametrize(
    ("extra", "has"), [(("ABQ", ""), '1 direction with "A"'), (("", "QP"), '1 distance with "P"')]
)
def test_an_undetermined_point_is_named_and_the_rest_is_adjusted(adjusted, extra, has):
    result = adjusted(figure(f"PABCD {extra[0]}", extra[1]))
    assert f'"Q" has {has}. Add a distance' in failures(result)["undetermined"]
    assert [point.name for point in result.points] == list("ABCDP")


@pytest.mark.parametrize("fixed", [True, False])
def test_a_point_with_coordinates_that_can_swing_is_named_alone(adjusted, fixed):
    points, sights, corners = simulated.grid(4)
    text = simulated.observed(points, sights, corners if fixed else ())
    swinging = '<point id="S" x="500010" y="5000020" adj="xy"/><obs from="0_0">'
    swinging += '<distance to="S" val="22.36"/></obs></points-observations>'
    result = adjusted(text.replace("</points-observations>", swinging))
    assert 'do not determine "S". ' in failures(result)["undetermined"]
    assert len(result.points) == 16


def test_a_part_that_reaches_no_control_is_named(adjusted):
    result = adjusted(figure("PABC", "QR RQ"))
    assert '"Q" and "R" to a control point' in failures(result)["disconnected"]


@pytest.mark.parametrize("off", [0, 0.001, 0.3])
def test_the_danger_circle_never_passes(cli, write, off):
    points = {"A": (-600, 800), "B": (0, 1000), "C": (800, 600), "P": (280, -960 - off)}
    run = cli("adjust", write(figure("PABC", points=points)))
    assert run.status != 0
    assert "danger circle" in " ".join((run.out + run.err).split())


@pytest.mark.parametrize("sights", ["APQ PAQ", "APQ"])
def test_one_control_and_no_azimuth_is_refused(adjusted, sights):
    with pytest.raises(InputError, match=r'"A" is the only control.*rotation of "P" and "Q"'):
        adjusted(figure(sights, sights))


def test_a_station_without_a_backsight_is_told_to_get_one(adjusted):
    assert "a backsight" in failures(adjusted(figure("PABC DQ", "DQ")))["undetermined"]


def test_a_network_without_any_coordinates_is_local_and_says_so(adjusted):
    result = adjusted(figure("APQ PAQ", "APQ PQ", "AP", fixed=""))
    a, p, _ = ((point.east_m, point.north_m) for point in result.points)
    assert (p[0] - a[0], p[1] - a[1]) == pytest.approx((300, 400))
    assert "local-system" in [notice.code for notice in result.warnings]


def test_rays_that_part_do_not_converge_and_the_point_is_named(adjusted):
    text = simulated.gama(
        '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="100" y="0" fix="xy"/>'
        '<point id="P" x="50" y="200" adj="xy"/>'
        '<obs><azimuth from="A" to="P" val="390"/><azimuth from="B" to="P" val="10"/></obs>'
    )
    with pytest.raises(InputError, match='"P" has 2 azimuths with "A" and "B"'):
        adjusted(text)
