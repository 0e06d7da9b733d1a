"""The windows in which a body gives the accuracy, or the reason why there are none."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from astroorient.angles import ARCSEC, DEGREE
from astroorient.orientation.budget import RANDOM, REMEDIES
from astroorient.planning.goal import Goal, Outlook, Visit
from astroorient.planning.tracks import SET_MINUTES, SUNSET, Scene, Track
from astroorient.planning.values import Session, Shortfall, Window

# A session in twilight, when the mark needs no lamp, is preferred if it costs less than this.
_PRICE_OF_TWILIGHT = 0.05
_DARK = -12 * DEGREE

_OPTIONS = {
    "levelling": "--tilt-read",
    "deflection": "--deflection-known",
    "clock": "--sigma-clock",
    "timing": "--sigma-time",
    "mismatch": "--sigma-time",
    "pointing": "--sigma-direction",
    "centring": "--mark-distance",
}


def outlook_along(track: Track, goal: Goal) -> Outlook:
    """The outlook for a session around each sample of the timeline."""
    whole = Outlook(*(np.full(track.usable.size, value) for value in (np.inf, 0.0, np.inf)))
    usable = goal.outlook(track.room[track.usable], Visit(track, track.usable))
    for values, known in zip(whole, usable, strict=True):
        values[track.usable] = known
    return whole


def find_windows(scene: Scene, track: Track, goal: Goal, outlook: Outlook) -> list[Window]:
    timeline = scene.timeline
    handicap = 1 + _PRICE_OF_TWILIGHT * np.clip(scene.sun_altitude / _DARK, 0, 1)
    runs = [
        run for run in timeline.runs(outlook.needed <= goal.most_sets) if outlook.reached[run].any()
    ]
    best = np.array([run.start + outlook.part(run).best(handicap[run]) for run in runs], dtype=int)
    budgets = goal.budget(Visit(track, best, outlook.sets[best]))
    altitudes = np.pi / 2 - scene.station.seen(track.places.zenith[best])
    windows = []
    for number, (run, at) in enumerate(zip(runs, best.tolist(), strict=True)):
        sets = int(outlook.sets[at])
        half = sets * SET_MINUTES / 2 / timeline.step
        windows.append(
            Window(
                **vars(session_at(scene, track, at, sets, altitudes[number])),
                start=timeline.moment(min(run.start, at - half)),
                end=timeline.moment(max(run.stop - 1, at + half)),
                sets_at_worst=int(outlook.needed[run].max()),
                sigma_arcsec=float(outlook.sigma[at]) / ARCSEC,
                budget_arcsec=in_arcsec(budgets, number),
            )
        )
    return windows


def session_at(scene: Scene, track: Track, at: int, sets: int, altitude: float) -> Session:
    half = sets * SET_MINUTES / 2
    return Session(
        body=track.name,
        begin=scene.timeline.moment(at, -half),
        best=scene.timeline.moment(at),
        finish=scene.timeline.moment(at, half),
        sets=sets,
        azimuth_deg=math.degrees(track.places.azimuth[at]),
        altitude_deg=math.degrees(altitude),
        limb=track.bright_limb(at),
        by_day=bool(scene.sun_altitude[at] > SUNSET),
    )


def in_arcsec(budgets: Mapping[str, Any], number: int) -> Mapping[str, float]:
    """One of many budgets, with the largest source first."""
    sizes = {
        source: float(sigma[number] if np.ndim(sigma) else sigma) / ARCSEC
        for source, sigma in budgets.items()
    }
    return MappingProxyType(dict(sorted(sizes.items(), key=lambda item: -item[1])))


def explain(scene: Scene, track: Track, goal: Goal, outlook: Outlook) -> Shortfall:
    """Why a body has no window, and what would help."""
    if track.obstacle:
        return Shortfall(body=track.name, reason=track.obstacle)
    at = outlook.best()
    budget = in_arcsec(goal.budget(Visit(track, [at], outlook.sets[at])), 0)
    needed = outlook.needed[at]
    # Where more sets would do it, the errors that they reduce are the ones in the way.
    term = next(source for source in budget if (source in RANDOM) == math.isfinite(needed))
    remedy = REMEDIES[term] + (f" Plan for that with {_OPTIONS[term]}." if term in _OPTIONS else "")
    if math.isinf(needed):
        reason = f"{term} leaves {budget[term]:.1f} arcsec that no number of sets reduces"
    elif needed <= goal.most_sets:
        reason = f"there is no time for the {needed:.0f} sets that {term} calls for"
    else:
        reason = f"{term} calls for about {needed:.0f} sets, and --most-sets is {goal.most_sets}"
    return Shortfall(
        body=track.name,
        reason=reason,
        remedy=remedy,
        term=term,
        best=scene.timeline.moment(at),
        sigma_arcsec=float(outlook.sigma[at]) / ARCSEC,
    )
