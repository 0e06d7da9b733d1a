"""A watch's error from day to day, the age of its check, and a minute that is misread."""

import math
from datetime import timedelta

import pytest

from tests.notices import codes, failures
from tests.reductions import reduced
from tests.simulate import Place, Session, simulate

PLACE = Place()
MORNING = Session(start="2025-06-15 07:10", sets=2)
UNCHECKED = {"sigma clock": None}


def clock_term(sheet):
    return reduced(sheet).orientations[0].budget_arcsec["clock"]


def checked(*checks):
    sheet = simulate(PLACE, [MORNING], settings=UNCHECKED)
    sheet.more += "\n[clock]\ntime,correction\n" + "\n".join(checks)
    return sheet


def test_half_of_a_watchs_variance_is_new_each_day():
    days = [MORNING, Session(start="2025-06-16 07:10", sets=2)]
    one, two = (clock_term(simulate(PLACE, own, settings=UNCHECKED)) for own in (days[:1], days))
    assert two / one == pytest.approx(math.sqrt(1 / 2 + 1 / 4), rel=0.02)


def test_an_unchecked_watch_may_differ_by_seconds_from_week_to_week():
    weeks = [Session(start=f"2025-06-{day:02} 07:10", sets=2) for day in (1, 8, 15)]
    sheet = simulate(PLACE, weeks, settings=UNCHECKED)
    for row in sheet.at_sky:
        row.time += timedelta(seconds={1: 2, 8: -2, 15: 0}[row.time.day])
    assert not codes(reduced(sheet))


@pytest.mark.parametrize(
    ("checks", "seconds"),
    [
        (["2025-06-15 05:00:00,0"], 0.2),
        (["2025-06-01 07:10:00,0"], 7.0),
        (["2025-06-19 07:10:00,0"], 2.0),
        (["2025-06-01 07:10:00,0", "2025-06-19 07:10:00,0"], 0.4),
        (["2025-06-13 07:10:00,-10", "2025-06-14 07:10:00,0"], 10.0),
    ],
)
def test_a_check_grows_stale_by_half_a_second_a_day(checks, seconds):
    per_second = clock_term(simulate(PLACE, [MORNING], settings={"sigma clock": "1 s"}))
    assert clock_term(checked(*checks)) / per_second == pytest.approx(seconds, rel=0.02)


@pytest.mark.parametrize(("later", "sound"), [(0.5, True), (-9.8, True), (9.8, False)])
def test_only_a_sidereal_watch_gains_ten_seconds_an_hour(later, sound):
    result = reduced(checked("2025-06-15 07:00:00,0", f"2025-06-15 08:00:00,{later}"))
    assert ("clock-drift" not in codes(result)) == sound


def test_a_misread_minute_does_not_pass_for_a_sidereal_watch():
    assert not reduced(checked("2025-06-15 04:00:00,0", "2025-06-15 10:05:00,-60")).passed


def test_a_check_with_the_wrong_year_is_named():
    warnings = {one.code: one for one in reduced(checked("2024-06-15 07:00:00,0")).warnings}
    assert "2024-06-15" in warnings["clock-stale"].message


@pytest.mark.parametrize(("earlier", "sound"), [("03:00:00", False), ("05:58:00", True)])
def test_a_last_check_that_contradicts_the_one_before_needs_the_watch_set_between(earlier, sound):
    result = reduced(checked(f"2025-06-15 {earlier},-60", "2025-06-15 06:00:00,0"))
    assert result.passed == sound


def test_a_known_line_does_not_vouch_for_the_minute_or_the_limb_of_other_sets():
    sheet = simulate(PLACE, [Session(sets=4, order=((1, "right"), (2, "right")))])
    for row in sheet.rows:
        row.target = "N" if row.target == "M" and row.set > 2 else row.target
    sheet.more += f"\n[azimuths]\nfrom,to,azimuth,kind\nA,M,{PLACE.truth:.7f},grid"
    listed = {entry.topic: entry.mistake for entry in reduced(sheet).unchecked}
    assert listed["clock"] == "a watch that is a minute out"
    assert listed["body"] == "the wrong limb throughout" and "date" not in listed


def test_of_two_sessions_a_minute_apart_both_are_named():
    sheet = simulate(PLACE, [MORNING, Session(start="2025-06-16 07:10", sets=2)])
    for row in (later := sheet.at_sky[8:]):
        row.time += timedelta(minutes=1)
    (failure,) = failures(reduced(sheet))
    assert "+1 min" in failure.message and "-1 min" in failure.message
    named = f"{failure.source} {failure.message}"
    assert all(f":{sheet.line_of(row)}" in named for row in (sheet.at_sky[0], later[0]))
