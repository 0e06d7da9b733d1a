"""Where a body stands at an instant: the ephemeris and the earth's rotation put together."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from astroorient.base.angles import Flags, Floats
from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.results import Origin
from astroorient.sky.bodies import PLANETS, Body, stars
from astroorient.sky.earth import Earth, Rotation
from astroorient.sky.ephemeris import Ephemeris
from astroorient.sky.horizon import (
    Places,
    Values,
    rotation_angle,
    station_vector,
    topocentric,
    turned,
    with_polar_motion,
)
from astroorient.sky.times import DAY, Times, calendar_date, modified_julian_dates

STAR_CATALOGUE = "Hipparcos, 2007 reduction"


class Sky:
    """Apparent places. Times are UTC, as ``datetime64`` arrays of one dimension, never empty."""

    def __init__(self, ephemeris: Ephemeris, earth: Earth) -> None:
        self.ephemeris = ephemeris
        self.earth = earth

    def __reduce__(self) -> tuple[Any, ...]:
        """Open files cannot be pickled, so a copy opens them again."""
        return open_sky, (self.ephemeris.given_path, self.earth.given_path)

    def places(
        self,
        body: Body,
        times: Times,
        latitude: Values,
        longitude: Values,
        height: Values = 0.0,
        *,
        xi: Values = 0.0,
        eta: Values = 0.0,
        ut1: bool = False,
        dut1: Values | None = None,
        instead: Sequence[Body | None] = (),
    ) -> Places:
        """The body from a place on WGS 84, against a plumb line deflected by ``xi`` and ``eta``.

        With ``ut1`` the times are UT1. ``dut1``, in seconds, overrides the table's UT1 − UTC.
        ``instead`` cuts the times into equal parts, and may name a star or a planet for each.
        """
        position, velocity, angle, pole = self._geocentric(body, times, ut1, dut1)
        if parts := [number for number, other in enumerate(instead) if other]:
            days = modified_julian_dates(times).reshape(len(instead), -1)[parts]
            others = self.ephemeris.rough_positions([*filter(None, instead)], days)
            position.reshape(3, len(instead), -1)[:, parts] = others
        shift = eta / np.cos(latitude)
        meridian = longitude + shift
        centred, moving = turned(position, velocity, angle + meridian)
        centred = with_polar_motion(centred, *pole, meridian)
        seen = topocentric(centred, moving, station_vector(latitude, -shift, height))
        return Places(*seen, latitude + xi, body.radius)

    def greenwich_places(self, body: Body, times: Times, *, ut1: bool = False) -> Places:
        """The body as almanacs print it: from the earth's centre, on the Greenwich meridian."""
        position, velocity, angle, _ = self._geocentric(body, times, ut1, None)
        seen = topocentric(*turned(position, velocity, angle), station=(0.0, 0.0, 0.0))
        return Places(*seen, 0.0, body.radius)

    def neighbours(self, body: Body, time: np.datetime64) -> list[Body]:
        """All other stars and planets, the nearest in the sky first."""
        others = [other for other in (*stars(), *PLANETS) if other.name != body.name]
        days = np.tile(modified_julian_dates(np.array([time])), (len(others) + 1, 1))
        vectors = self.ephemeris.rough_positions([body, *others], days)[:, :, 0]
        nearness = vectors[:, 0] @ vectors[:, 1:] / np.linalg.norm(vectors[:, 1:], axis=0)
        return [others[index] for index in np.argsort(-nearness)]

    def rotation(self, times: Times) -> Rotation:
        return self.earth.rotation(modified_julian_dates(times))

    def covers(self, times: Times) -> Flags:
        """Which of the times the ephemeris reaches."""
        return self._covers(modified_julian_dates(times))

    def out_of_reach(self, time: np.datetime64) -> str:
        """What to tell someone who asks for a time that the ephemeris does not cover."""
        first, last = map(calendar_date, (self.ephemeris.first, self.ephemeris.last - 1))
        return (
            f"{time.astype('datetime64[D]')} is outside the ephemeris {self.ephemeris.name}, which "
            f"serves from {first} to {last}. Check the date, or give a longer one, such as JPL's "
            "de440.bsp, with --ephemeris."
        )

    def provenance(self, times: Times) -> tuple[Origin, ...]:
        places = Origin("Sky", f"{self.ephemeris.description}; stars from {STAR_CATALOGUE}")
        return places, *self.earth.provenance(modified_julian_dates(times))

    def notices(self, times: Times) -> tuple[Notice, ...]:
        """Warnings for times whose UT1 − UTC has to come from the table."""
        return self.earth.notices(modified_julian_dates(times))

    def _covers(self, mjd: Floats) -> Flags:
        return np.asarray((mjd >= self.ephemeris.first) & (mjd < self.ephemeris.last))

    def _geocentric(
        self, body: Body, times: Times, ut1: bool, dut1: Values | None
    ) -> tuple[Floats, Floats, Floats, tuple[Floats, Floats]]:
        """The body's position and velocity, the earth rotation angle, and the pole's x and y."""
        mjd = modified_julian_dates(times)
        covered = self._covers(mjd)
        if not covered.all():
            raise InputError(self.out_of_reach(np.atleast_1d(times)[~covered][0]))
        tabled, pole_x, pole_y = self.earth.attitude(mjd)
        tt = self.earth.terrestrial_time(mjd, tabled)
        if ut1:
            tt -= tabled / DAY
        else:
            mjd = mjd + (tabled if dut1 is None else dut1) / DAY
        return *self.ephemeris.state(body, tt), rotation_angle(mjd), (pole_x, pole_y)


def open_sky(ephemeris: PathLike | None = None, iers: PathLike | None = None) -> Sky:
    """The sky from the installed data, or from a JPL ephemeris and an IERS table of one's own."""
    # The table is read afresh: it is the file that users replace while a program runs.
    earth = _installed_earth() if iers is None else Earth(Path(iers))
    return Sky(_ephemeris(None if ephemeris is None else Path(ephemeris)), earth)


_installed_earth = cache(Earth)
_ephemeris = cache(Ephemeris)
