"""The subcommands of ``calc`` that fix a point."""

from collections.abc import Sequence
from typing import Annotated

from astroorient import survey
from astroorient.cli.calc_words import (
    Angle,
    Answer,
    Bearing,
    Distance,
    NewPoint,
    OldPoint,
    Point,
    Reading,
    SigmaOfAngle,
    SigmaOfDistance,
    Text,
)
from astroorient.report.calc import (
    ANGLE,
    AXIS,
    BEARING,
    CORRECTION,
    LENGTH,
    PLACE,
    POINT,
    SHIFT,
    SIGMA,
    SMALL_ANGLE,
    TEXT,
    Item,
    Listing,
    Value,
    number,
)
from astroorient.workflow.calc import Desk
from astroorient.workflow.calc_grid import Place


def polar(
    desk: Desk,
    station: Point,
    bearing: Bearing,
    distance: Distance,
    *,
    sigma_bearing: SigmaOfAngle = None,
    sigma_distance: SigmaOfDistance = None,
) -> Answer:
    """A point from a bearing and a horizontal distance.

    Example: 2515.70,1433.25 235.6840 98.97 --angles gon
    """
    sigma = sigma_distance.at([distance]) if sigma_distance else None
    fix = desk.grid.fixed_by_distances(
        [station],
        [distance],
        lambda reduced: survey.polar(
            station.at, bearing, reduced[0], sigma_bearing=sigma_bearing, sigma_distance=sigma
        ),
    )
    return _answer("Polar point", fix, desk.grid.note_on_distances)


def inverse(desk: Desk, start: Point, end: Point) -> Answer:
    """The bearing and the distance between two points.

    Example: 450.66,619.17 307.16,807.08 --angles gon
    """
    bearing, distance = survey.inverse(start.at, end.at)
    items: list[Item] = [
        BEARING("Bearing", bearing),
        LENGTH("Distance", distance),
        LENGTH("Ground distance", desk.grid.ground_distance(start, end)),
        "The bearing and the distance are those on the grid." if desk.grid.projected else "",
    ]
    return Answer("Inverse", items)


def intersection(
    desk: Desk,
    first: Point,
    first_angle: Angle,
    second: Point,
    second_angle: Angle,
    *,
    first_backsight: Annotated[Point | None, "Where the first angle counts from."] = None,
    second_backsight: Annotated[Point | None, "Where the second angle counts from."] = None,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """A point from angles at two known stations.

    Each angle runs clockwise to the new point from the other station, or from a backsight.

    Example: 4327.86,5426.48 353.1253 4786.27,5514.33 75.1728 --angles gon
    """
    fix = survey.intersection_by_angles(
        first.at,
        first_angle,
        second.at,
        second_angle,
        first_backsight=first_backsight.at if first_backsight else None,
        second_backsight=second_backsight.at if second_backsight else None,
        sigma=sigma_angle,
    )
    desk.grid.check_plane_angles(fix.point, [first, second])
    return _answer("Intersection", fix)


def rays(
    desk: Desk,
    first: Point,
    first_bearing: Bearing,
    second: Point,
    second_bearing: Bearing,
    *,
    sigma_bearing: SigmaOfAngle = None,
) -> Answer:
    """A point from grid bearings at two known stations.

    Example: 1000,1000 50 1200,1000 350 --angles gon
    """
    fix = survey.intersection(
        first.at, first_bearing, second.at, second_bearing, sigma=sigma_bearing
    )
    return _answer("Intersection of two bearings", fix)


def resection(
    desk: Desk,
    left: Point,
    middle: Point,
    right: Point,
    left_angle: Angle,
    right_angle: Angle,
    *,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """The station from two angles between three controls.

    The angles run clockwise from LEFT to MIDDLE and from MIDDLE to RIGHT.

    Example: 11700,65900 12250,65800 12750,65600 59.0334 46.2595 --angles gon --sigma-angle 1mgon
    """
    fix = survey.resection(left.at, middle.at, right.at, left_angle, right_angle, sigma=sigma_angle)
    desk.grid.check_plane_angles(fix.point, [left, middle, right])
    return _answer("Resection", fix)


def resection_sides(
    desk: Desk,
    left_side: Distance,
    right_side: Distance,
    corner: Angle,
    left_angle: Angle,
    right_angle: Angle,
    *,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """Resection from sides and angles, with no coordinates.

    The sides join the middle control to the others, and CORNER is the angle between them on the
    station's side. The station sees them under LEFT_ANGLE and RIGHT_ANGLE.

    Example: 30 40 90 90 90 --angles deg
    """
    found = survey.resection_from_sides(
        left_side, right_side, corner, left_angle, right_angle, sigma=sigma_angle
    )
    items = [
        LENGTH("To left", found.left),
        LENGTH("To middle", found.middle),
        LENGTH("To right", found.right),
        *_ellipse(found.fix.ellipse)[:2],
    ]
    return Answer("Resection from sides and angles", items, found.fix.warnings)


def oriented_resection(
    desk: Desk,
    sights: list[tuple[Point, Reading]],
    *,
    orientation: Annotated[Bearing, "The grid bearing of the circle's zero."],
    sigma_direction: SigmaOfAngle = None,
    sigma_orientation: SigmaOfAngle = None,
) -> Answer:
    """The station from controls and an orientation.

    Two or more controls, each followed by its circle reading. For an orientation from raw
    pointings at the sun, book them and run "astroorient adjust".

    Example: 11700,65900 0 12750,65600 105.2929 --orientation 370.4833 --angles gon
    """
    controls, readings = zip(*sights, strict=True)
    fix = survey.oriented_resection(
        [control.at for control in controls],
        readings,
        orientation,
        sigma_direction=sigma_direction,
        sigma_orientation=sigma_orientation,
    )
    desk.grid.check_plane_angles(fix.point, controls)
    return _answer("Resection with an orientation", fix, _residuals(controls, fix.residuals))


def arc_section(
    desk: Desk,
    first: Point,
    first_distance: Distance,
    second: Point,
    second_distance: Distance,
    side: Text,
    *,
    sigma_distance: SigmaOfDistance = None,
) -> Answer:
    """A point from its distances to two controls.

    SIDE is left or right, looking from FIRST to SECOND.

    Example: 38164.522,-23364.073 79.290 38263.445,-23472.939 78.310 left
    """
    distances = first_distance, second_distance
    sigma = sigma_distance.at(distances) if sigma_distance else None
    fix = desk.grid.fixed_by_distances(
        [first, second],
        distances,
        lambda reduced: survey.arc_section(
            first.at, reduced[0], second.at, reduced[1], side, sigma=sigma
        ),
    )
    return _answer("Arc section", fix, desk.grid.note_on_distances)


def free_station(
    desk: Desk,
    sights: list[tuple[Point, Reading, Distance]],
    *,
    sigma_direction: SigmaOfAngle = None,
    sigma_distance: SigmaOfDistance = None,
) -> Answer:
    """The station from readings and distances to controls.

    Two or more controls, each followed by its circle reading and its horizontal distance.

    Example: 117.20,139.48 338.065 18.37 135.12,160.54 0 33.45 --angles gon
    """
    controls, readings, distances = zip(*sights, strict=True)
    fix = desk.grid.fixed_by_distances(
        controls,
        distances,
        lambda reduced: survey.free_station(
            [control.at for control in controls],
            readings,
            reduced,
            sigma_direction=sigma_direction,
            sigma_distance=sigma_distance.at(distances) if sigma_distance else None,
        ),
    )
    desk.grid.check_plane_angles(fix.point, controls)
    return _answer(
        "Free station",
        fix,
        BEARING("Orientation", fix.orientation),
        _residuals(controls, fix.residuals, fix.residuals[len(controls) :]),
        desk.grid.note_on_distances,
    )


def similarity(
    desk: Desk,
    pairs: list[tuple[OldPoint, NewPoint]],
    *,
    apply: Annotated[list[Point] | None, "A point to transform. May be repeated."] = None,
) -> Answer:
    """A similarity transformation from common points.

    Give two or more points, each in the old system and then in the new.

    Example: 73030.99,88361.29 63952.19,89649.62 72178.59,90491.93 63187.56,91813.42
    --apply 73573.28,88916.69 --angles gon
    """
    old, new = zip(*pairs, strict=True)
    fit = survey.similarity([each.at for each in old], [each.at for each in new])
    moved = [[PLACE("Old", each), POINT("New", fit.apply(each.at))] for each in apply or ()]
    misses = [
        [PLACE("Point", each), SHIFT("Residual", residual)]
        for each, residual in zip(new, fit.residuals, strict=True)
    ]
    items: list[Item] = [
        ANGLE("Rotation", fit.rotation),
        number(8)("Scale", fit.scale),
        SHIFT("Shift", fit.shift),
        SIGMA("Sigma", fit.sigma),
        Listing("Points", moved),
        Listing("Residuals", misses if len(pairs) > 2 else []),
        "" if len(pairs) > 2 else "Two points always fit: only the scale checks them.",
    ]
    return Answer("Similarity transformation", items, fit.warnings)


def _answer(title: str, fix: survey.Fix, *more: Item) -> Answer:
    unchecked = "" if fix.residuals else "No measurement is spare, so a wrong one would not show."
    items = [POINT("Point", fix.point), *_ellipse(fix.ellipse), *more, unchecked]
    return Answer(title, items, fix.warnings)


def _ellipse(ellipse: survey.Ellipse | None) -> list[Value]:
    return [
        SIGMA("Ellipse, major", ellipse and ellipse.major),
        SIGMA("Ellipse, minor", ellipse and ellipse.minor),
        AXIS("Ellipse, bearing", ellipse and ellipse.bearing),
    ]


def _residuals(
    controls: Sequence[Place], directions: Sequence[float], distances: Sequence[float] = ()
) -> Listing:
    rows = [
        [TEXT("Control", control.name or str(index + 1)), SMALL_ANGLE("Direction residual", angle)]
        for index, (control, angle) in enumerate(zip(controls, directions, strict=False))
    ]
    for row, residual in zip(rows, distances, strict=False):
        row.append(CORRECTION("Distance residual", residual))
    return Listing("Residuals", rows)


SUBCOMMANDS = (
    polar,
    inverse,
    intersection,
    rays,
    resection,
    resection_sides,
    oriented_resection,
    arc_section,
    free_station,
    similarity,
)
