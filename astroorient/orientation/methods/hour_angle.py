"""Pointings with a time: a body's azimuth from its hour angle, or else from its altitude."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, DEGREE, Flags, Floats, Radians, signed, wrap
from astroorient.base.errors import Problem
from astroorient.base.groups import grouped
from astroorient.fieldbook.observations import Edge, Pointing, Side
from astroorient.fieldbook.resolution import watch_step
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.orientation.methods.altitude import EDGE_SIGNS, azimuth_from_altitude, true_zenith
from astroorient.orientation.sighting import BodyPlace, Sighting, limb_offset, limb_sign
from astroorient.orientation.station import Station
from astroorient.sky.bodies import Body, body_named
from astroorient.sky.horizon import EARTH_RATE, Places
from astroorient.sky.places import Sky
from astroorient.sky.times import Times, as_datetime64, as_timedelta64

# Refraction, half a disc and the dip from a hill keep a body in sight down to here.
HORIZON = 92 * DEGREE
SIGMA_GIVEN_DUT1 = 0.03  # seconds: time signals give it to 0.1 s
_NEAR_THE_POLE = 85 * DEGREE
_ROUGH_TIME = 600.0  # seconds by which an altitude may move the time used for the declination
_ROUGH_CIRCLE = 6 * ARCMIN  # with a circle no better than this, a time to the minute will do


def azimuth_from_hour_angle(hour_angle: Any, declination: Any, latitude: Any) -> Any:
    """A = atan2(−sin t, cos Φ tan δ − sin Φ cos t), clockwise from north.

    The hour angle t and the declination δ are topocentric, and Φ is the plumb line's latitude.
    This is the astronomical triangle, as in Gerstbach (1983).
    """
    northward = np.cos(latitude) * np.tan(declination) - np.sin(latitude) * np.cos(hour_angle)
    return np.arctan2(-np.sin(hour_angle), northward)


class Trial(NamedTuple):
    """A way of reading the sheet: as booked, or as if it held one mistake throughout."""

    offset: float = 0.0  # seconds, added to every time
    position: tuple[Radians, Radians] | None = None
    body: Body | None = None  # a star or a planet in place of the one named
    limbs: Sequence[tuple[Side | None, Edge | None]] = ()  # for each pointing
    hz: Callable[[Radians], Radians] | None = None  # what a booked reading was meant as
    zenith: Callable[[Radians], Radians] | None = None


class Aims(NamedTuple):
    """Where the telescope pointed. Arrays have a row for each trial, a column for each pointing."""

    azimuth: Floats  # of the limb on the vertical wire
    zenith: Floats  # of the centre
    zenith_misclosure: Floats  # booked less computed; NaN where none is booked
    half_width: Floats
    limb: Floats
    places: Places  # flat


class TimedPointings:
    """A session: one sheet's pointings at one body from one station."""

    def __init__(self, pointings: Sequence[Pointing], station: Station, sky: Sky) -> None:
        self.pointings, self.station, self.sky = pointings, station, sky
        self.sheet = pointings[0].sheet
        self.body = body_named(pointings[0].body or "")
        self.times: Times = np.array([instant(pointing) for pointing in pointings])
        assert pointings[0].time is not None
        self.booked = pointings[0].time  # of the first, as the watch showed it

    @cached_property
    def as_booked(self) -> Aims:
        return self.aims([Trial()])

    def parted(self, label: Callable[[Pointing], Hashable]) -> list["TimedPointings"]:
        """A session for each label."""
        if len(parts := grouped(self.pointings, label)) == 1:
            return [self]
        return [TimedPointings(rows, self.station, self.sky) for rows in parts.values()]

    def faults(self) -> Iterator[Problem]:
        """What makes single pointings unusable."""
        outside = self.times[~self.sky.covers(self.times)]
        if outside.size:
            first = self.pointings[int(np.flatnonzero(self.times == outside[0])[0])]
            yield Problem(self.sky.out_of_reach(outside[0]), first.source)
            return
        places = self._at_the_booked_times
        for pointing, zenith, declination in zip(
            self.pointings, places.zenith.tolist(), places.declination.tolist(), strict=True
        ):
            if message := self._fault(pointing, zenith, declination):
                yield Problem(message, pointing.source)

    def all_below_horizon(self) -> bool:
        if not self.sky.covers(self.times).all():
            return False
        complete = self.sheet.method != "altitude" or not np.isnan(self._zeniths).any()
        return complete and bool((self._at_the_booked_times.zenith > HORIZON).all())

    def reaches(self, trials: Sequence[Trial]) -> Flags:
        """Which trials the ephemeris covers."""
        offsets = as_timedelta64(np.array([trial.offset for trial in trials]))
        ends = np.array([[self.times.min()], [self.times.max()]])
        return np.asarray(self.sky.covers(ends + offsets).all(axis=0))

    def aims(self, trials: Sequence[Trial]) -> Aims:
        shape = len(trials), len(self.pointings)
        places = self._at_the_booked_times if trials == [Trial()] else self._places(trials)
        semidiameter, zenith, rate = (
            array.reshape(shape)
            for array in (places.semidiameter, places.zenith, places.azimuth_rate)
        )
        zeniths, (growing, falling, edges) = self._as_meant(trials)
        measured = zeniths + edges * semidiameter
        misclosure = measured - zenith
        if self.sheet.method == "altitude":
            places, centre = self._by_altitude(trials, places, measured.ravel())
            zenith = measured
        else:
            centre = azimuth_from_hour_angle(places.hour_angle, places.declination, places.latitude)
        limb = np.where(rate >= 0, growing, falling)
        half_width = limb_offset(semidiameter, zenith)
        azimuth = centre.reshape(shape) + limb * half_width
        return Aims(azimuth, zenith, misclosure, half_width, limb, places)

    @cached_property
    def sightings(self) -> list[Sighting]:
        aims, watch = self.as_booked, self.sheet.watch
        places, (dut1, sigma_ut1, _) = aims.places, self.sky.rotation(self.times)
        if watch.dut1 is not None:
            dut1, sigma_ut1 = np.full_like(dut1, watch.dut1), np.full_like(dut1, SIGMA_GIVEN_DUT1)
        sigma_ut1 = sigma_ut1 * (not watch.shows_ut1)
        seen = (
            aims.azimuth[0],
            aims.zenith[0],
            places.azimuth_rate,
            aims.half_width[0],
            aims.limb[0],
        )
        tabled = places.hour_angle, places.declination, dut1, aims.zenith_misclosure[0], sigma_ut1
        step, sightings = watch_step(self.pointings), []
        clock, day = self.sheet.sigma_clock(self.booked), self.booked.date()
        for pointing, time, (azimuth, zenith, rate, half_width, limb), almanac in zip(
            self.pointings, self.times, np.transpose(seen).tolist(), np.transpose(tabled).tolist(),
            strict=True,
        ):  # fmt: skip
            place = BodyPlace._make([time, *almanac, clock, step, self.body.sigma, day])
            sightings.append(
                Sighting(pointing, wrap(azimuth), zenith, True, rate, half_width, int(limb), place)
            )
        return sightings

    @cached_property
    def _at_the_booked_times(self) -> Places:
        return self._places([Trial()])

    @cached_property
    def _zeniths(self) -> Floats:
        return self._true_zeniths(lambda reading: reading)

    def _true_zeniths(self, meant: Callable[[Radians], Radians]) -> Floats:
        readings = np.array(
            [np.nan if row.zenith is None else meant(row.zenith) for row in self.pointings]
        )
        if np.isnan(readings).all():
            return readings
        return np.asarray(true_zenith(readings, self.sheet, self.station))

    def _as_meant(self, trials: Sequence[Trial]) -> tuple[Floats, Floats]:
        """The true zenith angles and the ``_limb_signs``, with a row for each trial."""
        shape = len(trials), len(self.pointings)
        zeniths, limbs = np.empty(shape), np.empty((3, *shape))
        zeniths[:] = self._zeniths
        limbs[:] = _limb_signs([(row.side, row.edge) for row in self.pointings])[:, None]
        for number, trial in enumerate(trials):
            if trial.limbs:
                limbs[:, number] = _limb_signs(trial.limbs)
            if trial.zenith:
                zeniths[number] = self._true_zeniths(trial.zenith)
        return zeniths, limbs

    def _fault(self, pointing: Pointing, zenith: Radians, declination: Radians) -> str | None:
        assert pointing.time is not None
        dip = (2 * max(self.station.height, 0.0) / EARTH_RADIUS) ** 0.5
        sigmas = self.sheet.sigmas
        if zenith > HORIZON + max(dip - DEGREE, 0.0):
            return (
                f"{self.body.name} is {zenith / DEGREE - 90:.0f} degrees below the horizon at "
                f"{pointing.time:%Y-%m-%d %H:%M:%S} ({instant(pointing).item():%H:%M} UTC). Check "
                "the time, date and timezone, and the station's position."
            )
        if self.sheet.method == "altitude":
            if pointing.zenith is None:
                return "the altitude method needs a zenith angle. Book it, or leave the row out."
        elif (
            pointing.time_step >= 60
            and abs(declination) < _NEAR_THE_POLE
            and max(sigmas.direction, sigmas.of_rounding) < _ROUGH_CIRCLE
        ):
            return (
                f'time "{pointing.time:%H:%M}" resolves only the minute, in which '
                f"{self.body.name} moves some 15 arc minutes. The hour-angle method needs "
                'seconds: supply better times, or set "method" to altitude.'
            )
        return None

    def _by_altitude(
        self, trials: Sequence[Trial], places: Places, zenith: Floats
    ) -> tuple[Places, Floats]:
        """The zenith angle gives a better time than the watch, and so a better declination."""
        sinking = -EARTH_RATE * np.cos(places.latitude) * np.sin(places.azimuth)
        late = np.clip(signed(zenith - places.zenith) / sinking, -_ROUGH_TIME, _ROUGH_TIME)
        better = self._places(trials, late)
        return better, azimuth_from_altitude(
            zenith, better.declination, places.latitude, places.hour_angle
        )

    def _places(self, trials: Sequence[Trial], late: Floats | float = 0.0) -> Places:
        station, watch = self.station, self.sheet.watch
        here = station.latitude, station.longitude
        numbers = np.array([(trial.offset, *(trial.position or here)) for trial in trials])
        offset, latitude, longitude = np.repeat(numbers, len(self.times), axis=0).T
        return self.sky.places(
            self.body,
            np.tile(self.times, len(trials)) + as_timedelta64(offset + late),
            latitude,
            longitude,
            station.height,
            xi=station.xi.value,
            eta=station.eta.value,
            ut1=watch.shows_ut1,
            dut1=watch.dut1,
            instead=[trial.body for trial in trials],
        )


def _limb_signs(limbs: Sequence[tuple[Side | None, Edge | None]]) -> Floats:
    """Rows of ±1 or 0: the side while the azimuth grows, the side while it falls, and the edge."""
    signs = [
        (limb_sign(side, True), limb_sign(side, False), EDGE_SIGNS[edge]) for side, edge in limbs
    ]
    return np.array(signs, dtype=float).T


def instant(pointing: Pointing) -> np.datetime64:
    """The corrected time of a timed pointing."""
    assert pointing.time is not None
    return as_datetime64(pointing.sheet.watch.true_time(pointing.time))
