"""How likely a session's misfits are, when nobody knows how coarse the work was.

Each hypothesis of ``fieldbook.coarseness`` adds a multiple of one matrix to the covariance. So one
eigendecomposition for each kind gives the restricted likelihood under all factors at once.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from astroorient.base.angles import Floats
from astroorient.fieldbook.coarseness import AIMING, COARSEST, FACTORS, cost

_TESTABLE = 1e-7  # the least redundancy number of a blunder that the other readings would show


@dataclass(frozen=True)
class Odds:
    """Costs are −2 ln of a probability. For work that is known to match its sigmas, they are χ²."""

    contrasts: Floats  # a column for each check; independent and of unit size by the sheet's sigmas
    excesses: Floats  # the covariance that each kind of coarse work adds to
    prior: Floats
    sigmas: Floats  # of each reading

    @classmethod
    def of(
        cls, design: Floats, covariance: Floats, parts: Mapping[str, Floats], prior: Floats
    ) -> "Odds":
        """``parts`` are the shares of the ``covariance`` that each of the sheet's sigmas gives."""
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        excesses = [
            sum(share * parts[name] for name, share in kind.shares.items()) for kind in AIMING.kinds
        ]
        contrasts = whitening.T @ _complement(whitening @ design)
        return cls(contrasts, np.array(excesses), prior, np.sqrt(covariance.diagonal()))

    @property
    def redundancy(self) -> int:
        return int(self.contrasts.shape[1])

    @property
    def most_squares(self) -> float:
        """The χ² that the coarsest plausible work exceeds once in 100 times (Fisher's formula)."""
        return COARSEST**2 * (2.33 + math.sqrt(max(2 * self.redundancy - 1, 0))) ** 2 / 2

    def without(self, rows: Iterable[int]) -> "Odds":
        if not (lost := sorted(rows)):
            return self
        gone = self.contrasts[lost].T * self.sigmas[lost]
        return replace(self, contrasts=self.contrasts @ _complement(gone))

    def squares(self, misfits: Floats) -> Floats:
        """The χ² of each row of misfits, by the sheet's sigmas."""
        return np.asarray(np.sum((misfits @ self.contrasts) ** 2, axis=-1))

    def by_hypothesis(self, misfits: Floats) -> Floats:
        """The cost of each row of misfits under each hypothesis."""
        axes, weights = self._spectra
        squares = np.atleast_2d(misfits) @ axes
        costs = squares**2 @ weights.mT - np.log(weights).sum(axis=2)[:, None]
        return np.asarray(costs.swapaxes(0, 1).reshape(*misfits.shape[:-1], *self.prior.shape))

    def cost(self, misfits: Floats) -> Floats:
        """The cost of each row of misfits."""
        return cost(self.prior, self.by_hypothesis(misfits))

    def cost_without(self, misfits: Floats, patterns: Floats) -> Floats:
        """The cost if each row of ``patterns`` is a blunder of any size.

        ``misfits`` has one row for all patterns, or a row for each.
        """
        axes, weights = self._spectra
        misfits, shifts = np.atleast_2d(misfits), patterns @ axes
        plain = self.squares(patterns)
        testable = (plain * self.sigmas.max() ** 2 > _TESTABLE)[:, None]
        strengths = np.where(testable, shifts**2 @ weights.mT, 1.0)
        pulls = (shifts * (misfits @ axes)) @ weights.mT
        change = np.log(strengths / np.where(testable, plain[:, None], 1.0)) - pulls**2 / strengths
        return cost(self.prior, self.by_hypothesis(misfits) + (change * testable).swapaxes(0, 1))

    def gains(self, misfits: Floats) -> Floats:
        """By how much each row's χ² would fall without each single reading."""
        strengths = np.sum(self.contrasts**2, axis=1)
        strengths[strengths * self.sigmas**2 < _TESTABLE] = np.inf
        return np.asarray((misfits @ self.contrasts @ self.contrasts.T) ** 2 / strengths)

    @cached_property
    def _spectra(self) -> tuple[Floats, Floats]:
        """For each kind the contrasts that stay independent, and their weights at each factor."""
        growths, turns = np.linalg.eigh(self.contrasts.T @ self.excesses @ self.contrasts)
        growths[growths < 1e-9] = 0.0
        return self.contrasts @ turns, 1 / (1 + (FACTORS**2 - 1)[:, None] * growths[:, None])


def _complement(columns: Floats) -> Floats:
    """An orthonormal basis of all that is at right angles to the columns."""
    basis, sizes, _ = np.linalg.svd(columns)
    return np.asarray(basis[:, np.count_nonzero(sizes**2 > _TESTABLE) :])
