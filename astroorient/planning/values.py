"""What a plan consists of. Times are local, with their offset; angles are as seen, through air."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class Session:
    """Sets on one body from ``begin`` to ``finish``. The rest describes their middle, ``best``."""

    body: str
    begin: datetime
    best: datetime
    finish: datetime
    sets: int
    azimuth_deg: float
    altitude_deg: float
    limb: str | None  # the moon's bright one, "left" or "right"
    by_day: bool


@dataclass(frozen=True, kw_only=True)
class Window(Session):
    """The time from ``start`` to ``end`` in which the accuracy is reached, and its best session."""

    start: datetime
    end: datetime
    sets_at_worst: int
    sigma_arcsec: float
    budget_arcsec: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Pair:
    """Two sessions on opposite sides of the sky, whose mean is free of some common errors."""

    first: Session
    second: Session
    sigma_arcsec: float
    budget_arcsec: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Shortfall:
    """Why a body has no window. If it can be observed at all: the best that it offers."""

    body: str
    reason: str
    remedy: str = ""
    term: str | None = None
    best: datetime | None = None
    sigma_arcsec: float | None = None


@dataclass(frozen=True)
class Event:
    """Sunrise, the end of twilight, an elongation of the pole star and the like."""

    body: str
    name: str
    time: datetime


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A line of the finder table: the readings in face 1 that bring a body into the telescope."""

    body: str
    time: datetime
    azimuth_deg: float
    circle_deg: float | None  # with zero on the mark, if its bearing was given
    zenith_deg: float


@dataclass(frozen=True, kw_only=True)
class ProgrammeStep(Setting):
    """A pointing of a programme. ``circle_deg`` and ``zenith_deg`` are as read in its face."""

    set: int
    face: int


@dataclass(frozen=True, kw_only=True)
class Programme:
    """Sets that each take all the ``stars`` on both circles, to measure the deflection too.

    A set begins with levelling and the mark, has its ``steps``, and ends on the mark. ``clock_s``
    is the standard deviation of the clock that the accuracy allows.
    """

    stars: tuple[str, ...]
    sets: int
    begin: datetime
    finish: datetime
    clock_s: float
    sigma_arcsec: float
    sigma_xi_arcsec: float
    sigma_eta_arcsec: float
    budget_arcsec: Mapping[str, float]
    steps: tuple[ProgrammeStep, ...]
