"""The moon has one true edge. On the other side the wire touches the terminator."""

import math
from collections.abc import Iterator

from astroorient.base.angles import ARCSEC
from astroorient.base.errors import Notice
from astroorient.orientation.methods.hour_angle import TimedPointings, Trial
from astroorient.sky.bodies import MOON, SUN

_NEGLIGIBLE = 2 * ARCSEC


def dark_limb(timed: TimedPointings) -> Iterator[Notice]:
    """A warning for the first pointing that is booked on the unlit side."""
    if timed.body is not MOON:
        return
    station, moon = timed.station, timed.aims([Trial()])
    sun = timed.sky.places(SUN, timed.times, station.latitude, station.longitude)
    for i, pointing in enumerate(timed.pointings):
        # The sine of the sun's angle from the plane of the vertical wire, toward the booked side.
        lit = moon.limb[0, i] * math.sin(sun.zenith[i])
        lit *= math.sin(sun.azimuth[i] - moon.places.azimuth[i])
        defect = moon.half_width[0, i] * (1 - math.sqrt(1 - lit**2))
        if lit < 0 and defect > _NEGLIGIBLE:
            message = (
                f"the moon's {pointing.side} limb is unlit at this time, and the edge of its "
                f"light lies {defect / ARCSEC:.0f} arcsec or more inside it. Was it the other limb?"
            )
            yield Notice("dark-limb", message, pointing.source)
            return
