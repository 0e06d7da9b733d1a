"""What a sheet says of its watch or its air that cannot be true."""

from collections.abc import Iterator
from itertools import pairwise

from astroorient.base.errors import Notice, Source
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.sky.refraction import standard_pressure

_DUT1_BROADCAST = 0.1  # seconds, the step in which time signals give UT1 − UTC
_FASTEST_DRIFT = 0.003  # a little over that of a sidereal chronometer
_OF_TWO_CHECKS = 2.0  # seconds by which they may differ, on a watch that shows no tenths
_WEATHER = 1.07  # the highest pressure, over the standard one for its height


def implausible(timed: TimedPointings) -> Iterator[Notice]:
    yield from _odd_dut1(timed)
    if timed.sheet.method != "altitude":
        yield from _odd_drift(timed)
    yield from _odd_pressure(timed)


def _odd_dut1(timed: TimedPointings) -> Iterator[Notice]:
    given = timed.sheet.watch.dut1
    if given is None or timed.sheet.watch.shows_ut1:
        return
    tabled, sigmas, _ = timed.sky.rotation(timed.times[:1])
    if (miss := abs(given - tabled[0])) > _DUT1_BROADCAST + 3 * sigmas[0]:
        message = (
            f"dut1 is set to {given:g} s, but the IERS table has UT1 - UTC = {tabled[0]:+.3f} "
            "s. Check its sign and its unit, or leave it out."
        )
        yield Notice("dut1", message, Source(timed.sheet.name), fails=bool(miss > 2))


def _odd_drift(timed: TimedPointings) -> Iterator[Notice]:
    """Two checks that no drift joins. That is harmless unless a pointing lies between them."""
    times = [row.time for row in timed.pointings if row.time]
    leeway = _OF_TWO_CHECKS + 3 * timed.sheet.sigmas.clock
    for before, after in pairwise(timed.sheet.watch.checks):
        seconds = (after.time - before.time).total_seconds()
        excess = abs(after.correction - before.correction) - _FASTEST_DRIFT * seconds
        if excess > leeway and any(before.time < time < after.time for time in times):
            message = (
                f"the [clock] correction is {before.correction:+.1f} s at {before.time:%H:%M:%S} "
                f"and {after.correction:+.1f} s at {after.time:%H:%M:%S}. No watch drifts so fast: "
                "check the sign and the minute of each. If the watch was set in between, book its "
                "correction just before and just after."
            )
            yield Notice("clock-drift", message, Source(timed.sheet.name), fails=True)


def _odd_pressure(timed: TimedPointings) -> Iterator[Notice]:
    sheet, station = timed.sheet, timed.station
    usual = standard_pressure(station.height)
    used = sheet.method == "altitude" or sheet.sigmas.zenith is not None
    if used and sheet.pressure and sheet.pressure > _WEATHER * usual:
        message = (
            f'{sheet.pressure:.0f} hPa is more pressure than occurs as high as "{station.name}", '
            f"where {usual:.0f} is usual. It makes the refraction {sheet.pressure / usual - 1:.0%} "
            "too large. A weather report gives that at sea level: book the station's own, or none."
        )
        yield Notice("pressure", message, Source(sheet.name))
