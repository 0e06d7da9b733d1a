"""What to expect of a batch from the rest of its file, and the sigmas that its result then gets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from astroorient.base.angles import Floats
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.fieldbook.coarseness import (
    AIMING,
    FACTORS,
    FOR_RESULTS,
    FOR_TESTS,
    PLUMB_LINE,
    Evidence,
    marginal,
    posterior,
)
from astroorient.fieldbook.observations import Pointing
from astroorient.orientation.findings.readings import scatter
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.verdict import Verdict

_UNLIKE = 0.1  # the chance that a batch is coarser than its stated sigmas, or than its file
# Log-likelihood ratios of that against the expected work. Sound work reaches the first about once
# in a hundred times, and the result is then widened; and the second once in a thousand.
_CONTRADICTED, _REMARKABLE = math.log(2), math.log(15)
_MISLEVELLED = 0.1  # the chance of poor levelling where only the pointing is vouched for
_DISPLACED = 0.03  # the chance of a zenith far from its place: by mountains, the clock or the map
_SIGMAS = "direction", "time", "tilt"


class Experience:
    """The evidence of each batch, under its file. A transfer speaks for the files of both ends."""

    def __init__(self) -> None:
        self._evidence: dict[Pointing, list[Evidence]] = {}
        self._totals: dict[str, Floats | float] = {}

    def __iter__(self) -> Iterator[Evidence]:
        return (one for own in self._evidence.values() for one in own)

    def judge(self, batches: Sequence[Batch], units: Units) -> list[Verdict]:
        """Search the batches, learn from the sound ones, and give each its sigmas."""
        for batch in batches if len(batches) > 1 else ():
            # Until it is screened, any batch may hold a blunder, which must not speak for its file.
            logs = batch.likelihood.by_hypothesis(batch.model.misclosures)
            unlike = math.log(_UNLIKE) + marginal(AIMING.surprise(batch.sigmas.stated), logs)
            self._enter(batch, np.logaddexp(math.log(1 - _UNLIKE) + logs, unlike))
        verdicts = [
            Verdict(batch, _doubting(self._expected(batch, FOR_TESTS), batch), units)
            for batch in batches
        ]
        lost = {key for verdict in verdicts if not verdict.failed for key in verdict.lost_sets}
        failed = {key for verdict in verdicts if verdict.failed for key in verdict.batch.sets}
        for verdict in verdicts:
            verdict.give_up(lost)
            verdict.withheld = not failed.isdisjoint(verdict.batch.sets)
            self._enter(verdict.batch, None if verdict.failed else verdict.evidence)
        warned = set[tuple[str, str]]()  # a long sheet's batches are not named one by one
        for verdict in verdicts:
            place = verdict.batch.sheet.name, verdict.batch.station.name
            if (notices := self._weigh(verdict)) and place not in warned:
                verdict.notices += notices
                warned.add(place)
        return verdicts

    def forget(self, batch: Batch) -> None:
        self._enter(batch, None)

    def _weigh(self, verdict: Verdict) -> list[Notice]:
        """The sigmas as the whole file shows them, unless these readings contradict that."""
        batch, logs = verdict.batch, verdict.evidence * (not verdict.failed)
        prior, guessed = self._expected(batch, FOR_RESULTS), AIMING.guessed(batch.sigmas.stated)
        surprise = AIMING.surprise(batch.sigmas.stated)
        ratio = float(marginal(surprise, logs) - marginal(prior, logs))
        chances = posterior(surprise if ratio > _CONTRADICTED else prior, logs)
        factors = AIMING.factors(chances, (*_SIGMAS, "zenith") if batch.sigmas.zenith else _SIGMAS)
        # A stated sigma stands as long as it is likelier to be right than too small.
        factors = {
            name: one for name, one in factors.items() if name in guessed or one.likeliest > 1
        }
        verdict.sigmas = batch.sigmas.scaled(factors)
        stated = {name: one for name, one in factors.items() if name not in guessed and one.proven}
        return list(scatter(batch, factors if ratio > _REMARKABLE else stated))

    def _expected(self, batch: Batch, too_fine: float) -> Floats:
        sigmas = batch.sheet.sigmas
        rest = self._totals.get(batch.sheet.name, 0.0)
        for one in self._evidence.get(batch.first, ())[:1]:
            rest = rest - one.log_likelihood
        for one in sigmas.evidence:  # of the rounds on the ground
            if one.components is AIMING and not one.of_sky:
                rest = rest + one.log_likelihood
        return posterior(AIMING.prior(sigmas.stated, too_fine), rest)

    def _enter(self, batch: Batch, logs: Floats | None) -> None:
        for old in self._evidence.pop(batch.first, ()):
            self._totals[old.file] -= old.log_likelihood
        if logs is None:
            return
        logs = np.maximum(logs - logs.max(), -1e6)  # so that taking it out again loses no digits
        partners = (one.sighting.partner for one in batch.observations)
        files = dict.fromkeys([batch.sheet.name, *(p.pointing.sheet.name for p in partners if p)])
        self._evidence[batch.first] = [Evidence(file, AIMING, logs, of_sky=True) for file in files]
        for file in files:
            self._totals[file] = self._totals.get(file, 0.0) + logs


def _doubting(expected: Floats, batch: Batch) -> Floats:
    """The prior of a test, which doubts even what the sheet states and what its file has shown."""
    stated = batch.sigmas.stated
    others = [
        (_UNLIKE, AIMING.surprise(stated)),
        (_MISLEVELLED * ("direction" in stated and "tilt" not in stated), AIMING.alone("tilt")),
        (_DISPLACED * batch.may_surprise, AIMING.alone(PLUMB_LINE, 1 / FACTORS)),
    ]
    return np.asarray(expected + sum(chance * (prior - expected) for chance, prior in others))
