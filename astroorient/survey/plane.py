"""Points in the plane, and the lines between them."""

import cmath
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Metres, Radians, bearing_of
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_finite

Pair: TypeAlias = tuple[Metres, Metres]  # east, north

COINCIDENT = 1e-6  # metres: well above the rounding of the largest grid coordinates


class Position(NamedTuple):
    """A point. Any (east, north) pair will do where one is asked for."""

    east_m: Metres
    north_m: Metres


class Polar(NamedTuple):
    """A bearing and a horizontal distance."""

    bearing_rad: Radians
    distance_m: Metres


def to_complex(point: Pair) -> complex:
    """North is the real axis and east the imaginary, so that a phase is a bearing."""
    east, north = point
    number = complex(north, east)
    if not cmath.isfinite(number):
        require_finite(easting=east, northing=north)
    return number


def to_position(number: complex) -> Position:
    return Position(number.imag, number.real)


def cross(first: complex, second: complex) -> float:
    """The product of the lengths and the sine of the clockwise angle from first to second."""
    return (first.conjugate() * second).imag


def span(start: Pair, end: Pair) -> complex:
    """The line from one point to another, which must be a different one."""
    line = to_complex(end) - to_complex(start)
    if abs(line) < COINCIDENT:
        raise InputError(
            "two of the points coincide, so the line between them has no direction. "
            "Check their names and coordinates."
        )
    return line


def inverse(start: Pair, end: Pair) -> Polar:
    """The bearing and the distance from one point to another."""
    line = span(start, end)
    return Polar(bearing_of(line.imag, line.real), abs(line))
