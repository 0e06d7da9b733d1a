"""Direction transfer: two stations point at a body at the same instant. No clock, no almanac."""

import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, DEGREE, Floats, Metres, Radians, signed, wrap
from astroorient.base.errors import InputError, Notice
from astroorient.fieldbook.observations import Pointing
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.methods.altitude import EDGE_SIGNS, azimuth_per_zenith, true_zenith
from astroorient.orientation.model import azimuth_rate
from astroorient.orientation.sighting import Sighting, limb_offset, limb_sign, reduced_reading
from astroorient.orientation.station import Station
from astroorient.sky.bodies import body_named

# Mean distance, and its relative standard deviation over the orbit. All else is far enough away.
_DISTANCES = {"Moon": (380_000e3, 0.04), "Sun": (1.496e11, 0.012)}
_ROUGH_ZENITH = 15 * ARCMIN
_BORROWED_ZENITH = 1 * DEGREE  # from another event, where the body cannot be followed
_STRAIGHT_UP = 0.1  # dA/dz, below which the azimuth says too little of the body's rise
_FARTHEST_FOLLOWED = 10 * DEGREE
_GREATEST_DECLINATION = {"Sun": 26 * DEGREE, "Moon": 32 * DEGREE}  # with room for rough readings


class SimultaneousPointings(NamedTuple):
    """Two simultaneous pointings, and the astronomic azimuth of the known station's zero."""

    known: Pointing
    new: Pointing
    zero: Estimate


class _Zenith(NamedTuple):
    """The true zenith angle of the body's centre, as one pointing booked it."""

    zenith: Radians
    pointing: Pointing
    event: SimultaneousPointings
    number: int  # of the event


def carried_direction(
    azimuth: Radians, zenith: Radians, distance: Metres, known: Station, new: Station
) -> tuple[Radians, Radians]:
    """Azimuth and zenith angle at the new station of what the known one sees in this direction."""
    level = math.sin(zenith)
    sight = [level * math.sin(azimuth), level * math.cos(azimuth), math.cos(zenith)]
    parallax = (known.place - new.place) / distance
    east, north, up = _horizon(new) @ (_horizon(known).T @ sight + parallax)
    return wrap(math.atan2(east, north)), math.atan2(math.hypot(east, north), up)


def transferred(
    events: Sequence[SimultaneousPointings], known: Station, new: Station
) -> list[Sighting]:
    """The new station's pointings, each with the azimuth that its partner gives it."""
    booked = _booked_zeniths(events, known, new)
    if not booked:
        raise InputError(
            f'the transfer from "{known.name}" to "{new.name}" needs a rough zenith angle of '
            f'"{events[0].known.target}". Book one in each set, at either station.',
            events[0].known.source,
        )
    sightings = []
    for number, event in enumerate(events):
        of_the_set = [one for one in booked if one.event.known.set_key == event.known.set_key]
        nearest = min(of_the_set or booked, key=lambda one: abs(one.number - number))
        sightings.append(_sighting(event, known, new, _zenith_at(event, nearest, known)))
    return sightings


def impossible_zenith(
    events: Sequence[SimultaneousPointings], known: Station, new: Station
) -> Iterator[Notice]:
    """Nothing else checks the zenith angles, but the sun and the moon keep near the equator."""
    booked, body = _booked_zeniths(events, known, new), events[0].known.body
    declination = median(
        _declination(_centre(one.event, known, one.zenith), one.zenith, known.latitude)
        for one in booked
    )
    if abs(declination) > _GREATEST_DECLINATION.get(body or "", math.inf):
        message = (
            f'{body} is never where these zenith angles and the known bearing at "{known.name}" '
            f"put it, at declination {declination / DEGREE:+.0f} deg. Check that the column holds "
            "zenith angles, not altitudes, and that the right control point was sighted."
        )
        yield Notice("zenith", message, booked[0].pointing.source, fails=True)


def unlike_limbs(events: Sequence[SimultaneousPointings]) -> Iterator[Notice]:
    """The two observers are meant to touch the same limb, and a slip in booking it cannot show."""
    opposite = ({"left", "right"}, {"leading", "trailing"})
    pairs = [{event.known.side, event.new.side} for event in events]
    if all(len(pair) == 2 and (pair in opposite or None in pair) for pair in pairs):
        message = (
            "the two stations book different limbs at every event. If they touched the same one, "
            "the bearing is a quarter to half a degree out, or more."
        )
        yield Notice("limb", message, events[0].new.source)


def out_of_step(missed: Pointing) -> Notice:
    """For an event that one station missed, in a transfer whose other events do not agree."""
    message = (
        f'event "{missed.event}" is missing at the other station, and the rest do not agree. Check '
        "that each label is one instant at both stations. If it is, remove this row."
    )
    return Notice("readings-disagree", message, missed.source, fails=True)


def _booked_zeniths(
    events: Sequence[SimultaneousPointings], known: Station, new: Station
) -> list[_Zenith]:
    return [
        _Zenith(
            true_zenith(row.zenith, row.sheet, station) + EDGE_SIGNS[row.edge] * _semidiameter(row),
            row,
            event,
            number,
        )
        for number, event in enumerate(events)
        for row, station in ((event.known, known), (event.new, new))
        if row.zenith is not None
    ]


def _zenith_at(event: SimultaneousPointings, booked: _Zenith, known: Station) -> Estimate:
    """The body's zenith angle at an event, carried from another by the change in its azimuth."""
    zenith, sigma = booked.zenith, _ROUGH_ZENITH
    if event is not booked.event:
        start = _centre(booked.event, known, zenith)
        turn = signed(_centre(event, known, zenith) - start)
        slope = azimuth_per_zenith(start + turn / 2, zenith, known.latitude)
        if abs(slope) > _STRAIGHT_UP and abs(turn / slope) < _FARTHEST_FOLLOWED:
            zenith += turn / slope
        else:
            sigma = _BORROWED_ZENITH
    return uncertain("body", booked.pointing, sigma).at(zenith)


def _centre(
    event: SimultaneousPointings, known: Station, zenith: Radians, nearness: float = 1.0
) -> Radians:
    """The azimuth of the body's centre at the known station."""
    seen = event.zero.value + reduced_reading(event.known, zenith)
    half_width = float(limb_offset(_semidiameter(event.known) * nearness, zenith))
    return seen - _limb(event.known, known, seen, zenith) * half_width


def _declination(azimuth: Radians, zenith: Radians, latitude: Radians) -> Radians:
    northward = math.sin(zenith) * math.cos(azimuth)
    return math.asin(math.sin(latitude) * math.cos(zenith) + math.cos(latitude) * northward)


def _sighting(
    event: SimultaneousPointings, known: Station, new: Station, zenith: Estimate
) -> Sighting:
    body = event.known.body or ""
    distance, variation = _DISTANCES.get(body, (math.inf, 0.0))
    seen = event.zero.value + reduced_reading(event.known, zenith.value)

    def carry(zenith: Radians, nearness: float) -> tuple[Radians, Radians, Radians]:
        centre = _centre(event, known, zenith, nearness)
        azimuth, there = carried_direction(centre, zenith, distance / nearness, known, new)
        half_width = float(limb_offset(_semidiameter(event.known) * nearness, there))
        return azimuth + _limb(event.new, new, azimuth, there) * half_width, there, half_width

    azimuth, there, half_width = carry(zenith.value, 1.0)
    rate = float(azimuth_rate(azimuth, there, new.latitude))
    errors = (
        new.plumb_line_errors(azimuth, there)
        - known.plumb_line_errors(seen, zenith.value)
        + zenith * (signed(carry(zenith.value + ARCMIN, 1.0)[0] - azimuth) / ARCMIN)
        + uncertain("body", body, signed(carry(zenith.value, 1 + variation)[0] - azimuth))
    )
    partner = Sighting(event.known, seen, zenith.value, rate=rate, errors=event.zero)
    limb = _limb(event.new, new, azimuth, there)
    return Sighting(event.new, azimuth, there, True, rate, half_width, limb, None, errors, partner)


def _limb(pointing: Pointing, station: Station, azimuth: Radians, zenith: Radians) -> int:
    return limb_sign(pointing.side, azimuth_rate(azimuth, zenith, station.latitude) >= 0)


def _semidiameter(pointing: Pointing) -> Radians:
    body = body_named(pointing.body or "")
    return body.radius / _DISTANCES[body.name][0] if body.name in _DISTANCES else 0.0


def _horizon(station: Station) -> Floats:
    """The station's east, north and up along its plumb line, as rows on the earth's axes."""
    latitude = station.latitude + station.xi.value
    longitude = station.longitude + station.eta.value / math.cos(station.latitude)
    outward = np.array([math.cos(longitude), math.sin(longitude), 0.0])
    east, pole = np.array([-outward[1], outward[0], 0.0]), np.array([0.0, 0.0, 1.0])
    sine, cosine = math.sin(latitude), math.cos(latitude)
    return np.array([east, cosine * pole - sine * outward, cosine * outward + sine * pole])
