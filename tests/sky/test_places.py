import numpy as np
import pytest
from jplephem.excerpter import write_excerpt
from jplephem.spk import SPK

from astroorient import InputError
from astroorient.base.angles import ARCSEC, DEGREE, signed
from astroorient.sky.bodies import MOON, SUN, body_named
from astroorient.sky.places import open_sky

HOURS = np.arange("2020-03-01", "2020-03-02", dtype="datetime64[h]").astype("datetime64[us]")
SECOND = np.timedelta64(1, "s")


def test_azimuth_follows_from_hour_angle_and_declination_at_the_plumb_line():
    xi, eta = 20 * ARCSEC, -30 * ARCSEC
    seen = open_sky().places(MOON, HOURS, 0.8, 0.3, xi=xi, eta=eta)
    t, latitude = seen.hour_angle, 0.8 + xi
    azimuth = np.arctan2(
        -np.sin(t), np.cos(latitude) * np.tan(seen.declination) - np.sin(latitude) * np.cos(t)
    )
    assert signed(seen.azimuth - azimuth) == pytest.approx(0, abs=1e-12)


def test_a_deflection_moves_the_azimuth_as_laplace_says():
    xi, eta, latitude = 5 * ARCSEC, -8 * ARCSEC, 0.8
    plain = open_sky().places(MOON, HOURS, latitude, 0.3)
    tilted = open_sky().places(MOON, HOURS, latitude, 0.3, xi=xi, eta=eta)
    slope = xi * np.sin(plain.azimuth) - eta * np.cos(plain.azimuth)
    laplace = eta * np.tan(latitude) + slope / np.tan(plain.zenith)
    assert signed(tilted.azimuth - plain.azimuth) == pytest.approx(laplace, abs=0.003 * ARCSEC)


@pytest.mark.parametrize("name", ["sun", "moon", "Polaris"])
def test_the_rate_is_the_change_of_azimuth(name):
    early, now, late = (
        open_sky().places(body_named(name), HOURS + k * SECOND, -0.5, 2.0) for k in (-1, 0, 1)
    )
    change = signed(late.azimuth - early.azimuth) / 2
    assert now.azimuth_rate == pytest.approx(change, abs=0.001 * ARCSEC)


def test_a_given_dut1_and_times_in_ut1_mean_the_same():
    given = open_sky().places(body_named("Vega"), HOURS, 0.8, 0.3, dut1=1.0)
    in_ut1 = open_sky().places(body_named("Vega"), HOURS + SECOND, 0.8, 0.3, ut1=True)
    assert given.azimuth == pytest.approx(in_ut1.azimuth, abs=0.001 * ARCSEC)


def test_discs_have_their_known_sizes():
    def semidiameter(body, day):
        times = np.array([day], dtype="datetime64[us]")
        return open_sky().greenwich_places(body, times).semidiameter[0]

    assert semidiameter(SUN, "2020-01-05") / DEGREE * 60 == pytest.approx(16.27, abs=0.01)
    # The transit of Venus, when its disc measured 58″.
    assert semidiameter(body_named("Venus"), "2012-06-06") / ARCSEC == pytest.approx(29, abs=0.2)
    assert semidiameter(body_named("Vega"), "2020-01-05") == 0


def test_an_ephemeris_that_is_missing_foreign_or_cut_short_is_refused(write, tmp_path):
    with open_sky().ephemeris.path.open("rb") as file:
        cut = write(file.read(1_000_000), "cut.bsp")
    for path, words in [
        (tmp_path / "none.bsp", "cannot be read"),
        (write("no ephemeris", "text.bsp"), "not an ephemeris"),
        (write("", "empty.bsp"), "not an ephemeris"),
        (cut, "cut short"),
    ]:
        with pytest.raises(InputError, match=words):
            open_sky(path)


def test_an_ephemeris_whose_download_stopped_short_of_its_reserved_size_is_refused(write):
    whole = open_sky().ephemeris.path.read_bytes()
    with pytest.raises(InputError, match="is damaged"):
        open_sky(write(whole[:3_000_000].ljust(len(whole), b"\0"))).places(SUN, HOURS, 0.8, 0.3)


@pytest.mark.parametrize("name", ["moon", "Saturn"])
def test_an_excerpt_of_three_days_serves_the_middle_one(tmp_path, name):
    path, body = tmp_path / "short.bsp", body_named(name)
    with SPK.open(open_sky().ephemeris.path) as whole, path.open("w+b") as file:
        write_excerpt(whole, file, 2_458_908.5, 2_458_911.5, whole.daf.summaries())
    short, long = (sky.places(body, HOURS, 0.8, 0.3) for sky in (open_sky(path), open_sky()))
    assert short.azimuth == pytest.approx(long.azimuth, abs=0.005 * ARCSEC)
    with pytest.raises(InputError, match="serves from 2020-03-01 to 2020-03-01"):
        open_sky(path).places(body, HOURS + 86_400 * SECOND, 0.8, 0.3)


def test_another_ephemeris_is_used_and_named(write):
    copy = write(open_sky().ephemeris.path.read_bytes(), "mine.bsp")
    assert "mine.bsp" in open_sky(copy).provenance(HOURS)[0].description
    assert open_sky(copy).places(SUN, HOURS, 0.8, 0.3).azimuth == pytest.approx(
        open_sky().places(SUN, HOURS, 0.8, 0.3).azimuth
    )
