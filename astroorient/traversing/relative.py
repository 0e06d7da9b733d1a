"""The error of one computed point against another, with all that the two have in common.

A station passes its errors on as four of its own, which keeps a long traverse linear, but hides
what two stations share. So here each error of measurement is sent through all routes again, in
their order, and the stations' own errors are expressed by what comes out.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from astroorient.base.angles import Floats
from astroorient.ground.lines import Line
from astroorient.orientation.estimate import Estimate
from astroorient.traversing.computation import (
    STATION,
    ComputedRoute,
    station_effects,
    station_error,
)
from astroorient.traversing.control import KnownPoint, is_real
from astroorient.traversing.propagation import ErrorSums, error_columns
from astroorient.traversing.solver import solve

_CELLS = (0, 0), (0, 1), (1, 0), (1, 1)


def relative_covariances(
    runs: Sequence[ComputedRoute], places: Mapping[str, KnownPoint], lines: Sequence[Line]
) -> Floats:
    """For each line, the covariance of east and north of its end less its start."""
    offsets = [places[end][axis] - places[start][axis] for start, end in lines for axis in (0, 1)]
    pairs = [(2 * n + row, 2 * n + column) for n in range(len(lines)) for row, column in _CELLS]
    return _covariances(runs, offsets, pairs).reshape(-1, 2, 2)


def covariances_with(
    runs: Sequence[ComputedRoute], places: Mapping[str, KnownPoint], other: Estimate
) -> dict[str, Floats]:
    """The covariance of each point's east and north with another figure of the same traverse."""
    estimates = [other, *(part for place in places.values() for part in place)]
    covariances = _covariances(runs, estimates, [(0, n) for n in range(1, len(estimates))])
    return dict(zip(places, covariances.reshape(-1, 2), strict=True))


def _covariances(
    runs: Sequence[ComputedRoute], estimates: Sequence[Estimate], pairs: Sequence[tuple[int, int]]
) -> Floats:
    """Of these pairs of estimates, each given by their two indices."""
    covariances = np.zeros(len(pairs))
    if not pairs:
        return covariances
    left, right = np.transpose(pairs)
    entering = (error for run in runs for one in run.inputs for error in one.errors)
    measured = dict.fromkeys(e for e in entering if is_real(e) and e.source != STATION)
    own = [
        [station_error(run.route, place, n) for place in range(len(run.route)) for n in range(4)]
        for run in runs
    ]
    errors = [*measured, *(error for each in own for error in each)]
    numbers = {error: number for number, error in enumerate(errors)}
    wanted = ErrorSums(estimates, numbers)
    routes = [
        (run, ErrorSums(run.inputs, numbers), np.linalg.pinv(run.roots), [numbers[e] for e in each])
        for run, each in zip(runs, own, strict=True)
    ]
    for columns in error_columns(len(measured)):
        drawn = np.zeros((len(errors), columns.shape[1]))
        drawn[: len(measured)] = columns
        for run, inputs, inverse_roots, rows in routes:
            moved = solve(run.plan, run.observations[:, None] + inputs.of(drawn))
            effects = inverse_roots @ station_effects(run.solution, moved)
            drawn[rows] = effects.reshape(len(rows), -1)
        shifts = wanted.of(drawn)
        covariances += np.sum(shifts[left] * shifts[right], axis=1)
    # The rest enter no route, like the readings of a side shot.
    rest = [one.only(lambda error: is_real(error) and error not in numbers) for one in estimates]
    for number, (one, other) in enumerate(pairs):
        sizes = rest[one].errors
        covariances[number] += sum(
            sizes.get(e, 0.0) * size for e, size in rest[other].errors.items()
        )
    return covariances
