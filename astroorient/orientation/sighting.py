"""One pointing made ready for reduction: its reading and, if known, the azimuth aimed at."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Radians
from astroorient.fieldbook.faces import direction_reading
from astroorient.fieldbook.observations import Pointing, Side
from astroorient.orientation.budget import Term, azimuth_rate, curvature_of_a_mean, sight_errors
from astroorient.orientation.estimate import Error, Estimate
from astroorient.orientation.station import Station

# Collimation and trunnion error of an instrument in ordinary adjustment. Two faces cancel both.
_AXIS_ERROR = 15 * ARCSEC
_BETWEEN_POINTINGS = 60.0  # seconds


class BodyPlace(NamedTuple):
    """Where a timed pointing found its body."""

    time: np.datetime64
    hour_angle: Radians
    declination: Radians
    dut1: float


@dataclass(frozen=True, eq=False)
class Sighting:
    """``azimuth`` is astronomic, of the very limb aimed at, and ``None`` for a mark to be found."""

    pointing: Pointing
    reading: Estimate  # as in face 1, with the tilt taken out
    zenith: Radians
    azimuth: Estimate | None = None
    rate: float = 0.0  # of the azimuth, rad/s
    half_width: Radians = 0.0  # of the disc, in azimuth
    limb: int = 0  # +1 right, −1 left
    almanac: BodyPlace | None = None

    @property
    def zero(self) -> Estimate:
        """The azimuth of the circle's zero, by this pointing alone."""
        assert self.azimuth is not None
        return self.azimuth - self.reading


def limb_offset(semidiameter: Any, zenith: Any) -> Any:
    """Azimuth from a disc's centre to the vertical wire that touches its edge."""
    return np.arcsin(np.minimum(np.sin(semidiameter) / np.sin(zenith), 1.0))


def limb_sign(side: Side | None, rate: Any) -> Any:
    """+1 for the right limb and −1 for the left. The right one leads while the azimuth grows."""
    onward = np.where(rate >= 0, 1, -1)
    signs = {None: 0, "right": 1, "left": -1, "leading": onward, "trailing": -onward}
    return signs[side] * np.ones_like(onward)


def reduced_reading(pointing: Pointing, zenith: Radians) -> Radians:
    assert pointing.hz is not None
    return direction_reading(pointing, pointing.hz, zenith).value


def circle_reading(
    pointing: Pointing, station: Station, azimuth: Radians, zenith: Radians
) -> Estimate:
    """The reading, with the errors of aiming, of levelling and of the instrument's axes."""
    terms = sight_errors(azimuth, zenith, pointing.sheet.sigmas, pointing.tilt is not None)
    face, instrument = pointing.face_sign, (pointing.sheet.name, pointing.station)
    collimation = max(_AXIS_ERROR, abs(station.collimation.value))
    terms[Term("axes", "job", "collimation")] = face * collimation / math.sin(zenith)
    terms[Term("axes", "job", "trunnion")] = face * _AXIS_ERROR / math.tan(zenith)
    if pointing.both_faces and pointing.body and not pointing.event:
        terms[Term("curvature", "job")] = curvature_of_a_mean(azimuth, zenith, station.latitude)
    errors = errors_of(pointing, terms, instrument)
    if pointing.sheet.sigmas.of_rounding:
        errors += _rounding(pointing, azimuth_rate(azimuth, zenith, station.latitude))
    return errors.at(reduced_reading(pointing, zenith))


def _rounding(pointing: Pointing, rate: float) -> Estimate:
    """Like readings of a target are rounded alike, in either face, as long as it stands still."""
    assert pointing.hz is not None
    sigmas = pointing.sheet.sigmas
    moved = abs(rate) * _BETWEEN_POINTINGS / sigmas.circle_step if pointing.body else 0.0
    own = min(moved, 1.0)
    reading = round(pointing.hz / sigmas.circle_step) % round(math.pi / sigmas.circle_step)
    terms = {
        Term("rounding", "pointing"): sigmas.of_rounding * math.sqrt(own),
        Term("rounding", "job"): sigmas.of_rounding * math.sqrt(1 - own),
    }
    return errors_of(pointing, terms, (pointing.station, pointing.target, reading))


def errors_of(pointing: Pointing, terms: Mapping[Term, Any], common_to: Hashable) -> Estimate:
    """The terms as this pointing has them: its own, its set's, or those of ``common_to``."""
    owners = {"pointing": pointing, "set": pointing.set_key, "job": common_to}
    errors = {
        Error(term.source, (owners[term.scope], term.part)): float(size)
        for term, size in terms.items()
    }
    return Estimate(0.0, errors)
