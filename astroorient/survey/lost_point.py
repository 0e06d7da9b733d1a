"""Láska's search for a lost point (ÖZfV 4, 1906, 65–71)."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

from astroorient.base.angles import Metres, Radians, wrap
from astroorient.survey.plane import Pair, span, to_complex
from astroorient.survey.point_fix import Fix, Flaw, Measurement, fix

_NARROW_CUT = Flaw(
    "the controls lie close together, or on one circle with the station (the danger circle)",
    "Add a control in another direction, or a distance.",
)


class AngleLine(NamedTuple):
    """The line through a point along which two controls are seen under the same angle."""

    angle: Radians
    shift: Metres  # how far the line moves as the angle grows by one radian
    towards: Radians  # the bearing in which it moves


def angle_line(point: Pair, back: Pair, fore: Pair) -> AngleLine:
    """The line of equal angle between two controls, at a point.

    Its shift is the product of the two sights over the base between the controls, and is towards
    the centre of the circle through all three.
    """
    first, second = span(point, back), span(point, fore)
    move = 1j * first * second / span(back, fore)
    return AngleLine(wrap(cmath.phase(second / first)), abs(move), wrap(cmath.phase(move)))


def trial_station(sought: Pair, measurements: Sequence[Measurement]) -> Fix:
    """The station that fits the measurements, found by starting at the point that is sought."""
    return fix(to_complex(sought), measurements, _NARROW_CUT, rough=True)
