"""A station as the sky sees it: its place, its plumb line and its marks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Metres, Radians
from astroorient.fieldbook.faces import FaceError
from astroorient.fieldbook.observations import Point
from astroorient.geodesy.frame import Frame
from astroorient.geodesy.plumbline import deflection_correlation, lean_factors
from astroorient.orientation.estimate import Error, Estimate
from astroorient.sky.horizon import station_vector


class Mark(NamedTuple):
    """What is known of the sight to a mark, apart from its direction."""

    zenith: Radians = math.pi / 2
    distance: Metres | None = None


@dataclass(frozen=True, eq=False)
class Station:
    """An oriented station, on WGS 84."""

    name: str
    latitude: Radians
    longitude: Radians
    height: Metres
    xi: Estimate
    eta: Estimate
    marks: Mapping[str, Mark]
    collimation: FaceError = FaceError()
    index_error: FaceError = FaceError()
    deflection_origins: tuple[str, str] = ("unknown", "unknown")  # of ξ and of η
    # The errors of its position, as angles at the earth's centre.
    north_error: Estimate = field(default_factory=Estimate)
    east_error: Estimate = field(default_factory=Estimate)
    frame: Frame | None = None
    point: Point | None = None  # as it is listed

    @property
    def deflection_unknown(self) -> bool:
        return set(self.deflection_origins) == {"unknown"}

    @cached_property
    def zenith_errors(self) -> tuple[Estimate, Estimate]:
        """North and east. The sky cannot tell a deflected plumb line from a wrong position."""
        return (self.xi + self.north_error).at(0.0), (self.eta + self.east_error).at(0.0)

    @property
    def laplace(self) -> Estimate:
        """What to add to any astronomic azimuth for the geodetic one: −η tan φ."""
        return self.eta * -math.tan(self.latitude)

    def steepness(self, azimuth: Radians, zenith: Radians) -> Estimate:
        """What to add beyond that for a sight that is not level."""
        north, east = lean_factors(azimuth, zenith)
        return self.xi * -float(north) + self.eta * -float(east)

    def plumb_line_errors(self, azimuth: Radians, zenith: Radians) -> Estimate:
        """What the zenith's errors do to the astronomic azimuth of a direction in space."""
        (xi, eta), (north, east) = self.zenith_errors, lean_factors(azimuth, zenith)
        return xi * float(north) + eta * (float(east) + math.tan(self.latitude))


def deflection_errors(
    positions: Sequence[tuple[Radians, Radians]], reach: Metres, part: str
) -> list[Estimate]:
    """Errors of unit size for one part of the deflection, alike at stations near each other."""
    latitude, longitude = np.array(positions).T
    places = np.array(station_vector(latitude, longitude, 0.0)).T
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    variances, shapes = np.linalg.eigh(deflection_correlation(apart, reach))
    strong = variances > 1e-6 * variances[-1]
    effects = shapes[:, strong] * np.sqrt(variances[strong])
    return [
        Estimate(0.0, {Error("deflection", (part, mode)): size for mode, size in enumerate(row)})
        for row in effects.tolist()
    ]
