"""The absolute orientations of a book as observations for the adjustment."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.ground.lines import Ground
from astroorient.ground.site import Coordinates
from astroorient.jobs.adjust.networks import Bearing, Bearings, BookedRow, correlation_of
from astroorient.jobs.job import Job
from astroorient.network.model import Correlation
from astroorient.orientation.estimate import Estimate, covariance
from astroorient.orientation.set_orientations import GridOrientations


def needs_sky(book: FieldBook) -> bool:
    """Whether any orientation has yet to be reduced to the grid."""
    return any(row.body for row in book.pointings) or any(
        row.kind != "grid" for row in book.azimuths
    )


def rough_orientations(job: Job, ground: Ground, coordinates: Coordinates) -> GridOrientations:
    """The book's orientations. A station with no coordinates yet is put amid those that have."""
    if coordinates and needs_sky(job.book):
        east, north = np.median(list(coordinates.values()), axis=0).tolist()
        coordinates = {**dict.fromkeys(_stations(ground), (east, north)), **coordinates}
    return job.orientations(coordinates, ground.heights)


def observed_bearings(book: FieldBook, found: GridOrientations) -> Bearings:
    """The orientations of lines and circles, with the correlation of those that share errors."""
    rows: list[tuple[Azimuth | SetKey, SetKey | None, Estimate]] = [
        (row, None, estimate) for row, estimate in found.lines
    ]
    for key, circle in found.circles.items():
        rows.append((key, *found.links[key]) if key in found.links else (key, None, circle))
    bearings = [
        Bearing(of, estimate.value, estimate.sigma, _row_of(book, of).source, reference)
        for of, reference, estimate in rows
    ]
    return Bearings(bearings, _correlation([estimate for *_, estimate in rows]))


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
