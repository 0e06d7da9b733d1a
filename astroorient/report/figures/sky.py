"""The sky over a station on one day, with the skyline and the paths of the bodies."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from astroorient.base.angles import DEGREE, Floats
from astroorient.jobs.plan import Plan
from astroorient.planning.tracks import Profile
from astroorient.report.figures.canvas import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    WIDTH,
    Canvas,
    Look,
    key,
    shown,
)
from astroorient.report.figures.labels import Labels
from astroorient.sky.bodies import MOON, SUN

SKY_HEIGHT = 384.0
CHOICE: Look = {
    "marker": "*",
    "ms": 13,
    "mfc": ORANGE,
    "mec": INK,
    "mew": 0.6,
    "lw": 0,
    "zorder": 10,
}
_PROGRAMME: Look = {**CHOICE, "ms": 11, "mfc": "white"}
_LEGEND = 24.0
_STAR_COLOURS = BLUE, GREEN, "#a8508a", RED
_LEGIBLE = {ORANGE: "#9a6700"}  # as text on white
_WINDOW: Look = {"lw": 3.4, "solid_capstyle": "round", "zorder": 3}
_PATH: Look = {"lw": 0.8, "zorder": 2}
_SKYLINE: Look = {"fc": "#cfc8bb", "lw": 0, "zorder": 1.2}
_DEGREES: Look = {"size": 7.5, "color": GREY}
_CARDINAL: Look = {"size": 11, "weight": "bold"}


def draw_sky(plan: Plan, day: int, canvas: Canvas) -> None:
    schedule = plan.working.schedule
    timeline, side = schedule.scene.timeline, (WIDTH - SKY_HEIGHT + _LEGEND) / 2
    axes = canvas.axes(side, _LEGEND, side, 0)
    axes.set(xlim=(-101, 101), ylim=(-101, 101))
    axes.set_axis_off()
    labels = Labels(axes)
    keys: list[Artist] = [key("path", color=GREY, **_PATH), key("window", color=GREY, **_WINDOW)]
    keys += _dome(axes, labels, schedule.scene.station.horizon)
    samples = timeline.of_day(day)
    moments = [timeline.moment(index) for index in range(samples.start, samples.stop)]
    seconds = np.array([moment.timestamp() for moment in moments])
    colours, names, hours = cycle(_STAR_COLOURS), [], []
    for name, track in schedule.tracks.items():
        colour = {SUN: ORANGE, MOON: GREY}.get(track.body) or next(colours)
        zenith = track.places.zenith[samples]
        path = _place(track.places.azimuth[samples], zenith)
        up, usable = zenith < math.pi / 2, track.usable[samples]
        if not up.any() or (plan.windows and track.body != SUN and not usable.any()):
            continue
        open_ = np.zeros(len(moments), dtype=bool)
        for window in (one for one in plan.windows if one.body == name):
            open_ |= (seconds >= window.start.timestamp()) & (seconds <= window.end.timestamp())
        for mask, look in ((up, _PATH), (open_, _WINDOW)):
            axes.plot(*np.where(mask[:, None], path, np.nan).T, color=colour, **look)
        labels.avoid(path[up][:: max(1, 4 // timeline.step)])
        preferred = path[open_ if open_.any() else up]
        names.append((name, colour, preferred[len(preferred) // 3]))
        if np.ptp(path, axis=0).max() > 15:  # a pole star's hours would lie on top of each other
            timed = up if track.body == SUN else usable
            hours += [(m.hour, path[n]) for n, m in enumerate(moments) if timed[n] and not m.minute]
    keys += _choices(plan, day, axes, labels)
    if hours:
        dots = np.array([place for _, place in hours])
        axes.plot(*dots.T, "o", ms=3, mfc="white", mec=INK, mew=0.6, zorder=4)
        labels.keep_clear(dots, 2)
    for name, colour, place in names:
        labels.beside(place, shown(name), weight="bold", color=_LEGIBLE.get(colour, colour))
    for hour, place in hours:
        labels.beside(place, str(hour), size=7, gaps=(2.5,))
    for altitude in (30, 60):
        spots = _place(np.radians([315, 45, 225, 135, 0, 180]), (90 - altitude) * DEGREE)
        labels.upon(spots, f"{altitude}°", **_DEGREES)
    canvas.legend(keys, _LEGEND - 4, 4)


def _choices(plan: Plan, day: int, axes: Axes, labels: Labels) -> Iterator[Artist]:
    """Marks the recommended body and the stars of the programme, and yields their keys."""
    if best := plan.recommended:
        place = _place(best.azimuth_deg * DEGREE, (90 - best.altitude_deg) * DEGREE)
        axes.plot(*place.T, **CHOICE)
        labels.keep_clear(place, 6)
        yield key(f"recommended, {best.best:%H:%M}", **CHOICE)
    programme = plan.programme
    if programme and programme.begin.date() == plan.working.schedule.scene.timeline.days[day]:
        for step in programme.steps[: len(programme.stars)]:
            place = _place(step.azimuth_deg * DEGREE, step.zenith_deg * DEGREE)
            axes.plot(*place.T, **_PROGRAMME)
            labels.keep_clear(place, 5)
            labels.beside(place[0], shown(step.body), weight="bold")
        yield key(f"programme, {programme.begin:%H:%M}", **_PROGRAMME)


def _dome(axes: Axes, labels: Labels, horizon: Profile) -> list[Artist]:
    """The circles of altitude, the points of the compass, and the skyline if there is one."""
    around = np.linspace(0, math.tau, 721)
    for zenith in (30, 60, 90):
        colour = INK if zenith == 90 else FAINT
        axes.plot(*_place(around, zenith * DEGREE).T, color=colour, lw=0.8, zorder=1.5)
    for azimuth in range(0, 360, 30):
        spoke = _place(azimuth * DEGREE, np.array([0, 90 * DEGREE]))
        axes.plot(*spoke.T, color=FAINT, lw=0.6, zorder=1)
        x, y = spoke[1] * 1.075
        text = "NESW"[azimuth // 90] if azimuth % 90 == 0 else f"{azimuth}°"
        look = _DEGREES if azimuth % 90 else _CARDINAL
        axes.text(x, y, text, ha="center", va="center", **look)
        labels.keep_clear((x, y), 8)
    altitude = np.maximum(horizon.at(around), 0)
    if not altitude.any():
        return []
    ring = np.concatenate([_place(around, math.pi / 2 - altitude), _place(-around, math.pi / 2)])
    axes.fill(*ring.T, **_SKYLINE)
    return [Patch(label="skyline", **_SKYLINE)]


def _place(azimuth: Any, zenith: Any) -> Floats:
    radius = zenith / DEGREE
    return np.column_stack([radius * np.sin(azimuth), radius * np.cos(azimuth)])
