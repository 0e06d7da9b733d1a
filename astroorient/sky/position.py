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
    """A body's topocentric apparent place without refraction, in the shape of the times."""

    body: str
    azimuth_deg: Floats
    zenith_deg: Floats
    hour_angle_deg: Floats  # positive to the west
    declination_deg: Floats

    def to_table(self) -> Any:
        """An astropy ``QTable`` with one row for each time."""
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

    ``times`` are ``datetime64`` in UTC, aware datetimes or an astropy ``Time``, one or many. The
    place is on WGS 84, in degrees north and east and in metres, or in astropy quantities. It may
    be arrays that broadcast with the times.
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
