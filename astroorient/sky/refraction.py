"""How far the air lifts a body. Temperatures are in deg C and pressures in hPa, at the station."""

import numpy as np

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, FloatOrArray, Metres

STANDARD_TEMPERATURE = 10.0
STANDARD_PRESSURE = 1013.25

_ZERO_CELSIUS = 273.15
_REFRACTIVITY = 7.8994e-5  # n − 1 of dry air for yellow light (574 nm), times kelvin over hPa
# The zenith angles between which Laplace's series gives way to Bennett's formula.
_SERIES_ENDS, _HORIZON_BEGINS = 78 * DEGREE, 83 * DEGREE
_LOWEST = 91 * DEGREE


def standard_pressure(height: Metres) -> float:
    """The pressure of the ICAO standard atmosphere at a height, for want of a barometer."""
    return float(STANDARD_PRESSURE * (1 - 2.25577e-5 * height) ** 5.25588)


def refraction(
    apparent_zenith: FloatOrArray,
    temperature: float = STANDARD_TEMPERATURE,
    pressure: float = STANDARD_PRESSURE,
) -> FloatOrArray:
    """What to add to an observed zenith angle to get the true one, in radians.

    Laplace's series A tan z − B tan³ z holds for any layering of the air, to 0.5″ at 12° of
    altitude. Below that it gives way to Bennett's formula for the horizon.
    """
    zenith = np.minimum(apparent_zenith, _LOWEST)
    kelvin = temperature + _ZERO_CELSIUS
    excess = _REFRACTIVITY * pressure / kelvin
    thickness = 4.4474e-6 * kelvin  # the height of a homogeneous atmosphere, in earth radii
    tangent = np.tan(np.minimum(zenith, _HORIZON_BEGINS))
    series = excess * ((1 - thickness) * tangent - (thickness - excess / 2) * tangent**3)
    altitude = 90 - zenith / DEGREE
    bennett = ARCMIN / np.tan((altitude + 7.31 / (altitude + 4.4)) * DEGREE)
    bennett -= 0.06 * ARCMIN * np.sin((14.7 * bennett / ARCMIN + 13) * DEGREE)
    bennett *= pressure / 1010 * 283 / kelvin
    share = np.interp(zenith, (_SERIES_ENDS, _HORIZON_BEGINS), (0.0, 1.0))
    lift: FloatOrArray = series + share * (bennett - series)
    return lift


def apparent_zenith(
    true_zenith: FloatOrArray,
    temperature: float = STANDARD_TEMPERATURE,
    pressure: float = STANDARD_PRESSURE,
) -> FloatOrArray:
    """The zenith angle at which a body is seen: the inverse of ``refraction``."""
    zenith = true_zenith
    for _ in range(10):  # each round gains a factor of five at the horizon, far more above it
        zenith = true_zenith - refraction(zenith, temperature, pressure)
    return zenith


def refraction_sigma(apparent_zenith: FloatOrArray, *, measured: bool = True) -> FloatOrArray:
    """The standard deviation of ``refraction``, in radians.

    It allows 1% for the air's density if temperature and pressure were ``measured`` (3 K), else
    4%, and a part for the unknown layering that grows to 2′ on the horizon.
    """
    lift = refraction(apparent_zenith)
    layering = 120 * ARCSEC * (lift / (34 * ARCMIN)) ** 2
    sigma: FloatOrArray = np.hypot((0.01 if measured else 0.04) * lift, layering)
    return sigma
