"""From the plumb line, which a theodolite is levelled to, to the ellipsoid's normal.

The deflection has the parts ξ (astronomic zenith to the north) and η (to the east).
"""

from typing import Any

import numpy as np

from astroorient.base.angles import ARCSEC, Metres


def lean_factors(azimuth: Any, zenith: Any) -> tuple[Any, Any]:
    """How much a sight's reading grows per unit lean of the vertical axis, to north and to east."""
    steepness = 1 / np.tan(zenith)
    return np.sin(azimuth) * steepness, -np.cos(azimuth) * steepness


def sight_correction(azimuth: Any, zenith: Any, xi: Any, eta: Any) -> Any:
    """The part of Laplace's equation that grows with steepness: −(ξ sin A − η cos A) cot z."""
    north, east = lean_factors(azimuth, zenith)
    return -(xi * north + eta * east)


def slope_scale(azimuth: Any, zenith: Any, xi: Any, eta: Any) -> Any:
    """A steep line's length square to the normal, over its length square to the plumb line.

    The zenith angle from the normal is greater by ξ cos A + η sin A.
    """
    return 1 + (xi * np.cos(azimuth) + eta * np.sin(azimuth)) / np.tan(zenith)


def skew_normal(azimuth: Any, latitude: Any, target_height: Any) -> Any:
    """What to add to an azimuth because the target's normal is skew to the station's."""
    per_metre = 0.108 * ARCSEC / 1000
    return per_metre * target_height * np.cos(latitude) ** 2 * np.sin(2 * azimuth)


def deflection_correlation(distance: Any, reach: Metres) -> Any:
    """A second-order Markov field: 0.995 at a tenth of the reach, and 0.74 at the reach itself."""
    return (1 + distance / reach) * np.exp(-distance / reach)
