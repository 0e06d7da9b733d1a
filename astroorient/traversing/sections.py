"""Divides a route's angles into sections, each from one known bearing to the next."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from astroorient.orientation.estimate import Estimate
from astroorient.traversing.control import BearingSource, MeanBearing, TraverseControl
from astroorient.traversing.observations import Circle
from astroorient.traversing.routes import Route

CIRCLE_ZERO = "(circle zero)"


class SectionLine(NamedTuple):
    """A line in a section: a leg of the route, or a sight to or from a reference mark."""

    start: str
    end: str
    leg: int | None = None


class HeldBearing(NamedTuple):
    """A known bearing, and what it came from."""

    bearing: Estimate
    label: str


class Step(NamedTuple):
    """The angle at a station, and the line that it turns onto. ``place`` indexes the route."""

    place: int
    angle: Estimate
    onto: SectionLine


@dataclass
class AngleSection:
    """Consecutive angles from a first line, with the known bearings at their start and end.

    A ``ring`` has neither, and closes on its own first line.
    """

    first: SectionLine
    start: HeldBearing | None = None
    steps: list[Step] = field(default_factory=list)
    end: HeldBearing | None = None
    ring: bool = False

    @property
    def rays(self) -> list[SectionLine]:
        return [self.first, *(step.onto for step in self.steps)]

    @property
    def is_oriented(self) -> bool:
        return bool(self.start or self.end)


def route_circles(route: Route, control: TraverseControl) -> Iterator[tuple[int, Circle, str]]:
    """For each sight along the route: its station's index, its circle, and the sighted station."""
    for place, station in enumerate(route):
        for neighbour in (*route[max(place - 1, 0) : place], *route[place + 1 : place + 2]):
            if circle := control.figure.circle(station, neighbour):
                yield place, circle, neighbour


def own_orientations(route: Route, control: TraverseControl) -> dict[Circle, MeanBearing]:
    """The orientations of the route's circles that do not depend on the route's own legs."""
    legs: dict[Circle, set[str]] = {}
    for _, circle, neighbour in route_circles(route, control):
        legs.setdefault(circle, set()).add(neighbour)
    found = {circle: control.orientation(circle, names) for circle, names in legs.items()}
    return {circle: orientation for circle, orientation in found.items() if orientation}


def leg_bearings(route: Route, control: TraverseControl) -> list[MeanBearing | None]:
    """The known bearing of each leg, if any: from the coordinates of its ends, or as booked."""
    return [_leg_bearing(station, fore, control) for station, fore in pairwise(route)]


def sections_of(
    route: Route,
    control: TraverseControl,
    orientations: Mapping[Circle, MeanBearing],
    bearings: Sequence[MeanBearing | None],
) -> list[AngleSection]:
    """The route's angles, divided at each known bearing.

    An oriented station ends one section and starts the next, with a connecting angle in each.
    A leg that has one of the known ``bearings`` does the same, and takes no correction.
    """
    figure = control.figure
    sections: list[AngleSection] = []
    for leg, (station, fore) in enumerate(pairwise(route)):
        ray, circle = SectionLine(station, fore, leg), figure.circle(station, fore)
        if circle and circle in orientations:
            name, reading, held = _reference(circle, orientations[circle])
            arriving = held._replace(bearing=held.bearing + math.pi)
            step = Step(leg, circle.direction(fore) - reading, ray)
            sections.append(AngleSection(SectionLine(name, station), arriving, [step]))
        elif circle and leg and route[leg - 1] in circle.targets:
            angle = circle.direction(fore) - circle.direction(route[leg - 1])
            sections[-1].steps.append(Step(leg, angle, ray))
        else:
            sections.append(AngleSection(ray))
        if known := bearings[leg]:
            own = HeldBearing(known.bearing, f"by {known.label}")
            sections[-1].end = own
            sections.append(AngleSection(ray, own))
        far = figure.circle(fore, station)
        if far and far in orientations:
            name, reading, sections[-1].end = _reference(far, orientations[far])
            angle = far.direction(station) * -1.0 + reading
            sections[-1].steps.append(Step(leg + 1, angle, SectionLine(fore, name)))
    if route[0] == route[-1]:
        _close_ring(route, control, sections)
    # A known bearing on the first or last leg leaves a section with no angle. It is dropped if
    # another section has that leg.
    covered = {ray.leg for section in sections if section.steps for ray in section.rays}
    return [section for section in sections if section.steps or section.first.leg not in covered]


def _close_ring(route: Route, control: TraverseControl, sections: list[AngleSection]) -> None:
    """Where no bearing is known at a loop's start, the angle there joins its ends."""
    first, last = sections[0], sections[-1]
    circle = control.figure.circle(route[0], route[1])
    if circle and route[-2] in circle.targets and not (first.start or last.end):
        angle = circle.direction(route[1]) - circle.direction(route[-2])
        last.steps.append(Step(len(route) - 1, angle, first.first))
        if first is last:
            last.ring = True
        else:
            last.steps += first.steps
            last.end = first.end
            del sections[0]


def _reference(circle: Circle, orientation: MeanBearing) -> tuple[str, float, HeldBearing]:
    """What connecting angles are counted from: its name, its reading and its bearing."""
    target = next((tie.target for tie in orientation.ties if tie.target in circle.targets), None)
    reading = circle.targets[target] if target else 0.0
    held = HeldBearing(orientation.bearing + reading, f"at {circle.station} by {orientation.label}")
    return target or CIRCLE_ZERO, reading, held


def _leg_bearing(station: str, fore: str, control: TraverseControl) -> MeanBearing | None:
    places = control.places
    if station in places and fore in places and places[station].position != places[fore].position:
        line = BearingSource(f"the line {station} to {fore}", control.known_bearing(station, fore))
        return MeanBearing(line.bearing, [line])
    return control.booked_bearing(station, fore)
