"""The jobs are held to each other: one verdict on the sky, and one reduction to the grid."""

import math
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

import astroorient
from astroorient import InputError
from tests.notices import codes
from tests.reductions import arcsec_between
from tests.simulate import ARCSEC, STAR_SET, USUAL, Errors, Place, Session, observe, simulate
from tests.stars import ROUND, observe_stars, together
from tests.traverses import sight

PLACE = Place(distance=800.0)
SUN = [Session(sets=2)]
STARS = [
    Session("polaris", "2025-06-15 21:00", 2, STAR_SET),
    Session("vega", "2025-06-15 21:20", 2, STAR_SET),
]
NOON = [Session(start="2025-06-15 10:55", sets=1, zenith=True)]


def one_star_off(sheet, random):
    shift = random.uniform(2, 20) / 60
    for row in sheet.at_sky:
        row.hz += shift * (row.target == "polaris")


def one_set_late(sheet, random):
    for row in sheet.at_sky:
        row.time += timedelta(minutes=row.set == 2)


def summer_time(sheet, random):
    for row in sheet.at_sky:
        row.time += timedelta(hours=1)


def limbs_exchanged(sheet, random):
    for row in sheet.at_sky:
        row.limb = {"left": "right", "right": "left"}[row.limb]


def altitude_method(sheet, random):
    sheet.settings["method"] = "altitude"


def gyro_against_the_sun(sheet, random):
    azimuth = PLACE.azimuth + random.uniform(0.1, 0.5)
    sheet.more = f"[azimuths]\nfrom,to,azimuth,kind\nA,M,{azimuth:.5f},gyro\n"


def any_slip(sheet, random):
    """From too small to see to gross, so that some sheets pass and some fail."""
    sheet.rows[random.integers(len(sheet.rows))].hz += 10 ** random.uniform(-3, 0)


FAULTS = [
    (STARS, one_star_off),
    (SUN, one_set_late),
    (SUN, summer_time),
    (SUN, limbs_exchanged),
    (NOON, altitude_method),
    (SUN, gyro_against_the_sun),
]


def at(east, north):
    return f"{east:.4f},{north:.4f}"


def as_a_search(sheet):
    """The same readings at a trial station beside a lost point, with the mark as a control."""
    (east, north), mark = PLACE.grid(), PLACE.grid(PLACE.azimuth, PLACE.distance)
    points = f"A,{at(east, north)},400,new\nM,{at(*mark)},400\nP,{at(east + 3, north)},400"
    return replace(sheet, points=f"point,east,north,height,role\n{points}")


def answers(cli, write, sheet):
    """Each job that uses the sky, with what `reduce` makes of the very same file."""
    plain, search = write(str(sheet)), write(str(as_a_search(sheet)), "search.csv")
    reduced = {path: cli("reduce", path, "--json") for path in (plain, search)}
    peg = at(*PLACE.grid(PLACE.azimuth, 100))
    for words in (["traverse"], ["adjust"], ["calc", "setout", "A", peg, "--book"]):
        yield reduced[plain], cli(*words, plain, "--json")
    yield reduced[search], cli("find", search, "--point", "P", "--json")


def failures(run):
    return {one["code"] for one in run.json["warnings"] if one["fails"]}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("sessions", "fault"), FAULTS, ids=[one.__name__ for _, one in FAULTS])
def test_a_sheet_that_fails_reduce_fails_every_job(cli, write, sessions, fault, seed):
    sheet = simulate(PLACE, sessions, USUAL, seed)
    fault(sheet, np.random.default_rng(seed))
    for reduced, job in answers(cli, write, sheet):
        assert reduced.status == job.status == 1
        assert failures(reduced) <= failures(job)


@pytest.mark.parametrize("seed", range(12))
def test_every_job_repeats_the_warnings_of_reduce(cli, write, seed):
    sheet = simulate(PLACE, [SUN, STARS, [Session(sets=1)]][seed % 3], USUAL, seed)
    any_slip(sheet, np.random.default_rng(seed))
    for reduced, job in answers(cli, write, sheet):
        assert job.status >= reduced.status
        assert set(reduced.codes) <= set(job.codes)


@pytest.mark.parametrize("sessions", [SUN, STARS], ids=["sun", "stars"])
def test_a_sound_sheet_gives_every_job_the_bearing_of_reduce(cli, write, sessions):
    sheet = simulate(PLACE, sessions, Errors(clock=0.3, deflection=5), seed=3)
    assert [job.status for _, job in answers(cli, write, sheet)] == [0, 0, 0, 0]
    book = astroorient.read(write(str(sheet)))
    (line,) = astroorient.reduce(book).orientations
    for job in (astroorient.traverse, astroorient.adjust):
        assert abs(arcsec_between(bearing(job(book), "M"), line.grid_bearing_deg)) < 0.2 * (
            line.sigma_arcsec
        )


def bearing(result, target):
    points = {point.name: point for point in result.points}
    start, end = points["A"], points[target]
    return math.degrees(math.atan2(end.east_m - start.east_m, end.north_m - start.north_m))


def test_two_bodies_of_one_set_must_agree_though_no_mark_was_read_with_them(cli, write):
    sheet = simulate(PLACE, [replace(one, sets=1) for one in STARS], seed=1)
    zero_shift = sheet.rows[0].hz - sheet.rows[4].hz
    for row in sheet.rows[4:]:
        row.set, row.hz = 1, row.hz + zero_shift
    one_star_off(sheet, np.random.default_rng(1))
    sheet.rows = sheet.at_sky
    run = cli("calc", "setout", "A", at(*PLACE.grid(10, 50)), "--book", write(str(sheet)), "--json")
    assert (run.status, failures(run)) == (1, {"deflection-impossible"})
    assert "A mistake in one of the two sessions" in run.out


@pytest.mark.parametrize("stars", [False, True], ids=["sun", "stars"])
@pytest.mark.parametrize("turned", [(-4, None), (-2, None), (-1, None), (-5, -1), (-3, -2)])
def test_a_reading_to_set_out_is_right_for_the_circle_as_it_is_or_fails(cli, write, stars, turned):
    """Some readings of the last set are 0.1° off. The last, at the mark, shows the circle now."""
    aims = together(ROUND[:2], 3)
    sheet = observe_stars(PLACE, aims) if stars else simulate(PLACE, [Session(sets=3)])
    for row in sheet.rows:
        row.zenith = None
    for row in sheet.rows[slice(*turned)]:
        row.hz += 0.1
    path, mark = write(str(sheet)), at(*PLACE.grid(PLACE.azimuth, PLACE.distance))
    reduced, run = cli("reduce", path), cli("calc", "setout", "A", mark, "--book", path, "--json")
    assert reduced.status == 0
    if turned == (-3, -2):  # one slip, and sound readings after it
        assert run.status == 0
        (peg,) = run.json["targets"]
        assert abs(arcsec_between(peg["reading_deg"], sheet.rows[-1].hz + 180)) < 1
    else:
        assert run.status > 0
        assert "that the circle has stayed" in run.out
        assert "0.1000° off" in run.err + str(run.json)


def calibrated_sheet():
    """An unlisted deflection turns the sun's bearings. The line to K shows by how much."""
    place = replace(PLACE, xi=40.0, eta=-30.0)
    known = replace(place, mark="K", azimuth=100.0, distance=2000.0)
    sheet = simulate(place, SUN, settings={"calibration": "A,K"})
    rows = observe(known, SUN, Errors(), np.random.default_rng(1))
    sheet.rows = [replace(row, set=row.set + 10, distance=None) for row in rows] + sheet.rows
    sheet.points += f"\nK,{at(*known.grid(known.azimuth, known.distance))},400,,"
    return sheet


def test_the_calibration_reaches_every_job(cli, write):
    sheet = calibrated_sheet()
    book = astroorient.read(path := write(str(sheet)))
    for job in (astroorient.traverse, astroorient.adjust):
        assert abs(arcsec_between(bearing(job(book), "M"), PLACE.truth)) < 0.3
    mark = at(*PLACE.grid(PLACE.azimuth, PLACE.distance))
    (peg,) = cli("calc", "setout", "A", mark, "--book", path, "--json").json["targets"]
    # The last set alone saw the sun a little higher than the calibration's two sets did on average.
    assert abs(arcsec_between(peg["reading_deg"], sheet.rows[-6].hz)) < 0.5
    del sheet.settings["calibration"]
    (_, line) = astroorient.reduce(astroorient.read(write(str(sheet)))).orientations
    assert abs(arcsec_between(line.grid_bearing_deg, PLACE.truth)) > 5


@pytest.mark.parametrize("job", [astroorient.reduce, astroorient.traverse, astroorient.adjust])
@pytest.mark.parametrize(("line", "name"), [("AA,K", "AA"), ("A,KK", "KK")])
def test_a_calibration_line_that_names_nothing_is_an_error(write, job, line, name):
    sheet = calibrated_sheet()
    sheet.settings["calibration"] = line
    with pytest.raises(InputError, match=f':5: the calibration line names "{name}"'):
        job(astroorient.read(write(str(sheet))))


def test_setting_out_does_not_drop_a_misspelt_calibration(cli, write):
    sheet = calibrated_sheet()
    sheet.settings["calibration"] = "AA,K"
    run = cli("calc", "setout", "A", "K", "--book", write(str(sheet)), "--json")
    assert run.status == 2
    assert 'names "AA"' in run.json["errors"][0]["message"]


def test_runs_on_the_calibration_line_must_agree(write):
    sheet = calibrated_sheet()
    sheet.more = "[azimuths]\nfrom,to,azimuth,kind\nA,K,100.2,astronomic\n"
    result = astroorient.traverse(astroorient.read(write(str(sheet))))
    assert not result.passed
    assert "sessions-disagree" in codes(result)


def test_a_new_point_is_no_control_for_find(write):
    sheet = as_a_search(simulate(PLACE, SUN))
    sheet.points = sheet.points.replace(",400\nP", ",400,new\nP")
    with pytest.raises(InputError, match='"M" is not a control'):
        astroorient.find(astroorient.read(write(str(sheet))), "P")


CRS = "EPSG:25833"


def mountain_traverse(seed):
    """Long, steep legs far from the central meridian, under a deflected plumb line."""
    random = np.random.default_rng(seed)
    points, heading = {"R": np.array([690e3, 5200e3, 1500.0])}, random.uniform(0, math.tau)
    for back, name in pairwise(["R", "A", "P", "Q"]):
        heading += random.uniform(-1, 1)
        step = random.uniform(1500, 3000) * np.array([math.sin(heading), math.cos(heading), 0])
        points[name] = points[back] + step
        points[name][2] = random.uniform(300, 1000) + 1200 * (name == "P")
    return points, random.uniform(-25, 25, 2)


def as_read(station, target, deflection):
    """Azimuth, zenith angle and slope distance in the horizon of the deflected plumb line."""
    azimuth, zenith, slope = sight(CRS, station, target)
    ray = np.array([math.sin(azimuth), math.cos(azimuth), 1 / math.tan(zenith)])
    xi, eta = deflection * ARCSEC
    east, north, up = np.array([[1, 0, -eta], [0, 1, -xi], [eta, xi, 1]]) @ ray
    return math.degrees(math.atan2(east, north)), math.atan2(math.hypot(east, north), up), slope


def both_bookings(points, deflection):
    head = [f"crs,{CRS}", "angles,deg", "refraction,0", "[points]"]
    head += ["point,east,north,height,xi,eta,role"]
    for name, (east, north, height) in points.items():
        place = at(east, north) if name in "RA" else ","
        role = "fixed" if name in "RA" else ""
        head.append(f"{name},{place},{height:.4f},{deflection[0]:.3f},{deflection[1]:.3f},{role}")
    pointings = ["[pointings]", "station,target,hz,distance"]
    angles, distances = ["[angles]", "station,from,to,angle"], ["[distances]", "from,to,distance"]
    for back, station, fore in ("RAP", "APQ"):
        zero, *_ = as_read(points[station], points[back], deflection)
        azimuth, zenith, slope = as_read(points[station], points[fore], deflection)
        # Level at the middle of the line, where the plumb line has turned by half the line's arc.
        level = slope * math.sin(zenith - slope * math.sin(zenith) / 6.38e6 / 2)
        angle = (azimuth - zero) % 360
        pointings += [f"{station},{back},0,", f"{station},{fore},{angle:.8f},{level:.5f}"]
        pointings += [f"{station},{fore},,{level + more:.5f}" for more in (-0.002, 0.002)]
        angles.append(f"{station},{back},{fore},{angle:.8f}")
        distances += [f"{station},{fore},{level + more:.5f}" for more in (0, -0.002, 0.002)]
    return "\n".join([*head, *pointings]), "\n".join([*head, *angles, *distances])


@pytest.mark.parametrize("seed", range(6))
def test_either_table_and_either_job_gives_the_true_coordinates(write, seed):
    points, deflection = mountain_traverse(seed)
    found = []
    for text in both_bookings(points, deflection):
        for job in (astroorient.traverse, astroorient.adjust):
            result = job(astroorient.read(write(text)))
            assert result.passed
            end = next(point for point in result.points if point.name == "Q")
            found.append((end.east_m, end.north_m, end.sigma_east_m, end.sigma_north_m))
    assert np.array(found)[:, :2] == pytest.approx(np.tile(points["Q"][:2], (4, 1)), abs=0.002)
    assert np.ptp(found, axis=0)[:2] == pytest.approx([0, 0], abs=0.0002)


@pytest.mark.parametrize("job", [astroorient.traverse, astroorient.adjust])
@pytest.mark.parametrize(
    "table", ["[distances]\nfrom,to,distance", "[pointings]\nstation,target,distance"]
)
def test_repeated_distances_weigh_the_same_in_either_table(write, job, table):
    head = "angles,deg\nsigma distance,5 mm\nsigma centring,2 mm\n[points]\npoint,east,north\nA,0,0"
    text = f"{head}\n[azimuths]\nfrom,to,azimuth\nA,P,90\n{table}" + "\nA,P,100" * 4
    _, point = job(astroorient.read(write(text))).points
    assert point.sigma_east_m == pytest.approx(math.hypot(0.005 / 2, 0.002), abs=1e-5)


def test_the_walk_of_find_is_a_distance_on_the_ground(write):
    trial, lost = (500e3, 5200e3, 2500.0), (500_036.0, 5_200_048.0, 2500.0)
    controls = {"A": (501e3, 5200e3), "B": (500e3, 5201e3), "C": (499e3, 5199.5e3)}
    rows = [f"{name},{at(*place)},2500" for name, place in {**controls, "P": lost[:2]}.items()]
    readings = [
        f"T,{name},{math.degrees(sight(CRS, trial, (*place, 2500.0))[0]) % 360:.8f}"
        for name, place in controls.items()
    ]
    lines = [f"crs,{CRS}", "angles,deg", "[points]", "point,east,north,height", *rows]
    text = "\n".join([*lines, "[pointings]", "station,target,hz", *readings])
    walk = astroorient.find(astroorient.read(write(text))).distance_m
    assert walk == pytest.approx(sight(CRS, trial, lost)[2], abs=0.001)
