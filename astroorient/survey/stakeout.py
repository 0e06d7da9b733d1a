"""Setting out: by polar values, and by offsets from a line."""

from typing import NamedTuple

from astroorient.base.angles import Metres, Radians, wrap
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_angles, require_finite, require_positive
from astroorient.survey.plane import Pair, Position, inverse, span, to_complex, to_position


class Stake(NamedTuple):
    """The circle reading to turn to, and the horizontal distance to measure."""

    reading_rad: Radians
    distance_m: Metres


class Offsets(NamedTuple):
    """A place along a line from its start, and square off it: left is negative."""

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
    """The polar values of a target.

    Give either a ``backsight`` with its reading, or the bearing of the circle's zero.
    """
    require_angles(backsight_reading=backsight_reading_rad, orientation=orientation_rad)
    if backsight is not None and orientation_rad is None:
        orientation_rad = inverse(station, backsight).bearing_rad - backsight_reading_rad
    elif backsight is not None or orientation_rad is None:
        raise InputError("give either a backsight or the circle's orientation.")
    bearing, distance = inverse(station, target)
    return Stake(wrap(bearing - orientation_rad), distance)


def offsets(start: Pair, end: Pair, point: Pair, *, taped_m: Metres | None = None) -> Offsets:
    """A point's offsets from a line, scaled to the line's ``taped_m`` length if that is given."""
    local = (to_complex(point) - to_complex(start)) / _unit(start, end, taped_m)
    return Offsets(local.real, local.imag)


def point_from_offsets(
    start: Pair, end: Pair, along_m: Metres, right_m: Metres, *, taped_m: Metres | None = None
) -> Position:
    """The point at two offsets, measured with the tape that gave the line as ``taped_m``."""
    require_finite(distance_along=along_m, offset=right_m)
    return to_position(to_complex(start) + complex(along_m, right_m) * _unit(start, end, taped_m))


def _unit(start: Pair, end: Pair, taped: Metres | None) -> complex:
    """One metre of the tape, laid along the line."""
    require_positive(taped_length=taped)
    line = span(start, end)
    return line / (taped or abs(line))
