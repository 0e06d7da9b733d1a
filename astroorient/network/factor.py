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

from astroorient.base.angles import Floats
from astroorient.network.fronts import Elimination, Front
from astroorient.network.model import Sparse

LOST = 1e-10  # a pivot this small against its column's size is rounding, not information
WELL_CONDITIONED = 1e7  # up to this condition of AᵀA, Cholesky's results keep nine digits
_ROWS_AT_ONCE = 20_000


class _Block(NamedTuple):
    """A front's rows of R: the triangle of its own columns, and its later columns."""

    pivots: Floats
    coupling: Floats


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
        ordered = design[plan.equations][:, plan.unknowns]
        self._blocks = [] if weak else list(self._by_cholesky(ordered))
        self.weak = len(self._blocks) < len(plan.fronts) or not self._is_sound(scales)
        if self.weak:
            self._blocks.clear()
            self._blocks += self._by_qr(ordered, scales)

    def _by_cholesky(self, ordered: Sparse) -> Iterator[_Block]:
        """The blocks, as far as their pivots are positive. Only upper triangles are kept up."""
        passed_on: dict[int, Floats] = {}
        for number, (front, rows) in enumerate(self._rows(ordered)):
            size, width = len(front.columns), front.width
            normal = dsyrk(1.0, rows, trans=1) if len(rows) else np.zeros((size, size), order="F")
            flat = normal.reshape(-1, order="F")
            for child, places in front.children:
                flat[np.add.outer(places * size, places).ravel()] += passed_on.pop(child).ravel("F")
            pivots, failed = dpotrf(normal[:width, :width])
            if failed:
                return
            coupling = normal[:width, width:]
            if coupling.size:
                coupling = dtrsm(1.0, pivots, coupling, trans_a=1)
                passed_on[number] = dsyrk(-1.0, coupling, 1.0, normal[width:, width:], trans=1)
            yield _Block(pivots, coupling)

    def _is_sound(self, scales: Floats) -> bool:
        """Random right-hand sides grow by about the condition of the scaled normal matrix."""
        probes = np.random.default_rng(0).normal(size=(len(scales), 3)) * scales[:, None]
        with np.errstate(all="ignore"):
            return bool(np.linalg.norm(self.solve(probes) * scales[:, None]) < WELL_CONDITIONED)

    def _by_qr(self, ordered: Sparse, scales: Floats) -> Iterator[_Block]:
        passed_on: dict[int, Floats] = {}
        for number, (front, own) in enumerate(self._rows(ordered)):
            received = [(passed_on.pop(child), places) for child, places in front.children]
            top, width, unknowns = len(own), front.width, self._plan.unknowns[front.own]
            height = max(top + sum(len(rows) for rows, _ in received), width)
            dense = np.zeros((height, len(front.columns)), order="F")
            dense[:top] = own
            for rows, places in received:
                dense[top : top + len(rows), places] = rows
                top += len(rows)
            triangle, lost = _reduce(dense, scales[unknowns])
            self.undetermined += unknowns[lost].tolist()
            passed_on[number] = triangle[width:, width:]
            yield _Block(triangle[:width, :width].copy("F"), triangle[:width, width:].copy("F"))

    def _rows(self, ordered: Sparse) -> Iterator[tuple[Front, Floats]]:
        """Each front, with the equations that begin in it as a dense matrix."""
        row_of = np.repeat(np.arange(ordered.shape[0]), np.diff(ordered.indptr))
        place = np.empty(ordered.shape[1], dtype=np.intp)
        for front in self._plan.fronts:
            first, stop = front.rows.start, front.rows.stop
            dense = np.zeros((stop - first, len(front.columns)), order="F")
            place[front.columns] = np.arange(len(front.columns))
            entries = slice(ordered.indptr[first], ordered.indptr[stop])
            dense[row_of[entries] - first, place[ordered.indices[entries]]] = ordered.data[entries]
            yield front, dense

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
