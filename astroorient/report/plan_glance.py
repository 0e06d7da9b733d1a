"""A plan's days as lines of characters, with the hours of the local clock from left to right."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from astroorient.base.angles import Flags
from astroorient.planning.events import NAUTICAL_TWILIGHT
from astroorient.planning.schedule import Schedule
from astroorient.planning.tracks import SUNSET
from astroorient.planning.values import Window
from astroorient.report.document import Sketch
from astroorient.sky.bodies import MOON, SUN

_DAY_COLUMNS, _CALENDAR_COLUMNS = 72, 48
_MOST_LINES = 31
_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"  # strftime would follow the locale


def day_at_a_glance(schedule: Schedule, by_day: Sequence[Window]) -> Sketch:
    strip = _Strip(schedule, 0, _DAY_COLUMNS)
    lines = {"": _hours(_DAY_COLUMNS), "daylight": strip.daylight()}
    for name, track in schedule.tracks.items():
        row = ["." if usable else " " for usable in strip.sampled(track.usable)]
        strip.paint(row, (window for window in by_day if window.body == name), "+")
        own = [window for window in schedule.windows if window.body == name]
        strip.paint(row, own, "#")
        for window in own:
            row[strip.column(window.best)] = "O"
        if not track.obstacle or "+" in row:
            lines[name] = row
    width = max(map(len, lines))
    legend = "= day   - twilight   # window   O best   . in view, but not accurate enough"
    return Sketch(
        [
            *(f"{name:{width}} {_framed(row, bool(name))}" for name, row in lines.items()),
            f"{'':{width}}  {legend}",
            *([f"{'':{width}}  + by day in a clear sky, with the finder table"] if by_day else []),
        ]
    )


def calendar(schedule: Schedule, captions: dict[int, str]) -> Sketch:
    """A line of windows for each day in ``captions``, which has their texts by day number."""
    days = schedule.scene.timeline.days
    lines = [f"{'':14} {_framed(_hours(_CALENDAR_COLUMNS), False)} least work"]
    for number, caption in captions.items():
        strip = _Strip(schedule, number, _CALENDAR_COLUMNS)
        row = [" " if cell == " " else "." for cell in strip.daylight()]
        windows = [window for window in schedule.windows if window.best.date() == days[number]]
        for letter in "M*S":
            strip.paint(row, (one for one in windows if _letter(schedule, one) == letter), letter)
        lines.append(f"{day_name(days[number])} {_framed(row, True)} {caption}")
    return Sketch([*lines, f"{'':15} S sun   * star or planet   M moon   . light, no window"])


def shown_days(count: int) -> range:
    """Which of ``count`` days the calendar shows: all of a month, else whole weeks apart."""
    return range(0, count, 1 if count <= _MOST_LINES else 7 * -(-count // (7 * _MOST_LINES)))


def day_name(day: date) -> str:
    return f"{_WEEKDAYS[day.weekday()]} {day:%Y-%m-%d}"


class _Strip:
    """One day as a row of characters, each for a span of the local clock."""

    def __init__(self, schedule: Schedule, number: int, columns: int) -> None:
        self._scene, self._columns = schedule.scene, columns
        timeline = self._scene.timeline
        samples = range(timeline.times.size)[timeline.of_day(number)]
        # Each column shows its middle sample. An hour that the clocks skip has none.
        members: list[list[int]] = [[] for _ in range(columns)]
        for index in samples:
            members[self.column(timeline.moment(index))].append(index)
        self._samples = [own[len(own) // 2] if own else None for own in members]

    def column(self, moment: datetime) -> int:
        return (60 * moment.hour + moment.minute) * self._columns // (24 * 60)

    def sampled(self, mask: Flags) -> list[bool]:
        return [index is not None and bool(mask[index]) for index in self._samples]

    def daylight(self) -> list[str]:
        day, twilight = (
            self.sampled(self._scene.sun_altitude > level) for level in (SUNSET, NAUTICAL_TWILIGHT)
        )
        return [" -="[up + near] for up, near in zip(day, twilight, strict=True)]

    def paint(self, row: list[str], windows: Iterable[Window], mark: str) -> None:
        for window in windows:
            for column in range(self.column(window.start), self.column(window.end) + 1):
                row[column] = mark


def _letter(schedule: Schedule, window: Window) -> str:
    return {SUN: "S", MOON: "M"}.get(schedule.tracks[window.body].body, "*")


def _hours(columns: int) -> list[str]:
    return list("".join(f"{hour:<{columns // 8}}" for hour in range(0, 24, 3)))


def _framed(row: list[str], bars: bool) -> str:
    return "".join(row).join("||" if bars else "  ")
