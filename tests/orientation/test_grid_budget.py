"""The budget's terms for the station's position, the datum, arc-to-chord and a geoid grid."""

import math
import struct
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import astroorient
from astroorient.geodesy.geoid import Geoid
from tests.reductions import error_arcsec, reduced
from tests.simulate import ARCSEC, GEOD, Place, Session, simulate

PLACE = Place()
MORNING = Session(start="2025-06-15 07:10", sets=2)
TOKYO = Place(latitude=36.0, longitude=139.4, crs="EPSG:30169")


def budget(sheet):
    return reduced(sheet).orientations[0].budget_arcsec


@pytest.mark.parametrize("crs", [PLACE.crs, None])
@pytest.mark.parametrize("method", ["hour-angle", "altitude"])
def test_sigma_position_is_what_moving_the_station_does(crs, method):
    place = replace(PLACE, crs=crs)
    settings = {"sigma position": "200 m", "method": method, "temperature": 10, "pressure": 1000}
    sheet = simulate(place, [replace(MORNING, zenith=True)], settings=settings)
    promised, before, turns = budget(sheet)["position"], error_arcsec(reduced(sheet), place), []
    for heading in (0, 90):
        longitude, latitude, _ = GEOD.fwd(place.longitude, place.latitude, heading, 200)
        sheet.points = replace(place, latitude=latitude, longitude=longitude).points()
        turns.append(error_arcsec(reduced(sheet), place) - before)
    assert promised == pytest.approx(math.hypot(*turns), rel=0.01)


def test_a_rough_points_own_sigma_is_its_sigma_position():
    sheet = simulate(PLACE, [MORNING])
    assert "position" not in budget(sheet)
    stated = budget(simulate(PLACE, [MORNING], settings={"sigma position": "50 m"}))
    sheet.points = sheet.points.replace("eta\n", "eta,sigma\n") + ",50"
    assert budget(sheet)["position"] == pytest.approx(stated["position"])


def test_without_a_distance_arc_to_chord_is_in_the_budget():
    place = replace(PLACE, longitude=17.9, azimuth=5, distance=2000)
    sheet = simulate(place, [MORNING])
    assert "arc-to-chord" not in budget(sheet)
    for row in sheet.rows:
        row.distance = None
    left_out = abs(error_arcsec(reduced(sheet), place))
    assert budget(sheet)["arc-to-chord"] == pytest.approx(left_out, abs=0.03) and left_out > 1


@pytest.mark.parametrize(
    ("place", "rms"),
    [
        (TOKYO, 5.0),  # against the national distortion grids
        (Place(latitude=52.0, longitude=-1.0, crs="EPSG:27700"), 2.3),
        (Place(latitude=47.0, longitude=8.0, crs="EPSG:2056"), 0.0),
        (PLACE, 0.0),
    ],
)
def test_an_old_datums_twist_is_in_the_budget(place, rms):
    found = budget(simulate(place, [replace(MORNING, start="2025-06-15 06:40")]))
    assert found.get("datum", 0.0) == pytest.approx(rms, abs=0.15)


def test_a_calibration_takes_the_twist_out():
    known = replace(TOKYO, azimuth=40, mark="K")
    sheet = simulate(TOKYO, [MORNING], settings={"calibration": "A,K"})
    sheet.rows += [replace(row, set=row.set + 2) for row in simulate(known, [MORNING]).rows]
    sheet.more = f"[azimuths]\nfrom,to,azimuth,kind\nA,K,{known.truth},grid"
    assert "datum" not in budget(sheet)


def test_plan_promises_the_position_and_the_twist_that_reduce_reports(cli):
    where = "--crs", TOKYO.crs, "--lat", 36.0, "--lon", 139.4, "--date", "2025-06-15"
    run = cli("plan", *where, "--body", "sun", "--sigma-position", 300, "--accuracy", 30, "--json")
    window = run.json["recommended"]
    start = np.datetime64(window["best"][:19]) - np.timedelta64(230, "s")
    session = Session(start=str(start), sets=2)
    found = budget(simulate(TOKYO, [session], settings={"sigma position": "300 m"}))
    for source in ("position", "datum"):
        assert window["budget_arcsec"][source] == pytest.approx(found[source], rel=0.03)


@pytest.mark.parametrize(("minutes", "rms"), [(15, 4.5), (2.5, 2.0)])  # EGM96 and EGM2008
def test_a_geoid_grid_is_as_good_as_its_spacing(write, tmp_path, minutes, rms):
    step = minutes / 60
    gtx = write(
        struct.pack(">4d2i81f", 47 - 3 * step, 15.4 - 3 * step, step, step, 9, 9, *[47] * 81)
    )
    gtx = gtx.rename(gtx.with_suffix(".gtx"))
    geographic = (1, 1, 0, 2, 1024, 0, 1, 2, 1025, 0, 1, 2)
    tags = {33550: (step, step, 0.0), 33922: (0.0, 0.0, 0.0, 15.0, 48.0, 0.0), 34735: geographic}
    Image.fromarray(np.full((9, 9), 47, "f4")).save(tmp_path / "n.tif", tiffinfo=tags | {277: 1})
    sigmas = [Geoid(str(path)).deflection_sigma / ARCSEC for path in (gtx, tmp_path / "n.tif")]
    assert sigmas[0] == pytest.approx(sigmas[1]) and rms < sigmas[0] < 1.15 * rms
    sheet = write(str(simulate(PLACE, [MORNING], settings={"geoid": gtx.name})))
    station = astroorient.reduce(astroorient.read(sheet)).working.sessions[0].station
    assert station.eta.sigma / ARCSEC == pytest.approx(sigmas[0])
