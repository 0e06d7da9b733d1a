"""Calculations on a book's grid, against geodesics on its ellipsoid."""

import math

import pytest
from pyproj import CRS, Transformer
from pytest import approx

from tests.paths import FIELDSHEETS, SHEETS

HEIGHT = 1500
GRIDS = [
    pytest.param("EPSG:25833", 12.5, 47.0, id="UTM"),
    pytest.param("EPSG:28355", 144.6, -37.5, id="southern"),
    pytest.param("EPSG:6350", -118.0, 36.0, id="equal-area"),
]


class Job:
    """A station S and points 600 m from it, laid out on the ellipsoid."""

    def __init__(self, write, crs, longitude, latitude, length=600):
        grid = CRS(crs)
        self.geod = grid.get_geod()
        project = Transformer.from_crs(grid.geodetic_crs, grid, always_xy=True).transform
        self.geographic = {"S": (longitude, latitude)} | {
            name: self.geod.fwd(longitude, latitude, azimuth, length)[:2]
            for name, azimuth in (("A", 10), ("B", 80), ("C", 200))
        }
        self.grid = {name: project(*at) for name, at in self.geographic.items()}
        rows = [f"{name},{east},{north},{HEIGHT}" for name, (east, north) in self.grid.items()]
        head = [f"crs,{crs}", "angles,deg", "[points]", "point,east,north,height"]
        self.book = write("\n".join(head + rows))
        self.lift = 1 + HEIGHT / 6_371_000
        self.ground = length * self.lift


@pytest.mark.parametrize(("crs", "longitude", "latitude"), GRIDS)
def test_areas_and_stakes_are_brought_to_the_ground(cli, write, crs, longitude, latitude):
    job = Job(write, crs, longitude, latitude)
    area, perimeter = job.geod.polygon_area_perimeter(
        *zip(*(job.geographic[name] for name in "ABC"), strict=True)
    )
    found = cli("calc", "area", *"ABC", "--book", job.book, "--json").json
    assert found["ground_area_m2"] == approx(abs(area) * job.lift**2, rel=2e-5)
    assert found["ground_perimeter_m"] == approx(perimeter * job.lift, abs=0.002)
    run = cli("calc", "setout", *"SBC", "--backsight", "A", "--book", job.book, "--json")
    assert [peg["reading_deg"] for peg in run.json["targets"]] == approx([70, 190], abs=1e-5)
    assert [peg["distance_m"] for peg in run.json["targets"]] == approx([job.ground] * 2, abs=5e-4)


def test_measured_distances_are_reduced_to_the_grid_unless_the_book_says_not(cli, write):
    job = Job(write, "EPSG:25833", 14.8, 47.0)

    def station(distances, *options):
        words = "A", distances[0], "B", distances[1], "right"
        point = cli("calc", "arc-section", *words, "--book", job.book, "--json", *options)
        return tuple(point.json["point"].values())

    assert station([job.ground] * 2) == approx(job.grid["S"], abs=5e-4)
    on_grid = [math.dist(job.grid["S"], job.grid[name]) for name in "AB"]
    assert station(on_grid, "--set", "distances=grid") == approx(job.grid["S"], abs=1e-6)
    line = cli("calc", "offsets", *"SAA", "--book", job.book, "--json").json
    assert line["points"][0]["along_m"] == approx(job.ground, abs=5e-4)


@pytest.mark.parametrize(("length", "codes"), [(600, []), (5000, ["arc-to-chord"])])
def test_plane_angles_on_long_sights_are_pointed_out(cli, write, length, codes):
    job = Job(write, "EPSG:25833", 12.5, 47.0, length)
    assert cli("calc", "resection", *"ABC", 70, 120, "--book", job.book, "--json").codes == codes


def test_a_south_oriented_grid_keeps_its_axes_and_counts_from_south(cli):
    book = SHEETS / "sigma-octantis-lo.csv"
    text = cli("calc", "inverse", "T1", "37183.4323,3730457.3609", "--book", book).out
    assert "90 00 00.0 dms" in text
    assert "y 37183.432 m, x 3730457.361 m" in text
    options = "--book", book, "--set", "distances=grid", "--json"
    point = cli("calc", "polar", "T1", "90-00-00", 100, *options).json["point"]
    assert point == approx({"east_m": -37183.4323, "north_m": -3730457.3609}, abs=1e-6)


def test_setting_out_from_the_sun_gives_back_the_reading_to_the_mark(cli):
    # The simulated sheet's mark, placed by its true bearing. The last set read 185 19 52.672.
    bearing, distance = math.radians(358.38564884), 1640.4629
    east = 3279140.2379 + distance * math.sin(bearing)
    north = 10304897.7084 + distance * math.cos(bearing)
    book = SHEETS / "sun-state-plane.csv"
    found = cli("calc", "setout", "101", f"{east},{north}", "--book", book, "--json").json
    assert found["targets"][0]["reading_deg"] * 3600 == approx(667192.672, abs=0.1)
    assert found["sigma_orientation_arcsec"] > 1


@pytest.mark.parametrize("option", ["--ephemeris", "--iers"])
def test_a_faulty_book_is_checked_with_the_sky_data_that_were_given(cli, write, option):
    book = write((FIELDSHEETS / "sun.csv").read_text("utf-8").replace("168 54 49", "168 74 49"))
    run = cli("calc", "setout", "A1", "533400,5213200", "--book", book, option, "missing.file")
    assert run.status == 2
    assert "168 74 49" in run.err
    assert "missing.file: cannot be read" in run.err


@pytest.mark.parametrize(
    ("words", "rough"),
    [
        ("setout A N --backsight B", False),
        ("setout N A --backsight B", True),
        ("setout A B --backsight N", True),
        ("polar N 50 10", True),
        ("inverse A N", False),
    ],
)
def test_a_result_does_not_rest_on_a_rough_point(cli, write, words, rough):
    book = write("angles,gon\n[points]\npoint,east,north,role\nA,0,0,\nB,0,100,\nN,50,50,new\n")
    run = cli("calc", *words.split(), "--book", book, "--json")
    assert run.status == rough
    assert [one["code"] for one in run.json["warnings"]] == ["rough-point"] * rough
