"""Instants as numbers. A Modified Julian Date in a float resolves a microsecond."""

from datetime import UTC, datetime
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from astroorient.base.angles import Floats

Times: TypeAlias = NDArray[np.datetime64]

DAY = 86_400.0  # seconds
JULIAN_DATE_OF_MJD_ZERO = 2_400_000.5
_MJD_ZERO = np.datetime64("1858-11-17", "us")


def as_datetime64(moment: datetime) -> np.datetime64:
    """An aware datetime in UTC."""
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "us")


def as_timedelta64(seconds: Floats | float) -> NDArray[np.timedelta64]:
    """Seconds, to the nearest microsecond."""
    return np.asarray(np.round(np.asarray(seconds) * 1e6)).astype("timedelta64[us]")


def modified_julian_dates(times: Times) -> Floats:
    """Days since 1858-11-17 on the times' own scale, in at least one dimension."""
    elapsed = np.atleast_1d(np.asarray(times, dtype="datetime64[us]")) - _MJD_ZERO
    return np.asarray(elapsed / np.timedelta64(1, "D"), dtype=float)


def calendar_date(mjd: float) -> str:
    """The date of a Modified Julian Date, as year-month-day."""
    return str(_MJD_ZERO.astype("datetime64[D]") + np.timedelta64(int(mjd // 1), "D"))
