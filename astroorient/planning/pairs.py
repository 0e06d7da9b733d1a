"""Sessions on opposite sides of the sky, whose mean loses part of the errors common to both.

A lean of the plumb line turns opposite sights of equal altitude by equal and opposite amounts.
Morning and evening sun are mirrored in the meridian, which cancels ξ and an error of latitude.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from astroorient.angles import ARCSEC, DEGREE, Floats, signed
from astroorient.planning.goal import Goal, Visit
from astroorient.planning.timeline import Indices
from astroorient.planning.tracks import SET_MINUTES, Scene, Track
from astroorient.planning.values import Pair
from astroorient.planning.windows import in_arcsec, session_at
from astroorient.sky.bodies import SUN

OPPOSITE = 135 * DEGREE  # the least difference of azimuth between two stars of a pair
_STRIDE = 5  # minutes between the moments that are tried for two stars
_TRIALS = 24  # moments that are tried on either side of noon


class _Choice(NamedTuple):
    sets: int
    sigma: float
    first: int
    second: int


def sun_pairs(scene: Scene, sun: Track, goal: Goal) -> Iterator[Pair]:
    """Morning and evening, for each day on which they reach the accuracy."""
    possible = sun.room >= SET_MINUTES
    morning = sun.places.hour_angle < 0
    for number in range(len(scene.timeline.days)):
        day = scene.timeline.of_day(number)
        sides = (np.flatnonzero(possible[day] & (morning[day] == early)) for early in (True, False))
        trials = np.meshgrid(*(day.start + _spread(side, sun.room[day]) for side in sides))
        first, second = np.sort([trial.ravel() for trial in trials], axis=0)
        if choice := _best(scene, sun, sun, first, second, goal):
            yield _pair(scene, sun, sun, choice, goal)


def star_pairs(scene: Scene, tracks: Sequence[Track], goal: Goal) -> Iterator[Pair]:
    """The best two opposite bodies of each day's night, one straight after the other."""
    stars = [track for track in tracks if track.body != SUN and not track.obstacle]
    step = scene.timeline.step
    gaps = np.arange(1, goal.most_sets + 1) * SET_MINUTES // step
    for number in range(len(scene.timeline.days)):
        day = scene.timeline.of_day(number)
        starts, lags = np.meshgrid(np.arange(day.start, day.stop, _STRIDE // step), gaps)
        ends = starts + lags
        first, second = starts[ends < day.stop], ends[ends < day.stop]
        found = []
        for one, other in permutations(stars, 2):
            turn = signed(one.places.azimuth[first] - other.places.azimuth[second])
            good = (np.abs(turn) > OPPOSITE) & one.usable[first] & other.usable[second]
            if choice := _best(scene, one, other, first[good], second[good], goal):
                before_dawn = scene.sun.hour_angle[choice.first] < 0
                found.append(((choice.sets, before_dawn, choice.sigma), one, other, choice))
        if found:
            _, one, other, choice = min(found, key=lambda candidate: candidate[0])
            yield _pair(scene, one, other, choice, goal)


def _spread(samples: Indices, room: Floats) -> Indices:
    """Some of the samples: evenly spaced ones, and those that just leave room for their sets."""
    even = samples[:: samples.size // _TRIALS + 1]
    tight = samples[(room[samples] % SET_MINUTES == 0) & (room[samples] <= 6 * SET_MINUTES)]
    return np.union1d(even, tight)


def _best(
    scene: Scene, one: Track, other: Track, first: Indices, second: Indices, goal: Goal
) -> _Choice | None:
    if not first.size:
        return None
    apart = (second - first) * scene.timeline.step
    room = np.minimum(np.minimum(one.room[first], other.room[second]), apart)
    outlook = goal.outlook(room, Visit(one, first), Visit(other, second))
    at = outlook.best()
    if not outlook.reached[at]:
        return None
    return _Choice(int(outlook.sets[at]), outlook.sigma[at], int(first[at]), int(second[at]))


def _pair(scene: Scene, one: Track, other: Track, choice: _Choice, goal: Goal) -> Pair:
    halves = (one, choice.first), (other, choice.second)
    zeniths = scene.station.seen(np.array([track.places.zenith[at] for track, at in halves]))
    first, second = (
        session_at(scene, track, at, choice.sets, np.pi / 2 - zenith)
        for (track, at), zenith in zip(halves, zeniths, strict=True)
    )
    budget = goal.budget(*(Visit(track, [at], choice.sets) for track, at in halves))
    return Pair(
        first=first,
        second=second,
        sigma_arcsec=float(choice.sigma) / ARCSEC,
        budget_arcsec=in_arcsec(budget, 0),
    )
