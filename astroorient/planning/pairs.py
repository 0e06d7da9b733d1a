"""Sessions on opposite sides of the sky, whose mean loses part of the errors common to both.

A lean of the plumb line turns opposite sights of equal altitude by equal and opposite amounts.
Morning and evening sun are mirrored in the meridian, which cancels ξ and an error of latitude.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from astroorient.base.angles import ARCSEC, DEGREE, Indices, signed
from astroorient.planning.goal import Goal, Visit
from astroorient.planning.tracks import SET_MINUTES, Scene, Track
from astroorient.planning.values import Pair
from astroorient.planning.windows import in_arcsec, inconvenience, sessions_of
from astroorient.sky.bodies import SUN

OPPOSITE = 135 * DEGREE  # the least difference of azimuth between two stars of a pair
_STRIDE = 5  # minutes between the moments that are tried for two stars
_TRIALS = 12  # evenly spaced moments that are tried on either side of noon


def sun_pairs(scene: Scene, sun: Track, goal: Goal) -> list[Pair]:
    """Morning and evening, for each day on which they reach the accuracy."""
    possible, morning = sun.room >= SET_MINUTES, sun.places.hour_angle < 0
    # The lowest sun is the best, so the moments that just leave room for their sets are tried too.
    tight = (sun.room % SET_MINUTES == 0) & (sun.room <= goal.most_sets * SET_MINUTES)
    trials = []
    for number in range(len(scene.timeline.days)):
        day = scene.timeline.of_day(number)
        sides = []
        for early in (True, False):
            side = day.start + np.flatnonzero(possible[day] & (morning[day] == early))
            sides.append(np.union1d(side[:: side.size // _TRIALS + 1], side[tight[side]]))
        trials.append(np.reshape(np.meshgrid(*sides), (2, -1)))
    first, second = np.sort(np.hstack(trials), axis=0)
    return _best_of_each_day(scene, sun, sun, first, second, goal)


def star_pairs(scene: Scene, tracks: Sequence[Track], goal: Goal) -> list[Pair]:
    """The best two opposite bodies of each day, one straight after the other."""
    timeline = scene.timeline
    gaps = np.arange(1, goal.most_sets + 1) * SET_MINUTES // timeline.step
    found: list[Pair] = []
    for one, other in permutations((track for track in tracks if track.body != SUN), 2):
        starts = np.flatnonzero(one.usable)[:: _STRIDE // timeline.step]
        first = np.tile(starts, gaps.size)
        second = np.minimum(starts + gaps[:, None], timeline.times.size - 1).ravel()
        good = other.usable[second] & (timeline.day[first] == timeline.day[second])
        good &= np.abs(signed(one.places.azimuth[first] - other.places.azimuth[second])) > OPPOSITE
        found += _best_of_each_day(scene, one, other, first[good], second[good], goal)
    best = {pair.first.best.date(): pair for pair in sorted(found, key=burden, reverse=True)}
    return list(best.values())


def burden(pair: Pair) -> tuple[int, int, float]:
    """Sorts pairs by the work that they take."""
    return pair.first.sets, inconvenience(pair.first), pair.sigma_arcsec


def _best_of_each_day(
    scene: Scene, one: Track, other: Track, first: Indices, second: Indices, goal: Goal
) -> list[Pair]:
    apart = (second - first) * scene.timeline.step
    room = np.minimum(np.minimum(one.room[first], other.room[second]), apart)
    outlook = goal.outlook(room, Visit(one, first), Visit(other, second))
    ranked = np.lexsort((outlook.sigma, scene.sun.hour_angle[first] < 0, outlook.sets))
    ranked = ranked[outlook.reached[ranked]]
    best = ranked[np.unique(scene.timeline.day[first[ranked]], return_index=True)[1]]
    sets = outlook.sets[best]
    visits = Visit(one, first[best], sets), Visit(other, second[best], sets)
    budgets = goal.budget(*visits)
    halves = zip(*(sessions_of(scene, visit) for visit in visits), strict=True)
    return [
        Pair(
            first=early,
            second=late,
            sigma_arcsec=float(outlook.sigma[best[number]]) / ARCSEC,
            budget_arcsec=in_arcsec(budgets, number),
        )
        for number, (early, late) in enumerate(halves)
    ]
