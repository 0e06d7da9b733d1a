"""Puts a job on the earth before it is computed, and turns an assumed one to its basis.

A job with no crs is anchored by the first point that has both its own coordinates and a latitude
and longitude. The rotation is the mean of what the sky and the job as it stands make of the same
lines. After it, the job is one on a grid like any other.
"""

from dataclasses import replace

from astroorient.base.errors import InputError, listed
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point
from astroorient.fieldbook.settings import Settings
from astroorient.ground.site import Site
from astroorient.jobs.basis.anchor import Anchor, sky_lines, sky_stations
from astroorient.jobs.basis.assumed import AssumedJob, Survey
from astroorient.jobs.basis.rotation import with_rotation
from astroorient.jobs.basis.rough import with_positions_apart, with_rough_points_freed
from astroorient.jobs.basis.swing import Swing
from astroorient.jobs.job import Job

_OWN_NORTHS = None, "true", "assumed"  # any other basis is a grid


def placed(job: Job, survey: Survey | None = None) -> Job:
    """The job to compute. ``survey`` is how it would be computed with no sky."""
    book, basis = job.book, job.book.settings.basis
    if book.settings.crs:
        if basis and basis != book.settings.crs:
            raise InputError(_BESIDE_A_CRS.format(basis), book.settings.basis_source)
        return replace(job, book=with_rough_points_freed(book))
    first = next((point for point in book.points if point.latitude is not None), None)
    if not (first and sky_stations(book)):
        if basis not in (None, "assumed"):
            raise InputError(_NO_SKY.format(basis), book.settings.basis_source)
        return job
    on_a_grid = basis not in _OWN_NORTHS
    if not (job.site.coordinates or book.stored):
        if not on_a_grid:
            return job
        points = (replace(p, east=0.0, north=0.0) if p is first else p for p in book.points)
        book = replace(book, points=tuple(points))  # a grid's north needs an anchor too
    assumed = AssumedJob(replace(job, book=with_positions_apart(book)), survey)
    turned = _turned(assumed)
    # Azimuths alone need no anchor. Coordinates from the sky do, and so does a grid's north.
    if not turned and (on_a_grid or (survey and any(row.body for row in book.pointings))):
        raise assumed.refusal or InputError(_NO_ANCHOR.format(first.name), first.source)
    return turned or job


def _turned(assumed: AssumedJob) -> Job | None:
    """The job on its basis. ``None`` if no point anchors it."""
    job, book = assumed.job, assumed.job.book
    located = (point for point in book.points if point.latitude is not None)
    if not (point := next((one for one in located if one.name in assumed.places), None)):
        return None
    stays = book.settings.basis == "assumed"
    if stays and not assumed.has_north:
        raise InputError(_NO_ASSUMED_NORTH, book.settings.basis_source)
    held = assumed.is_rigid or stays
    anchor = with_rotation(_anchor(assumed, point), assumed, held=held)
    if (assumed.has_north or assumed.adrift) and not assumed.bearings.keys() & anchor.bearings:
        untied = assumed.refusal or _untied(book)
        if stays or assumed.adrift:
            raise untied
        return replace(job, anchor=replace(anchor, untied=untied))
    if held and anchor.rotation:
        anchor = replace(anchor, spent=frozenset(assumed.bearings))
    if stays:
        bearings = {line: bearing - anchor.north for line, bearing in anchor.bearings.items()}
        return replace(job, anchor=replace(anchor, bearings=bearings))
    # With no north of its own, a job has nothing to turn, and its control stays.
    pivot = anchor.at if assumed.has_north else next(iter(assumed.controls.values()), anchor.at)
    swing = Swing(pivot, anchor.north)
    anchor = replace(anchor, north=0.0, stations=swing.of_coordinates(anchor.stations))
    book = _swung(assumed, point, swing) if assumed.has_north else book
    return replace(job, book=book, anchor=anchor)


def _anchor(assumed: AssumedJob, point: Point) -> Anchor:
    """With the job's north taken, so far, for that of the basis."""
    job, settings = assumed.job, assumed.job.book.settings
    site = _beneath(settings, point)
    if site.frame is None:
        raise InputError(f'basis "{settings.basis}" is no map grid.', settings.basis_source)
    if point.height is None:
        point = replace(point, height=job.ground.heights.get(point.name))
    on_grid = site.coordinates[point.name]
    height = (point.height or 0.0) if point.rough_height is None else point.rough_height
    height += float(site.geoid_height(*on_grid))
    names = sky_stations(job.book) | {mark for _, mark in sky_lines(job.book)} | {point.name}
    stations = {name: assumed.places[name] for name in names if name in assumed.places}
    factor = site.frame.point_scale(*on_grid, height)
    return Anchor(point, settings, site.frame, height, factor, stations, warnings=site.warnings)


def _beneath(settings: Settings, point: Point) -> Site:
    """The anchor alone on the grid that lends the job its north."""
    from astroorient.geodesy.local_grid import true_north_frame

    if settings.basis in _OWN_NORTHS:
        frame = true_north_frame(point.latitude or 0.0, point.longitude or 0.0)
        origin = replace(point, east=0.0, north=0.0)
        return Site(FieldBook(settings=settings, points=(origin,)), frame)
    settings = replace(settings, crs=settings.basis, crs_source=settings.basis_source)
    return Site(FieldBook(settings=settings, points=(replace(point, east=None, north=None),)))


def _swung(assumed: AssumedJob, anchor: Point, swing: Swing) -> FieldBook:
    """The book on the north of the basis."""
    book = assumed.job.book
    if book.coordinates or book.correlated:
        raise InputError(_CORRELATED, anchor.source)
    if assumed.is_rigid:
        return swing.of_book(book)
    points = swing.of_points(book.points)
    if anchor.name not in assumed.controls and anchor.name in _stations(assumed.job):
        east, north = assumed.stored.get(anchor.name, swing.pivot)  # the job now starts here
        points = tuple(
            replace(one, east=east, north=north, role="fixed")
            if one.name == anchor.name
            else replace(one, role="new" if one.name in assumed.controls else one.role)
            for one in points
        )
    # The sky takes the place of the assumed bearing.
    azimuths = tuple(row for row in book.azimuths if row.kind != "grid")
    return replace(book, points=points, azimuths=azimuths)


def _stations(job: Job) -> set[str]:
    return {row.station for rows in (job.ground.directions, job.ground.angles) for row in rows}


def _untied(book: FieldBook) -> InputError:
    lines = [" to ".join(line) for line in sky_lines(book)]
    what = f"{listed(lines)}, which the job has no bearing for" if lines else "no line"
    return InputError(
        f"the sky orients {what}, so the job cannot be turned. In the set with the sky, sight a "
        "second point of the job, under the job's name for it.",
        next((row.source for row in book.pointings if row.body), None),
    )


_BESIDE_A_CRS = (
    'basis "{}" is for a job in its own coordinates, but this one has a "crs", whose north it '
    "keeps. Remove one of the two."
)
_NO_SKY = (
    'basis "{}" needs north from the sky or a gyro, and the latitude and longitude of one point. '
    'Add the sheet that has them, or remove "basis".'
)
_NO_ANCHOR = (
    '"{}" has a latitude and longitude, but no coordinates in the job, so it cannot anchor it. '
    "Check that it has the job's name for that point, or give it its east and north."
)
_NO_ASSUMED_NORTH = (
    'basis is "assumed", but the job has no bearing and no second point to give it a north. Add '
    'the assumed bearing to [azimuths], or remove "basis".'
)
_CORRELATED = (
    "a job with observed coordinates or covariances cannot be turned. With --set basis=assumed "
    "it is adjusted as it stands, and the rotation is stated."
)
