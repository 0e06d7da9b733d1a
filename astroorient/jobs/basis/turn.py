"""What the error of the rotation does to a job that is turned as one piece.

The rotation θ is the sky's bearing of some lines less the job's own, β. A point with the error d
and the arm a from the pivot then has the error d + jθ, with j = (a_north, −a_east). As β comes from
the same readings as d, its covariance is C + jjᵀ var θ − jcᵀ − cjᵀ, with c = cov(d, β). So a line
that the sky orients is left with the sky's error alone.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Floats, Radians
from astroorient.ground.lines import Line
from astroorient.ground.site import Coordinates


class TurnErrors(NamedTuple):
    """The errors of a rotation. The default is that of a job which is not turned."""

    sigma_sky: Radians = 0.0
    sigma_own: Radians = 0.0  # of β
    lines: Mapping[Line, float] = {}  # the weight in β of each line's bearing
    shared: Mapping[str, Floats] = {}  # c of each computed point

    def slopes(self, coordinates: Coordinates) -> dict[str, Floats]:
        """The derivatives of β by the east and north of its lines' ends."""
        slopes: dict[str, Floats] = {}
        for (start, end), weight in self.lines.items():
            if start in coordinates and end in coordinates:
                east, north = np.subtract(coordinates[end], coordinates[start])
                slope = weight * np.array([north, -east]) / (east**2 + north**2)
                slopes[start], slopes[end] = (
                    slopes.get(start, 0) - slope,
                    slopes.get(end, 0) + slope,
                )
        return slopes

    def sharing(self, shared: Mapping[str, Floats], coordinates: Coordinates) -> "TurnErrors":
        """With what the final computation says of c. β is no better than that makes it."""
        slopes = self.slopes(coordinates)
        variance = sum(float(slopes[name] @ shared[name]) for name in slopes if name in shared)
        return self._replace(sigma_own=max(self.sigma_own**2, variance) ** 0.5, shared=shared)

    def added(self, east: float, north: float, end: str, start: str = "") -> Floats:
        """What it adds to the covariance of a point with this arm, or of such a line."""
        across, none = np.array([north, -east]), np.zeros(2)
        mixed = np.outer(across, self.shared.get(end, none) - self.shared.get(start, none))
        variance = self.sigma_sky**2 + self.sigma_own**2
        return np.asarray(np.outer(across, across) * variance - mixed - mixed.T)
