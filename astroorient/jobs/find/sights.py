"""What was measured at a trial station, on the grid and ready for one figure."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from astroorient.base.angles import Floats, Radians, wrap
from astroorient.base.errors import InputError, Notice, Source, did_you_mean
from astroorient.base.files import PathLike
from astroorient.fieldbook.observations import SetKey
from astroorient.ground.joined_sets import LEAST_SIGMA, JoinedSets, join_sets
from astroorient.ground.lines import Ground, Length, Sight, Turn
from astroorient.ground.site import Site
from astroorient.ground.to_grid import reduce_to_grid
from astroorient.orientation.estimate import best_mean, uncertain
from astroorient.survey.plane import Position
from astroorient.survey.point_fix import Measurement

Row = TypeVar("Row", Sight, Turn, Length)


class ControlAngle(NamedTuple):
    back: str
    fore: str
    value: Radians
    sigma: Radians


class TrialSights:
    """A station's measurements to points with coordinates, reduced as if made at ``position``.

    ``angles`` are for the report: those booked, and those between neighbouring directions.
    """

    def __init__(
        self,
        ground: Ground,
        site: Site,
        station: str,
        position: Position,
        ephemeris: PathLike | None,
        iers: PathLike | None,
    ) -> None:
        self._ground, self._site, self._station = ground, site, station
        self._known = {
            name: Position(*at) for name, at in site.coordinates.items() if name != station
        }
        self._coordinates = {**self._known, station: position}
        own = replace(
            ground,
            directions=tuple(row for row in ground.directions if row.station == station),
            angles=tuple(row for row in ground.angles if row.station == station),
            distances=tuple(row for row in ground.distances if station in row[:2]),
        )
        grid = reduce_to_grid(own, site, self._coordinates)
        self.measurements: list[Measurement] = []
        self.angles: list[ControlAngle] = []
        self.controls: dict[str, Position] = {}
        self.circle: str | None = None
        self.warnings, self.provenance = list(grid.warnings), list(grid.provenance)

        for turn in _on_grid(own.angles, grid.angles, grid.angle_sigmas):
            if self._knows(turn.back, turn.source) & self._knows(turn.fore, turn.source):
                self._add_angle(ControlAngle(turn.back, turn.fore, turn.value, turn.sigma))
        for line in _on_grid(own.distances, grid.distances, grid.distance_sigmas):
            if self._knows(end := self._far_end(line.station, line.target), line.source):
                self._add(Measurement("distance", line.value, line.sigma), end)
        circle = self._add_sets(_on_grid(own.directions, grid.directions, grid.direction_sigmas))
        self._add_orientations(circle, ephemeris, iers)
        if len(self.measurements) < 2 + (circle is not None):
            raise InputError(
                f'too little was measured at "{station}" to fix it. It takes two angles between '
                "three controls with coordinates, or two controls and an orientation or a distance."
                + "".join(f" {each}" for each in self.warnings if each.code == "not-a-control")
            )

    def _knows(self, name: str, source: Source | None) -> bool:
        if name not in self._known:
            message = f'"{name}" has no coordinates, so it does not help to fix the station.'
            hint = did_you_mean(name, self._known)
            self.warnings.append(Notice("not-a-control", message + hint, source))
        return name in self._known

    def _far_end(self, station: str, target: str) -> str:
        return target if station == self._station else station

    def _add(self, measurement: Measurement, *names: str) -> None:
        controls = {name: self._known[name] for name in names}
        self.controls |= controls
        self.measurements.append(measurement._replace(controls=tuple(controls.values())))

    def _add_angle(self, angle: ControlAngle) -> None:
        self.angles.append(angle)
        self._add(Measurement("angle", angle.value, angle.sigma), angle.back, angle.fore)

    def _add_sets(self, sights: list[Sight]) -> JoinedSets[SetKey] | None:
        """The last set, with all that can be joined to it, gives directions; others give angles."""
        for sight in {sight.target: sight for sight in sights}.values():
            self._knows(sight.target, sight.source)
        sets: dict[SetKey, dict[str, Sight]] = {}
        for sight in reversed(sights):
            sets.setdefault(sight.set, {})[sight.target] = sight
        circle = None
        for bundle in join_sets(sets):
            names = [name for name in reversed(bundle.directions) if name in self._known]
            if circle is None and names:
                circle, self.circle = bundle, next(iter(bundle.zeros)).label
                self.angles += _neighbours(bundle, names)
                for name in names:
                    reading = bundle.directions[name], bundle.sigmas[name]
                    self._add(Measurement("direction", *reading), name)
            else:
                for angle in _neighbours(bundle, names):
                    self._add_angle(angle)
        return circle

    def _add_orientations(
        self, circle: JoinedSets[SetKey] | None, ephemeris: PathLike | None, iers: PathLike | None
    ) -> None:
        book, station = self._ground.book, self._station
        if not book.azimuths and not any(row.body for row in book.pointings):
            return
        from astroorient.orientation.set_orientations import orient

        heights = self._ground.heights
        found = orient(book, self._site, self._coordinates, heights, ephemeris=ephemeris, iers=iers)
        self.warnings += [*found.warnings, *found.blind_spots(book.settings.units)]
        self.provenance += found.provenance
        turns = circle.zeros if circle else {}
        zeros = [found.circles[key] - turn for key, turn in turns.items() if key in found.circles]
        for row, bearing in found.lines:
            if station in (row.station, row.target):
                end = self._far_end(row.station, row.target)
                outward = bearing + (0.0 if row.station == station else math.pi)
                if end in self._known:
                    self._add(
                        Measurement("bearing", outward.value, outward.sigma or LEAST_SIGMA), end
                    )
                elif circle and end in circle.directions:
                    reading = uncertain("pointing", end, circle.sigmas[end])
                    zeros.append(outward - reading.at(circle.directions[end]))
        if zeros:
            zero = best_mean(zeros)
            self._add(Measurement("orientation", zero.value, zero.sigma or LEAST_SIGMA))


def _on_grid(rows: tuple[Row, ...], values: Floats, sigmas: Floats) -> list[Row]:
    return [
        row._replace(value=value, sigma=sigma)
        for row, value, sigma in zip(rows, values.tolist(), sigmas.tolist(), strict=True)
    ]


def _neighbours(bundle: JoinedSets[SetKey], names: list[str]) -> list[ControlAngle]:
    """The angles round the horizon, but for the widest, which the others imply."""
    ordered = sorted(names, key=bundle.directions.__getitem__)
    angles = [
        ControlAngle(
            back,
            fore,
            wrap(bundle.directions[fore] - bundle.directions[back]),
            math.hypot(bundle.sigmas[back], bundle.sigmas[fore]),
        )
        for back, fore in pairwise([*ordered, *ordered[:1]])
    ]
    widest = max(range(len(angles)), key=lambda index: angles[index].value, default=0)
    return angles[widest + 1 :] + angles[:widest]
