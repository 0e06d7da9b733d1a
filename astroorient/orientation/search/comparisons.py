"""Holds the mistakes that each batch has tried against the rest of the job.

Another station with the same watch, another sheet on the same line, a known bearing or a compass
may rule a mistake out, or may fit only with it. Their log-likelihood ratios add up.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Floats, Radians, signed
from astroorient.base.errors import Notice
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.agreement import Differences, Scatter
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.findings.sheet import mistake_found
from astroorient.orientation.search.mistake_test import (
    DECISIVE,
    RULED_OUT,
    SUGGESTIVE,
    MistakeTest,
    likeliest,
    other_cause,
)
from astroorient.orientation.search.mistakes import ANOTHER_UNIT
from astroorient.orientation.search.trials import Key
from astroorient.orientation.search.verdict import Verdict


class Share(NamedTuple):
    """How much of one batch's azimuth to a mark another azimuth holds."""

    weight: float
    part: Adjustment  # the batch, solved alone
    mark: str


def shares_of(adjustment: Adjustment, mark: str, weight: float = 1.0) -> list[Share]:
    """The batches that read a mark. One that was tested apart from the sky turns with the first."""
    parts = [part for part in adjustment.parts if mark in part.marks] or adjustment.parts[:1]
    return [Share(weight / len(parts), part, mark) for part in parts]


class Comparison(NamedTuple):
    """Azimuths of one line, which should agree."""

    subject: str  # to stand before "would fit"
    azimuths: Sequence[tuple[Estimate, Sequence[Share]]]
    objected: bool  # whether a warning says that they do not


class JobTest:
    """How much likelier a job's readings are with each mistake mended than as booked."""

    def __init__(
        self, verdicts: Iterable[Verdict], comparisons: Sequence[Comparison], thorough: bool = False
    ) -> None:
        self._comparisons, self._thorough = comparisons, thorough
        self._turns: dict[Adjustment, dict[str, Floats]] = {}
        self._log_ratios: dict[Key, float] = defaultdict(float)
        self._contradicted: set[Key] = set()  # with which some line would still disagree
        self._tests = [self._test_of(one) for one in verdicts if one.batch.sessions]
        for test in self._tests:
            ratios = test.log_ratios.tolist()
            for key, row in test.trials.row_of.items():
                self._log_ratios[key] += ratios[row]
        for comparison in comparisons:
            self._compare(comparison)

    def open_effects(self, shares: Sequence[Share]) -> Iterator[tuple[int, Radians]]:
        """The trials of the first batch that stay open, and how much each turns this line.

        A wrong position turns the grid bearing and the geodetic azimuth differently.
        """
        turns, weight = self._turns_of(shares), sum(share.weight for share in shares)
        trials = self._test_of(shares[0].part.verdicts[0]).trials
        for key, row in trials.row_of.items():
            if self._log_ratios[key] > RULED_OUT:
                geodetic = turns[key] - weight * trials.mistakes[row].north
                yield row, max(abs(signed(turns[key])), abs(signed(geodetic)))

    def explanations(self) -> Iterator[Notice]:
        """For each line that is objected to, the mistake that would mend it, if there is one."""
        ruled_out = {key for key, ratio in self._log_ratios.items() if ratio <= RULED_OUT}
        said: dict[Key, Notice] = {}
        for one in (one for one in self._comparisons if one.objected):
            verdicts = {share.part.verdicts[0]: None for _, own in one.azimuths for share in own}
            for key, notice in JobTest(verdicts, [one], thorough=True)._best(one, ruled_out):
                said.setdefault(key, notice)
        yield from said.values()

    def _best(self, line: Comparison, ruled_out: set[Key]) -> Iterator[tuple[Key, Notice]]:
        places = {
            k: (t.trials, row) for t in self._tests[::-1] for k, row in t.trials.row_of.items()
        }
        keys = [key for key in places if key not in ruled_out and key not in self._contradicted]
        mistakes = [trials.mistakes[row] for trials, row in map(places.__getitem__, keys)]
        ratios = np.array([self._log_ratios[key] for key in keys])
        sure = likeliest(mistakes, ratios, DECISIVE, lambda _: True)
        if best := sure or likeliest(mistakes, ratios, SUGGESTIVE, lambda _: True):
            found = [places[keys[at]] for at in best]
            yield keys[best[0]], mistake_found(f"{line.subject} would fit", found, bool(sure))

    def _compare(self, comparison: Comparison) -> None:
        azimuths = [azimuth for azimuth, _ in comparison.azimuths]
        turns = [self._turns_of(shares) for _, shares in comparison.azimuths]
        keys = list({key: None for own in turns for key in own})
        differences = Differences(azimuths)
        # The first row is of the sheets as booked.
        mended = np.transpose([[0.0, *(own.get(key, 0.0) for key in keys)] for own in turns])
        offsets = signed(differences.offsets + mended - mended[:, :1])
        squares = differences.squares(offsets)
        logs = -squares / 2
        if comparison.objected:
            worst = np.abs(differences.normalised(offsets)).max(axis=1)
            logs = np.logaddexp(logs, logs + worst**2 / 2 + other_cause(worst))
        # A given azimuth may be in the same wrong unit as the readings, and so rules none out.
        booked = any("azimuth" in one.budget for one in azimuths)
        for key, ratio, square in zip(keys, logs[1:] - logs[0], squares[1:], strict=True):
            alike = booked and key[1].startswith(ANOTHER_UNIT)
            self._log_ratios[key] += max(ratio, 0.0) if alike else ratio
            if self._thorough and Scatter(square, len(azimuths) - 1).contradicts:
                self._contradicted.add(key)

    def _turns_of(self, shares: Sequence[Share]) -> dict[Key, Radians]:
        """What mending each mistake adds to an azimuth."""
        turns: dict[Key, Radians] = defaultdict(float)
        for weight, part, mark in shares:
            trials = self._test_of(part.verdicts[0]).trials
            of_marks = self._turns.get(part) or self._turns.setdefault(part, part.turns(trials))
            own = (weight * of_marks.get(mark, next(iter(of_marks.values())))).tolist()
            for key, row in trials.row_of.items():
                turns[key] += own[row]
        return turns

    def _test_of(self, verdict: Verdict) -> MistakeTest:
        return verdict.thorough if self._thorough else verdict.usual
