"""What the observations and control points leave open, and how a free network settles it."""

from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from astroorient.base.angles import Floats
from astroorient.network.equations import State, Unknowns
from astroorient.network.model import Kind, Network, Sparse

Freedom: TypeAlias = Literal["east", "north", "height", "rotation", "scale"]


def defect_of(network: Network) -> tuple[Freedom, ...]:
    """The ways in which the whole of a connected network can move and still fit."""
    seen, anchors = network.observations, int(network.anchors.sum())
    if not network.is_plane:
        return () if anchors else ("height",)
    if not network.computed.any():
        return ()
    is_open: dict[Freedom, bool] = {
        "east": anchors == 0,
        "north": anchors == 0,
        "rotation": anchors < 2 and not seen.of(Kind.AZIMUTH, Kind.ORIENTATION).any(),
        "scale": anchors < 2 and not seen.of(Kind.DISTANCE).any(),
    }
    return tuple(freedom for freedom in is_open if is_open[freedom])


def motions(
    network: Network, state: State, unknowns: Unknowns, defect: tuple[Freedom, ...]
) -> Floats:
    """A column for each freedom: how the unknowns change with it."""
    columns = np.zeros((unknowns.count, len(defect)))
    if not defect:
        return columns
    pivot = network.anchors if network.anchors.any() else network.computed
    arms = state.coordinates[unknowns.points] - state.coordinates[pivot].mean(axis=0)
    reach = np.abs(arms).max() or 1.0
    for column, freedom in zip(columns.T, defect, strict=True):
        shifts = np.zeros_like(arms)
        if freedom == "rotation":
            shifts = arms[:, ::-1] * (1, -1) / reach
            column[unknowns.coordinate_count : unknowns.sought_count] = 1 / reach
        elif freedom == "scale":
            shifts = arms / reach
        else:
            shifts[:, int(freedom == "north")] = 1
        column[: unknowns.coordinate_count] = shifts.ravel()
    return columns


def pins(network: Network, unknowns: Unknowns, moves: Floats) -> Sparse:
    """Equations that hold just enough coordinates, far apart, to take up the defect."""
    count = moves.shape[1]
    held = unknowns.of_point[network.computed].ravel()
    held = held[qr(moves[held].T, mode="r", pivoting=True)[1][:count]] if count else held[:0]
    places = np.arange(len(held), dtype=np.int32), held.astype(np.int32)
    return sparse.csr_array((np.ones(len(held)), places), shape=(len(held), unknowns.count))


def gauge(network: Network, unknowns: Unknowns, moves: Floats) -> Floats | None:
    """B, such that x − moves Bᵀx shifts the datum points least (Baarda's S-transformation).

    ``None`` if there are too few datum points to settle the defect.
    """
    if not moves.shape[1]:
        return moves
    rows = unknowns.of_point[network.datum & network.computed].ravel()
    if len(rows) < moves.shape[1] or np.linalg.matrix_rank(moves[rows], 1e-9) < moves.shape[1]:
        return None
    result = np.zeros_like(moves)
    result[rows] = np.linalg.pinv(moves[rows]).T
    return result
