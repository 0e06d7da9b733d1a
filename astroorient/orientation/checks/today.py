"""A sheet cannot have been observed on a day that is still to come."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from astroorient.base.errors import Notice, Source
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.sky.times import as_datetime64

_LEEWAY = timedelta(days=2)  # for a computer with the wrong zone, or the wrong day


def now() -> datetime:
    return datetime.now(UTC)


def future_date(timed: TimedPointings) -> Iterator[Notice]:
    """A warning, not a failure: the computer's clock may be wrong, or the sheet an exercise."""
    today = now()
    if timed.times.min() < as_datetime64(today + _LEEWAY):
        return
    # If the installed table has measured "today" already, it is the computer that is wrong.
    if timed.sky.rotation(np.array([as_datetime64(today)])).status[0] in ("predicted", "beyond"):
        message = (
            f"the date {timed.booked:%Y-%m-%d} is in the future: by this computer it is "
            f"{today:%Y-%m-%d}. Check the year, the month and the day."
        )
        yield Notice("future-date", message, Source(timed.sheet.name))
