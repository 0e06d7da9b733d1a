"""Skyfield used the plain way, with the same tables: the yardstick for the interpolated sky."""

import atexit
from functools import cache

import astropy_iers_data
import numpy as np
from skyfield.api import Star, load_file, wgs84
from skyfield.data import iers
from skyfield.timelib import Timescale

from astroorient.sky.places import open_sky


@cache
def _data():
    with open(astropy_iers_data.IERS_A_FILE, "rb") as file:  # noqa: PTH123
        finals = iers.parse_x_y_dut1_from_finals_all(file)
    tt, delta_t, leap_dates, leap_offsets = iers.build_timescale_arrays(
        finals["utc_mjd"], finals["dut1"]
    )
    timescale = Timescale((tt, delta_t), leap_dates, leap_offsets)
    iers.install_polar_motion_table(timescale, finals)
    kernel = load_file(str(open_sky().ephemeris.path))
    atexit.register(kernel.close)
    return timescale, kernel


def direct_position(body, times, latitude, longitude, height=0.0):
    """Azimuth and zenith angle in degrees, at UTC times from 1973 on."""
    timescale, kernel = _data()
    days = times.astype("datetime64[D]")
    seconds = (times - days) / np.timedelta64(1, "s")
    time = timescale.utc(1970, 1, 1 + days.astype(int), 0, 0, seconds)
    if star := body.astrometry:
        target = Star(
            ra_hours=np.degrees(star.ra_rad) / 15,
            dec_degrees=np.degrees(star.dec_rad),
            ra_mas_per_year=star.ra_mas_per_year,
            dec_mas_per_year=star.dec_mas_per_year,
            parallax_mas=star.parallax_mas,
            epoch=timescale.J(1991.25),
        )
    else:
        target = kernel[body.number]
    observer = kernel["earth"] + wgs84.latlon(latitude, longitude, height)
    altitude, azimuth, _ = observer.at(time).observe(target).apparent().altaz()
    return azimuth.degrees, 90 - altitude.degrees


def separation_arcsec(first, second):
    """The small angle between two (azimuth, zenith angle) pairs in degrees."""
    across = ((first[0] - second[0] + 180) % 360 - 180) * np.sin(np.radians(first[1]))
    return 3600 * np.hypot(across, first[1] - second[1])
