"""A computed point as the values of a calculation."""

from collections.abc import Sequence

from astroorient.jobs.calc.grid import NamedPoint
from astroorient.report.calc import (
    AXIS,
    CORRECTION,
    POINT,
    SIGMA,
    SMALL_ANGLE,
    TEXT,
    Item,
    Listing,
    Value,
)
from astroorient.report.cautions import UNCHECKED
from astroorient.survey.ellipse import Ellipse
from astroorient.survey.point_fix import Fix


def fix_items(fix: Fix, *more: Item) -> list[Item]:
    caution = "" if fix.dof else UNCHECKED
    return [POINT("point", fix.point), *ellipse_values(fix.ellipse), *more, caution]


def ellipse_values(ellipse: Ellipse | None) -> list[Value]:
    return [
        SIGMA("ellipse_major", ellipse and ellipse.major_m, label="Ellipse, major"),
        SIGMA("ellipse_minor", ellipse and ellipse.minor_m, label="Ellipse, minor"),
        AXIS("ellipse_bearing", ellipse and ellipse.bearing_rad, label="Ellipse, bearing"),
    ]


def residual_listing(controls: Sequence[NamedPoint], fix: Fix) -> Listing:
    rows = [
        [TEXT("control", control.name or str(index + 1)), SMALL_ANGLE("direction_residual", angle)]
        for index, (control, angle) in enumerate(
            zip(controls, fix.angle_residuals_rad, strict=False)
        )
    ]
    for row, residual in zip(rows, fix.distance_residuals_m, strict=False):
        row.append(CORRECTION("distance_residual", residual))
    return Listing("residuals", rows)
