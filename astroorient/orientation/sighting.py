"""A pointing made ready for the adjustment, and the observations that it gives."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from astroorient.base.angles import Radians, signed, wrap
from astroorient.fieldbook.faces import direction_reading
from astroorient.fieldbook.observations import Pointing, SetKey, Side
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.station import Station

_SAMPLE = 9  # directions, which outvote a blunder as well as a thousand would
# The circle is cut at an odd place, so that readings a half turn out all fall on one side.
_CUT = 0.3


class BodyPlace(NamedTuple):
    """Where a timed pointing found its body. Hour angle and declination are topocentric."""

    time: np.datetime64
    hour_angle: Radians
    declination: Radians
    dut1: float
    zenith_misclosure: Radians  # the booked zenith angle less the computed one; NaN if none
    sigma_ut1: float
    sigma_clock: float
    time_step: float  # seconds, to which the watch was read
    sigma_place: Radians  # of a double star
    day: date | None = None  # on which its session began


@dataclass(frozen=True, eq=False, slots=True)
class Sighting:
    """``azimuth`` is astronomic, and of the very limb aimed at. That of a new mark is rough."""

    pointing: Pointing
    azimuth: Radians
    zenith: Radians  # of the centre, without refraction
    known: bool = True  # whether the azimuth is known, or is to be found
    rate: float = 0.0  # of the azimuth, rad/s
    half_width: Radians = 0.0  # of the disc, in azimuth
    limb: int = 0  # +1 right, −1 left
    almanac: BodyPlace | None = None
    errors: Estimate | None = None  # of an azimuth that does not come from the almanac
    partner: "Sighting | None" = None  # of a transfer, at the known station


@dataclass(frozen=True, eq=False, slots=True)
class Observation:
    """One circle reading of a sighting, less the one that the rough unknowns predict."""

    sighting: Sighting
    misclosure: Radians
    zero: Radians = 0.0  # the rough azimuth of the circle's zero
    vertical: bool = False

    @property
    def pointing(self) -> Pointing:
        return self.sighting.pointing

    @property
    def mark(self) -> str | None:
        """The mark whose azimuth this reading helps to find."""
        return None if self.sighting.known else self.sighting.pointing.target

    @property
    def orients(self) -> bool:
        return self.sighting.known and not self.vertical


def limb_offset(semidiameter: Any, zenith: Any) -> Any:
    """Azimuth from a disc's centre to the vertical wire that touches its edge."""
    return np.arcsin(np.minimum(np.sin(semidiameter) / np.sin(zenith), 1.0))


def limb_sign(side: Side | None, growing: bool) -> int:
    """+1 for the right limb and −1 for the left. The right one leads while the azimuth grows."""
    onward = 1 if growing else -1
    return {None: 0, "right": 1, "left": -1, "leading": onward, "trailing": -onward}[side]


def reduced_reading(pointing: Pointing, zenith: Radians) -> Radians:
    """The horizontal reading as in face 1, with a booked tilt taken out."""
    assert pointing.hz is not None
    return direction_reading(pointing, pointing.hz, zenith).value


def short_way(angle: Any) -> Any:
    """A misclosure within a half turn of zero, or nearly."""
    return signed(angle - _CUT) + _CUT


def counts_zenith(pointing: Pointing) -> bool:
    """Whether the sheet means this zenith angle as an observation, timed to the second."""
    sheet = pointing.sheet
    meant = sheet.sigmas.zenith is not None and sheet.method == "hour-angle"
    return meant and None not in (pointing.body, pointing.zenith, pointing.time)


def horizontal_observations(
    known: Iterable[Sighting], station: Station, sets: Mapping[SetKey, Sequence[Pointing]]
) -> list[Observation]:
    """The readings of these sightings, and of the marks in their sets, in the order of booking."""
    sightings = {one.pointing: one for one in known if one.pointing.hz is not None}
    readings = {row: reduced_reading(row, one.zenith) for row, one in sightings.items()}
    zeros: dict[SetKey, list[Radians]] = {}
    for row, one in sightings.items():
        zeros.setdefault(row.set_key, []).append(one.azimuth - readings[row])

    # Rough azimuths and zeros are medians, so that no blunder spoils them.
    marks: dict[str, list[Radians]] = {}
    at_marks: dict[Pointing, SetKey] = {}
    for key, own in zeros.items():
        few = own[:: len(own) // 4 + 1]
        for row in sets[key]:
            if row.body is None and row.hz is not None and row not in sightings:
                readings[row] = reduced_reading(row, station.marks[row.target].zenith)
                marks.setdefault(row.target, []).extend(zero + readings[row] for zero in few)
                at_marks[row] = key
    azimuths = {mark: _median(own) for mark, own in marks.items()}
    for row, key in at_marks.items():
        zeros[key].append(azimuths[row.target] - readings[row])
        zenith = station.marks[row.target].zenith
        sightings[row] = Sighting(row, azimuths[row.target], zenith, known=False)

    observations = []
    for key, own in zeros.items():
        zero = _median(own)
        for row in filter(sightings.__contains__, sets[key]):
            misclosure = short_way(readings[row] + zero - sightings[row].azimuth)
            observations.append(Observation(sightings[row], misclosure, zero))
    return observations


def _median(directions: Sequence[Radians]) -> Radians:
    """The direction that lies nearest to all the others."""
    sample = directions[:: (len(directions) - 1) // _SAMPLE + 1]
    return wrap(min(sample, key=lambda at: sum(abs(math.sin((at - to) / 2)) for to in sample)))
