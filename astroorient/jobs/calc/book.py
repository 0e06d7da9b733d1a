"""The calculations that take observations from a book, and not only points."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from astroorient import survey
from astroorient.base.angles import Metres, Radians, wrap
from astroorient.base.errors import InputError, Notice, Source
from astroorient.base.files import PathLike
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import SetKey
from astroorient.fieldbook.sigma_texts import coarse_work
from astroorient.jobs.calc.grid import GridEffects, NamedPoint
from astroorient.jobs.circle import moved_circle
from astroorient.jobs.job import Job
from astroorient.orientation.estimate import Estimate
from astroorient.survey.levelling import LevelLine, booked_lines

# The customary limits of engineering levelling, for sheets that set none.
_PER_ROOT_KILOMETRE = 0.012
_PER_ROOT_SET_UP = 0.005


class Peg(NamedTuple):
    """The values that set out one target."""

    target: NamedPoint
    reading: Radians
    bearing: Radians
    distance: Metres  # on the ground
    grid_distance: Metres


def pegs(
    grid: GridEffects, station: NamedPoint, targets: Sequence[NamedPoint], zero: Radians
) -> list[Peg]:
    """The readings and distances to the targets, on a circle whose zero has the given bearing."""
    lines = [(station, target) for target in targets]
    found = []
    for target, turn, scale in zip(targets, grid.turns(lines), grid.scales(lines), strict=True):
        reading, distance = survey.setting_out(station.at, target.at, orientation_rad=zero + turn)
        found.append(Peg(target, reading, wrap(reading + zero + turn), distance / scale, distance))
    return found


def zero_from_backsight(
    grid: GridEffects, station: NamedPoint, backsight: NamedPoint, reading: Radians
) -> Radians:
    (turn,) = grid.turns([(station, backsight)])
    return survey.inverse(station.at, backsight.at).bearing_rad - reading - turn


def zero_from_sky(
    grid: GridEffects, station: NamedPoint, ephemeris: PathLike | None, iers: PathLike | None
) -> tuple[SetKey, Estimate]:
    """The bearing of the circle's zero in the station's last set, which must have sky pointings."""
    book = grid.book
    keys = [row.set_key for row in book.pointings if row.station == station.name]
    if keys and any(row.body for row in book.sets[keys[-1]]):
        if problems := book.unknown_names():
            raise InputError(problems)
        # The set may also have turned the job, and then it still orients this circle.
        anchor = grid.job.anchor and replace(grid.job.anchor, spent=frozenset())
        job, found = Job(book, ephemeris, iers, anchor).learning(
            lambda job: job.orientations({}, job.ground.heights), lambda found: found.evidence
        )
        moved = list(moved_circle(job.ground, found, keys[-1]))
        grid.warnings += [
            *found.warnings,
            *moved,
            *coarse_work(job.book),
            *found.blind_spots(book.settings.units),
        ]
        grid.provenance += found.provenance
        if keys[-1] in found.circles:
            return keys[-1], found.circles[keys[-1]]
        for notice in moved:
            raise InputError(notice.message, notice.source, found.warnings)
    raise InputError(
        "nothing orients the circle. Give --backsight or --orientation, or a --book on the earth "
        "in which the station's last set has pointings at the sun, the moon or a star."
    )


class CheckedLine(NamedTuple):
    line: LevelLine
    limit: Metres
    warnings: tuple[Notice, ...]


def checked_lines(book: FieldBook) -> list[CheckedLine]:
    """The book's levelling lines, each held against the sheet's limit or the customary one."""
    if not book.levelling:
        raise InputError("there is nothing to reduce. Give a --book with a [levelling] table.")
    heights = {point.name: point.height or 0.0 for point in book.points if point.is_bench_mark}
    return [_checked(*booked, book) for booked in booked_lines(book.levelling, heights)]


def _checked(line: LevelLine, source: Source | None, book: FieldBook) -> CheckedLine:
    units, limit = book.settings.units, book.settings.limits.height
    if limit is None and line.length_m:
        limit = _PER_ROOT_KILOMETRE * math.sqrt(line.length_m / 1000)
    elif limit is None:
        limit = _PER_ROOT_SET_UP * math.sqrt(line.set_ups)
    name = f'the line from "{line.points[0].name}" to "{line.points[-1].name}"'
    if line.misclosure_m is None:
        message = f"{name} has a known height at one end only, so a misread staff would not show."
        return CheckedLine(line, limit, (Notice("unchecked", message, source),))
    if round(abs(line.misclosure_m), 9) > limit:
        miss = units.height(line.misclosure_m, decimals=4, sign=True, named=True)
        message = (
            f"{name} misses by {miss}, and {units.height(limit, decimals=4, named=True)} is "
            "allowed. Check the readings and the bench marks, or level it again."
        )
        return CheckedLine(line, limit, (Notice("misclosure", message, source, fails=True),))
    return CheckedLine(line, limit, ())
