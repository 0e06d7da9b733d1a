"""The sections on a line's magnetic north and on the point of the horizon behind its mark."""

from collections.abc import Iterator

from astroorient.base.angles import DEGREE
from astroorient.base.units import Units
from astroorient.jobs.alignments import HorizonPoint, MagneticNorth
from astroorient.jobs.reduce import Orientation
from astroorient.report.document import Facts, Section


def alignment_sections(orientation: Orientation, units: Units) -> Iterator[Section]:
    line = f"{orientation.station} to {orientation.target}"
    if orientation.magnetic:
        yield Section(f"{line}: magnetic north", [Facts([*_magnetic(orientation.magnetic, units)])])
    if orientation.horizon:
        yield Section(f"{line}: the sky behind the mark", [Facts([*_horizon(orientation.horizon)])])


def _magnetic(north: MagneticNorth, units: Units) -> Iterator[tuple[str, str]]:
    yield "Compass azimuth", f"{units.direction(north.azimuth_deg * DEGREE)} {units.angles}"
    yield "Model's declination", _east_or_west(north.model_declination_deg, north.sigma_model_deg)
    if north.measured_declination_deg is not None and north.sigma_measured_deg is not None:
        measured = _east_or_west(north.measured_declination_deg, north.sigma_measured_deg)
        yield "Measured declination", measured


def _east_or_west(degrees: float, sigma: float) -> str:
    """In degrees, as maps and models give it."""
    return f"{abs(degrees):.2f} ± {sigma:.2f} deg {'west' if degrees < 0 else 'east'}"


def _horizon(point: HorizonPoint) -> Iterator[tuple[str, str]]:
    """In degrees, as they are published."""
    yield "Altitude", f"{point.altitude_deg:+z.3f} deg, without astronomical refraction"
    sigma = max(point.sigma_declination_deg, 0.001)
    yield "Declination", f"{point.declination_deg:+z.3f} ± {sigma:.3f} deg"
