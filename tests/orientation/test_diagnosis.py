from dataclasses import replace
from datetime import timedelta

import pytest

from astroorient import InputError
from tests.notices import codes
from tests.reductions import error_arcsec, reduced
from tests.simulate import (
    STAR_SET,
    USUAL,
    Errors,
    Place,
    Session,
    shifted,
    simulate,
    simulate_transfer,
)

PLACE = Place()
BADLY_ADJUSTED = Errors(collimation=60, trunnion=-30)
POLARIS = Session("polaris", "2025-02-11 21:00", 4, STAR_SET)
TRAILING = Session(order=((1, "left"), (2, "left")))


def unchecked(result):
    return {
        name: effect for one in result.unchecked for name, effect in one.working.effects.items()
    }


@pytest.mark.parametrize("session", [Session(), Session(sets=1), TRAILING], ids=str)
@pytest.mark.parametrize(
    ("change", "code", "cause"),
    [
        (lambda row: {"time": row.time + timedelta(minutes=1)}, "outlier", "a minute late"),
        (lambda row: {"time": row.time - timedelta(minutes=2)}, "outlier", "2 minutes early"),
        (lambda row: {"time": row.time + timedelta(hours=3)}, "outlier", "set aside"),
        (lambda row: {"hz": row.hz + 1}, "outlier", "whole degrees"),
        (lambda row: {"hz": row.hz + 0.071}, "outlier", "set aside"),
        (lambda row: {"face": 3 - row.face}, "outlier", "face"),
        (lambda row: {"limb": "right"}, "limb", "fits the left limb"),
        (lambda row: {"limb": ""}, "limb", "fits the left limb"),
    ],
)
def test_one_bad_pointing_is_named_and_the_faces_stay_balanced(session, change, code, cause):
    sheet = simulate(PLACE, [session], BADLY_ADJUSTED)
    row = sheet.at_sky[1]
    vars(row).update(change(row))
    result = reduced(sheet)
    (warning,) = result.warnings
    assert (warning.code, warning.source.line) == (code, sheet.line_of(row))
    assert cause in warning.message
    assert result.passed
    assert abs(error_arcsec(result, PLACE)) < 0.3


def test_a_misread_mark_is_set_aside():
    sheet = simulate(PLACE, [POLARIS], BADLY_ADJUSTED)
    sheet.rows[4].hz -= 10
    result = reduced(sheet)
    assert [warning.source.line for warning in result.warnings] == [sheet.line_of(sheet.rows[4])]
    assert abs(error_arcsec(result, PLACE)) < 0.05


def test_two_blunders_do_not_hide_each_other():
    sheet = simulate(PLACE, errors=USUAL)
    for row in (sheet.at_sky[2], sheet.at_sky[9]):
        row.time += timedelta(minutes=1)
    result = reduced(sheet)
    assert ["a minute late" in warning.message for warning in result.warnings] == [True, True]
    assert abs(error_arcsec(result, PLACE)) < 3 * result.orientations[0].sigma_arcsec


def test_a_circle_that_moved_costs_its_set():
    sheet = simulate(PLACE)
    for row in sheet.rows[8:12]:
        row.hz += 0.02
    result = reduced(sheet)
    (warning,) = result.warnings
    assert (warning.code, warning.source.line) == ("circle-moved", sheet.line_of(sheet.rows[8]))
    assert abs(error_arcsec(result, PLACE)) < 0.05


def swap_limbs(rows):
    for row in rows:
        row.limb = {"left": "right", "right": "left"}[row.limb]


@pytest.mark.parametrize("sets", [2, 3])
def test_limbs_exchanged_in_one_set_cost_that_set(sets):
    sheet = simulate(PLACE, [Session(sets=sets)], BADLY_ADJUSTED)
    swap_limbs(sheet.at_sky[4:8])
    result = reduced(sheet)
    (warning,) = result.warnings
    assert (warning.code, warning.source.line) == ("limb", sheet.line_of(sheet.at_sky[4]))
    assert abs(error_arcsec(result, PLACE)) < 0.3


@pytest.mark.parametrize(
    ("sets", "first", "arcsec"), [(3, 8, 15), (3, 0, 25), (1, 0, 20), (1, 0, -20)]
)
def test_a_habit_at_the_limbs_cancels_and_costs_no_reading(sets, first, arcsec):
    sheet = simulate(PLACE, [Session(start="2025-06-15 06:30", sets=sets)])
    for row in sheet.at_sky[first:]:
        row.hz += {"left": -arcsec, "right": arcsec}[row.limb] / 3600
    result = reduced(sheet)
    assert set(codes(result)) <= {"scatter", "time-doubt"}
    assert abs(error_arcsec(result, PLACE)) < 0.05


def test_exchanged_limbs_in_a_transfer_do_not_pass_for_the_size_of_the_disc():
    new = Place(latitude=47.1, name="B", mark="N")
    sheet = simulate_transfer(PLACE, new, Session(sets=2, zenith=True))
    swap_limbs(sheet.at_sky[8:12])
    result = reduced(sheet)
    assert codes(result) == ["limb"]
    assert abs(error_arcsec(result, new)) < 0.05
    swap_limbs(sheet.at_sky[12:])
    assert reduced(sheet).orientations == ()


def test_one_zenith_angle_serves_a_whole_transfer():
    new = Place(latitude=47.12, name="B", mark="N")
    sheet = simulate_transfer(PLACE, new, Session(sets=2, zenith=True))
    for row in sheet.at_sky[1:]:
        row.zenith = None
    assert abs(error_arcsec(reduced(sheet), new)) < 0.05


def test_altitudes_booked_as_zenith_angles_fail_a_transfer():
    new = Place(latitude=47.12, name="B", mark="N")
    sheet = simulate_transfer(PLACE, new, Session(sets=1, zenith=True))
    for row in sheet.at_sky:
        row.zenith = 90 - row.zenith if row.face == 1 else None
    result = reduced(sheet)
    assert "zenith" in codes(result)
    assert result.orientations == ()


def test_the_wrong_angle_unit_is_not_blamed_on_one_reading():
    sheet = simulate(PLACE, [Session(sets=2)], settings={"angles": "gon"})
    (warning,) = reduced(sheet).warnings
    assert warning.fails
    assert "angle unit (gon)" in warning.message


def test_a_poorly_levelled_set_is_scatter_and_stays_in():
    sheet = simulate(PLACE, [Session(start="2025-06-15 07:10")])
    for row in sheet.at_sky[4:8]:
        row.hz += 45 / 3600
    result = reduced(sheet)
    assert codes(result) == ["scatter"]
    assert error_arcsec(result, PLACE) == pytest.approx(-15, abs=1)
    assert result.orientations[0].sigma_arcsec > 10


@pytest.mark.parametrize("arcsec", [-45, 45])
def test_poor_levelling_is_not_taken_for_a_wrong_time(arcsec):
    sheet = simulate(PLACE, [replace(POLARIS, sets=2)])
    for row in sheet.at_sky[2:]:
        row.hz += arcsec / 3600
    result = reduced(sheet)
    assert result.passed
    assert result.orientations[0].sigma_arcsec > 20


@pytest.mark.parametrize("seed", range(6))
def test_a_wrong_zone_that_looks_like_one_bad_set_never_passes_unremarked(seed):
    setting = Session("moon", "2025-03-06 22:00", 3, ((1, "right"),) * 2 + ((2, "right"),) * 2)
    result = reduced(shifted(simulate(PLACE, [setting], USUAL, seed), hours=2))
    assert {"time-offset", "time-doubt"} & set(codes(result))


def test_a_single_set_says_that_its_mark_is_unchecked():
    slip = "a small slip or a moved circle, where no other set repeats it"
    one, two = (unchecked(reduced(simulate(PLACE, [Session(sets=sets)]))) for sets in (1, 2))
    assert slip in one.keys() - two.keys()


def test_a_blunder_that_cannot_be_placed_gives_no_bearing():
    sheet = simulate(PLACE, [Session(sets=1)])
    sheet.rows[0].hz += 1
    result = reduced(sheet)
    assert (codes(result), result.passed, result.orientations) == (["readings-disagree"], False, ())


@pytest.mark.parametrize("seed", range(5))
def test_readings_that_cannot_be_reconciled_give_no_bearing(seed):
    result = reduced(simulate(PLACE, errors=Errors(direction=400), seed=seed))
    assert not result.passed
    assert result.orientations == ()


@pytest.mark.parametrize(
    ("offset", "fit"),
    [
        ({"hours": 1}, "-1 h"),
        ({"hours": -1}, "+1 h"),
        ({"hours": 12}, "-12 h"),
        ({"hours": 5.5}, "-5.5 h"),
    ],
)
def test_a_wrong_zone_is_seen_in_the_motion(offset, fit):
    result = reduced(shifted(simulate(PLACE, errors=USUAL), **offset))
    assert (codes(result), result.passed, result.orientations) == (["time-offset"], False, ())
    assert f"fit with every time moved by {fit}" in result.warnings[0].message


def test_a_wrong_zone_is_seen_past_a_blunder():
    sheet = shifted(simulate(PLACE, errors=USUAL), hours=1)
    sheet.at_sky[5].hz += 1
    assert codes(reduced(sheet)) == ["time-offset"]


def test_day_and_month_swapped():
    text = str(simulate(PLACE, [Session(start="2025-03-09 08:00")]))
    (warning,) = reduced(text.replace("2025-03-09", "2025-09-03")).warnings
    assert warning.code == "time-offset"
    assert "-178 days" in warning.message


def test_the_wrong_sign_of_the_longitude():
    text = str(simulate(replace(PLACE, crs=None), [Session(start="2025-06-15 07:00")]))
    (warning,) = reduced(text.replace(",15.44", ",-15.44")).warnings
    assert warning.code == "time-offset"
    assert "sign of the longitude" in warning.message


def test_a_zenith_angle_reveals_what_the_motion_cannot():
    session = Session(sets=1, order=((1, "left"), (2, "left")))
    blind = reduced(shifted(simulate(PLACE, [session]), hours=1))
    assert blind.passed
    assert unchecked(blind)["a wrong zone or summer time"] > 0.15
    sighted = reduced(shifted(simulate(PLACE, [replace(session, zenith=True)]), hours=1))
    assert codes(sighted) == ["time-offset"]
    assert "-1 h" in sighted.warnings[0].message


def test_a_rough_zenith_angle_raises_no_alarm():
    sheet = simulate(PLACE, [Session(zenith=True)], USUAL)
    for row in sheet.at_sky:
        row.zenith = round(row.zenith)
    assert codes(reduced(sheet)) == []


def test_the_wrong_star_fails_by_its_zenith_angle():
    session = Session("vega", "2025-05-08 22:00", 1, STAR_SET, zenith=True)
    assert not reduced(str(simulate(PLACE, [session])).replace("vega", "arcturus")).passed


def test_limbs_exchanged_throughout():
    text = str(simulate(PLACE, errors=USUAL))
    result = reduced(text.replace("left", "x").replace("right", "left").replace(",x,", ",right,"))
    assert (codes(result), result.passed) == (["limb"], False)


def test_what_cannot_be_seen_is_listed_with_its_effect():
    sessions = Session(), replace(TRAILING, sets=2)  # a third set begins to show the limb
    both, one = (unchecked(reduced(simulate(PLACE, [session]))) for session in sessions)
    assert "a wrong zone or summer time" not in both
    assert "the wrong limb throughout" not in both
    assert one["the wrong limb throughout"] == pytest.approx(0.0098, abs=0.0003)  # the sun's width


def test_a_night_by_mistake_is_refused_with_the_offset_that_would_fit():
    sheet = shifted(simulate(PLACE, [Session(start="2025-03-15 13:30")]), hours=-12)
    with pytest.raises(InputError, match="below the horizon") as caught:
        reduced(sheet)
    assert "+12 h" in caught.value.warnings[0].message


def test_the_moons_unlit_limb_is_questioned():
    waxing = Session("moon", "2025-03-06 17:30", 2, ((1, "right"), (2, "right")))
    assert codes(reduced(simulate(PLACE, [waxing]))) == []
    dark = replace(waxing, order=((1, "left"), (2, "left")))
    assert codes(reduced(simulate(PLACE, [dark]))) == ["dark-limb"]


def test_collimation_and_index_error_are_reported():
    sheet = simulate(PLACE, [Session(zenith=True)], Errors(collimation=17, index=-40))
    session = reduced(sheet).working.sessions[0]
    assert session.collimation * 206265 == pytest.approx(17, abs=0.01)
    assert session.index_error * 206265 == pytest.approx(-40, abs=0.01)


def test_a_limb_booked_on_the_first_row_only_gives_no_bearing():
    sheet = simulate(PLACE, [TRAILING])
    for row in sheet.at_sky[1:]:
        row.limb = ""
    result = reduced(sheet)
    assert (codes(result), result.passed, result.orientations) == (["limb"], False, ())
    assert "every row" in result.warnings[0].message


@pytest.mark.parametrize(
    ("dut1", "warnings", "passed"), [(0.1, [], True), (-0.5, ["dut1"], True), (37, ["dut1"], False)]
)
def test_dut1_is_held_against_the_table(dut1, warnings, passed):
    result = reduced(simulate(PLACE, [Session(sets=1)], settings={"dut1": dut1}))  # truly +0.03 s
    assert (codes(result), result.passed) == (warnings, passed)


@pytest.mark.parametrize("name", ["clock correction", "Uhrkorrektur"])
def test_a_clock_correction_among_the_settings_is_not_taken_for_a_title(name):
    with pytest.raises(InputError, match=r"sheet0.csv:1: .*\[clock\]"):
        reduced(f"{name},12.5\n{simulate()}")


def test_a_shift_of_time_is_named_as_the_mistake_that_it_mends():
    result = reduced(shifted(simulate(PLACE, errors=USUAL), hours=12))
    assert "-12 h (a.m. for p.m.)" in result.warnings[0].message
