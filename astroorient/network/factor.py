"""The sparse factor R of the normal matrix, RᵀR = AᵀA, with solutions and the selected inverse.

R is made front by front. Cholesky's method is the quick way, and serves a well-braced network.
But the normal matrix's condition grows with the fourth power of a traverse's length, until
Cholesky cannot tell a weak point from an undetermined one. So R then comes from orthogonal
transformations of the equations themselves (multifrontal QR).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

# All products go through SciPy's BLAS: taking turns with NumPy's sets two thread pools fighting.
from scipy.linalg.blas import dgemm, dsyrk, dtrsm
from scipy.linalg.lapack import dgeqrt, dpotrf

from astroorient.base.angles import Floats, Indices
from astroorient.network.fronts import Elimination
from astroorient.network.model import Sparse

LOST = 1e-10  # a pivot this small against its column's size is rounding, not information
WELL_CONDITIONED = 1e8  # up to this condition of AᵀA, Cholesky's results keep eight digits
_PROBES = 4
_ROWS_AT_ONCE = 20_000


class _Block(NamedTuple):
    """A front's rows of R: the triangle of its own columns, and its later columns."""

    pivots: Floats
    coupling: Floats


class _DenseRows:
    """Copies runs of a sparse matrix's rows into the dense matrix of a front."""

    def __init__(self, matrix: Sparse) -> None:
        self._matrix = matrix
        self._row_of = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        self._place = np.empty(matrix.shape[1], dtype=np.intp)

    def take(self, rows: slice, columns: Indices, height: int) -> Floats:
        """The rows, which have entries only in ``columns``, with zeros below them."""
        matrix, dense = self._matrix, np.zeros((height, len(columns)), order="F")
        self._place[columns] = np.arange(len(columns))
        entries = slice(matrix.indptr[rows.start], matrix.indptr[rows.stop])
        cells = self._row_of[entries] - rows.start, self._place[matrix.indices[entries]]
        dense[cells] = matrix.data[entries]
        return dense


class Factor:
    """The factor of ``design``, whose columns have the typical sizes ``scales``.

    An unknown that the equations leave open is held at zero, and listed in ``undetermined``.
    ``weak`` says that Cholesky's method will not do; if that is known already, it is not tried.
    """

    def __init__(
        self, design: Sparse, plan: Elimination, scales: Floats, *, weak: bool = False
    ) -> None:
        self._plan = plan
        self.undetermined: list[int] = []
        self._blocks = [] if weak else list(self._by_cholesky(design))
        self.weak = len(self._blocks) < len(plan.fronts) or not self._is_sound(scales)
        if self.weak:
            self._blocks.clear()
            self._blocks += self._by_qr(design, scales)

    def _by_cholesky(self, design: Sparse) -> Iterator[_Block]:
        """The blocks, as far as their pivots are positive. Only upper triangles are kept up."""
        ordered = design[:, self._plan.unknowns]
        normal = _DenseRows(sparse.triu(ordered.T @ ordered, format="csr"))
        passed_on: dict[int, Floats] = {}
        for number, front in enumerate(self._plan.fronts):
            size, width = len(front.columns), front.width
            dense = normal.take(front.own, front.columns, size)
            flat = dense.reshape(-1, order="F")
            for child, places in front.children:
                cells = np.add.outer(places * size, places).ravel()
                np.add.at(flat, cells, passed_on.pop(child).ravel("F"))
            pivots, failed = dpotrf(dense[:width, :width])
            if failed:
                return
            coupling = dense[:width, width:]
            if coupling.size:
                coupling = dtrsm(1.0, pivots, coupling, trans_a=1)
                passed_on[number] = dsyrk(-1.0, coupling, 1.0, dense[width:, width:], trans=1)
            yield _Block(pivots, coupling)

    def _is_sound(self, scales: Floats) -> bool:
        """The trace of the scaled inverse bounds the condition; random probes estimate it."""
        probes = np.random.default_rng(0).normal(size=(len(scales), _PROBES)) * scales[:, None]
        with np.errstate(all="ignore"):
            return bool(np.square(self._forward(probes)).sum() / _PROBES < WELL_CONDITIONED)

    def _by_qr(self, design: Sparse, scales: Floats) -> Iterator[_Block]:
        plan = self._plan
        equations = _DenseRows(design[plan.equations][:, plan.unknowns])
        passed_on: dict[int, Floats] = {}
        for number, front in enumerate(plan.fronts):
            received = [(passed_on.pop(child), places) for child, places in front.children]
            top = front.rows.stop - front.rows.start
            width, unknowns = front.width, plan.unknowns[front.own]
            height = max(top + sum(len(rows) for rows, _ in received), width)
            dense = equations.take(front.rows, front.columns, height)
            for rows, places in received:
                dense[top : top + len(rows), places] = rows
                top += len(rows)
            triangle, lost = _reduce(dense, scales[unknowns])
            self.undetermined += unknowns[lost].tolist()
            passed_on[number] = triangle[width:, width:]
            yield _Block(triangle[:width, :width].copy("F"), triangle[:width, width:].copy("F"))

    def solve(self, right: Floats) -> Floats:
        """x from AᵀA x = right, for one column or several."""
        values = self._forward(right)
        for front, (pivots, coupling) in zip(
            self._plan.fronts[::-1], self._blocks[::-1], strict=True
        ):
            if coupling.size:
                values[front.own] -= dgemm(1.0, coupling, values[front.later])
            values[front.own] = dtrsm(1.0, pivots, values[front.own])
        return values[np.argsort(self._plan.unknowns)].reshape(right.shape)

    def _forward(self, right: Floats) -> Floats:
        """y from Rᵀy = right, as columns in the order of elimination."""
        order = self._plan.unknowns
        values = right.reshape(len(order), right[0].size if len(order) else 0)[order]
        for front, (pivots, coupling) in zip(self._plan.fronts, self._blocks, strict=True):
            values[front.own] = dtrsm(1.0, pivots, values[front.own], trans_a=1)
            if coupling.size:
                values[front.later] -= dgemm(1.0, coupling, values[front.own], trans_a=1)
        return values

    def selected_inverse(self) -> Sparse:
        """Half the inverse of AᵀA, H with H + Hᵀ the whole, for unknowns that share an equation.

        A pair is in the row of the unknown that is eliminated first. So no row is longer than a
        front is wide, not even that of a station with thousands of side shots.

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
                later, width = handed_down.pop(number), front.width
                gain = dtrsm(1.0, pivots, coupling)
                mixed = dgemm(-1.0, gain, later.T)
                own = inverse - dgemm(1.0, mixed, gain, trans_b=1)
                inverse = np.empty((len(front.columns),) * 2)
                inverse[:width, :width], inverse[width:, width:] = (own + own.T) / 2, later
                inverse[:width, width:], inverse[width:, :width] = mixed, mixed.T
            entries = slice(ties.indptr[front.own.start], ties.indptr[front.own.stop])
            columns = np.searchsorted(front.columns, ties.indices[entries])
            values[entries] = inverse[row_of[entries] - front.own.start, columns]
            for child, places in front.children:
                handed_down[child] = inverse[places].take(places, axis=1)
        values[ties.indices == row_of] /= 2
        half = sparse.csr_array((values, ties.indices, ties.indptr), shape=ties.shape)
        back = np.argsort(self._plan.unknowns)
        return half[back][:, back]


def row_products(left: Sparse, middle: Sparse, right: Sparse) -> Floats:
    """The diagonal of left · middle · rightᵀ."""
    result = np.zeros(left.shape[0])
    for start in range(0, len(result), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        result[rows] = (left[rows] @ middle).multiply(right[rows]).sum(axis=1)
    return result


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
