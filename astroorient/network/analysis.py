"""From a network as booked to an adjusted one with its quality, leaving out what cannot be had."""

from dataclasses import dataclass, replace

import numpy as np

from astroorient.base.angles import Flags, Floats
from astroorient.base.errors import Notice, listed
from astroorient.base.units import Units
from astroorient.network import diagnosis
from astroorient.network.approximate import approximate
from astroorient.network.datum import Freedom
from astroorient.network.model import NONE, Kind, Network, Observations
from astroorient.network.precision import Cofactors, Lines, neighbour_lines, point_covariances
from astroorient.network.reliability import Reliability, reliability_of
from astroorient.network.solver import (
    DatumError,
    DivergenceError,
    Progress,
    Solution,
    UndeterminedError,
    silently,
    solve,
)

_TETHER_LENGTH = 1000.0
_TETHER_SIGMA = 0.01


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


def determine(
    network: Network, units: Units, progress: Progress = silently
) -> tuple[Solution | None, list[Notice]]:
    """Adjust all that the observations determine. The notices name every point that is left out."""
    network, notices = _tether_marks(network) if network.is_plane else (network, [])
    while len(network.observations):
        if (lost := diagnosis.disconnected(network)).any():
            notices.append(diagnosis.disconnected_notice(network, lost))
        else:
            progress("Finding approximate coordinates")
            network, lost = _with_start(network, units, notices)
        if not lost.any():
            try:
                return solve(network, progress), notices
            except UndeterminedError as error:
                lost = diagnosis.loose_points(network, error.shifts)
                notices.append(diagnosis.undetermined_notice(network, lost, unplaced=False))
            except DatumError:
                raise diagnosis.datum_error(network) from None
            except DivergenceError as error:
                raise diagnosis.divergence_error(network, error.restless) from None
        network = _without_idle_circles(network.without(lost))
    return None, notices


def _with_start(network: Network, units: Units, notices: list[Notice]) -> tuple[Network, Flags]:
    """The network with approximate coordinates, and the points for which none were found."""
    if not network.anchors.any() and not (network.datum & network.observed).any():
        given = network.located & network.observed
        if given.sum() < network.coordinates.shape[1]:
            first = network.flags(network.observations.station[:1])
            given = network.observed if network.is_plane else first
        network = replace(network, datum=given)
    if network.is_plane:
        network, twins = approximate(network)
    else:
        network, twins = replace(network, coordinates=np.nan_to_num(network.coordinates)), {}
    lost = network.observed & ~network.located
    ambiguous = diagnosis.twin_notices(network, twins, units)
    notices += ambiguous
    if (rest := lost & ~network.flags(np.array([*twins][: len(ambiguous)], dtype=int))).any():
        notices.append(diagnosis.undetermined_notice(network, rest, unplaced=True))
    return network, lost


def _without_idle_circles(network: Network) -> Network:
    """An orientation means nothing once all of its circle's directions are gone."""
    seen = network.observations
    used = np.append(seen.circle[seen.of(Kind.DIRECTION)], NONE)
    busy = np.isin(seen.circle, used) & np.isin(seen.reference, used)
    return network if busy.all() else network.keeping(busy)


def _tether_marks(network: Network) -> tuple[Network, list[Notice]]:
    """Keep the targets that one station sights without a distance, if they carry an orientation.

    Such a mark has no position, yet links a sun set or an azimuth to the station's other sets.
    """
    network = _without_idle_circles(network)
    seen, count = network.observations, len(network.names)
    near, far = network.lines
    ends = np.append(near, far)
    marks = (np.bincount(ends, minlength=count) == 1) & ~network.located
    azimuths = seen.of(Kind.AZIMUTH)  # which may be booked from the mark
    marks &= ~network.flags(np.append(seen.station[~azimuths], seen.target[seen.of(Kind.DISTANCE)]))
    oriented = np.isin(seen.circle, seen.circle[seen.of(Kind.ORIENTATION, Kind.TRANSFER)])
    sighted = np.concatenate(
        [seen.target, seen.back, seen.station[azimuths], seen.target[oriented]]
    )
    marks &= np.bincount(sighted[sighted != NONE], minlength=count) > 1
    if not marks.any():
        return network, []
    targets, stations = ends[marks[ends]], np.append(far, near)[marks[ends]]
    tethers = Observations.between(Kind.TETHER, stations, targets, _TETHER_LENGTH, _TETHER_SIGMA)
    tethers = replace(tethers, serial=np.full(len(tethers), NONE))
    message = (
        f"no coordinates for {listed(network.named(marks))}: sighted from one station only, with "
        "no distance. The sights still serve to orient that station's sets."
    )
    joined = Observations.joined([seen, tethers])
    return replace(network, observations=joined), [Notice("direction-only", message)]
