"""Far marks: points that get no position, but whose sights still carry bearings.

Each line to a mark has its bearing as an unknown of its own. So an azimuth or a sun set on that
line orients the sets that sight along it, however many stations see the mark.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from astroorient.base.angles import Flags
from astroorient.network.model import NONE, Kind, Network


def measured(network: Network) -> Flags:
    """The points that have more than angular observations."""
    seen = network.observations[~network.observations.angular]
    return network.flags(np.append(seen.station, seen.target))


def only_taped(network: Network) -> Flags:
    """The points that have distances, and no other observation."""
    seen = network.observations[~network.observations.of(Kind.DISTANCE)]
    return network.observed & ~network.flags(np.concatenate([seen.station, seen.target, seen.back]))


def on_one_line(network: Network) -> Flags:
    """The points that are joined to just one other."""
    alone: Flags = np.bincount(np.concatenate(network.sights), minlength=len(network.names)) == 1
    return alone


def occupied(network: Network) -> Flags:
    """The points where an instrument stood. An azimuth may be booked from either end."""
    seen = network.observations
    return network.flags(seen.station[seen.of(Kind.DIRECTION, Kind.ANGLE)])


def as_marks(network: Network, points: Flags) -> Network:
    """The network without these points' positions, and without the sights that then say nothing."""
    seen = network.observations
    network = replace(
        network,
        observations=seen[seen.angular | ~seen.touching(points)],
        coordinates=np.where(points[:, None], np.nan, network.coordinates),
        marks=network.marks | points,
    )
    while (idle := _idle(network)).any():
        network = network.keeping(~idle)
    return network


def _idle(network: Network) -> Flags:
    seen = network.observations
    # An orientation means nothing once all of its circle's directions are gone.
    read = np.append(seen.circle[seen.of(Kind.DIRECTION)], NONE)
    idle: Flags = ~(np.isin(seen.circle, read) & np.isin(seen.reference, read))
    if not network.marks.any():
        return idle

    # Node 0 is grid north with all the lines between placed points; the rest are unknown bearings.
    plus, minus = (numbers + 1 for numbers in network.bearings_in(seen))
    count = network.bearing_count + 1
    graph = sparse.csr_array((np.ones(len(seen)), (plus, minus)), shape=(count, count))
    group = connected_components(graph, directed=False)[1]
    idle |= group[plus] != group[0]

    # A bearing that is observed only once neither checks nor orients anything. But the mark of a
    # set on the sky stays: it may be all that the set is for.
    once = np.bincount(np.append(plus, minus), minlength=count) == 1
    once[0] = False
    at_mark = network.marks[seen.station]
    once[minus[seen.of(Kind.DIRECTION) & ~at_mark]] = False
    on_sky = np.isin(seen.circle, seen.circle[seen.of(Kind.ORIENTATION, Kind.TRANSFER)])
    idle |= (once[plus] | once[minus]) & seen.touching(network.marks) & (at_mark | ~on_sky)
    return idle
