"""What the plane network and the heights of one job give each other."""

import math
from dataclasses import replace

import numpy as np

from astroorient.ground.line_reduction import LineReducer
from astroorient.ground.lines import Ground, line_of
from astroorient.ground.site import Site
from astroorient.jobs.adjust.results import AdjustedNetwork, places_of

_SAME_HEIGHT = 1.0  # metres; changes a reduced distance by 0.16 ppm


def with_all_rises(ground: Ground, site: Site, plane: AdjustedNetwork | None) -> Ground:
    """The ground's rises, and those of zenith angles over lines whose length was only computed.

    With no known height, a job on a real grid gets no heights from its zenith angles.
    """
    if site.coordinates and not ground.heights:
        return replace(ground, rises=tuple(rise for rise in ground.rises if rise.row))
    if not plane or not ground.rounds.zeniths:
        return ground
    places = places_of(plane.analysis.network, plane.analysis.network.coordinates)
    measured = {line_of(row.station, row.target) for row in ground.distances}
    sighted = {line_of(aim.station, aim.target) for aim in ground.rounds.zeniths}
    lines = [line for line in sorted(sighted - measured) if all(end in places for end in line)]
    if not lines:
        return ground
    reducer = LineReducer(ground, site, places)
    lengths = reducer.lengths(lines) / reducer.scales(lines).combined
    known = {
        line: length
        for line, length in zip(lines, lengths.tolist(), strict=True)
        if length < math.inf
    }
    return ground.with_lengths(known)


def with_better_heights(
    ground: Ground, site: Site, heights: AdjustedNetwork | None
) -> Ground | None:
    """The ground with the adjusted heights, if they would change its reduced distances."""
    if not (heights and site.frame and ground.distances and ground.heights):
        return None
    network = heights.analysis.network
    adjusted = {
        network.names[point]: float(network.coordinates[point, 0])
        for point in np.flatnonzero(network.observed)
    }
    if heights.analysis.defect or all(
        abs(height - ground.heights.get(name, math.inf)) < _SAME_HEIGHT
        for name, height in adjusted.items()
    ):
        return None
    return replace(ground, heights={**ground.heights, **adjusted})
