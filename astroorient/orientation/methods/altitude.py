"""The formulas of the altitude method: a body's azimuth from its measured zenith angle."""

import math
from typing import Any

import numpy as np

from astroorient.base.angles import ARCSEC, Radians, signed
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.settings import Sheet
from astroorient.orientation.budget import Term, zenith_errors
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.sighting import errors_of
from astroorient.orientation.station import Station
from astroorient.sky.refraction import (
    STANDARD_TEMPERATURE,
    refraction,
    standard_pressure,
)

INDEX_ERROR = 30 * ARCSEC  # of an instrument in ordinary adjustment; two faces cancel it
_EDGE_SIGNS = {None: 0, "upper": 1, "lower": -1}


def true_zenith(pointing: Pointing, station: Station) -> Radians:
    """The booked zenith angle as in face 1, freed of refraction; NaN if none was booked."""
    if pointing.zenith is None:
        return math.nan
    seen = abs(signed(pointing.zenith))
    return seen + lift(seen, pointing.sheet, station)


def lift(seen: Radians, sheet: Sheet, station: Station) -> Radians:
    """The refraction at an observed zenith angle, in the sheet's air or else in standard air."""
    temperature = STANDARD_TEMPERATURE if sheet.temperature is None else sheet.temperature
    return refraction(seen, temperature, sheet.pressure or standard_pressure(station.height))


def edge_sign(pointing: Pointing) -> int:
    """How many semidiameters the centre's zenith angle is greater than the one read."""
    return _EDGE_SIGNS[pointing.edge]


def azimuth_from_altitude(zenith: Any, declination: Any, latitude: Any, hour_angle: Any) -> Any:
    """cos A = (sin δ − sin Φ cos z) / (cos Φ sin z), east or west by the hour angle.

    A body higher than it can ever be is put on the meridian, where the uncertainty is boundless.
    """
    cosine = (np.sin(declination) - np.sin(latitude) * np.cos(zenith)) / (
        np.cos(latitude) * np.sin(zenith)
    )
    return -np.copysign(np.arccos(np.clip(cosine, -1, 1)), hour_angle)


def azimuth_per_zenith(azimuth: Radians, zenith: Radians, latitude: Radians) -> float:
    """dA/dz along the body's path. On the meridian it is held at what 1″ of z really does."""
    sine = math.copysign(max(abs(math.sin(azimuth)), math.sqrt(ARCSEC)), math.sin(azimuth))
    return (math.cos(azimuth) / math.tan(zenith) - math.tan(latitude)) / sine


def zenith_angle_errors(
    pointing: Pointing, station: Station, azimuth: Radians, zenith: Radians
) -> Estimate:
    """The errors of a booked zenith angle less the computed one, but for those of the time."""
    sheet = pointing.sheet
    terms = zenith_errors(zenith, sheet.sigmas, None not in (sheet.temperature, sheet.pressure))
    terms[Term("axes", "job", "index")] = pointing.face_sign * INDEX_ERROR
    north, east = station.zenith_errors
    plumb_line = north * math.cos(azimuth) + east * math.sin(azimuth)
    return errors_of(pointing, terms, (sheet.name, station.name)) + plumb_line


def altitude_errors(
    pointing: Pointing, station: Station, azimuth: Radians, zenith: Radians
) -> Estimate:
    """The errors that reach the azimuth through the zenith angle."""
    of_zenith = zenith_angle_errors(pointing, station, azimuth, zenith)
    return of_zenith * azimuth_per_zenith(azimuth, zenith, station.latitude)
