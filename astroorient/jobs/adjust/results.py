"""The plane and the levelling part of an adjustment or a design, and what is read off them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astroorient.base.angles import ARCSEC, Floats, Indices
from astroorient.base.errors import Source
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.settings import Settings
from astroorient.ground.lines import Line
from astroorient.ground.points import ComputedPoint, computed_point
from astroorient.network.analysis import Analysis, analyse
from astroorient.network.model import NONE, Kind, Network
from astroorient.network.precision import Cofactors, relative_covariances
from astroorient.survey.ellipse import Ellipse, ellipse_axes


@dataclass(frozen=True, slots=True)
class CheckedObservation:
    """An observation, and what the others say of it.

    ``back`` is where an angle starts. The figures are in ``_arcsec`` for angular observations and
    in ``_m`` for the rest. The residual is what was added to the reading; ``detectable`` is the
    smallest error that would be flagged. What an unchecked observation lacks is ``None``.
    """

    kind: str
    station: str
    target: str | None
    back: str | None
    redundancy: float
    standardised_residual: float | None
    outlier: bool
    sigma_arcsec: float | None = None
    residual_arcsec: float | None = None
    detectable_arcsec: float | None = None
    sigma_m: float | None = None
    residual_m: float | None = None
    detectable_m: float | None = None
    source: Source | None = None


_IN_ARCSEC = "sigma_arcsec", "residual_arcsec", "detectable_arcsec"
_IN_METRES = "sigma_m", "residual_m", "detectable_m"
_ROWS_AT_ONCE = 4000


@dataclass(frozen=True)
class AdjustedNetwork:
    """An analysed network, with the place in the book of each serial number."""

    analysis: Analysis
    sources: Sequence[Source | None]
    relative: Floats | None = None  # of a plane one: the covariances of the lines asked for
    with_turn: Mapping[str, Floats] = field(default_factory=dict)  # ``TurnErrors.shared``

    @classmethod
    def of(
        cls, cofactors: Cofactors, sources: Sequence[Source | None], lines: Sequence[Line] = ()
    ) -> "AdjustedNetwork":
        """A point of the ``lines`` that is not in the network counts as held."""
        network, relative = cofactors.solution.network, None
        if lines and network.is_plane:
            number = {name: index for index, name in enumerate(network.names)}
            ends = np.array([[number.get(name, NONE) for name in line] for line in lines])
            relative = relative_covariances(cofactors, *ends.T)
        return cls(analyse(cofactors), sources, relative)

    @property
    def title(self) -> str:
        return "plane network" if self.analysis.network.is_plane else "height network"

    @property
    def rows(self) -> Indices:
        return np.arange(len(self.analysis.network.observations))

    def source(self, row: int) -> Source | None:
        return self.sources[int(self.analysis.network.observations.serial[row])]

    def records(self, rows: Indices) -> Iterator[dict[str, Any]]:
        """The fields of each ``CheckedObservation`` that apply, with its file and line."""
        names = np.array([*self.analysis.network.names, None], dtype=object)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            yield from self._records(rows[start : start + _ROWS_AT_ONCE], names)

    def _records(self, rows: Indices, names: NDArray[Any]) -> Iterator[dict[str, Any]]:
        seen, found = self.analysis.network.observations[rows], self.analysis.reliability
        labels = {kind.value: kind.label for kind in Kind}
        keys = {kind.value: _IN_ARCSEC if kind.is_angular else _IN_METRES for kind in Kind}
        unit, standardised = np.where(seen.angular, ARCSEC, 1.0), found.standardised[rows]
        figures = seen.sigma, found.residuals[rows], found.detectable[rows]
        for kind, serial, station, target, back, r, w, outlier, sigma, residual, detectable in zip(
            seen.kind.tolist(),
            seen.serial.tolist(),
            *(names[ends].tolist() for ends in (seen.station, seen.target, seen.back)),
            _plain(found.redundancy[rows]),
            _plain(standardised),
            (np.abs(standardised) > found.critical).tolist(),
            *(_plain(figure / unit) for figure in figures),
            strict=True,
        ):
            of_sigma, of_residual, of_detectable = keys[kind]
            source = self.sources[serial] or (None, None)
            yield {
                "kind": labels[kind],
                "station": station,
                "target": target,
                "back": back,
                "redundancy": r,
                "standardised_residual": w,
                "outlier": outlier,
                of_sigma: sigma,
                of_residual: residual,
                of_detectable: detectable,
                "file": source[0],
                "line": source[1],
            }

    def checked(self, rows: Indices) -> Iterator[CheckedObservation]:
        for row, record in zip(rows, self.records(rows), strict=True):
            del record["file"], record["line"]
            yield CheckedObservation(**record, source=self.source(row))


@dataclass(frozen=True)
class NetworkWorking:
    """Internal: what the reports and pictures need."""

    book: FieldBook
    plane: AdjustedNetwork | None
    heights: AdjustedNetwork | None
    scale: float = 1.0  # of the parts' standard deviations

    @property
    def settings(self) -> Settings:
        return self.book.settings

    @property
    def units(self) -> Units:
        return self.settings.units

    def relative(self, lines: Sequence[Line]) -> Floats:
        """The covariances of the lines that the job was asked for."""
        if self.plane is None or self.plane.relative is None:
            return np.zeros((len(lines), 2, 2))
        return self.plane.relative * self.scale**2

    @property
    def parts(self) -> list[AdjustedNetwork]:
        return [part for part in (self.plane, self.heights) if part]


def places_of(network: Network, coordinates: Floats) -> dict[str, tuple[float, float]]:
    """East and north of a plane network's points, by name."""
    used = network.placed
    return dict(zip(network.named(used), map(tuple, coordinates[used].tolist()), strict=True))


def computed_points(working: NetworkWorking) -> tuple[ComputedPoint, ...]:
    """Every point that was used, in the order of the book."""
    book, plane, heights, scale = working.book, working.plane, working.heights, working.scale
    positions = dict(_positions(plane.analysis, scale)) if plane else {}
    levels = dict(_levels(heights.analysis, scale)) if heights else {}
    points = []
    for name in dict.fromkeys([*book.point_named, *positions, *levels]):
        if name not in positions and name not in levels:
            continue
        position, ellipse = positions.get(name, (None, None))
        height, sigma_height = levels.get(name, (None, None))
        if given := book.point_named.get(name):
            if height is None and given.height_role == "fixed":
                height = given.height
            if position is None and given.role == "fixed" and given.east is not None:
                position = given.east, given.north or 0.0
        fixed = ellipse is None and (position is not None or sigma_height is None)
        points.append(computed_point(name, position, ellipse, height, sigma_height, fixed=fixed))
    return tuple(points)


def _positions(
    analysis: Analysis, scale: float
) -> Iterator[tuple[str, tuple[tuple[float, float], Ellipse | None]]]:
    network, matrices = analysis.network, analysis.covariances * scale**2
    axes = ellipse_axes(matrices[:, 0, 0], matrices[:, 1, 1], matrices[:, 0, 1])
    rows = np.column_stack([network.coordinates, *axes]).tolist()
    for point in np.flatnonzero(network.placed).tolist():
        east, north, *ellipse = rows[point]
        shape = None if network.fixed[point] else Ellipse(*ellipse)
        yield network.names[point], ((east, north), shape)


def _levels(analysis: Analysis, scale: float) -> Iterator[tuple[str, tuple[float, float | None]]]:
    network = analysis.network
    for point in np.flatnonzero(network.observed).tolist():
        sigma = (
            None if network.fixed[point] else scale * math.sqrt(analysis.covariances[point, 0, 0])
        )
        yield network.names[point], (float(network.coordinates[point, 0]), sigma)


def _plain(values: Floats) -> list[float | None]:
    column = values.round(7).astype(object)
    column[np.isnan(values)] = None
    plain: list[float | None] = column.tolist()
    return plain
