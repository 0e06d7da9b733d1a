"""Mistakes that run through a whole sheet: the zone, the date, a sign, the side of the limb.

Each is tried in turn. It shows in the body's motion, in the spacing of its limbs or in a booked
zenith angle, or it does not show at all, and then the report must say so.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from astroorient.angles import ARCMIN, DEGREE, GON, Floats, Radians, signed
from astroorient.errors import Notice
from astroorient.orientation.blunders import ONE_BLUNDER, Screening
from astroorient.orientation.budget import EARTH_RATE
from astroorient.orientation.sighting import Sighting
from astroorient.orientation.timed import HORIZON, Aims, TimedPointings, Trial
from astroorient.units import Units

_MINUTE, _HOUR, _DAY = 60.0, 3600.0, 86_400.0
# All in χ².
_CONVINCING = 14.0  # how much better a mistake must fit than the sheet as booked
_SUGGESTIVE = 4.0
_REVEALING = 36.0  # a mistake that would add this much is caught 99 times in 100
_NO_FIT = 64.0


class Mistake(NamedTuple):
    """``rarity`` is a handicap in χ², so that the commoner of two equal fits is named."""

    trial: Trial
    kind: str
    rarity: float = 0.0


class Unchecked(NamedTuple):
    """A mistake that these readings would not reveal, and how far it would turn the bearing."""

    mistake: str
    effect: Radians | None = None


class Verdict(NamedTuple):
    notice: Notice | None
    unchecked: tuple[Unchecked, ...]


def examine(
    timed: TimedPointings, sightings: Sequence[Sighting], screening: Screening, units: Units
) -> Verdict:
    """Look for a mistake that explains the session better than the sheet as booked does."""
    usual = _Trials(timed, sightings, screening, list(_usual(timed)))
    doubtful = screening.notices or screening.fit.scatter.widening > 1 or usual.zenith[0] > 9
    if doubtful or usual.explanations(_CONVINCING) or not usual.visible[0]:
        wide = _Trials(timed, sightings, screening, [*_usual(timed), *_rarer(timed)])
        if found := wide.explanations(_CONVINCING):
            return Verdict(_notice(timed, found, zenith=wide.zenith[0] > 9), ())
    notice = _zenith_notice(timed, usual, units)
    if doubtful and notice is None and (found := usual.explanations(_SUGGESTIVE)):
        change = _change(found[0].trial)
        message = (
            f"the pointings to {timed.body.name} fit somewhat better with {change}. "
            f"That is too weak to be proof, but rule out {found[0].kind} before you sign."
        )
        notice = Notice("time-doubt", message, timed.pointings[0].source)
    return Verdict(notice, tuple(usual.unchecked()))


class _Trials:
    """The session worked out once as booked, in row 0, and once for each mistake."""

    def __init__(
        self,
        timed: TimedPointings,
        sightings: Sequence[Sighting],
        screening: Screening,
        mistakes: Sequence[Mistake],
    ) -> None:
        self.mistakes = [Mistake(Trial(), ""), *(m for m in mistakes if timed.reaches(m.trial))]
        self.screening = screening
        self.aims = aims = timed.aims([mistake.trial for mistake in self.mistakes])
        self.visible = aims.places.zenith.reshape(aims.zenith.shape).max(axis=1) < HORIZON + DEGREE
        self.zenith = _zenith_squares(timed, aims, aims.zenith_misfit)
        self.expected_zenith = _zenith_squares(
            timed, aims, aims.zenith_misfit - aims.zenith_misfit[0]
        )
        turns = aims.azimuth - aims.azimuth[0]
        turns = turns[:, :1] + signed(turns - turns[:, :1])
        self.effects = np.abs(signed(turns.mean(axis=1)))
        row_of = {id(sighting.pointing): row for row, sighting in enumerate(sightings)}
        self.changes = np.zeros((len(turns), len(sightings)))
        rows = [row_of[id(pointing)] for pointing in timed.pointings]
        self.changes[:, rows] = turns - turns.mean(axis=1, keepdims=True)

    def explanations(self, margin: float) -> list[Mistake]:
        """The mistakes that fit better than the booked sheet by the margin, likeliest first."""
        screening, fit = self.screening, self.screening.unscreened
        misfits = fit.misfits - self.changes
        pulls = misfits @ fit.weights
        squares = np.sum(pulls * misfits, axis=1)
        strengths = fit.weights.diagonal()
        testable = strengths * fit.whole.diagonal() > 1e-7
        gains = pulls**2 / np.where(testable, strengths, np.inf)
        worst = gains.max(axis=1)
        # Judge by the scatter that the best explanation leaves, be it the booked one or not.
        stands_out = worst > 4 * (squares - worst)
        rest = np.where(self.visible, squares - worst * stands_out, np.inf)
        best = int(rest.argmin())
        leftover = replace(fit, misfits=misfits[best]).without(
            [int(gains[best].argmax())] if stands_out[best] else []
        )
        variance = min(leftover.noise, screening.fit.noise) ** 2
        if variance > _NO_FIT:
            return []
        costs = np.minimum(squares / variance, (squares - worst) / variance + ONE_BLUNDER)
        costs[0] = min(costs[0], screening.fit.squares / variance + screening.cost)
        costs += self.zenith + [mistake.rarity for mistake in self.mistakes]
        costs[~self.visible] = np.inf
        limit = min(costs[0] - margin, costs.min() + 3, _NO_FIT + 4 * fit.scatter.redundancy)
        return [self.mistakes[row] for row in np.argsort(costs) if costs[row] < limit]

    def unchecked(self) -> Iterator[Unchecked]:
        fit = self.screening.fit
        signs = np.sum(self.changes @ fit.weights * self.changes, axis=1) / fit.scatter.widening**2
        hidden = self.visible & (signs + self.expected_zenith < _REVEALING)
        effects: dict[str, Radians] = {}
        for row in np.flatnonzero(hidden & (self.effects > 0.05 * ARCMIN)):
            kind = self.mistakes[row].kind
            effects[kind] = max(effects.get(kind, 0.0), float(self.effects[row]))
        return (Unchecked(kind, effect) for kind, effect in effects.items())


_ZONE = "a wrong zone or summer time"
_NOON = "a.m. for p.m."
_DATE = "a wrong date"
_WATCH = "a watch that is wrong by minutes"


def _usual(timed: TimedPointings) -> Iterator[Mistake]:
    for sign in (1, -1):
        yield Mistake(Trial(sign * _HOUR), _ZONE)
        yield Mistake(Trial(sign * 12 * _HOUR), _NOON)
        yield Mistake(Trial(sign * _DAY), "a date that is a day out", 2)
        yield Mistake(Trial(sign * _MINUTE), "a watch that is a minute out", 6)
    if timed.station.gridless:
        yield Mistake(Trial(longitude=-1), "the wrong sign of the longitude")
        yield Mistake(Trial(latitude=-1), "the wrong sign of the latitude", 1)
    if any(pointing.side for pointing in timed.pointings):
        yield Mistake(Trial(limbs=-1), "the wrong limb throughout")


def _rarer(timed: TimedPointings) -> Iterator[Mistake]:
    first = timed.pointings[0].time
    assert first is not None
    zone = (first.utcoffset() or first - first).total_seconds()
    for sign in (1, -1):
        for quarter in set(range(1, 26 * 4)) - {4, 48, 96}:
            offset = sign * quarter * _HOUR / 4
            # Times in UTC on a sheet that names a zone, or a zone with the wrong sign.
            rarity = 0 if offset in (zone, 2 * zone) else 5 if quarter % 4 or quarter > 56 else 2
            yield Mistake(Trial(offset), _ZONE, rarity)
        for minutes in set(range(2, 60)) - {15, 30, 45}:
            yield Mistake(Trial(sign * minutes * _MINUTE), _WATCH, 8)
        for days in range(2, 32):
            yield Mistake(Trial(sign * days * _DAY), _DATE, 6)
    year, month, day = first.year, first.month, first.day
    slips = [(year, day, month, 1), (year - 1, month, day, 4), (year + 1, month, day, 4)]
    for *parts, rarity in [*slips, *((year, other, day, 4) for other in range(1, 13))]:
        with suppress(ValueError):
            if days := (date(*parts) - first.date()).days:
                yield Mistake(Trial(days * _DAY), _DATE, rarity)


def _zenith_squares(timed: TimedPointings, aims: Aims, misfits: Floats) -> Floats:
    """χ² of the booked zenith angles in each trial. They may be rough, or on either limb."""
    booked = ~np.isnan(aims.zenith_misfit[0])
    if not booked.any():
        return np.zeros(len(misfits))
    pointings = [row for row, has in zip(timed.pointings, booked, strict=True) if has]
    readings = np.array([abs(signed(row.zenith or 0.0)) for row in pointings])
    steps = (step * unit for step in (5, 1, 0.5, 0.1) for unit in (DEGREE, GON))
    rounding = next((s for s in steps if np.abs(signed(readings / s * math.tau)).max() < 1e-4), 0.0)
    by_altitude = timed.sheet.method == "altitude"
    sinking = EARTH_RATE * math.cos(timed.station.latitude) * abs(math.sin(aims.azimuth[0, 0]))
    lag = sinking * (180 if by_altitude else 30)
    middle = np.median(misfits[:, booked], axis=1)
    found = aims.zenith_misfit[:, booked]
    spread = np.median(np.abs(found - np.median(found, axis=1, keepdims=True)), axis=1)
    sigma = math.hypot(3 * ARCMIN, rounding / 3, lag, 1.5 * float(spread.min()))
    on_a_limb = not by_altitude and any(row.edge is None for row in pointings)
    slack = aims.places.semidiameter[0] if on_a_limb else 0.0
    return np.asarray((np.maximum(np.abs(middle) - slack, 0.0) / sigma) ** 2)


def _zenith_notice(timed: TimedPointings, trials: _Trials, units: Units) -> Notice | None:
    if trials.zenith[0] < 25:
        return None
    misfit = float(np.nanmedian(trials.aims.zenith_misfit[0]))
    message = (
        f"the zenith angles booked for {timed.body.name} are {units.angle(misfit, sign=True)} off "
        "its computed place. Check the body's name, the station's position and the date, and that "
        "the column holds zenith angles, not altitudes."
    )
    source = next(row.source for row in timed.pointings if row.zenith is not None)
    return Notice("zenith", message, source, fails=abs(misfit) > DEGREE)


def _notice(timed: TimedPointings, found: Sequence[Mistake], *, zenith: bool) -> Notice:
    best, *others = found
    source = timed.pointings[0].source
    subject = f'the pointings to {timed.body.name} at "{timed.station.name}"'
    if best.trial.limbs < 0:
        message = (
            f"{subject} fit only with left and right exchanged. Book limbs as the naked eye sees "
            "the sky, not as an inverting telescope or a projection shows them."
        )
        return Notice("limb", message, source, fails=True)
    evidence = "its zenith angle" if zenith else "its motion"
    rivals = " or ".join(_change(other.trial) for other in others[:2])
    message = (
        f"{subject} do not match {evidence} at the booked times. They fit with "
        f"{_change(best.trial)}, which suggests {best.kind}."
        + (f" They fit nearly as well with {rivals}." if rivals else "")
        + " Check the date, the timezone and the station's position."
    )
    return Notice("time-offset", message, source, fails=True)


def _change(trial: Trial) -> str:
    if not trial.offset:
        what = "longitude" if trial.longitude < 0 else "latitude"
        return "the limbs exchanged" if trial.limbs < 0 else f"the sign of the {what} reversed"
    size, name = (_MINUTE, "min") if abs(trial.offset) < _HOUR else (_HOUR, "h")
    if trial.offset % _DAY == 0:
        size, name = _DAY, "day" if abs(trial.offset) == _DAY else "days"
    return f"every time moved by {trial.offset / size:+g} {name}"
