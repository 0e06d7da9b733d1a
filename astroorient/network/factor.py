"""The sparse factor R of the normal matrix, RᵀR = AᵀA, with solutions and the selected inverse.

R comes from orthogonal transformations of the equations, front by front (multifrontal QR), and
the normal matrix is never formed. Its condition grows with the fourth power of a traverse's
length: at 10,000 legs Cholesky could no longer tell a weak point from an undetermined one.
"""

import numpy as np
from scipy import sparse

# All products go through SciPy's BLAS: taking turns with NumPy's sets two thread pools fighting.
from scipy.linalg.blas import dgemm, dtrsm
from scipy.linalg.lapack import dgeqrt

from astroorient.base.angles import Floats
from astroorient.network.fronts import Elimination
from astroorient.network.model import Sparse

LOST = 1e-10  # a pivot this small against its column's size is rounding, not information


class Factor:
    """The factor of ``design``, whose columns have the typical sizes ``scales``.

    An unknown that the equations leave open is held at zero, and listed in ``undetermined``.
    """

    def __init__(self, design: Sparse, plan: Elimination, scales: Floats) -> None:
        self._plan = plan
        self._blocks: list[tuple[Floats, Floats]] = []
        self.undetermined: list[int] = []
        ordered = design[plan.equations][:, plan.unknowns]
        row_of = np.repeat(np.arange(ordered.shape[0]), np.diff(ordered.indptr))
        place = np.empty(len(plan.unknowns), dtype=np.intp)
        passed_on: dict[int, Floats] = {}
        for number, front in enumerate(plan.fronts):
            received = [(passed_on.pop(child), places) for child, places in front.children]
            top = front.rows.stop - front.rows.start
            height = max(top + sum(len(rows) for rows, _ in received), front.width)
            dense = np.zeros((height, len(front.columns)), order="F")
            place[front.columns] = np.arange(len(front.columns))
            entries = slice(ordered.indptr[front.rows.start], ordered.indptr[front.rows.stop])
            dense[row_of[entries] - front.rows.start, place[ordered.indices[entries]]] = (
                ordered.data[entries]
            )
            for rows, places in received:
                dense[top : top + len(rows), places] = rows
                top += len(rows)

            width, unknowns = front.width, plan.unknowns[front.own]
            triangle, lost = _reduce(dense, scales[unknowns])
            self.undetermined += unknowns[lost].tolist()
            self._blocks.append(
                (triangle[:width, :width].copy("F"), triangle[:width, width:].copy("F"))
            )
            passed_on[number] = triangle[width:, width:]

    def solve(self, right: Floats) -> Floats:
        """x from AᵀA x = right, for one column or several."""
        order = self._plan.unknowns
        values = right.reshape(len(order), right[0].size if len(order) else 0)[order]
        steps = list(zip(self._plan.fronts, self._blocks, strict=True))
        for front, (pivots, coupling) in steps:
            values[front.own] = dtrsm(1.0, pivots, values[front.own], trans_a=1)
            if coupling.size:
                values[front.later] -= dgemm(1.0, coupling, values[front.own], trans_a=1)
        for front, (pivots, coupling) in reversed(steps):
            if coupling.size:
                values[front.own] -= dgemm(1.0, coupling, values[front.later])
            values[front.own] = dtrsm(1.0, pivots, values[front.own])
        return values[np.argsort(order)].reshape(right.shape)

    def selected_inverse(self) -> Sparse:
        """The inverse of AᵀA for each pair of unknowns that share an equation.

        Takahashi's recurrence, from the last front down: a front's part of the inverse follows
        from its rows of R and the part that belongs to its later columns.
        """
        ties, fronts = self._plan.ties, self._plan.fronts
        row_of = np.repeat(np.arange(ties.shape[0]), np.diff(ties.indptr))
        values = np.empty(ties.nnz)
        handed_down: dict[int, Floats] = {}
        for number in reversed(range(len(fronts))):
            front, (pivots, coupling) = fronts[number], self._blocks[number]
            root = dtrsm(1.0, pivots, np.eye(front.width))
            inverse = dgemm(1.0, root, root, trans_b=1)
            if coupling.size:
                later = handed_down.pop(number)
                gain = dtrsm(1.0, pivots, coupling)
                mixed = dgemm(-1.0, gain, later.T)
                own = inverse - dgemm(1.0, mixed, gain, trans_b=1)
                inverse = np.block([[(own + own.T) / 2, mixed], [mixed.T, later]])
            entries = slice(ties.indptr[front.own.start], ties.indptr[front.own.stop])
            columns = np.searchsorted(front.columns, ties.indices[entries])
            values[entries] = inverse[row_of[entries] - front.own.start, columns]
            for child, places in front.children:
                handed_down[child] = inverse[places][:, places]
        upper = sparse.csr_array((values, ties.indices, ties.indptr), shape=ties.shape)
        back = np.argsort(self._plan.unknowns)
        return sparse.csr_array(upper + sparse.triu(upper, 1).T)[back][:, back]


def _reduce(dense: Floats, scales: Floats) -> tuple[Floats, list[int]]:
    """The triangle of a front, and those of its own columns that had to be held."""
    lost: list[int] = []
    while True:
        packed, _, _ = dgeqrt(min(32, *dense.shape), dense, overwrite_a=True)
        triangle = np.tril(packed[: dense.shape[1]].T).T
        small = np.flatnonzero(np.abs(triangle.diagonal()[: len(scales)]) <= LOST * scales)
        if not len(small):
            return triangle, lost
        # Only the first small pivot is sure: the rounding in it has steered all that follow.
        lost.append(int(small[0]))
        dense = np.vstack([triangle, scales[small[0]] * np.eye(1, dense.shape[1], small[0])])
