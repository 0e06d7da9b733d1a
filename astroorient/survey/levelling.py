"""Spirit levelling: a line of staff readings, and the two-peg test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError, Problem
from astroorient.fieldbook.observations import HeightDifference, StaffReading
from astroorient.survey.checks import require_finite, require_positive
from astroorient.survey.heights import curvature_and_refraction


class _SetUp(NamedTuple):
    """One position of the level: its backsight's row, then the rows sighted from it."""

    back: StaffReading
    sighted: list[StaffReading]

    def rise_to(self, row: StaffReading) -> Metres:
        reading = row.intermediate if row.fore is None else row.fore
        assert self.back.back is not None and reading is not None
        return self.back.back - reading

    @property
    def length(self) -> Metres | None:
        return self.sighted[-1].distance


def levelled_differences(readings: Sequence[StaffReading]) -> list[HeightDifference]:
    """The rise from each backsight to each point sighted after it, with the set-up's length."""
    return [
        HeightDifference(
            set_up.back.point, row.point, set_up.rise_to(row), set_up.length, source=row.source
        )
        for set_up in _set_ups(readings)
        for row in set_up.sighted
    ]


@dataclass(frozen=True, slots=True)
class LevelledPoint:
    """A row of the level book. ``height`` includes ``correction``, its share of the misclosure."""

    reading: StaffReading
    height: Metres
    correction: Metres = 0.0


@dataclass(frozen=True, slots=True)
class LevelLine:
    """A run from a known height to the next one.

    ``misclosure`` is known minus levelled, and ``None`` if the run ends on no known height.
    ``length`` is ``None`` unless every set-up has its distance.
    """

    points: tuple[LevelledPoint, ...]
    misclosure: Metres | None
    set_ups: int
    length: Metres | None


def level_lines(
    readings: Sequence[StaffReading], heights: Mapping[str, Metres]
) -> tuple[LevelLine, ...]:
    """Reduce a level book, given the heights of its bench marks.

    A line ends at each foresight to a point of known height, which may come from an earlier line.
    Its misclosure is spread by distance if all set-ups have one, else equally over them.
    """
    known = dict(heights)
    lines: list[LevelLine] = []
    run: list[_SetUp] = []
    set_ups = _set_ups(readings)
    for set_up, following in zip(set_ups, [*set_ups[1:], None], strict=True):
        run.append(set_up)
        last = set_up.sighted[-1]
        if last.point in known or following is None or following.back is not last:
            lines.append(_reduced(run, known))
            known = {each.reading.point: each.height for each in lines[-1].points} | known
            run = []
    return tuple(lines)


def _reduced(run: Sequence[_SetUp], known: Mapping[str, Metres]) -> LevelLine:
    first, last = run[0].back, run[-1].sighted[-1]
    rise = sum(set_up.rise_to(set_up.sighted[-1]) for set_up in run)
    start, end = known.get(first.point), known.get(last.point)
    require_finite(height=start, closing_height=end)
    misclosure = None if start is None or end is None else end - start - rise
    if start is None:
        if end is None:
            raise InputError(
                f'the line from "{first.point}" to "{last.point}" has no known height at either '
                "end. Give one of them a height.",
                first.source,
            )
        start = end - rise
    lengths = [set_up.length for set_up in run if set_up.length]
    measured = len(lengths) == len(run)
    weights = lengths if measured else [1.0] * len(run)
    per_weight = (misclosure or 0.0) / sum(weights)
    points = [LevelledPoint(first, start)]
    for set_up, weight in zip(run, weights, strict=True):
        behind, share = points[-1], per_weight * weight
        points += [
            LevelledPoint(
                row, behind.height + set_up.rise_to(row) + share, behind.correction + share
            )
            for row in set_up.sighted
        ]
    return LevelLine(tuple(points), misclosure, len(run), sum(lengths) if measured else None)


def _set_ups(readings: Sequence[StaffReading]) -> list[_SetUp]:
    if problems := list(_faults(readings)):
        raise InputError(problems)
    set_ups: list[_SetUp] = []
    for row in readings:
        if row.intermediate is not None or row.fore is not None:
            set_ups[-1].sighted.append(row)
        if row.back is not None:
            set_ups.append(_SetUp(row, []))
    return set_ups


def _faults(readings: Sequence[StaffReading]) -> Iterator[Problem]:
    def fault(row: StaffReading, complaint: str) -> Problem:
        return Problem(f'"{row.point}" {complaint}', row.source)

    unclosed = "has a backsight that no foresight closes. Book a set-up's last sight as fore."
    waiting: StaffReading | None = None
    for row in readings:
        require_finite(backsight=row.back, sight=row.intermediate, foresight=row.fore)
        if row.back is row.intermediate is row.fore is None:
            yield fault(row, "has no staff reading. Fill one in, or leave the row out.")
        elif row.intermediate is not None and not (row.back is row.fore is None):
            yield fault(row, "has an intermediate sight and another. Give each a row of its own.")
        elif waiting is None and not (row.intermediate is row.fore is None):
            yield fault(row, "is sighted with no backsight before it. Book the backsight first.")
        elif waiting and row.back is not None and row.fore is None:
            yield fault(waiting, unclosed)
        if row.back is not None or row.fore is not None:
            waiting = None if row.back is None else row
    if waiting:
        yield fault(waiting, unclosed)


@dataclass(frozen=True, slots=True)
class PegTest:
    """The outcome of a two-peg test.

    ``difference`` is the height of the second peg above the first. ``collimation`` is positive
    if the line of sight rises. ``readings`` are what the second set-up should show once adjusted.
    """

    difference: Metres
    collimation: Radians
    readings: tuple[Metres, Metres]


def two_peg_test(
    middle: tuple[Metres, Metres], end: tuple[Metres, Metres], distances: tuple[Metres, Metres]
) -> PegTest:
    """A level's collimation error from readings on two pegs, taken from midway and from one end.

    ``distances`` run from the second set-up to the pegs.
    """
    require_positive(distance=distances[0], second_distance=distances[1])
    for reading in (*middle, *end):
        require_finite(staff_reading=reading)
    lever = distances[1] - distances[0]
    if abs(lever) < 1:
        raise InputError(
            "the second set-up is as far from one peg as from the other, so the error cancels "
            "again. Set up close to one peg."
        )
    difference = middle[0] - middle[1]
    lifts = [curvature_and_refraction(distance) for distance in distances]
    gradient = (difference - (end[0] - lifts[0]) + (end[1] - lifts[1])) / lever
    readings = end[0] - gradient * distances[0], end[1] - gradient * distances[1]
    return PegTest(difference, math.atan(gradient), readings)
