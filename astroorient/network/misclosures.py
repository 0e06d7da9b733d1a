"""The misclosures of a levelling network's lines and loops, before it is adjusted."""

import math
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Metres
from astroorient.network.model import NONE, Network

MOST = 20


class Misclosure(NamedTuple):
    """Known minus observed along a route: round a loop, or from one known height to another."""

    route: tuple[str, ...]
    misclosure: Metres
    sigma: Metres


def height_misclosures(network: Network) -> list[Misclosure]:
    """The largest misclosures of independent routes, each line taken as the mean of its rises."""
    seen = network.observations[network.observations.target != NONE]
    near, far = network.lines
    count = len(network.names)
    keys = np.minimum(seen.station, seen.target) * count + np.maximum(seen.station, seen.target)
    line = np.searchsorted(near * count + far, keys)
    weights = np.bincount(line, seen.sigma**-2)
    forward = np.sign(seen.target - seen.station) * seen.value
    rises = np.bincount(line, forward / seen.sigma**2) / weights

    steps: dict[int, list[tuple[int, int, Metres]]] = {}
    for number, (one, other) in enumerate(zip(near.tolist(), far.tolist(), strict=True)):
        steps.setdefault(one, []).append((other, number, rises[number]))
        steps.setdefault(other, []).append((one, number, -rises[number]))
    queue = np.flatnonzero(network.anchors).tolist() or near[:1].tolist()
    heights = network.coordinates[:, 0].copy()
    came_by = dict.fromkeys(queue, (NONE, NONE))
    for point in queue:
        for other, number, rise in steps.get(point, ()):
            if other not in came_by:
                came_by[other], heights[other] = (point, number), heights[point] + rise
                queue.append(other)

    def way_back(point: int) -> list[int]:
        way = [point]
        while came_by[way[-1]][0] != NONE:
            way.append(came_by[way[-1]][0])
        return way

    gaps = heights[far] - heights[near] - rises
    closing = np.setdiff1d(np.arange(len(near)), [number for _, number in came_by.values()])
    found = []
    for number in closing[np.argsort(-np.abs(gaps[closing]), kind="stable")[:MOST]]:
        out, home = way_back(near[number]), way_back(far[number])
        while len(out) > 1 < len(home) and out[-2] == home[-2]:
            del out[-1], home[-1]
        route, sign = [*reversed(out), *home], 1
        if route[0] > route[-1]:  # run it in the order of the book
            route, sign = route[::-1], -1
        used = [number, *(came_by[point][1] for point in (*out[:-1], *home[:-1]))]
        names = tuple(network.names[point] for point in route)
        found.append(
            Misclosure(names, sign * float(gaps[number]), math.sqrt((1 / weights[used]).sum()))
        )
    return found
