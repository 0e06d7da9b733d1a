"""The absolute orientations of a book as observations for the adjustment."""

from typing import NamedTuple

import numpy as np

from astroorient.errors import InputError, Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.files import PathLike
from astroorient.orientation.estimate import Estimate, covariance
from astroorient.results import Origin
from astroorient.workflow.adjust.networks import Bearing, Bearings, Row, correlation_of
from astroorient.workflow.ground import Ground
from astroorient.workflow.ground_grid import Coordinates
from astroorient.workflow.site import Site


class SkyBearings(NamedTuple):
    bearings: Bearings
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()


def needs_sky(book: FieldBook) -> bool:
    """Whether any orientation has yet to be reduced to the grid or given a weight."""
    return any(row.body for row in book.pointings) or any(
        row.kind != "grid" or row.sigma is None for row in book.azimuths
    )


def sky_bearings(
    ground: Ground,
    site: Site,
    coordinates: Coordinates,
    ephemeris: PathLike | None,
    iers: PathLike | None,
) -> SkyBearings:
    """A station that has no coordinates yet is put amid those that have."""
    book = ground.book
    if not needs_sky(book):
        ready = [Bearing(row, row.azimuth or 0.0, row.sigma or 0.0) for row in book.azimuths]
        return SkyBearings(Bearings(ready))
    from astroorient.workflow.orient.circles import orient

    at_sky = next((row for row in book.pointings if row.body), None)
    if at_sky and book.settings.crs and site.frame is None:
        raise InputError(
            'pointings at the sky need a projected "crs" and a point with coordinates on it. Add '
            'one to [points], if need be with rough coordinates and the role "new".',
            at_sky.source,
        )
    if coordinates:
        east, north = np.median(list(coordinates.values()), axis=0).tolist()
        stations = [row.station for row in book.pointings] + [row.station for row in book.azimuths]
        coordinates = {**dict.fromkeys(stations, (east, north)), **coordinates}
    found = orient(book, site, coordinates, ground.heights, ephemeris=ephemeris, iers=iers)
    rows: list[tuple[Azimuth | SetKey, SetKey | None, Estimate]] = [
        (row, None, estimate) for row, estimate in found.lines
    ]
    for key, circle in found.circles.items():
        rows.append((key, *found.links[key]) if key in found.links else (key, None, circle))
    bearings = [
        Bearing(of, estimate.value, estimate.sigma, _row_of(book, of).source, reference)
        for of, reference, estimate in rows
    ]
    correlation = None
    if rows and all(row.sigma for row in bearings):
        matrix = correlation_of(covariance([estimate for *_, estimate in rows]))
        # Sigmas of zero can leave orientations with nothing but common errors.
        correlation = matrix + 1e-10 * np.eye(len(rows))
    return SkyBearings(Bearings(bearings, correlation), (*found.warnings,), (*found.provenance,))


def _row_of(book: FieldBook, of: Azimuth | SetKey) -> Row:
    return of if isinstance(of, Azimuth) else next(row for row in book.sets[of] if row.body)
