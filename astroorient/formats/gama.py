"""GNU Gama's XML (gama-local, .gkf) for plane and levelling networks."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, get_args

from astroorient.base.angles import ARCSEC, GON, wrap
from astroorient.base.errors import InputError, Notice, Problem, Source, listed
from astroorient.base.notation import parse_number
from astroorient.base.units import AngleUnit, Axes, Axis, Cardinal, Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import (
    Angle,
    Azimuth,
    Coordinate,
    CorrelatedGroup,
    Direction,
    Distance,
    HeightDifference,
    Measurement,
    Point,
)
from astroorient.fieldbook.settings import Settings
from astroorient.formats.gama_attributes import (
    check_attributes,
    choice,
    default_sigma,
    positive,
    required,
    role_of,
)
from astroorient.formats.gama_covariance import covariance_blocks
from astroorient.formats.xml import Element, iterparse

T = TypeVar("T")
Reading = tuple[Measurement, float]  # a row, and the signed unit of its standard deviation

ROOTS = "gama-local", "gama-xml"
_MM = 0.001
_CC = GON / 10_000
_COMPASS: dict[str, Cardinal] = {name[0]: name for name in get_args(Cardinal)}
_AXES = {
    x + y: Axes(Axis("x", _COMPASS[x]), Axis("y", _COMPASS[y]), south_oriented=x == "s")
    for x, y in ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
}
_SEXAGESIMAL = re.compile(r"\s*([+-]?)(\d+)-(\d+)-([\d.]+)\s*")
_SPATIAL = ("s-distance", "z-angle", "vectors", "vec")


def read_gama(data: bytes, name: str) -> FieldBook:
    reader = _Reader(name)
    for element in iterparse(data, name, depth=3):
        reader.attempt(reader.take, element)
    if reader.problems:
        raise InputError(reader.problems)
    return reader.book()


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.problems: list[Problem] = []
        self.points: dict[str, Point] = {}
        self.rows: list[Measurement] = []
        self.groups: list[CorrelatedGroup] = []
        self.in_plane: set[str] = set()  # the points that are fixed or adjusted
        self.in_height: set[str] = set()
        self.settings = Settings(distances="grid", variance="aposteriori")
        self.angle_unit: AngleUnit | None = None
        self.axes, self.sense = _AXES["ne"], 1
        self.unit_sigma = 10.0
        self.defaults: dict[str, str] = {}
        self.stated_parameters: dict[str, str] = {}
        self.sets = 0

    def attempt(self, read: Callable[[Element], T], element: Element) -> T | None:
        try:
            check_attributes(element)
            return read(element)
        except InputError as error:
            source = Source(self.name, element.line)
            self.problems += [Problem(p.message, p.source or source) for p in error.problems]
            return None

    def take(self, element: Element) -> None:
        parent = element.parent
        if element.tag == "parameters":
            self.parameters(element)
        elif parent and parent.parent and parent.tag == "points-observations":
            if self.defaults is not parent.attributes:
                self.defaults = parent.attributes
                self.axes = choice(parent.parent, "axes-xy", _AXES)
                senses = {"left-handed": 1, "right-handed": -1}
                self.sense = choice(parent.parent, "angles", senses)
            if element.tag == "point":
                self.point(element)
            elif element.tag in ("obs", "height-differences", "coordinates"):
                self.cluster(element)
            else:
                raise self.refusal(element)

    def refusal(self, element: Element) -> InputError:
        if element.tag not in _SPATIAL:
            return InputError(f"<{element.tag}> does not belong here. Correct it or remove it.")
        return InputError(
            f"<{element.tag}> makes this a three-dimensional network, and only plane and "
            "levelling networks are adjusted. Reduce it to <distance> and <dh>.",
            Source(self.name),  # once for the file, not once for each line
        )

    def parameters(self, element: Element) -> None:
        """There may be several <parameters>; each adds to those before it."""
        element.attributes = self.stated_parameters = self.stated_parameters | element.attributes
        self.unit_sigma = positive(element.attributes.get("sigma-apr", "10"), "sigma-apr")
        confidence = parse_number(element.attributes.get("conf-pr", "0.95"))
        if not 0 < confidence < 1:
            raise InputError(f'conf-pr "{confidence:g}" must lie between 0 and 1, such as 0.95.')
        apriori = choice(element, "sigma-act", {"aposteriori": False, "apriori": True})
        self.settings = replace(
            self.settings, confidence=confidence, variance="apriori" if apriori else "aposteriori"
        )

    def point(self, element: Element) -> Point:
        """A point may be written several times; each time adds to what is known of it."""
        name, given = required(element, "id"), element.attributes
        point = self.points.get(name) or Point(name, source=Source(self.name, element.line))
        east, north, role, height_role = point.east, point.north, point.role, point.height_role
        if "x" in given or "y" in given:
            east, north = self.axes.east_north(
                *(parse_number(required(element, xy)) for xy in "xy")
            )
        height = parse_number(given["z"]) if "z" in given else point.height
        if stated := role_of(element, "xy"):
            role = stated
            self.in_plane.add(name)
        if stated := role_of(element, "z"):
            height_role = stated
            self.in_height.add(name)
        self.points[name] = point = replace(
            point, east=east, north=north, height=height, role=role, height_role=height_role
        )
        return point

    def cluster(self, cluster: Element) -> None:
        self.sets += 1
        faults, matrix = len(self.problems), cluster.find("cov-mat")
        if cluster.tag == "coordinates" and not matrix:
            raise InputError("<coordinates> has no <cov-mat>. Add one with their variances.")
        readings: list[Reading] = []
        for element in cluster.children:
            if element is not matrix:
                if matrix and element.tag != "point":
                    element.attributes["stdev"] = "1"  # until the matrix has been read
                readings += self.attempt(self.readings, element) or ()
        rows = [row for row, _ in readings]
        if matrix and len(self.problems) == faults:
            units = [unit for _, unit in readings]
            blocks = self.attempt(lambda element: covariance_blocks(element, units), matrix)
            for start, block in blocks or ():
                for offset, line in enumerate(block):
                    sigma = math.sqrt(line[offset])
                    rows[start + offset] = replace(rows[start + offset], sigma=sigma)
                if len(block) > 1:
                    members = tuple(rows[start : start + len(block)])
                    self.groups.append(CorrelatedGroup(members, tuple(map(tuple, block))))
        self.rows += rows

    def readings(self, element: Element) -> list[Reading]:
        assert element.parent is not None
        tag, source = element.tag, Source(self.name, element.line)
        if tag == "point" and element.parent.tag == "coordinates":
            return self.coordinates(element, source)
        if tag not in ("direction", "distance", "angle", "azimuth", "dh"):
            raise self.refusal(element)
        station = required(element if "from" in element.attributes else element.parent, "from")
        target = required(element, "fs" if tag == "angle" else "to")
        back = required(element, "bs") if tag == "angle" else ""
        if station in (target, back) or back == target:
            raise InputError(f'this <{tag}> names "{back or station}" twice. Correct the names.')
        if tag == "distance":
            length = positive(required(element, "val"), "the distance")
            return [(Distance(station, target, length, self.sigma(element, length), source), _MM)]
        if tag == "dh":
            return [(self.height_difference(element, station, target, source), _MM)]
        value, unit = self.angle(required(element, "val"))
        sigma = self.sigma(element, unit=unit)
        row: Measurement
        if tag == "direction":
            row = Direction(station, target, f"{self.name} {self.sets}", value, sigma, source)
        elif tag == "angle":
            row = Angle(station, back, target, value, sigma, source)
        else:
            row = Azimuth(station, target, value, "grid", sigma, source)
        return [(row, self.sense * unit)]

    def angle(self, text: str) -> tuple[float, float]:
        """The clockwise angle, and the unit of its standard deviation."""
        if "-" in text and (parts := _SEXAGESIMAL.fullmatch(text)):
            self.angle_unit = self.angle_unit or AngleUnit.DMS
            degrees, minutes, seconds = map(parse_number, parts.groups()[1:])
            if minutes >= 60 or seconds > 60:  # programs round 59.996 seconds to 60.00
                raise InputError(f'"{text}" has too many minutes or seconds. Correct it.')
            size = (degrees * 3600 + minutes * 60 + seconds) * ARCSEC
            return wrap(self.sense * (-size if parts[1] == "-" else size)), ARCSEC
        self.angle_unit = self.angle_unit or AngleUnit.GON
        return wrap(self.sense * parse_number(text) * GON), _CC

    def sigma(self, element: Element, length: float = 0.0, unit: float = _MM) -> float:
        if "stdev" in element.attributes:
            return positive(element.attributes["stdev"], "stdev") * unit
        constant, factor, power = default_sigma(
            element.tag, self.defaults.get(f"{element.tag}-stdev", "")
        )
        return float(constant + factor * (length / 1000) ** power) * unit

    def height_difference(
        self, element: Element, station: str, target: str, source: Source
    ) -> HeightDifference:
        given = element.attributes
        kilometres = parse_number(given.get("dist", "0"))
        if "stdev" in given:
            sigma = self.sigma(element)
        elif kilometres > 0:
            sigma = self.unit_sigma * math.sqrt(kilometres) * _MM
        else:
            raise InputError('<dh> has no weight. Give it "stdev" in mm, or "dist" in km.')
        rise = parse_number(required(element, "val"))
        return HeightDifference(station, target, rise, kilometres * 1000 or None, sigma, source)

    def coordinates(self, element: Element, source: Source) -> list[Reading]:
        point, found = self.point(element), list[Reading]()
        if "x" in element.attributes:
            for axis in self.axes[:2]:
                value = point.east if axis.is_easting else point.north
                row = Coordinate(
                    point.name, "east" if axis.is_easting else "north", value or 0.0, _MM, source
                )
                found.append((row, axis.sign * _MM))
        if "z" in element.attributes:
            found.append((Coordinate(point.name, "height", point.height or 0.0, _MM, source), _MM))
        return found

    def book(self) -> FieldBook:
        """As in Gama, an observation counts only between points that are fixed or adjusted."""
        tables: dict[type, list[Any]] = defaultdict(list)
        passive: dict[str, Source | None] = {}
        for row in self.rows:
            names, vertical = _reach(row)
            active = self.in_height if vertical else self.in_plane
            if active.issuperset(names):
                tables[type(row)].append(row)
            else:
                passive |= {name: row.source for name in names if name not in active}
        notices = []
        if passive:
            message = (
                f"observations of {listed(passive)} are left out: no <point> says that they are "
                'fixed or adjusted. Add "fix" or "adj" to use them.'
            )
            notices.append(Notice("passive-points", message, next(iter(passive.values()))))
        units = Units(angles=self.angle_unit or AngleUnit.GON, axes=self.axes)
        return FieldBook(
            settings=replace(self.settings, units=units),
            points=tuple(self.points.values()),
            directions=tuple(tables[Direction]),
            angles=tuple(tables[Angle]),
            distances=tuple(tables[Distance]),
            azimuths=tuple(tables[Azimuth]),
            height_differences=tuple(tables[HeightDifference]),
            coordinates=tuple(tables[Coordinate]),
            correlated=tuple(self.groups),
            warnings=tuple(notices),
        )


def _reach(row: Measurement) -> tuple[tuple[str, ...], bool]:
    """The points of an observation, and whether it is about their heights."""
    if isinstance(row, Coordinate):
        return (row.point,), row.axis == "height"
    if isinstance(row, Angle):
        return (row.station, row.back, row.fore), False
    return (row.station, row.target), isinstance(row, HeightDifference)
