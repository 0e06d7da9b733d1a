"""Pointings with a time, by the hour-angle or the altitude method."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import DEGREE, Flags, Floats, Radians, signed, wrap
from astroorient.base.errors import Problem
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.resolution import watch_step
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.orientation.budget import Term, time_errors
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.methods.altitude import (
    altitude_errors,
    azimuth_from_altitude,
    edge_sign,
    true_zenith,
)
from astroorient.orientation.sighting import (
    BodyPlace,
    Sighting,
    circle_reading,
    errors_of,
    limb_offset,
    limb_sign,
)
from astroorient.orientation.station import Station
from astroorient.sky.bodies import Body, body_named
from astroorient.sky.horizon import EARTH_RATE, Places
from astroorient.sky.places import Sky
from astroorient.sky.times import Times, as_datetime64, as_timedelta64

# Refraction, half a disc and the dip from a hill keep a body in sight down to here.
HORIZON = 92 * DEGREE
_NEAR_THE_POLE = 85 * DEGREE
_ROUGH_TIME = 600.0  # seconds by which an altitude may move the time used for the declination


class Trial(NamedTuple):
    """A way of reading the sheet: as booked, or as if it held one mistake throughout."""

    offset: float = 0.0  # seconds, added to every time
    position: tuple[Radians, Radians] | None = None
    body: Body | None = None  # a star or a planet in place of the one named
    meant: Mapping[Pointing, Pointing] = {}  # rows with other limbs or readings than are booked


class Aims(NamedTuple):
    """Where the telescope pointed. Arrays have a row for each trial, a column for each pointing."""

    azimuth: Floats  # of the limb on the vertical wire
    zenith: Floats  # of the centre
    zenith_misfit: Floats  # booked less computed; NaN where none is booked
    half_width: Floats
    limb: Floats
    places: Places  # flat


class TimedPointings:
    """One sheet's pointings at one body from one station."""

    def __init__(self, pointings: Sequence[Pointing], station: Station, sky: Sky) -> None:
        self.pointings, self.station, self.sky = pointings, station, sky
        self.sheet = pointings[0].sheet
        self.body = body_named(pointings[0].body or "")
        self.times: Times = np.array([instant(pointing) for pointing in pointings])
        self._time_step = watch_step(pointings)
        assert pointings[0].time is not None
        self.booked = pointings[0].time  # of the first, as the watch showed it
        self._zeniths = np.array([true_zenith(pointing, station) for pointing in pointings])
        self._limbs = _limb_signs(pointings)

    def faults(self) -> Iterator[Problem]:
        """What makes single pointings unusable."""
        outside = self.times[~self.sky.covers(self.times)]
        if outside.size:
            first = self.pointings[int(np.flatnonzero(self.times == outside[0])[0])]
            yield Problem(self.sky.out_of_reach(outside[0]), first.source)
            return
        places = self._places([Trial()])
        for pointing, zenith, declination in zip(
            self.pointings, places.zenith, places.declination, strict=True
        ):
            if message := self._fault(pointing, zenith, declination):
                yield Problem(message, pointing.source)

    def all_below_horizon(self) -> bool:
        if not self.reaches([Trial()])[0]:
            return False
        complete = self.sheet.method != "altitude" or not np.isnan(self._zeniths).any()
        return complete and bool((self._places([Trial()]).zenith > HORIZON).all())

    def reaches(self, trials: Sequence[Trial]) -> Flags:
        """Which trials the ephemeris covers."""
        offsets = as_timedelta64(np.array([trial.offset for trial in trials]))
        first, last = (
            self.sky.covers(end + offsets) for end in (self.times.min(), self.times.max())
        )
        return first & last

    def aims(self, trials: Sequence[Trial]) -> Aims:
        shape = len(trials), len(self.pointings)
        places = self._places(trials)
        semidiameter, zenith, rate = (
            array.reshape(shape)
            for array in (places.semidiameter, places.zenith, places.azimuth_rate)
        )
        zeniths, (rising, falling, edges) = self._as_meant(trials)
        measured = zeniths + edges * semidiameter
        misfit = measured - zenith
        if self.sheet.method == "altitude":
            places, centre = self._by_altitude(trials, places, measured.ravel())
            zenith = measured
        else:
            centre = places.azimuth
        limb = np.where(rate >= 0, rising, falling)
        half_width = limb_offset(semidiameter, zenith)
        azimuth = centre.reshape(shape) + limb * half_width
        return Aims(azimuth, zenith, misfit, half_width, limb, places)

    def sightings(self) -> list[Sighting]:
        aims = self.aims([Trial()])
        places, (tabled, ut1_sigmas, _) = aims.places, self.sky.rotation(self.times)
        given = self.sheet.watch.dut1
        dut1 = tabled if given is None else np.full_like(tabled, given)
        sightings = []
        for i, pointing in enumerate(self.pointings):
            azimuth, zenith = wrap(float(aims.azimuth[0, i])), float(aims.zenith[0, i])
            rate = float(places.azimuth_rate[i])
            errors = self.station.plumb_line_errors(azimuth, zenith)
            if self.sheet.method == "altitude":
                errors += altitude_errors(pointing, self.station, azimuth, zenith)
            else:
                errors += self.time_errors(pointing, rate, float(ut1_sigmas[i]))
            if self.body.sigma:
                errors += uncertain("star", self.body.name, self.body.sigma / np.sin(zenith))
            sightings.append(
                Sighting(
                    pointing,
                    circle_reading(pointing, self.station, azimuth, zenith),
                    zenith,
                    errors.at(azimuth),
                    rate,
                    float(aims.half_width[0, i]),
                    int(aims.limb[0, i]),
                    BodyPlace(self.times[i], places.hour_angle[i], places.declination[i], dut1[i]),
                )
            )
        return sightings

    def _as_meant(self, trials: Sequence[Trial]) -> tuple[Floats, Floats]:
        """The true zenith angles and the ``_limb_signs``, with a row for each trial."""
        zeniths = np.tile(self._zeniths, (len(trials), 1))
        limbs = np.tile(self._limbs[:, None], (1, len(trials), 1))
        for number, trial in enumerate(trials):
            if trial.meant:
                rows = [trial.meant.get(row, row) for row in self.pointings]
                limbs[:, number] = _limb_signs(rows)
                if [row.zenith for row in rows] != [row.zenith for row in self.pointings]:
                    zeniths[number] = [true_zenith(row, self.station) for row in rows]
        return zeniths, limbs

    def time_errors(self, pointing: Pointing, rate: float, ut1_sigma: float) -> Estimate:
        """What the errors of its time do to an angle that changes at ``rate`` (rad/s)."""
        watch = self.sheet.watch
        if watch.shows_ut1:
            ut1_sigma = 0.0
        elif watch.dut1 is not None:
            ut1_sigma = 0.03  # time signals give it to 0.1 s
        terms = time_errors(rate, self.sheet.sigmas, ut1_sigma, self._time_step)
        of_the_earth = {Term("UT1", "job"): terms.pop(Term("UT1", "job"))}
        return errors_of(pointing, terms, watch.name) + errors_of(pointing, of_the_earth, "earth")

    def _fault(self, pointing: Pointing, zenith: Radians, declination: Radians) -> str | None:
        assert pointing.time is not None
        dip = np.sqrt(2 * max(self.station.height, 0.0) / EARTH_RADIUS)
        if zenith > HORIZON + max(dip - DEGREE, 0.0):
            return (
                f"{self.body.name} is {zenith / DEGREE - 90:.0f} degrees below the horizon at "
                f"{pointing.time:%Y-%m-%d %H:%M:%S} ({instant(pointing).item():%H:%M} UTC). Check "
                "the time, date and timezone, and the station's position."
            )
        if self.sheet.method == "altitude":
            if pointing.zenith is None:
                return "the altitude method needs a zenith angle. Book it, or leave the row out."
        elif pointing.time_step >= 60 and abs(declination) < _NEAR_THE_POLE:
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


def _limb_signs(pointings: Sequence[Pointing]) -> Floats:
    """Rows of ±1 or 0: the side while the azimuth grows, the side while it falls, and the edge."""
    sides = {side: limb_sign(side, np.array([1, -1])) for side in {row.side for row in pointings}}
    return np.array([(*sides[row.side], edge_sign(row)) for row in pointings], dtype=float).T


def instant(pointing: Pointing) -> np.datetime64:
    """The corrected time of a timed pointing."""
    assert pointing.time is not None
    return as_datetime64(pointing.sheet.watch.true_time(pointing.time))
