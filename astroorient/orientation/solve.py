"""The least-squares solution of a model, with the errors of each unknown by name.

Most unknowns belong to one set or to one mark. They are eliminated group by group, which leaves a
small system for those that the groups share (Helmert's blocks). So the work grows only as the
number of readings does.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Flags, Floats, Indices
from astroorient.base.groups import grouped
from astroorient.orientation.estimate import Error, Estimate
from astroorient.orientation.model import MARK, ZERO, Model, Unknown

_FINEST = 1e-4 * ARCSEC  # the sigma of a reading for which the sheet states none but zeros
_UNTESTED = 1e-6  # a redundancy number that is only rounding
_NARROW = 40  # unknowns, which are solved sooner than another grouping is tried


class _Groups(NamedTuple):
    """A way to part the equations into groups, each with unknowns that no other group has."""

    of_row: Indices
    of_unknown: Indices  # −1 for one that is shared
    slot: Indices  # of an unknown among its group's, or among the shared ones
    local: int  # the most unknowns that a group has
    shared: int


class Solution:
    """A value is in arc seconds for a free unknown, and for any other in its prior sigma."""

    def __init__(self, model: Model, weights: Mapping[Unknown, float]) -> None:
        """``weights`` are those of the priors that are not to count as the model has them."""
        self.model = model
        free = np.array([term in (ZERO, MARK) for term in model.terms])
        self._prior = 1.0 - free
        for unknown, weight in weights.items():
            self._prior[model.columns[unknown]] = weight
        self._named = {
            column: errors
            for unknown, column in model.columns.items()
            if unknown[0].scope != "pointing" and (errors := model.errors_behind(unknown))
        }
        named = np.zeros(len(free), dtype=bool)
        named[list(self._named)] = True
        # An error of one reading alone needs no unknown: it is that reading's variance.
        own = (np.bincount(model.unknowns) == 1) & ~named & ~free
        self._anonymous = ~(own | named | free)
        self._weigh(own)
        self._eliminate(_narrowest(model, ~own, named), ~own)
        self.values = self.response(model.misclosures)

    def _weigh(self, own: Flags) -> None:
        """Each reading's sigma, and each source's share in its variance."""
        model, numbers = self.model, dict[str, int]()
        self._source = np.array([numbers.setdefault(t.source, len(numbers)) for t in model.terms])
        self._sources = list(numbers)
        entries = own[model.unknowns]
        variances = np.zeros((len(numbers), len(model.observations)))
        places = self._source[model.unknowns[entries]], model.rows[entries]
        np.add.at(variances, places, model.coefficients[entries] ** 2)
        self.sigmas: Floats = np.sqrt(variances.sum(axis=0) + _FINEST**2)
        self._shares = np.sqrt(variances) / self.sigmas

    def _eliminate(self, groups: _Groups, used: Flags) -> None:
        """With L and S the local and the shared columns, reduce S to S − L (LᵀL)⁻¹ LᵀS."""
        model, self._groups = self.model, groups
        self._locals = np.flatnonzero(used & (groups.of_unknown >= 0))
        self._shareds = np.flatnonzero(used & (groups.of_unknown < 0))
        design = np.zeros((len(self.sigmas), groups.local + groups.shared))
        entries = used[model.unknowns]
        rows, unknowns = model.rows[entries], model.unknowns[entries]
        slots = groups.slot[unknowns] + groups.local * (groups.of_unknown[unknowns] < 0)
        np.add.at(design, (rows, slots), model.coefficients[entries] / self.sigmas[rows])
        self._local, shared = design[:, : groups.local], design[:, groups.local :]

        normals = self._by_group(self._local[:, :, None] * design[:, None, :])
        priors = np.ones(normals.shape[:2])
        priors[self._place(self._locals)] = self._prior[self._locals]
        own = normals[:, :, : groups.local] + priors[:, :, None] * np.eye(groups.local)
        self._local_cofactors = np.linalg.inv(own)
        self._coupling = self._local_cofactors @ normals[:, :, groups.local :]
        self._reduced = shared - np.einsum("rl,rls->rs", self._local, self._coupling[groups.of_row])
        normal = shared.T @ self._reduced + np.diag(self._prior[self._shareds])
        self._cofactors = np.linalg.inv(normal)

    def _place(self, unknowns: Indices) -> tuple[Indices, Indices]:
        return self._groups.of_unknown[unknowns], self._groups.slot[unknowns]

    def _by_group(self, of_rows: Floats) -> Floats:
        order, starts = self._order
        return np.add.reduceat(of_rows[order], starts[:-1], axis=0)

    @cached_property
    def _order(self) -> tuple[Indices, Indices]:
        """The rows group by group, and where each group begins."""
        of_row = self._groups.of_row
        starts = np.concatenate([[0], np.bincount(of_row).cumsum()])
        return of_row.argsort(kind="stable"), starts

    def response(self, misclosures: Floats) -> Floats:
        """The unknowns that these misclosures give. Each row of them gives a row of unknowns."""
        weighted = np.atleast_2d(misclosures / self.sigmas).T
        shared = self._cofactors @ (self._reduced.T @ weighted)
        sums = self._by_group(self._local[:, :, None] * weighted[:, None, :])
        local = self._local_cofactors @ sums - self._coupling @ shared
        values = np.zeros((len(self._prior), weighted.shape[1]))
        values[self._shareds], values[self._locals] = shared, local[self._place(self._locals)]
        return values.T.reshape(*misclosures.shape[:-1], -1)

    def value(self, unknown: Unknown) -> float:
        column = self.model.columns.get(unknown)
        return 0.0 if column is None else float(self.values[column])

    def estimate(self, unknown: Unknown, unit: float) -> Estimate:
        """An unknown with its errors. ``unit`` is what its value is counted in."""
        column, groups = self.model.columns[unknown], self._groups
        group, slot = groups.of_unknown[column], groups.slot[column]
        gains, errors = self._cofactors[slot] if group < 0 else None, dict[Error, float]()
        if gains is None:
            gains = -self._coupling[group, slot] @ self._cofactors
            errors = self._of_group(group, unit * self._local_cofactors[group, slot])
        names, roots = self._roots
        errors.update(zip(names, (roots @ gains * unit).tolist(), strict=True))
        sizes = (gains * self._prior[self._shareds] * unit).tolist()
        for shared, size in zip(self._shareds.tolist(), sizes, strict=True):
            for error, share in self._named.get(shared, {}).items():
                errors[error] = errors.get(error, 0.0) + size * share
        return Estimate(float(self.values[column]) * unit, errors)

    def blunder(self, rows: Sequence[int]) -> tuple[float, float]:
        """The size and the sigma of an error that only these readings share."""
        pattern, weights = np.zeros(len(self.sigmas)), self.sigmas[rows] ** -2
        pattern[rows] = 1.0
        normal = weights @ (pattern - self._effect(self.response(pattern)))[rows]
        if normal < _UNTESTED * weights.sum():
            return 0.0, math.inf
        left = self.model.misclosures - self._effect(self.values)
        return float(weights @ left[rows] / normal), float(normal**-0.5)

    def cofactors(self, unknowns: list[Unknown]) -> Floats:
        """The covariance of some common unknowns, in units of their priors."""
        present = [at for at, one in enumerate(unknowns) if one in self.model.columns]
        slots = self._groups.slot[[self.model.columns[unknowns[at]] for at in present]]
        cofactors = np.eye(len(unknowns))
        cofactors[np.ix_(present, present)] = self._cofactors[np.ix_(slots, slots)]
        return cofactors

    def _of_group(self, group: int, gains: Floats) -> dict[Error, float]:
        """The errors that a local unknown has from the readings and priors of its own group."""
        order, starts = self._order
        rows = order[starts[group] : starts[group + 1]]
        sizes = self._shares[:, rows] * (self._local[rows] @ gains)
        errors = {
            Error(self._sources[source], (self._token, "reading", rows[at])): sizes[source, at]
            for source, at in np.argwhere(sizes).tolist()
        }
        for column in self._random_locals.get(group, ()):
            name = Error(self.model.terms[column].source, (self._token, "unknown", column))
            errors[name] = float(gains[self._groups.slot[column]])
        return errors

    @cached_property
    def _random_locals(self) -> dict[int, list[int]]:
        columns = self._locals[self._anonymous[self._locals]].tolist()
        return grouped(columns, lambda column: int(self._groups.of_unknown[column]))

    @cached_property
    def _token(self) -> Hashable:
        """Keeps the random errors of this solution apart from those of any other."""
        return object()

    @cached_property
    def _roots(self) -> tuple[list[Error], Floats]:
        """The random errors of the reduced normal equations, as a few independent ones a source.

        They have the covariance of all the readings' errors, so no estimate has to list those.
        """
        local = self._locals[self._anonymous[self._locals]]
        shared = self._anonymous[self._shareds]
        priors = np.vstack([-self._coupling[self._place(local)], np.eye(len(shared))[shared]])
        of_priors = self._source[np.concatenate([local, self._shareds[shared]])]
        names, roots = list[Error](), [np.empty((0, len(shared)))]
        for number in sorted({*np.flatnonzero(self._shares.any(axis=1)), *of_priors}):
            of_readings = self._reduced * self._shares[number][:, None]
            effects = np.vstack([of_readings, priors[of_priors == number]])
            roots.append(np.asarray(np.linalg.qr(effects, "r")))
            names += [Error(self._sources[number], (self._token, n)) for n in range(len(roots[-1]))]
        return names, np.vstack(roots)

    @cached_property
    def residuals(self) -> Floats:
        """Each reading less what the free and the common unknowns make of it."""
        return np.asarray(self.model.misclosures - self.effect(~self._anonymous))

    def effect(self, unknowns: Flags) -> Floats:
        """What some of the unknowns add to each reading."""
        return self._effect(self.values * unknowns)

    def _effect(self, values: Floats) -> Floats:
        model = self.model
        parts = model.coefficients * values[model.unknowns]
        return np.bincount(model.rows, parts, len(self.sigmas)).astype(float)

    @cached_property
    def scatter(self) -> tuple[float, float]:
        """The random errors' sum of weighted squares, and its expected value: the redundancy."""
        own = (self.residuals - self.effect(self._anonymous)) / self.sigmas
        squares = own @ own + np.sum(self.values[self._anonymous] ** 2)
        named = self._groups.slot[list(self._named)]
        measured = 1 - self._cofactors.diagonal()[named] * self._prior[list(self._named)]
        return float(squares), float(len(own) - np.sum(self._prior == 0) - measured.sum())


def _narrowest(model: Model, used: Flags, named: Flags) -> _Groups:
    """By sets, or by marks and pointings, whichever leaves the narrower equations."""
    by_set = [one.pointing.set_key for one in model.observations]
    groups = _groups(model, by_set, used, named)
    if groups.local + groups.shared < _NARROW:
        return groups
    by_target = [one.mark or one.pointing for one in model.observations]
    return min(groups, _groups(model, by_target, used, named), key=lambda g: g.local + g.shared)


def _groups(model: Model, labels: Sequence[Hashable], used: Flags, named: Flags) -> _Groups:
    numbers: dict[Hashable, int] = {}
    of_row = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    of_entry = of_row[model.rows]
    of_unknown = np.empty(len(used), dtype=np.intp)
    of_unknown[model.unknowns] = of_entry
    of_unknown[model.unknowns[of_unknown[model.unknowns] != of_entry]] = -1
    of_unknown[named] = -1
    slot, counts = np.zeros(len(used), dtype=np.intp), [0] * (len(numbers) + 1)
    for column, group in zip(np.flatnonzero(used), of_unknown[used].tolist(), strict=True):
        slot[column] = counts[group]
        counts[group] += 1
    return _Groups(of_row, of_unknown, slot, max(counts[:-1]), counts[-1])
