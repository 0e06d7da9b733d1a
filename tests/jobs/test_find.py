import json
import math

import pytest
from hypothesis import given, strategies
from pytest import approx

import astroorient
from astroorient import InputError
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Angle, Point
from tests.notices import codes
from tests.paths import FIELDSHEETS, SHEETS
from tests.survey.figures import angle, bearing, bearings, places, step

LASKA = FIELDSHEETS / "lost-point.csv"
CONTROLS = {"A": (-300, 420), "B": (150, 610), "C": (520, -80), "D": (-90, -700)}
TRIAL = 3, -4
FROM_B = math.degrees(bearing(CONTROLS["B"], TRIAL)) % 360


def sheet(*rows):
    points = [f"{name},{east},{north}" for name, (east, north) in CONTROLS.items()]
    return "\n".join(["angles,deg", "[points]", "point,east,north", *points, "P,0,0", *rows, ""])


def readings(names, zero=0, label=1, station="T", at=TRIAL):
    return [
        f"{station},{label},{name},{(math.degrees(bearing(at, CONTROLS[name])) - zero) % 360:.8f}"
        for name in names
    ]


POINTINGS = "[pointings]\nstation,set,target,hz"


@pytest.fixture
def find(write):
    return lambda text, *names, **options: astroorient.find(
        astroorient.read(write(text)), *names, **options
    )


def test_the_search_of_laska():
    search = astroorient.find(astroorient.read(LASKA))
    assert (search.walk_east_m, search.walk_north_m) == approx((-4.05, -3.97), abs=0.005)
    assert [each.shift_per_arcmin_m for each in search.angles] == approx([2.087, 1.114], abs=5e-4)
    # He prints 42°10′33″ and 94°10′40″.
    assert [round(each.at_point_deg * 3600) for each in search.angles] == [151833, 339040]
    assert (search.repeat.back, search.repeat.fore, search.warnings) == ("B", "A", ())
    assert search.to_table()["shift_per_arcmin"].unit == "m"


def test_the_station_lies_on_the_shifted_lines_of_the_diagram():
    search = astroorient.find(astroorient.read(LASKA))
    for each in search.angles:
        east, north = step((0, 0), math.radians(each.shift_bearing_deg), 1)
        shift = (each.measured_deg - each.at_point_deg) * 60 * each.shift_per_arcmin_m
        # The lines are really arcs, with radii of 2.8 km and more.
        bend = search.distance_m**2 / (2 * 2750)
        assert -search.walk_east_m * east - search.walk_north_m * north == approx(shift, abs=bend)


@given(places, bearings, bearings, strategies.floats(0.5, 150))
def test_the_walk_ends_on_the_point_in_all_quadrants(sought, turn, heading, distance):
    controls = {name: step(sought, turn + n * 1.7, 400 + 300 * n) for n, name in enumerate("ABC")}
    trial = step(sought, heading, -distance)
    book = FieldBook(
        points=tuple(Point(name, *at) for name, at in {**controls, "P": sought}.items()),
        angles=tuple(
            Angle("T", back, fore, angle(trial, controls[back], controls[fore]))
            for back, fore in ("AB", "BC")
        ),
    )
    search = astroorient.find(book)
    by_reading = bearing(trial, controls[search.zero_on]) + math.radians(search.reading_deg)
    for way in (by_reading, math.radians(search.bearing_deg)):
        assert math.dist(step(trial, way, search.distance_m), sought) < 1e-5


def test_the_reading_is_on_the_circle_of_the_last_set(find):
    search = find(sheet(POINTINGS, *readings("ABCD", 20), *readings("ABC", 250, label=2)))
    assert search.distance_m == approx(5)
    assert search.reading_deg == approx(math.degrees(bearing(TRIAL, (0, 0))) % 360 - 250)
    assert [each.back + each.fore for each in search.angles] == ["AB", "BC", "CD"]
    assert (search.zero_on, search.warnings) == (None, ())


def test_the_last_trial_counts_unless_another_is_named(find):
    text = sheet(POINTINGS, *readings("ABCD"), *readings("ABCD", station="U", at=(0, 1)))
    assert (find(text).distance_m, find(text, station="T").distance_m) == approx((1, 5))


def test_the_last_trial_is_the_last_in_the_file_whatever_its_table(find):
    angles = "[angles]", "station,from,to,angle", "U,A,B,49", "U,B,C,85"
    assert find(sheet(*angles, POINTINGS, *readings("ABCD"))).station.name == "T"


def test_one_control_is_enough_with_a_distance_and_an_orientation(find):
    distance = f"[distances]\nfrom,to,distance\nT,B,{math.dist(TRIAL, CONTROLS['B'])}"
    azimuth = f"[azimuths]\nfrom,to,azimuth,kind\nB,T,{FROM_B},grid"
    search = find(sheet(POINTINGS, *readings("B"), distance, azimuth), "P")
    assert (search.walk_east_m, search.walk_north_m) == approx((-3, 4), abs=1e-5)


def test_the_station_may_bear_the_name_of_the_point(find):
    assert find(sheet(POINTINGS, *readings("ABCD", station="P"))).distance_m == approx(5)


@pytest.mark.parametrize(
    "table",
    [
        f"[distances]\nfrom,to,distance\nA,T,{math.dist(TRIAL, CONTROLS['A'])}",
        f"[azimuths]\nfrom,to,azimuth,kind\nB,T,{FROM_B},grid",
        "T,1,far,77\n[azimuths]\nfrom,to,azimuth,kind\nT,far,77,grid",
    ],
    ids=["distance", "bearing", "orientation"],
)
def test_two_controls_are_enough_with_a_distance_or_an_orientation(find, table):
    search = find(sheet(POINTINGS, *readings("AB"), table), "P")
    assert (search.walk_east_m, search.walk_north_m) == approx((-3, 4), abs=1e-5)


@pytest.mark.parametrize("name", ["resection-danger-circle", "resection-two-points"])
def test_the_sun_cures_the_danger_circle_and_a_lack_of_controls(find, name):
    east, north = json.loads((SHEETS / f"{name}.json").read_text())["east_north"]["N"]
    text = (SHEETS / f"{name}.csv").read_text()
    text = text.replace("\nK1,", f"\nP,{east + 6},{north - 8},420\nK1,")
    search = find(text)
    assert (search.walk_east_m, search.walk_north_m) == approx((6, -8), abs=0.003)
    assert search.distance_m == approx(10 / 0.9996, abs=0.004)
    with pytest.raises(InputError, match=r"[aA]n orientation"):
        find("\n".join(line for line in text.splitlines() if ",sun," not in line))


def test_a_spare_control_shows_a_wrong_one(find):
    search = find(sheet(POINTINGS, *readings("ABCD")).replace("D,-90", "D,-89"))
    assert (codes(search), search.passed) == (["misfit"], False)


def test_a_long_walk_and_an_unknown_target_are_pointed_out(find):
    search = find(sheet(POINTINGS, *readings("ABCD", at=(200, 100)), "T,1,Tree,5"))
    assert codes(search) == ["not-a-control", "far-from-point"]
    assert (search.walk_east_m, search.walk_north_m) == approx((-200, -100))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (sheet(), {}, "nothing was measured"),
        (sheet(POINTINGS, *readings("ABC")), {}, "--point"),
        (sheet(POINTINGS, *readings("ABC")), {"point": "p"}, 'Did you mean "P"'),
        (sheet(POINTINGS, *readings("ABCD")), {"station": "X"}, 'no angle was measured at "X"'),
        (sheet(POINTINGS, *readings("ABCD")).replace("P,0,0", ""), {}, "not in the book"),
        (sheet(POINTINGS, *readings("AB"), "T,1,c,99"), {"point": "P"}, 'too little.*mean "C"'),
    ],
    ids=["empty", "ambiguous", "misspelt", "station", "unlisted", "too little"],
)
def test_unusable_books_are_refused(find, text, options, cause):
    with pytest.raises(InputError, match=cause):
        find(text, **options)


def test_the_command_says_where_to_walk(cli):
    text = cli("find", LASKA).out
    assert "4.05 m west and 3.97 m south" in text
    assert "Repeat the angle from B to A" in text
    assert cli("find", LASKA, "--json").json["walk"]["distance_m"] == approx(5.68, abs=0.005)


@pytest.mark.parametrize(("slipped", "passes"), [("D", False), ("B", True)])
def test_a_last_reading_that_does_not_fit_leaves_the_circle_in_doubt(find, slipped, passes):
    rows = [*readings("ABCD"), *readings("ABCD", 60, 2)]
    rows += (readings(name, 120 + 0.1 * (name == slipped), 3)[0] for name in "ABCD")
    search = find(sheet(POINTINGS, *rows))
    assert search.distance_m == approx(5, abs=0.001)
    assert (search.passed, "circle-moved" in codes(search)) == (passes, not passes)
