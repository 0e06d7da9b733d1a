"""What a sheet says of its date, its watch or its air that cannot be true."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from astroorient.base.errors import Notice, Source
from astroorient.fieldbook.tolerances import CRITICAL
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.methods.hour_angle import SIGMA_GIVEN_DUT1, TimedPointings
from astroorient.orientation.search.verdict import Verdict
from astroorient.sky.refraction import refraction, refraction_sigma, standard_pressure
from astroorient.sky.times import as_datetime64

_LEEWAY = timedelta(days=2)  # for a computer with the wrong zone, or the wrong day
_DUT1_BROADCAST = 0.1  # seconds, the step in which time signals give UT1 − UTC
_FASTEST_DRIFT = 0.001  # a minute and a half a day
_SIDEREAL_GAIN, _OF_A_CHRONOMETER = 0.00273, 0.00005  # on mean time, give or take 4 s a day
_TO_SET_A_WATCH = 900.0  # seconds
_OF_TWO_CHECKS = 2.0  # seconds by which they may differ, on a watch that shows no tenths
_STALE = 1.0  # seconds, from which the age of a check is worth a word
_WEATHER = 1.07  # the highest pressure, over the standard one for its height


def now() -> datetime:
    return datetime.now(UTC)


def implausible(verdict: Verdict) -> Iterator[Notice]:
    """A setting that cannot be right fails the result if it moves it by more than its sigma."""
    for timed in verdict.batch.sessions:
        yield from _future_date(timed)
        if timed.sheet.method != "altitude":
            yield from _odd_drift(timed)
            yield from _stale_check(timed)
    for timed in verdict.batch.sessions[:1]:
        for notice, source, sigmas in (*_odd_dut1(timed), *_odd_pressure(timed)):
            yield replace(notice, fails=_matters(verdict, source, sigmas))


def _matters(verdict: Verdict, source: str, sigmas: float) -> bool:
    """Whether one source of error, at so many times its sigma, outweighs all the others."""
    adjustment = Adjustment(verdict.batch.station, [verdict])
    station, misclosures = adjustment.station, adjustment.zenith_misclosures
    results = [adjustment.azimuth(mark) for mark in adjustment.marks]
    results = results or [adjustment.zero(key) for key in list(adjustment.sets)[:1]]
    laplace = station.laplace + misclosures[1] * np.tan(station.latitude)
    results = [one + laplace for one in results]
    results += [prior - one for prior, one in zip(station.zenith_errors, misclosures, strict=True)]
    return any(sigmas * one.budget.get(source, 0.0) > one.sigma for one in results)


def _future_date(timed: TimedPointings) -> Iterator[Notice]:
    """A warning, not a failure: the computer's clock may be wrong, or the sheet an exercise."""
    today = now()
    if timed.booked < today + _LEEWAY:
        return
    # If the installed table has measured "today" already, it is the computer that is wrong.
    if timed.sky.rotation(np.array([as_datetime64(today)])).status[0] in ("predicted", "beyond"):
        message = (
            f"the date {timed.booked:%Y-%m-%d} is in the future: by this computer it is "
            f"{today:%Y-%m-%d}. Check the year, the month and the day."
        )
        yield Notice("future-date", message, Source(timed.sheet.name))


def _odd_dut1(timed: TimedPointings) -> Iterator[tuple[Notice, str, float]]:
    given = timed.sheet.watch.dut1
    if given is None or timed.sheet.watch.shows_ut1:
        return
    tabled, sigmas, _ = timed.sky.rotation(timed.times[:1])
    if (miss := abs(given - tabled[0])) > _DUT1_BROADCAST + CRITICAL * sigmas[0]:
        message = (
            f"dut1 is set to {given:g} s, but the IERS table has UT1 - UTC = {tabled[0]:+.3f} "
            "s. Check its sign and its unit, or leave it out."
        )
        yield Notice("dut1", message, Source(timed.sheet.name)), "UT1", miss / SIGMA_GIVEN_DUT1


def _odd_drift(timed: TimedPointings) -> Iterator[Notice]:
    """Two checks that no drift joins. That is harmless unless a pointing rests on them."""
    times, checks = [row.time for row in timed.pointings if row.time], timed.sheet.watch.checks
    leeway = _OF_TWO_CHECKS + CRITICAL * timed.sheet.sigmas.clock
    for before, after in pairwise(checks):
        seconds = (after.time - before.time).total_seconds()
        gain = before.correction - after.correction
        steady = abs(gain) < _FASTEST_DRIFT * seconds + leeway
        sidereal = abs(gain - _SIDEREAL_GAIN * seconds) < _OF_A_CHRONOMETER * seconds + leeway
        sidereal &= abs(gain - 60) > leeway  # a misread minute is far commoner
        between = any(before.time < time < after.time for time in times)
        beyond = (after is checks[-1] and max(times) > after.time) or (
            before is checks[0] and min(times) < before.time
        )
        if not (steady or sidereal) and (between or (beyond and seconds > _TO_SET_A_WATCH)):
            message = (
                f"the [clock] correction is {before.correction:+.1f} s at {before.time:%H:%M:%S} "
                f"and {after.correction:+.1f} s at {after.time:%H:%M:%S}. No watch drifts so fast: "
                "check the sign and the minute of each. If the watch was set in between, book its "
                "correction just before and just after."
            )
            yield Notice("clock-drift", message, Source(timed.sheet.name), fails=True)


def _stale_check(timed: TimedPointings) -> Iterator[Notice]:
    sheet, sigma = timed.sheet, timed.sheet.sigma_clock(timed.booked)
    if sheet.watch.checks and sigma > max(sheet.sigmas.clock, _STALE):
        nearest = min(sheet.watch.checks, key=lambda check: abs(check.time - timed.booked)).time
        message = (
            f"the nearest check of the watch is of {nearest:%Y-%m-%d}, so on "
            f"{timed.booked:%Y-%m-%d} it counts as good to {sigma:.0f} s. Check the dates in "
            '[clock]. If the watch keeps better time, give "sigma clock".'
        )
        yield Notice("clock-stale", message, Source(sheet.name))


def _odd_pressure(timed: TimedPointings) -> Iterator[tuple[Notice, str, float]]:
    sheet, station = timed.sheet, timed.station
    usual = standard_pressure(station.height)
    used = sheet.method == "altitude" or sheet.sigmas.zenith is not None
    if used and sheet.pressure and sheet.pressure > _WEATHER * usual:
        excess, zenith = sheet.pressure / usual - 1, timed.as_booked.zenith[0, 0]
        message = (
            f'{sheet.pressure:.0f} hPa is more pressure than occurs as high as "{station.name}", '
            f"where {usual:.0f} hPa is usual. It makes the refraction {excess:.0%} too large. A "
            "weather report gives that at sea level: book the station's own, or none."
        )
        sigma = refraction_sigma(zenith, measured=sheet.temperature is not None)
        notice = Notice("pressure", message, Source(sheet.name))
        yield notice, "refraction", excess * refraction(zenith) / sigma
