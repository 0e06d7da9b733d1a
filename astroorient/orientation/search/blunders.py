"""Data snooping: which readings, sets or sessions stand out from the rest of a batch.

Each suspect is judged by the likelihood ratio, with coarse work allowed for on both sides, since
sigmas that are too small are commoner than blunders.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Floats, Radians
from astroorient.fieldbook.coarseness import posterior
from astroorient.fieldbook.tolerances import BLUNDER, CRITICAL
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.likelihood import Likelihood
from astroorient.orientation.search.suspects import Suspect, patterns_of, suspects_of

_CLEAR_LEAD = 2.0  # of the likeliest suspect over the next: odds of 7 to 1
_RARER = -3.0  # the log of the odds of a blunder that spoils a whole set, against one of a reading
_MOST_BLUNDERS = 12


class Blunder(NamedTuple):
    suspect: Suspect
    size: Radians
    sigma: Radians
    alternatives: tuple[Suspect, ...]  # that explain the readings as well
    coarseness: float  # of the other readings, in multiples of the sheet's sigmas


class Screening(NamedTuple):
    """A batch without the readings that do not belong."""

    likelihood: Likelihood
    aside: frozenset[int] = frozenset()
    log_odds: float = 0.0  # the prior of the blunders that were set aside
    unplaced: tuple[Suspect, ...] = ()  # a blunder that was found, but could not be set aside

    def without(self, blunder: Blunder, log_odds: float) -> "Screening":
        lost = blunder.suspect.lost
        return Screening(self.likelihood.without(lost), self.aside | lost, self.log_odds + log_odds)


def significant_blunders(batch: Batch, prior: Floats) -> list[Blunder]:
    """Rosner's scheme: strip the worst in turn, then keep all up to the last that stands out.

    Judging each as it comes would let two blunders hide each other.
    """
    rest, misclosures = batch.likelihood, batch.model.misclosures
    if rest.squares(misclosures) < CRITICAL**2:  # no normalised residual can then be as large
        return []
    suspects = _Suspects(batch, prior)
    count, stripped, sure = 0, list[int](), 0.0
    spare_sets = max(len(batch.sets) // 6, 1)
    most = min(len(misclosures) // 4 + 1, _MOST_BLUNDERS)
    while len(stripped) < most and suspects.stand_out(rest):
        ratios = suspects.log_ratios(rest)
        worst = int(ratios.argmax())
        spare_sets -= suspects.all[worst].kind in ("moved", "set")
        if spare_sets < 0:
            break  # sets that differ at large are scatter
        if count == len(stripped):
            sure = float(rest(misclosures, prior))
        stripped.append(worst)
        rest = rest.without(suspects.all[worst].lost)
        each = (rest(misclosures, prior) - sure) / (len(stripped) - count)
        if min(ratios[worst], each) + BLUNDER > 0:
            count = len(stripped)
    return [suspects.blunder(one, stripped[:count]) for one in stripped[:count]]


class _Suspects:
    def __init__(self, batch: Batch, prior: Floats) -> None:
        self._batch, self._prior, self._misclosures = batch, prior, batch.model.misclosures
        self.all = list(suspects_of(batch))
        self._log_odds = np.array([(one.kind != "reading") * _RARER for one in self.all])
        self._least = np.array([one.least for one in self.all])
        self._patterns = patterns_of(self.all, len(self._misclosures))

    def stand_out(self, likelihood: Likelihood) -> bool:
        """Whether any suspect is significant by the sigmas as they are."""
        sizes, sigmas = likelihood.blunders(self._misclosures, self._patterns)
        return bool((np.abs(sizes) > np.maximum(CRITICAL * sigmas, self._least)).any())

    def log_ratios(self, likelihood: Likelihood) -> Floats:
        """By how much each suspect explains the readings better than coarse work does."""
        sizes, _ = likelihood.blunders(self._misclosures, self._patterns)
        ratios = likelihood.with_blunder(self._misclosures, self._patterns, self._prior)
        ratios -= likelihood(self._misclosures, self._prior)
        return np.asarray(ratios * (np.abs(sizes) >= self._least) + self._log_odds)

    def blunder(self, index: int, guilty: Sequence[int]) -> Blunder:
        """One blunder with its size and its alternatives, once the others are taken out."""
        suspect, misclosures = self.all[index], self._misclosures
        gone = {row for other in guilty for row in self.all[other].lost} - suspect.lost
        likelihood = self._batch.likelihood.without(gone)
        chances = posterior(
            self._prior, likelihood.without(suspect.lost).by_hypothesis(misclosures)
        )
        likeliest = np.unravel_index(chances.argmax(), chances.shape)
        pattern = self._patterns[[index]]
        (size,), (sigma,) = likelihood.blunders(misclosures, pattern, tuple(map(int, likeliest)))
        (_,), (as_stated,) = likelihood.blunders(misclosures, pattern)
        ratios = self.log_ratios(likelihood)
        close = (self.all[i] for i in np.flatnonzero(ratios > ratios[index] - _CLEAR_LEAD))
        others = [s for s in close if not (s.lost >= suspect.lost or s.lost - gone <= suspect.lost)]
        coarseness = sigma / as_stated if np.isfinite(sigma) else 1.0
        return Blunder(suspect, float(size), float(sigma), tuple(others), float(coarseness))
