"""Where a station would be, if its position or its grid were booked with a common mistake."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import DEGREE, Radians, signed
from astroorient.base.units import FOOT, METRE, format_position
from astroorient.fieldbook.misreadings import unpacked
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.geodesy.frame import Frame
from astroorient.ground.area_of_use import BORDER
from astroorient.orientation.station import Station
from astroorient.orientation.unchecked import Topic

_SLIP = 1000.0  # metres: a wrong digit in a coordinate, or a station taken from the wrong sheet


class Misplacement(NamedTuple):
    """The fields of a ``Mistake``, with the latitude and longitude that mend it."""

    topic: Topic
    name: str
    remedy: str
    position: tuple[Radians, Radians]
    scope: str | None  # the station's name, or None for a mistake of all stations
    rarity: float
    north: Radians = 0.0
    detail: str = ""


def misplacements(station: Station) -> Iterator[Misplacement]:
    """On a grid, those that would put the station outside its area of use are left out."""
    found = [*_slips(station), *_of_degrees(station), *_of_coordinates(station)]
    found = [one for one in found if abs(one.position[0]) < math.pi / 2]
    if (frame := station.frame) is None:
        yield from found
        return
    here = station.latitude, station.longitude
    latitudes, longitudes = np.array([here, *(one.position for one in found)]).T
    outside = frame.grid.distance_outside(latitudes, longitudes)
    with np.errstate(invalid="ignore"):
        norths = frame.bearing(latitudes, longitudes, np.zeros_like(latitudes))
    for one, distance, north in zip(found, outside[1:], norths[1:], strict=True):
        if distance <= outside[0] + BORDER and math.isfinite(north):
            yield one._replace(north=signed(float(north - norths[0])))
    if not station.point or station.point.latitude is None:
        yield from _of_the_zone(station, frame)


def _slips(station: Station) -> Iterator[Misplacement]:
    step = _SLIP / EARTH_RADIUS
    for way, north, east in (("north", 1, 0), ("south", -1, 0), ("east", 0, 1), ("west", 0, -1)):
        longitude = station.longitude + east * step / math.cos(station.latitude)
        yield Misplacement(
            "position",
            "a position that is a kilometre out",
            f"the station a kilometre farther {way}",
            (station.latitude + north * step, longitude),
            station.name,
            10,
        )


def _of_degrees(station: Station) -> Iterator[Misplacement]:
    point, latitude, longitude = station.point, station.latitude, station.longitude
    if not point or point.latitude is None or point.longitude is None:
        return
    others = [
        (f"the wrong sign of the {what}", f"the sign of the {what} reversed", position, rarity)
        for what, position, rarity in (
            ("longitude", (latitude, -longitude), 0),
            ("latitude", (-latitude, longitude), 1),
        )
    ]
    exchanged = "latitude and longitude exchanged"
    others.append((exchanged, exchanged, (longitude, latitude), 2))
    for name, remedy, position, rarity in others:
        yield Misplacement("position", name, remedy, position, station.name, rarity)
    north, east = unpacked(point.latitude / DEGREE), unpacked(point.longitude / DEGREE)
    if point.bare_degrees and north is not None and east is not None:
        name, remedy = "a position in D.MMSS", "the position read as D.MMSS"
        detail = f", {format_position(north * DEGREE, east * DEGREE)}"
        # As a shift, since the point may be on another datum than the station.
        meant = (
            north * DEGREE + latitude - point.latitude,
            east * DEGREE + longitude - point.longitude,
        )
        yield Misplacement("position", name, remedy, meant, station.name, 0, detail=detail)


def _of_coordinates(station: Station) -> Iterator[Misplacement]:
    if (frame := station.frame) is None or (station.point and station.point.latitude is not None):
        return
    east, north = frame.to_grid(station.latitude, station.longitude)
    exchanged = "east and north exchanged"
    yield Misplacement("position", exchanged, exchanged, frame.to_geographic(north, east), None, 2)
    in_metres = frame.grid.unit == METRE
    scale = FOOT.metres if in_metres else 1 / frame.grid.unit.metres
    name, remedy = ("feet for metres", "feet") if in_metres else ("metres for feet", "metres")
    position = frame.to_geographic(east * scale, north * scale)
    yield Misplacement("units", name, f"the coordinates read as {remedy}", position, None, 2)


def _of_the_zone(station: Station, frame: Frame) -> Iterator[Misplacement]:
    """The same coordinates lie alike in the next zone, so the convergence stays."""
    if step := frame.grid.zone_step:
        ways = ("north", "south") if step[0] else ("east", "west")
        for way, sign in zip(ways, (1, -1), strict=True):
            yield Misplacement(
                "position",
                "the crs of the next zone",
                f"the crs of the next zone to the {way}",
                (station.latitude + sign * step[0], station.longitude + sign * step[1]),
                None,
                1,
            )
