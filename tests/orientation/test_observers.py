"""A seeded part of tests/benchmarks/observers.py, and what a sheet's sigmas do."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

import astroorient
from tests.notices import codes
from tests.observers import (
    OBSERVERS,
    SLIPS,
    STATED,
    Record,
    ground_outcome,
    resection_sheet,
    sky_outcome,
    sky_sheet,
    slipped,
    traverse_sheet,
    widths,
)
from tests.paths import SHEETS
from tests.reductions import arcsec_between, error_arcsec, reduced
from tests.simulate import ARCSEC, STAR_SET, USUAL, Errors, Place, Session, simulate

SITES = 5
PLACE, ONE_SET = Place(), Session(start="2025-06-15 07:10", sets=1)
STUDENT, MATCHING = OBSERVERS["student"], OBSERVERS["matches the defaults"]


def least_share(count):
    """The share of so few results that a true 95% interval holds in 19 trials of 20."""
    return binom.ppf(0.05, count, 0.95) / count


def sigma(*sheets):
    return reduced(*sheets).orientations[0].sigma_arcsec


@pytest.mark.slow
@pytest.mark.parametrize("name", OBSERVERS)
def test_the_interval_holds_for_each_observer_and_sound_work_is_not_blamed(name):
    sheets = [sky_sheet(OBSERVERS[name], n, seed, SITES) for n in (1, 2) for seed in range(50)]
    record = Record.of([sky_outcome(*sheet) for sheet in sheets])
    assert record.coverage >= least_share(len(sheets))
    assert record.alarms <= 0.03


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheet", "job"),
    [
        (traverse_sheet, astroorient.traverse),
        (traverse_sheet, astroorient.adjust),
        (resection_sheet, astroorient.adjust),
        (resection_sheet, astroorient.find),
    ],
)
def test_a_students_points_lie_in_their_ellipses(sheet, job):
    record = Record.of([ground_outcome(job, *sheet(STUDENT, seed, 2)) for seed in range(16)])
    assert record.coverage >= least_share(16)
    assert record.alarms <= 0.1


def test_two_sets_that_match_the_defaults_are_hardly_widened():
    assert 1 < np.mean(widths(MATCHING, 2, 25, SITES)) < 1.2


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_does_not_hide_in_the_learnt_sigma(slip):
    random = np.random.default_rng(0)
    sheets = [sky_sheet(MATCHING, 2, seed, SITES) for seed in range(20)]
    outcomes = [sky_outcome(*one) for one in sheets if slipped(one[0], slip, random)]
    assert not any(one.is_grossly_wrong for one in outcomes)
    assert np.mean([one.blamed for one in outcomes]) > 0.6


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("student-false-alarm", 249.9711329),
        ("whole-minute-circle", 277.8020772),
        ("whole-seconds-cut", 200.7795196),
    ],
)
def test_coarse_sheets_of_another_simulation(name, truth):
    result = astroorient.reduce(astroorient.read(SHEETS / "coarse" / f"{name}.csv"))
    (line,) = result.orientations
    assert set(codes(result)) <= {"scatter"}
    assert abs(arcsec_between(line.grid_bearing_deg, truth)) < 1.96 * line.sigma_arcsec


def test_a_sigma_stated_at_its_default_is_knowledge_and_the_report_says_so(cli, write):
    guessed, stated = (simulate(PLACE, [ONE_SET], settings=own) for own in ({}, STATED))
    assert sigma(guessed) > 1.2 * sigma(stated)
    report = " ".join(cli("reduce", write(str(guessed)), "--working").out.split())
    assert "If you know sigma direction 3.0 arcsec and sigma time 0.30 s to hold" in report
    assert f"it would give {sigma(stated):.1f} arcsec" in report
    assert "If you know" not in cli("reduce", write(str(stated)), "--working").out


def test_converting_a_sheet_keeps_a_sigma_that_it_states_at_the_default(cli, write, tmp_path):
    sheet = simulate(PLACE, [ONE_SET], settings=STATED)
    assert cli("convert", write(str(sheet)), "-o", tmp_path / "copy.csv").status == 0
    assert sigma((tmp_path / "copy.csv").read_text("utf-8-sig")) == pytest.approx(sigma(sheet))


@pytest.mark.parametrize(
    ("errors", "name", "expected"),
    [(Errors(direction=15), "direction", 5), (Errors(direction=3, time=1.5), "time", 5)],
)
def test_many_sets_teach_which_sigma_is_too_fine(errors, name, expected):
    result = reduced(simulate(PLACE, [replace(ONE_SET, sets=16)], errors))
    factors = result.working.sessions[0].sigmas.factors
    assert all(one.factor < factors[name].factor / 1.5 for n, one in factors.items() if n != name)
    assert factors[name].factor == pytest.approx(expected, rel=0.25)
    assert codes(result) == ["scatter"]
    assert f"sigma {name}" in result.warnings[0].message


def test_a_stated_sigma_that_is_wrong_widens_the_result_and_does_not_spoil_the_others():
    errors, settings = Errors(direction=12, time=0.3, tilt=5), {"sigma direction": "2 arcsec"}
    result = reduced(simulate(PLACE, [replace(ONE_SET, sets=20)], errors, settings=settings))
    assert codes(result) == ["scatter"]
    assert result.working.sessions[0].sigmas.direction / ARCSEC == pytest.approx(12, rel=0.25)
    assert result.working.sessions[0].sigmas.time < 1.5


def test_poor_levelling_is_laid_to_the_default_and_not_to_the_stated_sigmas():
    polaris, errors = Session("polaris", "2025-06-15 21:30", 4, STAR_SET), replace(USUAL, tilt=20)
    sheets = (simulate(Place(), [polaris], errors, seed, settings=STATED) for seed in range(100))
    results = list(map(reduced, sheets))
    assert not any("outlier" in codes(one) for one in results)
    ratios = [
        error_arcsec(r, Place()) / r.orientations[0].sigma_arcsec for r in results if r.passed
    ]
    assert len(ratios) >= 94 and np.mean(np.abs(ratios) < 1.96) > 0.88


def test_a_session_learns_from_its_own_file_and_from_no_other():
    polaris = Session("polaris", "2025-06-15 21:30", 1, STAR_SET)
    both = simulate(PLACE, [polaris, replace(ONE_SET, sets=4)])
    for row in both.rows[4:]:
        row.target = row.target.replace("M", "N")
    star, sun = replace(both, rows=both.rows[:4]), replace(both, rows=both.rows[4:])
    assert sigma(star, sun) == pytest.approx(sigma(star), abs=0.01)
    assert sigma(both) < 0.5 * sigma(star)


def test_like_readings_of_a_coarse_circle_share_their_rounding():
    sheet = simulate(PLACE, [replace(ONE_SET, sets=4)], settings=STATED)
    zeros = {row.set: row.hz - 180 * (row.face - 1) for row in sheet.rows if row.target == "M"}
    for row in sheet.rows:
        row.hz = round((row.hz - zeros[row.set]) * 60) / 60
    rounding = reduced(sheet).orientations[0].budget_arcsec["rounding"]
    assert rounding == pytest.approx(np.sqrt((60**2 / 12 - 3**2) * (1 + 1 / 16)), rel=0.01)
