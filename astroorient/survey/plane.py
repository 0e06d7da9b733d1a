"""Points in the plane, and the lines between them."""

import cmath
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Metres, Radians, bearing_of
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_finite

Pair: TypeAlias = tuple[Metres, Metres]  # east, north

COINCIDENT = 1e-6  # metres: well above the rounding of the largest grid coordinates


class Position(NamedTuple):
    """A point. Any (east, north) pair will do where one is asked for.

    Attributes
    ----------
    east_m, north_m : float
        Coordinates, in metres.
    """

    east_m: Metres
    north_m: Metres


class Polar(NamedTuple):
    """A bearing and a horizontal distance.

    Attributes
    ----------
    bearing_rad : float
        Clockwise from north, in radians from 0 to 2π.
    distance_m : float
        In metres.
    """

    bearing_rad: Radians
    distance_m: Metres


def to_complex(point: Pair) -> complex:
    """A point as north + i east, so that the phase of a line is its bearing."""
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
    """The bearing and the distance from one point to another.

    Parameters
    ----------
    start, end : (float, float)
        East and north, in metres.

    Returns
    -------
    Polar
        ``bearing_rad`` and ``distance_m``.

    Raises
    ------
    InputError
        If the points coincide.

    Examples
    --------
    >>> from astroorient.survey import DEGREE, inverse
    >>> bearing, distance = inverse((100, 100), (200, 0))
    >>> print(f"{bearing / DEGREE:.1f} {distance:.3f}")
    135.0 141.421
    """
    line = span(start, end)
    return Polar(bearing_of(line.imag, line.real), abs(line))
