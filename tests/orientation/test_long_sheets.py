"""A long sheet is tested in batches, which must come to what one test of the whole would."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.notices import codes, failures
from tests.reductions import arcsec_between, error_arcsec, reduced
from tests.simulate import USUAL, Errors, Place, Session, simulate_transfer, without_zeniths
from tests.stars import EVENING, observe_stars, together

PLACE = Place()
NEW = Place(47.1, 15.5, name="B", mark="B2", azimuth=80.0)
BY_EYE = Errors(direction=3, time=0.3, tilt=5)


def many_marks(count, sets, errors=BY_EYE):
    others = [replace(PLACE, mark=f"M{n}", azimuth=n * 2.9 + 0.123) for n in range(1, count)]
    sheet = observe_stars(PLACE, together(["polaris"], sets), errors, others=others)
    return without_zeniths(sheet), {one.mark: one for one in (PLACE, *others)}


def one_long_set(errors=BY_EYE):
    """All of face 1 comes before face 2."""
    times = (EVENING + timedelta(seconds=21.3 * n + 0.7) for n in range(120))
    aims = tuple((1, 1 + (n >= 60), "polaris", time) for n, time in enumerate(times))
    return without_zeniths(observe_stars(PLACE, aims, errors))


def turn(rows, degrees):
    for row in rows:
        row.hz += degrees


@pytest.mark.parametrize("line", [36, 54, 84])
def test_a_circle_that_moved_spoils_the_set_in_every_batch(line):
    sheet, _ = many_marks(60, 1)
    turn(sheet.rows[line:], 0.04)
    result = reduced(sheet)
    assert not result.passed and not result.orientations and "circle-moved" in codes(result)


def test_the_other_sets_stand_in_for_one_whose_circle_moved():
    sheet, places = many_marks(30, 3)
    turn([row for row in sheet.rows if row.set == 2][20:], 0.04)
    result = reduced(sheet)
    assert result.passed and len(result.orientations) == 30
    for line in result.orientations:
        assert abs(arcsec_between(line.grid_bearing_deg, places[line.target].truth)) < 15


def test_a_mark_that_changes_between_batches_is_named_at_its_line():
    sheet, _ = many_marks(14, 12)
    assert reduced(sheet).passed
    turn(wrong := [row for row in sheet.rows if row.target == "M13" and row.set > 6], 0.1)
    result = reduced(sheet)
    (failure,) = failures(result)
    assert '"M13"' in failure.message and failure.source.line == sheet.line_of(wrong[0])
    assert not result.orientations


@pytest.mark.parametrize("degrees", [0, 0.1, 180])
def test_the_batches_of_a_transfer_are_held_against_each_other(degrees):
    sheet = simulate_transfer(PLACE, NEW, Session(sets=20, zenith=True), BY_EYE)
    turn([row for row in sheet.rows if row.target == "B2" and row.set > 10], degrees)
    assert reduced(sheet).passed == (degrees == 0)


def test_side_shots_in_one_face_have_the_collimation_of_their_set():
    sheet, places = many_marks(120, 1, replace(BY_EYE, collimation=120))
    sheet.rows = [row for row in sheet.rows if row.face == 1 or row.target in ("M", "polaris")]
    for line in reduced(sheet).orientations:
        assert abs(arcsec_between(line.grid_bearing_deg, places[line.target].truth)) < 30


def test_one_long_set_keeps_both_faces_in_each_batch():
    result = reduced(one_long_set(replace(USUAL, collimation=120, trunnion=40)))
    assert not codes(result) and abs(error_arcsec(result, PLACE)) < 20


def test_a_slip_at_the_end_of_one_long_set_gives_no_bearing():
    sheet = one_long_set()
    turn(sheet.rows[-1:], 1)
    assert not reduced(sheet).orientations


def test_a_circle_that_moved_in_one_long_set_is_not_blamed_on_the_time():
    times = (EVENING + timedelta(seconds=61.3 * n + 0.7) for n in range(140))
    aims = tuple((1, 1 + n % 2, "polaris", time) for n, time in enumerate(times))
    sheet = without_zeniths(observe_stars(PLACE, aims, BY_EYE))
    turn(sheet.rows[42:], 0.05)
    result = reduced(sheet)
    assert not result.passed and set(codes(result)) == {"circle-moved", "readings-disagree"}
