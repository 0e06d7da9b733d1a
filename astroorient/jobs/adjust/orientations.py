"""The absolute orientations of a book as observations for the adjustment."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.results import Origin
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.ground.lines import Ground
from astroorient.ground.site import Coordinates, Site
from astroorient.ground.to_grid import unused_azimuths
from astroorient.jobs.adjust.networks import Bearing, Bearings, BookedRow, correlation_of
from astroorient.network.model import Correlation
from astroorient.orientation.estimate import Estimate, covariance

if TYPE_CHECKING:
    from astroorient.orientation.set_orientations import Orientations


class SkyBearings(NamedTuple):
    bearings: Bearings
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()
    orientations: "Orientations | None" = None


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
    from astroorient.orientation.set_orientations import orient

    at_sky = next((row for row in book.pointings if row.body), None)
    if at_sky and book.settings.crs and site.frame is None:
        raise InputError(
            'pointings at the sky need a projected "crs" and a point with coordinates on it. Add '
            'one to [points], if need be with rough coordinates and the role "new".',
            at_sky.source,
        )
    if coordinates:
        east, north = np.median(list(coordinates.values()), axis=0).tolist()
        coordinates = {**dict.fromkeys(_stations(ground), (east, north)), **coordinates}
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
    return SkyBearings(
        Bearings(bearings, _correlation([estimate for *_, estimate in rows])),
        (*found.warnings, *unused_azimuths(book, coordinates)),
        found.provenance,
        found,
    )


def _stations(ground: Ground) -> set[str]:
    """The stations to orient, less marks that may never get a position to replace a guess."""
    marks = {row.target for row in ground.directions}
    marks.update(name for row in ground.angles for name in (row.back, row.fore))
    marks.difference_update(row.station for row in ground.angles)
    marks.difference_update(name for row in ground.distances for name in (row.station, row.target))
    book = ground.book
    return {row.station for row in book.pointings} | {row.station for row in book.azimuths} - marks


def _correlation(estimates: Sequence[Estimate]) -> Correlation | None:
    """The correlation of the orientations that share an error. Independent ones are left out."""
    counts = Counter(error for estimate in estimates for error in estimate.errors)
    members = [
        number
        for number, estimate in enumerate(estimates)
        if estimate.sigma and any(counts[error] > 1 for error in estimate.errors)
    ]
    if not members:
        return None
    matrix = correlation_of(covariance([estimates[number] for number in members]))
    # Sigmas of zero can leave orientations with nothing but common errors.
    return Correlation(np.array(members), matrix + 1e-10 * np.eye(len(members)))


def _row_of(book: FieldBook, of: Azimuth | SetKey) -> BookedRow:
    return of if isinstance(of, Azimuth) else next(row for row in book.sets[of] if row.body)
