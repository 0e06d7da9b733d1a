"""A plane or levelling network as arrays, in radians and metres."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum, auto
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from astroorient.base.angles import Flags, Floats, Indices

Sparse: TypeAlias = Any  # a SciPy sparse array
NONE = -1


class Kind(IntEnum):
    DIRECTION = auto()
    ANGLE = auto()
    AZIMUTH = auto()
    TRANSFER = auto()  # one circle's orientation less another's
    ORIENTATION = auto()  # the grid bearing of a circle's zero
    DISTANCE = auto()
    EAST = auto()
    NORTH = auto()
    HEIGHT = auto()
    HEIGHT_DIFFERENCE = auto()
    TRIGONOMETRIC_HEIGHT = auto()

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")

    @property
    def is_angular(self) -> bool:
        return self <= Kind.ORIENTATION


@dataclass(frozen=True)
class Observations:
    """One entry an observation. Points and circles are numbers, or ``NONE``."""

    kind: Indices
    station: Indices
    target: Indices
    back: Indices  # where an angle starts
    circle: Indices  # directions that share it share their zero
    reference: Indices  # the circle from which a transfer comes
    value: Floats
    sigma: Floats
    serial: Indices  # stays with the observation when others are left out

    @staticmethod
    def between(
        kind: Kind,
        station: ArrayLike,
        target: ArrayLike = NONE,
        value: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        *,
        back: ArrayLike = NONE,
        circle: ArrayLike = NONE,
        reference: ArrayLike = NONE,
    ) -> "Observations":
        """Observations of one kind, one for each station. A single number serves for all."""
        count = np.size(station)

        def column(values: ArrayLike, dtype: type = np.intp) -> NDArray[Any]:
            return np.broadcast_to(np.asarray(values, dtype), count)

        numbers = map(column, (kind, station, target, back, circle, reference))
        columns = *numbers, column(value, float), column(sigma, float), np.arange(count)
        return Observations(*columns)

    @staticmethod
    def joined(parts: Sequence["Observations"]) -> "Observations":
        names = [field.name for field in fields(Observations)]
        return Observations(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, chosen: Flags | Indices) -> "Observations":
        return Observations(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def of(self, *kinds: Kind) -> Flags:
        return np.isin(self.kind, kinds)

    @property
    def angular(self) -> Flags:
        return self.kind <= Kind.ORIENTATION

    def touching(self, points: Flags) -> Flags:
        padded = np.append(points, False)
        touched: Flags = padded[self.station] | padded[self.target] | padded[self.back]
        return touched


class Correlation(NamedTuple):
    """Observations, by serial number, and the matrix of their correlation coefficients."""

    serials: Indices
    matrix: Floats


class SharedErrors(NamedTuple):
    """Errors that several observations have in common, numbered from zero.

    Each entry says by how much one standard deviation of an error moves one observation. That is
    a part of the observation's own ``sigma``.
    """

    serials: Indices
    errors: Indices
    effects: Floats


@dataclass(frozen=True)
class Network:
    names: tuple[str, ...]
    coordinates: Floats  # a row a point: east and north, or the height; NaN where not yet known
    fixed: Flags
    datum: Flags  # the points that a free network keeps as near as it can to where they were
    sought: Flags  # the points that the book lists as to be computed
    marks: Flags  # the points that get no position, and whose lines have only a bearing
    observations: Observations
    correlations: tuple[Correlation, ...] = ()
    shared: SharedErrors | None = None

    @property
    def shared_count(self) -> int:
        return int(self.shared.errors.max()) + 1 if self.shared else 0

    @property
    def is_plane(self) -> bool:
        return bool(self.coordinates.shape[1] == 2)

    @property
    def located(self) -> Flags:
        return ~np.isnan(self.coordinates[:, 0])

    @cached_property
    def observed(self) -> Flags:
        seen = self.observations
        return self.flags(np.concatenate([seen.station, seen.target, seen.back]))

    @property
    def placed(self) -> Flags:
        """The points in use that have coordinates, or get them."""
        return self.observed & ~self.marks

    @property
    def computed(self) -> Flags:
        """The points that get coordinates."""
        return self.placed & ~self.fixed

    @property
    def anchors(self) -> Flags:
        """The control points in use, fixed or weighted."""
        seen = self.observations
        weighted = self.flags(seen.station[seen.of(Kind.EAST, Kind.NORTH, Kind.HEIGHT)])
        return weighted | (self.fixed & self.observed)

    @cached_property
    def sights(self) -> tuple[Indices, Indices]:
        """The two ends of each pair of points that an observation joins."""
        seen = self.observations
        near, far = np.tile(seen.station, 2), np.concatenate([seen.target, seen.back])
        keys = np.sort(self._keys(near[far != NONE], far[far != NONE]))
        return np.divmod(keys[np.diff(keys, prepend=NONE) > 0], len(self.names))

    @cached_property
    def lines(self) -> tuple[Indices, Indices]:
        """The sights between placed points."""
        near, far = self.sights
        placed = ~(self.marks[near] | self.marks[far])
        return near[placed], far[placed]

    @cached_property
    def circle_count(self) -> int:
        seen = self.observations
        return int(np.maximum(seen.circle, seen.reference).max(initial=NONE)) + 1

    @property
    def bearing_count(self) -> int:
        """How many bearings are unknown: of each circle's zero, then of each line to a mark."""
        return self.circle_count + len(self._mark_lines)

    def bearings_in(self, seen: Observations) -> tuple[Indices, Indices]:
        """The unknown bearing that each observation adds, and the one that it subtracts.

        Either may be ``NONE``. That of a line runs from its lower-numbered end.
        """
        is_direction = seen.kind == Kind.DIRECTION
        plus = np.where(is_direction, NONE, seen.circle)
        minus = np.where(is_direction, seen.circle, seen.reference)
        for numbers, ends in ((plus, seen.target), (minus, seen.back)):
            rows = np.flatnonzero((ends != NONE) & (self.marks[seen.station] | self.marks[ends]))
            keys = self._keys(seen.station[rows], ends[rows])
            numbers[rows] = self.circle_count + np.searchsorted(self._mark_lines, keys)
        return plus, minus

    @cached_property
    def _mark_lines(self) -> Indices:
        near, far = self.sights
        keys: Indices = self._keys(near, far)[self.marks[near] | self.marks[far]]
        return keys

    def _keys(self, near: Indices, far: Indices) -> Indices:
        """A number for each line, the same from either end."""
        keys: Indices = np.minimum(near, far) * len(self.names) + np.maximum(near, far)
        return keys

    def flags(self, points: Indices) -> Flags:
        chosen = np.zeros(len(self.names) + 1, dtype=bool)
        chosen[points] = True
        return chosen[:NONE]

    def named(self, points: Flags | Indices) -> list[str]:
        return [self.names[point] for point in np.arange(len(self.names))[points]]

    def describe(self, row: int) -> str:
        """An observation in words."""
        seen = self.observations
        label = Kind(seen.kind[row]).label
        station, target, back = (
            f'"{self.names[ends[row]]}"' for ends in (seen.station, seen.target, seen.back)
        )
        if seen.back[row] != NONE:
            return f"{label} at {station} from {back} to {target}"
        if seen.target[row] != NONE:
            return f"{label} from {station} to {target}"
        return f"{label} {'at' if seen.angular[row] else 'of'} {station}"

    def keeping(self, observations: Flags) -> "Network":
        return replace(self, observations=self.observations[observations])

    def without(self, points: Flags) -> "Network":
        return self.keeping(~self.observations.touching(points))
