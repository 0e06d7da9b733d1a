"""Judges a station's fix. One that no real deflection explains comes from a mistake."""

import math
from collections.abc import Iterator

from astroorient.base.angles import ARCSEC, Radians
from astroorient.base.errors import Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.station import Station
from astroorient.orientation.zenith_fix import ZenithFix
from astroorient.sky.bodies import MOON, SUN, body_named
from astroorient.sky.horizon import EARTH_RATE

# The Alps reach about a minute. More is known only from the Himalayas and from ocean volcanoes.
_OF_MOUNTAINS, _BEYOND_BELIEF = 65 * ARCSEC, 85 * ARCSEC
_HIGHLAND = 500.0  # metres, above which mountains are taken to be near
_WORST_MODEL = 15 * ARCSEC  # by which a value from a good geoid model may be out
_SURPRISING = 13.8  # χ² of two degrees of freedom at 0.1%
_IRRECONCILABLE = 3.0  # times the expected scatter, which each session has already widened
_ROUGH = 2.0  # times sigma zenith; less is an optimistic data sheet
_GPS_AHEAD = 18.0  # seconds ahead of UTC, since 2017
_CLOCK_BLUR = 2.0  # seconds that an ordinary deflection hides


def is_credible(fix: ZenithFix, assumed: Station) -> bool:
    """Whether a real deflection explains the fix. A sheet can vouch for more with its sigma."""
    limit = max(_BEYOND_BELIEF, 3 * assumed.xi.sigma, 3 * assumed.eta.sigma)
    return fix.scatter < _IRRECONCILABLE and fix.least_offset < limit


def may_surprise(fix: ZenithFix) -> bool:
    """Whether a fix is believed against the assumed sigma: one by stars is, and any in mountains.

    On lower land, sessions on the sun or the moon that disagree more often hold a mistake.
    """
    discs = _discs(fix)
    return not discs or len(fix.sessions) - discs > 1 or fix.station.height >= _HIGHLAND


def is_surprising(fix: ZenithFix, assumed: Station) -> bool:
    return fix.surprise(assumed) > _SURPRISING


def is_misplaced(fix: ZenithFix) -> bool:
    """Whether stars put the zenith too far north or south, as no error of time can do."""
    by_stars = len(fix.sessions) > 1 and not _discs(fix)
    return by_stars and not is_credible(fix, fix.station) and _off_in_latitude(fix)


def seconds_of(eta: Radians, station: Station) -> float:
    """The error of the clock that looks like this η: what to add to every time instead."""
    return eta / (EARTH_RATE * math.cos(station.latitude))


def refusal(fix: ZenithFix, book: FieldBook) -> Notice:
    """Why a fix is not credible, and the likely mistake."""
    first, subject = _first_pointing(fix, book), f'the bodies at "{fix.station.name}"'
    if fix.scatter >= _IRRECONCILABLE:
        message = (
            f"{subject} agree on no plumb line: they differ {fix.scatter:.0f} times as much as "
            "their sigmas allow. Most likely one is not the star that is booked: check the names."
        )
        return Notice("sessions-disagree", message, first.source, fails=True)
    message = (
        f"{subject} put the plumb line {_offsets(fix)} off, far beyond any real deflection of the "
        f"vertical. {_likely_mistake(fix, first)}"
    )
    return Notice("deflection-impossible", message, first.source, fails=True)


def remarks(fix: ZenithFix, assumed: Station, book: FieldBook) -> Iterator[Notice]:
    """The warnings on a credible fix. ``assumed`` has the sheet's deflection and its sigma."""
    for row, misfit in fix.aside.items():
        size = book.settings.units.angle(misfit, sign=True)
        message = f'the zenith angle of "{row.target}" is {size} off the others. It was set aside.'
        yield Notice("outlier", message, row.source)
    first = _first_pointing(fix, book)
    if fix.zenith_scatter > _ROUGH:
        message = (
            f'the zenith angles at "{assumed.name}" scatter {fix.zenith_scatter:.0f} times as much '
            'as "sigma zenith" allows, and count for that much less. Was each star on the '
            "horizontal wire at its booked time?"
        )
        yield Notice("scatter", message, first.source)
    if is_surprising(fix, assumed):
        yield from _surprise(fix, assumed, first)


def _surprise(fix: ZenithFix, assumed: Station, first: Pointing) -> Iterator[Notice]:
    origins = set(assumed.deflection_origins)
    found = f'the bodies at "{assumed.name}" put the plumb line {_offsets(fix)} off'
    alike = f"{look_alikes(fix)} would look the same"
    if sign := _wrong_sign(fix, first):
        alike += ", and so would the wrong sign of the clock's correction"
    if not assumed.deflection_unknown:
        given = bool(origins - {"unknown", "geoid grid"})
        message = (
            f"{found} {'the one in [points]' if given else 'that of the geoid grid'}, and the "
            f"result follows them. Check {'the signs and the unit of xi and eta, ' * given}the "
            f"clock and the position: {alike}."
        )
        fails = given and "unknown" not in origins and fix.least_offset > _WORST_MODEL
        yield Notice("deflection-differs", message, first.source, fails or sign)
    elif (
        sign
        or assumed.height < _HIGHLAND
        or first.sheet.sigmas.deflection is not None
        or fix.least_offset > _OF_MOUNTAINS
    ):
        message = (
            f"{found}, and the result follows them. So much occurs only near mountains: {alike}. "
            'If clock and position are right, give a "sigma deflection" of that size.'
        )
        yield Notice("deflection-large", message, first.source, fails=sign)


def _discs(fix: ZenithFix) -> int:
    return sum(body_named(one.body) in (SUN, MOON) for one in fix.sessions)


def _off_in_latitude(fix: ZenithFix) -> bool:
    xi, eta = (abs(_found(offset)) for offset in fix.offsets)
    return xi > min(eta, max(_OF_MOUNTAINS, eta / 10))


def _first_pointing(fix: ZenithFix, book: FieldBook) -> Pointing:
    name = fix.station.name
    return next(row for row in book.pointings if row.station == name and row.body and row.time)


def _wrong_sign(fix: ZenithFix, first: Pointing) -> bool:
    """Whether η is what the clock's correction makes of it if that has the wrong sign."""
    assert first.time is not None
    watch = first.sheet.watch
    if all(check.from_signal for check in watch.checks):
        return False
    shift = -2 * watch.correction(first.time)
    misfit = seconds_of(fix.offsets[1].value, fix.station) - shift
    return abs(misfit) < min(_CLOCK_BLUR, abs(shift) / 2)


def look_alikes(fix: ZenithFix) -> str:
    """The errors of clock and position that would pass for the offsets."""
    xi, eta = _parts(fix)
    position = f"a position that is {_kilometres(math.hypot(xi, eta))} out"
    seconds = abs(seconds_of(eta, fix.station))
    return f"a clock that is {seconds:.1f} s out or {position}" if abs(eta) > abs(xi) else position


def _found(offset: Estimate) -> Radians:
    """The offset, or nil where its sigma explains it."""
    return offset.value if abs(offset.value) > 2 * offset.sigma else 0.0


def _parts(fix: ZenithFix) -> list[Radians]:
    """The offsets that stand out, or both of a fix that is sharp only on the slant."""
    parts = [*map(_found, fix.offsets)]
    return parts if any(parts) else [one.value for one in fix.offsets]


def _directions(fix: ZenithFix) -> Iterator[tuple[Radians, str]]:
    parts = _parts(fix)
    for size, names in zip(parts, (("south", "north"), ("west", "east")), strict=True):
        if abs(size) > max(map(abs, parts)) / 5:
            yield abs(size), names[size > 0]


def _offsets(fix: ZenithFix) -> str:
    return " and ".join(f"{size / ARCSEC:.0f} arcsec {way}" for size, way in _directions(fix))


def _kilometres(angle: Radians) -> str:
    return f"{angle * EARTH_RADIUS / 1000:.1f} km"


def _likely_mistake(fix: ZenithFix, first: Pointing) -> str:
    """A clock moves the zenith only east or west, and the altitude method needs none."""
    moved = " and ".join(f"{_kilometres(size)} {way}" for size, way in _directions(fix))
    if first.sheet.method == "altitude" or _off_in_latitude(fix):
        return (
            f"Most likely the station's position is wrong: they fit one {moved} of it. Check its "
            "coordinates and the crs."
        )
    seconds, cause = seconds_of(fix.offsets[1].value, fix.station), ""
    if _wrong_sign(fix, first):
        cause = ", as if its correction had the wrong sign"
    elif abs(seconds + _GPS_AHEAD) < _CLOCK_BLUR:
        cause = ", as if it showed GPS time"
    return (
        f"Most likely the clock is wrong: they fit with every time moved by {seconds:+.0f} s"
        f"{cause}. If it is right, the station's position is not: they also fit one {moved} of it."
    )
