"""Adds up what the sessions of one station say of a mistake that they would all share.

Each star of a programme alone shows little, and may find a cause of its own for a wrong date.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from astroorient.orientation.checks.mistakes import Mistake
from astroorient.orientation.checks.trials import DECISIVE, Trials, Verdict, accusation, likeliest
from astroorient.orientation.session import ReducedSession


def with_shared_mistakes(sessions: Sequence[ReducedSession]) -> list[ReducedSession]:
    """The same sessions. Those that one mistake explains best all fail for that one."""
    stations: dict[tuple[str, str], dict[ReducedSession, Trials]] = {}
    for session in sessions:
        if session.verdict:
            trials = session.verdict.trials
            key = trials.timed.sheet.name, session.station.name
            stations.setdefault(key, {})[session] = trials
    blamed: dict[ReducedSession, ReducedSession] = {}
    for own in stations.values():
        if len(own) > 1 and (any(one.notices for one in own) or _shared(list(own.values()))):
            blamed |= _blamed(own)
    return [blamed.get(session, session) for session in sessions]


def _blamed(own: dict[ReducedSession, Trials]) -> dict[ReducedSession, ReducedSession]:
    found = _shared([trials.thorough for trials in own.values()])
    if not found:
        return {}
    sharing = {
        session: trials
        for session, trials in own.items()
        if any(one.key == found[0].key for one in trials.thorough.mistakes)
    }
    first = next(iter(sharing.values())).timed
    bodies = ", ".join(dict.fromkeys(trials.timed.body.name for trials in sharing.values()))
    finding = f'the pointings to {bodies} at "{first.station.name}" do not match the sky as booked.'
    notices = (accusation(f"{finding} They fit", found, first.pointings[0].source),)
    return {
        session: replace(session, notices=notices, verdict=Verdict(trials, notices, found[0]))
        for session, trials in sharing.items()
    }


def _shared(sessions: Sequence[Trials]) -> list[Mistake]:
    """The mistakes that beat both the sheet as booked and a cause for each session, best first."""
    places: dict[Hashable, list[tuple[Trials, int]]] = {}
    for trials in sessions:
        for row, mistake in enumerate(trials.mistakes):
            places.setdefault(mistake.key, []).append((trials, row))
    # Each mistake that is assumed costs as much as it takes to be named.
    alone = {one: np.min(one.costs + one.rarities + DECISIVE, initial=0.0) for one in sessions}
    mistakes, costs = [], []
    for own in (own for own in places.values() if len(own) > 1):
        mistake = own[0][0].mistakes[own[0][1]]
        cost = DECISIVE + mistake.rarity + sum(trials.costs[row] for trials, row in own)
        apart = sum(alone[trials] for trials, _ in own)
        if cost < apart and all(trials.passes[row] for trials, row in own):
            mistakes.append(mistake)
            costs.append(cost)
    return likeliest(mistakes, np.array(costs))
