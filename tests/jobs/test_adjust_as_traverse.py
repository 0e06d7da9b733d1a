"""`adjust` computes whatever `traverse` computes, whether or not the far marks can be placed."""

import math
import random
from itertools import pairwise

import pytest

import astroorient
from astroorient import InputError
from tests.notices import codes
from tests.paths import SHEETS
from tests.survey.figures import step

ARCSEC = 1 / 3600


def places(result):
    return {point.name: (point.east_m, point.north_m) for point in result.points}


class RandomBook:
    """Simulated open traverses with side shots, each oriented on a far mark by an azimuth.

    The errors are a fifth of the default sigmas, so that no statistical test can fail.
    """

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.points, self.controls = {}, []
        self.tables = {name: [] for name in ("pointings", "angles", "distances", "azimuths")}
        for mark in ("R", "S"):
            self.points[mark] = step((0, 0), draw.uniform(0, 7), 10 ** draw.uniform(3.5, 8))
        spread = 10 ** draw.uniform(-2, 3)
        for control in "ABC"[: draw.randint(1, 3)]:
            self.points[control] = draw.uniform(0, spread), draw.uniform(0, spread)
            self.controls.append(control)
            self.walk(control)

    def near(self, station, name):
        way, length = self.draw.uniform(0, 7), self.draw.uniform(30, 300)
        self.points[name] = step(self.points[station], way, length)
        return name

    def walk(self, control):
        draw, route = self.draw, [control]
        for number in range(draw.randint(0, 3)):
            route.append(self.near(route[-1], f"{control}{number}"))
        back = mark = draw.choice("RS")
        if draw.random() < 0.25:  # the bearing comes through a station that has no distance
            back = self.near(control, f"{control}-relay")
            self.observe(back, [mark, control])
        ends = (control if back == mark else back, mark)[:: draw.choice((1, -1))]
        self.tables["azimuths"].append((*ends, self.bearing(*ends)))
        for number, station in enumerate(route):
            shots = [self.near(station, f"{station}-{n}") for n in range(draw.randint(1, 2))]
            lone = [self.near(station, f"{station}-spire{n}") for n in range(draw.randint(0, 2))]
            far = [name for name in "RS" if name != back and draw.random() < 0.3]
            measured = [*route[number + 1 : number + 2], *shots]
            self.observe(station, [back, *far, *lone, *measured])
            taped = [self.near(station, f"{station}-tie")] if draw.random() < 0.2 else []
            for target in (*measured, *taped):
                length = math.dist(self.points[station], self.points[target])
                self.tables["distances"].append((station, target, length))
            back = station

    def observe(self, station, targets):
        if self.draw.random() < 0.5:
            for back, fore in pairwise(targets):
                angle = (self.bearing(station, fore) - self.bearing(station, back)) % 360
                self.tables["angles"].append((station, back, fore, angle))
            return
        for number in range(1, self.draw.randint(2, 3)):
            zero = self.draw.uniform(0, 360)
            for target in targets:
                reading = (self.bearing(station, target) - zero) % 360
                self.tables["pointings"].append((station, number, target, reading))

    def bearing(self, station, target):
        (east, north), (to_east, to_north) = self.points[station], self.points[target]
        true = math.degrees(math.atan2(to_east - east, to_north - north))
        return (true + self.draw.gauss(0, 0.6 * ARCSEC)) % 360

    def __str__(self):
        tables = {
            "[points]\npoint,east,north": [(name, *self.points[name]) for name in self.controls],
            "[pointings]\nstation,set,target,hz": self.tables["pointings"],
            "[angles]\nstation,from,to,angle": self.tables["angles"],
            "[distances]\nfrom,to,distance": self.tables["distances"],
            "[azimuths]\nfrom,to,azimuth": self.tables["azimuths"],
        }
        lines = ["angles,deg"]
        for head, rows in tables.items():
            cells = [[f"{c:.8f}" if isinstance(c, float) else str(c) for c in row] for row in rows]
            lines += [head, *map(",".join, cells)] if rows else []
        return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(140, 200))
def test_a_book_that_passes_traverse_passes_adjust_with_the_same_points(write, seed):
    made = RandomBook(seed)
    book = astroorient.read(write(str(made)))
    classical, adjusted = astroorient.traverse(book), astroorient.adjust(book)
    assert classical.passed, classical.warnings
    assert adjusted.passed, adjusted.warnings
    for name in places(classical):
        assert math.dist(places(adjusted)[name], made.points[name]) < 0.015


POLAR = """angles,deg
[points]
point,east,north,role
A,0,0,
B,0,100,
{listed}
[pointings]
station,target,hz,distance
A,B,0,100
A,SPIRE,45,
A,P,90,50
"""

SHARED_MARK = """angles,deg
[points]
point,east,north,role
S1,0,0,
S2,0.01,0.01,
{listed}
[azimuths]
from,to,azimuth
S1,R,35.404
S2,R,{azimuth}
[pointings]
station,target,hz,distance
S1,R,35.404,
S1,P,90,50
S2,R,{azimuth},
S2,Q,180,50
"""


def test_a_lone_direction_fails_nothing_and_is_named(adjusted):
    result = adjusted(POLAR.format(listed=""))
    assert result.passed
    assert places(result)["P"] == pytest.approx((50, 0))
    assert 'no coordinates for "SPIRE"' in result.warnings[0].message


@pytest.mark.parametrize("listed", ["", "X,,,new"])
def test_a_lone_distance_is_named_and_fails_only_if_its_point_is_asked_for(adjusted, listed):
    result = adjusted(POLAR.format(listed=listed) + "A,X,,20")
    assert result.passed == (not listed)
    assert any('"X"' in notice.message for notice in result.warnings)


@pytest.mark.parametrize("listed", ["SPIRE,,,new", "SPIRE,70,70,new"])
def test_a_lone_direction_to_a_point_that_is_asked_for_fails(adjusted, listed):
    result = adjusted(POLAR.format(listed=listed))
    assert (result.passed, codes(result)[0]) == (False, "undetermined")


@pytest.mark.parametrize("rows", ["A,X,,60\nB,X,,80", "X,A,10,\nX,B,50,", "X,Y,10,\nX,Z,50,"])
def test_two_distances_to_a_point_or_a_set_up_on_it_ask_for_it(adjusted, rows):
    result = adjusted(POLAR.format(listed="") + rows)
    assert any(notice.fails and '"X"' in notice.message for notice in result.warnings)


@pytest.mark.parametrize("azimuth", [35.409, 35.404, 35.399], ids=["part", "parallel", "cross"])
@pytest.mark.parametrize("listed", ["", "R,,,new", "R,5800,8150,new"])
def test_a_shared_far_mark_orients_each_set_and_fails_only_if_asked_for(adjusted, azimuth, listed):
    result = adjusted(SHARED_MARK.format(azimuth=azimuth, listed=listed))
    assert places(result)["P"] == pytest.approx((50, 0), abs=1e-6)
    assert places(result)["Q"] == pytest.approx((0.01, -49.99), abs=1e-6)
    assert result.passed == (not listed)


def test_a_far_mark_passes_on_the_errors_of_its_azimuth_and_its_direction(adjusted):
    settings = "sigma direction,4 arcsec\nsigma centring,0 mm\n"
    text = SHARED_MARK.format(azimuth=35.409, listed="").replace("azimuth\n", "azimuth,sigma\n")
    result = adjusted(settings + text.replace("S1,R,35.404\n", "S1,R,35.404,7 arcsec\n"))
    (point,) = [point for point in result.points if point.name == "P"]
    assert point.sigma_north_m == pytest.approx(50 * math.radians(math.hypot(7, 4, 4) * ARCSEC))


def test_a_book_that_is_only_a_failed_intersection_is_refused(adjusted):
    text = SHARED_MARK.format(azimuth=35.409, listed="").split("[pointings]")[0]
    with pytest.raises(InputError, match='do not determine "R"'):
        adjusted(text)


def sun_sheet_at(*stations):
    """The reference sheet's sun sets, repeated at each station, with no distance to the mark."""
    text = (SHEETS / "sun-state-plane.csv").read_text().replace("1640.4629", "")
    head, rows = text.split("[pointings]\n")
    columns, *rows = rows.splitlines()
    rows = [row.replace("101", station, 1) for station in stations for row in rows]
    return head, "\n".join(["[pointings]", columns, *rows, ""])


def test_sun_sets_at_two_stations_share_a_mark_that_cannot_be_placed(write):
    head, pointings = sun_sheet_at("101", "102")
    (point,) = [line for line in head.splitlines() if line.startswith("101,")]
    beside = point.replace("101", "102", 1).replace("3279140.2379", "3279140.3379")
    shots = "angles,deg\n[angles]\nstation,from,to,angle\n101,M1,P,90\n102,M1,Q,200\n"
    shots += "[distances]\nfrom,to,distance\n101,P,900\n102,Q,700\n"
    sheet = head.replace(point, f"{point}\n{beside}") + pointings
    book = astroorient.read(write(sheet), write(shots, "shots.csv"))
    classical, adjusted = astroorient.traverse(book), astroorient.adjust(book)
    assert classical.passed
    assert adjusted.passed
    for name in "PQ":
        assert math.dist(places(adjusted)[name], places(classical)[name]) < 0.001


def test_the_sun_is_not_reduced_at_a_station_that_gets_no_position(adjusted):
    """Its convergence is unknown, so its sets cannot lend a bearing to the control point."""
    head, pointings = sun_sheet_at("X")
    shots = "angles,deg\n[angles]\nstation,from,to,angle\n101,X,P,90\n"
    shots += "[distances]\nfrom,to,distance\n101,P,900\n"
    with pytest.raises(InputError, match='"P"'):
        adjusted(head + pointings.replace("M1", "101"), shots)
