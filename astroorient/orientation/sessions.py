"""Sorts a book's pointings at the sky into sessions, and into the events of transfers."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from astroorient.base.errors import InputError, Problem
from astroorient.base.groups import grouped
from astroorient.fieldbook.observations import Pointing
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.sighting import counts_zenith
from astroorient.orientation.station import Station
from astroorient.sky.bodies import body_named
from astroorient.sky.places import Sky

PAUSE = np.timedelta64(1, "h")  # a longer one starts a new session


def is_observation(row: Pointing) -> bool:
    """Whether a pointing at the sky has a reading that counts."""
    return bool(row.body) and (row.hz is not None or measures_zenith(row))


def measures_zenith(row: Pointing) -> bool:
    """Only a star's zenith angle is sharp enough for the plumb line."""
    return counts_zenith(row) and body_named(row.body or "").astrometry is not None


def timed_sessions(
    pointings: Sequence[Pointing], stations: Mapping[str, Station], sky: Sky
) -> Iterator[TimedPointings]:
    """One sheet's pointings at one body from one station, parted where the observer paused."""
    placed = (row for row in pointings if row.station in stations)
    for rows in grouped(placed, lambda row: (row.sheet.name, row.station, row.body)).values():
        whole = TimedPointings(rows, stations[rows[0].station], sky)
        if whole.times.max() - whole.times.min() <= PAUSE:
            yield whole
        else:
            yield from sorted(whole.parted(_runs(whole).get), key=lambda run: run.times.min())


def _runs(timed: TimedPointings) -> dict[Pointing, int]:
    """A lone time far from its set's others is a slip to be found, not a session of its own."""
    pointings, times = timed.pointings, timed.times
    order = np.argsort(times)
    labels = np.empty(len(times), dtype=int)
    labels[order] = np.cumsum(np.diff(times[order], prepend=times[order[0]]) > PAUSE)
    keys = [row.set_key for row in pointings]
    for lone in np.flatnonzero(np.bincount(labels)[labels] == 1):
        others = [i for i, key in enumerate(keys) if key == keys[int(lone)] and i != lone]
        if others:
            labels[lone] = labels[min(others, key=lambda i: abs(i - lone))]
    return dict(zip(pointings, labels.tolist(), strict=True))


def shared_events(pointings: Sequence[Pointing]) -> list[list[Pointing]]:
    """The pointings of each event that more than one station saw."""
    events: dict[str, list[Pointing]] = {}
    problems = []
    for row in pointings:
        if row.event and row.hz is not None:
            own = events.setdefault(row.event, [])
            twin = next((o for o in own if o.station == row.station or o.body != row.body), None)
            if twin:
                message = (
                    f'event "{row.event}" is already the pointing from "{twin.station}" to '
                    f'"{twin.target}" at {twin.source}. Give each instant a label of its own.'
                )
                problems.append(Problem(message, row.source))
            own.append(row)
    if problems:
        raise InputError(problems)
    return [rows for rows in events.values() if len(rows) > 1]
