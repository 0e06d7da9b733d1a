"""What a plan must allow for a sheet that states no sigmas, so that ``reduce`` keeps its promise.

Few sets cannot prove that work matches the defaults, and ``reduce`` widens the result by what stays
open. This is the median of that widening, for an observer who does match them.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from astroorient.fieldbook.coarseness import AIMING, Evidence, lessons
from astroorient.orientation.budget import SCALED_BY, PlannedSession

_PLENTY = 12  # sets, after which nothing stays open
# Each sigma's share in the variance of a check, with the body 30° high in middle latitudes.
_AT_THE_MARK = {"direction": 1.0}
_AT_THE_SUN = {"direction": 0.45, "time": 0.55}
_AT_A_STAR = {"direction": 0.85, "time": 0.15}
_BETWEEN_SETS = {"direction": 0.3, "time": 0.1, "tilt": 0.6}


def with_doubt(
    budget: Mapping[str, Any], stated: frozenset[str], sessions: Sequence[PlannedSession]
) -> dict[str, Any]:
    """The budget as ``reduce`` will report it. The sessions have equal numbers of sets."""
    sets = np.clip(sessions[0].sets, 1, _PLENTY).astype(int)
    widened = dict(budget)
    for name, factors in _factors(stated, tuple(one.pointings for one in sessions)).items():
        for source in budget.keys() & SCALED_BY[name]:
            widened[source] = budget[source] * factors[sets - 1]
    return widened


@cache
def _factors(stated: frozenset[str], pointings: tuple[int, ...]) -> dict[str, Any]:
    """For each guessed sigma, its factor after 1, 2, ... sets of each session."""
    taught = [lessons(AIMING, stated, [_typical(n, pointings)]) for n in range(1, _PLENTY + 1)]
    return {name: np.array([one[name].factor for one in taught]) for name in taught[0]}


def _typical(sets: int, pointings: Sequence[int]) -> Evidence:
    """The evidence of readings whose χ² is the median one, by Wilson and Hilferty."""
    checks = []
    for count in pointings:  # the errors of the axes take one check at the body, one at the mark
        checks.append((_AT_THE_SUN if count > 2 else _AT_A_STAR, sets * (count - 1) - 1))
        checks += [(_AT_THE_MARK, sets - 1), (_BETWEEN_SETS, sets - 1)]
    median = (1 - 2 / (9 * max(sum(redundancy for _, redundancy in checks), 1))) ** 3
    costs = np.zeros_like(AIMING.variances("direction"))
    for shares, redundancy in checks:
        growth = sum(share * AIMING.variances(name) for name, share in shares.items())
        costs += redundancy * (median / growth + np.log(growth))
    return Evidence("", AIMING, costs)
