"""The windows in which a body gives the accuracy, or the reason why there are none."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from astroorient.base.angles import ARCSEC
from astroorient.orientation.budget import RANDOM, REMEDIES
from astroorient.planning.events import NAUTICAL_TWILIGHT
from astroorient.planning.goal import Goal, Outlook, Visit
from astroorient.planning.tracks import SET_MINUTES, SUNSET, Scene, Track
from astroorient.planning.values import Session, Shortfall, Window

# A session in twilight, when the mark needs no lamp, is preferred if it costs less than this.
_PRICE_OF_TWILIGHT = 0.05
_WORKING_DAY = 7, 21  # hours of the clock


def outlook_along(track: Track, goal: Goal) -> Outlook:
    """The outlook for a session around each sample of the timeline."""
    whole = Outlook(*(np.full(track.usable.size, value) for value in (np.inf, 0.0, np.inf)))
    usable = goal.outlook(track.room[track.usable], Visit(track, track.usable))
    for values, known in zip(whole, usable, strict=True):
        values[track.usable] = known
    return whole


def find_windows(scene: Scene, track: Track, goal: Goal, outlook: Outlook) -> list[Window]:
    timeline = scene.timeline
    handicap = 1 + _PRICE_OF_TWILIGHT * np.clip(scene.sun_altitude / NAUTICAL_TWILIGHT, 0, 1)
    runs = [
        run for run in timeline.runs(outlook.needed <= goal.most_sets) if outlook.reached[run].any()
    ]
    best = np.array([run.start + outlook.part(run).best(handicap[run]) for run in runs], dtype=int)
    visit = Visit(track, best, outlook.sets[best])
    budgets = goal.budget(visit)
    windows = []
    for number, (run, session) in enumerate(zip(runs, sessions_of(scene, visit), strict=True)):
        at, half = best[number], session.sets * SET_MINUTES / 2 / timeline.step
        windows.append(
            Window(
                **vars(session),
                start=timeline.moment(min(run.start, at - half)),
                end=timeline.moment(max(run.stop - 1, at + half)),
                sets_at_worst=max(session.sets, int(outlook.needed[run].max())),
                sigma_arcsec=float(outlook.sigma[at]) / ARCSEC,
                budget_arcsec=in_arcsec(budgets, number),
            )
        )
    return windows


def sessions_of(scene: Scene, visit: Visit) -> list[Session]:
    track, moment = visit.track, scene.timeline.moment
    zeniths = scene.station.seen(track.places.zenith[visit.at])
    return [
        Session(
            body=track.name,
            begin=moment(at, -sets * SET_MINUTES / 2),
            best=moment(at),
            finish=moment(at, sets * SET_MINUTES / 2),
            sets=int(sets),
            azimuth_deg=math.degrees(track.places.azimuth[at]),
            altitude_deg=90 - math.degrees(zenith),
            limb=track.bright_limb(at),
            by_day=bool(scene.sun_altitude[at] > SUNSET),
        )
        for at, sets, zenith in zip(visit.at.tolist(), visit.sets.tolist(), zeniths, strict=True)
    ]


def inconvenience(session: Session) -> int:
    """The hours by which a session lies outside a long working day; the small ones count double."""
    first, last = _WORKING_DAY
    return max(2 * (first - session.best.hour), session.best.hour - last, 0)


def in_arcsec(budgets: Mapping[str, Any], number: int) -> Mapping[str, float]:
    """The budget at one index of the arrays, in arc seconds, with the largest source first."""
    sizes = {
        source: float(sigma[number] if sigma.ndim else sigma) / ARCSEC
        for source, sigma in budgets.items()
    }
    largest_first = sorted(sizes, key=sizes.__getitem__, reverse=True)
    return {source: sizes[source] for source in largest_first if sizes[source]}


def explain(scene: Scene, track: Track, goal: Goal, outlook: Outlook) -> Shortfall:
    """Why a body has no window, and what would help."""
    if track.obstacle:
        return Shortfall(body=track.name, reason=track.obstacle)
    at = outlook.best()
    budget = in_arcsec(goal.budget(Visit(track, [at], outlook.sets[at])), 0)
    needed = outlook.needed[at]
    # Where more sets would do it, the errors that they reduce are the ones in the way.
    term = next(source for source in budget if (source in RANDOM) == math.isfinite(needed))
    if math.isinf(needed):
        reason = f"no number of sets removes the {term} error"
    elif needed <= goal.most_sets:
        reason = f"there is no time for the {needed:.0f} sets that the {term} error calls for"
    else:
        reason = f"the {term} error calls for about {needed:.0f} sets"
    return Shortfall(
        body=track.name,
        reason=reason,
        remedy=REMEDIES[term] + _options_for(term, goal),
        term=term,
        best=scene.timeline.moment(at),
        sigma_arcsec=float(outlook.sigma[at]) / ARCSEC,
    )


def _options_for(term: str, goal: Goal) -> str:
    """How to plan with less of this error."""
    options = {
        "levelling": "--sigma-tilt" if goal.tilt_read else "--tilt-read",
        "deflection": "--sigma-deflection" if goal.deflection_known else "--deflection-known",
        "clock": "--sigma-clock",
        "timing": "--sigma-time",
        "mismatch": "--sigma-time",
        "pointing": "--sigma-direction",
        "centring": "--mark-distance",
    }
    if term not in options:
        return ""
    return f" To plan so, use {'--most-sets or ' if term in RANDOM else ''}{options[term]}."
