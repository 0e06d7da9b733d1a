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
    return [POINT("Point", fix.point), *ellipse_values(fix.ellipse), *more, caution]


def ellipse_values(ellipse: Ellipse | None) -> list[Value]:
    return [
        SIGMA("Ellipse, major", ellipse and ellipse.major_m),
        SIGMA("Ellipse, minor", ellipse and ellipse.minor_m),
        AXIS("Ellipse, bearing", ellipse and ellipse.bearing_rad),
    ]


def residual_listing(controls: Sequence[NamedPoint], fix: Fix) -> Listing:
    rows = [
        [TEXT("Control", control.name or str(index + 1)), SMALL_ANGLE("Direction residual", angle)]
        for index, (control, angle) in enumerate(
            zip(controls, fix.angle_residuals_rad, strict=False)
        )
    ]
    for row, residual in zip(rows, fix.distance_residuals_m, strict=False):
        row.append(CORRECTION("Distance residual", residual))
    return Listing("Residuals", rows)
