"""Measures the deflection of the vertical, and turns all orientations to the plumb line found.

The assumed deflection and its sigma are the prior. The stations' fixes are solved together, since
near stations share their deflection and one watch may serve them all.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from astroorient.base.angles import ARCSEC, Floats
from astroorient.base.errors import Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing
from astroorient.ground.site import MeasuredDeflection
from astroorient.orientation.checks.plumb_line import (
    is_credible,
    is_misplaced,
    is_surprising,
    may_surprise,
    refusal,
    remarks,
)
from astroorient.orientation.conditions import Conditions
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.misclosures import has_zenith_angle, zenith_misfits
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.sessions import Sessions, timed_groups
from astroorient.orientation.station import Station
from astroorient.orientation.zenith_fix import ZenithFix, fix_zenith
from astroorient.sky.places import Sky

Key = TypeVar("Key")

# What the sky takes for a moved zenith. The misclosures measure only the sum, and least squares
# shares it out by the sigmas.
_OF_THE_ZENITH = frozenset({"deflection", "position", "clock", "UT1", "timing"})
_WORTH_WIDENING = 1.0  # in χ²: less, and the wider prior would change a result by under its sigma
_MEASURED = 0.9  # of its sigma before: a part that keeps more is said to be what it was
_NEGLIGIBLE = 0.002 * ARCSEC


@dataclass(frozen=True)
class PlumbLines:
    """The stations and their sessions on the assumed plumb lines, and the fixes that move them."""

    assumed: Mapping[str, Station]  # as the sheets have them
    stations: Mapping[str, Station]  # the same, with wider sigmas if the fixes call for them
    sessions: Sessions
    fixes: Mapping[str, ZenithFix]
    zeniths: Mapping[Pointing, Estimate]
    remarks: Sequence[Notice]
    refusals: Sequence[Notice]  # of the fixes that no real deflection explains

    def for_the_ground(self, measured: Mapping[str, Station]) -> dict[str, MeasuredDeflection]:
        """The deflections of the ``measured`` stations that have a fix, or gain from one nearby."""
        return {
            name: measured_deflection(one)
            for name, one in measured.items()
            if name in self.fixes or one.deflection_origins != self.assumed[name].deflection_origins
        }

    def measured(self, *, marks: bool = True) -> tuple[Mapping[str, Station], Sessions]:
        """The stations and their sessions on the measured plumb lines.

        A job that uses the readings at the marks itself must have them without those ``marks``.
        """
        fixes = self.fixes
        if not marks:
            sessions = [one for fix in fixes.values() for one in fix.sessions]
            fixes = _fixes([self.stations[n] for n in fixes], sessions, self.zeniths, marks=False)
        if not fixes:
            return self.stations, self.sessions
        turn = _Turn(fixes)
        stations = {name: turn.station(one) for name, one in self.stations.items()}
        found, references = (
            [turn.session(one, stations[one.station.name]) for one in sessions]
            for sessions in (self.sessions.found, self.sessions.references)
        )
        partners = {key: turn.each(zeros) for key, zeros in self.sessions.partners.items()}
        return stations, replace(
            self.sessions, found=found, references=references, partners=partners
        )


def measured_deflection(station: Station) -> MeasuredDeflection:
    xi, eta, position = station.xi, station.eta, (station.latitude, station.longitude)
    return MeasuredDeflection(position, xi.value, eta.value, xi.sigma, eta.sigma)


def plumb_lines(
    book: FieldBook,
    assumed: Mapping[str, Station],
    sky: Callable[[], Sky],
    reduced: Callable[[Mapping[str, Station]], Sessions],
) -> PlumbLines:
    """Reduce the sessions, and fix the zenith of each station whose bodies allow it.

    A deflection far beyond its assumed sigma can make sound sessions fail. So all sessions are
    heard on the width of the prior, and if it has to be widened they are reduced again.
    """
    stations, sessions = assumed, reduced(assumed)
    zeniths = _zeniths(book, stations, sky)
    fixes = _fixes(stations.values(), sessions.found, zeniths)
    heard = [fix for fix in fixes.values() if is_credible(fix, fix.station) and may_surprise(fix)]
    if wider := _widened(assumed, heard):
        stations, sessions, zeniths = wider, reduced(wider), _zeniths(book, wider, sky)
    else:
        sessions = _blaming_the_position(book, fixes, sessions, sky, reduced)
    trusted = list(sessions.trusted())
    if wider or len(trusted) < len(sessions.found):
        spoilt = {(one.station.name, one.body) for one in set(sessions.found) - set(trusted)}
        zeniths = {
            row: one for row, one in zeniths.items() if (row.station, row.body) not in spoilt
        }
        fixes = _fixes(stations.values(), trusted, zeniths)
    accepted, notices, refusals = {}, list[Notice](), []
    for name, fix in fixes.items():
        if not is_credible(fix, assumed[name]):
            refusals.append(refusal(fix, book))
        elif may_surprise(fix) or not is_surprising(fix, assumed[name]):
            accepted[name] = fix
            notices += remarks(fix, assumed[name], book)
    return PlumbLines(assumed, stations, sessions, accepted, zeniths, notices, refusals)


def _blaming_the_position(
    book: FieldBook,
    fixes: Mapping[str, ZenithFix],
    sessions: Sessions,
    sky: Callable[[], Sky],
    reduced: Callable[[Mapping[str, Station]], Sessions],
) -> Sessions:
    """Where stars fail as booked, but all agree on a zenith kilometres away, they fail for that.

    Each star alone would blame the date or the clock.
    """
    failed = {one.station.name for one in sessions.found if one.failed}
    moved = {name: fix.moved for name, fix in fixes.items() if name in failed and is_misplaced(fix)}
    if not moved:
        return sessions
    again = reduced(moved).found
    failed = {one.station.name for one in again if one.failed}
    causes = {
        name: (refusal(replace(fixes[name], scatter=fix.scatter), book),)
        for name, fix in _fixes(moved.values(), again, _zeniths(book, moved, sky)).items()
        if name not in failed and is_credible(fix, moved[name])
    }
    found = [
        replace(one, notices=causes.get(one.station.name, one.notices)) for one in sessions.found
    ]
    return replace(sessions, found=found)


def _zeniths(
    book: FieldBook, stations: Mapping[str, Station], sky: Callable[[], Sky]
) -> dict[Pointing, Estimate]:
    rows = list(filter(has_zenith_angle, book.pointings))
    groups = timed_groups(rows, stations, sky()) if rows else ()
    return {row: misfit for group in groups for row, misfit in zenith_misfits(group)}


def _fixes(
    stations: Iterable[Station],
    sessions: Iterable[ReducedSession],
    zeniths: Mapping[Pointing, Estimate],
    *,
    marks: bool = True,
) -> dict[str, ZenithFix]:
    timed: dict[str, list[ReducedSession]] = {}
    aside: set[Pointing] = set()  # a wrong time spoils both circles
    for session in sessions:
        if session.method != "transfer":
            timed.setdefault(session.station.name, []).append(session)
            aside.update(row.pointing for row in session.aside)
    misfits: dict[str, dict[Pointing, Estimate]] = {}
    for row, misfit in zeniths.items():
        if row not in aside:
            misfits.setdefault(row.station, {})[row] = misfit
    fix = partial(fix_zenith, marks=marks)
    found = (fix(one, timed.get(one.name, []), misfits.get(one.name, {})) for one in stations)
    return {one.station.name: one for one in found if one}


def _widened(
    stations: Mapping[str, Station], fixes: Sequence[ZenithFix]
) -> dict[str, Station] | None:
    """The stations with a wider prior, if the fixes call for one.

    Deflections of 5″ are the rule, and of 50″ no rarity in mountains. A normal prior would pull
    those towards zero and claim a small sigma, so its width is that of the greatest likelihood.
    """
    if not fixes:
        return None
    conditions = Conditions([one for fix in fixes for one in fix.misclosures])
    factors = {}
    for origin in {origin for fix in fixes for origin in fix.station.deflection_origins}:
        errors = {
            error
            for fix in fixes
            for part, own in _parts(fix.station)
            if own == origin
            for error in part.errors
        }
        factor, gain = conditions.excess(errors.__contains__)
        if gain > _WORTH_WIDENING:
            factors[origin] = factor
    if not factors:
        return None
    wider = {}
    for name, station in stations.items():
        xi, eta = ((part * factors.get(own, 1.0)).at(part.value) for part, own in _parts(station))
        wider[name] = replace(station, xi=xi, eta=eta)
    return wider


def _parts(station: Station) -> Iterator[tuple[Estimate, str]]:
    return zip((station.xi, station.eta), station.deflection_origins, strict=True)


class _Turn:
    """Frees estimates of what the fixes reveal of the errors that move the zenith."""

    def __init__(self, fixes: Mapping[str, ZenithFix]) -> None:
        self._fixed = fixes.keys()
        self._conditions = Conditions([one for fix in fixes.values() for one in fix.misclosures])
        self._sigmas = self._conditions.sigmas

    def __call__(self, estimate: Estimate) -> Estimate:
        return estimate - self._conditions.weighted(self._gains(estimate))

    def each(self, estimates: Mapping[Key, Estimate]) -> dict[Key, Estimate]:
        return {key: self(estimate) for key, estimate in estimates.items()}

    def station(self, station: Station) -> Station:
        stars = "stars" if station.name in self._fixed else "stars nearby"
        xi, eta = self(station.xi), self(station.eta)
        of_xi, of_eta = (
            stars if after.sigma < _MEASURED * before.sigma else origin
            for after, (before, origin) in zip((xi, eta), _parts(station), strict=True)
        )
        return replace(
            station,
            xi=xi,
            eta=eta,
            deflection_origins=(of_xi, of_eta),
            north_error=self(station.north_error),
            east_error=self(station.east_error),
        )

    def session(self, session: ReducedSession, station: Station) -> ReducedSession:
        return replace(
            session,
            station=station,
            circles=self.each(session.circles),
            sets={mark: self.each(sets) for mark, sets in session.sets.items()},
            azimuths=self.each(session.azimuths),
            turns={
                row: -float(self._gains(row.azimuth) @ self._conditions.values)
                for row in session.sightings
                if row.azimuth
            },
        )

    def _gains(self, estimate: Estimate) -> Floats:
        """Far stations are left out, or every estimate would carry every error of the job."""
        gains = self._conditions.gains(estimate.only(lambda error: error.source in _OF_THE_ZENITH))
        return np.where(np.abs(gains) * self._sigmas > _NEGLIGIBLE, gains, 0.0)
