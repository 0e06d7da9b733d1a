"""Least squares by Gauss-Newton iteration, for plane and levelling networks of any size."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from astroorient.base.angles import Flags, Floats
from astroorient.base.errors import InputError
from astroorient.network import datum
from astroorient.network.equations import (
    State,
    Unknowns,
    linearise,
    residuals_of,
    starting_state,
)
from astroorient.network.factor import Factor
from astroorient.network.fronts import plan_elimination
from astroorient.network.model import Network, Sparse
from astroorient.network.weights import Weights

Progress: TypeAlias = Callable[[str], None]

MOST_ITERATIONS = 60
# The last step moves no point by this many metres, and changes no line by this share of its
# length. What is left after it is smaller by the ratio of residuals to lengths.
SETTLED_SHIFT, SETTLED_STRAIN = 1e-3, 1e-5
NEARLY_LINEAR = 1e-3
BOLDEST = 0.5  # no step changes a line by more than this share of its length


def silently(stage: str) -> None:
    """The progress report of a run that nobody watches."""


class UndeterminedError(Exception):
    """Points can move without changing any observation, for example by ``shifts``."""

    def __init__(self, shifts: Floats) -> None:
        self.shifts = shifts


class DatumError(Exception):
    """The whole network can move, and it has too few datum points to say where it should be."""


class DivergenceError(Exception):
    """The iteration did not settle. The flags mark the points that moved most at the end."""

    def __init__(self, restless: Flags) -> None:
        self.restless = restless


@dataclass(frozen=True)
class Solution:
    network: Network
    state: State
    unknowns: Unknowns
    design: Sparse  # the derivatives of the observations by the unknowns
    weights: Weights
    residuals: Floats
    factor: Factor
    defect: tuple[datum.Freedom, ...]
    motions: Floats
    gauge: Floats

    @property
    def dof(self) -> int:
        return len(self.network.observations) - self.unknowns.sought_count + len(self.defect)


def solve(network: Network, progress: Progress = silently) -> Solution:
    """Adjust a connected network in which every observed point has approximate coordinates."""
    seen, unknowns, defect = network.observations, Unknowns(network), datum.defect_of(network)
    state, weights = starting_state(network), Weights(network, unknowns)
    _refuse_coincident_points(network)
    computed, design = linearise(seen, state, unknowns)
    pins = datum.pins(network, unknowns, datum.motions(network, state, unknowns, defect))
    plan = plan_elimination(
        sparse.vstack([weights.pattern(design), pins], format="csr"), unknowns.node_of
    )
    accelerated, weak = _Acceleration(), False
    for iteration in range(1, MOST_ITERATIONS + 1):
        progress(f"Adjusting, iteration {iteration}")
        weighted = weights.equations(design)
        scales = _column_scales(weighted, unknowns)
        held = pins @ sparse.diags_array(scales)
        factor = Factor(sparse.vstack([weighted, held], format="csr"), plan, scales, weak=weak)
        if factor.undetermined:
            raise UndeterminedError(unknowns.shifts(_free_motion(factor, scales)))
        motions = datum.motions(network, state, unknowns, defect)
        gauge = datum.gauge(network, unknowns, motions)
        if gauge is None:
            raise DatumError
        step = -factor.solve(design.T @ weights.times(residuals_of(seen, computed)))
        step[unknowns.sought_count :] = 0  # the weights have allowed for the shared errors
        step -= motions @ (gauge.T @ step)
        shifts = unknowns.shifts(step)
        moved, strain = np.linalg.norm(shifts, axis=1), _strain(network, state, shifts)
        settled = moved.max() < SETTLED_SHIFT and strain < SETTLED_STRAIN
        if strain < NEARLY_LINEAR and not settled:
            step = accelerated(step)
            strain = _strain(network, state, unknowns.shifts(step))
        else:
            accelerated = _Acceleration()
        state = unknowns.moved(state, step * BOLDEST / max(strain, BOLDEST))
        computed, following = linearise(seen, state, unknowns)
        if settled:
            residuals = residuals_of(seen, computed)
            parts = design, weights, residuals, factor, defect, motions, gauge
            return Solution(network, state, unknowns, *parts)
        design, weak = following, factor.weak
        del factor  # two at once would double the memory
    raise DivergenceError(moved >= moved.max() / 3)


class _Acceleration:
    """Anderson's extrapolation from the last few steps.

    A very long traverse between fixed ends is a slender beam, which its misclosure stretches or
    compresses. Gauss-Newton ignores that force, and alone would creep, or swing for ever.
    """

    def __init__(self) -> None:
        self._steps: deque[Floats] = deque(maxlen=5)
        self._goals: deque[Floats] = deque(maxlen=5)
        self._position: Floats | float = 0.0

    def __call__(self, step: Floats) -> Floats:
        self._steps.append(step)
        self._goals.append(self._position + step)
        if len(self._steps) > 1:
            changes, moves = (np.diff(past, axis=0).T for past in (self._steps, self._goals))
            step = step - moves @ np.linalg.lstsq(changes, step, rcond=1e-8)[0]
        self._position = self._position + step
        return step


def _column_scales(weighted: Sparse, unknowns: Unknowns) -> Floats:
    """The columns' lengths. East and north share theirs, so that no bearing is special."""
    squares = np.bincount(weighted.indices, weighted.data**2, unknowns.count).astype(float)
    coordinates = squares[: unknowns.coordinate_count].reshape(-1, unknowns.dimension)
    coordinates[:] = coordinates.sum(axis=1, keepdims=True)
    return np.sqrt(np.where(squares > 0, squares, 1.0))


def _free_motion(factor: Factor, scales: Floats) -> Floats:
    """A change of the unknowns that no observation notices, with a share of every such change."""
    lost = factor.undetermined
    pull = np.zeros(len(scales))
    pull[lost] = scales[lost] ** 2 * np.random.default_rng(0).uniform(1, 2, len(lost))
    return factor.solve(pull)


def _strain(network: Network, state: State, shifts: Floats) -> float:
    """The most that a step changes any line of a plane network, as a share of its length."""
    if not network.is_plane:
        return 0.0
    near, far = network.lines
    changes, lengths = (
        np.linalg.norm(ends[far] - ends[near], axis=1) for ends in (shifts, state.coordinates)
    )
    return float((changes / lengths).max(initial=0.0))


def _refuse_coincident_points(network: Network) -> None:
    near, far = network.lines
    same = (network.coordinates[near] == network.coordinates[far]).all(axis=1)
    if network.is_plane and same.any():
        one, other = network.names[near[same][0]], network.names[far[same][0]]
        raise InputError(
            f'"{one}" and "{other}" have the same coordinates, yet one is observed from the '
            "other. Correct their coordinates or the name in the observation."
        )
