"""The settings of a job, and those that belong to one sheet's readings."""

import math
from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

from astroorient.base.angles import ARCSEC, Metres, Radians
from astroorient.base.errors import Source
from astroorient.base.units import AngleUnit, Units
from astroorient.fieldbook.coarseness import Evidence, VarianceFactor

# Seconds. A phone on a network or a radio watch is better, and a quartz watch is soon worse.
UNCHECKED_CLOCK = 2.0
_DRIFT_A_DAY = 0.5  # seconds: the 15 a month that makers state for a quartz watch
_WANDER_A_DAY = 0.1  # of that, what a steady rate between two checks leaves out


@dataclass(frozen=True, slots=True)
class Sigmas:
    """Standard deviations of the equipment. ``None`` means the default for the case at hand.

    Those that are not ``stated`` are guesses, which a job scales to what the readings show.
    """

    direction: Radians = 3 * ARCSEC  # one pointing in one face
    zenith: Radians | None = None  # stating it makes a star's zenith angles observations
    time: float = 0.3  # seconds, one pointing
    clock: float = 0.2  # seconds, common to all pointings of a watch that was checked
    tilt: Radians | None = None
    deflection: Radians | None = None
    position: Metres | None = None  # of the station on the earth, in each coordinate
    centring: Metres = 0.001
    distance: Metres = 0.002
    distance_ppm: float = 2.0
    levelling: Metres = 0.002  # over one kilometre
    stated: frozenset[str] = frozenset()  # the names of the fields that the sheet gave
    factors: Mapping[str, VarianceFactor] = field(default_factory=dict, compare=False)  # applied
    evidence: tuple[Evidence, ...] = field(default=(), compare=False)  # that they rest on
    circle_step: Radians = field(default=0.0, compare=False)  # of a circle that is read coarsely

    def scaled(self, factors: Mapping[str, VarianceFactor]) -> "Sigmas":
        """With these factors in the place of any earlier ones."""

        def change(name: str) -> float:
            return (factors[name].factor if name in factors else 1.0) / self.factor(name)

        return replace(
            self,
            factors=factors,
            direction=self.direction * change("direction"),
            zenith=self.zenith and self.zenith * change("zenith"),
            time=self.time * change("time"),
            distance=self.distance * change("distance"),
            distance_ppm=self.distance_ppm * change("distance"),
            levelling=self.levelling * change("levelling"),
        )

    def factor(self, name: str) -> float:
        """How many times the sheet's own value the named sigma has become."""
        return self.factors[name].factor if name in self.factors else 1.0

    @property
    def of_rounding(self) -> Radians:
        """Of a reading to the circle's step, as far as a stated sigma leaves it out."""
        included = self.direction if "direction" in self.stated else 0.0
        return math.sqrt(max(self.circle_step**2 / 12 - included**2, 0.0))

    @property
    def of_zenith(self) -> Radians:
        return self.direction if self.zenith is None else self.zenith

    def of_tilt(self, *, read: bool) -> Radians:
        default = (1 if read else 5) * ARCSEC
        return (default if self.tilt is None else self.tilt) * self.factor("tilt")

    def of_deflection(self, *, known: bool) -> Radians:
        return (1 if known else 5) * ARCSEC if self.deflection is None else self.deflection

    def of_distance(self, distance: Metres) -> Metres:
        return self.distance + self.distance_ppm * 1e-6 * distance


class ClockCheck(NamedTuple):
    """True minus watch time, in seconds, when the watch showed ``time``."""

    time: datetime
    correction: float
    from_signal: bool = False  # the true time was booked, so nobody worked out a sign


@dataclass(frozen=True, slots=True)
class Watch:
    """The timepiece of a sheet. Its error is common to all pointings that share its name."""

    name: str = ""
    timezone: str | None = None  # as written; the pointings' times carry the offset
    checks: tuple[ClockCheck, ...] = ()  # in order of time
    reaction_time: float = 0.0
    dut1: float | None = None
    label: str = field(default="", compare=False)  # the name that its sheet gives it

    @property
    def shows_ut1(self) -> bool:
        return self.timezone == "UT1"

    def correction(self, time: datetime) -> float:
        """Seconds to add: linear between the checks, and the nearest one's outside them."""
        if not self.checks:
            return 0.0
        after = bisect(self.checks, time, key=lambda check: check.time)
        if after in (0, len(self.checks)):
            return self.checks[max(after - 1, 0)].correction
        early, late = self.checks[after - 1 : after + 1]
        share = (time - early.time) / (late.time - early.time)
        return early.correction + share * (late.correction - early.correction)

    def drifted(self, time: datetime) -> float:
        """Seconds by which the correction may have run off since the nearest check."""
        first, last, day = self.checks[0], self.checks[-1], timedelta(days=1)
        days = min(abs(time - check.time) for check in self.checks) / day
        if first.time <= time <= last.time:
            return _WANDER_A_DAY * days
        # A watch whose checks show a faster drift is taken to go on so.
        span, change = max(last.time - first.time, day) / day, last.correction - first.correction
        return max(_DRIFT_A_DAY, abs(change) / span) * days

    def true_time(self, time: datetime) -> datetime:
        """The instant of a booked time, in UTC (or in UT1, if that is what the watch shows)."""
        return time.astimezone(UTC) + timedelta(seconds=self.correction(time) - self.reaction_time)


@dataclass(frozen=True, slots=True)
class Sheet:
    """How the readings of one file, or of one part of it, were taken. No two share a name."""

    name: str = ""
    watch: Watch = Watch()
    sigmas: Sigmas = Sigmas()
    method: Literal["hour-angle", "altitude"] = "hour-angle"
    temperature: float | None = None  # deg C
    pressure: float | None = None  # hPa
    # What bare readings were taken to be in. None for an instrument's file, which states it.
    angles: AngleUnit | None = field(default=None, compare=False)

    @property
    def clock_unchecked(self) -> bool:
        """Whether the sheet says nothing of how good its watch is."""
        return not self.watch.checks and "clock" not in self.sigmas.stated

    def sigma_clock(self, time: datetime) -> float:
        if self.clock_unchecked:
            return UNCHECKED_CLOCK
        stale = 0.0 if "clock" in self.sigmas.stated else self.watch.drifted(time)
        return max(self.sigmas.clock, stale)


@dataclass(frozen=True, slots=True)
class Limits:
    """The misclosures that a job may have. ``None`` means that the sheet sets no limit."""

    angular: Radians | None = None
    along: Metres | None = None
    across: Metres | None = None
    height: Metres | None = None
    ratio: float | None = None  # the n of 1:n
    relative: tuple[Metres, float] | None = None  # between two points: a length, and ppm


class TitleBlock(NamedTuple):
    """What heads a report. Where files differ, their words are joined by semicolons."""

    project: str = ""
    client: str = ""
    observer: str = ""
    instrument: str = ""


class Calibration(NamedTuple):
    """An observed line whose grid bearing is known, from coordinates or from [azimuths]."""

    station: str
    target: str
    source: Source | None = None


@dataclass(frozen=True, slots=True)
class Settings:
    """What holds for the whole job, whichever file said it."""

    units: Units = Units()
    crs: str | None = None
    crs_source: Source | None = None
    basis: str | None = None  # the north of a job with no crs: "true", "assumed", or a grid's crs
    basis_source: Source | None = None
    title: TitleBlock = TitleBlock()
    distances: Literal["ground", "grid"] = "ground"
    geoid_height: Metres | None = None
    geoid: str | None = None  # path of a grid that PROJ reads
    refraction: float = 0.13  # coefficient k of terrestrial sights
    calibration: Calibration | None = None
    calibration_range: Metres = 10_000.0
    limits: Limits = Limits()
    sigmas: Sigmas = Sigmas()  # for observations that belong to no sheet's pointings
    confidence: float = 0.95
    variance: Literal["apriori", "aposteriori"] = "apriori"  # what scales an adjustment's sigmas
