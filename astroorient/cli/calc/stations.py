"""The subcommands of ``calc`` that fix the station itself."""

from typing import Annotated

from astroorient import survey
from astroorient.cli.calc.words import (
    Angle,
    Answer,
    Bearing,
    Control,
    Distance,
    Reading,
    SigmaOfAngle,
    SigmaOfDistance,
)
from astroorient.jobs.calc.context import CalcContext
from astroorient.report.calc import BEARING, LENGTH, Item
from astroorient.report.calc_fix import ellipse_values, fix_items, residual_listing
from astroorient.report.cautions import UNCHECKED


def resection(
    context: CalcContext,
    left: Control,
    middle: Control,
    right: Control,
    left_angle: Angle,
    right_angle: Angle,
    *,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """The station from two angles between three controls.

    The angles run clockwise from LEFT to MIDDLE and from MIDDLE to RIGHT.

    Example: 11700,65900 12250,65800 12750,65600 59.0334 46.2595 --angles gon --sigma-angle 1mgon
    """
    fix = survey.resection(
        left.at,
        middle.at,
        right.at,
        left_angle_rad=left_angle,
        right_angle_rad=right_angle,
        sigma_rad=sigma_angle,
    )
    context.grid.check_plane_angles(fix.point, [left, middle, right])
    return Answer("Resection", fix_items(fix), fix.warnings)


def resection_sides(
    context: CalcContext,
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
        left_side,
        right_side,
        corner_rad=corner,
        left_angle_rad=left_angle,
        right_angle_rad=right_angle,
        sigma_rad=sigma_angle,
    )
    items: list[Item] = [
        LENGTH("to_left", found.left_m),
        LENGTH("to_middle", found.middle_m),
        LENGTH("to_right", found.right_m),
        *ellipse_values(found.fix.ellipse)[:2],
        UNCHECKED,
    ]
    return Answer("Resection from sides and angles", items, found.fix.warnings)


def oriented_resection(
    context: CalcContext,
    sights: list[tuple[Control, Reading]],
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
        directions_rad=readings,
        orientation_rad=orientation,
        sigma_direction_rad=sigma_direction,
        sigma_orientation_rad=sigma_orientation,
    )
    context.grid.check_plane_angles(fix.point, controls)
    return Answer(
        "Resection with an orientation",
        fix_items(fix, residual_listing(controls, fix)),
        fix.warnings,
    )


def free_station(
    context: CalcContext,
    sights: list[tuple[Control, Reading, Distance]],
    *,
    sigma_direction: SigmaOfAngle = None,
    sigma_distance: SigmaOfDistance = None,
) -> Answer:
    """The station from readings and distances to controls.

    Two or more controls, each followed by its circle reading and its horizontal distance.

    Example: 117.20,139.48 338.065 18.37 135.12,160.54 0 33.45 --angles gon
    """
    controls, readings, distances = zip(*sights, strict=True)
    fix = context.grid.fixed_by_distances(
        controls,
        distances,
        lambda reduced: survey.free_station(
            [control.at for control in controls],
            directions_rad=readings,
            distances_m=reduced,
            sigma_direction_rad=sigma_direction,
            sigma_distance_m=sigma_distance.at(distances) if sigma_distance else None,
        ),
    )
    context.grid.check_plane_angles(fix.point, controls)
    return Answer(
        "Free station",
        fix_items(
            fix,
            BEARING("orientation", fix.orientation_rad),
            residual_listing(controls, fix),
            context.grid.note_on_distances,
        ),
        fix.warnings,
    )


SUBCOMMANDS = (resection, resection_sides, oriented_resection, free_station)
