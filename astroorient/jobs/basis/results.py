"""What the placing of a job adds to the result of a traverse or an adjustment."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from astroorient.base.errors import Notice
from astroorient.ground.points import ComputedPoint, computed_point
from astroorient.ground.site import Coordinates
from astroorient.jobs.basis.anchor import sighted_bearings
from astroorient.jobs.basis.note import Basis, basis_of
from astroorient.jobs.basis.rough import ROUGH, common_shift, placed_within, with_common_errors
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.jobs.job import Job
from astroorient.orientation.set_orientations import GridOrientations


def final_points(
    job: Job, points: Iterable[ComputedPoint], turn: TurnErrors
) -> tuple[ComputedPoint, ...]:
    """With their descriptions, all points that were turned, and the errors of the whole job."""
    book, anchor, named = job.book, job.anchor, {point.name: point for point in points}
    for name, at in job.site.controls.items() if anchor else ():
        listed = book.point_named[name]
        height = listed.height if listed.is_bench_mark else None
        named.setdefault(name, computed_point(name, at, height=height, fixed=True))
    pivot = anchor.at if anchor else (0, 0)
    return tuple(
        replace(point, **changes) if (changes := _changes(job, point)) else point
        for point in with_common_errors(named.values(), common_shift(book), turn, pivot)
    )


def _changes(job: Job, point: ComputedPoint) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if point.fixed and (point.ellipse_major_m or 0.0) >= ROUGH:
        changes["fixed"] = False
    if description := job.book.descriptions.get(point.name):
        changes["description"] = description
    return changes


def coordinates_of(points: Iterable[ComputedPoint]) -> Coordinates:
    return {
        point.name: (point.east_m, point.north_m)
        for point in points
        if point.east_m is not None and point.north_m is not None
    }


def ground_basis(job: Job, found: GridOrientations, coordinates: Coordinates) -> Basis | None:
    if job.site.frame is None:
        return None
    circles = {key: one for key, one in found.circles.items() if key not in found.stored}
    bearings = sighted_bearings(job.ground, circles)
    given = {(row.station, row.target): one for row, one in found.lines if row.kind != "grid"}
    return basis_of(job, bearings or given, coordinates)


def rough_position(job: Job) -> Iterator[Notice]:
    book = job.book
    if book.settings.crs and (within := placed_within(book)):
        point = next(point for point in book.points if point.is_control)
        size = book.settings.units.length(within, decimals=1, named=True)
        message = (
            f'the rough position of "{point.name}" places the whole job only to {size} (one '
            "standard deviation), so its coordinates are not control. That error is common to all "
            "points, and leaves the bearings and distances between them as they are."
        )
        yield Notice("rough-position", message, point.source)
