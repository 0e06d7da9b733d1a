import math

import pyproj
import pytest

from astroorient import InputError
from astroorient.base.angles import ARCSEC, DEGREE, signed
from astroorient.geodesy.frame import Frame
from astroorient.geodesy.grid import open_grid
from astroorient.geodesy.plumbline import sight_correction


def dms(degrees, minutes, seconds):
    return (degrees + minutes / 60 + seconds / 3600) * DEGREE


def frame_at(crs, latitude, longitude):
    return Frame(open_grid(crs), latitude * DEGREE, longitude * DEGREE)


def test_flinders_peak_to_buninyong():
    """Geoscience Australia's worked example."""
    frame = frame_at("EPSG:28355", -37.95, 144.42)
    start, end = (273741.2966, 5796489.7769), (228854.0513, 5828259.0384)
    azimuth = frame.azimuth(*start, *end)
    terms = frame.terms(*frame.to_geographic(*start), azimuth, 54972.271)
    assert abs(signed(azimuth - dms(306, 52, 5.37))) < 0.01 * ARCSEC
    assert abs(signed(azimuth + terms.convergence - dms(305, 17, 1.73))) < 0.01 * ARCSEC
    assert terms.arc_to_chord / ARCSEC == pytest.approx(19.46, abs=0.01)
    assert frame.arc_to_chord(*start, *end) / ARCSEC == pytest.approx(19.46, abs=0.01)
    assert math.dist(start, end) / frame.line_scale(*start, *end) == pytest.approx(
        54972.271, abs=1e-3
    )


def test_laplace_equation_of_the_dynadjust_sample():
    azimuth, latitude = dms(91, 20, 13.8059), -dms(37, 47, 52.18)
    xi, eta, zenith = -7.055 * ARCSEC, -4.041 * ARCSEC, math.atan2(75.07, 1.150)
    correction = -eta * math.tan(latitude) + sight_correction(azimuth, zenith, xi, eta)
    assert -correction / ARCSEC == pytest.approx(3.024, abs=0.002)


@pytest.mark.parametrize(
    ("crs", "place", "expected"),
    [
        ("EPSG:31466", (dms(51, 5, 0), dms(6, 30, 0)), (2535031.56, 5660894.20)),
        ("EPSG:31467", (dms(51, 45, 0), dms(7, 40, 0)), (3407933.28, 5735778.95)),
    ],
)
def test_gauss_krueger_of_the_bochum_lecture_notes(crs, place, expected):
    assert open_grid(crs).project(*place) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:31256", "EPSG:31283"])
def test_austria_has_gerstbachs_twist_whatever_the_prime_meridian(crs):
    terms = frame_at(crs, 48.21, 16.37).terms(48.21 * DEGREE, 16.37 * DEGREE, 1.0, 1000.0)
    assert -9 < -terms.datum_twist / ARCSEC < -6
    assert -terms.convergence / DEGREE == pytest.approx(0.028, abs=0.001)


@pytest.mark.parametrize(
    ("crs", "latitude", "longitude"),
    [
        ("EPSG:27572", 47.0, 4.0),  # grads from Paris
        ("EPSG:5513", 50.0, 15.0),  # southing, westing
        ("EPSG:2048", -33.7, 18.6),  # westing, southing
        ("EPSG:3031", -80.0, 100.0),  # polar
        ("EPSG:32661", 86.0, -40.0),  # polar, northing first
        ("EPSG:3035", 62.0, 28.0),  # equal-area
        ("EPSG:2314", 10.5, -61.3),  # Cassini, in Clarke's feet
        ("EPSG:3460", -17.0, -179.9),  # across the date line
        ("EPSG:7405", 52.0, -1.0),  # with a vertical part
    ],
)
@pytest.mark.parametrize("azimuth", [0.0, 131.0, 280.0])
def test_the_terms_add_up_to_the_bearing_between_projected_points(
    crs, latitude, longitude, azimuth
):
    longitudes, latitudes, _ = pyproj.Geod(ellps="WGS84").fwd(
        [longitude] * 2, [latitude] * 2, [azimuth] * 2, [0, 4000]
    )
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    (x, to_x), (y, to_y) = to_grid.transform(longitudes, latitudes)
    east, north = to_x - x, to_y - y
    east, north = {"EPSG:5513": (-north, -east), "EPSG:2048": (-east, -north)}.get(
        crs, (east, north)
    )
    place = latitude * DEGREE, longitude * DEGREE
    terms = frame_at(crs, latitude, longitude).terms(*place, azimuth * DEGREE, 4000.0)
    assert abs(signed(azimuth * DEGREE + sum(terms) - math.atan2(east, north))) < 0.001 * ARCSEC


def test_of_equally_accurate_transformations_it_takes_the_one_that_proj_takes():
    theirs = pyproj.Transformer.from_crs(4326, 20255).transform(-35, 146)
    ours = Frame(open_grid("EPSG:20255"), -35 * DEGREE, 146 * DEGREE)
    assert ours.to_grid(-35 * DEGREE, 146 * DEGREE) == pytest.approx(theirs, abs=0.001)


def test_a_missing_datum_grid_is_named():
    with pytest.raises(InputError, match=r"missing\.gsb"):
        frame_at("+proj=tmerc +lon_0=16 +ellps=bessel +nadgrids=missing.gsb", 47 * DEGREE, 0.28)


@pytest.mark.filterwarnings("error")
def test_the_old_init_syntax_is_read_quietly():
    assert open_grid("+init=epsg:25833").project(0.0, 15 * DEGREE) == pytest.approx((500_000, 0))


def test_a_datum_that_proj_cannot_tie_is_ballpark():
    own = "+proj=tmerc +lon_0=16 +ellps=bessel"
    assert frame_at(own, 48, 16).is_ballpark
    assert not frame_at(own + " +towgs84=577,90,464,5.1,1.5,5.3,2.4", 48, 16).is_ballpark
    assert not frame_at("+proj=utm +zone=33 +ellps=GRS80", 48, 16).is_ballpark


def test_a_grid_that_would_need_a_download_is_passed_over():
    pyproj.network.set_network_enabled(True)
    try:
        frame = frame_at("EPSG:27700", 52, -1)
        assert pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(False)
    assert "(6)" in frame.transformation  # the Helmert one; (9) is the OSTN15 grid


@pytest.mark.parametrize("crs", ["EPSG:999999", "UTM", "EPSG:4978", "EPSG:5703", "+proj=nonsense"])
def test_what_is_no_grid_is_refused(crs):
    with pytest.raises(InputError, match="EPSG code"):
        open_grid(crs)
