"""The mistakes that run through a whole sheet, each with the reading of the sheet that mends it."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache
from itertools import product
from operator import neg
from typing import NamedTuple

from astroorient.base.angles import DEGREE, GON, Radians, signed
from astroorient.base.notation import parse_timezone
from astroorient.base.units import AngleUnit
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.misreadings import chance_of_packed, packed, unpacked
from astroorient.fieldbook.observations import SIDES, Edge, Pointing, Side
from astroorient.fieldbook.settings import Sheet
from astroorient.orientation.methods.hour_angle import TimedPointings, Trial
from astroorient.orientation.search.moon import is_unlit
from astroorient.orientation.unchecked import Topic
from astroorient.sky.bodies import MOON, SUN
from astroorient.sky.times import DAY

IN_DMMSS = "readings in D.MMSS"
ANOTHER_UNIT = "the angle unit"
LIMB_UNNAMED = "a limb aimed at, where the sheet names none"
_MINUTE, _HOUR = 60.0, 3600.0
_UNSET = 10.0  # seconds, which stand for the error of a watch that nobody checked
UNSET_WATCH = f"a watch that is {_UNSET:g} s out"
MINUTE_OUT = "a watch that is a minute out"
_ZONE = "a wrong zone or summer time"
_ENOUGH_READINGS = 40  # to tell a sheet's angle unit by its digits
_zone = cache(parse_timezone)
_EDGES: tuple[Edge, Edge] = "upper", "lower"
_OTHER_SIDE: dict[Side, Side] = {"left": "right", "leading": "trailing"}
_OTHER_SIDE |= {other: one for one, other in _OTHER_SIDE.items()}


class Mistake(NamedTuple):
    """One way in which a sheet may be wrong throughout.

    Sessions with the same ``scope`` have it together or not at all. ``odds`` are its prior odds
    against a wrong hour, the commonest mistake. They are judged, not counted: they decide which of
    two equal fits is named, and how much evidence a rare mistake needs.
    """

    topic: Topic
    name: str
    remedy: str  # to follow "they fit with"
    trial: Trial
    scope: Hashable
    odds: float = 1.0
    north: Radians = 0.0  # by how much the remedy turns every grid bearing, beside the azimuth
    detail: str = ""  # what the remedy comes to in this session

    @property
    def advice(self) -> str:
        return self.remedy + self.detail


def usual_mistakes(timed: TimedPointings) -> Iterator[Mistake]:
    """Those of time, limbs and zenith angles that every session is tried for."""
    yield from _dates(timed)
    yield from _clocks(timed)
    yield from _limbs_exchanged(timed)
    yield from _limbs_left_out(timed, [[0] * len(timed.pointings)])
    if any(row.zenith is not None for row in timed.pointings):
        name, remedy = "altitudes for zenith angles", "the zenith angles read as altitudes"
        yield Mistake("units", name, remedy, Trial(zenith=_from_altitude), timed.sheet.name)


def rarer_mistakes(timed: TimedPointings) -> Iterator[Mistake]:
    """Those that are tried only if something needs explaining."""
    for sign in (1, -1):
        for quarters in sorted(set(range(1, 26 * 4)) - {24 * 4}):
            odds = 0.0025 if quarters % 2 or quarters > 14 * 4 else 0.02 if quarters % 4 else 0.08
            yield _shift(timed, "clock", _ZONE, sign * quarters * _HOUR / 4, odds)
        for count in range(2, 60):
            name = "a watch that is wrong by minutes"
            yield _shift(timed, "clock", name, sign * count * _MINUTE, 0.08 / count)
        for count in range(2, 32):
            yield _shift(timed, "date", "a wrong date", sign * count * DAY, 0.08 / count**0.75)
        for count in (2, 10):
            yield from _on(timed, "a wrong year", 0.02, years=sign * count)
    for face in (1, 2) if len({row.face for row in timed.pointings}) > 1 else ():
        yield from _limbs_exchanged(timed, face)
    yield from _limbs_left_out(timed, _routines(timed.pointings))


def misnamed_stars(timed: TimedPointings) -> Iterator[Mistake]:
    """The nearer a star is to the one named, the likelier it was taken for it."""
    if timed.body not in (SUN, MOON):
        scope = timed.pointings[0]
        for rank, body in enumerate(timed.sky.neighbours(timed.body, timed.times[0]), 1):
            remedy, odds = f"{body.name} in place of {timed.body.name}", 0.6 / rank**1.25
            yield Mistake("body", "a misnamed star", remedy, Trial(body=body), scope, odds)


def wrong_units(book: FieldBook, sheets: Iterable[str]) -> dict[str, list[Mistake]]:
    """For each of the named sheets, the other ways in which its circle may count."""
    samples: dict[str, list[Pointing]] = {name: [] for name in sheets}
    for row in book.pointings:
        own = samples.get(row.sheet.name)
        if own is not None and len(own) < _ENOUGH_READINGS and not (row.hz is row.zenith is None):
            own.append(row)
    return {name: list(_other_units(rows[0].sheet, rows)) for name, rows in samples.items()}


def _other_units(sheet: Sheet, readings: Iterable[Pointing]) -> Iterator[Mistake]:
    unit = sheet.angles
    values = [angle for row in readings for angle in (row.hz, row.zenith) if angle is not None]
    others: list[tuple[str, str, Callable[[Radians], Radians], float]] = []
    if unit is AngleUnit.DEG:
        others.append(("readings in gon", "gon", _as_gon, 0.2))
        if chance := chance_of_packed(one / DEGREE for one in values):
            # True decimals would seldom all look so, which counts for the mistake.
            others.append((IN_DMMSS, "dmmss", _as_dmmss, 0.4 / chance))
    elif unit is AngleUnit.GON and max(values) < 360 * GON:
        others.append(("readings in degrees", "deg", _as_degrees, 0.2))
    elif unit is AngleUnit.DMMSS:
        chance = chance_of_packed(packed(one / DEGREE) for one in values)
        if chance > 0.01:  # else true decimals would have been refused
            others.append(("readings in decimal degrees", "deg", _as_decimal, 0.4 * chance))
    for name, setting, meant, odds in others:
        remedy = f'{ANOTHER_UNIT} ({unit}) set to "{setting}"'
        yield Mistake("units", name, remedy, Trial(hz=meant, zenith=meant), sheet.name, odds)
    name, remedy = "a circle that counts anticlockwise", "every hz taken from a full turn"
    yield Mistake("units", name, remedy, Trial(hz=neg), sheet.name, 0.1, detail=f" ({name})")


def _dates(timed: TimedPointings) -> Iterator[Mistake]:
    day = timed.booked.date()
    for sign in (1, -1):
        yield _shift(timed, "date", "a date that is a day out", sign * DAY, 0.4)
        yield from _on(timed, "a wrong year", 0.2, years=sign)
    yield from _on(timed, "day and month exchanged", 0.6, month=day.day, day=day.month)
    for month in range(1, 13):
        odds = 0.14 if abs(month - day.month) == 1 else 0.03
        yield from _on(timed, "a wrong month", odds, month=month)


def _on(
    timed: TimedPointings, name: str, odds: float, years: int = 0, **parts: int
) -> Iterator[Mistake]:
    """The same times on another day, if the calendar has it, and in that day's summer time."""
    booked, zone = timed.booked, timed.sheet.watch.timezone
    try:
        day = booked.date().replace(year=booked.year + years, **parts)
    except ValueError:
        return
    if days := (day - booked.date()).days:
        meant = datetime.combine(day, booked.time(), booked.tzinfo)
        if zone and (named := _zone(zone)).utcoffset(booked) == booked.utcoffset():
            meant = meant.replace(tzinfo=named)
        remedy, detail = _moved_by(days * DAY), f", to {day} ({name})"
        trial = Trial((meant - booked).total_seconds())
        yield Mistake("date", name, remedy, trial, _day_of(timed), odds, 0.0, detail)


def _clocks(timed: TimedPointings) -> Iterator[Mistake]:
    watch = timed.sheet.watch
    zone = (timed.booked.utcoffset() or timedelta()).total_seconds()
    local = round(timed.station.longitude / (15 * DEGREE)) * _HOUR
    # Times in UTC on a sheet that names a zone, a zone with the wrong sign, and local times on a
    # sheet that says UTC.
    for offset in filter(None, (zone, 2 * zone) if zone else (-local, -local - _HOUR)):
        yield _shift(timed, "clock", _ZONE, offset, 1)
    for sign in (1, -1):
        yield _shift(timed, "clock", _ZONE, sign * _HOUR, 1)
        yield _shift(timed, "clock", _ZONE, sign * 2 * _HOUR, 0.6)
        yield _shift(timed, "clock", "a.m. for p.m.", sign * 12 * _HOUR, 1)
        yield _shift(timed, "clock", MINUTE_OUT, sign * _MINUTE, 0.4)
        if not watch.checks:  # never named as the cause, as any other error would do as well
            yield Mistake(
                "clock",
                UNSET_WATCH,
                f"{sign * _UNSET} s",
                Trial(sign * _UNSET),
                _day_of(timed),
                0.0,
            )
    correction = watch.correction(timed.booked)
    if correction and not all(check.from_signal for check in watch.checks):
        name = "the wrong sign of the clock correction"
        remedy = "the sign of the clock correction reversed"
        yield Mistake("clock", name, remedy, Trial(-2 * correction), _day_of(timed))


def _shift(timed: TimedPointings, topic: Topic, name: str, offset: float, odds: float) -> Mistake:
    detail = f" ({name})"
    if offset % DAY == 0:
        detail = f", to {timed.booked.date() + timedelta(seconds=offset)}{detail}"
    return Mistake(topic, name, _moved_by(offset), Trial(offset), _day_of(timed), odds, 0.0, detail)


@cache
def _moved_by(offset: float) -> str:
    size, unit = (_MINUTE, "min") if abs(offset) < _HOUR else (_HOUR, "h")
    if offset % DAY == 0:
        size, unit = DAY, "day" if abs(offset) == DAY else "days"
    return f"every time moved by {offset / size:+g} {unit}"


def _day_of(timed: TimedPointings) -> Hashable:
    """A mistake of time holds for one watch on one day."""
    return timed.sheet.watch.name, timed.booked.date()


def _limbs_exchanged(timed: TimedPointings, face: int | None = None) -> Iterator[Mistake]:
    """An inverting telescope exchanges both pairs of limbs; a prism or a projection, one."""
    rows, name, odds = timed.pointings, "the wrong limb throughout", 1.0
    where = f" in face {face}" if face else ""
    if face:
        name, odds = "the wrong limb in one face", 0.2
    sides, edges = [row.side for row in rows], [row.edge for row in rows]
    other_sides, other_edges = list(sides), list(edges)
    for at, row in enumerate(rows):
        if face in (None, row.face):
            other_sides[at] = row.side and _OTHER_SIDE[row.side]
            other_edges[at] = row.edge and _EDGES[row.edge == "upper"]
    measured = any(row.edge and row.zenith is not None for row in rows)
    measured &= not face or timed.sheet.method == "altitude"  # else it turns no bearing
    if any(sides):
        yield from _aimed(timed, name, f"left and right exchanged{where}", other_sides, edges, odds)
    if measured:
        yield from _aimed(
            timed, name, f"upper and lower exchanged{where}", sides, other_edges, odds
        )
    if measured and any(sides):
        remedy = f"left and right, and upper and lower exchanged{where}"
        yield from _aimed(timed, name, remedy, other_sides, other_edges, odds)


def _routines(rows: Sequence[Pointing]) -> list[list[int]]:
    """Orders in which observers take two limbs: one only, by the face, in turn, and 0 1 1 0."""
    numbers = range(len(rows))
    in_turn, mirrored = [n % 2 for n in numbers], [(n + 1) // 2 % 2 for n in numbers]
    return [[0] * len(rows), [row.face - 1 for row in rows], in_turn, mirrored]


def _limbs_left_out(timed: TimedPointings, routines: Sequence[Sequence[int]]) -> Iterator[Mistake]:
    """Limbs that were aimed at by some routine, on a wire for which the sheet names none."""
    rows = timed.pointings
    orders = [[limb ^ first for limb in routine] for routine in routines for first in (0, 1)]
    booked = [row.side for row in rows], [row.edge for row in rows]
    sides, edges = [booked[0]], [booked[1]]
    if not any(booked[0]):
        sides = [[SIDES[limb] for limb in order] for order in orders]
    if not any(booked[1]) and timed.sheet.method == "altitude":
        edges = [[_EDGES[limb] for limb in order] for order in orders]
    for limbs in product(sides, edges):
        if timed.body in (SUN, MOON) and limbs != booked:
            words = [
                " ".join(filter(None, (edge, side))) for side, edge in zip(*limbs, strict=True)
            ]
            remedy = f"the limbs {', '.join(words[:4])}{', and so on' * (len(words) > 4)}"
            yield from _aimed(timed, LIMB_UNNAMED, remedy, *limbs, odds=0.4)


def _aimed(
    timed: TimedPointings,
    name: str,
    remedy: str,
    sides: Sequence[Side | None],
    edges: Sequence[Edge | None],
    odds: float = 1.0,
) -> Iterator[Mistake]:
    """The mistake that these limbs mend, unless one of them is the moon's unlit one."""
    trial = Trial(limbs=list(zip(sides, edges, strict=True)))
    if not is_unlit(timed, trial):
        yield Mistake("body", name, remedy, trial, timed.pointings[0], odds)


def _as_gon(angle: Radians) -> Radians:
    return angle * GON / DEGREE


def _as_degrees(angle: Radians) -> Radians:
    return angle * DEGREE / GON


def _as_dmmss(angle: Radians) -> Radians:
    return (unpacked(angle / DEGREE) or 0.0) * DEGREE


def _as_decimal(angle: Radians) -> Radians:
    return packed(angle / DEGREE) * DEGREE


def _from_altitude(reading: Radians) -> Radians:
    """The zenith angle on a circle that counts from level: in face 2 it reads over 90°."""
    return abs(signed(math.pi / 2 - reading))
