"""Where one more absolute orientation would improve a plane network most."""

from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Radians
from astroorient.network.equations import linearise
from astroorient.network.model import Kind, Observations
from astroorient.network.precision import Cofactors

MOST_CANDIDATES = 256  # each costs one solution; the least certain orientations are tried
_AT_ONCE = 32


class Gain(NamedTuple):
    station: int
    variance: float  # by which the sum of all the points' variances falls, in m²


def orientation_gains(cofactors: Cofactors, sigma: Radians) -> list[Gain]:
    """The stations, best first. One more equation a takes Q a aᵀQ / (σ² + aᵀQ a) off Q."""
    solution = cofactors.solution
    if "rotation" in solution.defect:
        return []  # the first orientation would change the datum, and add nothing to the figure
    network, unknowns = solution.network, solution.unknowns
    turned = network.observations[network.observations.of(Kind.DIRECTION, Kind.ANGLE)]
    turned = turned[np.unique(turned.station, return_index=True)[1]]
    sets, angles = turned[turned.of(Kind.DIRECTION)], turned[turned.of(Kind.ANGLE)]
    candidates = Observations.joined(
        [
            Observations.between(Kind.ORIENTATION, sets.station, circle=sets.circle),
            Observations.between(Kind.AZIMUTH, angles.station, angles.target),
        ]
    )
    _, equations = linearise(candidates, solution.state, unknowns)
    variances = cofactors.variances(equations)
    tried = np.argsort(-variances, kind="stable")[:MOST_CANDIDATES]
    coordinates = unknowns.of_point[network.computed].ravel()
    gains: list[Gain] = []
    for start in range(0, len(tried), _AT_ONCE):
        rows = tried[start : start + _AT_ONCE]
        effects = cofactors.times(equations[rows].T.toarray())[coordinates]
        falls = (effects**2).sum(axis=0) / (sigma**2 + variances[rows])
        gains += map(Gain, candidates.station[rows].tolist(), falls.tolist())
    return sorted(gains, key=lambda gain: -gain.variance)
