"""An assumed job, anchored by one latitude and longitude and turned by the sky."""

import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Proj

import astroorient
from astroorient import InputError
from tests.parcels import FEET, Parcel
from tests.simulate import USUAL

OREGON = Parcel()
PARCELS = {
    "north, US feet": OREGON,
    "north, international feet, turned round": Parcel(unit="ft", rotation=171.2),
    "south, US feet": Parcel(-33.9, 18.5, 40.0, "us-ft", 97.4, "2025-01-15 05:30"),
    "south, international feet": Parcel(-43.5, 172.6, 900.0, "ft", -60.0, "2025-01-14 19:30"),
    "far north, metres": Parcel(68.4, 17.4, 20.0, "m", 3.0, "2025-06-15 04:30"),
}
FORMS = Parcel.raw, Parcel.sheet, Parcel.point_list, Parcel.calls
JOBS = astroorient.traverse, astroorient.adjust
A_FIFTH = 0.2 / 3600


@pytest.fixture
def book(write):
    def read(*texts, **settings):
        names = (f"{n}.{'rw5' if text.startswith('JB') else 'csv'}" for n, text in enumerate(texts))
        return astroorient.read(*map(write, texts, names), settings=settings)

    return read


def codes(result):
    return {warning.code for warning in result.warnings}


def named(result):
    return {point.name: point for point in result.points}


def assert_turned(result, parcel, degrees, about="1", within=0.002):
    assert result.passed, result.warnings
    for name in "1234":
        point, true = (
            named(result)[name],
            np.multiply(parcel.turned(name, degrees, about), FEET[parcel.unit]),
        )
        assert math.dist((point.east_m, point.north_m), true) < within, name


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("parcel", PARCELS.values(), ids=PARCELS)
def test_the_sky_turns_the_job_about_its_anchor(book, parcel, form, job):
    result = job(book(form(parcel), parcel.solar()))
    assert_turned(result, parcel, parcel.rotation)
    assert result.basis.rotation_deg == pytest.approx(parcel.rotation, abs=A_FIFTH)
    assert codes(result) <= {"orientation-unchecked", "unchecked"}
    assert [point.name for point in result.points if point.fixed] == ["1"]


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_the_suns_mark_may_be_a_corner_that_the_job_never_sighted_from_there(book, form, job):
    result = job(book(form(OREGON), OREGON.solar(mark="3")))
    assert_turned(result, OREGON, OREGON.rotation)
    assert codes(result) <= {"orientation-unchecked", "unchecked"}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_the_sun_may_be_shot_far_from_the_anchor(book, form, job):
    """True north at 3 is 40″ off that at 1, and the half turn moves 3 by 2.7 km."""
    parcel = replace(OREGON, rotation=171.2)
    result = job(book(form(parcel), parcel.solar("3", "4")))
    assert_turned(result, parcel, 171.2)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_the_anchor_may_be_a_point_that_the_job_computes(book, form, job):
    result = job(book(form(OREGON), OREGON.solar("3", "2", anchors="3")))
    rotation = OREGON.azimuth("3", "2") - OREGON.bearing("3", "2")
    assert_turned(result, OREGON, rotation, about="3")
    assert result.basis.north == "true north at 3"


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_an_assumed_basis_leaves_the_coordinates_and_states_the_rotation(book, form, job):
    result = job(book(form(OREGON), OREGON.solar("2", "3"), basis="assumed"))
    assert_turned(result, OREGON, 0.0)
    assert result.basis.rotation_deg == pytest.approx(-13.3, abs=A_FIFTH)
    assert "rotate all bearings 13.3000° counterclockwise" in result.basis.note
    assert "stored-orientation" not in codes(result)


@pytest.mark.parametrize(
    ("parcel", "crs"), [(OREGON, "EPSG:6559"), (PARCELS["south, US feet"], "EPSG:32734")]
)
@pytest.mark.parametrize("form", FORMS)
def test_a_grid_lends_its_north_and_leaves_the_distances(book, form, parcel, crs):
    result = astroorient.traverse(book(form(parcel), parcel.solar(), basis=crs))
    convergence = parcel.convergence(crs)
    assert_turned(result, parcel, parcel.rotation - convergence, within=0.004)  # 0.5″ of ψ
    assert result.basis.convergence_deg == pytest.approx(convergence, abs=0.01 / 3600)
    scale = Proj(crs).get_factors(parcel.longitude, parcel.latitude).meridional_scale
    factor = scale * 6_375_000 / (6_375_000 + parcel.height)
    assert result.basis.combined_factor == pytest.approx(factor, abs=2e-7)


def test_the_job_keeps_its_own_heights(book):
    result = astroorient.traverse(book(OREGON.raw(), OREGON.solar()))
    assert named(result)["1"].height_m == pytest.approx(100 * FEET["us-ft"])


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("controls", ["1", "12", "13"])
def test_the_sun_may_be_turned_from_a_mark_with_no_coordinates(book, controls, job):
    sheet = OREGON.sheet(controls, more=[("M", "2", "3")])
    assert_turned(job(book(sheet, OREGON.solar("2", "M"))), OREGON, -13.3)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("route", ["12341", "1234"])
@pytest.mark.parametrize("anchor", "13")
def test_a_job_needs_no_assumed_bearing(book, anchor, route, job):
    sheet = OREGON.sheet(bearing=False, route=route)
    result = job(book(sheet, OREGON.solar("3", "4", anchor)))
    meridians = OREGON.azimuth("3", "4") - OREGON.bearing("3", "4") + 13.3
    assert_turned(result, OREGON, -13.3 + meridians * (anchor == "3"))
    assert result.basis.rotation_deg is None


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", [Parcel.sheet, Parcel.raw])
@pytest.mark.parametrize(("basis", "turn"), [("true", -13.3), ("assumed", 0.0)])
def test_a_gyro_turns_a_job_too(book, basis, turn, form, job):
    latitude, longitude = OREGON.position("1")
    gyro = (
        f"angles,deg\n[points]\npoint,latitude,longitude\n1,{latitude}°,{longitude}°\n"
        f"[azimuths]\nfrom,to,azimuth,kind\n3,4,{OREGON.azimuth('3', '4')},gyro\n"
    )
    result = job(book(form(OREGON), gyro, basis=basis))
    assert_turned(result, OREGON, turn)
    assert "by gyro observation" in result.basis.note


def test_the_note_has_all_that_a_plat_needs(book):
    quadrant = OREGON.solar().replace("timezone", "bearings,quadrant\ntimezone")
    note = astroorient.traverse(book(OREGON.raw(), quadrant, basis="EPSG:6559")).basis.note
    for part in (
        "grid north of NAD83(2011) / Oregon North (ft) (EPSG:6559)",
        "point 1 (latitude 44°21′00.0″ N, longitude 121°43′48.0″ W, WGS 84)",
        "from point 1 to point 2 bears N 35°25′",  # atan(420 / 610) + 0°52′
        "the sun (hour-angle method) on 15 June 2025",
        "at 95%",
        "the convergence is -0.8723°: grid north lies west",
        "ground distances in US survey feet",
        "combined factor",
        "to 33 ft",
    ):
        assert part in note


def test_a_failed_result_has_no_note_to_paste(book):
    wrong = OREGON.sheet().replace(f"{OREGON.distance('2', '3'):.5f}", "3100")
    result = astroorient.traverse(book(wrong, OREGON.solar()))
    assert not result.passed
    assert result.basis.note.startswith("There is no basis of bearings")


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_two_solars_check_each_other(book, form, job):
    sound = job(book(form(OREGON), OREGON.solar(), OREGON.solar("3", "4", "")))
    assert_turned(sound, OREGON, -13.3)
    assert not job(book(form(OREGON), OREGON.solar(), OREGON.solar("3", "4", "", off=0.03))).passed


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_the_turned_job_is_no_check_of_the_sky_that_turned_it(book, form, job):
    result = job(book(form(OREGON), OREGON.solar()))
    said = " ".join(one.message for one in result.warnings)
    assert "a date that is a day out" in said
    assert "a position that is a kilometre out" in said


def test_a_turned_point_has_the_error_of_the_turn(book):
    result = astroorient.traverse(book(OREGON.point_list(), OREGON.solar()), between=["2", "3"])
    turn = math.radians(result.basis.sigma_arcsec / 3600)
    assert named(result)["3"].ellipse_major_m == pytest.approx(turn * math.hypot(1310, 240))
    assert result.between[0].sigma_across_m == pytest.approx(turn * math.hypot(890, 370))


def open_traverse(at_2=0.0, at_3=0.0, to_3=0.0, to_4=0.0):
    """From the points 1 and 2 to 3 and 4, with errors of so many standard deviations."""
    parcel = replace(OREGON, unit="m")
    angles = (
        f"{at},{back},{fore},{parcel.angle(back, at, fore) + error * 14 / 3600:.7f},14 arcsec\n"
        for (back, at, fore), error in (("123", at_2), ("234", at_3))
    )
    legs = (
        f"{start},{end},{parcel.distance(start, end) + error * 0.03:.5f},0.03\n"
        for (start, end), error in (("23", to_3), ("34", to_4))
    )
    return (
        f"{parcel.head}{parcel.listed('12')}[angles]\nstation,from,to,angle,sigma\n"
        f"{''.join(angles)}[distances]\nfrom,to,distance,sigma\n{''.join(legs)}"
    )


@pytest.mark.parametrize("job", JOBS)
def test_the_error_of_the_line_that_turns_a_job_counts_once(book, job):
    """The expected sigmas come from moving each reading by its own, and the sun by the sky's."""
    parcel = replace(OREGON, unit="m")
    solar = parcel.solar("3", "4")

    def places(result):
        return np.array([(named(result)[n].east_m, named(result)[n].north_m) for n in "234"])

    result = job(book(open_traverse(), solar), between=["3", "4"])
    (line,) = astroorient.reduce(book(parcel.solar("3", "4", "3"))).orientations
    moved = [book(open_traverse(*errors), solar) for errors in np.eye(4)]
    moved.append(book(open_traverse(), parcel.solar("3", "4", off=line.sigma_arcsec / 3600)))
    expected = np.linalg.norm([places(job(one)) - places(result) for one in moved], axis=0)
    found = [(named(result)[n].sigma_east_m, named(result)[n].sigma_north_m) for n in "234"]
    assert np.array(found) == pytest.approx(expected, rel=0.03)
    assert result.between[0].sigma_bearing_arcsec == pytest.approx(line.sigma_arcsec, rel=0.03)


@pytest.mark.slow
def test_the_sigma_of_the_rotation_covers_its_error(book):
    ratios = []
    for seed in range(60):
        solar = OREGON.solar("3", "4", errors=USUAL, seed=seed)
        basis = astroorient.traverse(book(OREGON.point_list(), solar)).basis
        ratios.append((basis.rotation_deg + 13.3) * 3600 / basis.sigma_arcsec)
    assert 0.6 < np.sqrt(np.mean(np.square(ratios))) < 1.2


def test_a_second_position_checks_the_anchor(book):
    solar = OREGON.solar(anchors="13")
    assert "positions-disagree" not in codes(astroorient.traverse(book(OREGON.raw(), solar)))
    result = astroorient.traverse(book(OREGON.raw(), solar.replace("3,44.35", "3,44.36")))
    assert not result.passed
    assert "positions-disagree" in codes(result)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("form", FORMS)
def test_a_solar_that_sights_no_point_of_the_job_is_refused(book, form, job):
    with pytest.raises(InputError, match='"1 to M", which the job has no bearing for'):
        job(book(form(OREGON), OREGON.solar("1", "M")))


@pytest.mark.parametrize(
    ("texts", "settings", "cause"),
    [
        ([OREGON.sheet(), OREGON.solar(anchors="")], {"basis": "EPSG:6559"}, "and the latitude"),
        ([OREGON.sheet()], {"basis": "true"}, "needs north from the sky"),
        ([OREGON.solar()], {"basis": "true", "crs": "EPSG:6559"}, "Remove one of the two"),
        ([OREGON.sheet(bearing=False), OREGON.solar()], {"basis": "assumed"}, "has no bearing"),
        ([OREGON.sheet(), OREGON.solar(anchors="M")], {}, '"M" has .* cannot anchor'),
        ([OREGON.sheet(), OREGON.solar()], {"basis": "EPSG:25833"}, "outside the area of use"),
    ],
)
def test_a_basis_that_cannot_be_had_is_refused(book, texts, settings, cause):
    with pytest.raises(InputError, match=cause):
        astroorient.traverse(book(*texts, **settings))


def test_a_lost_point_is_found_on_the_basis(book):
    parcel = replace(OREGON, corners=OREGON.corners | {"T": (700, 30), "L": (703, 34)})
    angles = "".join(f"T,{a},{b},{parcel.angle(a, 'T', b)}\n" for a, b in ("12", "23"))
    sheet = f"{parcel.head}{parcel.listed('123L')}[angles]\nstation,from,to,angle\n{angles}"
    for basis, rotation in (("true", 0.0), ("assumed", 13.3)):
        search = astroorient.find(book(sheet, parcel.solar(), basis=basis), "L", station="T")
        assert search.distance_m == pytest.approx(5, abs=0.001)
        assert search.bearing_deg == pytest.approx(36.87 + rotation, abs=0.01)


@pytest.mark.parametrize(("basis", "rotation"), [("true", 0.0), ("assumed", 13.3)])
def test_points_are_set_out_on_the_basis(cli, write, basis, rotation):
    solar = OREGON.solar()
    books = "--book", write(OREGON.point_list(), "a.csv"), "--book", write(solar, "b.csv")
    run = cli("calc", "setout", "1", "2", "3", *books, "--set", f"basis={basis}", "--json")
    mark, peg = run.json["targets"]
    reading = float(re.search(r"1,2,1,2,,,,([\d.]+)", solar)[1])
    assert mark["reading_deg"] == pytest.approx(reading, abs=A_FIFTH)
    assert peg["bearing_deg"] == pytest.approx(OREGON.azimuth("1", "3") + rotation, abs=A_FIFTH)
    assert peg["distance_m"] == pytest.approx(math.hypot(1310, 240), abs=0.0002)


def test_a_result_survives_pickling(book):
    result = astroorient.traverse(book(OREGON.raw(), OREGON.solar()))
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("anchors", ["1", "13"])
def test_a_rough_position_on_a_crs_is_not_control(book, anchors, job):
    """The second phone position is 9 m out, and must not bend the survey."""
    solar = OREGON.solar(anchors=anchors)
    solar = re.sub(r"\n3,([\d.]+)°", lambda found: f"\n3,{float(found[1]) + 0.00008}°", solar)
    result = job(book(OREGON.raw(), solar, crs="EPSG:6559"), between=["1", "3"])
    assert result.passed
    assert "rough-position" in codes(result)
    assert not any(point.fixed for point in result.points)
    assert [point.sigma_east_m for point in result.points] == pytest.approx([10] * 4, abs=0.01)
    assert result.basis.sigma_position_m == 10
    (pair,) = result.between
    on_the_grid = math.hypot(1310, 240) * result.basis.combined_factor
    assert pair.distance_m == pytest.approx(on_the_grid, abs=0.005)
    assert pair.major_95_m < 0.1


def test_the_rotation_is_that_of_the_mean_of_the_sets(book):
    """The mark is read 8″ high in one set and 8″ low in the other."""
    solar = re.sub(
        r"\n1,([12]),([12]),2,,,,([\d.]+)",
        lambda row: f"\n1,{row[1]},{row[2]},2,,,,{float(row[3]) + (int(row[1]) * 16 - 24) / 3600}",
        OREGON.solar(),
    )
    result = astroorient.traverse(book(OREGON.raw(), solar))
    assert result.basis.rotation_deg == pytest.approx(-13.3, abs=1 / 3600)
    on_a_grid = astroorient.traverse(book(OREGON.raw(), solar, crs="EPSG:6559"))
    (stated,) = (one.message for one in on_a_grid.warnings if one.code == "rotation")
    rotation = float(re.search(r"north is (-[\d.]+)°", stated)[1])
    assert rotation == pytest.approx(-13.3 - OREGON.convergence("EPSG:6559"), abs=1 / 3600)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("basis", ["true", "assumed", "EPSG:6559"])
def test_reduce_gives_the_bearing_on_the_basis(book, basis, form):
    parcel = replace(OREGON, rotation=171.2)
    result = astroorient.reduce(book(form(parcel), parcel.solar("3", "4"), basis=basis))
    rotation = 171.2 - (parcel.convergence(basis) if "EPSG" in basis else 0.0)
    bearing = parcel.bearing("3", "4") + rotation * (basis != "assumed")
    (line,) = result.orientations
    within = 0.7 / 3600 if "EPSG" in basis else A_FIFTH  # the grid's lines are slightly curved
    assert line.grid_bearing_deg == pytest.approx(bearing % 360, abs=within)
    assert line.geodetic_azimuth_deg == pytest.approx(parcel.azimuth("3", "4"), abs=A_FIFTH)
    assert result.basis.rotation_deg == pytest.approx(rotation, abs=within)
    assert not result.warnings


def test_a_solar_alone_has_a_basis(book):
    assert astroorient.reduce(book(OREGON.solar())).basis.north == "true north at 1"
    result = astroorient.reduce(book(OREGON.solar(), basis="EPSG:6559"))
    bearing = OREGON.azimuth("1", "2") - OREGON.convergence("EPSG:6559")
    assert result.orientations[0].grid_bearing_deg == pytest.approx(bearing, abs=A_FIFTH)
    assert result.basis.rotation_deg is None


@pytest.mark.parametrize("station", ["12", "34"])
def test_a_longitude_of_the_wrong_sign_is_named(book, station):
    """At this hour the sun is up on both sides."""
    parcel = Parcel(48.0, -8.0, start="2025-06-15 07:10")
    result = astroorient.traverse(book(parcel.raw(), parcel.solar(*station).replace(",-8.", ",8.")))
    assert "sign of the longitude" in " ".join(one.message for one in result.warnings)


def test_reduce_needs_the_rotation_only_to_place_a_station(book):
    (line,) = astroorient.reduce(book(OREGON.point_list(), OREGON.solar("1", "M"))).orientations
    assert line.geodetic_azimuth_deg == pytest.approx(OREGON.azimuth("1", "M"), abs=A_FIFTH)
    with pytest.raises(InputError, match="cannot be turned"):
        astroorient.reduce(book(OREGON.point_list(), OREGON.solar("3", "M")))


def test_stations_on_no_grid_share_no_north(book):
    assert astroorient.reduce(book(OREGON.solar(), OREGON.solar("3", "4", "3"))).basis is None
