"""Joins the sets of one station, each with its own zero, into one bundle of directions."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from astroorient.base.angles import Floats, Radians, median_direction, signed, wrap

Key = TypeVar("Key", bound=Hashable)
LEAST_SIGMA = 1e-9  # keeps the weights finite where a sheet sets a sigma of zero


class Measured(Protocol):
    @property
    def value(self) -> float: ...

    @property
    def sigma(self) -> float: ...


@dataclass(frozen=True, slots=True)
class JoinedSets(Generic[Key]):
    """Directions from one station on the circle of its first set.

    A direction has an error of its own, in ``sigmas``, and a share in the errors of the zeros.
    The latter are given as the effects of independent unit errors, the same for all entries.
    """

    directions: dict[str, Radians]
    sigmas: dict[str, Radians]
    zeros: dict[Key, Radians]  # add to a set's reading to put it on this circle
    direction_effects: dict[str, Floats]
    zero_effects: dict[Key, Floats]
    scatter: Radians | None  # of one direction in one set, from the residuals


def join_sets(sets: Mapping[Key, Mapping[str, Measured]]) -> list[JoinedSets[Key]]:
    """The station adjustment by least squares. Sets with no target in common stay apart."""
    return [_adjusted(sets, zeros) for zeros in rough_zeros(sets)]


def rough_zeros(sets: Mapping[Key, Mapping[str, Measured]]) -> Iterator[dict[Key, Radians]]:
    """For each group of connected sets, the turns that bring them onto the first one's circle."""
    sets_with: dict[str, list[Key]] = {}
    for key, readings in sets.items():
        for target in readings:
            sets_with.setdefault(target, []).append(key)
    seen: set[Key] = set()
    for first in sets:
        if first in seen:
            continue
        seen.add(first)
        queue, zeros, directions = [first], {}, dict[str, Radians]()
        for key in queue:
            readings = sets[key]
            turns = [
                directions[name] - readings[name].value for name in readings if name in directions
            ]
            zeros[key] = median_direction(turns) if turns else 0.0
            for target in readings:
                if target not in directions:
                    directions[target] = readings[target].value + zeros[key]
                    queue += [other for other in sets_with[target] if other not in seen]
                    seen.update(sets_with[target])
        yield zeros


def _adjusted(
    sets: Mapping[Key, Mapping[str, Measured]], rough: dict[Key, Radians]
) -> JoinedSets[Key]:
    rows: dict[str, list[tuple[int, Radians, float]]] = {}
    for number, (key, zero) in enumerate(rough.items()):
        for target, reading in sets[key].items():
            weight = max(reading.sigma, LEAST_SIGMA) ** -2
            rows.setdefault(target, []).append((number, reading.value + zero, weight))
    turns, effects = _turns(rows, len(rough))
    directions, sigmas, shares, squares = {}, {}, {}, 0.0
    for target, readings in rows.items():
        first = readings[0][1]
        offsets = [(signed(value - first) + turns[n], weight) for n, value, weight in readings]
        total = sum(weight for _, weight in offsets)
        mean = sum(offset * weight for offset, weight in offsets) / total
        directions[target], sigmas[target] = wrap(first + mean), total**-0.5
        shares[target] = np.add.reduce([effects[n] * weight / total for n, _, weight in readings])
        squares += sum((offset - mean) ** 2 for offset, _ in offsets)
    redundancy = sum(map(len, rows.values())) - len(rows) - len(rough) + 1
    zeros = {key: wrap(zero + turn) for (key, zero), turn in zip(rough.items(), turns, strict=True)}
    scatter = math.sqrt(squares / redundancy) if redundancy > 0 else None
    return JoinedSets(
        directions, sigmas, zeros, shares, dict(zip(rough, effects, strict=True)), scatter
    )


def _turns(
    rows: Mapping[str, list[tuple[int, Radians, float]]], count: int
) -> tuple[list[Radians], Floats]:
    """Corrections to the rough zeros and a root of their covariance, directions eliminated."""
    if count == 1:
        return [0.0], np.zeros((1, 0))
    normal, right = np.zeros((count, count)), np.zeros(count)
    for readings in rows.values():
        if len(readings) > 1:
            numbers, values, weights = map(np.array, zip(*readings, strict=True))
            reduced = np.diag(weights) - np.outer(weights, weights) / weights.sum()
            normal[np.ix_(numbers, numbers)] += reduced
            right[numbers] -= reduced @ signed(values - values[0])
    root = np.linalg.inv(np.linalg.cholesky(normal[1:, 1:])).T
    root = np.vstack([np.zeros(count - 1), root])
    return (root @ (root.T @ right)).tolist(), root
