"""Geoid heights and the deflection of the vertical from the user's geoid grid."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError, Source
from astroorient.base.units import format_position
from astroorient.geodesy.frame import WGS84

_HALF_BASE = 500.0  # metres to either side of the station, for the slope


class Geoid:
    """A grid of geoid heights above GRS 80, in a format that PROJ reads (GeoTIFF, GTX)."""

    def __init__(self, path: str) -> None:
        self._source = Source(path)
        file = Path(path).absolute()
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
