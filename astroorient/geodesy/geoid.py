"""Geoid heights and the deflection of the vertical from the user's geoid grid."""

import math
import struct
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, Radians
from astroorient.base.errors import InputError, Source
from astroorient.base.units import format_position
from astroorient.geodesy.frame import WGS84

_HALF_BASE = 500.0  # metres to either side of the station, for the slope
# The slopes of global models against national geoids, rms over the Swiss Alps, Colorado and
# Germany: 4.5″ at a spacing of 15′ and 2.0″ at 2.5′, a power law. The national ones err too.
_SLOPE_ERROR, _AT_SPACING, _POWER = 4.5 * ARCSEC, 15 * ARCMIN, 0.45
_BEST_GEOID = 1 * ARCSEC
_USUAL_SPACING = 5 * ARCMIN  # for a file that does not say
_PIXEL_SCALE = 33550  # GeoTIFF's ModelPixelScaleTag


class Geoid:
    """A grid of geoid heights above GRS 80, in a format that PROJ reads (GeoTIFF, GTX)."""

    def __init__(self, path: str) -> None:
        self._source = Source(path)
        self._file = file = Path(path).absolute()
        if not file.is_file():
            raise InputError('no such geoid grid. Check the "geoid" setting.', self._source)
        quoted = str(file).replace('"', '""')
        try:
            self._shift = Transformer.from_pipeline(
                f'+proj=vgridshift +grids="{quoted}" +multiplier=1'
            )
        except ProjError:
            raise InputError(
                "PROJ cannot read this geoid grid. Give a GeoTIFF or GTX file with no comma in "
                "its path.",
                self._source,
            ) from None

    @cached_property
    def deflection_sigma(self) -> Radians:
        """The error of ξ or η: a grid knows nothing of the hills between its nodes."""
        spacing = _spacing(self._file) or _USUAL_SPACING
        return math.hypot(_SLOPE_ERROR * (spacing / _AT_SPACING) ** _POWER, _BEST_GEOID)

    def height(self, latitude: Any, longitude: Any) -> Any:
        level = np.zeros_like(latitude)
        height = self._shift.transform(longitude, latitude, level, radians=True)[2]
        missing = np.flatnonzero(~np.isfinite(height))
        if missing.size:
            place = (float(np.ravel(angle)[missing[0]]) for angle in (latitude, longitude))
            raise InputError(
                f"this geoid grid has no value at {format_position(*place)}. Give one that covers "
                "the job.",
                self._source,
            )
        return height

    def deflection(self, latitude: Radians, longitude: Radians) -> tuple[Radians, Radians]:
        """ξ = −∂N/∂north and η = −∂N/∂east."""
        around = np.arange(4) * math.pi / 2
        longitudes, latitudes, _ = WGS84.fwd(
            np.full(4, longitude),
            np.full(4, latitude),
            around,
            np.full(4, _HALF_BASE),
            radians=True,
        )
        north, east, south, west = self.height(latitudes, longitudes)
        return float(south - north) / (2 * _HALF_BASE), float(west - east) / (2 * _HALF_BASE)


def _spacing(path: Path) -> Radians | None:
    """The step in latitude between a grid's nodes, from the header that PROJ has accepted."""
    with path.open("rb") as file:
        head = file.read(32)
        if head[:2] not in (b"II", b"MM"):  # GTX: the corner, then the steps, in degrees
            return abs(float(struct.unpack(">4d", head)[2])) * DEGREE
        from PIL.TiffImagePlugin import ImageFileDirectory_v2

        tags = ImageFileDirectory_v2(head[: 16 if head[2] == ord("+") else 8])  # + is BigTIFF
        file.seek(tags.next)
        tags.load(file)
        return float(tags[_PIXEL_SCALE][1]) * DEGREE if _PIXEL_SCALE in tags else None
