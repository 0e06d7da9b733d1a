"""The pictures of a plan: accuracy through the day or a calendar, and the sky."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from astroorient.base.angles import ARCSEC
from astroorient.jobs.plan import Plan
from astroorient.planning.events import NAUTICAL_TWILIGHT
from astroorient.planning.goal import CHECKED
from astroorient.planning.schedule import Schedule
from astroorient.planning.tracks import SUNSET
from astroorient.planning.values import Window
from astroorient.report.figures.canvas import (
    BLUE,
    GREY,
    INK,
    NIGHT,
    PALE_BLUE,
    RED,
    TWILIGHT,
    WIDTH,
    Canvas,
    Look,
    Picture,
    key,
    shown,
)
from astroorient.report.figures.labels import Labels
from astroorient.report.figures.sky import CHOICE, SKY_HEIGHT, draw_sky
from astroorient.report.plan_glance import day_name
from astroorient.sky.bodies import MOON, SUN

_ROW, _GAP, _FOOT = 46.0, 17.0, 72.0
_MOST_ROWS = 10
_GOAL: Look = {"color": RED, "lw": 0.9, "linestyle": (0, (4, 2))}
_CURVE: Look = {"color": BLUE, "lw": 1.5}
_WINDOW: Look = {"fc": PALE_BLUE, "ec": BLUE, "lw": 0.5}
_BEST: Look = {"marker": "o", "ms": 4.5, "mfc": INK, "mec": "white", "ls": "none"}
_DARKNESS = (SUNSET, TWILIGHT, "twilight"), (NAUTICAL_TWILIGHT, NIGHT, "night")


def pictures(plan: Plan) -> Iterator[Picture]:
    schedule = plan.working.schedule
    timeline = schedule.scene.timeline
    names = [name for name, track in schedule.tracks.items() if not track.obstacle]
    names = (names or list(schedule.tracks))[:_MOST_ROWS]
    if len(timeline.days) == 1:
        caption = (
            "The standard deviation of a session at each time, with as many sets as it needs. "
            "Where there is no curve, the body is not in view for long enough."
        )
        if plan.programme:
            caption += " Each is of one body alone, not of the programme of stars."
        height = _FOOT + len(names) * (_ROW + _GAP)
        draw = partial(_accuracy, plan, names)
        yield Picture("accuracy", "Accuracy through the day", caption, height, draw)
    else:
        wanted = plan.working.units.small_angle(plan.accuracy_arcsec * ARCSEC, named=True)
        caption = f"The hours in which one session reaches {wanted}."
        height = 80 + min(14 * len(timeline.days), 400)
        yield Picture("calendar", "Calendar of windows", caption, height, partial(_calendar, plan))
    chosen = plan.recommended.best if plan.recommended else plan.programme and plan.programme.begin
    day = timeline.days.index(chosen.date()) if chosen and chosen.date() in timeline.days else 0
    caption = (
        "Seen from above, as on a map: the zenith is in the middle and the horizon at the rim. "
        "The small numbers are hours of the local clock."
    )
    title = f"The sky on {day_name(timeline.days[day])}"
    yield Picture("sky", title, caption, SKY_HEIGHT, partial(draw_sky, plan, day))


def _accuracy(plan: Plan, names: Sequence[str], canvas: Canvas) -> None:
    schedule, (unit, size) = plan.working.schedule, plan.working.units.small_angles
    timeline, goal = schedule.scene.timeline, schedule.goal.accuracy / size
    hours = np.array([_hour(timeline.moment(index)) for index in range(timeline.times.size)])
    hours[1:][np.diff(hours) < 0] = np.nan  # the clocks go back
    for number, name in enumerate(names):
        above = _GAP + number * (_ROW + _GAP)
        axes = canvas.axes(46, canvas.height - above - _ROW, 14, above)
        outlook, track = schedule.outlooks[name], schedule.tracks[name]
        has_time = outlook.sets >= np.minimum(outlook.needed.clip(CHECKED), schedule.goal.most_sets)
        sigma = np.where(has_time, outlook.sigma / size, np.nan)
        least = np.nanmin(sigma) if np.isfinite(sigma).any() else 0.0
        axes.set(xlim=(0, 24), ylim=(0, 1.45 * max(goal, least)))
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        _clock_axis(axes, 3, labelled=number == len(names) - 1)
        _darken(axes, schedule, 0, axes.get_ylim()[1])
        axes.axhline(goal, **_GOAL)
        axes.plot(hours, sigma, **_CURVE)
        note = f"  {track.obstacle.partition(';')[0]}" if track.obstacle else ""
        axes.set_title(shown(name) + note, loc="left", size=9, weight="bold", pad=3)
        labels = Labels(axes)
        labels.avoid(np.column_stack([hours, sigma])[::4])
        own = [window for window in plan.windows if window.body == name]
        for window in sorted(own, key=lambda window: window != plan.recommended):
            axes.axvspan(_hour(window.start), _hour(window.end), zorder=0.8, **_WINDOW)
            best = _hour(window.best), window.sigma_arcsec * ARCSEC / size
            axes.plot(*best, clip_on=False, **CHOICE if window == plan.recommended else _BEST)
            labels.keep_clear(best, 3)
            sets = f", {window.sets} sets" * (window.sets > 1)
            labels.beside(best, f"{window.best:%H:%M}{sets}", size=8)
    axes.set_xlabel(f"hour in {timeline.zone}")
    middle = (canvas.height + _FOOT - _GAP) / 2
    canvas.text(12, middle, f"sigma ({unit})", rotation=90, ha="center", va="center")
    keys = [key("expected", **_CURVE), key("wanted", **_GOAL), Patch(label="window", **_WINDOW)]
    keys += [key("its best time", **_BEST)] * bool(plan.windows)
    canvas.legend([*keys, *_common_keys(plan)], 36, 4)


def _calendar(plan: Plan, canvas: Canvas) -> None:
    schedule = plan.working.schedule
    days = schedule.scene.timeline.days
    kinds: dict[str, list[Window]] = {}
    kind_of = {
        name: {SUN: "sun", MOON: "moon"}.get(track.body, "stars and planets")
        for name, track in schedule.tracks.items()
    }
    for name, kind in kind_of.items():
        kinds.setdefault(kind, []).extend(one for one in plan.windows if one.body == name)
    left, width = 92.0, (WIDTH - 92) / len(kinds)
    every = -(-len(days) // 16) if len(days) > 28 else 1
    ticks = list(range(0, len(days), every if every < 5 else 7 * -(-every // 7)))
    if len(days) > 120:
        ticks = [n for n, day in enumerate(days) if day.day == 1]
    for number, (kind, windows) in enumerate(kinds.items()):
        axes = canvas.axes(left + number * width, 58, (len(kinds) - number - 1) * width + 14, 18)
        axes.set(xlim=(0, 24), ylim=(len(days) - 0.5, -0.5))
        axes.set_yticks(ticks, ["" if number else day_name(days[tick]) for tick in ticks], size=8)
        _clock_axis(axes, 6 if len(kinds) > 1 else 3, labelled=True)
        names = [name for name in kind_of if kind_of[name] == kind]
        axes.set_title(shown(names[0]) if len(names) == 1 else kind, size=9, weight="bold", pad=4)
        _darken(axes, schedule, -0.5, 0.5)
        half = 0.33 if len(days) < 62 else 0.5
        _spans(axes, schedule, [(one.start, one.end) for one in windows], -half, half, BLUE)
        if (best := plan.recommended) and best in windows:
            axes.plot(_hour(best.best), days.index(best.best.date()), clip_on=False, **CHOICE)
    zone = schedule.scene.timeline.zone
    canvas.text((left + WIDTH - 14) / 2, 29, f"hour in {zone}", ha="center")
    canvas.legend([Patch(fc=BLUE, label="window"), *_common_keys(plan)], 22, 4)


def _common_keys(plan: Plan) -> Iterator[Artist]:
    if plan.recommended:
        yield key("recommended", **CHOICE)
    for _, colour, name in _DARKNESS:
        yield Patch(fc=colour, ec=GREY, lw=0.3, label=name)


def _darken(axes: Axes, schedule: Schedule, low: float, high: float) -> None:
    scene = schedule.scene
    for level, colour, _ in _DARKNESS:
        runs = scene.timeline.runs(scene.sun_altitude < level)
        spans = [
            (scene.timeline.moment(r.start), scene.timeline.moment(r.stop - 0.01)) for r in runs
        ]
        _spans(axes, schedule, spans, low, high, colour)


def _spans(
    axes: Axes,
    schedule: Schedule,
    spans: Sequence[tuple[datetime, datetime]],
    low: float,
    high: float,
    colour: str,
) -> None:
    """A bar for each span of time, from ``low`` to ``high`` plus the number of its day."""
    boxes = []
    for start, end in spans:
        day = (start.date() - schedule.scene.timeline.days[0]).days
        xs = _hour(start), _hour(start), _hour(end), _hour(end)
        boxes.append(np.column_stack([xs, np.array([low, high, high, low]) + day]))
    bars = PolyCollection(boxes, fc=colour, lw=0, antialiased=False, zorder=0.6)
    bars.set_rasterized(len(boxes) > 200)
    axes.add_collection(bars, autolim=False)


def _clock_axis(axes: Axes, step: int, *, labelled: bool) -> None:
    axes.set_xticks(range(0, 25, step))
    axes.tick_params(labelbottom=labelled, labelsize=8)


def _hour(moment: datetime) -> float:
    return moment.hour + moment.minute / 60 + moment.second / 3600
