import math

import pytest

import astroorient
from astroorient import InputError
from astroorient.base.angles import ARCSEC
from tests.network import simulated
from tests.paths import FIELDSHEETS

PLAN = (FIELDSHEETS / "design.csv").read_text()
SUN_AT_THE_START = PLAN.replace("P3,sun\n", "").replace("A,R\n", "A,sun\n")


@pytest.fixture
def designed(write):
    return lambda text, **options: astroorient.design(astroorient.read(write(text)), **options)


def test_a_design_foresees_the_adjustment(write):
    book = astroorient.read(write(simulated.observed(*simulated.grid(4))))
    planned, adjusted = astroorient.design(book), astroorient.adjust(book)
    assert planned.dof == adjusted.dof
    before, after = (
        [point.ellipse_major_m for point in result.points if not point.fixed]
        for result in (planned, adjusted)
    )
    assert before == pytest.approx(after, rel=2e-3)


def test_the_first_leg_has_the_errors_of_its_orientation_direction_and_centring(designed):
    length = math.hypot(290, 60)
    expected = math.hypot(length * 5 * ARCSEC, length * 4.86 * ARCSEC, 0.001)
    first = designed(SUN_AT_THE_START, sigma_orientation_arcsec=5).points[1]
    assert first.ellipse_major_m == pytest.approx(expected)


def test_each_rank_is_what_planning_that_orientation_gives(designed):
    ranking = designed(PLAN).ranking
    errors = [row.mean_point_error_m for row in ranking]
    assert errors == sorted(errors)
    for row in (row for row in ranking if row.station != "P3"):  # whose one set has the sun
        again = designed(PLAN.replace("P3,sun", f"P3,sun\n{row.station},sun"))
        assert again.mean_point_error_m == pytest.approx(row.mean_point_error_m)


def test_the_network_is_also_analysed_without_its_orientations(cli, write):
    both, bare = (
        cli("design", write(text), "--json").json for text in (PLAN, PLAN.replace("P3,sun", ""))
    )
    assert both["mean_point_error_unoriented_m"] == pytest.approx(bare["mean_point_error_m"])
    assert both["mean_point_error_m"] < bare["mean_point_error_m"]
    assert "residual_m" not in both["observations"][-1]


def test_planned_levelling(designed):
    result = designed(
        "sigma levelling,1 mm\n[points]\npoint,height\nA,100\n"
        "[heights]\nfrom,to,distance\nA,B,2000\nB,A,2000\n"
    )
    assert result.points[1].sigma_height_m == pytest.approx(0.001)


def test_a_planned_point_needs_rough_coordinates(designed):
    with pytest.raises(InputError, match='no coordinates for "P3"'):
        designed(PLAN.replace("P3,1860,5230,new\n", ""))


def test_a_plan_without_any_orientation_is_refused(designed):
    with pytest.raises(InputError, match="rotation"):
        designed(SUN_AT_THE_START.replace("A,sun", ""))


def test_a_finished_job_is_placed_by_its_readings():
    book = astroorient.read(FIELDSHEETS / "network.csv")
    planned, adjusted = (job(book).points[2] for job in (astroorient.design, astroorient.adjust))
    assert planned.east_m == pytest.approx(adjusted.east_m, abs=1e-3, rel=0)
    assert planned.north_m == pytest.approx(adjusted.north_m, abs=1e-3, rel=0)
