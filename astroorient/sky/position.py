"""The library's ``sky_position``."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from astroorient.base.angles import Floats
from astroorient.base.errors import InputError
from astroorient.base.files import PathLike
from astroorient.base.results import Result
from astroorient.sky.arguments import instants_of, place_of
from astroorient.sky.bodies import body_named
from astroorient.sky.places import open_sky

_BATCH = 32_768  # times at once: the arrays then stay in the processor's cache


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SkyPosition(Result):
    """A body's topocentric apparent place without refraction.

    Each array has the shape of the times, broadcast with that of the place.

    Attributes
    ----------
    body : str
        The body's usual name.
    azimuth_deg, zenith_deg : ndarray
        In degrees, clockwise from north and down from the normal to the ellipsoid.
    hour_angle_deg, declination_deg : ndarray
        In degrees. The local hour angle is positive to the west, from −180 to 180.
    """

    body: str
    azimuth_deg: Floats
    zenith_deg: Floats
    hour_angle_deg: Floats
    declination_deg: Floats

    def to_table(self) -> Any:
        """The places as a table.

        Returns
        -------
        astropy.table.QTable
            One row for each time, with four columns in degrees.

        Examples
        --------
        >>> import numpy as np, astroorient
        >>> sun = astroorient.sky_position("sun", np.datetime64("2025-06-21T12:00"), 47, 15)
        >>> sun.to_table().colnames
        ['azimuth', 'zenith', 'hour_angle', 'declination']
        """
        from astropy.table import QTable
        from astropy.units import Quantity

        names = "azimuth", "zenith", "hour_angle", "declination"
        return QTable(
            {name: Quantity(np.ravel(getattr(self, f"{name}_deg")), "deg") for name in names}
        )


def sky_position(
    body: str,
    times: Any,
    latitude: Any,
    longitude: Any,
    height: Any = 0,
    *,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
) -> SkyPosition:
    """Where the sun, the moon, a planet or a star stands, without refraction.

    Parallax, aberration, UT1 − UTC and polar motion are allowed for. The earth's rotation angle is
    that of the IERS Conventions 2010.

    Parameters
    ----------
    body : str
        "sun", "moon", a planet, or a star by name, Bayer designation or HIP number.
    times : datetime64, datetime, astropy Time, or an array of them
        A ``datetime64`` is in UTC, and a datetime must have a zone.
    latitude, longitude : float, array or Quantity
        The place on WGS 84, in degrees north and east. Arrays broadcast with the times.
    height : float, array or Quantity, default 0
        Above the ellipsoid, in metres.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.

    Returns
    -------
    SkyPosition
        Arrays of ``azimuth_deg``, ``zenith_deg``, ``hour_angle_deg`` and ``declination_deg``.

    Raises
    ------
    InputError
        If the body is unknown, a time has no zone or is outside the ephemeris, the place is out of
        range or does not broadcast with the times, or a file cannot be used.

    Examples
    --------
    At noon of the June solstice, the sun stands due south of Greenwich. Its zenith angle is the
    latitude less the obliquity of 23.44°:

    >>> import numpy as np, astroorient
    >>> sun = astroorient.sky_position("sun", np.datetime64("2025-06-21T12:01:52"), 51.48, 0)
    >>> print(f"{sun.azimuth_deg:.1f} {sun.zenith_deg:.2f}")
    180.0 28.04
    """
    target = body_named(body)
    sky = open_sky(ephemeris, iers)
    instants, ut1 = instants_of(times, sky.earth)
    place = place_of(latitude, longitude, height)
    try:
        shape = np.broadcast_shapes(instants.shape, *(part.shape for part in place))
    except ValueError as error:
        raise InputError(
            "the times and the place have different lengths. Give one place, or one for each time."
        ) from error
    instants = np.broadcast_to(instants, shape).ravel()
    parts = [np.broadcast_to(part, shape).ravel() if part.ndim else part for part in place]
    angles = np.empty((4, instants.size))
    for start in range(0, instants.size, _BATCH):
        batch = slice(start, start + _BATCH)
        here = (part[batch] if part.ndim else part for part in parts)
        places = sky.places(target, instants[batch], *here, ut1=ut1)
        angles[:, batch] = places.azimuth, places.zenith, places.hour_angle, places.declination
    azimuth, zenith, hour_angle, declination = np.degrees(angles, out=angles).reshape(4, *shape)
    return SkyPosition(
        body=target.name,
        azimuth_deg=azimuth,
        zenith_deg=zenith,
        hour_angle_deg=hour_angle,
        declination_deg=declination,
        warnings=() if ut1 else sky.notices(instants),
        provenance=sky.provenance(instants),
    )
