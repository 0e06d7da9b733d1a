"""The observation equations: unknowns, computed values, derivatives and weights."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from astroorient.base.angles import Flags, Floats, Indices, signed
from astroorient.network.model import NONE, Kind, Network, Observations, Sparse


@dataclass(frozen=True)
class State:
    """Where the points are, and the grid bearing of each circle's zero."""

    coordinates: Floats
    orientations: Floats


class Unknowns:
    """Numbers the unknowns: the coordinates of the points that may move, then the circles."""

    def __init__(self, network: Network) -> None:
        seen = network.observations
        self.points = np.flatnonzero(network.observed & ~network.fixed)
        self.dimension = network.coordinates.shape[1]
        self.circles, first = np.unique(seen.circle, return_index=True)
        first, self.circles = first[self.circles != NONE], self.circles[self.circles != NONE]
        self.coordinate_count = len(self.points) * self.dimension
        self.count: int = self.coordinate_count + len(self.circles)
        self.of_point = np.full(network.coordinates.shape, NONE)
        self.of_point[self.points] = np.arange(self.coordinate_count).reshape(-1, self.dimension)
        self.of_circle = np.full(seen.circle.max(initial=NONE) + 1, NONE)
        self.of_circle[self.circles] = np.arange(self.coordinate_count, self.count)
        self.point_of = np.concatenate([self.points.repeat(self.dimension), seen.station[first]])

    def shifts(self, step: Floats) -> Floats:
        """How far a step in the unknowns moves each point."""
        return np.take(np.append(step, 0.0), self.of_point)

    def moved(self, state: State, step: Floats) -> State:
        turns = np.append(step, 0.0)[self.of_circle]
        return State(state.coordinates + self.shifts(step), state.orientations + turns)


def starting_state(network: Network) -> State:
    """The network's coordinates, with each circle oriented on them; long sights count most."""
    seen = network.observations
    count = seen.circle.max(initial=NONE) + 1
    pulls = np.zeros(count, dtype=complex)
    if count:
        sights = seen[seen.of(Kind.DIRECTION)]
        east, north = (network.coordinates[sights.target] - network.coordinates[sights.station]).T
        np.add.at(pulls, sights.circle, (north + 1j * east) * np.exp(-1j * sights.value))
    return State(network.coordinates, np.angle(pulls))


def linearise(seen: Observations, state: State, unknowns: Unknowns) -> tuple[Floats, Sparse]:
    """The values that the state implies, and their derivatives by the unknowns.

    A derivative that happens to be zero is stored all the same, so the pattern never changes.
    """
    computed = np.zeros(len(seen))
    terms: list[tuple[Indices, Indices, Floats]] = []

    def add(rows: Indices, columns: Indices, slopes: Floats | float) -> None:
        free = columns != NONE
        terms.append((rows[free], columns[free], np.broadcast_to(slopes, rows.shape)[free]))

    def add_line(chosen: Flags, ends: Indices, *, bearing: bool, sign: int = 1) -> None:
        rows = np.flatnonzero(chosen)
        near, far = seen.station[rows], ends[rows]
        values, slopes = _along(state.coordinates[far] - state.coordinates[near], bearing=bearing)
        computed[rows] += sign * values
        for axis, slope in enumerate(slopes):
            add(rows, unknowns.of_point[far, axis], sign * slope)
            add(rows, unknowns.of_point[near, axis], -sign * slope)

    add_line(~seen.angular & (seen.target != NONE), seen.target, bearing=False)
    add_line(seen.angular & (seen.target != NONE), seen.target, bearing=True)
    add_line(seen.back != NONE, seen.back, bearing=True, sign=-1)
    for kinds, circles, sign in (
        ([Kind.DIRECTION], seen.circle, -1),
        ([Kind.ORIENTATION, Kind.TRANSFER], seen.circle, 1),
        ([Kind.TRANSFER], seen.reference, -1),
    ):
        rows = np.flatnonzero(seen.of(*kinds))
        computed[rows] += sign * state.orientations[circles[rows]]
        add(rows, unknowns.of_circle[circles[rows]], sign)
    for axis, kinds in enumerate([[Kind.EAST, Kind.HEIGHT], [Kind.NORTH]][: unknowns.dimension]):
        rows = np.flatnonzero(seen.of(*kinds))
        computed[rows] = state.coordinates[seen.station[rows], axis]
        add(rows, unknowns.of_point[seen.station[rows], axis], 1)

    rows, columns, slopes = (np.concatenate(part) for part in zip(*terms, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)
    return computed, sparse.csr_array((slopes, places), shape=(len(seen), unknowns.count))


def residuals_of(seen: Observations, computed: Floats) -> Floats:
    """Computed minus observed: what must be added to each observation."""
    differences = np.where(seen.kind == Kind.TETHER, 0.0, computed - seen.value)
    return np.where(seen.angular, signed(differences), differences)


def whitening(network: Network) -> Sparse:
    """W with WᵀW the weight matrix. Correlated observations fill a square block, zeros and all."""
    seen = network.observations
    alone = np.ones(len(seen), dtype=bool)
    row_of = np.full(seen.serial.max(initial=0) + 2, NONE)
    row_of[seen.serial] = np.arange(len(seen))
    row_of[NONE] = NONE  # tethers have no serial, and serials beyond the last are clipped to here
    terms = []
    for serials, matrix in network.correlations:
        members = row_of.take(serials, mode="clip")
        kept = members != NONE
        members = members[kept]
        block = np.linalg.inv(np.linalg.cholesky(matrix[kept][:, kept])) / seen.sigma[members]
        terms.append((members.repeat(len(members)), np.tile(members, len(members)), block.ravel()))
        alone[members] = False
    terms.append((np.flatnonzero(alone), np.flatnonzero(alone), 1 / seen.sigma[alone]))
    rows, columns, values = (np.concatenate(part) for part in zip(*terms, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((values, places), shape=(len(seen), len(seen)))


def _along(spans: Floats, *, bearing: bool) -> tuple[Floats, list[Floats]]:
    """Bearings, lengths or rises of lines, and their derivatives by the far end's coordinates."""
    if spans.shape[1] == 1:
        return spans[:, 0], [np.ones(len(spans))]
    east, north = spans.T
    length = np.hypot(east, north)
    if bearing:
        return np.arctan2(east, north), [north / length**2, -east / length**2]
    return length, [east / length, north / length]
