"""Bodies, times and places as the library's callers give them: plain values, or astropy's."""

import warnings
from collections.abc import Iterable
from datetime import date, datetime, tzinfo
from typing import Any

import numpy as np

from astroorient.base.angles import Floats
from astroorient.base.errors import InputError, Notice
from astroorient.base.notation import parse_date, parse_timezone, zone_doubt
from astroorient.sky.bodies import Body, body_named
from astroorient.sky.earth import C04_BEGINS, Earth, historic_delta_t
from astroorient.sky.times import Times, as_datetime64, as_timedelta64, modified_julian_dates

_TIME_REMEDY = (
    'Give numpy.datetime64("2026-06-15T10:00") in UTC, a datetime with a tzinfo, or a Time.'
)


def place_of(latitude: Any, longitude: Any, height: Any) -> tuple[Floats, Floats, Floats]:
    """Latitude, longitude and height in radians and metres, from degrees or quantities."""
    return (
        np.radians(numbers_of(latitude, "latitude", "deg", -90, 90)),
        np.radians(numbers_of(longitude, "longitude", "deg", -360, 360)),
        numbers_of(height, "height", "m", -1000, 50_000),
    )


def numbers_of(value: Any, what: str, unit: str, least: float, most: float) -> Floats:
    """Plain numbers or a Quantity as an array in ``unit``, checked to lie within the bounds."""
    try:
        numbers = np.asarray(value.to_value(unit) if hasattr(value, "unit") else value, dtype=float)
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f'the {what} "{value}" is not usable. Give a number in {unit}, or a Quantity.'
        ) from error
    outside = ~((numbers >= least) & (numbers <= most))
    if outside.any():
        raise InputError(
            f'the {what} "{numbers[outside][0]:g}" is not between {least:g} and {most:g} {unit}. '
            "Check the value and its unit."
        )
    return numbers


def number_of(value: Any, what: str, unit: str, least: float, most: float) -> float:
    numbers = numbers_of(value, what, unit, least, most)
    if numbers.ndim:
        raise InputError(f'the {what} "{value}" is not one number. Give one at a time.')
    return float(numbers)


def days_of(first: date | str, last: date | str | None, most: int) -> tuple[date, date]:
    """The first and the last day of a range, which may hold ``most`` days."""
    start, end = (
        parse_date(day if isinstance(day, str) else str(day)[:10])  # of any kind of instant too
        for day in (first, first if last is None else last)
    )
    if end < start:
        raise InputError(f'the last day "{end}" is before the first, {start}. Swap them.')
    if (end - start).days >= most:
        raise InputError(f'"{start}" to "{end}" is more than {most} days. Take them in parts.')
    return start, end


def zone_of(zone: tzinfo | str) -> tzinfo:
    return zone if isinstance(zone, tzinfo) else parse_timezone(str(zone))


def zone_notices(zone: tzinfo) -> tuple[Notice, ...]:
    doubt = zone_doubt(str(zone))
    return (Notice("timezone", doubt),) if doubt else ()


def bodies_of(names: str | Iterable[str]) -> dict[Body, str]:
    """Each body with the name that it was asked for by, under which results list it."""
    return {body_named(name): name for name in ([names] if isinstance(names, str) else names)}


def instants_of(times: Any, earth: Earth) -> tuple[Times, bool]:
    """The times as an array of their own shape, and whether it counts UT1 rather than UTC."""
    listed = times if isinstance(times, list | tuple) and times else [times]
    if all(hasattr(time, "jd2") for time in listed):
        return _from_astropy(times, earth)
    if getattr(getattr(times, "dtype", None), "tz", None):  # pandas converts these in one go
        times = np.asarray(times, dtype="datetime64[us]")
    array = np.asarray(times)
    if array.dtype.kind != "M":
        array = np.array([_utc(time) for time in array.ravel().tolist()]).reshape(array.shape)
    array = array.astype("datetime64[us]")
    if np.isnat(array).any():
        raise InputError(f'one of the times is "NaT". {_TIME_REMEDY}')
    return array, False


def _utc(time: object) -> np.datetime64:
    if isinstance(time, np.datetime64):
        return time
    if not isinstance(time, datetime) or time.tzinfo is None:
        raise InputError(f'"{time}" is not a time with a known zone. {_TIME_REMEDY}')
    return as_datetime64(time)


def _from_astropy(times: Any, earth: Earth) -> tuple[Times, bool]:
    from astropy.time import Time
    from astropy.utils import iers

    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*dubious year")  # the result's own warnings say more
        times = Time(times)
        if times.scale == "ut1":
            return np.asarray(times.datetime64, dtype="datetime64[us]"), True
        parts = times.utc.ymdhms
    months = (12 * (parts["year"] - 1970) + parts["month"] - 1).astype("datetime64[M]")
    minutes = (parts["day"] - 1) * 1440 + parts["hour"] * 60 + parts["minute"]
    clock = np.asarray(months + as_timedelta64(60.0 * minutes + parts["second"]))
    early = modified_julian_dates(clock).reshape(clock.shape) < C04_BEGINS
    if times.scale != "utc" and early.any():
        # Such times count as UT1, from which astropy's UTC of those years is up to 35 s away.
        tt = np.asarray(times.tt.datetime64, dtype="datetime64[us]")
        delta_t = historic_delta_t(modified_julian_dates(tt.ravel())).reshape(tt.shape)
        clock = np.where(early, tt - as_timedelta64(delta_t), clock)
    leaping = parts["second"] >= 60
    if not leaping.any():
        return clock, False
    # A datetime64 has no 23:59:60, so that second has run into the next day. UT1 has no gap.
    dut1 = earth.attitude(modified_julian_dates(clock.ravel()))[0].reshape(clock.shape)
    return np.asarray(clock + as_timedelta64(dut1 - leaping)), True
