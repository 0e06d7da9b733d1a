"""The similarity (Helmert) transformation between two plane systems."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError, Notice
from astroorient.survey.plane import COINCIDENT, Pair, Position, to_complex, to_position


@dataclass(frozen=True, slots=True)
class Similarity:
    """A turn and a scale about the origin, then a shift.

    ``rotation`` is what bearings gain. ``residuals`` are the common points' given minus
    transformed coordinates; ``sigma``, that of one coordinate, needs three of them.
    """

    rotation: Radians
    scale: float
    shift: Position
    residuals: tuple[Position, ...] = ()
    sigma: Metres | None = None
    warnings: tuple[Notice, ...] = ()

    def apply(self, point: Pair) -> Position:
        """A point of the source system in the target system."""
        factor = cmath.rect(self.scale, self.rotation)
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
    message = "the points fit only as a mirror image. Check the order of the axes in both systems."
    return Similarity(
        cmath.phase(factor),
        abs(factor),
        to_position(new_centre - factor * old_centre),
        tuple(map(to_position, residuals)),
        misfit / math.sqrt(2 * count - 4) if count > 2 else None,
        (Notice("mirrored", message, fails=True),) if is_mirrored else (),
    )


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
