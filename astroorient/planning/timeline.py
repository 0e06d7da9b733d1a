"""The local days of a plan, as one row of evenly spaced instants."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import pairwise

import numpy as np

from astroorient.base.angles import Flags, Floats, Indices
from astroorient.base.errors import InputError
from astroorient.sky.times import Times, as_datetime64

_DAYS_BY_THE_MINUTE = 31  # longer plans take every fifth minute


class Timeline:
    """Each day runs from midnight to midnight, so it has 23 or 25 hours when the clocks change."""

    def __init__(self, first: date, last: date, zone: tzinfo) -> None:
        count = (last - first).days + 1
        self.zone = zone
        self.step = 1 if count <= _DAYS_BY_THE_MINUTE else 5  # minutes
        self.days = tuple(first + timedelta(days=number) for number in range(count))
        midnights = [
            as_datetime64(datetime.combine(day, time(), zone))
            for day in (*self.days, last + timedelta(days=1))
        ]
        self.times: Times = np.arange(midnights[0], midnights[-1], np.timedelta64(self.step, "m"))
        if not self.times.size:
            raise InputError(f'"{first}" was left out of the calendar in {zone}. Check the date.')
        self.day: Indices = np.searchsorted(midnights, self.times, side="right") - 1
        self._origin = datetime.combine(first, time(), zone).astimezone(UTC)

    def moment(self, index: float, minutes: float = 0) -> datetime:
        """The local time of a sample, or so many minutes after it, to the second."""
        seconds = round(60 * (float(index) * self.step + minutes))
        return (self._origin + timedelta(seconds=seconds)).astimezone(self.zone)

    def of_day(self, number: int) -> slice:
        return slice(*np.searchsorted(self.day, (number, number + 1)).tolist())

    def runs(self, mask: Flags) -> list[slice]:
        """The unbroken stretches of the mask. Midnight ends one."""
        label = np.where(mask, self.day, -1)
        edges = np.flatnonzero(np.diff(label, prepend=-1, append=-1)).tolist()
        return [slice(*pair) for pair in pairwise(edges) if mask[pair[0]]]

    def room(self, mask: Flags) -> Floats:
        """The minutes of the longest session that is centred on each sample and within the mask."""
        room = np.zeros(mask.size)
        for run in self.runs(mask):
            since = np.arange(run.stop - run.start)
            room[run] = 2 * self.step * np.minimum(since, since[::-1])
        return room
