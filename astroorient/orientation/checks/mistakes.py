"""The mistakes that run through a whole sheet: the zone, the date, a sign, the limb."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from astroorient.orientation.methods.hour_angle import TimedPointings, Trial
from astroorient.sky.times import DAY

_MINUTE, _HOUR = 60.0, 3600.0
_ZONE = "a wrong zone or summer time"
_NOON = "a.m. for p.m."
_DATE = "a wrong date"
_WATCH = "a watch that is wrong by minutes"


class Mistake(NamedTuple):
    """``rarity`` is a handicap in χ², so that the commoner of two equal fits is named."""

    trial: Trial
    kind: str
    rarity: float = 0.0


def usual_mistakes(timed: TimedPointings) -> Iterator[Mistake]:
    for sign in (1, -1):
        yield Mistake(Trial(sign * _HOUR), _ZONE)
        yield Mistake(Trial(sign * 2 * _HOUR), _ZONE, 1)
        yield Mistake(Trial(sign * 12 * _HOUR), _NOON)
        yield Mistake(Trial(sign * DAY), "a date that is a day out", 2)
        yield Mistake(Trial(sign * _MINUTE), "a watch that is a minute out", 6)
    if timed.station.frame is None:
        yield Mistake(Trial(longitude=-1), "the wrong sign of the longitude")
        yield Mistake(Trial(latitude=-1), "the wrong sign of the latitude", 1)
    if any(pointing.side for pointing in timed.pointings):
        yield Mistake(Trial(limbs=-1), "the wrong limb throughout")


def rarer_mistakes(timed: TimedPointings) -> Iterator[Mistake]:
    first = timed.pointings[0].time
    assert first is not None
    zone = (first.utcoffset() or timedelta()).total_seconds()
    for sign in (1, -1):
        for quarter in set(range(1, 26 * 4)) - {4, 8, 48, 96}:
            offset = sign * quarter * _HOUR / 4
            # Times in UTC on a sheet that names a zone, or a zone with the wrong sign.
            rarity = 0 if offset in (zone, 2 * zone) else 5 if quarter % 4 or quarter > 56 else 2
            yield Mistake(Trial(offset), _ZONE, rarity)
        for minutes in set(range(2, 60)) - {15, 30, 45}:
            yield Mistake(Trial(sign * minutes * _MINUTE), _WATCH, 8)
        for days in range(2, 32):
            yield Mistake(Trial(sign * days * DAY), _DATE, 6)
    year, month, day = first.year, first.month, first.day
    slips = [(year, day, month, 1), (year - 1, month, day, 4), (year + 1, month, day, 4)]
    for *parts, rarity in [*slips, *((year, other, day, 4) for other in range(1, 13))]:
        with suppress(ValueError):
            if days := (date(*parts) - first.date()).days:
                yield Mistake(Trial(days * DAY), _DATE, rarity)


def change_in_words(trial: Trial) -> str:
    """What would mend the sheet, to follow "fits with"."""
    if not trial.offset:
        what = "longitude" if trial.longitude < 0 else "latitude"
        return "the limbs exchanged" if trial.limbs < 0 else f"the sign of the {what} reversed"
    size, name = (_MINUTE, "min") if abs(trial.offset) < _HOUR else (_HOUR, "h")
    if trial.offset % DAY == 0:
        size, name = DAY, "day" if abs(trial.offset) == DAY else "days"
    return f"every time moved by {trial.offset / size:+g} {name}"
