"""Sunrise and twilight, and the turning points of the pole star."""

from collections.abc import Iterator

import numpy as np

from astroorient.base.angles import DEGREE, Floats
from astroorient.planning.timeline import Timeline
from astroorient.planning.tracks import SUNSET, Scene, Track
from astroorient.planning.values import Event

CIVIL_TWILIGHT, NAUTICAL_TWILIGHT = -6 * DEGREE, -12 * DEGREE

_SUN_LEVELS = (
    (SUNSET, "sunrise", "sunset"),
    (CIVIL_TWILIGHT, "civil dawn", "civil dusk"),
    (NAUTICAL_TWILIGHT, "nautical dawn", "nautical dusk"),
)


def sun_events(scene: Scene, name: str) -> Iterator[Event]:
    for level, rising, setting in _SUN_LEVELS:
        yield from _crossings(scene.timeline, scene.sun_altitude - level, name, rising, setting)
    yield from _crossings(scene.timeline, np.sin(scene.sun.hour_angle), name, "noon", None)


def pole_star_events(scene: Scene, track: Track) -> Iterator[Event]:
    """At an elongation the star's azimuth stands still, so the time hardly matters."""
    if track.places.zenith.max() > np.pi / 2:
        return
    culminations = "upper culmination", "lower culmination"
    yield from _crossings(
        scene.timeline, np.sin(track.places.hour_angle), track.name, *culminations
    )
    eastward = track.places.azimuth_rate * np.sign(scene.station.latitude)
    yield from _crossings(
        scene.timeline, eastward, track.name, "western elongation", "eastern elongation"
    )


def _crossings(
    timeline: Timeline, values: Floats, body: str, rising: str, falling: str | None
) -> Iterator[Event]:
    """An event wherever the values pass through zero."""
    before = np.flatnonzero(np.diff(values > 0))
    exact = before + values[before] / (values[before] - values[before + 1])
    for index, rises in zip(exact.tolist(), (values[before + 1] > 0).tolist(), strict=True):
        if name := rising if rises else falling:
            yield Event(body, name, timeline.moment(index))
