"""A computed point as the values of a calculation."""

from collections.abc import Sequence

from astroorient import survey
from astroorient.report.calc import (
    AXIS,
    CORRECTION,
    POINT,
    SIGMA,
    SMALL_ANGLE,
    TEXT,
    UNCHECKED,
    Item,
    Listing,
    Value,
)
from astroorient.workflow.calc.grid import Place


def fix_items(fix: survey.Fix, *more: Item) -> list[Item]:
    caution = "" if fix.residuals else UNCHECKED
    return [POINT("Point", fix.point), *ellipse_values(fix.ellipse), *more, caution]


def ellipse_values(ellipse: survey.Ellipse | None) -> list[Value]:
    return [
        SIGMA("Ellipse, major", ellipse and ellipse.major),
        SIGMA("Ellipse, minor", ellipse and ellipse.minor),
        AXIS("Ellipse, bearing", ellipse and ellipse.bearing),
    ]


def residual_listing(
    controls: Sequence[Place], directions: Sequence[float], distances: Sequence[float] = ()
) -> Listing:
    rows = [
        [TEXT("Control", control.name or str(index + 1)), SMALL_ANGLE("Direction residual", angle)]
        for index, (control, angle) in enumerate(zip(controls, directions, strict=False))
    ]
    for row, residual in zip(rows, distances, strict=False):
        row.append(CORRECTION("Distance residual", residual))
    return Listing("Residuals", rows)
