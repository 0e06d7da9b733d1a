import math
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from astroorient.base import notation
from astroorient.base.angles import ARCSEC, signed
from astroorient.base.errors import InputError
from astroorient.base.units import AngleUnit, format_angle

DMS = 12 + 34 / 60 + 56.7 / 3600


@pytest.mark.parametrize(
    ("text", "unit", "degrees"),
    [
        ("100", "gon", 90),
        ("50,5", "gon", 45.45),
        ("1600", "mil", 90),
        ("45.5°", "deg", 45.5),
        ("12 34 56.7", "dms", DMS),
        ("12°34'56.7\"", "dms", DMS),
        ("12º 34′ 56,7″", "dms", DMS),
        ("12°34’56.7’’", "dms", DMS),
        ("12°34'56\".7", "dms", DMS),
        ("12-34-56.7", "dms", DMS),
        ("12:34:56.7", "dms", DMS),
        ("12d34m56.7s", "dms", DMS),
        ("12.34.56,7", "dms", DMS),
        ("12 30.5", "dms", 12 + 30.5 / 60),
        ("90", "dms", 90),
        ("-0 30", "dms", -0.5),
        ("−0-30-00", "dms", -0.5),
        ("12.34567", "dmmss", DMS),
        ("12.3", "dmmss", 12.5),
        ("12.301", "dmmss", 12.5 + 10 / 3600),
        ("-0.3", "dmmss", -0.5),
        ("12 34 56.7", "dmmss", DMS),
        ("100 gon", "dms", 90),
        ("45.5 deg", "gon", 45.5),
        ("N 12 30 00 W", "dms", 347.5),
        ("S12°30'E", "dms", 167.5),
        ("s12.3000w", "dmmss", 192.5),
        ("N 50 E", "gon", 45),
    ],
)
def test_angles(text, unit, degrees):
    angle = notation.parse_angle(text, AngleUnit(unit))
    assert math.degrees(angle) == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("12.3456", "dms", "dmmss"),
        ("12.3456°", "dmmss", "angles"),
        ("12 34 56", "gon", "angles are in gon"),
        ("12.7000", "dmmss", "60 or more"),
        ("12 34 60", "dms", "60 or more"),
        ("12.5 30", "dms", "fraction"),
        ("12 -34 -56 7", "dms", "not an angle"),
        ("N 91 00 00 E", "dms", "quadrant"),
        ("nan", "deg", "not an angle"),
        ("1O.5", "gon", "not an angle"),
    ],
)
def test_doubtful_angles_are_refused(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        notation.parse_angle(text, AngleUnit(unit))


@given(st.floats(-6.28, 6.28), st.sampled_from(AngleUnit))
def test_a_written_angle_reads_back(angle, unit):
    back = notation.parse_angle(format_angle(angle, unit, extra=3), unit)
    assert abs(signed(back - angle)) < 0.001 * ARCSEC


@pytest.mark.parametrize(
    "text", ["583239.147", "583239,147", "583.239,147", "583,239.147", "583'239.147", "583 239,147"]
)
def test_numbers(text):
    assert notation.parse_number(text) == 583239.147


@pytest.mark.parametrize("text", ["", "inf", "nan", "1e400", "1_0", "1,23,4", "12 34", "1.2.3"])
def test_what_is_no_number(text):
    with pytest.raises(InputError):
        notation.parse_number(text)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("12 34 56.7 N", DMS),
        ("S 12 34 56.7", -DMS),
        ("12°34'56.7\"S", -DMS),
        ("12d34m56.7s", DMS),
        ("12d34m56.7s S", -DMS),
        ("12 34 56.7s", -DMS),
        ("-0 30", -0.5),
        ("12,5° N", 12.5),
    ],
)
def test_latitudes(text, degrees):
    assert math.degrees(notation.parse_latitude(text)) == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize("text", ["97 30 W", "W97.5", "-97.5", "262.5"])
def test_longitudes(text):
    assert math.degrees(notation.parse_longitude(text)) == pytest.approx(-97.5)


@pytest.mark.parametrize("text", ["91", "-12 S", "12 E", "N 12 S", "12 30 O"])
def test_what_is_no_latitude(text):
    with pytest.raises(InputError):
        notation.parse_latitude(text)


def test_measures_need_their_unit():
    assert notation.parse_small_angle('5"') == 5 * ARCSEC
    assert notation.parse_small_angle("1 mgon") == pytest.approx(3.24 * ARCSEC)
    assert notation.parse_small_angle("10cc") == pytest.approx(3.24 * ARCSEC)
    assert notation.parse_seconds("300 ms") == pytest.approx(0.3)
    assert notation.parse_length("3937 us-ft") == pytest.approx(1200)
    assert notation.parse_distance_sigma("2 mm + 1,5 ppm") == (0.002, 1.5)
    assert notation.parse_distance_sigma("3mm+12ppm") == (0.003, 12)
    assert notation.parse_distance_sigma("5 ppm") == (0, 5)
    for parse in (notation.parse_small_angle, notation.parse_seconds, notation.parse_length):
        with pytest.raises(InputError, match="no unit"):
            parse("2")


@pytest.mark.parametrize(
    "text",
    [
        *("2026-06-15", "2026/6/15", "20260615", "2026-06-15 00:00:00", "15.06.2026", "15.6.2026"),
        *(
            "15 Jun 2026",
            "15-JUN-2026",
            "June 15th, 2026",
            "15. Juni 2026",
            "6/15/2026",
            "15/06/2026",
        ),
    ],
)
def test_dates(text):
    assert notation.parse_date(text) == date(2026, 6, 15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026", "2026-04-03 or 2026-03-04"),
        ("15.06.26", "four-digit"),
        ("31.6.2026", "calendar"),
    ],
)
def test_doubtful_dates_are_asked_about(text, cause):
    with pytest.raises(InputError, match=cause):
        notation.parse_date(text)


@pytest.mark.parametrize(
    ("text", "hours"),
    [("utc", 0), ("UT1", 0), ("UTC+5:30", 5.5), ("GMT −3", -3), ("+0200", 2), ("europe/vienna", 2)],
)
def test_zones(text, hours):
    offset = notation.parse_timezone(text).utcoffset(datetime(2026, 7, 1))
    assert offset == timedelta(hours=hours)


@pytest.mark.parametrize(
    ("text", "hours", "doubtful"),
    [
        ("CET", 2, True),
        ("EST", -5, True),
        ("MEZ", 1, True),
        ("Etc/GMT+5", -5, True),
        ("MESZ", 2, False),
        ("EST5EDT", -4, False),
        ("japan", 9, False),
    ],
)
def test_short_names_of_zones(text, hours, doubtful):
    assert notation.parse_timezone(text).utcoffset(datetime(2026, 7, 1)) == timedelta(hours=hours)
    assert bool(notation.zone_doubt(text)) == doubtful


@pytest.mark.parametrize("text", ["IST", "localtime", "UTC+15", "../../etc/passwd", "Europe"])
def test_doubtful_zones_are_refused(text):
    with pytest.raises(InputError, match="not a time zone"):
        notation.parse_timezone(text)


def test_a_city_gets_its_zone_suggested():
    with pytest.raises(InputError, match="America/Chicago"):
        notation.parse_timezone("Chicago")
