import erfa
import numpy as np
import pytest

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE
from astroorient.sky.refraction import (
    apparent_zenith,
    refraction,
    refraction_sigma,
    standard_pressure,
)


@pytest.mark.parametrize(("temperature", "pressure"), [(10, 1013.25), (-25, 1040), (35, 650)])
def test_it_agrees_with_erfa(temperature, pressure):
    zenith = np.arange(0, 76, 5) * DEGREE
    a, b = erfa.refco(pressure, temperature, 0.1, 0.574)
    expected = a * np.tan(zenith) + b * np.tan(zenith) ** 3
    assert refraction(zenith, temperature, pressure) == pytest.approx(expected, rel=0.004)


def test_the_horizon_is_lifted_by_the_almanacs_34_minutes():
    assert refraction(90 * DEGREE, 10, 1010) / ARCMIN == pytest.approx(34.5, abs=0.5)


def test_it_grows_steadily_and_has_an_inverse():
    zenith = np.linspace(0, 90, 901) * DEGREE
    assert (np.diff(refraction(zenith)) > 0).all()
    assert apparent_zenith(zenith + refraction(zenith)) == pytest.approx(zenith, abs=0.01 * ARCSEC)


def test_it_is_less_sure_low_down_and_without_a_barometer():
    high, low = refraction_sigma(np.array([45, 85]) * DEGREE)
    assert high < ARCSEC < 10 * ARCSEC < low
    assert refraction_sigma(45 * DEGREE, measured=False) > 2 * ARCSEC


def test_standard_pressure_is_the_icao_tables():
    assert standard_pressure(3000) == pytest.approx(701.1, abs=0.1)
