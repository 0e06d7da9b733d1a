"""Works a session out again under each mistake that may run through its sheet.

A mistake shows in the body's motion, in the spacing of its limbs or in a booked zenith angle, or
it does not show at all, and then the report must say so.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, DEGREE, GON, Floats, Radians, signed
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.orientation.checks.blunders import Screening
from astroorient.orientation.checks.mistakes import (
    Mistake,
    change_in_words,
    rarer_mistakes,
    usual_mistakes,
)
from astroorient.orientation.methods.hour_angle import HORIZON, Aims, TimedPointings, Trial
from astroorient.orientation.sighting import Sighting
from astroorient.sky.horizon import EARTH_RATE

# All in χ².
_DECISIVE = 11.0  # how much better a mistake must fit than the sheet as booked
_SUGGESTIVE = 6.0
_RULED_OUT = 14.0  # how much worse it must fit to count as checked
_ZENITH_DOUBT, _ZENITH_MISFIT = 9.0, 25.0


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
    trials = usual = _Trials(timed, sightings, screening, list(usual_mistakes(timed)))
    wrong_zenith = usual.zenith[0] > _ZENITH_DOUBT
    scattered = screening.fit.cost > screening.fit.odds.redundancy + _SUGGESTIVE
    doubtful = bool(screening.notices) or scattered or wrong_zenith or not usual.visible[0]
    if doubtful or usual.explanations(_DECISIVE):
        mistakes = [*usual_mistakes(timed), *rarer_mistakes(timed)]
        trials = _Trials(timed, sightings, screening, mistakes)
    if found := trials.explanations(_DECISIVE):
        return Verdict(_notice(timed, found, zenith=wrong_zenith), ())
    notice = _zenith_notice(timed, usual, units)
    if notice is None and doubtful and (found := trials.explanations(_SUGGESTIVE)):
        message = (
            f"the pointings to {timed.body.name} fit somewhat better with "
            f"{change_in_words(found[0].trial)}. Rough work may look the same, but rule out "
            f"{found[0].kind} before you sign."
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
        row_of = {sighting.pointing: row for row, sighting in enumerate(sightings)}
        self.changes = np.zeros((len(turns), len(sightings)))
        rows = [row_of[pointing] for pointing in timed.pointings]
        self.changes[:, rows] = turns - turns.mean(axis=1, keepdims=True)

    def explanations(self, margin: float) -> list[Mistake]:
        """The mistakes that fit better than the booked sheet by the margin, likeliest first."""
        costs = np.where(self.screening.fits(self.changes), self._costs, np.inf)
        limit = min(self._costs[0] - margin, costs.min() + 3)
        return [self.mistakes[row] for row in np.argsort(costs) if costs[row] < limit]

    @cached_property
    def _costs(self) -> Floats:
        """The χ² of each trial, allowing a blunder or coarse work."""
        others = np.where(self.visible, self.zenith, np.inf) + [m.rarity for m in self.mistakes]
        return np.asarray(self.screening.costs(self.changes) + others)

    def unchecked(self) -> Iterator[Unchecked]:
        costs = self.screening.costs(self.changes) + self.expected_zenith
        hidden = self.visible & (costs - costs[0] < _RULED_OUT)
        effects: dict[str, Radians] = {}
        for row in np.flatnonzero(hidden & (self.effects > 0.05 * ARCMIN)):
            kind = self.mistakes[row].kind
            effects[kind] = max(effects.get(kind, 0.0), float(self.effects[row]))
        return (Unchecked(kind, effect) for kind, effect in effects.items())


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
    if trials.zenith[0] < _ZENITH_MISFIT:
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
    suspicion = f", which suggests {best.kind}" if best.trial.offset else ""
    rivals = " or ".join(change_in_words(other.trial) for other in others[:2])
    message = (
        f"{subject} do not match {evidence} at the booked times. They fit with "
        f"{change_in_words(best.trial)}{suspicion}."
        + (f" They fit nearly as well with {rivals}." if rivals else "")
        + " Check the date, the timezone and the station's position."
    )
    return Notice("time-offset", message, source, fails=True)
