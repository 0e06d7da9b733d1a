"""Spirit levelling: a line of staff readings, and the two-peg test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Problem, Source
from astroorient.fieldbook.observations import HeightDifference, StaffReading
from astroorient.survey.checks import require_finite
from astroorient.survey.heights import curvature_and_refraction

Cell: TypeAlias = Metres | None
Row: TypeAlias = tuple[str, Cell, Cell, Cell] | tuple[str, Cell, Cell, Cell, Cell]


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
    """A row of the level book. The height includes the correction, its share of the misclosure."""

    name: str
    back_m: Metres | None
    intermediate_m: Metres | None
    fore_m: Metres | None
    height_m: Metres
    correction_m: Metres


@dataclass(frozen=True, slots=True)
class LevelLine:
    """A run from a known height to the next one.

    ``misclosure_m`` is known minus levelled, and ``None`` if the run ends on no known height.
    ``length_m`` is ``None`` unless every set-up has its distance.
    """

    points: tuple[LevelledPoint, ...]
    misclosure_m: Metres | None
    set_ups: int
    length_m: Metres | None


def level_lines(rows: Sequence[Row], heights_m: Mapping[str, Metres]) -> tuple[LevelLine, ...]:
    """Reduce a level book, given the heights of its bench marks.

    A row is (point, backsight, intermediate sight, foresight) in metres, with ``None`` for an empty
    cell. A fifth value is the length of the set-up that the foresight ends.

    A line ends at each foresight to a point of known height, which may come from an earlier line.
    Its misclosure is spread by distance if all set-ups have one, else equally over them.
    """
    return tuple(line for line, _ in booked_lines([StaffReading(*row) for row in rows], heights_m))


def booked_lines(
    readings: Sequence[StaffReading], heights: Mapping[str, Metres]
) -> Iterator[tuple[LevelLine, Source | None]]:
    """The lines of a ``[levelling]`` table, each with the place of its last row."""
    known = dict(heights)
    run: list[_SetUp] = []
    set_ups = _set_ups(readings)
    for set_up, following in zip(set_ups, [*set_ups[1:], None], strict=True):
        run.append(set_up)
        last = set_up.sighted[-1]
        if last.point in known or following is None or following.back is not last:
            line = _reduced(run, known)
            yield line, last.source
            known = {point.name: point.height_m for point in line.points} | known
            run = []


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
    points = [LevelledPoint(first.point, first.back, None, None, start, 0.0)]
    for set_up, weight in zip(run, weights, strict=True):
        behind, share = points[-1], per_weight * weight
        for row in set_up.sighted:
            # The last row's backsight belongs to the next line.
            readings = None if row is last else row.back, row.intermediate, row.fore
            height = behind.height_m + set_up.rise_to(row) + share
            points.append(LevelledPoint(row.point, *readings, height, behind.correction_m + share))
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

    The difference is the height of the second peg above the first. The collimation is positive
    if the line of sight rises. The readings are what the second set-up should show once adjusted.
    """

    difference_m: Metres
    collimation_rad: Radians
    readings_m: tuple[Metres, Metres]


def two_peg_test(
    middle_m: tuple[Metres, Metres],
    end_m: tuple[Metres, Metres],
    distances_m: tuple[Metres, Metres],
) -> PegTest:
    """A level's collimation error from readings on two pegs, taken from midway and from one end.

    ``distances_m`` run from the second set-up to the pegs.
    """
    if not all(0 <= distance < math.inf for distance in distances_m):
        raise InputError("the distances to the pegs must be positive, or zero beside a peg.")
    for reading in (*middle_m, *end_m):
        require_finite(staff_reading=reading)
    lever = distances_m[1] - distances_m[0]
    if abs(lever) < 1:
        raise InputError(
            "the second set-up is as far from one peg as from the other, so the error cancels "
            "again. Set up close to one peg."
        )
    difference = middle_m[0] - middle_m[1]
    lifts = [curvature_and_refraction(distance) for distance in distances_m]
    gradient = (difference - (end_m[0] - lifts[0]) + (end_m[1] - lifts[1])) / lever
    readings = end_m[0] - gradient * distances_m[0], end_m[1] - gradient * distances_m[1]
    return PegTest(difference, math.atan(gradient), readings)
