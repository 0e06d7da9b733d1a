"""An adjusted network with its precision and reliability."""

from dataclasses import dataclass, replace

import numpy as np

from astroorient.base.angles import Floats
from astroorient.network.datum import Freedom
from astroorient.network.model import Network
from astroorient.network.precision import Cofactors, Lines, neighbour_lines, point_covariances
from astroorient.network.reliability import Reliability, reliability_of


@dataclass(frozen=True)
class Analysis:
    """An adjusted network. Its precision is that which the stated standard deviations imply."""

    network: Network  # with the adjusted coordinates
    dof: int
    defect: tuple[Freedom, ...]
    covariances: Floats
    lines: Lines | None  # of a plane network
    reliability: Reliability

    @property
    def squares(self) -> float:
        return max(float(self.reliability.squares.sum()), 0.0)

    @property
    def variance_factor(self) -> float | None:
        return self.squares / self.dof if self.dof else None

    @property
    def point_errors(self) -> Floats:
        """√(σ²east + σ²north) of each point that gets coordinates."""
        errors: Floats = np.sqrt(
            np.trace(self.covariances[self.network.computed], axis1=1, axis2=2)
        )
        return errors

    @property
    def mean_point_error(self) -> float:
        errors = self.point_errors
        return float(np.sqrt(errors @ errors / max(len(errors), 1)))


def analyse(cofactors: Cofactors) -> Analysis:
    solution = cofactors.solution
    return Analysis(
        replace(solution.network, coordinates=solution.state.coordinates),
        solution.dof,
        solution.defect,
        point_covariances(cofactors),
        neighbour_lines(cofactors) if solution.network.is_plane else None,
        reliability_of(cofactors),
    )
