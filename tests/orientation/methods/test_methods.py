import math
import struct
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import astroorient
from astroorient import InputError
from tests.notices import codes
from tests.observers import STATED
from tests.reductions import arcsec_between, error_arcsec, reduced
from tests.simulate import STAR_SET, USUAL, Errors, Place, Session, simulate, simulate_transfer

PLACE = Place(xi=12, eta=-9)
BY_ALTITUDE = {"method": "altitude", "temperature": 10, "pressure": 1000}
KNOWN = Place(name="A", mark="R", azimuth=310, distance=2600)
NEW = Place(47.02, 15.52, name="B", azimuth=77, distance=600)
TRANSFER = Session(start="2025-05-20 15:50", sets=2, zenith=True)
EGM96 = Path("/usr/share/proj/egm96_15.gtx")


@pytest.mark.parametrize(
    ("place", "session"),
    [
        (replace(PLACE, mark_zenith=75), Session()),
        (PLACE, Session("polaris", "2025-02-11 21:00", 2, STAR_SET)),
        (replace(PLACE, crs=None), Session("vega", "1998-05-08 21:00", 2, STAR_SET)),
        (
            Place(-41.3, 174.8, 50, "EPSG:2193", 0.0, xi=5, eta=20),
            Session(start="2025-01-05 19:00"),
        ),
        (Place(-1.3, 36.8, 1700, "EPSG:21037", xi=-5, eta=4), Session(start="1985-06-20 05:00")),
        (Place(78.2, 15.6, 20, "EPSG:25833", xi=3, eta=3), Session(start="2025-06-20 22:55")),
        (Place(40.0, -75.0, 20, "EPSG:26718", xi=3, eta=3), Session(start="1976-11-02 19:55")),
    ],
    ids=["steep", "Polaris", "no grid", "New Zealand", "Kenya", "midnight sun", "NAD27"],
)
def test_hour_angle_method_against_a_theodolite_in_space(place, session):
    result = reduced(simulate(place, [session], Errors(collimation=8, trunnion=5), deflection=True))
    assert codes(result) == []
    # The model's mark has no height, so its normal is not skew.
    skew = result.orientations[0].working.corrections["skew_normal"] * 206265
    assert abs(error_arcsec(result, place) - skew) < 0.15


@pytest.mark.parametrize("start", ["2025-08-03 06:20", "2025-10-03 14:00"])
@pytest.mark.parametrize("edge", ["upper", "lower", ""])
def test_altitude_method_with_times_to_the_minute(start, edge):
    session = Session(start=start, sets=2, zenith=True, edge=edge)
    sheet = simulate(PLACE, [session], Errors(index=30), deflection=True, settings=BY_ALTITUDE)
    for row in sheet.rows:
        row.time = row.time and row.time.replace(second=0, microsecond=0)
        row.zenith = row.zenith if row.time else None
    result = reduced(str(sheet).replace(":00.000", ""))
    assert codes(result) == []
    assert abs(error_arcsec(result, PLACE)) < 0.6
    assert result.working.sessions[0].index_error * 206265 == pytest.approx(30, abs=1)


def test_the_altitude_methods_uncertainty_shows_where_it_fails():
    def sigma(start):
        session = Session(start=start, sets=1, zenith=True)
        sheet = simulate(Place(), [session], settings=BY_ALTITUDE | STATED)
        return reduced(sheet).orientations[0].sigma_arcsec

    good = sigma("2025-08-03 06:20")
    assert sigma("2025-08-03 10:50") > 15 * good  # on the meridian
    assert sigma("2025-08-03 04:20") > 1.5 * good  # five degrees high


def test_minutes_are_refused_for_the_suns_hour_angle():
    sheet = simulate(PLACE)
    for row in sheet.at_sky:
        row.time = row.time.replace(second=0, microsecond=0)
    with pytest.raises(InputError, match="resolves only the minute"):
        reduced(str(sheet).replace(":00.000", ""))


@pytest.mark.parametrize(
    "session",
    [
        TRANSFER,
        Session("moon", "2025-03-12 18:30", 1, ((1, "right"), (2, "right")), zenith=True),
        Session("vega", "2025-05-08 21:00", 1, STAR_SET, zenith=True),
    ],
    ids=lambda session: session.body,
)
def test_transfer(session):
    result = reduced(simulate_transfer(KNOWN, NEW, session, Errors(collimation=10)))
    assert codes(result) == []
    assert abs(error_arcsec(result, NEW)) < (0.5 if session.body == "moon" else 0.1)
    assert "mismatch" in result.orientations[0].budget_arcsec


def test_transfer_against_gerstbachs_first_order_formula():
    sheet = simulate_transfer(KNOWN, NEW, Session("vega", "2025-05-08 21:00", 1, STAR_SET, True))
    at_known, at_new = sheet.rows[:2], sheet.rows[4:6]
    beta_o, beta_i = (mark.hz - body.hz for mark, body in (at_known, at_new))
    azimuth, latitude = math.radians(KNOWN.azimuth - beta_o), math.radians(KNOWN.latitude)
    north, east = NEW.latitude - KNOWN.latitude, NEW.longitude - KNOWN.longitude
    r = math.sin(azimuth) * north - math.cos(azimuth) * math.cos(latitude) * east
    bearing = KNOWN.truth + beta_i - beta_o + r / math.tan(math.radians(at_known[1].zenith))
    bearing -= math.radians(KNOWN.longitude - 15) * math.cos(latitude) * north
    assert abs(arcsec_between(reduced(sheet).orientations[0].grid_bearing_deg, bearing)) < 0.5


def test_transfer_from_two_sheets_with_a_given_bearing():
    whole = simulate_transfer(KNOWN, NEW, TRANSFER)
    given = f"[azimuths]\nfrom,to,azimuth,kind\nA,R,{KNOWN.truth},grid"
    one = replace(whole, points=KNOWN.points(), rows=whole.rows[:12], more=given)
    other = replace(whole, points=NEW.points(), rows=whole.rows[12:])
    assert abs(error_arcsec(reduced(other, one), NEW)) < 0.1
    with pytest.raises(InputError, match="other observer's sheet"):
        reduced(other)
    with pytest.raises(InputError, match="line of known bearing"):
        reduced(other, replace(one, more=""))


def test_a_transfers_sigma_matches_its_scatter():
    errors = Errors(direction=3, time=0.3, tilt=5, centring=0.001)
    ratios = []
    for seed in range(100):
        sheet = simulate_transfer(KNOWN, NEW, TRANSFER, errors, seed)
        sheet.settings |= {"sigma clock": "0.001 s", "sigma deflection": "0.001 arcsec"}
        result = reduced(sheet)
        ratios.append(error_arcsec(result, NEW) / result.orientations[0].sigma_arcsec)
    assert 0.82 < np.std(ratios) < 1.18


def test_a_transfer_needs_a_zenith_angle():
    with pytest.raises(InputError, match="rough zenith angle"):
        reduced(simulate_transfer(KNOWN, NEW, replace(TRANSFER, zenith=False)))


def azimuth_sheet(rows, settings=""):
    control = "R,{:.5f},{:.5f},,,".format(*PLACE.grid(20, 3000))
    return (
        f"crs,{PLACE.crs}\nangles,deg\n{settings}\n[points]\n{PLACE.points(True)}\n{control}\n"
        f"[distances]\nfrom,to,distance\nA,M,1200\n[azimuths]\nfrom,to,azimuth,kind\n{rows}"
    )


LAPLACE = -9 * math.tan(math.radians(47.07)) / 3600


@pytest.mark.parametrize(
    ("row", "warnings"),
    [
        (f"{251 + LAPLACE},astronomic", []),
        ("251,geodetic", []),
        (f"{251 + LAPLACE},gyro", ["gyro-constant"]),
    ],
)
def test_given_azimuths_reach_the_grid(row, warnings):
    result = reduced(azimuth_sheet(f"A,M,{row}"))
    assert codes(result) == warnings
    assert abs(error_arcsec(result, PLACE)) < 0.02


def test_a_gyros_constant_comes_from_the_calibration_line():
    rows = f"A,R,{20 + LAPLACE - 0.05},gyro\nA,M,{251 + LAPLACE - 0.05},gyro"
    result = reduced(azimuth_sheet(rows, "calibration,A,R"))
    assert codes(result) == []
    assert math.degrees(result.working.corrections.gyro.value) == pytest.approx(0.05, abs=1e-5)
    assert abs(error_arcsec(result, PLACE)) < 0.05
    assert result.orientations[0].sigma_arcsec == pytest.approx(20 * math.sqrt(2), abs=0.1)


@pytest.mark.parametrize(
    ("constant", "runs", "listed"),
    [
        (0.005, 2, []),
        (20, 2, ["a wrong control point"]),
        (0.005, 1, ["a slip of any size, where a target is read once"]),
    ],
)
def test_a_gyro_rests_on_its_known_line_and_on_a_single_run(constant, runs, listed):
    rows = [f"A,R,{20 - constant},gyro"] * 2 + [f"A,M,{251 - constant},gyro"] * runs
    result = reduced(azimuth_sheet("\n".join(rows), "calibration,A,R"))
    assert [one.mistake for one in result.unchecked if one.topic == "readings"] == listed


@pytest.mark.parametrize(("north", "warnings"), [(0.01, []), (0.2, ["calibration-range"])])
def test_calibration_takes_out_the_deflection_and_the_clock(north, warnings):
    known = replace(KNOWN, xi=12, eta=-20)
    new = replace(known, latitude=known.latitude + north, name="B", mark="M", azimuth=100)
    sheet, other = (simulate(place, [Session(start="2025-06-15 07:30")]) for place in (known, new))
    sheet.rows += other.rows
    for row in sheet.at_sky:
        row.time -= timedelta(seconds=2)
    sheet.points += "\n{}\nR,{},{},,,".format(other.points.split("\n")[1], *known.grid(310, 2600))
    raw = reduced(sheet)
    assert abs(error_arcsec(raw, new)) > 15
    assert codes(raw) == ["known-bearing"]
    sheet.settings["calibration"] = "A,R"
    result = reduced(sheet)
    assert codes(result) == warnings
    assert abs(error_arcsec(result, new)) < 0.3
    assert (result.orientations[0].budget_arcsec["deflection"] > 3) == bool(warnings)


def test_a_published_laplace_correction_has_the_ngs_sign():
    place = replace(PLACE, xi=0)
    sheet = simulate(place, [Session("polaris", "2025-02-11 21:00", 2, STAR_SET)])
    sheet.points = sheet.points.replace("xi,eta", "xi,laplace") + str(-LAPLACE * 3600)
    (found,) = reduced(sheet).orientations
    assert abs(arcsec_between(found.grid_bearing_deg, place.truth)) < 0.05
    gain = arcsec_between(found.geodetic_azimuth_deg, found.astronomic_azimuth_deg)
    assert gain == pytest.approx(-LAPLACE * 3600, abs=0.02)


def test_the_deflection_comes_from_the_slope_of_a_geoid_grid(write):
    north, east = np.meshgrid(np.arange(-5, 6) * 0.05, np.arange(-5, 6) * 0.05, indexing="ij")
    metres = 111_171 * north, 75_957 * east  # to a degree at 47.07 N
    heights = 47 - np.radians(12 / 3600) * metres[0] + np.radians(9 / 3600) * metres[1]
    head = struct.pack(">4d2i", 47.07 - 0.25, 15.44 - 0.25, 0.05, 0.05, 11, 11)
    write(head + heights.astype(">f4").tobytes(), "tilted plane.gtx")
    sheet = simulate(
        PLACE, [Session(start="2025-06-15 09:00")], settings={"geoid": "tilted plane.gtx"}
    )
    assert abs(error_arcsec(astroorient.reduce(astroorient.read(write(str(sheet)))), PLACE)) < 0.1
    far = simulate(replace(PLACE, latitude=48), settings=sheet.settings)
    with pytest.raises(InputError, match="no value at 48"):
        astroorient.reduce(astroorient.read(write(str(far))))


@pytest.mark.skipif(not EGM96.exists(), reason="Debian's proj-data is not installed")
def test_egm96_leans_the_plumb_line_away_from_the_himalaya():
    place = Place(26.9, 88.3, crs=None)
    sheet = simulate(place, [Session(start="2025-06-15 01:30")], USUAL, settings={"geoid": EGM96})
    assert -50 < reduced(sheet).working.sessions[0].station.xi.value * 206265 < -20


def test_a_transfer_questions_unlike_limbs_and_lists_what_it_cannot_see():
    sheet = simulate_transfer(KNOWN, NEW, replace(TRANSFER, order=((1, "right"), (2, "right"))))
    (limb,) = [entry for entry in reduced(sheet).unchecked if entry.topic == "body"]
    assert limb.mistake == "the wrong limb at one station" and limb.effect_deg > 0.5
    for row in sheet.at_sky[4:]:
        row.limb = "left"
    assert codes(reduced(sheet)) == ["limb"]
