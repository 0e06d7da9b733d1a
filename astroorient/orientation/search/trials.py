"""Works a batch out again under each mistake that may run through its sheet.

A mistake is a known change of the misclosures. It is tried where it may stand alone, such as on
one day or for one star, and as a habit in all sessions at once.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import compress
from typing import TypeAlias

import numpy as np

from astroorient.base.angles import DEGREE, Flags, Floats, Indices, signed
from astroorient.base.errors import Source
from astroorient.orientation.methods.hour_angle import HORIZON, TimedPointings
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.mistakes import MINUTE_OUT, Mistake
from astroorient.orientation.sessions import PAUSE
from astroorient.orientation.sighting import Observation

Key: TypeAlias = tuple[Hashable, str]  # a mistake's scope, or None for a habit, and its remedy


class Trials:
    """Arrays have a row for each trial. One trial may stand for several keys."""

    def __init__(
        self,
        batch: Batch,
        tried: Sequence[Sequence[Mistake]],
        kept: Sequence[Observation],
        *,
        by_spell: bool,
    ) -> None:
        """``tried`` has the mistakes of each of the batch's series.

        With ``by_spell``, one of time is also tried for each spell of work alone.
        """
        self.batch, series = batch, list(batch.series)
        tried = list(map(_reachable, series, tried))
        members = _members(tried, list(batch.series.values()), _spells(series) if by_spell else {})
        numbers: dict[tuple[tuple[int, int], ...], int] = {}
        self.row_of = {key: numbers.setdefault(own, len(numbers)) for key, own in members.items()}
        self.mistakes = [tried[own[0][0]][own[0][1]] for own in numbers]
        self.sessions = [[series[session] for session, _ in own] for own in numbers]

        readings = [*batch.observations, *batch.rough_zeniths]
        changes = np.zeros((len(numbers), len(readings)))
        self.possible: Flags = np.ones(len(numbers), dtype=bool)  # with every body in sight
        self.zenith_shifts = np.zeros(len(numbers))  # the least of a session, whether read or not
        places: list[list[tuple[int, int]]] = [[] for _ in tried]
        for row, own in enumerate(numbers):
            for session, number in own:
                places[session].append((row, number))
        for timed, mistakes, pairs in zip(series, tried, places, strict=True):
            self._try(timed, mistakes, np.array(pairs).T, readings, changes)
        for change, mistake in zip(changes, self.mistakes, strict=True):
            if meant := mistake.trial.hz:
                booked = [0.0 if one.vertical else one.pointing.hz or 0.0 for one in readings]
                change += [meant(hz) - hz for hz in booked]
        self.of_zeniths = changes[:, len(batch.observations) :]
        self._centre(changes[:, : len(batch.observations)], set(kept))

    def source(self, row: int) -> Source | None:
        """The first line that a trial changes."""
        return self.sessions[row][0].pointings[0].source

    def _try(
        self,
        timed: TimedPointings,
        mistakes: Sequence[Mistake],
        pairs: Indices,
        readings: Sequence[Observation],
        changes: Floats,
    ) -> None:
        """Enter what each mistake does to a session's readings, in the trials that have it."""
        (rows, numbers), booked = pairs, timed.as_booked
        aims = timed.aims([one.trial for one in mistakes])
        count = len(timed.pointings)
        place = {row: column for column, row in enumerate(timed.pointings)}
        own = [at for at, one in enumerate(readings) if one.pointing in place]
        columns = [place[readings[at].pointing] + count * readings[at].vertical for at in own]
        of_both_circles = np.hstack(
            [booked.azimuth - aims.azimuth, aims.zenith_misclosure - booked.zenith_misclosure]
        )
        changes[rows[:, None], own] = of_both_circles[numbers[:, None], columns]
        zeniths = aims.places.zenith.reshape(-1, count)[numbers]
        self.possible[rows] &= zeniths.max(axis=1) < HORIZON + DEGREE
        self.zenith_shifts[rows] = np.abs(zeniths - booked.places.zenith).min(axis=1)

    def _centre(self, changes: Floats, kept: set[Observation]) -> None:
        """Take out what the zeros and the marks take up, so that no change is near a half turn."""
        level = [(row, one) for row, one in enumerate(self.batch.observations) if not one.vertical]
        sets: dict[Hashable, int] = {}
        marks: dict[str, int] = {}
        for row, one in sorted(level, key=lambda pair: (pair[1] not in kept, not pair[1].orients)):
            sets.setdefault(one.pointing.set_key, row)
            if one.mark:
                marks.setdefault(one.mark, row)
        self.of_zeros = {key: -changes[:, row] for key, row in sets.items()}
        changes[:, [row for row, _ in level]] -= changes[
            :, [sets[one.pointing.set_key] for _, one in level]
        ]
        self.of_marks = {mark: changes[:, row].copy() for mark, row in marks.items()}
        at_marks = [(row, marks[one.mark]) for row, one in level if one.mark]
        changes[:, [row for row, _ in at_marks]] -= changes[:, [first for _, first in at_marks]]
        self.changes = signed(changes)


def _reachable(timed: TimedPointings, mistakes: Iterable[Mistake]) -> list[Mistake]:
    """Of mistakes with the same remedy, the first."""
    distinct: dict[str, Mistake] = {}
    for one in mistakes:
        distinct.setdefault(one.remedy, one)
    return list(
        compress(distinct.values(), timed.reaches([one.trial for one in distinct.values()]))
    )


def _members(
    tried: Sequence[Sequence[Mistake]], ties: Sequence[Hashable], spells: Mapping[int, Hashable]
) -> dict[Key, tuple[tuple[int, int], ...]]:
    """For each key, the sessions that have the mistake, and its number among those of each."""
    members: dict[Key, tuple[tuple[int, int], ...]] = {}
    for session, mistakes in enumerate(tried):
        for number, one in enumerate(mistakes):
            scopes: list[Hashable] = [one.scope, None] if one.scope is not None else [None]
            if one.name == MINUTE_OUT:  # a hand is misread, or a stopwatch's start
                scopes.append(ties[session])
            if spells and one.topic in ("date", "clock"):
                scopes.append(spells[session])
            for scope in scopes:
                members[scope, one.remedy] = (
                    *members.get((scope, one.remedy), ()),
                    (session, number),
                )
    return members


def _spells(sessions: Sequence[TimedPointings]) -> dict[int, Hashable]:
    """For each session, the first pointing of its spell of work; none if there is one spell."""
    spells: dict[int, Hashable] = {}
    if len(sessions) > 1:
        order = sorted(range(len(sessions)), key=lambda number: sessions[number].times.min())
        first = end = None
        for number in order:
            timed = sessions[number]
            if end is None or timed.times.min() > end + PAUSE:
                first, end = timed.pointings[0], timed.times.max()
            spells[number], end = first, max(end, timed.times.max())
    return spells if len(set(spells.values())) > 1 else {}
