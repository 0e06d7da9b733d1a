"""Turns a field book's reduced observations into a plane network and a levelling network."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from astroorient.base.angles import Floats, Radians
from astroorient.base.errors import InputError, Source
from astroorient.fieldbook.observations import Azimuth, Coordinate, Point, SetKey
from astroorient.ground.lines import Ground
from astroorient.ground.site import Coordinates
from astroorient.ground.to_grid import GridReduction
from astroorient.network.model import NONE, Correlation, Kind, Network, Observations, SharedErrors


class BookedRow(Protocol):
    """Whatever an observation came from."""

    @property
    def source(self) -> Source | None: ...


class Bearing(NamedTuple):
    """An absolute orientation on the grid: of a line, or of a set's circle."""

    of: Azimuth | SetKey
    value: Radians
    sigma: Radians
    source: Source | None = None
    reference: SetKey | None = None  # the value counts from this circle's zero


class Bearings(NamedTuple):
    rows: Sequence[Bearing] = ()
    shared: SharedErrors | None = None  # its serials count these rows


class BookedNetwork(NamedTuple):
    """A network, and for each serial number the place in the book."""

    network: Network
    sources: Sequence[Source | None]


def plane_network(
    ground: Ground, grid: GridReduction, bearings: Bearings, given: Coordinates
) -> BookedNetwork:
    book, builder = ground.book, _NetworkBuilder(ground)
    number, circles = builder.number, dict[SetKey, int]()
    sights, turns, lengths = ground.directions, ground.angles, ground.distances
    builder.add(
        Kind.DIRECTION,
        sights,
        [number[row.station] for row in sights],
        [number[row.target] for row in sights],
        grid.directions,
        grid.direction_sigmas,
        circle=[circles.setdefault(row.set, len(circles)) for row in sights],
    )
    builder.add(
        Kind.ANGLE,
        turns,
        [number[row.station] for row in turns],
        [number[row.fore] for row in turns],
        grid.angles,
        grid.angle_sigmas,
        back=[number[row.back] for row in turns],
    )
    builder.add(
        Kind.DISTANCE,
        lengths,
        [number[row.station] for row in lengths],
        [number[row.target] for row in lengths],
        grid.distances,
        grid.distance_sigmas,
    )
    controls = [row for row in book.coordinates if row.axis != "height"]
    for point in book.points:
        if point.role == "weighted" and point.sigma and point.name in given:
            east, north = given[point.name]
            controls.append(Coordinate(point.name, "east", east, point.sigma, point.source))
            controls.append(Coordinate(point.name, "north", north, point.sigma, point.source))
    builder.add_coordinates(controls)
    builder.add_bearings(bearings, circles)
    return builder.finish(given, {point.name: point.role for point in book.points}, dimension=2)


def levelling_network(ground: Ground) -> BookedNetwork:
    book, builder = ground.book, _NetworkBuilder(ground)
    for kind, levelled in ((Kind.HEIGHT_DIFFERENCE, True), (Kind.TRIGONOMETRIC_HEIGHT, False)):
        rises = [rise for rise in ground.rises if (rise.row is not None) == levelled]
        builder.add(
            kind,
            rises,
            [builder.number[rise.station] for rise in rises],
            [builder.number[rise.target] for rise in rises],
            [rise.value for rise in rises],
            [rise.sigma for rise in rises],
        )
    controls = [row for row in book.coordinates if row.axis == "height"]
    given = {name: (height,) for name, height in book.listed_heights.items()}
    for point in book.points:
        sigma = point.sigma_height or point.sigma
        if point.height_role == "weighted" and sigma and point.height is not None:
            controls.append(Coordinate(point.name, "height", point.height, sigma, point.source))
    builder.add_coordinates(controls)
    roles = {point.name: point.height_role for point in book.points if point.name in given}
    return builder.finish(given, roles, dimension=1)


def is_sought(point: Point) -> bool:
    """Whether the book asks for the point, rather than offering it as a control."""
    is_control = point.is_control or point.is_bench_mark
    return not is_control and not {point.role, point.height_role}.isdisjoint(("new", "datum"))


class _Numbers(dict[str, int]):
    def __missing__(self, name: str) -> int:
        return self.setdefault(name, len(self))


class _NetworkBuilder:
    def __init__(self, ground: Ground) -> None:
        self.book = ground.book
        self.number = _Numbers((point.name, index) for index, point in enumerate(self.book.points))
        self.parts: list[Observations] = []
        self.rows: list[BookedRow] = []
        self.shared: SharedErrors | None = None

    def add(
        self, kind: Kind, rows: Iterable[BookedRow], *columns: ArrayLike, **more: ArrayLike
    ) -> None:
        self.parts.append(Observations.between(kind, *columns, **more))
        self.rows += rows

    def add_coordinates(self, rows: Sequence[Coordinate]) -> None:
        for row in rows:
            kind = Kind[row.axis.upper()]
            self.add(kind, [row], self.number[row.point], NONE, row.value, row.sigma)

    def add_bearings(self, bearings: Bearings, circles: dict[SetKey, int]) -> None:
        if shared := bearings.shared:
            self.shared = shared._replace(serials=shared.serials + len(self.rows))
        for row in bearings.rows:
            station, measured = self.number[row.of.station], (row.value, row.sigma)
            if isinstance(row.of, Azimuth):
                self.add(Kind.AZIMUTH, [row.of], station, self.number[row.of.target], *measured)
                continue
            kind, reference = Kind.ORIENTATION, NONE
            if row.reference:
                kind, reference = Kind.TRANSFER, circles.setdefault(row.reference, len(circles))
            circle = circles.setdefault(row.of, len(circles))
            self.add(kind, [row], station, NONE, *measured, circle=circle, reference=reference)

    def finish(
        self, given: Mapping[str, tuple[float, ...]], roles: Mapping[str, str], dimension: int
    ) -> BookedNetwork:
        names = tuple(self.number)
        unknown = (np.nan,) * dimension
        coordinates = np.array([given.get(name, unknown) for name in names]).reshape(-1, dimension)
        role = np.array([roles.get(name, "new") for name in names], dtype=str)
        seen = replace(Observations.joined(self.parts), serial=np.arange(len(self.rows)))
        sources = [row.source for row in self.rows]
        if not (seen.sigma > 0).all():
            message = "this has a standard deviation of zero, so no weight. Give it a small one."
            raise InputError(message, sources[int(np.argmin(seen.sigma))])
        fixed = (role == "fixed") & ~np.isnan(coordinates[:, 0])
        correlations = tuple(self._groups())
        sought, marks = np.zeros((2, len(names)), dtype=bool)
        sought[: len(self.book.points)] = [is_sought(point) for point in self.book.points]
        datum = role == "datum"
        network = Network(
            names, coordinates, fixed, datum, sought, marks, seen, correlations, self.shared
        )
        return BookedNetwork(network, sources)

    def _groups(self) -> Iterable[Correlation]:
        """The book's correlated groups, as far as their members are in this network."""
        if not self.book.correlated:
            return
        serial_of = {getattr(row, "row", row): serial for serial, row in enumerate(self.rows)}
        for group in self.book.correlated:
            serials = np.array([serial_of.get(member, NONE) for member in group.members])
            if (here := serials != NONE).any():
                yield Correlation(
                    serials[here], correlation_of(np.array(group.covariance)[here][:, here])
                )


def correlation_of(covariance: Floats) -> Floats:
    sigmas: Floats = np.sqrt(covariance.diagonal())
    return covariance / np.outer(sigmas, sigmas)
