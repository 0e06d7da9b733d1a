"""The observation equations: unknowns, computed values and derivatives."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from astroorient.base.angles import Flags, Floats, Indices, signed
from astroorient.network.model import NONE, Kind, Network, Observations, Sparse


@dataclass(frozen=True)
class State:
    """Where the points are, and the grid bearing of each circle's zero and each line to a mark."""

    coordinates: Floats
    bearings: Floats


class Unknowns:
    """Numbers the unknowns: the coordinates that may move, the bearings, then the shared errors."""

    def __init__(self, network: Network) -> None:
        self.network, seen = network, network.observations
        self.points = np.flatnonzero(network.computed)
        self.dimension = network.coordinates.shape[1]
        bearings, first = np.unique(np.concatenate(network.bearings_in(seen)), return_index=True)
        first, bearings = first[bearings != NONE], bearings[bearings != NONE]
        self.coordinate_count = len(self.points) * self.dimension
        self.sought_count: int = self.coordinate_count + len(bearings)
        self.count = self.sought_count + network.shared_count
        self.of_point = np.full(network.coordinates.shape, NONE)
        self.of_point[self.points] = np.arange(self.coordinate_count).reshape(-1, self.dimension)
        self.of_bearing = np.full(network.bearing_count, NONE)
        self.of_bearing[bearings] = np.arange(self.coordinate_count, self.sought_count)
        # A circle is eliminated together with its station, and each of the rest on its own.
        is_circle, stations = bearings < network.circle_count, np.tile(seen.station, 2)[first]
        nodes = np.where(is_circle, stations, len(network.names) + bearings)
        shared = len(network.names) + network.bearing_count + np.arange(network.shared_count)
        self.node_of = np.concatenate([self.points.repeat(self.dimension), nodes, shared])

    def shifts(self, step: Floats) -> Floats:
        """How far a step in the unknowns moves each point."""
        return np.take(np.append(step, 0.0), self.of_point)

    def moved(self, state: State, step: Floats) -> State:
        turns = np.append(step, 0.0)[self.of_bearing]
        return State(state.coordinates + self.shifts(step), state.bearings + turns)


def starting_state(network: Network) -> State:
    """The network's coordinates, with each circle oriented on them; long sights count most."""
    seen = network.observations
    pulls = np.zeros(network.bearing_count, dtype=complex)
    if network.is_plane:
        sights = seen[seen.of(Kind.DIRECTION) & ~seen.touching(network.marks)]
        east, north = (network.coordinates[sights.target] - network.coordinates[sights.station]).T
        np.add.at(pulls, sights.circle, (north + 1j * east) * np.exp(-1j * sights.value))
    state = State(network.coordinates, np.angle(pulls))
    return state if pulls.all() else _with_carried_bearings(network, state, pulls != 0)


def _with_carried_bearings(network: Network, state: State, known: Flags) -> State:
    """Carry bearings through the observations to those that the coordinates do not give."""
    seen = network.observations
    plus, minus = network.bearings_in(seen)
    misfits = linearise(seen, state, Unknowns(network))[0] - seen.value
    known, turns = np.append(known, True), np.zeros(len(known) + 1)  # the last stands for NONE
    while len(rows := np.flatnonzero(known[plus] != known[minus])):
        adds = known[minus[rows]]
        reached = np.where(adds, plus[rows], minus[rows])
        misfit = misfits[rows] + turns[plus[rows]] - turns[minus[rows]]
        turns[reached], known[reached] = np.where(adds, -misfit, misfit), True
    return State(state.coordinates, state.bearings + turns[:NONE])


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

    network = unknowns.network
    add_line(~seen.angular & (seen.target != NONE), seen.target, bearing=False)
    for ends, bearings, sign in zip(
        (seen.target, seen.back), network.bearings_in(seen), (1, -1), strict=True
    ):
        to_mark = bearings >= network.circle_count
        add_line(seen.angular & (ends != NONE) & ~to_mark, ends, bearing=True, sign=sign)
        computed[to_mark & (ends < seen.station)] += np.pi
        rows = np.flatnonzero(bearings != NONE)
        computed[rows] += sign * state.bearings[bearings[rows]]
        add(rows, unknowns.of_bearing[bearings[rows]], sign)
    for axis, kinds in enumerate([[Kind.EAST, Kind.HEIGHT], [Kind.NORTH]][: unknowns.dimension]):
        rows = np.flatnonzero(seen.of(*kinds))
        computed[rows] = state.coordinates[seen.station[rows], axis]
        add(rows, unknowns.of_point[seen.station[rows], axis], 1)

    rows, columns, slopes = (np.concatenate(part) for part in zip(*terms, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)
    return computed, sparse.csr_array((slopes, places), shape=(len(seen), unknowns.count))


def residuals_of(seen: Observations, computed: Floats) -> Floats:
    """Computed minus observed: what must be added to each observation."""
    differences = computed - seen.value
    return np.where(seen.angular, signed(differences), differences)


def _along(spans: Floats, *, bearing: bool) -> tuple[Floats, list[Floats]]:
    """Bearings, lengths or rises of lines, and their derivatives by the far end's coordinates."""
    if spans.shape[1] == 1:
        return spans[:, 0], [np.ones(len(spans))]
    east, north = spans.T
    length = np.hypot(east, north)
    if bearing:
        return np.arctan2(east, north), [north / length**2, -east / length**2]
    return length, [east / length, north / length]
