"""How well a solution's points and lines are determined, with the stated standard deviations."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from astroorient.base.angles import Floats, Indices
from astroorient.network.equations import linearise
from astroorient.network.factor import row_products
from astroorient.network.model import NONE, Kind, Observations, Sparse
from astroorient.network.solver import Solution

_LINES_AT_ONCE = 64


class Cofactors:
    """The covariance Q of the unknowns, without ever holding the whole matrix."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._half = solution.factor.selected_inverse()
        # A free network's Q is (I − GBᵀ) Q₀ (I − BGᵀ) = Q₀ − GVᵀ − VGᵀ; this is that V.
        gauge = solution.gauge
        pulled = solution.factor.solve(gauge) if solution.defect else gauge
        self._shift = pulled - solution.motions @ (gauge.T @ pulled) / 2

    def between(self, left: Sparse, right: Sparse) -> Floats:
        """The covariance of each row of ``left`` with that row of ``right``.

        The rows are functions of unknowns that share an observation.
        """
        return self._half_between(left, right) + self._half_between(right, left)

    def variances(self, functions: Sparse) -> Floats:
        return np.maximum(2 * self._half_between(functions, functions), 0.0)

    def _half_between(self, left: Sparse, right: Sparse) -> Floats:
        moved: Floats = ((left @ self.solution.motions) * (right @ self._shift)).sum(axis=1)
        return row_products(left, self._half, right) - moved

    def times(self, columns: Floats) -> Floats:
        """Q times a few columns."""
        motions = self.solution.motions
        correction = motions @ (self._shift.T @ columns) + self._shift @ (motions.T @ columns)
        return self.solution.factor.solve(columns) - correction


@dataclass(frozen=True)
class Lines:
    """The lines between neighbours: points that an observation joins, not both fixed."""

    near: Indices
    far: Indices
    bearing: Floats
    length: Floats
    sigma_bearing: Floats
    sigma_length: Floats

    @property
    def sigma(self) -> Floats:
        """The standard deviation of one end of the line against the other."""
        return np.hypot(self.sigma_length, self.sigma_bearing * self.length)


def point_covariances(cofactors: Cofactors) -> Floats:
    """A matrix for each point of the network; zero for one that is fixed or not observed."""
    unknowns = cofactors.solution.unknowns
    identity = sparse.eye_array(unknowns.count, format="csr")
    axes = [identity[columns] for columns in unknowns.of_point[unknowns.points].T]
    result = np.zeros((len(unknowns.of_point), len(axes), len(axes)))
    for index, axis in enumerate(axes):
        result[unknowns.points, index, index] = cofactors.variances(axis)
    if len(axes) == 2:
        result[unknowns.points, 0, 1] = result[unknowns.points, 1, 0] = cofactors.between(*axes)
    return result


def relative_covariances(cofactors: Cofactors, near: Indices, far: Indices) -> Floats:
    """The covariance of each far point less its near one, whether neighbours or not."""
    unknowns = cofactors.solution.unknowns
    # A last row stands for NONE: a point that is not there, and a coordinate that is held.
    of_point = np.vstack([unknowns.of_point, [NONE, NONE]])
    identity = sparse.eye_array(unknowns.count + 1, unknowns.count, format="csr")
    east, north = (identity[of_point[far, n]] - identity[of_point[near, n]] for n in (0, 1))
    result = np.zeros((len(near), 2, 2))
    # The selected inverse has the neighbours. Any other line takes two solutions.
    joined = {*zip(*(end.tolist() for end in cofactors.solution.network.lines), strict=True)}
    lines = zip(near.tolist(), far.tolist(), strict=True)
    close = np.array([line in joined or line[::-1] in joined for line in lines])
    result[close, 0, 0], result[close, 1, 1] = (
        cofactors.variances(n[close]) for n in (east, north)
    )
    result[close, 0, 1] = result[close, 1, 0] = cofactors.between(east[close], north[close])
    apart = np.flatnonzero(~close)
    for first in range(0, len(apart), _LINES_AT_ONCE):
        some = apart[first : first + _LINES_AT_ONCE]
        offsets, own = sparse.vstack([east[some], north[some]]), np.arange(len(some))
        products = offsets @ cofactors.times(offsets.T.toarray())
        result[some] = products.reshape(2, len(some), 2, len(some))[:, own, :, own]
    return result


def covariances_with(cofactors: Cofactors, slopes: Mapping[str, Floats]) -> dict[str, Floats]:
    """The covariance of each point with a function that has these derivatives by some points."""
    unknowns, names = cofactors.solution.unknowns, cofactors.solution.network.names
    gradient = np.zeros((unknowns.count + 1, 1))  # a last row stands for NONE
    for name, columns in zip(names, unknowns.of_point, strict=True):
        if name in slopes:
            gradient[columns, 0] = slopes[name]
    covariances = np.append(cofactors.times(gradient[:-1]), 0.0)
    return dict(zip(names, covariances[unknowns.of_point], strict=True))


def neighbour_lines(cofactors: Cofactors) -> Lines:
    solution = cofactors.solution
    network = solution.network
    near, far = network.lines
    wanted = ~(network.fixed[near] & network.fixed[far])
    near, far = near[wanted], far[wanted]
    (bearing, turning), (length, stretching) = (
        linearise(Observations.between(kind, near, far), solution.state, solution.unknowns)
        for kind in (Kind.AZIMUTH, Kind.DISTANCE)
    )
    sigmas = (np.sqrt(cofactors.variances(rows)) for rows in (turning, stretching))
    return Lines(near, far, bearing, length, *sigmas)
