"""What a line's true azimuth says of magnetic north and of the horizon, in public form."""

from dataclasses import dataclass

from astroorient.base.angles import DEGREE, wrap
from astroorient.orientation.horizon import SkyPoint
from astroorient.orientation.methods.compass import Compass


@dataclass(frozen=True)
class MagneticNorth:
    """A line's compass azimuth, and the declination, which is positive to the east.

    The declination is measured where something better than the compass orients the line too.
    """

    azimuth_deg: float
    model_declination_deg: float
    sigma_model_deg: float
    measured_declination_deg: float | None
    sigma_measured_deg: float | None


@dataclass(frozen=True)
class HorizonPoint:
    """The point of the sky behind a mark. Its altitude is freed of astronomical refraction."""

    altitude_deg: float
    declination_deg: float
    sigma_declination_deg: float


def magnetic_north(compass: Compass) -> MagneticNorth:
    azimuth, model, measured, *_ = compass
    return MagneticNorth(
        wrap(azimuth.value) / DEGREE,
        model.value / DEGREE,
        model.sigma / DEGREE,
        measured.value / DEGREE if measured else None,
        measured.sigma / DEGREE if measured else None,
    )


def horizon_point(point: SkyPoint) -> HorizonPoint:
    altitude, declination = point
    return HorizonPoint(
        altitude.value / DEGREE, declination.value / DEGREE, declination.sigma / DEGREE
    )
