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
    TETHER = auto()  # no observation: keeps a mark, of which only the bearing matters, in place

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


@dataclass(frozen=True)
class Network:
    names: tuple[str, ...]
    coordinates: Floats  # a row a point: east and north, or the height; NaN where not yet known
    fixed: Flags
    datum: Flags  # the points that a free network keeps as near as it can to where they were
    observations: Observations
    correlations: tuple[Correlation, ...] = ()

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

    @cached_property
    def marks(self) -> Flags:
        """Targets that have a bearing from one station, and no position."""
        return self.flags(self.observations.target[self.observations.of(Kind.TETHER)])

    @property
    def computed(self) -> Flags:
        """The points that get coordinates."""
        return self.observed & ~self.fixed & ~self.marks

    @property
    def anchors(self) -> Flags:
        """The control points in use, fixed or weighted."""
        seen = self.observations
        weighted = self.flags(seen.station[seen.of(Kind.EAST, Kind.NORTH, Kind.HEIGHT)])
        return weighted | (self.fixed & self.observed)

    @cached_property
    def lines(self) -> tuple[Indices, Indices]:
        """The two ends of each pair of points that an observation joins."""
        seen, count = self.observations, len(self.names)
        near, far = np.tile(seen.station, 2), np.concatenate([seen.target, seen.back])
        near, far = near[far != NONE], far[far != NONE]
        keys = np.sort(np.minimum(near, far) * count + np.maximum(near, far))
        keys = keys[np.diff(keys, prepend=NONE) > 0]
        return keys // count, keys % count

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
