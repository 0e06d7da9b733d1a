"""The order in which a sparse problem's unknowns are eliminated, in dense blocks called fronts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import splu

from astroorient.base.angles import Indices
from astroorient.network.model import Sparse

SMALL_FRONT = 64  # unknowns; below this a front costs more in Python than in arithmetic
WASTE = 0.15  # the share of zeros that a front may take on when it joins its parent


class Front(NamedTuple):
    """Unknowns that are eliminated together. All numbers count in the order of elimination."""

    own: slice
    rows: slice  # the equations in which one of these is the first unknown
    columns: Indices  # its own unknowns, then the later ones that they are tied to
    children: list[tuple[int, Indices]]  # earlier fronts, and where their later columns are here

    @property
    def width(self) -> int:
        return int(self.own.stop - self.own.start)

    @property
    def later(self) -> Indices:
        return self.columns[self.width :]


@dataclass(frozen=True)
class Elimination:
    unknowns: Indices  # in the order of elimination
    equations: Indices  # front by front
    fronts: list[Front]
    ties: Sparse  # upper triangle, in that order: the pairs of unknowns that share an equation


def pattern_of(matrix: Sparse) -> Sparse:
    """A one for each entry that is stored, even if its value is zero."""
    return sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)


def plan_elimination(pattern: Sparse, node_of: Indices) -> Elimination:
    """Plan for the equations whose unknowns ``pattern`` marks, whatever their values will be.

    Unknowns with the same ``node_of`` (those of one point) stay together.
    """
    count = pattern.shape[1]
    if not count:
        return Elimination(np.arange(0), np.arange(0), [], sparse.csr_array((0, 0)))
    ties = sparse.csr_array(pattern.T @ pattern + sparse.eye_array(count))
    _, node_of, sizes = np.unique(node_of, return_inverse=True, return_counts=True)
    members = sparse.csr_array((np.ones(count), (np.arange(count), node_of)))
    front_of = _front_of_nodes(members.T @ ties @ members, sizes)[node_of]
    unknowns = np.lexsort((node_of, front_of))
    front_of = front_of[unknowns]
    ties = sparse.triu(ties[unknowns][:, unknowns], format="csr")

    ordered = pattern[:, unknowns]
    equations = np.flatnonzero(np.diff(ordered.indptr))
    first = np.minimum.reduceat(ordered.indices, ordered.indptr[equations])
    by_first = np.argsort(first, kind="stable")
    starts = np.flatnonzero(np.diff(front_of, prepend=-1, append=-1))
    row_starts = np.searchsorted(first[by_first], starts)

    fronts: list[Front] = []
    waiting: dict[int, list[int]] = {}
    for number in range(len(starts) - 1):
        start, stop = starts[number : number + 2]
        children = waiting.pop(number, [])
        tied = ties.indices[ties.indptr[start] : ties.indptr[stop]]
        columns = np.unique(np.concatenate([tied, *(fronts[child].later for child in children)]))
        places = [(child, np.searchsorted(columns, fronts[child].later)) for child in children]
        front = Front(slice(start, stop), slice(*row_starts[number : number + 2]), columns, places)
        fronts.append(front)
        if len(front.later):
            waiting.setdefault(int(front_of[front.later[0]]), []).append(number)
    return Elimination(unknowns, equations[by_first], fronts, ties)


def _front_of_nodes(graph: Sparse, sizes: Indices) -> Indices:
    """Number the fronts, children before parents, and say which one each node belongs to.

    The order is minimum degree, which needs no coordinates and so serves levelling too. SciPy
    offers it only inside SuperLU, so a stand-in with the graph's pattern is factored: a Laplacian,
    in which no entry can cancel.
    """
    count = len(sizes)
    links = sparse.csc_array(graph > 0, dtype=float)
    laplacian = sparse.csc_array(sparse.diags_array(links.sum(axis=0) + 1e-6) - links)
    stand_in = splu(
        laplacian, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    fill = sparse.csc_array(sparse.tril(stand_in.L, -1))
    fill.data[:] = 1
    widths = sizes[np.argsort(stand_in.perm_c)]
    parents = np.full(count, count)
    tied = np.flatnonzero(np.diff(fill.indptr))
    parents[tied] = np.minimum.reduceat(fill.indices, fill.indptr[tied])

    tops = _join_fronts(parents.tolist(), widths.tolist(), (fill.T @ widths).tolist())
    leaders = np.unique(tops[:count])
    tree = sparse.csr_array(
        (np.ones(len(leaders)), (tops[parents[leaders]], leaders)), shape=(count + 1, count + 1)
    )
    upward = depth_first_order(tree, count, return_predecessors=False)[::-1]
    numbers = np.empty(count + 1, dtype=np.intp)
    numbers[upward] = np.arange(len(upward))
    front_of: Indices = numbers[tops[stand_in.perm_c]]
    return front_of


def _join_fronts(parents: list[int], widths: list[int], later: list[float]) -> Indices:
    """The last node of each node's front. One more node, the root of all, ends the lists."""
    root = len(parents)
    tops = list(range(root + 1))
    zeros = [0.0] * root
    small_child: dict[int, int] = {}
    for node, parent in enumerate(parents):
        if parent != root:
            width = widths[node] + widths[parent]
            added = widths[node] * (widths[parent] + later[parent] - later[node])
            wasted = zeros[node] + zeros[parent] + added
            if width <= SMALL_FRONT or wasted <= WASTE * width * (width / 2 + later[parent]):
                widths[parent], zeros[parent], tops[node] = width, wasted, parent
                continue
        # Small fronts with one parent, such as a station's side shots, join each other instead.
        if widths[node] + later[node] < SMALL_FRONT:
            sibling, small_child[parent] = small_child.get(parent), node
            if sibling is not None and widths[sibling] + widths[node] <= SMALL_FRONT:
                widths[node], tops[sibling] = widths[sibling] + widths[node], node
    for node in reversed(range(root)):
        tops[node] = tops[tops[node]]
    return np.array(tops)
