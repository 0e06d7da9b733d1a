"""The subcommands of ``calc`` that fix a point from known ones."""

from typing import Annotated

from astroorient import survey
from astroorient.cli.calc.words import (
    Angle,
    Answer,
    Bearing,
    Control,
    Distance,
    NewPoint,
    OldPoint,
    Point,
    SigmaOfAngle,
    SigmaOfDistance,
    Text,
)
from astroorient.jobs.calc.context import CalcContext
from astroorient.report.calc import (
    ANGLE,
    BEARING,
    LENGTH,
    PLACE,
    POINT,
    SHIFT,
    SIGMA,
    Item,
    Listing,
    number,
)
from astroorient.report.calc_fix import fix_items


def polar(
    context: CalcContext,
    station: Control,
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
    fix = context.grid.fixed_by_distances(
        [station],
        [distance],
        lambda reduced: survey.polar(
            station.at,
            bearing_rad=bearing,
            distance_m=reduced[0],
            sigma_bearing_rad=sigma_bearing,
            sigma_distance_m=sigma,
        ),
    )
    return Answer("Polar point", fix_items(fix, context.grid.note_on_distances), fix.warnings)


def inverse(context: CalcContext, start: Point, end: Point) -> Answer:
    """The bearing and the distance between two points.

    Example: 450.66,619.17 307.16,807.08 --angles gon
    """
    bearing, distance = survey.inverse(start.at, end.at)
    items: list[Item] = [
        BEARING("bearing", bearing),
        LENGTH("distance", distance),
        LENGTH("ground_distance", context.grid.ground_distance(start, end)),
        "The bearing and the distance are those on the grid." if context.grid.projected else "",
    ]
    return Answer("Inverse", items)


def intersection(
    context: CalcContext,
    first: Control,
    first_angle: Angle,
    second: Control,
    second_angle: Angle,
    *,
    first_backsight: Annotated[Control | None, "Where the first angle counts from."] = None,
    second_backsight: Annotated[Control | None, "Where the second angle counts from."] = None,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """A point from angles at two known stations.

    Each angle runs clockwise to the new point from the other station, or from a backsight.

    Example: 4327.86,5426.48 353.1253 4786.27,5514.33 75.1728 --angles gon
    """
    fix = survey.intersection_by_angles(
        first.at,
        second.at,
        first_angle_rad=first_angle,
        second_angle_rad=second_angle,
        first_backsight=first_backsight.at if first_backsight else None,
        second_backsight=second_backsight.at if second_backsight else None,
        sigma_rad=sigma_angle,
    )
    context.grid.check_plane_angles(fix.point, [first, second])
    return Answer("Intersection", fix_items(fix), fix.warnings)


def rays(
    context: CalcContext,
    first: Control,
    first_bearing: Bearing,
    second: Control,
    second_bearing: Bearing,
    *,
    sigma_bearing: SigmaOfAngle = None,
) -> Answer:
    """A point from grid bearings at two known stations.

    Example: 1000,1000 50 1200,1000 350 --angles gon
    """
    fix = survey.intersection(
        first.at,
        second.at,
        first_bearing_rad=first_bearing,
        second_bearing_rad=second_bearing,
        sigma_rad=sigma_bearing,
    )
    return Answer("Intersection of two bearings", fix_items(fix), fix.warnings)


def arc_section(
    context: CalcContext,
    first: Control,
    first_distance: Distance,
    second: Control,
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
    fix = context.grid.fixed_by_distances(
        [first, second],
        distances,
        lambda reduced: survey.arc_section(
            first.at, reduced[0], second.at, reduced[1], side, sigma_m=sigma
        ),
    )
    return Answer("Arc section", fix_items(fix, context.grid.note_on_distances), fix.warnings)


def similarity(
    context: CalcContext,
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
    moved = [[PLACE("old", each), POINT("new", fit.apply(each.at))] for each in apply or ()]
    misses = [
        [PLACE("point", each), SHIFT("residual", residual)]
        for each, residual in zip(new, fit.residuals, strict=True)
    ]
    items: list[Item] = [
        ANGLE("rotation", fit.rotation_rad),
        number(8)("scale", fit.scale),
        SHIFT("shift", fit.shift),
        SIGMA("sigma", fit.sigma_m),
        Listing("points", moved),
        Listing("residuals", misses if len(pairs) > 2 else []),
        "" if len(pairs) > 2 else "Two points always fit: only the scale checks them.",
    ]
    return Answer("Similarity transformation", items, fit.warnings)


SUBCOMMANDS = (polar, inverse, intersection, rays, arc_section, similarity)
