"""Arithmetic on the circle. Angles are radians; bearings run clockwise from north."""

import math
from statistics import median
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Radians: TypeAlias = float
Metres: TypeAlias = float
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
FloatOrArray = TypeVar("FloatOrArray", float, Floats)

DEGREE = math.pi / 180
ARCMIN = DEGREE / 60
ARCSEC = DEGREE / 3600
GON = math.pi / 200
MGON = GON / 1000
MIL = math.pi / 3200


def wrap(angle: FloatOrArray) -> FloatOrArray:
    """The same direction in [0, 2π)."""
    # The second remainder catches a tiny negative angle, which the first rounds up to 2π.
    return angle % math.tau % math.tau


def signed(angle: FloatOrArray) -> FloatOrArray:
    """The same direction in [−π, π): the short way round, for differences."""
    return wrap(angle + math.pi) - math.pi


def mean_direction(angles: ArrayLike, weights: ArrayLike | None = None) -> Radians:
    """Weighted mean of directions that lie within a half turn of each other, in [0, 2π)."""
    values = np.asarray(angles, dtype=float)
    first = float(values[0])
    shares = None if weights is None else np.asarray(weights, dtype=float)
    return wrap(first + float(np.average(signed(values - first), weights=shares)))


def median_direction(angles: ArrayLike) -> Radians:
    """The median of directions, which a minority of blunders of any size cannot move."""
    values = np.asarray(angles, dtype=float)
    offsets = signed(values[:, None] - values)
    central = int(np.argmin(np.abs(offsets).sum(axis=0)))
    return wrap(float(values[central] + median(offsets[:, central])))


def bearing_of(east: float, north: float) -> Radians:
    """The bearing of a coordinate difference."""
    return wrap(math.atan2(east, north))
