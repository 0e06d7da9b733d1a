"""The theodolite's part of the observation equations, for a body and for a mark alike.

    hz = direction + aim / sin z + b cot z + f (c / sin z + i cot z)

Here b is the lean of the vertical axis across the sight, c the collimation error, i the tilt of the
trunnion axis, and f = ±1 the face. The station model, the planner and the rounds on the ground all
take their errors from here.
"""

from typing import Any, NamedTuple

from astroorient.fieldbook.settings import Sigmas
from astroorient.fieldbook.tolerances import AXIS_ERROR


class SightErrors(NamedTuple):
    """What one standard deviation of each error adds to a reading in face 1: floats or arrays."""

    aim: Any
    lean: Any  # the same in both faces
    collimation: Any
    trunnion: Any


def sight_errors(sine: Any, cosine: Any, sigmas: Sigmas, tilt_read: Any) -> SightErrors:
    """``sine`` and ``cosine`` are those of the zenith angle."""
    read, unread = sigmas.of_tilt(read=True), sigmas.of_tilt(read=False)
    lean, cotangent = unread + (read - unread) * tilt_read, cosine / sine
    return SightErrors(
        sigmas.direction / sine, lean * cotangent, AXIS_ERROR / sine, AXIS_ERROR * cotangent
    )
