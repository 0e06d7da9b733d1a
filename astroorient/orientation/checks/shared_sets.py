"""What bodies in the same sets say together, as they share the zero and the mark's readings."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from astroorient.base.angles import ARCMIN, signed
from astroorient.fieldbook.coarseness import Evidence
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.checks.fit import Fit
from astroorient.orientation.checks.trials import Trials
from astroorient.orientation.conditions import enlarged
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.sighting import Sighting

_APART = 3 * ARCMIN  # more than a plumb line or coarse work puts between two bodies
_IN_MOUNTAINS = 12.0  # times the assumed sigma of the deflection


def in_shared_sets(sessions: Iterable[ReducedSession]) -> list[list[ReducedSession]]:
    """The groups of timed sessions that are joined by a set."""
    groups: dict[SetKey, list[ReducedSession]] = {}
    for session in (one for one in sessions if one.verdict):
        joined = (one for key in session.circles for one in groups.get(key, ()))
        group = [*dict.fromkeys(joined), session]
        groups |= {key: group for one in group for key in one.circles}
    return list({id(group): group for group in groups.values() if len(group) > 1}.values())


def joint_evidence(group: Sequence[ReducedSession]) -> Evidence:
    """What to add to the sessions' own evidence, so that each reading counts once.

    The differences between the bodies then count too, unless no coarse work explains them.
    """
    aside = {row.pointing for one in group for row in one.aside}
    rows = {row.pointing: row for one in group for row in one.sightings}
    sets = {key.set_key for key, row in rows.items() if row.azimuth and key not in aside}
    fit = Fit.of(
        [_freed(row) for key, row in rows.items() if key not in aside and key.set_key in sets]
    )
    own = group[0].evidence
    sound = fit.odds.squares(fit.misfits) < fit.odds.most_squares
    costs = fit.odds.by_hypothesis(fit.misfits) if sound else own.costs
    return own._replace(costs=costs - sum(one.evidence.costs for one in group), session=None)


def denied_mistakes(session: ReducedSession, group: Sequence[ReducedSession]) -> set[Hashable]:
    """The mistakes whose mending would part a session from a body that it now agrees with."""
    assert session.verdict
    own, keys = _turns(session.verdict.trials.thorough), set[Hashable]()
    for other in group:
        sets = session.circles.keys() & other.circles.keys()
        apart = [signed(session.circles[key].value - other.circles[key].value) for key in sets]
        if other is not session and other.verdict and sets and np.abs(apart).max() < _APART:
            theirs = _turns(other.verdict.trials.thorough)
            keys |= {
                key
                for key, turn in own.items()
                if abs(signed(turn - theirs.get(key, 0.0))) > 2 * _APART
            }
    return keys


def _turns(trials: Trials) -> dict[Hashable, float]:
    return {one.key: turn for one, turn in zip(trials.mistakes, trials.turns(""), strict=True)}


def _freed(row: Sighting) -> Sighting:
    """A deflection of any real size must not pass for coarse work."""
    if row.azimuth is None:
        return row
    wide = enlarged(row.azimuth, lambda error: error.source == "deflection", _IN_MOUNTAINS)
    return replace(row, azimuth=wide)
