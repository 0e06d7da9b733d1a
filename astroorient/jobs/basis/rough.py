"""Positions from a phone or a map: good enough for the sky, and never control for a survey."""

import math
from collections.abc import Iterable
from dataclasses import replace

from astroorient.base.angles import DEGREE, Metres
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point
from astroorient.ground.points import ComputedPoint, computed_point
from astroorient.jobs.basis.turn import TurnErrors

ROUGH = 0.1  # metres: no control point is worse


def stated_roughness(book: FieldBook, point: Point) -> Metres | None:
    """The ``sigma position`` of the point's sheet, if that is rough and it has no own sigma."""
    sigma = book.sigmas_of(point.source).position
    return sigma if sigma and sigma >= ROUGH and point.sigma is None else None


def common_shift(book: FieldBook) -> Metres:
    """The sigma of the rough position that a job on a crs holds, if it holds nothing better."""
    sigmas = (stated_roughness(book, point) or 0.0 for point in book.points if point.is_control)
    return min(sigmas, default=0.0) if book.settings.crs else 0.0


def placed_within(book: FieldBook) -> Metres | None:
    """The sigma of the best control point, if even that is rough."""
    sigmas = (point.sigma or 0.0 for point in book.points if point.is_control)
    best = common_shift(book) or min(sigmas, default=0.0)
    return best if best >= ROUGH else None


def with_rough_points_freed(book: FieldBook) -> FieldBook:
    """A job on a crs holds a rough position only if it has nothing better, and then only one.

    Rough coordinates are held together, as they may be exact among themselves. If the points that
    are held cannot orient the job, the others are weighted instead.
    """
    controls = [point for point in book.points if point.is_control]
    rough = {p.name: sigma for p in controls if (sigma := stated_roughness(book, p))}
    held = [point for point in controls if point.name not in rough]
    held = held or [point for point in controls if point.east is not None] or controls[:1]
    if not (freed := rough.keys() - {point.name for point in held}):
        return book
    # A calibration and a transfer take their north from the points.
    timed = any(row.body and row.time for row in book.pointings)
    oriented = len(held) > 1 or ((timed or book.azimuths) and not book.settings.calibration)

    def changed(point: Point) -> Point:
        if oriented:
            return replace(point, role="new", height_role="new") if point.name in freed else point
        if point.name in rough:
            return replace(point, role="weighted", sigma=rough[point.name])
        return point

    return replace(book, points=tuple(map(changed, book.points)))


def with_positions_apart(book: FieldBook) -> FieldBook:
    """In a job with no crs, what stands beside a latitude says nothing of the job's own control.

    A rough sigma there is that of the position, and a height there is held only if it is the first.
    """
    marks = [point for point in book.points if point.is_bench_mark]
    datum = [point for point in marks if point.latitude is None or point.east is not None]
    held = {point.name for point in datum or marks[:1]}
    stated = max(filter(None, (file.sigmas.position for file in book.files)), default=None)

    def changed(point: Point) -> Point:
        if point.latitude is None:
            return point
        if point.sigma and point.sigma >= ROUGH:
            role = "fixed" if point.role == "weighted" else point.role
            point = replace(point, role=role, sigma=None, sigma_position=point.sigma)
        if point.is_bench_mark and point.name not in held:
            point = replace(point, height=None, rough_height=point.height, height_role="new")
        sigma = point.sigma_position or book.sigmas_of(point.source).position or stated
        return replace(point, sigma_position=sigma)

    return replace(book, points=tuple(map(changed, book.points)))


def with_common_errors(
    points: Iterable[ComputedPoint], shift: Metres, turn: TurnErrors, pivot: tuple[Metres, Metres]
) -> Iterable[ComputedPoint]:
    """The points with the sigmas of a shift of the whole job, and of a turn about the pivot."""
    from astroorient.survey.ellipse import error_ellipse

    for point in points:
        if point.east_m is None or point.north_m is None or not (shift or turn.lines):
            yield point
            continue
        added = turn.added(point.east_m - pivot[0], point.north_m - pivot[1], point.name)
        if not (shift or added.any()):
            yield point
            continue
        major, minor = point.ellipse_major_m or 0.0, point.ellipse_minor_m or 0.0
        shared = (major**2 - minor**2) * math.sin(2 * (point.ellipse_bearing_deg or 0) * DEGREE) / 2
        ellipse = error_ellipse(
            math.hypot(point.sigma_east_m or 0.0, shift) ** 2 + added[0, 0],
            math.hypot(point.sigma_north_m or 0.0, shift) ** 2 + added[1, 1],
            shared + added[0, 1],
        )
        place = point.east_m, point.north_m
        yield computed_point(point.name, place, ellipse, point.height_m, point.sigma_height_m)
