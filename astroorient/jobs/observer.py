"""The place of a plan or an almanac, from a grid point or from latitude and longitude."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeVar

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.results import Origin, Result
from astroorient.base.units import Axes, Units

R = TypeVar("R", bound=Result)


class Observer(NamedTuple):
    """The place of a plan or an almanac, on WGS 84."""

    latitude_deg: float
    longitude_deg: float
    grid_north: Radians = 0.0  # its azimuth
    axes: Axes = Axes()
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()
    twist_sigma: Radians = 0.0  # of the grid's datum

    def azimuth_deg(self, bearing: Radians) -> float:
        return math.degrees(bearing + self.grid_north) % 360

    def noted_in(self, result: R) -> R:
        return replace(
            result,
            warnings=tuple(dict.fromkeys([*self.warnings, *result.warnings])),
            provenance=tuple(dict.fromkeys([*self.provenance, *result.provenance])),
        )


def locate(
    crs: str | None,
    angles: tuple[Radians, Radians] | None = None,
    coordinates: tuple[float, float] | None = None,
) -> Observer:
    """The observer at a latitude and longitude, or at east and north in the grid's own unit."""
    if crs is None:
        if angles is None:
            raise InputError("east and north need their grid. Add --crs, such as EPSG:25833.")
        return Observer(math.degrees(angles[0]), math.degrees(angles[1]))

    from astroorient.fieldbook.book import FieldBook
    from astroorient.fieldbook.observations import Point
    from astroorient.fieldbook.settings import Settings
    from astroorient.geodesy.grid import open_grid
    from astroorient.ground.site import Site

    grid = open_grid(crs)
    if angles is not None:
        point = Point("station", latitude=angles[0], longitude=angles[1])
    elif coordinates is not None and grid.projected:
        east, north = (value * grid.unit.metres for value in coordinates)
        point = Point("station", east, north)
    else:
        raise InputError(f'crs "{crs}" has no east and north. Give --lat and --lon.')
    settings = Settings(Units(coordinates=grid.unit), crs)
    site = Site(FieldBook(settings=settings, points=(point,)))
    position = site.position(point.name)
    assert position is not None
    true_north = float(site.frame.bearing(*position, 0.0)) if site.frame else 0.0
    return Observer(
        math.degrees(position[0]),
        math.degrees(position[1]),
        -true_north,
        grid.coordinates.axes,
        site.warnings,
        site.provenance,
        site.frame.twist_sigma if site.frame else 0.0,
    )
