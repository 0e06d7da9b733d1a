"""The similarity (Helmert) transformation between two plane systems."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.message_units import length_text
from astroorient.survey.plane import COINCIDENT, Pair, Position, to_complex, to_position
from astroorient.survey.point_fix import CONTROL_ERROR

_OLD_SURVEY_ERROR = 1e-4  # of a length
_MIRRORED = Notice(
    "mirrored",
    "the points fit only as a mirror image. Check the order of the axes in both systems.",
    fails=True,
)


@dataclass(frozen=True, slots=True)
class Similarity:
    """A turn and a scale about the origin, then a shift.

    ``rotation_rad`` is what bearings gain. ``residuals`` are the common points' given minus
    transformed coordinates; ``sigma_m``, that of one coordinate, needs three of them.
    """

    rotation_rad: Radians
    scale: float
    shift: Position
    residuals: tuple[Position, ...] = ()
    sigma_m: Metres | None = None
    warnings: tuple[Notice, ...] = ()

    def apply(self, point: Pair) -> Position:
        """A point of the source system in the target system."""
        factor = cmath.rect(self.scale, self.rotation_rad)
        return to_position(to_complex(self.shift) + factor * to_complex(point))


def similarity(source: Sequence[Pair], target: Sequence[Pair]) -> Similarity:
    """The similarity that fits two or more common points best, by least squares."""
    count = len(source)
    if count != len(target) or count < 2:
        raise InputError(
            f"a similarity needs two or more points in both systems, not {count} and {len(target)}."
        )
    (old_centre, old), (new_centre, new) = _centred(source), _centred(target)
    pairs = list(zip(old, new, strict=True))
    moment = sum(abs(point) ** 2 for point in old)
    factor = sum(before.conjugate() * after for before, after in pairs) / moment
    mirrored_factor = sum(before * after for before, after in pairs) / moment
    residuals = [after - factor * before for before, after in pairs]
    misfit = math.hypot(*map(abs, residuals))
    mirrored = math.hypot(*(abs(new - mirrored_factor * old.conjugate()) for old, new in pairs))
    # Points nearly in a row fit their mirror image too, and by chance a little better.
    is_mirrored = misfit > 10 * mirrored + 0.01 * math.hypot(*map(abs, new))
    warnings = [_MIRRORED] if is_mirrored else _large_residual(residuals, max(map(abs, new)))
    return Similarity(
        cmath.phase(factor),
        abs(factor),
        to_position(new_centre - factor * old_centre),
        tuple(map(to_position, residuals)),
        misfit / math.sqrt(2 * count - 4) if count > 2 else None,
        tuple(warnings),
    )


def _large_residual(residuals: Sequence[complex], radius: Metres) -> list[Notice]:
    """A warning of a large residual. It fails nothing: an old map may fit no better."""
    worst = max(residuals, key=abs)
    if abs(worst) < CONTROL_ERROR + _OLD_SURVEY_ERROR * radius:
        return []
    message = (
        f"common point {residuals.index(worst) + 1} is left {length_text(abs(worst))} off, more "
        "than surveyed points should be. Look for a miscopied or disturbed point."
    )
    return [Notice("large-residual", message)]


def _centred(points: Sequence[Pair]) -> tuple[complex, list[complex]]:
    numbers = list(map(to_complex, points))
    centre = sum(numbers) / len(numbers)
    offsets = [number - centre for number in numbers]
    if max(map(abs, offsets)) < COINCIDENT:
        raise InputError(
            "the common points coincide, so they give neither turn nor scale. "
            "Check their names and coordinates."
        )
    return centre, offsets
