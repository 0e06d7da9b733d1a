"""The error ellipse of a point."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from astroorient.base.angles import Floats, Metres, Radians, wrap
from astroorient.survey.checks import require_angles


@dataclass(frozen=True, slots=True)
class Ellipse:
    """A standard error ellipse: the point lies inside it with a probability of 39%.

    Attributes
    ----------
    major_m, minor_m : float
        The semi-axes, in metres.
    bearing_rad : float
        Of the major axis, in radians from 0 to π.
    sigma_east_m, sigma_north_m : float
        The standard deviations of the coordinates, in metres.
    """

    major_m: Metres
    minor_m: Metres
    bearing_rad: Radians

    def sigma_along_m(self, *, bearing_rad: Radians) -> Metres:
        """The point's standard deviation in one direction.

        Parameters
        ----------
        bearing_rad : float
            The direction, clockwise from north in radians.

        Returns
        -------
        float
            The standard deviation, in metres.

        Examples
        --------
        Along the sight, a polar point is as good as its distance:

        >>> from astroorient.survey import polar
        >>> fix = polar(
        ...     (0, 0), bearing_rad=1, distance_m=90, sigma_bearing_rad=1e-4, sigma_distance_m=0.003
        ... )
        >>> round(fix.ellipse.sigma_along_m(bearing_rad=1), 4)
        0.003
        """
        require_angles(bearing=bearing_rad)
        return self._along(bearing_rad)

    def _along(self, bearing_rad: Radians) -> Metres:
        turn = bearing_rad - self.bearing_rad
        return math.hypot(self.major_m * math.cos(turn), self.minor_m * math.sin(turn))

    @property
    def sigma_east_m(self) -> Metres:
        return self._along(math.pi / 2)

    @property
    def sigma_north_m(self) -> Metres:
        return self._along(0.0)


def ellipse_axes(
    east_variance: ArrayLike, north_variance: ArrayLike, covariance: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Major and minor semi-axes and the major's bearing, for many points at once (m² in)."""
    mean = np.add(north_variance, east_variance) / 2
    excess = np.subtract(north_variance, east_variance) / 2
    spread = np.hypot(excess, covariance)
    # Rounding can leave the smaller eigenvalue of a flat ellipse just below zero.
    major, minor = (np.sqrt(np.maximum(value, 0)) for value in (mean + spread, mean - spread))
    return major, minor, wrap(np.arctan2(covariance, excess)) / 2


def error_ellipse(east_variance: float, north_variance: float, covariance: float) -> Ellipse:
    """The standard ellipse of a point, from its variances and covariance in m²."""
    return Ellipse(*map(float, ellipse_axes(east_variance, north_variance, covariance)))
