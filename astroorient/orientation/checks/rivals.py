"""Holds the mistakes that each session has tried against the rest of the job.

Another session with the same watch or on the same line, a known bearing or a calibration line
may rule a mistake out, or may fit only with it.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from astroorient.base.angles import ARCSEC, Floats, signed
from astroorient.base.errors import Notice, Source
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.checks.mistakes import Mistake
from astroorient.orientation.checks.trials import Trials, accusation, likeliest, suspicion
from astroorient.orientation.estimate import Estimate, covariance, inverse, uncertain
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.session import ReducedSession

_RULED_OUT = 12.0  # in χ²; the true reading of a sheet fits this much worse once in 2,000 times
_USUAL_CALIBRATION = 25 * ARCSEC  # the deflection in mountains, and a twisted network
# A misfit of x standard deviations may be any slip, such as a wrong control point. As slips of all
# sizes are alike, that costs 2 ln x in χ². A mistake is named if it comes within this of such a
# slip, and fails the result if it beats it by this much.
_MARGIN = 2.0


class _Comparison(NamedTuple):
    """Angles that should be zero, and what mending each rival would add to them."""

    subject: str  # to stand before "would fit"
    source: Source | None
    misfits: Sequence[Estimate]
    turns: Floats  # a row for each rival
    objected: bool


class Rivals:
    """The other readings of a job's sheets. Arrays have a row for each.

    A mistake is a rival twice over: once where it is, and once as a habit in all files.
    """

    def __init__(
        self,
        sessions: Sequence[ReducedSession],
        lines: Sequence[OrientedLine],
        calibration: CalibrationCorrections,
        *,
        thorough: bool = False,
    ) -> None:
        self.sessions, self.lines, self.calibration = sessions, lines, calibration
        self._trials: dict[ReducedSession, Trials] = {
            one: one.verdict.trials.thorough if thorough else one.verdict.trials
            for one in sessions
            if one.verdict
        }
        self._mistakes: list[Mistake] = []
        row_of: dict[Hashable, int] = {}

        def row(key: Hashable, mistake: Mistake) -> int:
            if row_of.setdefault(key, len(row_of)) == len(self._mistakes):
                self._mistakes.append(mistake)
            return row_of[key]

        self._rows = {
            session: np.array([(row(m.key, m), row(m.remedy, m)) for m in trials.mistakes]).T
            for session, trials in self._trials.items()
        }

    def open_effects(self, session: ReducedSession, marks: Sequence[str]) -> Floats:
        """The most that each of a session's mistakes turns a mark; zero if it is ruled out."""
        rows = self._rows[session]
        turns = np.abs([self._turns(session, mark, rows) for mark in marks]).max(axis=0)
        return np.asarray((turns * (self._costs[rows] < _RULED_OUT)).max(axis=0))

    def explanation(self) -> Iterator[Notice]:
        """The mistake that would make a known bearing fit, or sessions agree, if there is one."""
        doubt = next((one for one in self._comparisons if one.objected), None)
        if doubt is None:
            return
        job = Rivals(self.sessions, self.lines, self.calibration, thorough=True)
        squares = np.array([job._squares(one) for one in job._comparisons])
        spare = np.array([len(one.misfits) for one in job._comparisons])
        passes = (9 + 2 * spare > squares[:, 1:].T).all(axis=1)  # χ² at about 0.1%
        costs = job._costs + squares[:, 0].sum() + [one.rarity for one in job._mistakes]
        # One slip can spoil all comparisons alike, so the worst alone is paid for.
        slip = math.log(squares[:, 0].max()) + spare.sum() - 1
        leads = np.where(passes, slip - costs, -np.inf)
        found = likeliest(job._mistakes, -leads)
        if leads.max() > _MARGIN:
            yield accusation(f"{doubt.subject} would fit", found, doubt.source)
        elif leads.max() > -_MARGIN:
            yield suspicion(f"{doubt.subject} would fit", found, doubt.source)

    @cached_property
    def _costs(self) -> Floats:
        """How much worse the whole job fits with each mistake mended than as booked, in χ²."""
        costs = np.zeros(len(self._mistakes))
        for session, trials in self._trials.items():
            costs[self._rows[session]] += trials.costs
        for comparison in self._comparisons:
            squares = self._squares(comparison)
            costs += squares[1:] - squares[0]
        return costs

    def _squares(self, comparison: _Comparison) -> Floats:
        """The χ² as booked, and then with each mistake mended."""
        values = np.array([one.value for one in comparison.misfits])
        misfits = signed(np.vstack([values, values + comparison.turns]))
        squares = np.sum(misfits @ inverse(covariance(comparison.misfits)) * misfits, axis=1)
        if any("azimuth" in one.budget for one in comparison.misfits):
            # A given azimuth may be in the same wrong unit, and so rules none out.
            of_units = [
                False,
                *(one.topic == "units" and bool(one.trial.meant) for one in self._mistakes),
            ]
            squares[of_units] = np.minimum(squares[of_units], squares[0])
        return np.asarray(squares)

    def _observed_turns(self, session: ReducedSession | None, mark: str) -> Floats:
        turns = np.zeros(len(self._mistakes))
        if session and session in self._trials:
            turns[self._rows[session]] = self._trials[session].turns(mark)
        return turns

    def _turns(
        self, session: ReducedSession | None, mark: str, rows: NDArray[np.intp] | slice = np.s_[:]
    ) -> Floats:
        """What mending each mistake adds to a session's bearing, once it is calibrated."""
        calibrated = bool(session and self.calibration.of(session.method).errors)
        turns = self._observed_turns(session, mark)[rows]
        return signed(turns - self._on_calibration[rows] * calibrated)

    @cached_property
    def _on_calibration(self) -> Floats:
        turns = [self._observed_turns(*sight) for sight in self.calibration.sights]
        return np.asarray(np.mean(turns or [np.zeros(len(self._mistakes))], axis=0))

    @cached_property
    def _comparisons(self) -> list[_Comparison]:
        found = [one for line in self.lines for one in self._comparisons_on(line)]
        calibration = self.calibration
        if calibration.sky and any(session in self._trials for session, _ in calibration.sights):
            misfit = calibration.sky + uncertain("deflection", "calibration", _USUAL_CALIBRATION)
            source = calibration.sights[0][0].sightings[0].pointing.source
            turns = -self._on_calibration[:, None]
            subject = "the known bearing of the calibration line"
            found.append(_Comparison(subject, source, [misfit], turns, calibration.is_excessive))
        return found

    def _comparisons_on(self, line: OrientedLine) -> Iterator[_Comparison]:
        compared = len(line.parts) > 1 or line.known_less_observed or line.compass
        if not (compared and any(part.session in self._trials for part in line.parts)):
            return
        target, source = line.chain.target, line.parts[0].source
        name = f'from "{line.chain.station.name}" to "{target}"'
        turns = np.array([self._turns(part.session, target) for part in line.parts])
        apart = signed(turns - turns[0])
        if len(line.parts) > 1:
            first, *others = line.mean.parts
            misfits, subject = [other - first for other in others], f"the sessions {name}"
            yield _Comparison(subject, source, misfits, apart[1:].T, not line.mean.agrees)
        turn = turns[0] + np.array(line.mean.weights) @ apart
        if line.compass and (misfit := line.compass.misfit):
            subject = f"the compass {name}"
            yield _Comparison(subject, source, [misfit], -turn[:, None], line.compass.disagrees)
        if misfit := line.known_less_observed:
            misfit += uncertain("reference", "control", line.control_error / 2)
            subject = f"the known bearing {name}"
            yield _Comparison(subject, source, [misfit], -turn[:, None], line.misses_known)
