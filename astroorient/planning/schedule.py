"""All that the sky offers in a scene, and which of it to recommend."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import cached_property

from astroorient.planning.events import pole_star_events, sun_events
from astroorient.planning.goal import CHECKED, Goal, Outlook
from astroorient.planning.pairs import burden, star_pairs, sun_pairs
from astroorient.planning.stars import best_stars, pole_star
from astroorient.planning.tracks import Scene, Track
from astroorient.planning.values import Event, Pair, Session, Shortfall, Window
from astroorient.planning.windows import explain, find_windows, inconvenience, outlook_along
from astroorient.sky.bodies import MOON, SUN, Body

_DAYS_OF_THE_SAME_STARS = 31  # in which the evening sky turns by two hours
_FAINT = 4  # magnitudes: Sigma Octantis takes a dark sky and patience


class Schedule:
    """``tracks`` and ``outlooks`` hold each body's curves along the timeline, by its name."""

    def __init__(self, scene: Scene, goal: Goal, asked: Mapping[Body, str]) -> None:
        self.scene, self.goal = scene, goal
        self._pole_star = pole_star(scene.station.latitude)
        names = asked or self._proposed()
        self.tracks = {name: scene.track(body, name) for body, name in names.items()}
        self.outlooks: dict[str, Outlook] = {}
        windows: list[Window] = []
        shortfalls: list[Shortfall] = []
        for name, track in self.tracks.items():
            outlook = self.outlooks[name] = outlook_along(track, goal)
            found = find_windows(scene, track, goal, outlook)
            windows += found
            if not found:
                shortfalls.append(explain(scene, track, goal, outlook))
        self.windows = tuple(sorted(windows, key=lambda window: _utc(window.start)))
        self.shortfalls = tuple(shortfalls)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        if len(self.scene.stations) > 1:
            return ()
        pairs = star_pairs(self.scene, list(self.tracks.values()), self.goal)
        if sun := self._track(SUN):
            pairs += sun_pairs(self.scene, sun, self.goal)
        return tuple(sorted(pairs, key=lambda pair: _utc(pair.first.begin)))

    @cached_property
    def polaris_by_day(self) -> tuple[Window, ...]:
        track = self._track(self._pole_star)
        if track is None or track.body.name != "Polaris":
            return ()
        track = self.scene.by_day(track)
        return tuple(find_windows(self.scene, track, self.goal, outlook_along(track, self.goal)))

    @cached_property
    def events(self) -> tuple[Event, ...]:
        sun = self._track(SUN)
        events = list(sun_events(self.scene, sun.name if sun else "sun"))
        if track := self._track(self._pole_star):
            events += pole_star_events(self.scene, track)
        return tuple(sorted(events, key=lambda event: _utc(event.time)))

    @property
    def easiest_pair(self) -> Pair | None:
        return min(self.pairs, key=burden, default=None)

    @property
    def first_choice(self) -> tuple[Session, ...]:
        """The recommended session, or the two of a pair if no single one will do."""
        if window := self.recommended(self.windows):
            return (window,)
        return (pair.first, pair.second) if (pair := self.easiest_pair) else ()

    def recommended(self, windows: Iterable[Window]) -> Window | None:
        """The fewest sets that check each other; then the easiest body, and a civil hour."""

        def work(window: Window) -> tuple[int, int, int, float]:
            body = self.tracks[window.body].body
            trouble = {SUN: 0, self._pole_star: 1, MOON: 3}.get(body, 2)
            trouble += 3 * (body.magnitude > _FAINT)
            sets = window.sets if window.sets >= CHECKED else self.goal.most_sets + 1
            return sets, trouble, inconvenience(window), window.sigma_arcsec

        return min(windows, key=work, default=None)

    def _proposed(self) -> dict[Body, str]:
        stars = [self._pole_star]
        if len(self.scene.timeline.days) <= _DAYS_OF_THE_SAME_STARS:
            stars += best_stars(self.scene, self.goal)
        return {SUN: "sun", MOON: "moon"} | {star: star.name for star in stars}

    def _track(self, body: Body) -> Track | None:
        return next((track for track in self.tracks.values() if track.body == body), None)


def _utc(moment: datetime) -> datetime:
    """A sort key in UTC: local times compare by the clock, which repeats an hour in autumn."""
    return moment.astimezone(UTC)
