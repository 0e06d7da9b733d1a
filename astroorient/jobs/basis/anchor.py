"""A job in its own coordinates, which one point's latitude and longitude place on the earth."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point, SetKey
from astroorient.fieldbook.settings import Settings
from astroorient.ground.lines import Ground, Line
from astroorient.ground.site import Coordinates, Site
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.orientation.estimate import Estimate, best_mean, uncertain
from astroorient.orientation.set_orientations import GridOrientations, as_bearings

if TYPE_CHECKING:
    from astroorient.geodesy.frame import Frame

_MOST_MARKS = 8  # of a set; the rest are side shots, which add nothing to its orientation


@dataclass(frozen=True)
class Anchor:
    """What the sky made of an assumed job. Coordinates and bearings are on the chosen north."""

    point: Point  # with its latitude and longitude
    settings: Settings
    beneath: "Frame"  # of the grid that lends the job its north
    height: Metres  # above the ellipsoid
    combined_factor: float  # from the ground to that grid
    stations: Coordinates  # of the anchor, of those that look at the sky, and of their marks
    north: Radians = 0.0  # the bearing of the job's north on that grid
    bearings: Mapping[Line, Estimate] = field(default_factory=dict)  # by the sky
    rotation: Estimate | None = None  # what the job's assumed bearings lack
    # Where the job holds its own coordinates or bearings, the sky turns them as one piece. The
    # lines that gave the turn are then spent, and its error is common to all points.
    spent: frozenset[Line] = frozenset()
    turn: TurnErrors = TurnErrors()
    warnings: tuple[Notice, ...] = ()
    sky_warnings: tuple[Notice, ...] = ()  # for a job that does not reduce the sky again
    untied: InputError | None = None  # why the job's assumed north cannot be turned

    @property
    def at(self) -> tuple[Metres, Metres]:
        return self.stations[self.point.name]

    @property
    def grid(self) -> str | None:
        """The name of the map grid whose north the job takes."""
        return None if self.beneath.grid.follows_position else self.beneath.grid.name

    @cached_property
    def frame(self) -> "Frame":
        from astroorient.geodesy.local_grid import local_frame

        north = f"the north of {self.grid}" if self.grid else f"true north at {self.point.name}"
        north = "assumed north" if self.settings.basis == "assumed" else north
        return local_frame(
            self.beneath,
            (self.point.latitude or 0.0, self.point.longitude or 0.0),
            self.at,
            north=self.north,
            scale=self.combined_factor,
            name=f"the job's own coordinates, with {north}",
            unit=self.settings.units.coordinates,
        )

    def for_the_sky(
        self,
        book: FieldBook,
        site: Site,
        coordinates: Coordinates | None,
        heights: Mapping[str, Metres] | None,
    ) -> tuple[FieldBook, Coordinates, Mapping[str, Metres]]:
        """A book with no known bearing, as the job's own came from the sky and cannot check it.

        Each station is listed by latitude and longitude, so that it inherits the anchor's doubts.
        """
        coordinates, anchor = {**self.stations, **(coordinates or {})}, self.point
        stations = sky_stations(book)
        wanted = stations | {mark for _, mark in sky_lines(book)}
        points = {
            point.name: replace(point, role="new", sigma=point.sigma_position)
            for point in book.points
            if point.name in wanted or point.xi or point.eta or point.laplace
        }
        for name in stations & coordinates.keys():
            point = points.get(name, Point(name, role="new"))
            if point.latitude is None and (position := site.position(name, coordinates[name])):
                points[name] = replace(
                    point,
                    latitude=position[0],
                    longitude=position[1],
                    sigma=anchor.sigma_position,
                    bare_degrees=anchor.bare_degrees,
                )
        heights = {**book.listed_heights, **(heights or {})}
        if anchor.rough_height is not None:  # the job's heights may be assumed too
            lift = anchor.rough_height - (anchor.height or 0.0)
            heights = {name: height + lift for name, height in heights.items()}
        heights = dict.fromkeys(stations, self.height) | heights
        azimuths = tuple(row for row in book.azimuths if row.kind != "grid")
        return replace(book, points=tuple(points.values()), azimuths=azimuths), coordinates, heights

    def for_the_ground(self, book: FieldBook, found: GridOrientations) -> GridOrientations:
        """The job's own bearings, and those of the sky that are not spent on turning them."""
        own = replace(book, azimuths=tuple(row for row in book.azimuths if row.kind == "grid"))
        sets = {row.set_key for row in book.pointings if (row.station, row.target) in self.spent}
        unspent = (
            (row, bearing)
            for row, bearing in found.lines
            if (row.station, row.target) not in self.spent
        )
        return replace(
            found,
            circles={key: one for key, one in found.circles.items() if key not in sets},
            lines=(*as_bearings(own).lines, *unspent),
            anchored=True,
        )


def sighted_bearings(ground: Ground, circles: Mapping[SetKey, Estimate]) -> dict[Line, Estimate]:
    """The bearings of the first marks on these circles, each as the mean of its sets."""
    sets: dict[Line, list[Estimate]] = {line: [] for line in sky_lines(ground.book)}
    for row in ground.directions:
        if row.set in circles and row[:2] in sets:
            reading = uncertain("pointing", (row.set, row.target), row.sigma).at(row.value)
            sets[row.station, row.target].append(circles[row.set] + reading)
    return {line: best_mean(each) for line, each in sets.items() if each}


def sky_lines(book: FieldBook) -> list[Line]:
    """The lines that the sky, a gyro or a given azimuth orients, each from its station."""
    lines: list[Line] = []
    for key, rows in book.sets.items():
        if any(row.body and row.hz is not None for row in rows):
            marks = dict.fromkeys(row.target for row in rows if not row.body and row.hz is not None)
            lines += [(key.station, mark) for mark in islice(marks, _MOST_MARKS)]
    lines += [(row.station, row.target) for row in book.azimuths if row.kind != "grid"]
    return list(dict.fromkeys(lines))


def sky_stations(book: FieldBook) -> set[str]:
    """The stations whose orientations have yet to be reduced to the grid."""
    stations = {row.station for row in book.pointings if row.body}
    return stations | {row.station for row in book.azimuths if row.kind != "grid"}
