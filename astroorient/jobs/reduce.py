"""The main job: from pointings and given azimuths to the orientation of each line."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from astroorient.base.angles import ARCSEC, DEGREE, Radians, signed, wrap
from astroorient.base.errors import InputError, Notice, Source
from astroorient.base.files import PathLike
from astroorient.base.results import Result, quantity_table
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.ground.site import Site
from astroorient.orientation.budget import RANDOM, REMEDIES
from astroorient.orientation.calibration import CalibrationCorrections, calibrate
from astroorient.orientation.checks.fit import Scatter, agreement
from astroorient.orientation.checks.missing_input import (
    markless_sets,
    nothing_to_reduce,
    skyless_sets,
    unplaced_stations,
)
from astroorient.orientation.estimate import Estimate, best_weights, mean, uncertain
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.sessions import Sessions, reduce_sessions
from astroorient.orientation.station import Station
from astroorient.orientation.stations import missing_deflections, oriented_stations
from astroorient.orientation.to_grid import AzimuthCorrections, given_astronomic, known_astronomic

_DISAGREEING = 0.001  # the chance below which sessions are held to contradict each other
_CONTROL_ERROR = 0.05  # metres that sound control points may be out against each other
_USELESS = 600 * ARCSEC


class Determination(NamedTuple):
    """What one session, or one row of [azimuths], makes of a line's astronomic azimuth."""

    method: str
    azimuth: Estimate
    source: Source | None
    session: ReducedSession | None = None


class LineWorking(NamedTuple):
    """The way from the observed azimuth to the bearing."""

    parts: Sequence[Determination]
    bearings: Sequence[Estimate]  # of each part
    weights: Sequence[float]
    agreement: Scatter
    observed: Radians
    corrections: Mapping[str, Radians]  # in order; with ``observed`` they add up to the result
    chain: AzimuthCorrections
    bearing: Estimate  # from grid north; the geodetic azimuth if there is no grid
    known_less_observed: Radians | None


@dataclass(frozen=True)
class Orientation:
    """The direction of one line. The bearing counts from grid south on a south-oriented grid.

    ``sigma_arcsec`` and its budget belong to the grid bearing and the geodetic azimuth.
    ``scatter_arcsec`` is what the residuals alone make of it, blind to all common errors.
    """

    station: str
    target: str
    methods: tuple[str, ...]
    astronomic_azimuth_deg: float
    geodetic_azimuth_deg: float
    grid_bearing_deg: float | None
    sigma_arcsec: float
    budget_arcsec: Mapping[str, float]
    scatter_arcsec: float | None
    working: LineWorking = field(repr=False, compare=False)


class ReductionWorking(NamedTuple):
    units: Units
    sessions: Sequence[ReducedSession]
    corrections: CalibrationCorrections


@dataclass(frozen=True, kw_only=True)
class Reduction(Result):
    """The orientations. A failed session gives none, and nor does the calibration line."""

    orientations: tuple[Orientation, ...]
    working: ReductionWorking = field(repr=False, compare=False)

    def to_table(self) -> Any:
        """The orientations as an astropy ``QTable``."""
        angles = ["astronomic_azimuth_deg", "geodetic_azimuth_deg", "grid_bearing_deg"]
        return quantity_table(self.orientations, ["station", "target", *angles, "sigma_arcsec"])


def reduce(
    book: FieldBook, *, ephemeris: PathLike | None = None, iers: PathLike | None = None
) -> Reduction:
    """Reduce a book's sky pointings and given azimuths to azimuths and grid bearings.

    ``ephemeris`` (a JPL .bsp file) and ``iers`` (finals2000A or C04) replace the installed data.
    """
    require_usable(book)
    site = Site(book)
    stations = oriented_stations(book, site)
    unplaced = unplaced_stations(book, stations)
    sessions = reduce_sessions(book, site, stations, ephemeris, iers)
    lines = _parts(book, site, stations, sessions)
    if not any(session.failed for session in (*sessions.found, *sessions.references)) and not lines:
        raise InputError([*unplaced, *markless_sets(sessions)] or [nothing_to_reduce(book)])
    corrections = calibrate(book, site, stations, sessions.found)
    units = book.settings.units
    orientations = tuple(
        _orientation(book, site, stations[station], target, unspent, corrections)
        for (station, target), parts in lines.items()
        if (unspent := [p for p in parts if not corrections.spent(station, target, p.method)])
    )
    all_sessions = (*sessions.references, *sessions.found)
    warnings = (
        *book.warnings,
        *site.warnings,
        *(Notice("no-position", one.message, one.source) for one in unplaced),
        *(Notice("no-mark", one.message, one.source) for one in markless_sets(sessions)),
        *skyless_sets(book, sessions),
        *missing_deflections(book, site, stations),
        *sessions.notices,
        *(notice for session in all_sessions for notice in session.notices),
        *corrections.notices,
        *(notice for orientation in orientations for notice in _doubts(orientation, units)),
    )
    return Reduction(
        orientations=orientations,
        working=ReductionWorking(units, all_sessions, corrections),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=(*book.provenance, *site.provenance, *sessions.provenance),
    )


def _parts(
    book: FieldBook, site: Site, stations: Mapping[str, Station], sessions: Sessions
) -> dict[tuple[str, str], list[Determination]]:
    lines: dict[tuple[str, str], list[Determination]] = {}
    for session in sessions.trusted():
        source = session.sightings[0].pointing.source
        for target, azimuth in session.azimuths.items():
            part = Determination(session.method, azimuth, source, session)
            lines.setdefault((session.station.name, target), []).append(part)
    for row in book.azimuths:
        if row.kind != "grid" and row.station in stations:
            part = Determination(
                row.kind, given_astronomic(book, site, stations[row.station], row), row.source
            )
            lines.setdefault((row.station, row.target), []).append(part)
    return lines


def _orientation(
    book: FieldBook,
    site: Site,
    station: Station,
    target: str,
    parts: Sequence[Determination],
    corrections: CalibrationCorrections,
) -> Orientation:
    shifts = [corrections.of(part.method) for part in parts]
    corrected = [part.azimuth + shift for part, shift in zip(parts, shifts, strict=True)]
    rough = AzimuthCorrections(station, target, site.frame, corrected[0].value)
    bearings = [azimuth + rough.to_grid for azimuth in corrected]
    weights, scatter = best_weights(bearings), agreement(bearings)
    combined = mean(corrected, weights)
    chain = AzimuthCorrections(station, target, site.frame, combined.value)
    bearing = combined + chain.to_grid
    if scatter.widening > 1:
        spread = [signed(one.value - combined.value) for one in corrected]
        bearing += uncertain("scatter", None, math.hypot(*spread) / math.sqrt(len(parts)))

    shares = [weight * shift.value for weight, shift in zip(weights, shifts, strict=True)]
    constant = sum(share for share, p in zip(shares, parts, strict=True) if p.method == "gyro")
    observed = combined.value - sum(shares)
    given = all(part.method == "geodetic" for part in parts)
    known = None if given else known_astronomic(book, site, station, target)
    misfit = None if known is None else signed(known.value - combined.value)
    axes = book.settings.units.axes
    terms = {
        "gyro_constant": constant,
        "laplace": station.laplace.value,
        "steep_sight": chain.steepness.value,
        "skew_normal": chain.skew_normal,
        "calibration": sum(shares) - constant,
    }
    if chain.grid_terms:
        terms |= {**chain.grid_terms._asdict(), "south_origin": -axes.bearing_origin}
    working = LineWorking(
        parts, bearings, weights, scatter, observed, terms, chain, bearing, misfit
    )
    budget = bearing.budget
    return Orientation(
        station.name,
        target,
        tuple(dict.fromkeys(part.method for part in parts)),
        wrap(observed + constant) / DEGREE,
        wrap(combined.value + chain.to_geodetic.value) / DEGREE,
        axes.written_bearing(bearing.value) / DEGREE if site.frame else None,
        bearing.sigma / ARCSEC,
        {name: budget[name] / ARCSEC for name in REMEDIES if budget.get(name, 0) > 1e-3 * ARCSEC},
        _scatter_arcsec(parts, weights),
        working,
    )


def _scatter_arcsec(parts: Sequence[Determination], weights: Sequence[float]) -> float | None:
    found = []
    for part, weight in zip(parts, weights, strict=True):
        ratio = part.session.scatter.ratio if part.session else None
        if ratio is None:
            return None
        found.append(weight * ratio * part.azimuth.only(lambda e: e.source in RANDOM).sigma)
    return math.hypot(*found) / ARCSEC


def _doubts(orientation: Orientation, units: Units) -> Iterator[Notice]:
    working, source = orientation.working, orientation.working.parts[0].source
    line = f'from "{orientation.station}" to "{orientation.target}"'
    if working.agreement.chance < _DISAGREEING:
        offsets = [signed(one.value - working.bearing.value) for one in working.bearings]
        spread = units.small_angle(max(offsets) - min(offsets), named=True)
        message = (
            f"the sessions {line} differ by {spread}, "
            f"{working.agreement.ratio:.1f} times what their errors explain. Check the dates, "
            "the watch, the limbs, the station's position and the mark."
        )
        yield Notice("sessions-disagree", message, source, fails=True)
    distance = working.chain.station.marks[orientation.target].distance or math.inf
    misfit = working.known_less_observed
    if misfit and abs(misfit) > 4 * working.bearing.sigma + _CONTROL_ERROR / distance:
        message = (
            f"the known bearing {line} is {units.angle(misfit, sign=True)} off the observed one. "
            'Check both. If the target\'s coordinates are only rough, give it the role "new".'
        )
        yield Notice("known-bearing", message, source)
    if working.bearing.sigma > _USELESS:
        largest = max(orientation.budget_arcsec, key=orientation.budget_arcsec.__getitem__)
        advice = REMEDIES[largest]
        if "altitude" in orientation.methods:
            advice = "The altitude method fails near the meridian and near the horizon."
        sigma = units.angle(working.bearing.sigma)
        yield Notice("weak", f"the line {line} is uncertain by {sigma}. {advice}", source, True)
