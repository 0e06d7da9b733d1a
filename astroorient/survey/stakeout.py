"""Setting out: by polar values, and by offsets from a line."""

from typing import NamedTuple

from astroorient.base.angles import Metres, Radians, wrap
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_angles, require_finite, require_positive
from astroorient.survey.plane import Pair, Position, inverse, span, to_complex, to_position


class Stake(NamedTuple):
    """The polar values that set out a point.

    Attributes
    ----------
    reading_rad : float
        The circle reading to turn to, in radians from 0 to 2π.
    distance_m : float
        The horizontal distance, in metres on the scale of the coordinates.
    """

    reading_rad: Radians
    distance_m: Metres


class Offsets(NamedTuple):
    """Where a point lies beside a line.

    Attributes
    ----------
    along_m : float
        From the line's start to the foot of the perpendicular, in metres.
    right_m : float
        From there to the point, in metres. Left is negative.
    """

    along_m: Metres
    right_m: Metres


def setting_out(
    station: Pair,
    target: Pair,
    *,
    backsight: Pair | None = None,
    backsight_reading_rad: Radians = 0.0,
    orientation_rad: Radians | None = None,
) -> Stake:
    """The circle reading and the distance from a station to a target.

    Parameters
    ----------
    station, target : (float, float)
        East and north, in metres.
    backsight : (float, float), optional
        East and north of a point that orients the circle, in metres.
    backsight_reading_rad : float, default 0
        The circle reading on the backsight, in radians.
    orientation_rad : float, optional
        The bearing of the circle's zero in radians, in place of a backsight.

    Returns
    -------
    Stake
        ``reading_rad`` and ``distance_m``.

    Raises
    ------
    InputError
        Unless exactly one of ``backsight`` and ``orientation_rad`` is given. If the target or the
        backsight coincides with the station.

    Examples
    --------
    With zero on a backsight to the east, a target to the south reads 90°:

    >>> from astroorient.survey import DEGREE, setting_out
    >>> reading, distance = setting_out((0, 0), (0, -25), backsight=(100, 0))
    >>> print(f"{reading / DEGREE:.1f} {distance:.3f}")
    90.0 25.000
    """
    require_angles(backsight_reading=backsight_reading_rad, orientation=orientation_rad)
    if backsight is not None and orientation_rad is None:
        orientation_rad = inverse(station, backsight).bearing_rad - backsight_reading_rad
    elif backsight is not None or orientation_rad is None:
        raise InputError("give either a backsight or the circle's orientation.")
    bearing, distance = inverse(station, target)
    return Stake(wrap(bearing - orientation_rad), distance)


def offsets(start: Pair, end: Pair, point: Pair, *, taped_m: Metres | None = None) -> Offsets:
    """How far along a line a point lies, and how far to its right.

    Parameters
    ----------
    start, end : (float, float)
        East and north of the line's ends, in metres.
    point : (float, float)
        East and north, in metres.
    taped_m : float, optional
        The line's length as taped, in metres. The offsets then have the scale of that tape.

    Returns
    -------
    Offsets
        ``along_m`` from the start and ``right_m``, which is negative to the left.

    Raises
    ------
    InputError
        If the ends coincide, or the taped length is not positive.

    Examples
    --------
    Looking east, a point to the south lies to the right:

    >>> from astroorient.survey import offsets
    >>> offsets((0, 0), (100, 0), (30, -4))
    Offsets(along_m=30.0, right_m=4.0)
    """
    local = (to_complex(point) - to_complex(start)) / _unit(start, end, taped_m)
    return Offsets(local.real, local.imag)


def point_from_offsets(
    start: Pair, end: Pair, along_m: Metres, right_m: Metres, *, taped_m: Metres | None = None
) -> Position:
    """The point at a distance along a line and an offset from it.

    Parameters
    ----------
    start, end : (float, float)
        East and north of the line's ends, in metres.
    along_m : float
        From the start towards the end, in metres.
    right_m : float
        Square off the line, in metres. Left is negative.
    taped_m : float, optional
        The line's length in metres by the tape that measured the offsets. They are scaled with it.

    Returns
    -------
    Position
        ``east_m`` and ``north_m``.

    Raises
    ------
    InputError
        If the ends coincide, or the taped length is not positive.

    Examples
    --------
    >>> from astroorient.survey import point_from_offsets
    >>> point_from_offsets((0, 0), (100, 0), 30, 4)
    Position(east_m=30.0, north_m=-4.0)
    """
    require_finite(distance_along=along_m, offset=right_m)
    return to_position(to_complex(start) + complex(along_m, right_m) * _unit(start, end, taped_m))


def _unit(start: Pair, end: Pair, taped: Metres | None) -> complex:
    """One metre of the tape along the line, as a complex number on the grid."""
    require_positive(taped_length=taped)
    line = span(start, end)
    return line / (taped or abs(line))
