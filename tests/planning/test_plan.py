import math
import pickle
from datetime import UTC, date, datetime, timedelta

import astropy.units as u
import numpy as np
import pytest

from astroorient import InputError, plan, sky_position
from tests.notices import codes

VIENNA = {"latitude": 48.2, "longitude": 16.37, "timezone": "Europe/Vienna"}
MIDSUMMER = {**VIENNA, "date": "2025-06-16"}


def altitude(body, time, place=VIENNA):
    return 90 - sky_position(body, time, place["latitude"], place["longitude"]).zenith_deg


def events(result, name):
    return [event.time for event in result.events if event.name == name]


def test_the_sun_has_a_morning_and_an_evening_window_and_is_best_when_low():
    morning, evening = plan(**MIDSUMMER, bodies="sun", accuracy_arcsec=5).windows
    assert morning.end.hour < 12 < evening.start.hour
    assert altitude("sun", morning.start) == pytest.approx(10, abs=0.2)
    assert altitude("sun", evening.end) == pytest.approx(10, abs=0.2)
    assert (morning.begin, evening.finish) == (morning.start, evening.end)
    assert morning.sets < morning.sets_at_worst == 6


def test_the_sigma_is_the_sum_of_the_textbook_terms():
    stated = {"sigma_direction_arcsec": 3, "sigma_time_s": 0.3}
    window = plan(**MIDSUMMER, bodies="sun", accuracy_arcsec=3.5, **stated).windows[0]
    place = sky_position("sun", window.best, 48.2, 16.37)
    azimuth, zenith, latitude = np.radians([place.azimuth_deg, place.zenith_deg, 48.2])
    cot = 1 / math.tan(zenith)
    rate = 15 * (math.sin(latitude) - math.cos(latitude) * math.cos(azimuth) * cot)
    one_set = 3**2 / 2 + (3 / math.sin(zenith)) ** 2 / 4 + (0.3 * rate) ** 2 / 4 + (5 * cot) ** 2
    common = (0.2 * rate) ** 2 + (5 * cot) ** 2
    assert window.sigma_arcsec == pytest.approx(math.sqrt(common + one_set / window.sets), 0.002)
    assert math.sqrt(common + one_set / (window.sets - 1)) > 3.5 >= window.sigma_arcsec
    assert math.hypot(*window.budget_arcsec.values()) == pytest.approx(window.sigma_arcsec)


@pytest.mark.parametrize(
    ("latitude", "longitude", "timezone", "day"),
    [
        (48.2, 16.37, "Europe/Vienna", "2025-03-30"),  # 23 hours
        (48.2, 16.37, "Europe/Vienna", "2025-10-26"),  # 25 hours
        (-33.45, -70.67, "America/Santiago", "2025-09-07"),  # a day without a midnight
        (-43.5, 172.6, "Pacific/Auckland", "2025-01-10"),
        (1.3, 103.8, "Asia/Singapore", "2025-03-20"),
        (1.87, -157.4, "Pacific/Kiritimati", "2025-07-04"),
        (69.65, 18.96, "Europe/Oslo", "2025-06-21"),
        (78.2, 15.6, "Europe/Oslo", "2024-12-21"),
        (-90, 0, "UTC", "2025-06-21"),
        (40.7, -74, "UTC", "1965-05-05"),
    ],
)
def test_windows_keep_their_promises_anywhere(latitude, longitude, timezone, day):
    place = {"latitude": latitude, "longitude": longitude}
    result = plan(**place, date=day, timezone=timezone, accuracy_arcsec=8)
    assert result.recommended in result.windows
    assert codes(result) == []
    for window in result.windows:
        times = window.start, window.begin, window.best, window.finish, window.end
        stamps = [time.timestamp() for time in times]
        assert stamps == sorted(stamps)
        assert stamps[3] - stamps[1] == 600 * window.sets
        assert {time.date().isoformat() for time in times} == {day}
        assert window.sigma_arcsec <= 8
        assert altitude(window.body, times, place).min() >= 5
        if window.body not in ("sun", "moon"):
            assert altitude("sun", times, place).max() < -3


def test_windows_carry_the_offset_of_their_own_hour():
    windows = plan(**VIENNA, date="2025-10-26", bodies="Polaris").windows
    assert windows[0].start.utcoffset() == timedelta(hours=2)
    assert windows[0].end.utcoffset() == timedelta(hours=1)


def test_polar_night_and_polar_day():
    night = plan(78.2, 15.6, "2024-12-21", bodies="sun")
    assert (night.windows, events(night, "sunrise"), codes(night)) == ((), [], ["not-visible"])
    day = plan(78.2, 15.6, "2025-06-21", bodies=["sun", "Vega"])
    assert [(w.body, w.start.hour, w.end.hour) for w in day.windows] == [("sun", 0, 23)]
    assert "bright" in day.shortfalls[0].reason


def test_the_south_has_its_own_pole_star():
    bodies = {window.body for window in plan(-33.9, 18.4, "2025-06-16").windows}
    assert "Sigma Octantis" in bodies
    assert "Polaris" not in bodies
    assert "below the horizon" in str(plan(-33.9, 18.4, "2025-06-16", bodies="Polaris").warnings[0])


def test_sunrise_and_noon_are_those_of_the_spa_report():
    # The example of NREL's Solar Position Algorithm: 06:12:43 and 11:46:05 at Golden on 2003-10-17.
    result = plan(39.742476, -105.1786, "2003-10-17", timezone="UTC-7", bodies="sun")
    for name, clock in (("sunrise", "06:12:43"), ("noon", "11:46:05")):
        expected = datetime.fromisoformat(f"2003-10-17T{clock}-07:00")
        assert abs(events(result, name)[0] - expected) <= timedelta(seconds=2)
    assert altitude(
        "sun", events(result, "civil dusk")[0], {"latitude": 39.742476, "longitude": -105.1786}
    ) == pytest.approx(-6, abs=0.01)


@pytest.mark.parametrize(("star", "latitude"), [("Polaris", 48.2), ("Sigma Octantis", -33.9)])
def test_the_pole_star_turns_where_the_plan_says(star, latitude):
    result = plan(latitude, 16.37, "2025-06-16", bodies=star)
    minutes = np.arange("2025-06-16", "2025-06-17", dtype="datetime64[m]")
    place = sky_position(star, minutes, latitude, 16.37)
    eastward = np.sin(np.radians(place.azimuth_deg))
    extremes = {
        "eastern elongation": eastward.argmax(),
        "western elongation": eastward.argmin(),
        "upper culmination": place.zenith_deg.argmin(),
        "lower culmination": place.zenith_deg.argmax(),
    }
    for name, minute in extremes.items():
        (time,) = events(result, name)
        assert 60 * time.hour + time.minute == pytest.approx(minute, abs=1)


def test_polaris_by_day_is_kept_apart_from_the_sure_windows():
    result = plan(**MIDSUMMER, bodies="Polaris")
    assert len(result.polaris_by_day) == 2
    for window in result.polaris_by_day:
        assert sorted(altitude("sun", [window.start, window.end])) == pytest.approx(
            [-6, 15], abs=0.5
        )


@pytest.mark.parametrize(
    ("latitude", "day", "limb"),
    [(48, "2025-03-06", "right"), (48, "2025-03-22", "left"), (-40, "2025-03-06", "left")],
)
def test_the_waxing_moon_is_lit_on_the_right_in_the_north(latitude, day, limb):
    assert {window.limb for window in plan(latitude, 0, day, bodies="moon").windows} == {limb}


def test_the_new_moon_is_not_offered():
    assert "new moon" in plan(48, 0, "2025-03-29", bodies="moon").shortfalls[0].reason


def test_a_thin_moon_is_offered_at_dusk_but_not_by_day():
    (window,) = plan(48, 0, "2025-04-01", bodies="moon").windows
    assert altitude("sun", window.start, {"latitude": 48, "longitude": 0}) < -0.8
    assert any(window.by_day for window in plan(48, 0, "2025-04-05", bodies="moon").windows)


def test_a_second_set_is_planned_as_a_check_unless_only_one_is_wanted():
    assert {window.sets for window in plan(**MIDSUMMER, accuracy_arcsec=30).windows} == {2}
    assert plan(**MIDSUMMER, accuracy_arcsec=30, most_sets=1).recommended.sets == 1


def test_stars_are_not_proposed_in_the_haze_and_wait_for_a_darker_sky_when_low():
    result = plan(47.07, 15.44, "2025-06-15", timezone="Europe/Vienna", accuracy_arcsec=5)
    assert min(window.altitude_deg for window in result.windows) > 10
    suns = []
    for latitude in (45, 12):
        evening = plan(latitude, 0, "2025-03-20", bodies="Polaris").windows[-1]
        suns.append(altitude("sun", evening.start, {"latitude": latitude, "longitude": 0}))
    assert suns == pytest.approx([-6.5, -7.9], abs=0.3)


def test_one_limit_of_the_users_moves_the_other_out_of_its_way():
    assert plan(**MIDSUMMER, bodies="sun", lowest_deg=55, accuracy_arcsec=20).windows
    assert plan(**MIDSUMMER, bodies="sun", steepest_deg=9).windows
    assert len(plan(**MIDSUMMER, bodies="sun", steepest_deg=90, accuracy_arcsec=30).windows) == 1


def test_windows_are_plain_values():
    windows = plan(**MIDSUMMER, bodies="sun").windows
    assert pickle.loads(pickle.dumps(windows)) == windows


def test_an_accuracy_out_of_reach_names_the_term_and_its_cure_works():
    result = plan(**MIDSUMMER, bodies="Polaris", accuracy_arcsec=5)
    (shortfall,) = result.shortfalls
    assert (result.windows, codes(result)) == ((), ["accuracy-unreachable"])
    assert shortfall.term == "deflection"
    assert shortfall.sigma_arcsec > 5 * math.tan(math.radians(47.5))
    assert "--deflection-known" in shortfall.remedy
    assert plan(**MIDSUMMER, bodies="Polaris", accuracy_arcsec=5, deflection_known=True).windows


def test_it_says_how_many_sets_would_do():
    wish = {**MIDSUMMER, "bodies": "Polaris", "accuracy_arcsec": 2.5, "deflection_known": True}
    (shortfall,) = plan(**wish).shortfalls
    # One set: (3²/2 + (3 / sin z)²/2 + (5 cot z)²) = 44, against 2.5² − (1 cot z)² = 5.05.
    assert (shortfall.term, "about 9 sets" in shortfall.reason) == ("levelling", True)
    assert plan(**wish, most_sets=9).recommended.sets == 9


def test_limits_are_eased_only_where_the_user_set_none():
    far_north = {"latitude": 62, "longitude": 10, "date": "2025-01-15", "accuracy_arcsec": 15}
    assert {"sun", "Polaris"} <= {window.body for window in plan(**far_north).windows}
    strict = plan(**far_north, bodies=["sun", "Polaris"], lowest_deg=10, steepest_deg=50)
    assert [one.reason.split(";")[0] for one in strict.shortfalls] == [
        "stays too low, at 7 deg at most",
        "is too steep",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,altitude\n0,25\n180,25 # a wall\n180,0\n359,0\n",
        "\ufeffAzimut gon;Zenit\r\n0;72,222\r\n200;72,222\r\n200;100\r\n399;100\r\n",
        'sep=,\nAltitude,Azimuth\ndeg,deg\n"25","0"\n25,180,wall 2\n0,180\n0,359\n',
        "0 25\n180   25\n180 0\n359 0",
    ],
)
def test_a_skyline_in_the_east_delays_the_morning(write, text):
    windows = plan(**MIDSUMMER, bodies="sun", horizon=write(text)).windows
    assert altitude("sun", windows[0].start) == pytest.approx(25.3, abs=0.2)
    assert altitude("sun", windows[-1].end) == pytest.approx(10, abs=0.2)


def test_every_bad_line_of_a_skyline_is_listed(write):
    with pytest.raises(InputError) as error:
        plan(**MIDSUMMER, horizon=write("0,5\n90\n400,3\n180,x\n270,8,5\n"))
    assert [problem.source.line for problem in error.value.problems] == [2, 3, 4, 5]


def test_morning_and_evening_cancel_the_northward_deflection():
    result = plan(0, 0, "2025-03-20", bodies="sun", sigma_deflection_arcsec=30, accuracy_arcsec=3)
    (pair,) = result.pairs
    assert result.windows == ()
    assert (pair.first.azimuth_deg, pair.second.azimuth_deg) == pytest.approx((90, 270), abs=1)
    assert pair.budget_arcsec["deflection"] < 0.1
    assert {row.time.hour < 12 for row in result.finder} == {True, False}


def test_two_stars_are_paired_across_the_sky_one_after_the_other():
    result = plan(-25, 135, "2025-08-20", timezone="UTC+9:30", accuracy_arcsec=4)
    (pair,) = (pair for pair in result.pairs if pair.first.body != "sun")
    assert math.cos(math.radians(pair.first.azimuth_deg - pair.second.azimuth_deg)) < -0.7
    assert timedelta(0) <= pair.second.begin - pair.first.finish < timedelta(hours=1)


def test_a_transfer_needs_the_body_at_both_stations_and_no_clock(write):
    wish = {**MIDSUMMER, "bodies": "sun", "transfer_to": (48.25, 16.4)}
    (evening,) = plan(**wish, transfer_horizon=write("0,80\n180,80\n181,0\n359,0")).windows
    assert evening.start.hour > 12
    assert "clock" not in evening.budget_arcsec
    assert "both stations" in plan(**wish | {"transfer_to": (-48, -164)}).shortfalls[0].reason
    assert codes(plan(**wish)) == []
    assert codes(plan(**wish | {"transfer_to": (48.25, -16.4)})) == ["transfer-long"]


def test_the_finder_table_has_refraction_and_counts_from_the_mark():
    result = plan(**MIDSUMMER, bodies="sun", mark_azimuth_deg=300, finder_step_min=30)
    first = result.finder[0]
    place = sky_position("sun", first.time, 48.2, 16.37)
    assert (first.time.minute % 30, first.time <= result.windows[0].start) == (0, True)
    assert result.finder[-1].time >= result.windows[-1].end
    assert first.circle_deg == pytest.approx(place.azimuth_deg + 60)
    # Saemundsson's formula for the true altitude, in minutes of arc.
    height = 90 - place.zenith_deg
    lift = 1.02 / math.tan(math.radians(height + 10.3 / (height + 5.11)))
    assert 60 * (place.zenith_deg - first.zenith_deg) == pytest.approx(lift, abs=0.15)


def test_a_long_range_agrees_with_its_single_days():
    season = plan(**VIENNA, date=date(2025, 3, 1), until="2025-04-30", bodies="sun")
    assert len({window.best.date() for window in season.windows}) == len(season.pairs) == 61
    single = plan(**VIENNA, date="2025-04-10", bodies="sun").windows[0]
    same = next(window for window in season.windows if window.best.date() == single.best.date())
    assert abs(same.start - single.start) < timedelta(minutes=5)
    assert same.sigma_arcsec == pytest.approx(single.sigma_arcsec, rel=0.02)


def test_a_day_beyond_the_table_is_planned_as_if_it_were_refreshed():
    result = plan(**VIENNA, date="2050-06-16", bodies="sun", accuracy_arcsec=5)
    assert (len(result.windows), codes(result)) == (2, ["ut1-beyond-table"])


def test_a_missing_minus_sign_shows_against_the_zone():
    assert codes(plan(30.3, 97.7, "2025-06-16", timezone="America/Chicago")) == ["timezone-far"]


def test_a_zone_whose_sign_is_reversed_is_pointed_out():
    assert codes(plan(50, 0, "2025-06-16", timezone="Etc/GMT+1")) == ["timezone"]


def test_quantities_go_in_and_a_table_comes_out():
    result = plan(
        48.2 * u.deg, 16.37, datetime(2025, 6, 16, tzinfo=UTC), accuracy_arcsec=1 / 6 * u.arcmin
    )
    assert result.accuracy_arcsec == pytest.approx(10)
    assert result.to_table()["sigma"].max() <= 10 * u.arcsec


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"until": "2025-06-15"}, "before the first"),
        ({"until": "2035-06-15"}, "more than 732 days"),
        ({"until": "2025-07-15", "finder_step_min": 5}, "at most 7 days"),
        ({"date": "2090-01-01"}, "outside the ephemeris"),
        ({"date": "2011-12-30", "timezone": "Pacific/Apia"}, "left out of the calendar"),
        ({"accuracy_arcsec": 0}, "accuracy"),
        ({"sigma_time_s": -1}, "sigma time"),
        ({"most_sets": 0}, "number of sets"),
        ({"lowest_deg": 60, "steepest_deg": 40}, "not below"),
        ({"latitude": [1, 2]}, "not one number"),
        ({"horizon": "missing.csv"}, "cannot be read"),
    ],
)
def test_unusable_wishes_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        plan(**MIDSUMMER | change)
