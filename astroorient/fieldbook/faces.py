"""The two faces of the telescope, and the instrument errors that change sign between them."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import NamedTuple

from astroorient.base.angles import ARCMIN, ARCSEC, Radians, signed, wrap
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.theodolite import SightErrors, sight_errors

# A face difference of more than twice this is a misreading, unless most others show it too.
_LARGEST_ERROR = 2 * ARCMIN
_CLOSE = 10 * ARCSEC
_ENOUGH_PAIRS = 3
_ENOUGH_FOR_SCATTER = 6
_STEEPEST_SINE = 0.01


class Reading(NamedTuple):
    """One circle reading, turned to face 1."""

    pointing: Pointing
    booked: Radians
    value: Radians
    face_sign: int  # as a pointing's
    errors: SightErrors  # a zenith angle has only that of aiming
    steepness: float = 1.0  # 1 / sin z, by which the collimation error grows

    @property
    def lever(self) -> float:
        """What one unit of collimation or index error adds to the value."""
        return self.face_sign * self.steepness


class FaceError(NamedTuple):
    """A collimation or index error: what a level sight reads too high in face 1."""

    value: Radians = 0.0
    pairs: int = 0
    scatter: Radians = 0.0  # of one reading, where there are pairs enough to tell


class Mean(NamedTuple):
    """A direction or zenith angle as in face 1, free of collimation or index error."""

    value: Radians
    sigma: Radians
    readings: Sequence[Reading]


def zenith_reading(pointing: Pointing, zenith: Radians) -> Reading:
    """The zenith angle tells its own face, whatever was booked."""
    value = signed(zenith)
    sign = 0 if pointing.both_faces else 1 if value >= 0 else -1
    errors = SightErrors(pointing.sheet.sigmas.of_zenith, 0.0, 0.0, 0.0)
    return Reading(pointing, zenith, abs(value), sign, errors)


def direction_reading(pointing: Pointing, hz: Radians, zenith: Radians | None) -> Reading:
    """The direction with the trunnion axis's tilt b taken out: + b cot z, z as in face 1."""
    sine, cosine = 1.0, 0.0
    if zenith is not None:
        sine, cosine = max(math.sin(zenith), _STEEPEST_SINE), math.cos(zenith)
    value = hz - math.pi * (pointing.face == 2) + (pointing.tilt or 0.0) * cosine / sine
    errors = sight_errors(sine, cosine, pointing.sheet.sigmas, pointing.tilt is not None)
    return Reading(pointing, hz, wrap(value), pointing.face_sign, errors, 1 / sine)


def pair_errors(targets: Iterable[Sequence[Reading]]) -> list[Radians]:
    """The error shown by each pair of faces, given the readings target by target."""
    return [
        signed(one.value - two.value) / (one.lever - two.lever)
        for readings in targets
        if len(readings) > 1
        for one, two in zip(
            (reading for reading in readings if reading.lever > 0),
            (reading for reading in readings if reading.lever < 0),
            strict=False,
        )
    ]


def typical_error(errors: Sequence[Radians], otherwise: FaceError | None = None) -> FaceError:
    """The error that most pairs show. Too few to outvote a blunder give way to ``otherwise``."""
    if len(errors) < _ENOUGH_PAIRS and otherwise is not None:
        return otherwise
    largest = _LARGEST_ERROR * (1 if len(errors) < _ENOUGH_PAIRS else 15)
    plausible = [error for error in errors if abs(error) <= largest]
    if not plausible:
        return otherwise or FaceError()
    middle = median(plausible)
    scatter = otherwise.scatter if otherwise else 0.0
    if otherwise is None and len(plausible) >= _ENOUGH_FOR_SCATTER:
        scatter = 1.4826 * math.sqrt(2) * median(abs(error - middle) for error in plausible)
    close = [error for error in plausible if abs(error - middle) <= max(3 * scatter, _CLOSE)]
    return FaceError(fmean(close or [middle]), len(close or plausible), scatter)


def freed(reading: Reading, error: FaceError) -> Radians:
    """The reading without the collimation or index error."""
    return reading.value - reading.lever * error.value


def balanced_mean(readings: Sequence[Reading], error: FaceError) -> Mean:
    """The faces weigh equally, however many readings each has, so that their errors cancel."""
    first = readings[0]
    by_face: dict[int, list[Radians]] = {}
    for reading in readings:
        by_face.setdefault(reading.face_sign, []).append(signed(reading.value - first.value))
    faces = len(by_face)
    excess = sum(by_face) / faces  # the share of the error that does not cancel
    offset = sum(sum(offsets) / len(offsets) for offsets in by_face.values()) / faces
    offset -= excess * first.steepness * error.value
    share = sum(1 / len(offsets) for offsets in by_face.values()) / faces**2
    share += excess**2 / (2 * error.pairs) if error.pairs else 0
    # Repeated readings have the same lean and are rounded alike, so their mean is no finer in that.
    (aim, lean, _, trunnion), rounding = first.errors, first.pointing.sheet.sigmas.of_rounding
    sigma = math.hypot(aim * math.sqrt(share), lean, excess * trunnion, rounding)
    return Mean(wrap(first.value + offset), sigma, readings)
