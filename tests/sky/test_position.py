import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_body
from astropy.time import Time
from astropy.utils import iers

from astroorient import InputError, sky_position
from astroorient.sky.bodies import body_named
from astroorient.sky.places import open_sky
from tests.sky.direct import direct_position, separation_arcsec

NOON = np.datetime64("2020-06-15T12:00")


@pytest.fixture(autouse=True)
def astropy_stays_offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


def angles(position):
    return position.azimuth_deg, position.zenith_deg


@pytest.mark.parametrize(
    ("body", "time", "scale", "place", "azimuth", "tolerance"),
    [
        # USNO. Its Polaris is geocentric, and diurnal aberration adds 0.32″.
        (
            "Polaris",
            "2016-02-23T04:21:15",
            "ut1",
            (29.516667, -74.5),
            359.250169 + 0.32 / 3600,
            0.3,
        ),
        ("sun", "2003-04-03T16:15:14", "ut1", (-37.0096, 10.0333), 284.673242, 0.3),
        # NREL's Solar Position Algorithm
        ("sun", "2003-10-17T19:30:30", "ut1", (39.742476, -105.1786), 194.340241, 0.6),
    ],
)
def test_published_azimuths(body, time, scale, place, azimuth, tolerance):
    position = sky_position(body, Time(time, scale=scale), *place)
    assert position.azimuth_deg == pytest.approx(azimuth, abs=tolerance / 3600)


@pytest.mark.parametrize(
    ("time", "place", "azimuth"),
    [("2018-12-02", (-30, 150), 308.6575), ("2010-04-24", (29, -81), 131.2926)],
)
def test_the_moon_of_jpl_horizons(monkeypatch, time, place, azimuth):
    # These figures leave out polar motion, 0.3″ to 0.4″ here. Without it every digit agrees.
    earth = open_sky().earth
    attitude = earth.attitude
    monkeypatch.setattr(earth, "attitude", lambda mjd: (attitude(mjd)[0], 0 * mjd, 0 * mjd))
    position = sky_position("moon", np.datetime64(time), *place)
    assert position.azimuth_deg == pytest.approx(azimuth, abs=0.00005)


@pytest.mark.parametrize(
    "name", ["sun", "moon", "Mercury", "Jupiter", "Polaris", "Sigma Octantis", "Sirius", "Spica"]
)
@pytest.mark.parametrize("place", [(48.2, 16.4, 200), (-33.9, -70.7, 4000)])
def test_a_year_and_its_leap_second_agree_with_plain_skyfield(name, place):
    year = np.arange("2016-07-01", "2017-07-01", 2003, dtype="datetime64[m]")
    leap = np.arange("2016-12-31T23:59:50", "2017-01-01T00:00:10", dtype="datetime64[s]")
    times = np.concatenate([year, leap])
    direct = direct_position(body_named(name), times, *place)
    assert separation_arcsec(angles(sky_position(name, times, *place)), direct).max() < 0.005


def test_a_star_that_passes_close_to_the_sun_agrees_with_plain_skyfield():
    times = np.arange("2016-08-14", "2016-09-01", 97, dtype="datetime64[m]")
    direct = direct_position(body_named("Regulus"), times, 10, 20)
    differences = separation_arcsec(angles(sky_position("Regulus", times, 10, 20)), direct)
    # Light is bent as for the earth's centre. The sun's parallax is 1/190 of the closest approach,
    # so at a station the bending of 1.0″ may differ by that share.
    assert differences.max() < 1.0 / 190 + 0.001
    assert np.median(differences) < 0.001


@pytest.mark.parametrize("time", ["1965-03-01T09:00", "1971-06-01T15:00", "2019-11-05T07:30"])
def test_astropy_gives_the_same_sun(time):
    with iers.earth_orientation_table.set(iers.IERS_B.open()):
        here = EarthLocation(lat=48 * u.deg, lon=16 * u.deg, height=300 * u.m)
        seen = get_body("sun", Time(time), here).transform_to(
            AltAz(obstime=Time(time), location=here)
        )
    ours = sky_position("sun", np.datetime64(time), 48, 16, 300)
    assert separation_arcsec(angles(ours), (seen.az.deg, seen.zen.deg)) < 0.05


def test_astropy_gives_the_same_polaris():
    star = body_named("Polaris").astrometry
    time = Time("2019-11-05T19:30")
    years = time.jyear - 1991.25
    moved = SkyCoord(star.ra_rad * u.rad, star.dec_rad * u.rad).spherical_offsets_by(
        star.ra_mas_per_year * years * u.mas, star.dec_mas_per_year * years * u.mas
    )
    with iers.earth_orientation_table.set(iers.IERS_B.open()):
        here = EarthLocation(lat=60 * u.deg, lon=-150 * u.deg)
        seen = moved.transform_to(AltAz(obstime=time, location=here))
    ours = sky_position("Polaris", time, 60, -150)
    assert separation_arcsec(angles(ours), (seen.az.deg, seen.zen.deg)) < 0.02


def test_every_way_to_give_a_time_and_a_place():
    expected = sky_position("sun", NOON, 48, 16, 300).azimuth_deg
    vienna = datetime(2020, 6, 15, 14, tzinfo=timezone(timedelta(hours=2)))
    for time in (vienna, [vienna.astimezone(UTC)], [NOON], Time(NOON), Time(NOON).tt):
        assert sky_position("sun", time, 48, 16, 300).azimuth_deg == pytest.approx(expected, 1e-10)
    quantities = sky_position("sun", NOON, np.radians(48) * u.rad, 960 * u.arcmin, 0.3 * u.km)
    assert quantities.azimuth_deg == pytest.approx(expected, 1e-12)


def test_lists_may_mix_kinds_of_time():
    expected = sky_position("sun", NOON, 48, 16).azimuth_deg
    for times in ([Time(NOON), Time(NOON).tai], [NOON, Time(NOON).to_datetime(UTC)]):
        assert sky_position("sun", times, 48, 16).azimuth_deg == pytest.approx([expected] * 2)


def test_terrestrial_time_is_turned_into_the_earths_before_there_was_utc():
    # TT − UT1 was then between 10 and 11 s, where astropy puts UTC 32 s behind TT.
    given = sky_position("Sirius", Time("1910-01-01T00:00:10.5", scale="tt"), 48, 16)
    expected = sky_position("Sirius", np.datetime64("1910-01-01"), 48, 16)
    assert given.hour_angle_deg == pytest.approx(expected.hour_angle_deg, abs=1 / 240)


def test_the_sky_turns_evenly_through_a_leap_second():
    times = Time(["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5"])
    steps = np.diff(sky_position("Sirius", times, -30, 100).hour_angle_deg) * 3600
    assert steps == pytest.approx([15.041, 15.041], abs=0.001)


def test_results_take_the_shape_of_times_and_places():
    assert isinstance(sky_position("sun", NOON, 48, 16).zenith_deg, float)
    assert sky_position("sun", [], 48, 16).zenith_deg.shape == (0,)
    times = NOON + np.arange(3)[:, None] * np.timedelta64(1, "h")
    grid = sky_position("sun", times, [48, -20], 16)
    assert grid.zenith_deg.shape == (3, 2)
    assert grid.zenith_deg[2, 1] == pytest.approx(
        sky_position("sun", times[2, 0], -20, 16).zenith_deg
    )


def test_a_place_does_not_depend_on_the_other_times_asked_for():
    many = NOON + np.arange(40_000) * np.timedelta64(1, "m")
    alone = sky_position("moon", many[-1], 48, 16).azimuth_deg
    assert sky_position("moon", many, 48, 16).azimuth_deg[-1] == pytest.approx(alone, abs=1e-9)


def test_the_table_carries_units():
    position = sky_position("sun", [NOON, NOON + np.timedelta64(1, "m")], 48, 16)
    assert position.to_table()["azimuth"].to_value(u.rad) == pytest.approx(
        np.radians(position.azimuth_deg)
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("Siruis", NOON, 48, 16), 'Did you mean "Sirius"'),
        (("sun", datetime(2020, 1, 1), 48, 16), "known zone"),
        (("sun", 1.5, 48, 16), "known zone"),
        (("sun", np.datetime64("NaT", "s"), 48, 16), "NaT"),
        (("sun", NOON, 116, 48), "between -90 and 90"),
        (("sun", NOON, np.nan, 48), "between -90 and 90"),
        (("sun", NOON, 48 * u.m, 16), "not usable"),
        (("sun", [NOON] * 3, [1, 2], 16), "different lengths"),
        (("sun", np.datetime64("1850-01-01"), 48, 16), "1850-01-01 is outside .* --ephemeris"),
        (("sun", np.datetime64("2060-01-01"), 48, 16), "2060-01-01 is outside"),
    ],
)
def test_unusable_arguments_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        sky_position(*arguments)


def test_the_first_and_last_days_that_are_promised_work():
    ephemeris = open_sky().ephemeris
    ends = np.datetime64("1858-11-17T00:00:00") + np.array(
        [ephemeris.first * 86_400, ephemeris.last * 86_400 - 1]
    )
    for body in ("moon", "Saturn", "Polaris"):
        assert np.isfinite(sky_position(body, ends, 48, 16).azimuth_deg).all()


def test_it_leaves_no_warning_and_loads_no_heavy_library():
    script = (
        "import sys, numpy, astroorient\n"
        "astroorient.sky_position('sun', numpy.datetime64('2020-01-01'), 48, 16)\n"
        "print({'astropy', 'scipy', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-Werror", "-c", script], capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr) == ("set()", "")
