"""Least squares by conditions: what misclosures tell of the errors that they contain."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from astroorient.base.angles import Floats
from astroorient.orientation.estimate import Error, Estimate, effects_of, inverse

Selection: TypeAlias = Callable[[Error], bool]

_FACTORS = np.geomspace(1, 1e6, 1400)  # a hundredth apart


class Excess(NamedTuple):
    """How many times their sigmas some errors seem to be, and the χ² that is gained by that."""

    factor: float
    gain: float


class Conditions:
    """Misclosures: estimates that would be nil but for their errors.

    A corrected estimate is the old one less a weighted sum of the misclosures. So it carries their
    errors by name, and may be combined with the very readings that they came from.
    """

    def __init__(self, misclosures: Sequence[Estimate]) -> None:
        self.values = np.array([one.value for one in misclosures])
        errors, self._effects = effects_of(misclosures)
        self._columns = {error: column for column, error in enumerate(errors)}

    @property
    def sigmas(self) -> Floats:
        return np.asarray(np.linalg.norm(self._effects, axis=1))

    @cached_property
    def _weights(self) -> Floats:
        return inverse(self._effects @ self._effects.T)

    def gains(self, estimate: Estimate) -> Floats:
        """The weight of each misclosure in the likeliest size of this estimate's error."""
        shared = {self._columns[e]: s for e, s in estimate.errors.items() if e in self._columns}
        covariances = self._effects[:, list(shared)] @ np.array(list(shared.values()))
        return np.asarray(self._weights @ covariances)

    def weighted(self, gains: Floats) -> Estimate:
        """A weighted sum of the misclosures."""
        sizes = zip(self._columns, (gains @ self._effects).tolist(), strict=True)
        return Estimate(float(gains @ self.values), {error: size for error, size in sizes if size})

    def corrected(self, estimate: Estimate) -> Estimate:
        return estimate - self.weighted(self.gains(estimate))

    def standardised(self) -> Floats:
        """Each misclosure less what the others predict for it, over the sigma of that (Baarda)."""
        return np.asarray(self._weights @ self.values / np.sqrt(self._weights.diagonal()))

    def excess(self, wanted: Selection) -> Excess:
        """The factor of one or more on these errors that makes the misclosures likeliest."""
        sizes, axes = np.linalg.eigh(self._weights)
        whitened = (axes * np.sqrt(np.maximum(sizes, 0.0))).T
        part = whitened @ self._effects[:, [wanted(error) for error in self._columns]]
        shares, axes = np.linalg.eigh(part @ part.T)
        variances = 1 + np.outer(_FACTORS**2 - 1, np.where(shares > 1e-12, shares, 0.0))
        costs = np.sum((axes.T @ whitened @ self.values) ** 2 / variances + np.log(variances), 1)
        return Excess(float(_FACTORS[costs.argmin()]), float(costs[0] - costs.min()))


def enlarged(estimate: Estimate, wanted: Selection, factor: float) -> Estimate:
    """The same value, with some of its errors so many times as large."""
    errors = {e: size * factor if wanted(e) else size for e, size in estimate.errors.items()}
    return Estimate(estimate.value, errors)
