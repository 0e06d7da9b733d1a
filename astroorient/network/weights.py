"""The weight matrix P of a network's observations, without ever holding a large dense block.

The covariance of the observations is D + BBᵀ. D has their own errors, in small blocks where a file
correlates them. B has a column for each error that several share, such as that of one watch.
Such an error is an unknown, observed as zero, which gives the same result as inverting D + BBᵀ.
"""

import numpy as np
from scipy import sparse

from astroorient.base.angles import Floats, Indices
from astroorient.network.equations import Unknowns
from astroorient.network.factor import Factor, row_products
from astroorient.network.fronts import pattern_of, plan_elimination
from astroorient.network.model import NONE, Network, Sparse

# An observation whose errors are all shared keeps this part of its variance as its own.
_LEAST_OWN = 1e-6


class Weights:
    def __init__(self, network: Network, unknowns: Unknowns) -> None:
        seen, count = network.observations, network.shared_count
        effects = _shared_effects(network)
        own = np.maximum(seen.sigma**2 - effects.power(2).sum(axis=1), _LEAST_OWN * seen.sigma**2)
        self._whitening = _whitening(network, np.sqrt(own))  # W, with WᵀW = D⁻¹
        self.unshared = (self._whitening.T @ self._whitening).tocsr()  # D⁻¹
        self._pulls = self.unshared @ effects
        self._priors = sparse.eye_array(count, unknowns.count, k=unknowns.count - count).tocsr()
        self.effects = effects @ self._priors  # B, with a column for every unknown
        alone = sparse.vstack([self._whitening @ effects, sparse.eye_array(count)], format="csr")
        plan = plan_elimination(pattern_of(alone), np.arange(count))
        self._shared = Factor(alone, plan, np.sqrt(alone.power(2).sum(axis=0)))

    def equations(self, design: Sparse) -> Sparse:
        """The equations with unit weights: those of the observations and of the shared errors."""
        return sparse.vstack(
            [self._whitening @ (design + self.effects), self._priors], format="csr"
        )

    def pattern(self, design: Sparse) -> Sparse:
        """The entries that ``equations`` can have, wherever the points are."""
        entries = pattern_of(self._whitening) @ (pattern_of(design) + pattern_of(self.effects))
        return sparse.vstack([entries, self._priors], format="csr")

    def times(self, values: Floats) -> Floats:
        """P times a value for each observation, by Woodbury's identity."""
        shared = self._shared.solve(self._pulls.T @ values)
        weighted: Floats = self.unshared @ values - self._pulls @ shared
        return weighted

    def diagonal(self) -> Floats:
        taken = 2 * row_products(self._pulls, self._shared.selected_inverse(), self._pulls)
        diagonal: Floats = self.unshared.diagonal() - taken
        return diagonal


def _rows_of(network: Network, serials: Indices) -> Indices:
    """The row of each serial number, or ``NONE`` if that observation was left out."""
    present = network.observations.serial
    rows = np.full(max(present.max(initial=0), serials.max(initial=0)) + 1, NONE)
    rows[present] = np.arange(len(present))
    return rows[serials]


def _shared_effects(network: Network) -> Sparse:
    shape = len(network.observations), network.shared_count
    if network.shared is None:
        return sparse.csr_array(shape)
    serials, errors, sizes = network.shared
    rows = _rows_of(network, serials)
    kept = rows != NONE
    places = rows[kept].astype(np.int32), errors[kept].astype(np.int32)
    return sparse.csr_array((sizes[kept], places), shape=shape)


def _whitening(network: Network, sigmas: Floats) -> Sparse:
    """Correlated observations fill a square block, zeros and all."""
    alone = np.ones(len(sigmas), dtype=bool)
    groups = [group.serials for group in network.correlations]
    found = _rows_of(network, np.concatenate([np.arange(0), *groups]))
    terms, start = [], 0
    for serials, matrix in network.correlations:
        members, start = found[start : start + len(serials)], start + len(serials)
        kept = members != NONE
        members = members[kept]
        block = np.linalg.inv(np.linalg.cholesky(matrix[kept][:, kept])) / sigmas[members]
        terms.append((members.repeat(len(members)), np.tile(members, len(members)), block.ravel()))
        alone[members] = False
    terms.append((np.flatnonzero(alone), np.flatnonzero(alone), 1 / sigmas[alone]))
    rows, columns, values = (np.concatenate(part) for part in zip(*terms, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((values, places), shape=(len(sigmas), len(sigmas)))
