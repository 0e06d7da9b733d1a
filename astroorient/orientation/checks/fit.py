"""How well a session's readings agree with each other. The result itself is a plain mean.

The model has an unknown zero for each set and an unknown azimuth for each mark. All tests use
its residual weight matrix P = W − W A (AᵀW A)⁻¹ AᵀW, as in Baarda's data snooping.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Floats, median_direction, signed
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.budget import RANDOM
from astroorient.orientation.estimate import Estimate, covariance, inverse
from astroorient.orientation.sighting import Sighting

# A badly adjusted instrument still gives a right mean, so the tests double the axis errors.
_AXES_ALLOWANCE = 4.0
_SIGNIFICANT = 0.01
_TESTABLE = 1e-7  # the least redundancy number of a reading that others check
POOR_LEVELLING = 4.0  # times its sigma: ordinary with a plate level, and no blunder
_POOR_WORK = 3.0  # times all random sigmas
_LIMB_HABIT = 15 * ARCSEC  # by which an observer sets the wire inside or outside both limbs
_UNDERSTATED = 4.0  # in χ², how unlikely each of these is


class Scatter(NamedTuple):
    """A sum of squared, weighted residuals and its expected value, the redundancy."""

    squares: float = 0.0
    redundancy: float = 0.0

    @property
    def ratio(self) -> float | None:
        """Scatter found over scatter expected, if there is the redundancy to tell."""
        return math.sqrt(self.squares / self.redundancy) if self.redundancy > 0.5 else None

    @property
    def chance(self) -> float:
        """The chance of such a scatter if the sigmas are right: χ² after Wilson and Hilferty."""
        if self.ratio is None:
            return 1.0
        spread = 2 / (9 * self.redundancy)
        return NormalDist(spread - 1, math.sqrt(spread)).cdf(-(self.ratio ** (2 / 3)))

    @property
    def widening(self) -> float:
        """The ratio where it is significantly above one, else one."""
        return self.ratio if self.ratio and self.chance < _SIGNIFICANT else 1.0


def agreement(estimates: Sequence[Estimate]) -> Scatter:
    """The scatter of several estimates of one angle, against their covariance."""
    if len(estimates) < 2:
        return Scatter()
    differences = [estimate - estimates[0] for estimate in estimates[1:]]
    values = signed(np.array([difference.value for difference in differences]))
    return Scatter(float(values @ inverse(covariance(differences)) @ values), len(differences))


@dataclass(frozen=True)
class Fit:
    misfits: Floats  # of each reading against rough unknowns
    weights: Floats  # P
    random: Floats  # covariance of the errors that show as scatter
    levelling: Floats  # of those among them that a set's readings share
    whole: Floats
    habit: Floats  # covariance of a habit at the limbs, which no sigma states

    @classmethod
    def of(cls, sightings: Sequence[Sighting]) -> "Fit":
        observed = [row.reading - (row.azimuth or 0.0) for row in sightings]
        random = covariance([row.only(lambda e: e.source in RANDOM) for row in observed])
        axes = covariance([row.only(lambda e: e.source == "axes") for row in observed])
        levelling = covariance([row.only(lambda e: e.source == "levelling") for row in observed])
        whole = covariance(observed) + (_AXES_ALLOWANCE - 1) * axes
        design, misfits = _linearised(sightings, [row.value for row in observed])
        weighted = (weights := inverse(whole)) @ design
        weights -= weighted @ np.linalg.solve(design.T @ weighted, weighted.T)
        habit = np.array([_LIMB_HABIT * row.limb / math.sin(row.zenith) for row in sightings])
        return cls(misfits, weights, random, levelling, whole, np.outer(habit, habit))

    def without(self, rows: Iterable[int]) -> "Fit":
        weights = self.weights.copy()
        for row in rows:
            if weights[row, row] * self.whole[row, row] > _TESTABLE:
                weights -= np.outer(weights[row], weights[row]) / weights[row, row]
            weights[row] = weights[:, row] = 0.0
        return replace(self, weights=weights)

    @cached_property
    def pulls(self) -> Floats:
        return self.weights @ self.misfits

    @property
    def squares(self) -> float:
        return max(float(self.pulls @ self.whole @ self.pulls), 0.0)

    @cached_property
    def scatter(self) -> Scatter:
        """The random errors' share of the squares and of the redundancy."""
        return self._share(self.random)

    @cached_property
    def scatters(self) -> tuple[Scatter, Scatter]:
        """Poor levelling shows only between sets, and would be lost among all the residuals."""
        return self.scatter, self._share(self.levelling)

    @property
    def noise(self) -> float:
        """By how much the readings scatter more than expected; generously, where few say so."""
        factors = [1.0]
        for scatter in self.scatters:
            doubt = 1 + 3 / scatter.redundancy if scatter.widening > 1 else 1.0
            factors.append((scatter.ratio or 1.0) * doubt)
        return max(factors)

    def squares_of(self, misfits: Floats) -> Floats:
        """The χ² of each row of misfits."""
        return np.asarray(np.sum(misfits @ self.weights * misfits, axis=-1))

    def gains_of(self, misfits: Floats) -> Floats:
        """By how much each row's χ² would fall without each single reading."""
        strengths = self.weights.diagonal()
        testable = strengths * self.whole.diagonal() > _TESTABLE
        return (misfits @ self.weights) ** 2 / np.where(testable, strengths, np.inf)

    def as_poor_work(self, misfits: Floats) -> Floats:
        """What it costs in χ² to put each row of misfits down to sigmas that are too small."""
        costs = []
        for excess in (
            (POOR_LEVELLING**2 - 1) * self.levelling,
            (_POOR_WORK**2 - 1) * self.random,
            self.habit,
        ):
            growth = np.eye(len(excess)) + self.weights @ excess
            looser = replace(self, weights=np.linalg.solve(growth, self.weights).astype(float))
            costs.append(looser.squares_of(misfits) + np.linalg.slogdet(growth)[1] + _UNDERSTATED)
        return np.asarray(np.min(costs, axis=0))

    @cached_property
    def excuse(self) -> float:
        """What it costs in χ² to put the session's misfits down to sigmas that are too small."""
        return float(self.as_poor_work(self.misfits))

    def _share(self, part: Floats) -> Scatter:
        squares = float(self.pulls @ part @ self.pulls)
        return Scatter(max(squares, 0.0), float(np.sum(part * self.weights)))

    @property
    def residuals(self) -> Floats:
        """Each reading less what the others make of it, with the axis errors taken out."""
        return self.random @ self.pulls

    def blunders(self, patterns: Floats) -> tuple[Floats, Floats]:
        """Size and standard deviation of the blunder that each column would stand for."""
        strengths = np.sum(patterns * (self.weights @ patterns), axis=0)
        testable = strengths * self.whole.diagonal().max() > 1e-6
        strengths = np.where(testable, strengths, 1.0)
        sizes = np.where(testable, self.pulls @ patterns / strengths, 0.0)
        return sizes, np.where(testable, 1 / np.sqrt(strengths), np.inf)


def _linearised(sightings: Sequence[Sighting], values: Sequence[float]) -> tuple[Floats, Floats]:
    rows = list(zip(sightings, values, strict=True))
    sets: dict[SetKey, list[float]] = {}
    marks: dict[str, list[float]] = {}
    for row, value in rows:
        if row.azimuth is not None:
            sets.setdefault(row.pointing.set_key, []).append(value)
    zeros = {key: median_direction(own) for key, own in sets.items()}
    for row, value in rows:
        if row.azimuth is None:
            marks.setdefault(row.pointing.target, []).append(value - zeros[row.pointing.set_key])
    azimuths = {name: median_direction(own) for name, own in marks.items()}

    columns = {unknown: column for column, unknown in enumerate([*zeros, *azimuths])}
    design, misfits = np.zeros((len(rows), len(columns))), np.zeros(len(rows))
    for number, (row, value) in enumerate(rows):
        design[number, columns[row.pointing.set_key]] = 1.0
        misfits[number] = value - zeros[row.pointing.set_key]
        if row.azimuth is None:
            design[number, columns[row.pointing.target]] = 1.0
            misfits[number] -= azimuths[row.pointing.target]
    # Cut the circle at an odd place, so that readings a half turn out all fall on one side.
    return design, signed(misfits - 0.3) + 0.3
