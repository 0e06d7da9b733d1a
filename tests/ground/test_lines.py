import math
import struct

import pytest

import astroorient
from astroorient.base.angles import ARCSEC
from astroorient.ground.lines import reduce_ground
from astroorient.ground.site import Site
from astroorient.ground.to_grid import reduce_to_grid
from tests.paths import SHEETS


@pytest.fixture
def ground(write):
    return lambda sheet: reduce_ground(astroorient.read(write("angles,gon\n" + sheet)))


def on_grid(ground, **more):
    site = Site(ground.book)
    return reduce_to_grid(ground, site, site.coordinates | more)


def test_sky_pointings_are_not_ground_observations():
    ground = reduce_ground(astroorient.read(SHEETS / "traverse-open.csv"))
    assert len(ground.directions) == len(ground.distances) == 8
    assert ground.directions[0].sigma == pytest.approx(3 * ARCSEC / math.sqrt(2))


def test_a_distance_is_outvoted_by_its_repetitions_from_both_ends(ground):
    result = ground("[pointings]\nstation,target,distance\nA,B,132.45\nA,B,123.45\nB,A,123.452\n")
    assert [length.value for length in result.distances] == [123.45, 123.452]
    (notice,) = result.warnings
    assert (notice.code, notice.source.line) == ("outlier", 4)
    assert "swapped: 123.450" in notice.message


def test_two_distances_that_disagree_fail(ground):
    (notice,) = ground("[pointings]\nstation,target,distance\nA,B,100\nB,A,328.084\n").warnings
    assert notice.fails
    assert "Feet and metres" in notice.message


def test_a_slope_distance_without_zenith_is_not_taken_for_a_horizontal_one(ground):
    result = ground("[pointings]\nstation,target,hz,slope\nA,B,0,100\n")
    assert result.distances == ()
    assert [notice.code for notice in result.warnings] == ["slope-without-zenith"]


def test_heights_booked_once_hold_for_the_set(ground):
    rows = "A,B,50,10,1.5,2.0\nA,B,350,10,,\n"
    (rise,) = ground("[pointings]\nstation,target,zenith,distance,hi,ht\n" + rows).rises
    assert (rise.value, rise.assumed) == (pytest.approx(9.5, abs=1e-4), False)


UTM = "crs,EPSG:25833\n[points]\npoint,east,north,height\nA,500000,5200000,{}\n"
LEG = "[distances]\nfrom,to,distance\nA,B,1000\n"


@pytest.mark.parametrize(
    ("settings", "height", "expected", "warnings"),
    [
        ("", "0", 999.6, []),
        ("", "", 999.6, ["no-height"]),
        ("geoid height,38\n", "600", 999.5, []),
        ("distances,grid\n", "600", 1000, []),
    ],
)
def test_distance_on_a_central_meridian(ground, settings, height, expected, warnings):
    reduction = on_grid(ground(settings + UTM.format(height) + LEG))
    assert reduction.distances == pytest.approx([expected], abs=0.0002)
    assert [notice.code for notice in reduction.scales.warnings] == warnings


def test_a_point_without_height_takes_the_nearest_and_says_so(ground):
    reduction = on_grid(ground(UTM.format(0) + "K,500000,5201100,1276\n" + LEG), B=(5e5, 5_201_000))
    assert reduction.distances == pytest.approx([999.5], abs=0.0005)
    assert [notice.code for notice in reduction.scales.warnings] == ["nearest-height"]


def test_arc_to_chord_of_geoscience_australias_line(ground):
    points = "A,273741.2966,5796489.7769\nB,228854.0513,5828259.0384\n"
    sheet = f"crs,EPSG:28355\n[points]\npoint,east,north\n{points}"
    reduction = on_grid(ground(sheet + "[pointings]\nstation,target,hz\nA,B,0\n"))
    assert reduction.directions / ARCSEC == pytest.approx([19.46], abs=0.02)


def test_a_steep_sight_is_freed_of_the_deflection(ground):
    """With the zenith 10″ to the north, a sight 45° up to the east reads 10″ too much."""
    points = "point,east,north,xi,eta\nA,500000,5200000,10,0\nB,500100,5200000,,\n"
    sheet = f"crs,EPSG:25833\n[points]\n{points}[pointings]\nstation,target,hz,zenith\nA,B,100,50\n"
    assert on_grid(ground(sheet)).directions / ARCSEC == pytest.approx([324_000 - 10], abs=0.01)


@pytest.mark.parametrize(
    ("crs", "setting", "geoid_height", "words"),
    [
        ("EPSG:25833", "", 47, "the geoid grid's heights"),
        ("EPSG:25833", "geoid height,20\n", 20, "a geoid height of 20.0 m"),
        ("EPSG:23033", "", 0, "a geoid height of 0.0 m (none is set)"),  # not on GRS 80
    ],
)
def test_the_sources_name_the_geoid_height_that_was_used(
    ground, write, crs, setting, geoid_height, words
):
    write(struct.pack(">4d2i9f", 46, 14, 1, 1, 3, 3, *[47] * 9), "flat.gtx")
    sheet = f"geoid,flat.gtx\n{setting}" + UTM.format(0).replace("EPSG:25833", crs) + LEG
    reduction = on_grid(ground(sheet))
    assert reduction.scales.height == pytest.approx([1 - geoid_height / 6.38e6], abs=1e-7)
    assert words in reduction.scales.provenance[0].description
