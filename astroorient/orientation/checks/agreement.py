"""The mean of several orientations, which is never taken without testing that they agree."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from astroorient.base.angles import signed
from astroorient.base.errors import Notice, Source
from astroorient.base.units import Units
from astroorient.orientation.checks.fit import Scatter, agreement
from astroorient.orientation.estimate import Estimate, best_weights, mean, uncertain

# Sound orientations are held to contradict each other once in a thousand times.
_DISAGREEING = 0.001
_ADVICE = "Check the dates, the watch, the limbs, the station's position and the mark."


class CheckedMean(NamedTuple):
    """The best mean of several estimates of one angle, and how well they agree."""

    parts: Sequence[Estimate]
    weights: Sequence[float]
    scatter: Scatter
    widening: Estimate  # an error to add, where the parts differ more than their errors explain

    @property
    def estimate(self) -> Estimate:
        return mean(self.parts, self.weights) + self.widening

    @property
    def agrees(self) -> bool:
        return self.scatter.chance >= _DISAGREEING

    def objection(
        self, subject: str, units: Units, source: Source | None, advice: str = _ADVICE
    ) -> Iterator[Notice]:
        """A failing warning if the parts contradict each other. ``subject`` names them all."""
        if not self.agrees:
            offsets = [signed(part.value - self.parts[0].value) for part in self.parts]
            message = (
                f"{subject} differ by {units.small_angle(max(offsets) - min(offsets), named=True)}"
                f", {self.scatter.ratio:.1f} times what their errors explain. {advice}"
            )
            yield Notice("sessions-disagree", message, source, fails=True)


def checked_mean(parts: Sequence[Estimate], key: Hashable) -> CheckedMean:
    """Weigh and compare estimates of one angle. ``key`` names the angle, for its widening."""
    if len(parts) == 1:
        return CheckedMean(parts, [1.0], Scatter(), Estimate())
    weights, scatter, widening = best_weights(parts), agreement(parts), Estimate()
    if scatter.widening > 1:
        middle = mean(parts, weights).value
        spread = math.hypot(*(signed(part.value - middle) for part in parts))
        widening = uncertain("scatter", key, spread / math.sqrt(len(parts)))
    return CheckedMean(parts, weights, scatter, widening)
