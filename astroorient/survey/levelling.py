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
    """A row of a reduced level book.

    Attributes
    ----------
    name : str
        The point that the staff stood on.
    back_m, intermediate_m, fore_m : float or None
        The staff readings, in metres.
    height_m : float
        In metres, with the correction applied.
    correction_m : float
        The point's share of the misclosure, in metres.
    """

    name: str
    back_m: Metres | None
    intermediate_m: Metres | None
    fore_m: Metres | None
    height_m: Metres
    correction_m: Metres


@dataclass(frozen=True, slots=True)
class LevelLine:
    """A run of levels from a known height to the next one.

    Attributes
    ----------
    points : tuple of LevelledPoint
        In the order of the book.
    misclosure_m : float or None
        Known minus levelled, in metres. ``None`` if only one end has a known height.
    set_ups : int
        How often the level was set up.
    length_m : float or None
        In metres. ``None`` unless every set-up has its length.
    """

    points: tuple[LevelledPoint, ...]
    misclosure_m: Metres | None
    set_ups: int
    length_m: Metres | None


def level_lines(rows: Sequence[Row], heights_m: Mapping[str, Metres]) -> tuple[LevelLine, ...]:
    """Reduce a level book, and spread its misclosures.

    A line ends at each foresight to a point of known height, which may come from an earlier line.
    Its misclosure is spread by length if all its set-ups have one, and else equally over them.

    Parameters
    ----------
    rows : sequence of tuple
        (point, backsight, intermediate sight, foresight) in metres, with ``None`` for an empty
        cell. A fifth value is the length in metres of the set-up that the foresight ends.
    heights_m : mapping of str to float
        The heights of the bench marks by name, in metres.

    Returns
    -------
    tuple of LevelLine
        Each line with its ``points`` and its ``misclosure_m``, which is held against no limit.

    Raises
    ------
    InputError
        If a row has no reading or an intermediate sight beside another, a set-up lacks its
        backsight or its foresight, or a line has no known height at either end.

    Examples
    --------
    Two rises of 0.5 m, between bench marks that are 1.002 m apart in height:

    >>> from astroorient.survey import level_lines
    >>> rows = [("A", 1.5, None, None), ("P", 1.7, None, 1.0), ("B", None, None, 1.2)]
    >>> (line,) = level_lines(rows, {"A": 100.0, "B": 101.002})
    >>> print(f"{line.misclosure_m:+.3f} {line.points[1].height_m:.3f}")
    +0.002 100.501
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
        if not 0 <= (row.distance or 0.0) < math.inf:
            yield fault(row, f"has a distance of {row.distance}. Give a positive one, or none.")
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

    Attributes
    ----------
    difference_m : float
        The height of the second peg above the first, in metres.
    collimation_rad : float
        The slope of the line of sight in radians, positive if it rises.
    readings_m : (float, float)
        What the second set-up should read on the pegs once the level is adjusted, in metres.
    """

    difference_m: Metres
    collimation_rad: Radians
    readings_m: tuple[Metres, Metres]


def two_peg_test(
    middle_m: tuple[Metres, Metres],
    end_m: tuple[Metres, Metres],
    distances_m: tuple[Metres, Metres],
) -> PegTest:
    """A level's collimation error, from readings on two pegs taken from midway and from one end.

    Curvature and refraction are allowed for.

    Parameters
    ----------
    middle_m : (float, float)
        The staff readings on the first and the second peg from midway, in metres.
    end_m : (float, float)
        The same from the second set-up, near one of the pegs.
    distances_m : (float, float)
        From the second set-up to the pegs, in metres.

    Returns
    -------
    PegTest
        ``collimation_rad``, the pegs' ``difference_m``, and the ``readings_m`` to adjust to.

    Raises
    ------
    InputError
        If a distance is negative, or the two differ by less than a metre.

    Examples
    --------
    The pegs are level, but the far one reads 5 mm more at 50 m. Curvature and refraction
    explain 0.17 mm, and the rest is 20″:

    >>> from astroorient.survey import ARCSEC, two_peg_test
    >>> test = two_peg_test((1.400, 1.400), (1.500, 1.505), (0, 50))
    >>> round(test.collimation_rad / ARCSEC)
    20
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
