"""Compass azimuths, and the magnetic model behind them."""

import math
from dataclasses import replace
from datetime import date, timedelta

import pytest

import astroorient
from astroorient.geodesy.magnetic import model_declination
from tests.notices import codes
from tests.reductions import read_sheets, reduced
from tests.simulate import STAR_SET, Place, Session, simulate

# NOAA's test point on the equator, where WMM2025 gives -0.16 deg for the start of 2025.
EQUATOR = "date,2025-01-01\nangles,deg\n[points]\npoint,latitude,longitude\nA,0.0,120.0\n"
SEATTLE = Place(47.6205, -122.3493, 0, "EPSG:32610")
DECLINATION = 15.07  # there on 2025-04-02, as pygeomag's manual has it
MORNING = Session(start="2025-04-02 15:30", sets=2)


def compass(*azimuths, head="from,to,azimuth,kind"):
    return f"[azimuths]\n{head}\n" + "\n".join(f"A,M,{one},magnetic" for one in azimuths)


def with_the_sky(attraction=0.0, session=MORNING):
    sheet = simulate(SEATTLE, [session])
    return replace(sheet, more=compass(SEATTLE.azimuth - DECLINATION - attraction))


@pytest.mark.parametrize(
    ("day", "latitude", "longitude", "expected"),
    [
        (date(2025, 1, 1), 80, 0, 1.28),
        (date(2025, 1, 1), -80, -120, 68.78),
        (date(2010, 1, 1), -80, -120, 70.21),
    ],
)
def test_the_model_gives_noaa_s_test_values(day, latitude, longitude, expected):
    found = model_declination(math.radians(latitude), math.radians(longitude), 0, day)
    assert math.degrees(found.value) == pytest.approx(expected, abs=0.01)


def test_a_compass_alone_is_reduced_with_the_model_and_its_uncertainty():
    result = reduced(EQUATOR + compass(359.9, 0.3))
    (line,) = result.orientations
    assert line.astronomic_azimuth_deg == pytest.approx(360.1 - 0.16, abs=0.01)
    assert line.magnetic.azimuth_deg == pytest.approx(0.1)
    assert line.magnetic.measured_declination_deg is None
    model = math.hypot(0.26, 5417 / 39_678)  # the error model of WMM2025, at that field strength
    assert line.sigma_arcsec / 3600 == pytest.approx(math.hypot(model, 0.5 / 2**0.5), abs=0.001)
    assert result.passed
    assert any("WMM2025" in origin.description for origin in result.provenance)


@pytest.mark.parametrize(("day", "words"), [("", 'needs a "date"'), ("1987-05-01", "2010 to 2029")])
def test_a_compass_needs_a_date_that_the_model_reaches(day, words):
    with pytest.raises(astroorient.InputError, match=f"sheet0.csv:8.*{words}"):
        reduced(EQUATOR.replace("date,2025-01-01", f"date,{day}" if day else "#") + compass(10))


def test_a_compass_with_no_model_does_not_stop_the_sun():
    sheet = replace(simulate(), more=compass(10, head="from,to,azimuth,kind,date") + ",1987-05-01")
    result = reduced(sheet)
    assert codes(result) == ["azimuth-unused"]
    assert result.orientations[0].magnetic is None


def test_beside_the_sun_it_measures_the_declination_and_leaves_the_bearing():
    result, alone = reduced(with_the_sky(0.6)), reduced(simulate(SEATTLE, [MORNING]))
    (line,) = result.orientations
    assert line.magnetic.measured_declination_deg == pytest.approx(DECLINATION + 0.6, abs=1e-4)
    assert line.magnetic.model_declination_deg == pytest.approx(DECLINATION, abs=0.01)
    assert line.magnetic.sigma_measured_deg == pytest.approx(0.5, abs=1e-3)
    assert line.grid_bearing_deg == alone.orientations[0].grid_bearing_deg
    assert line.sigma_arcsec == alone.orientations[0].sigma_arcsec
    assert not result.warnings


def test_an_attracted_needle_is_only_a_warning():
    result = reduced(with_the_sky(3))
    assert "compass" in codes(result)
    assert result.passed


def test_it_catches_the_wrong_zone_that_one_set_cannot():
    sheet = with_the_sky(session=Session("vega", "2025-04-02 08:30", 1, STAR_SET))
    for row in sheet.at_sky:
        row.time += timedelta(hours=1)
    assert reduced(replace(sheet, more="")).passed
    result = reduced(sheet)
    assert not result.passed
    assert any("-1 h" in notice.message for notice in result.warnings)


def test_a_sheet_keeps_the_compass_and_its_date(tmp_path, cli):
    (path := tmp_path / "in.csv").write_text(EQUATOR + compass(10))
    assert cli("convert", str(path), "-o", str(tmp_path / "out.csv")).status == 0
    (row,) = astroorient.read(tmp_path / "out.csv").azimuths
    assert (row.kind, row.day) == ("magnetic", date(2025, 1, 1))


def test_a_compass_orients_a_leg_of_a_traverse():
    text = (
        f"crs,{SEATTLE.crs}\nangles,deg\ndate,2025-04-02\n[points]\n{SEATTLE.points()}\n"
        f"[distances]\nfrom,to,distance\nA,M,100\n{compass(251 - DECLINATION)}"
    )
    point = next(one for one in astroorient.traverse(read_sheets(text)).points if one.name == "M")
    assert math.dist((point.east_m, point.north_m), SEATTLE.grid(251, 100)) < 0.02


def test_it_may_be_read_from_a_mark_that_has_no_position():
    back = compass((SEATTLE.azimuth - DECLINATION + 180) % 360).replace("A,M", "M,A")
    result = reduced(replace(with_the_sky(), more=back))
    (line,) = result.orientations
    assert line.magnetic.measured_declination_deg == pytest.approx(DECLINATION, abs=1e-4)
    assert not result.warnings


@pytest.mark.parametrize(("off", "cause"), [(180, "half turn"), (-DECLINATION, "the declination:")])
def test_the_usual_slips_of_a_compass_are_named(off, cause):
    result = reduced(with_the_sky(off))
    assert not result.passed
    assert cause in result.warnings[0].message
