"""A line's bearing: the checked mean of all that determines it, carried to the grid."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from astroorient.base.angles import ARCSEC, Radians, signed
from astroorient.base.errors import Notice, Source
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth
from astroorient.ground.site import Site
from astroorient.orientation.budget import RANDOM, REMEDIES
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.checks.agreement import CheckedMean, checked_mean
from astroorient.orientation.estimate import Estimate, mean
from astroorient.orientation.methods.compass import Compass, compass_of
from astroorient.orientation.methods.gyro import GIVEN_ADVICE, GYRO_ADVICE
from astroorient.orientation.runs import Runs
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.sessions import Sessions
from astroorient.orientation.station import Station
from astroorient.orientation.to_grid import AzimuthCorrections, known_astronomic

_CONTROL_ERROR = 0.05  # metres that sound control points may be out against each other
_USELESS = 600 * ARCSEC  # a good compass does as well


class Determination(NamedTuple):
    """What one session, or one row of [azimuths], makes of a line's astronomic azimuth."""

    method: str
    azimuth: Estimate
    source: Source | None
    session: ReducedSession | None = None
    row: Azimuth | None = None


@dataclass(frozen=True)
class OrientedLine:
    """A line from a station to a mark, and the way from its observed azimuth to its bearing."""

    parts: Sequence[Determination]
    mean: CheckedMean  # of the parts' bearings
    observed: Radians
    corrections: Mapping[str, Radians]  # in order; with ``observed`` they add up to the result
    chain: AzimuthCorrections
    bearing: Estimate  # from grid north; the geodetic azimuth if there is no grid
    known_less_observed: Estimate | None
    compass: Compass | None

    @property
    def astronomic(self) -> Radians:
        return self.observed + self.corrections["gyro_constant"]

    @property
    def geodetic(self) -> Radians:
        return self.chain.astronomic + self.chain.to_geodetic.value

    @property
    def scatter(self) -> Radians | None:
        """The standard deviation by the residuals alone, if every part has some."""
        shares = []
        for part, weight in zip(self.parts, self.mean.weights, strict=True):
            ratio = part.session.scatter.ratio if part.session else None
            if ratio is None:
                return None
            shares.append(weight * ratio * part.azimuth.only(lambda e: e.source in RANDOM).sigma)
        return math.hypot(*shares)

    @property
    def control_error(self) -> Radians:
        """By how much sound control points may turn the line's known bearing."""
        return _CONTROL_ERROR / (self.chain.station.marks[self.chain.target].distance or math.inf)

    @property
    def misses_known(self) -> bool:
        misfit = self.known_less_observed
        return bool(misfit and abs(misfit.value) > 4 * misfit.sigma + self.control_error)

    def objections(self, units: Units) -> Iterator[Notice]:
        """Parts that disagree, a known bearing that differs, or a sigma too large to be of use."""
        station, target, source = self.chain.station, self.chain.target, self.parts[0].source
        line = f'from "{station.name}" to "{target}"'
        yield from self._disagreement(line, units)
        if self.compass:
            yield from self.compass.objection(line, units)
        if self.known_less_observed and self.misses_known:
            misfit = self.known_less_observed.value
            message = (
                f"the known bearing {line} is {units.angle(misfit, sign=True)} off the observed "
                "one. Check both. If it comes from coordinates that are only rough, give that "
                'point the role "new".'
            )
            if self._methods == {"gyro"} and not self.corrections["gyro_constant"]:
                message += ' If this is the gyro\'s constant, name the line in "calibration".'
            yield Notice("known-bearing", message, source)
        if self.bearing.sigma > _USELESS and self._methods != {"magnetic"}:
            budget = self.bearing.budget
            advice = REMEDIES[max(budget, key=budget.__getitem__)]
            if "altitude" in self._methods:
                advice = "The altitude method fails near the meridian and near the horizon."
            message = f"the line {line} is uncertain by {units.angle(self.bearing.sigma)}. {advice}"
            yield Notice("weak", message, source, fails=True)

    @property
    def _methods(self) -> set[str]:
        return {part.method for part in self.parts}

    def _disagreement(self, line: str, units: Units) -> Iterator[Notice]:
        first = self.parts[0]
        if any(part.session for part in self.parts):
            yield from self.mean.objection(f"the sessions {line}", units, first.source)
        elif first.row and first.row.station == self.chain.station.name:  # not again from the back
            gyro = self._methods == {"gyro"}
            what, advice = ("gyro runs", GYRO_ADVICE) if gyro else ("azimuths", GIVEN_ADVICE)
            yield from self.mean.objection(f"the {what} {line}", units, first.source, advice)


def oriented_lines(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    sessions: Sessions,
    runs: Runs,
    calibration: CalibrationCorrections,
) -> Iterator[OrientedLine]:
    """Every line that a trusted session or a given azimuth orients, but the calibration line."""
    for (station, target), parts in _determinations(sessions, runs).items():
        if unspent := [p for p in parts if not calibration.spent(station, target, p.method)]:
            yield _oriented(book, site, stations[station], target, unspent, calibration)


def _determinations(sessions: Sessions, runs: Runs) -> dict[tuple[str, str], list[Determination]]:
    lines: dict[tuple[str, str], list[Determination]] = {}
    for session in sessions.trusted():
        source = session.sightings[0].pointing.source
        for target, azimuth in session.azimuths.items():
            part = Determination(session.method, azimuth, source, session)
            lines.setdefault((session.station.name, target), []).append(part)
    for line in dict.fromkeys([*lines, *runs.lines]):
        lines.setdefault(line, []).extend(
            Determination(row.kind, azimuth, row.source, row=row) for row, azimuth in runs.on(*line)
        )
    return lines


def _oriented(
    book: FieldBook,
    site: Site,
    station: Station,
    target: str,
    parts: Sequence[Determination],
    calibration: CalibrationCorrections,
) -> OrientedLine:
    """A compass counts only where there is nothing else. Beside anything else it is a check."""
    magnetic = [
        (part.row, part.azimuth) for part in parts if part.row and part.method == "magnetic"
    ]
    better = [part for part in parts if part.method != "magnetic"]
    parts = better or parts
    shifts = [calibration.of(part.method) for part in parts]
    corrected = [part.azimuth + shift for part, shift in zip(parts, shifts, strict=True)]
    chain = AzimuthCorrections(station, target, site.frame, corrected[0].value)
    bearings = checked_mean([one + chain.to_grid for one in corrected], (station.name, target))
    combined = mean(corrected, bearings.weights)
    if len(parts) > 1:
        chain = AzimuthCorrections(station, target, site.frame, combined.value)

    shares = [weight * shift.value for weight, shift in zip(bearings.weights, shifts, strict=True)]
    constant = sum(share for share, p in zip(shares, parts, strict=True) if p.method == "gyro")
    given = all(part.method == "geodetic" for part in parts)
    known = None if given else known_astronomic(book, site, station, target)
    misfit = known and known.estimate - combined + bearings.widening
    terms = {
        "gyro_constant": constant,
        "laplace": station.laplace.value,
        "steep_sight": chain.steepness.value,
        "skew_normal": chain.skew_normal,
        "calibration": sum(shares) - constant,
    }
    if chain.grid_terms:
        origin = book.settings.units.axes.bearing_origin
        terms |= {**chain.grid_terms._asdict(), "south_origin": -origin}
    return OrientedLine(
        parts,
        bearings,
        combined.value - sum(shares),
        terms,
        chain,
        combined + chain.to_grid + bearings.widening,
        misfit.at(signed(misfit.value)) if misfit else None,
        compass_of(book, station, magnetic, combined if better else None) if magnetic else None,
    )
