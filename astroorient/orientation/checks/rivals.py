"""Holds every mistake that the sessions leave open against the rest of the job.

A second session on a line, a known bearing or a calibration line may rule a mistake out, or
may fit only with it. What nothing rules out is unchecked.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Floats, signed
from astroorient.base.errors import Notice, Source
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.checks.assumptions import assumption
from astroorient.orientation.checks.mistakes import Mistake
from astroorient.orientation.checks.trials import Trials, accusation, suspicion
from astroorient.orientation.checks.zeniths import CAREFUL
from astroorient.orientation.estimate import Estimate, covariance, inverse, uncertain
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.unchecked import HiddenMistake

_RULED_OUT = 12.0  # in χ²; the true reading of a sheet fits this much worse once in 2,000 times
_NEGLIGIBLE = 3 * ARCSEC
_USUAL_CALIBRATION = 25 * ARCSEC  # the deflection in mountains, and a twisted network
# A misfit of x standard deviations may be any slip, such as a wrong control point. As all sizes
# of slips are alike, that costs 2 ln x in χ². A mistake must beat it by this much to be named,
# and by that much to fail the result.
_NAMED, _CONVINCING = -2.0, 2.0


class _Comparison(NamedTuple):
    """Angles that should be zero, and what mending each mistake would add to them."""

    subject: str  # to stand before "fit"
    source: Source | None
    misfits: Sequence[Estimate]
    turns: Floats  # a row for each mistake
    objected: bool

    def squares(self) -> tuple[float, Floats]:
        """The χ² as booked, and with each mistake mended."""
        values = np.array([one.value for one in self.misfits])
        misfits = signed(np.vstack([values, values + self.turns]))
        squares = np.sum(misfits @ inverse(covariance(self.misfits)) * misfits, axis=1)
        return float(squares[0]), squares[1:]


class Rivals:
    """The other readings of a job's sheets. Arrays have a row for each."""

    def __init__(
        self,
        sessions: Sequence[ReducedSession],
        lines: Sequence[OrientedLine],
        calibration: CalibrationCorrections,
        *,
        thorough: bool = False,
    ) -> None:
        self._sessions, self._lines, self._calibration = sessions, lines, calibration
        self._trials: dict[ReducedSession, Trials] = {
            one: one.verdict.trials.thorough if thorough else one.verdict.trials
            for one in sessions
            if one.verdict
        }
        every = {one.key: one for own in self._trials.values() for one in own.mistakes}
        self._mistakes: list[Mistake] = list(every.values())
        row_of: dict[Hashable, int] = {key: row for row, key in enumerate(every)}
        self._rows = {
            session: [row_of[one.key] for one in trials.mistakes]
            for session, trials in self._trials.items()
        }

    def hidden(self) -> Iterator[HiddenMistake]:
        """The mistakes that nothing rules out, and that would matter."""
        costs = self._costs()
        for session in self._sessions:
            if trials := self._trials.get(session):
                yield from self._hidden_in(session, trials, costs)
            yield from _untried(session)

    def explanation(self) -> Iterator[Notice]:
        """The mistake that would make a known bearing fit, or sessions agree, if there is one."""
        doubts = [one for one in self._comparisons if one.objected]
        if not (doubts and self._trials):
            return
        job = Rivals(self._sessions, self._lines, self._calibration, thorough=True)
        squares = [one.squares() for one in job._comparisons]
        booked = sum(before for before, _ in squares)
        costs = job._costs() + booked + [one.rarity for one in job._mistakes]
        for one, (_, after) in zip(job._comparisons, squares, strict=True):
            costs[after > 9 + 2 * len(one.misfits)] = np.inf  # it would not pass
        # One slip can spoil all comparisons alike, so the worst alone is paid for.
        spare = sum(len(one.misfits) for one in job._comparisons) - 1
        lead = math.log(max(before for before, _ in squares)) + spare - costs
        found = [job._mistakes[row] for row in np.argsort(-lead) if lead[row] > lead.max() - 3]
        if lead.max() > _CONVINCING:
            yield accusation(f"{doubts[0].subject} would fit", found, doubts[0].source)
        elif lead.max() > _NAMED:
            yield suspicion(f"{doubts[0].subject} would fit", found[0], doubts[0].source)

    def _costs(self) -> Floats:
        """How much worse the whole job fits with each mistake mended than as booked, in χ²."""
        costs = np.zeros(len(self._mistakes))
        for session, trials in self._trials.items():
            costs[self._rows[session]] += trials.costs
        for booked, mended in (one.squares() for one in self._comparisons):
            costs += mended - booked
        return costs

    def _hidden_in(
        self, session: ReducedSession, trials: Trials, costs: Floats
    ) -> Iterator[HiddenMistake]:
        at, spent = session.station.name, self._calibration.spent
        marks = [one for one in session.azimuths or [""] if not spent(at, one, session.method)]
        if not marks:
            return
        rows = self._rows[session]
        effects = np.abs([self._turns(session, mark)[rows] for mark in marks]).max(axis=0)
        sigma = min((one + session.station.laplace).sigma for one in session.circles.values())
        unread = session.method == "hour-angle" and not trials.zenith.misfit
        words: dict[str, str] = {}
        for row in np.flatnonzero((costs[rows] < _RULED_OUT) & (effects > max(_NEGLIGIBLE, sigma))):
            topic, name, _, trial, *_ = trials.mistakes[row]
            if trial.body:  # the nearest comes first
                name = words.setdefault(name, f"{name} such as {trial.body.name}")
            if topic not in words:
                words[topic] = assumption(topic, session, trials.timed)
            # Any further set on both limbs shows what has to do with the readings themselves.
            shows = bool(trial.meant) or (unread and trials.zenith_shifts[row] > 6 * CAREFUL)
            yield HiddenMistake(topic, name, words[topic], float(effects[row]), bool(shows))

    def _observed_turns(self, session: ReducedSession | None, mark: str) -> Floats:
        turns = np.zeros(len(self._mistakes))
        if session and session in self._trials:
            turns[self._rows[session]] = self._trials[session].turns(mark)
        return turns

    def _turns(self, session: ReducedSession | None, mark: str) -> Floats:
        """What mending each mistake adds to a session's bearing, once it is calibrated."""
        calibrated = session and self._calibration.of(session.method).errors
        return signed(self._observed_turns(session, mark) - self._on_calibration * bool(calibrated))

    @cached_property
    def _on_calibration(self) -> Floats:
        turns = [self._observed_turns(*sight) for sight in self._calibration.sights]
        return np.asarray(np.mean(turns or [np.zeros(len(self._mistakes))], axis=0))

    @cached_property
    def _comparisons(self) -> list[_Comparison]:
        found = [one for line in self._lines for one in self._comparisons_on(line)]
        calibration = self._calibration
        if calibration.sky and calibration.sights:
            misfit = calibration.sky + uncertain("deflection", "calibration", _USUAL_CALIBRATION)
            source = calibration.sights[0][0].sightings[0].pointing.source
            turns = -self._on_calibration[:, None]
            subject = "the known bearing of the calibration line"
            found.append(_Comparison(subject, source, [misfit], turns, calibration.is_excessive))
        return found

    def _comparisons_on(self, line: OrientedLine) -> Iterator[_Comparison]:
        if not any(part.session in self._trials for part in line.parts):
            return
        if len(line.parts) == 1 and line.known_less_observed is None:
            return
        name, source = (
            f'from "{line.chain.station.name}" to "{line.chain.target}"',
            line.parts[0].source,
        )
        turns = np.array([self._turns(part.session, line.chain.target) for part in line.parts])
        if len(line.parts) > 1:
            first, *others = line.mean.parts
            differences = [other - first for other in others]
            changes = (turns[1:] - turns[0]).T
            yield _Comparison(
                f"the sessions {name}", source, differences, changes, not line.mean.agrees
            )
        if misfit := line.known_less_observed:
            misfit += uncertain("reference", "control", line.control_error / 2)
            changes = -(turns[0] + np.array(line.mean.weights) @ signed(turns - turns[0]))[:, None]
            subject = f"the known bearing {name}"
            yield _Comparison(subject, source, [misfit], changes, line.misses_known)


def _untried(session: ReducedSession) -> Iterator[HiddenMistake]:
    """What no trial covers: the mistakes of a transfer, and a slip in a reading."""
    kept = [row for row in session.sightings if row not in session.aside]
    at_body = [row for row in kept if row.azimuth]
    if session.method == "transfer":
        limbs, half_width = {row.limb for row in at_body}, at_body[0].half_width
        alike = "both stations had the wire where the sheet says, as the naked eye sees it"
        if limbs == {0} and half_width > 60 * ARCSEC:
            name = "a limb aimed at, where the sheet names none"
            yield HiddenMistake("body", name, alike, half_width, True)
        elif limbs in ({1}, {-1}):
            yield HiddenMistake(
                "body", "the wrong limb at one station", alike, 2 * half_width, True
            )
        height = f"{session.body} was {90 - math.degrees(at_body[0].zenith):.0f} degrees high"
        yield HiddenMistake("readings", "zenith angles that are degrees out", height, None, True)
    # Between two faces alone, a slip of a minute or two passes for an error of the axes.
    readings = [(row.pointing.target, row.pointing.face_sign) for row in kept]
    repeated = {target for target, face in set(readings) if readings.count((target, face)) > 1}
    if any(target not in repeated for target, _ in readings):
        name = "a small slip or a moved circle, where no face is repeated"
        yield HiddenMistake("readings", name, "every reading is booked as it stood", None, True)
