"""Orientations on the grid, in the form that a traverse or an adjustment takes them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from astroorient.base.angles import Metres, Radians, signed, wrap
from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.results import Origin
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.geodesy.frame import Frame
from astroorient.ground.site import Coordinates, Site
from astroorient.orientation.calibration import CalibrationCorrections, calibrate
from astroorient.orientation.estimate import Estimate, best_mean
from astroorient.orientation.session import unchecked_effects
from astroorient.orientation.sessions import Sessions, reduce_sessions
from astroorient.orientation.station import Station
from astroorient.orientation.stations import missing_deflections, oriented_stations
from astroorient.orientation.to_grid import (
    AzimuthCorrections,
    datum_error,
    given_astronomic,
    given_value,
)


@dataclass(frozen=True)
class Orientations:
    """Bearings from grid north. None of them contains a reading of the ground's observations.

    The exception is a transferred circle, which rests on its known station's backsight: ``links``
    has it as a difference from that station's circle, which is free of it.
    """

    circles: Mapping[SetKey, Estimate] = field(default_factory=dict)  # of each set's zero
    links: Mapping[SetKey, tuple[SetKey, Estimate]] = field(default_factory=dict)
    lines: tuple[tuple[Azimuth, Estimate], ...] = ()  # of the chord
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()
    unchecked: Mapping[str, Radians | None] = field(default_factory=dict)

    def blind_spots(self, units: Units, revealed: Radians = math.inf) -> list[Notice]:
        """A warning of the mistakes that show neither in the sky nor on the ground.

        ``revealed`` is the least turn of all orientations that the job's own checks would find.
        """
        hidden = [
            f"{mistake} ({units.angle(effect, extra=-1)} {units.angles})"
            for mistake, effect in self.unchecked.items()
            if effect and effect < revealed
        ]
        message = (
            f"the orientation is unchecked against {'; '.join(hidden)}. Such a mistake would turn "
            "the result by that much and show nowhere. Rule it out, or sight one more control."
        )
        return [Notice("orientation-unchecked", message)] if hidden else []


def orient(
    book: FieldBook,
    site: Site,
    coordinates: Coordinates,
    heights: Mapping[str, Metres] | None = None,
    *,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
) -> Orientations:
    """Orient the stations that have coordinates. Rough ones give a rough answer, so iterate."""
    given = [row for row in book.azimuths if row.azimuth is not None]
    at_sky = next((row for row in book.pointings if row.body and row.hz is not None), None)
    if at_sky and not book.settings.crs:
        raise InputError(_NO_GRID, at_sky.source)
    if site.frame is None or (not at_sky and all(row.kind == "grid" for row in given)):
        lines = tuple((row, given_value(book, row)) for row in given)
        odd = [Notice("no-grid", _AS_BEARINGS, row.source) for row in given if row.kind != "grid"]
        return Orientations(lines=lines, warnings=tuple(odd[:1]))

    stations = oriented_stations(book, site, coordinates, heights)
    stations = {name: station for name, station in stations.items() if name in coordinates}
    sessions = reduce_sessions(book, site, stations, ephemeris, iers)
    corrections = calibrate(book, site, stations, sessions.found)
    circles = _circles(site.frame, sessions, corrections)
    return Orientations(
        circles,
        dict(_links(site.frame, stations, sessions, circles)),
        tuple(_lines(book, site, stations, corrections)),
        (*missing_deflections(book, site, stations), *_notices(sessions), *corrections.notices),
        sessions.provenance,
        unchecked_effects(sessions.found),
    )


def _to_grid(frame: Frame, station: Station) -> Estimate:
    """What to add to the astronomic azimuth of a circle's zero."""
    north = float(frame.bearing(station.latitude, station.longitude, 0.0))
    return station.laplace + datum_error(frame) + north


def _circles(
    frame: Frame, sessions: Sessions, corrections: CalibrationCorrections
) -> dict[SetKey, Estimate]:
    sets: dict[SetKey, list[Estimate]] = {}
    for session in sessions.found:
        shift = _to_grid(frame, session.station) + corrections.of(session.method)
        spent = {
            key
            for target, own in session.sets.items()
            if corrections.spent(session.station.name, target, session.method)
            for key in own
        }
        for key, circle in session.circles.items():
            if key not in spent:
                sets.setdefault(key, []).append(circle + shift)
    return {key: best_mean(own) for key, own in sets.items()}


def _links(
    frame: Frame,
    stations: Mapping[str, Station],
    sessions: Sessions,
    circles: Mapping[SetKey, Estimate],
) -> Iterator[tuple[SetKey, tuple[SetKey, Estimate]]]:
    timed = {key for one in sessions.found if one.method != "transfer" for key in one.circles}
    for key, partners in sessions.partners.items():
        if len(partners) == 1 and key in circles and key not in timed:
            ((partner, zero),) = partners.items()
            link = circles[key] - zero - _to_grid(frame, stations[partner.station])
            yield key, (partner, link.at(signed(link.value)))


def _lines(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    corrections: CalibrationCorrections,
) -> Iterator[tuple[Azimuth, Estimate]]:
    for row in book.azimuths:
        spent = corrections.spent(row.station, row.target, row.kind)
        if row.azimuth is not None and row.kind == "grid":
            yield row, given_value(book, row)
        elif row.azimuth is not None and row.station in stations and not spent:
            astronomic = given_astronomic(book, site, stations[row.station], row)
            astronomic += corrections.of(row.kind)
            chain = AzimuthCorrections(
                stations[row.station], row.target, site.frame, astronomic.value
            )
            bearing = astronomic + chain.to_grid
            yield row, bearing.at(wrap(bearing.value))


def _notices(sessions: Sessions) -> Iterator[Notice]:
    """The reduction of rounds speaks for the readings at marks."""
    yield from dict.fromkeys(sessions.notices)
    for session in (*sessions.references, *sessions.found):
        at_marks = {row.pointing.source for row in session.sightings if not row.pointing.body}
        for notice in session.notices:
            if notice.code not in ("outlier", "readings-disagree") or notice.source not in at_marks:
                yield notice


_NO_GRID = (
    'pointings at the sky need a "crs" setting to give coordinates. For a site grid, describe it '
    'to PROJ, such as "+proj=tmerc +lat_0=47.1 +lon_0=15.4 +x_0=1000 +y_0=5000 +ellps=GRS80".'
)
_AS_BEARINGS = (
    "with no grid, azimuths are taken as bearings. Meridians converge by about 30 arcsec for each "
    'kilometre east or west in middle latitudes: set "crs" to allow for that.'
)
