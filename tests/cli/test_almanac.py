import csv
import math
from datetime import UTC, datetime

import astropy.units as u
import erfa
import pytest
from astropy.coordinates import TETE, get_body
from astropy.time import Time
from astropy.utils import iers

import astroorient

DAY = "--date", "2025-06-16"


def test_gha_and_declination_are_astropys():
    (row,) = astroorient.almanac("sun", "2025-06-16", timezone="UT1", step_s=86_400).rows
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        time = Time("2025-06-16", scale="ut1")
        sun = get_body("sun", time).transform_to(TETE(obstime=time))
        sidereal = math.degrees(erfa.gst06a(time.jd1, time.jd2, time.tt.jd1, time.tt.jd2))
    assert row.gha_deg == pytest.approx((sidereal - sun.ra.deg) % 360, abs=0.03 / 3600)
    assert row.declination_deg == pytest.approx(sun.dec.deg, abs=0.03 / 3600)
    assert row.semidiameter_arcsec == pytest.approx(959.64 / sun.distance.au, abs=0.02)
    assert row.parallax_arcsec == pytest.approx(8.794 / sun.distance.au, abs=0.002)


def test_the_geocentric_polaris_of_the_usno_follows_by_hand():
    time = datetime(2016, 2, 23, 4, 21, 15, tzinfo=UTC)
    (row,) = astroorient.almanac("Polaris", time, until=time, timezone="UT1").rows
    t, declination, latitude = map(
        math.radians, (row.gha_deg - 74.5, row.declination_deg, 29.516667)
    )
    north = math.cos(latitude) * math.tan(declination) - math.sin(latitude) * math.cos(t)
    azimuth = math.degrees(math.atan2(-math.sin(t), north)) % 360
    assert azimuth == pytest.approx(359.250169, abs=0.3 / 3600)


def test_one_instant_gives_the_azimuth_of_the_spa_example(cli):
    run = cli(
        *("almanac", "--date", "2003-10-17", "--time", "19:30:30", "--timezone", "UT1"),
        *("--lat", "39.742476", "--lon", "105.1786 W", "--json"),
    )
    (row,) = run.json["rows"]
    assert row["azimuth_deg"] == pytest.approx(194.340241, abs=0.6 / 3600)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (DAY, 25),
        ((*DAY, "--start", "08:00", "--end", "09:00", "--step", "10min"), 7),
        ((*DAY, "--until", "2025-06-18", "--step", "1d"), 3),
        (("--date", "2025-03-30", "--timezone", "Europe/Vienna"), 24),
        (("--date", "2025-10-26", "--timezone", "Europe/Vienna"), 26),
    ],
)
def test_the_rows_cover_the_time_asked_for(cli, options, count):
    assert len(cli("almanac", *options, "--json").json["rows"]) == count


@pytest.mark.parametrize(("first", "last"), [("03-29", "04-01"), ("10-25", "10-28")])
def test_a_daily_table_keeps_its_hour_when_the_clocks_change(first, last):
    rows = astroorient.almanac(
        "sun", f"2025-{first}", until=f"2025-{last}", timezone="Europe/Vienna", step_s=86_400
    ).rows
    assert [row.time.hour for row in rows] == [0] * 4
    assert abs(rows[-1].gha_deg - rows[0].gha_deg) == pytest.approx(15, abs=0.3)


def test_text_csv_and_json_hold_the_same_numbers(cli, tmp_path):
    options = "almanac", "--body", "moon", *DAY, "--lat", "-33.9", "--lon", "18.4"
    first = cli(*options, "--json").json["rows"][0]
    printed = cli(*options, "--csv", "--output", tmp_path / "moon.csv").out
    assert (tmp_path / "moon.csv").read_text() == printed
    row = next(csv.DictReader(printed.splitlines()))
    assert row.pop("time") == first.pop("time")
    assert {name: float(value) for name, value in row.items()} == pytest.approx(first, abs=0.001)
    assert f"{first['azimuth_deg'] / 0.9:.5f}" in cli(*options, "--angles", "gon").out


def test_the_table_carries_units():
    table = astroorient.almanac("moon", "2025-06-16", 48, 16, step_s=6 * u.h).to_table()
    assert len(table) == 5
    assert 14.5 * u.arcmin < table["semidiameter"][0] < 17 * u.arcmin


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((*DAY, "--step", "10"), "has no unit"),
        ((*DAY, "--step", "0s"), "step"),
        ((*DAY, "--step", "0.01s"), "longer step"),
        ((*DAY, "--start", "10:00", "--end", "09:00"), "end before it starts"),
        ((*DAY, "--time", "10:00", "--end", "11:00"), "one instant"),
        (("--date", "2025-10-26", "--time", "02:30", "--timezone", "Europe/Vienna"), "came twice"),
        ((*DAY, "--output", "sun.xlsx"), "ends in .csv"),
        (("--date", "1800-01-01"), "outside the ephemeris"),
    ],
)
def test_unusable_options_are_refused(cli, options, words):
    run = cli("almanac", *options)
    assert (run.status, words in run.err) == (2, True)
