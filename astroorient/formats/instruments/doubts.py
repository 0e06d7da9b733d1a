"""What a file leaves open about its distances. It fails the job if it can move a point."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from astroorient.base.angles import Metres
from astroorient.base.errors import Notice
from astroorient.formats.instruments.journal import Journal, RecordedSet, StoredPosition
from astroorient.geodesy.distances import EARTH_RADIUS

MAP_SCALE = 4e-4  # as on the central meridian of UTM
_HARMLESS: Metres = 0.01  # so much is lost in the errors of a shot to a pole
_SOME_HEIGHT: Metres = 1000.0


class Size(NamedTuple):
    """How far something can move a shot: by a constant, and by a share of its length."""

    constant: Metres = 0.0
    rate: float = 0.0
    by_height: bool = False  # the rate is that of a reduction to sea level
    along: bool = True  # it moves the shot only along its line


ANY_SIZE = Size(rate=math.inf, along=False)  # of a unit, which stored coordinates cannot settle


def judged(doubts: Mapping[Notice, Size], journal: Journal, checked: Metres) -> Iterator[Notice]:
    """``checked`` is the longest shot that gives the coordinates which the collector stored."""
    shots = (shot for one in journal if isinstance(one, RecordedSet) for shot in one.shots)
    longest = max((abs(shot.ray()) for shot in shots), default=0.0)
    heights = (one.height for one in journal if isinstance(one, StoredPosition))
    height = max(map(abs, filter(None, heights)), default=_SOME_HEIGHT)
    for notice, size in doubts.items():
        rate = height / EARTH_RADIUS if size.by_height else size.rate
        settled = size is not ANY_SIZE and checked > longest / 2
        moves = longest > 0 and size.constant + rate * longest > _HARMLESS
        yield replace(notice, fails=moves and not settled, _of_lengths=size.along)
