"""How well a session's readings agree with each other. The result itself is a plain mean.

The model has an unknown zero for each set and an unknown azimuth for each mark. All tests use
its residual weight matrix P = W − W A (AᵀW A)⁻¹ AᵀW, as in Baarda's data snooping.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Floats, median_direction, signed
from astroorient.fieldbook.coarseness import HABIT
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.orientation.budget import RANDOM, SCALED_BY
from astroorient.orientation.checks.odds import Odds
from astroorient.orientation.estimate import Estimate, covariance, covariances, floored, inverse
from astroorient.orientation.sighting import Sighting

# A badly adjusted instrument still gives a right mean, so the tests double the axis errors.
_AXES_ALLOWANCE = 4.0
_SIGNIFICANT = 0.01
_TESTABLE = 1e-7  # the least redundancy number of a reading that others check
_LIMB_HABIT = 5 * ARCSEC  # the unit of an observer's habit of setting the wire inside both limbs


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
    """A session's readings against the sigmas that they carry. ``odds`` leaves those open."""

    misfits: Floats  # of each reading against rough unknowns
    weights: Floats  # P
    random: Floats  # covariance of the errors that show as scatter
    whole: Floats
    odds: Odds

    @classmethod
    def of(cls, sightings: Sequence[Sighting]) -> "Fit":
        observed = [row.reading - (row.azimuth or 0.0) for row in sightings]
        parts = covariances(observed)
        none = np.zeros((len(observed), len(observed)))
        random = sum((part for source, part in parts.items() if source in RANDOM), none)
        whole = sum(parts.values(), none) + (_AXES_ALLOWANCE - 1) * parts.get("axes", none)
        design, misfits = _linearised(sightings, [row.value for row in observed])
        weighted = (weights := inverse(whole)) @ design
        weights -= weighted @ np.linalg.solve(design.T @ weighted, weighted.T)
        return cls(misfits, weights, random, whole, _odds(sightings, design, whole, parts))

    def without(self, rows: Collection[int]) -> "Fit":
        weights = self.weights.copy()
        for row in rows:
            if weights[row, row] * self.whole[row, row] > _TESTABLE:
                weights -= np.outer(weights[row], weights[row]) / weights[row, row]
            weights[row] = weights[:, row] = 0.0
        return replace(self, weights=weights, odds=self.odds.without(rows))

    @cached_property
    def pulls(self) -> Floats:
        return self.weights @ self.misfits

    @property
    def squares(self) -> float:
        return max(float(self.pulls @ self.whole @ self.pulls), 0.0)

    @cached_property
    def scatter(self) -> Scatter:
        """The random errors' share of the squares and of the redundancy."""
        squares = float(self.pulls @ self.random @ self.pulls)
        return Scatter(max(squares, 0.0), float(np.sum(self.random * self.weights)))

    @cached_property
    def cost(self) -> float:
        """How unlikely the misfits are, in χ², whether the work was fine or coarse."""
        return float(self.odds.cost(self.misfits))

    def squares_of(self, misfits: Floats) -> Floats:
        """The χ² of each row of misfits."""
        return np.asarray(np.sum(misfits @ self.weights * misfits, axis=-1))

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


def session_source(sightings: Sequence[Sighting]) -> Pointing:
    """The pointing by which a session is known: the first with a known azimuth."""
    return next(row.pointing for row in sightings if row.azimuth)


def _odds(
    sightings: Sequence[Sighting], design: Floats, whole: Floats, parts: Mapping[str, Floats]
) -> Odds:
    """Hypotheses count from the sheet's own sigmas, so what was learnt is taken out again.

    It returns in the prior, but for the session's own share.
    """
    first = session_source(sightings)
    sigmas = first.sheet.sigmas
    habit = np.array([_LIMB_HABIT * row.limb / math.sin(row.zenith) for row in sightings])
    booked = {HABIT: np.outer(habit, habit)}
    for name, sources in SCALED_BY.items():
        learnt = sum((parts[one] for one in sources if one in parts), np.zeros_like(whole))
        booked[name] = learnt / sigmas.factor(name) ** 2
        whole = whole - learnt + booked[name]
    expected = sigmas.aiming.expectation(sigmas.stated, first.source)
    return Odds.of(design, floored(whole), booked, expected)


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
