"""What a sheet leaves open or gets wrong is in the sigma, on the list, or fails the result."""

import math
from dataclasses import replace
from datetime import timedelta

import pytest

import astroorient
from astroorient import InputError
from tests.notices import codes, failures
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
    with_marks,
    without_zeniths,
)
from tests.stars import EVENING, FINE, ROUND, in_turn, observe_stars, stated, together

PLACE = Place()
TWO_SETS = Session(sets=2)
UNCHECKED = {"sigma clock": None}
RECEIVER = Place(47.1, 15.5, name="B", mark="B2")


def add_second_control(sheet, off=0.0, distance=None):
    """Sight "N" after each reading of "M". Its coordinates are ``off`` by so many degrees."""
    sheet.points += "\nN,{:.4f},{:.4f},,,".format(
        *PLACE.grid(100 + off, distance or PLACE.distance)
    )
    for row in [row for row in sheet.rows if row.target == "M"]:
        at_n = replace(row, target="N", hz=row.hz + 100 - PLACE.azimuth)
        at_n.distance = distance or row.distance
        sheet.rows.insert(sheet.rows.index(row) + 1, at_n)


def topics(result):
    return {entry.topic: entry for entry in result.unchecked}


def test_an_unchecked_watch_counts_as_two_seconds_and_the_report_says_what_a_check_gains(
    cli, write
):
    unchecked, checked = (simulate(PLACE, [TWO_SETS], settings=own) for own in (UNCHECKED, {}))
    loose, tight = (reduced(sheet).orientations[0] for sheet in (unchecked, checked))
    assert loose.budget_arcsec["clock"] == pytest.approx(10 * tight.budget_arcsec["clock"])
    report = " ".join(cli("reduce", write(str(unchecked))).out.split())
    assert f"{loose.sigma_arcsec:.1f} arcsec down to {tight.sigma_arcsec:.1f} arcsec" in report
    booked = replace(unchecked, more="[clock]\ntime,correction\n2025-06-15 05:00:00,0")
    assert reduced(booked).orientations[0].sigma_arcsec == pytest.approx(tight.sigma_arcsec)


def test_an_unchecked_watch_is_listed_even_where_it_matters_little():
    polaris = Session("polaris", "2025-06-15 21:30", 2, STAR_SET)
    clock = topics(reduced(simulate(PLACE, [polaris], settings=UNCHECKED)))["clock"]
    assert "no check is booked" in clock.assumption and "2 s" in clock.mistake


def test_an_unchecked_watch_does_not_pass_for_a_deflection():
    sheet = shifted(observe_stars(PLACE, together(ROUND, 3), settings=UNCHECKED), seconds=2)
    assert abs(error_arcsec(reduced(sheet), PLACE)) < 2  # where all stars alike are 22 arcsec out
    (failure,) = failures(reduced(shifted(sheet, seconds=8)))
    assert "moved by -10 s" in failure.message and "[clock]" in failure.message


def test_each_watch_has_its_own_error():
    one, other = (simulate(PLACE, [TWO_SETS], seed=n, settings=UNCHECKED) for n in range(2))
    alone, both = (reduced(*own).orientations[0].budget_arcsec for own in ([one], [one, other]))
    assert both["clock"] == pytest.approx(alone["clock"] / math.sqrt(2), rel=0.01)


@pytest.mark.parametrize("step", [0.1, 0.25, 0.5, 1])
@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_circle_gives_a_rough_result(step, seed):
    sheet = simulate(PLACE, [TWO_SETS], USUAL, seed)
    for row in sheet.rows:
        row.hz = round(row.hz / step) * step
    result = reduced(sheet)
    assert codes(result) == []
    sigma = result.orientations[0].sigma_arcsec
    assert abs(error_arcsec(result, PLACE)) / 2.5 < sigma < step * 3600 / math.sqrt(6)


def test_rough_work_that_says_so_may_be_timed_to_the_minute():
    sheet = simulate(
        PLACE, [TWO_SETS], Errors(direction=1800), settings={"sigma direction": "0.5 deg"}
    )
    for row in sheet.at_sky:
        row.time = row.time.replace(second=0, microsecond=0)
    result = reduced(str(sheet).replace(":00.000", ""))
    assert result.passed
    assert abs(error_arcsec(result, PLACE)) < 2.5 * result.orientations[0].sigma_arcsec


def test_the_astronomic_azimuth_has_a_sigma_of_its_own():
    """Morning and evening cancel the deflection in the bearing; the azimuth keeps η tan φ."""
    sessions = [TWO_SETS, replace(TWO_SETS, start="2025-06-15 16:35")]
    (line,) = reduced(simulate(PLACE, sessions, settings={"sigma clock": "0.01 s"})).orientations
    assert line.sigma_arcsec < 2
    assert 4.5 < line.sigma_astronomic_arcsec < math.hypot(5 * math.tan(math.radians(47.07)), 2)


@pytest.mark.parametrize(("degrees", "words"), [(211 / 3600, "Check both"), (180, "half turn")])
def test_a_contradicted_known_bearing_fails(degrees, words):
    sheet = simulate(PLACE, [TWO_SETS], USUAL)
    sheet.more = f"[azimuths]\nfrom,to,azimuth,kind\nA,M,{(PLACE.truth + degrees) % 360},grid"
    first = failures(reduced(sheet))[0]
    assert first.code == "known-bearing" and words in first.message


def test_the_pressure_of_a_weather_report_fails_the_altitude_method():
    session = Session(start="2025-06-15 04:30", sets=2, zenith=True)
    settings = {"method": "altitude", "temperature": 10, "pressure": 1000}
    result = reduced(simulate(replace(PLACE, height=2500), [session], settings=settings))
    assert [(one.code, one.fails) for one in result.warnings] == [("pressure", True)]


@pytest.mark.parametrize(("body", "fails"), [("sun", True), ("polaris", False)])
def test_a_wrong_dut1_fails_only_where_it_matters(body, fails):
    session = TWO_SETS if body == "sun" else Session(body, "2025-06-15 21:30", 2, STAR_SET)
    result = reduced(simulate(PLACE, [session], settings={"dut1": -0.8}))  # truly +0.03 s
    assert [(one.code, one.fails) for one in result.warnings] == [("dut1", fails)]


def test_a_gyros_unknown_constant_is_in_the_sigma():
    rows = "[azimuths]\nfrom,to,azimuth,kind\n" + "A,M,251,gyro\n" * 4
    (line,) = reduced(
        f"angles,deg\n[points]\npoint,latitude,longitude\nA,0,15\n{rows}"
    ).orientations
    assert line.sigma_arcsec == pytest.approx(math.hypot(60, 20 / 2))


def test_a_deflection_and_the_readings_that_gave_it_count_once(tmp_path):
    place, settings = replace(PLACE, xi=8, eta=-12), stated(FINE, zeniths=True)
    sheet, other = (observe_stars(place, together(ROUND), FINE, seed, settings) for seed in (0, 1))
    astroorient.save(alone := reduced(sheet), path := tmp_path / "next.sheet.csv")
    twice, fresh = (reduced(one, path.read_text("utf-8-sig")) for one in (sheet, other))
    sigma = alone.deflections[0].sigma_eta_arcsec
    assert codes(twice) == ["deflection-repeated"]
    assert twice.deflections[0].sigma_eta_arcsec == pytest.approx(sigma, rel=0.01)
    assert fresh.deflections[0].sigma_eta_arcsec == pytest.approx(sigma / math.sqrt(2), rel=0.02)


@pytest.mark.parametrize(("seconds", "degrees"), [(60, 0), (0, 0.043)])
def test_the_session_that_disagrees_with_the_others_is_named_at_its_own_file(seconds, degrees):
    starts = [f"2025-06-15 {time}" for time in ("05:10", "05:30", "05:50", "06:10")]
    sheets = [
        simulate(PLACE, [replace(TWO_SETS, start=at)], USUAL, n) for n, at in enumerate(starts)
    ]
    for row in shifted(sheets[2], seconds=seconds).at_sky:
        row.hz += degrees
    result = reduced(*sheets)
    assert {one.source.file[-10:] for one in failures(result)} == {"sheet2.csv"}
    assert bool(seconds) == any("moved by -1 min" in one.message for one in failures(result))
    assert abs(error_arcsec(result, PLACE)) < 3 * result.orientations[0].sigma_arcsec


def test_the_odd_session_of_one_sheet_is_named_at_its_own_line():
    days = [replace(TWO_SETS, start=f"2025-06-{day} 05:10") for day in (10, 11, 12, 13)]
    sheet = simulate(PLACE, days, USUAL)
    for row in sheet.at_sky[16:24]:
        row.hz += 0.043
    (failure,) = failures(reduced(sheet))
    assert (failure.code, failure.source.line) == (
        "sessions-disagree",
        sheet.line_of(sheet.at_sky[16]),
    )


def two_stations(second_start, **sessions):
    other = replace(PLACE, latitude=47.08, name="B", mark="N")
    sheet, more = (
        simulate(PLACE, **sessions),
        simulate(other, [Session(start=second_start, sets=1)]),
    )
    sheet.points += "\n" + more.points.splitlines()[1]
    return sheet, more, other


@pytest.mark.parametrize(("start", "kept"), [("2025-04-15 06:10", ["B"]), ("2025-06-15 06:10", [])])
def test_a_wrong_hour_withholds_the_lines_of_its_own_day_only(start, kept):
    sheet, more, _ = two_stations(start)
    shifted(sheet, hours=1).rows += more.rows
    result = reduced(sheet)
    assert codes(result) == ["time-offset"]
    assert [line.station for line in result.orientations] == kept
    assert ('"B"' in result.warnings[0].message) == (not kept)


def calibrated(second_start, booked, checks):
    """A calibrates B. A's watch is 3 s fast, and B's is as fast as is ``booked``."""
    sheet, more, other = two_stations(second_start, sessions=[Session(sets=1)])
    shifted(sheet, seconds=3).rows += shifted(more, seconds=booked).rows
    sheet.settings["calibration"] = "A,M"
    rows = "\n".join(f"2025-06-{time}:00:00,{correction}" for time, correction in checks)
    sheet.more = f"[clock]\ntime,correction\n{rows}\n"
    sheet.more += f"[azimuths]\nfrom,to,azimuth,kind\nA,M,{PLACE.truth},grid\n"
    return sheet, other


def test_a_mistake_that_the_calibration_cancels_is_not_listed():
    """The wrong sign turns the sun by 60 arcsec at both stations, and the result by nothing."""
    sheet, other = calibrated("2025-06-15 05:30", 3, [("15 05", 3)])
    result = reduced(sheet)
    assert result.passed and abs(error_arcsec(result, other)) < 1
    assert not any("sign" in entry.mistake for entry in result.unchecked)


def test_a_mistake_on_the_calibration_line_is_found_by_the_line_that_it_turns():
    checks = [("15 05", 3), ("15 07", 3), ("16 05", 0)]
    sheet, other = calibrated("2025-06-16 05:30", 0, checks)
    sheet.more += f"B,N,{other.truth},grid"
    said = " ".join(one.message for one in failures(reduced(sheet)))
    assert 'from "B" to "N" would fit with the sign of the clock correction reversed' in said


def test_zenith_angles_alone_are_refused_for_the_true_reason():
    sheet = observe_stars(PLACE, together(ROUND, 1))
    lines = [line.split(",") for line in str(replace(sheet, rows=sheet.at_sky)).splitlines()]
    with pytest.raises(InputError, match=r'zenith angles but no "hz".*sigma zenith'):
        reduced("\n".join(",".join(c[:7] + c[8:] if len(c) == 10 else c) for c in lines))


def test_a_face_that_was_not_booked_is_put_to_the_observer():
    text = str(simulate(PLACE, [Session(sets=1, order=((1, "right"), (2, "left")))]))
    lines = [line.split(",") for line in text.splitlines()]
    unbooked = "\n".join(",".join(c[:2] + c[3:] if len(c) == 10 else c) for c in lines)
    assert "the other face first" in topics(reduced(unbooked))["readings"].mistake
    assert "face first" not in topics(reduced(text))["readings"].mistake


def test_polaris_may_stand_still_on_a_coarse_circle_that_is_zeroed_on_the_mark():
    place = Place(37.0, 161.3, crs=None, azimuth=52.7)
    sheet = simulate(place, [Session("polaris", "2020-11-16 17:46", 4, STAR_SET)])
    zeros = {row.set: row.hz for row in sheet.rows if (row.target, row.face) == ("M", 1)}
    for row in sheet.rows:
        row.hz = round(row.hz - zeros[row.set], 1)
    result = reduced(sheet)
    assert not codes(result)
    assert abs(error_arcsec(result, place)) < 2 * result.orientations[0].sigma_arcsec


def test_a_one_minute_transit_on_polaris_keeps_its_step_whatever_it_reads():
    """66°09′ is a multiple of 3′ too, and of the half gon to which a circle may be set."""
    place, session = (
        Place(37.0, 161.3, crs=None),
        Session("polaris", "2020-11-16 17:46", 4, STAR_SET),
    )
    rows = simulate(place, [session]).rows
    place = replace(place, azimuth=place.azimuth + rows[1].hz - rows[0].hz - 66.156)
    sheet = simulate(place, [session])
    zeros = {row.set: row.hz for row in sheet.rows if (row.target, row.face) == ("M", 1)}
    for row in sheet.rows:
        row.hz = round((row.hz - zeros[row.set]) * 60) / 60
    sheet.at_sky[0].hz += 1 / 60
    result = reduced(sheet)
    assert not codes(result)
    assert result.orientations[0].budget_arcsec["rounding"] == pytest.approx(22, abs=4)


def test_a_target_that_is_read_once_may_hide_a_slip_of_any_size():
    sheet = with_marks(simulate(PLACE, [TWO_SETS]), 2)
    assert "readings" not in topics(reduced(sheet))
    sheet.rows = [row for row in sheet.rows if row.target != "M1" or (row.set, row.face) == (1, 1)]
    entry = topics(reduced(sheet))["readings"]
    assert "read once" in entry.mistake and entry.effect_deg is None


def test_a_large_eta_that_an_unchecked_watch_takes_for_its_own_error_is_listed():
    place = Place(eta=-45)
    result = reduced(observe_stars(place, together(ROUND[:3], 3), settings=UNCHECKED))
    clock = topics(result)["clock"]
    assert "an eta of 45 arcsec" in clock.mistake
    assert clock.effect_deg * 3600 > abs(error_arcsec(result, place))


def test_a_large_deflection_between_two_files_is_no_scatter():
    place, later = Place(height=1500, xi=3, eta=-50), EVENING + timedelta(minutes=20)
    sheets = [
        observe_stars(place, together([star], 3, start), USUAL, seed)
        for seed, (star, start) in enumerate([("polaris", EVENING), ("altair", later)])
    ]
    result = reduced(*map(without_zeniths, sheets))
    assert abs(error_arcsec(result, place)) < 2 * result.orientations[0].sigma_arcsec < 25
    assert result.passed and result.deflections[0].eta_arcsec == pytest.approx(-50, abs=15)


def test_one_control_point_does_not_outvote_another_by_being_read_more_often():
    check, new = replace(PLACE, mark="N", azimuth=100), Place(47.1, 15.5, name="B", mark="B2")
    sheet = simulate_transfer(PLACE, new, Session(sets=1, zenith=True))
    sheet.points += "\nN,{:.4f},{:.4f},,,".format(*check.grid(check.azimuth, check.distance))
    first = sheet.rows[0]
    sheet.rows.insert(1, replace(first, target="N", hz=first.hz + check.azimuth - PLACE.azimuth))
    assert reduced(sheet).passed
    for row in sheet.rows:
        row.hz += 0.1 * (row.target == "M")
    assert not reduced(sheet).passed


@pytest.mark.parametrize("wrong", "MN")
@pytest.mark.parametrize("seed", range(3))
def test_of_two_control_points_that_disagree_neither_is_set_aside(wrong, seed):
    sheet = simulate_transfer(PLACE, RECEIVER, Session(sets=2, zenith=True), USUAL, seed)
    add_second_control(sheet)
    for row in sheet.rows:
        row.hz += 10 * (row.target == wrong)
    assert not reduced(sheet).passed


def test_on_low_land_a_wrong_mark_under_one_of_two_stars_does_not_pass_for_a_deflection():
    sheet = observe_stars(PLACE, in_turn(["polaris", "altair"]), USUAL)
    for row in sheet.rows:
        row.zenith, row.hz = None, row.hz + (row.target == "M" and row.set <= 3) / 30
    (failure,) = failures(reduced(sheet))
    assert "the mark" in failure.message and "sigma deflection" in failure.message
    sheet.settings["sigma deflection"] = "40 arcsec"
    assert reduced(sheet).passed


@pytest.mark.parametrize("files", [1, 2])
def test_in_mountains_such_a_mark_is_listed_with_what_it_may_cost(files):
    place = replace(PLACE, height=900)
    sheet = observe_stars(place, in_turn(["polaris", "altair"]), USUAL)
    for row in sheet.rows:
        row.zenith, row.hz = None, row.hz + (row.target == "M" and row.set <= 3) / 40
    halves = [replace(sheet, rows=sheet.rows[:12]), replace(sheet, rows=sheet.rows[12:])]
    result = reduced(*(halves if files == 2 else [sheet]))
    listed, error = topics(result)["readings"], abs(error_arcsec(result, place))
    assert result.passed and '"M" was the same point' in listed.assumption
    assert 30 < error < listed.effect_deg * 3600 < 180


def test_stars_that_share_their_sets_or_two_marks_leave_no_doubt_of_the_mark():
    other = replace(PLACE, mark="N", azimuth=100)
    for aims, others in ((together(ROUND[::2]), ()), (in_turn(ROUND[::2]), (other,))):
        result = reduced(observe_stars(PLACE, aims, USUAL, others=others))
        assert result.passed and "readings" not in topics(result)


@pytest.mark.parametrize("off", [0, 25])
def test_a_control_point_is_listed_if_the_other_hardly_bears_it_out(off):
    sheet = simulate_transfer(PLACE, RECEIVER, Session(sets=6, zenith=True))
    add_second_control(sheet, off / 3600)
    result = reduced(sheet)
    effect = topics(result)["readings"].working.effects.get("a wrong control point", 0.0)
    assert result.passed and bool(effect) == bool(off)
    assert math.degrees(effect) * 3600 > abs(error_arcsec(result, RECEIVER)) - 1


def test_one_finer_reading_does_not_hide_the_step_of_a_circle():
    sheet = simulate(PLACE, [Session("polaris", "2025-06-15 21:30", 3, STAR_SET)])
    for row in sheet.rows:
        row.hz = round(row.hz, 2 if row is sheet.rows[3] else 1)
    result = reduced(sheet)
    assert result.passed and result.orientations[0].sigma_arcsec > 360 / math.sqrt(12 * 6)


def test_stars_hide_a_wrong_position_that_turns_only_the_geodetic_azimuth():
    errors = replace(FINE, deflection=15)
    sheet = observe_stars(PLACE, together(ROUND), FINE, settings=stated(errors, zeniths=True))
    convergence = math.degrees(1 / 6371) * math.tan(math.radians(PLACE.latitude))  # of a kilometre
    assert topics(reduced(sheet))["position"].effect_deg == pytest.approx(convergence, rel=0.05)


def test_a_constant_disagreement_of_two_control_points_is_no_scatter():
    sheet = simulate_transfer(PLACE, RECEIVER, Session(sets=6, zenith=True), USUAL)
    add_second_control(sheet, 60 / 3600)
    (failure,) = failures(reduced(sheet))
    assert "coordinates" in failure.message and "may as well be" in failure.message


@pytest.mark.parametrize("off", [-0.03, 0.03])
def test_a_near_control_point_counts_for_less_than_a_far_one(off):
    """3 cm across a sight of 50 m are two minutes of arc."""
    sheet = simulate_transfer(PLACE, RECEIVER, Session(sets=3, zenith=True))
    add_second_control(sheet, math.degrees(off / 50), distance=50)
    result = reduced(sheet)
    assert not codes(result) and abs(error_arcsec(result, RECEIVER)) < 1
    assert result.orientations[0].sigma_arcsec < 8


@pytest.mark.parametrize("relabelled", [False, True])
def test_an_observer_who_missed_a_call_may_be_out_of_step(relabelled):
    new = Place(47.1, 15.5, name="B", mark="B2")
    order = ((1, "right"),) * 3 + ((2, "right"),) * 3
    sheet = simulate_transfer(PLACE, new, Session(sets=1, order=order, zenith=True), USUAL)
    at_new = [row for row in sheet.at_sky if row.station == "B"]
    events = [row.event for row in at_new]
    sheet.rows.remove(at_new.pop(1))
    for row, event in zip(at_new, events, strict=False):
        row.event = event if relabelled else row.event
    result = reduced(sheet)
    if relabelled:
        assert "missing at the other station" in failures(result)[-1].message
    else:
        listed = topics(result)["readings"].mistake
        assert result.passed and "out of step" in listed and "a wrong control point" in listed


def test_a_circle_that_counts_anticlockwise_is_named_by_the_sun_and_listed_by_polaris():
    sun, polaris = (
        simulate(PLACE, [one])
        for one in (TWO_SETS, Session("polaris", "2025-06-15 23:50", 1, STAR_SET))
    )
    for row in sun.rows + polaris.rows:
        row.hz = -row.hz % 360
    assert "anticlockwise" in failures(reduced(sun))[0].message
    assert "anticlockwise" in topics(reduced(polaris))["units"].mistake


def test_the_working_shows_sets_of_zenith_angles_alone():
    sheet = observe_stars(PLACE, together(ROUND, 2), FINE, settings=stated(FINE, zeniths=True))
    text = str(sheet)
    for row in sheet.at_sky:
        text = text if row.target == "polaris" else text.replace(f"{row.hz % 360:.7f}", "")
    assert "Pointings at A: Altair" in reduced(text).to_text(working=True)
