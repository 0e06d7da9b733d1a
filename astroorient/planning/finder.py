"""The readings that bring a body into the telescope."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np

from astroorient.base.angles import Radians, wrap
from astroorient.planning.tracks import Scene, Track
from astroorient.planning.values import Setting
from astroorient.sky.times import as_datetime64


def finder_table(
    scene: Scene, track: Track, start: datetime, end: datetime, step: int, mark: Radians | None
) -> list[Setting]:
    """Settings at the round ``step`` minutes that enclose a time. ``mark`` is a true azimuth."""
    first = start.astimezone(UTC) - timedelta(minutes=start.minute % step)
    count = math.ceil((end - first) / timedelta(minutes=step)) + 1
    moments = [first + timedelta(minutes=step * number) for number in range(count)]
    places = scene.station.places(scene.sky, track.body, np.array([*map(as_datetime64, moments)]))
    return [
        Setting(
            body=track.name,
            time=moment.astimezone(scene.timeline.zone),
            azimuth_deg=math.degrees(azimuth),
            circle_deg=None if mark is None else math.degrees(wrap(azimuth - mark)),
            zenith_deg=math.degrees(zenith),
        )
        for moment, azimuth, zenith in zip(
            moments, places.azimuth, scene.station.seen(places.zenith), strict=True
        )
    ]
