"""What was measured at a trial station, reduced to the grid for its resection."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from astroorient.base.angles import Floats, Radians, wrap
from astroorient.base.errors import InputError, Notice, Source, did_you_mean
from astroorient.fieldbook.observations import SetKey
from astroorient.ground.joined_sets import LEAST_SIGMA, JoinedSets, join_sets
from astroorient.ground.lines import Length, Sight, Turn
from astroorient.ground.to_grid import reduce_to_grid
from astroorient.jobs.circle import moved_circle
from astroorient.jobs.job import Job
from astroorient.orientation.agreement import checked_mean
from astroorient.orientation.estimate import uncertain
from astroorient.survey.plane import Position
from astroorient.survey.point_fix import Measurement

Row = TypeVar("Row", Sight, Turn, Length)


class ControlAngle(NamedTuple):
    back: str
    fore: str
    value: Radians
    sigma: Radians


class TrialSights:
    """A station's measurements to control points, reduced as if made at ``position``.

    ``angles`` are for the report: those booked, and those between neighbouring directions.
    """

    def __init__(self, job: Job, station: str, position: Position) -> None:
        ground, site = job.ground, job.site
        self._job, self._station = job, station
        self._known = {name: Position(*at) for name, at in site.controls.items() if name != station}
        self._coordinates = {**site.coordinates, station: position}
        own = replace(
            ground,
            directions=tuple(row for row in ground.directions if row.station == station),
            angles=tuple(row for row in ground.angles if row.station == station),
            distances=tuple(row for row in ground.distances if station in row[:2]),
        )
        self.orientations = job.orientations(self._coordinates, ground.heights)
        site = site.with_measured(self.orientations.deflections)
        grid = reduce_to_grid(own, site, self._coordinates)
        self.measurements: list[Measurement] = []
        self.angles: list[ControlAngle] = []
        self.controls: dict[str, Position] = {}
        self.circle: str | None = None
        self._strangers: list[Notice] = []
        self.warnings = list(grid.scales.warnings)

        for turn in _on_grid(own.angles, grid.angles, grid.angle_sigmas):
            if self._admit(turn.back, turn.source) & self._admit(turn.fore, turn.source):
                self._add_angle(ControlAngle(turn.back, turn.fore, turn.value, turn.sigma))
        for line in _on_grid(own.distances, grid.distances, grid.distance_sigmas):
            if self._admit(end := self._far_end(line.station, line.target), line.source):
                self._add(Measurement("distance", line.value, line.sigma), end)
        circle = self._add_sets(_on_grid(own.directions, grid.directions, grid.direction_sigmas))
        self._add_orientations(circle)
        self.warnings += self._strangers
        if len(self.measurements) < 2 + (circle is not None):
            raise InputError(
                f'too little was measured at "{station}" to fix it. It takes two angles between '
                "three control points, or two controls and an orientation or a distance."
                + "".join(f" {each}" for each in self._strangers)
            )

    def _admit(self, name: str, source: Source | None) -> bool:
        """Accept a sighted point if it is a control, or else note why it does not count."""
        if name not in self._known:
            why, hint = "has no coordinates", did_you_mean(name, self._known)
            if name in self._coordinates:
                why, hint = (
                    "is not a control",
                    ' If its coordinates are good, give it the role "fixed".',
                )
            message = f'"{name}" {why}, so it does not help to fix the station.{hint}'
            self._strangers.append(Notice("not-a-control", message, source))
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
        """Add the last set and those that join it as directions, and other sets as angles."""
        for sight in {sight.target: sight for sight in sights}.values():
            self._admit(sight.target, sight.source)
        sets: dict[SetKey, dict[str, Sight]] = {}
        for sight in reversed(sights):
            sets.setdefault(sight.set, {})[sight.target] = sight
        circle = None
        for bundle in join_sets(sets):
            names = [name for name in reversed(bundle.directions) if name in self._known]
            if circle is None and names:
                last = next(iter(bundle.zeros))
                circle, self.circle = bundle, last.label
                self.warnings += moved_circle(self._job.ground, self.orientations, last)
                self.angles += _neighbours(bundle, names)
                for name in names:
                    reading = bundle.directions[name], bundle.sigmas[name]
                    self._add(Measurement("direction", *reading), name)
            else:
                for angle in _neighbours(bundle, names):
                    self._add_angle(angle)
        return circle

    def _add_orientations(self, circle: JoinedSets[SetKey] | None) -> None:
        """Add known bearings to controls, and the mean of all that orients the circle."""
        found, station, units = self.orientations, self._station, self._job.book.settings.units
        self.warnings += found.blind_spots(units)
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
            mean = checked_mean(zeros, station)
            self.warnings += mean.objection(f'the orientations at "{station}"', units, None)
            zero = mean.estimate
            self._add(Measurement("orientation", zero.value, zero.sigma or LEAST_SIGMA))


def _on_grid(rows: tuple[Row, ...], values: Floats, sigmas: Floats) -> list[Row]:
    return [
        row._replace(value=value, sigma=sigma)
        for row, value, sigma in zip(rows, values.tolist(), sigmas.tolist(), strict=True)
    ]


def _neighbours(bundle: JoinedSets[SetKey], names: list[str]) -> list[ControlAngle]:
    """The angles between neighbouring directions, less the widest, which the others imply."""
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
