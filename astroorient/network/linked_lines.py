"""What the observations say about each line before any coordinates are known."""

import math
from dataclasses import dataclass

import numpy as np

from astroorient.base.angles import Metres, Radians
from astroorient.network.model import NONE, Kind, Network

ABSOLUTE = 0  # the family whose bearings count from grid north

Ray = tuple[int, int, Radians]  # station, target, reading


@dataclass(slots=True)
class LinkedLine:
    """A line, from one end. Lines that angles link are a family, with bearings from one zero."""

    family: int = NONE
    bearing: Radians = 0.0
    length: Metres | None = None


class LinkedLines:
    def __init__(self, network: Network) -> None:
        self.of_point: list[dict[int, LinkedLine]] = [{} for _ in network.names]
        self.members: dict[int, list[int]] = {}  # the points of each family
        for near, far in zip(*(ends.tolist() for ends in network.sights), strict=True):
            self.of_point[near][far], self.of_point[far][near] = LinkedLine(), LinkedLine()
        seen = network.observations
        for near, far, length in _rays(network, Kind.DISTANCE):
            self.of_point[near][far].length = self.of_point[far][near].length = length

        # An oriented circle's directions join those of its reference; NONE stands for grid north.
        oriented = seen[seen.of(Kind.ORIENTATION, Kind.TRANSFER)]
        tied_to = dict(zip(oriented.circle.tolist(), oriented.reference.tolist(), strict=True))
        zeros = dict(zip(oriented.circle.tolist(), oriented.value.tolist(), strict=True))
        circles = {NONE: _rays(network, Kind.AZIMUTH)}
        circle_of = seen.circle[seen.of(Kind.DIRECTION)].tolist()
        for circle, (near, far, value) in zip(
            circle_of, _rays(network, Kind.DIRECTION), strict=True
        ):
            for _ in tied_to:  # bounded, as transfers may run in a ring
                if circle not in tied_to:
                    break
                circle, value = tied_to[circle], value + zeros[circle]
            circles.setdefault(circle, []).append((near, far, value))
        backs = seen.back[seen.of(Kind.ANGLE)].tolist()
        angles = [
            [(ray[0], back, 0.0), ray]
            for back, ray in zip(backs, _rays(network, Kind.ANGLE), strict=True)
        ]
        self._join([*circles.values(), *angles])
        for mark in np.flatnonzero(network.marks).tolist():  # its lines have carried their bearings
            for other in self.of_point[mark]:
                del self.of_point[other][mark]
            self.of_point[mark] = {}

    def _join(self, bundles: list[list[Ray]]) -> None:
        """Carry bearings from bundle to bundle over the lines that they share."""
        sharing: dict[tuple[int, int], list[tuple[int, Radians]]] = {}
        for number, bundle in enumerate(bundles):
            for near, far, reading in bundle:
                sharing.setdefault((near, far), []).append((number, reading))
        reached: set[int] = set()
        for family in range(len(bundles)):
            queue = [] if family in reached else [(family, 0.0)]
            reached.add(family)
            for number, zero in queue:
                for near, far, reading in bundles[number]:
                    if self.of_point[near][far].family != NONE:
                        continue
                    self.members.setdefault(family, []).extend((near, far))
                    for start, end, turn in ((near, far, 0.0), (far, near, math.pi)):
                        tie = self.of_point[start][end]
                        tie.family, tie.bearing = family, (zero + reading + turn) % math.tau
                        for other, its_reading in sharing.get((start, end), ()):
                            if other not in reached:
                                reached.add(other)
                                queue.append((other, tie.bearing - its_reading))


def _rays(network: Network, kind: Kind) -> list[Ray]:
    seen = network.observations[network.observations.of(kind)]
    return list(zip(seen.station.tolist(), seen.target.tolist(), seen.value.tolist(), strict=True))
