"""From the earth's centre to an observer's horizon: parallax, diurnal aberration, plumb line."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from astroorient.base.angles import Floats, Metres
from astroorient.sky.times import DAY

Vector: TypeAlias = tuple[Floats, Floats, Floats]
Values: TypeAlias = float | Floats
Station: TypeAlias = tuple[Values, Values, Values]

SPEED_OF_LIGHT = 299_792_458.0
_TURNS_A_DAY = 1.00273781191135448
EARTH_RATE = math.tau * _TURNS_A_DAY / DAY  # radians a second
EQUATORIAL_RADIUS = 6_378_137.0  # WGS 84
_ECCENTRICITY_SQUARED = 6.69437999014e-3


@dataclass(frozen=True)
class Places:
    """A body's apparent places from a station, without refraction, in radians and metres.

    The vectors' axes point to the equator on the observer's meridian, to the east and to the pole.
    """

    position: Vector
    velocity: Vector  # relative to the turning earth
    latitude: Values  # of the plumb line
    radius: Metres

    @cached_property
    def azimuth(self) -> Floats:
        east, north, _ = self._local
        azimuth: Floats = np.arctan2(-east, -north) + math.pi
        azimuth[azimuth == math.tau] = 0.0
        return azimuth

    @cached_property
    def zenith(self) -> Floats:
        east, north, up = self._local
        return np.asarray(np.arctan2(np.sqrt(east * east + north * north), up))

    @cached_property
    def hour_angle(self) -> Floats:
        """Positive to the west, within a half turn of the meridian."""
        return np.asarray(np.arctan2(-self.position[1], self.position[0]))

    @cached_property
    def declination(self) -> Floats:
        x, y, z = self.position
        return np.asarray(np.arctan2(z, np.sqrt(x * x + y * y)))

    @cached_property
    def distance(self) -> Floats:
        return _length(self.position)

    @cached_property
    def semidiameter(self) -> Floats:
        return np.asarray(np.arcsin(self.radius / self.distance))

    @cached_property
    def azimuth_rate(self) -> Floats:
        """Radians a second, the body's own motion included."""
        east, north, _ = self._local
        eastward, northward, _ = self._to_horizon(self.velocity)
        return (north * eastward - east * northward) / (east * east + north * north)

    @cached_property
    def _local(self) -> Vector:
        return self._to_horizon(self.position)

    def _to_horizon(self, vector: Vector) -> Vector:
        x, east, z = vector
        sine, cosine = np.sin(self.latitude), np.cos(self.latitude)
        return east, cosine * z - sine * x, cosine * x + sine * z


def rotation_angle(ut1: Floats) -> Floats:
    """The earth rotation angle at a Modified Julian Date in UT1 (IERS Conventions 2010, 5.14)."""
    turns = 0.7790572732640 + _TURNS_A_DAY * (ut1 - 51_544.5)
    return math.tau * (turns - np.floor(turns))


def turned(position: Floats, velocity: Floats, angle: Floats) -> tuple[Vector, Vector]:
    """Position and velocity on axes that are turned eastward about the pole by the angle."""
    sine, cosine = np.sin(angle), np.cos(angle)
    first, second = (
        (cosine * x + sine * y, cosine * y - sine * x, z) for x, y, z in (position, velocity)
    )
    return first, second


def with_polar_motion(vector: Vector, pole_x: Floats, pole_y: Floats, longitude: Values) -> Vector:
    """A vector on a meridian's axes, moved from the pole of rotation to the conventional pole."""
    sine, cosine = np.sin(longitude), np.cos(longitude)
    along, across = pole_x * cosine - pole_y * sine, pole_x * sine + pole_y * cosine
    x, y, z = vector
    return x + along * z, y - across * z, z - along * x + across * y


def station_vector(latitude: Values, longitude: Values, height: Values) -> Station:
    """A place on WGS 84 as a vector from the earth's centre. Longitude counts from the x axis."""
    sine = np.sin(latitude)
    normal = EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis = (normal + height) * np.cos(latitude)
    z = (normal * (1 - _ECCENTRICITY_SQUARED) + height) * sine
    return from_axis * np.cos(longitude), from_axis * np.sin(longitude), z


def topocentric(position: Vector, velocity: Vector, station: Station) -> tuple[Vector, Vector]:
    """A geocentric apparent position and velocity as they appear from a station that turns."""
    x, y, z = (body - here for body, here in zip(position, station, strict=True))
    light_time = _length((x, y, z)) / SPEED_OF_LIGHT
    # Light for the station leaves the body later than light for the centre: 0.01″ on the moon.
    later = _length(position) / SPEED_OF_LIGHT - light_time
    x += velocity[0] * later - EARTH_RATE * station[1] * light_time
    y += velocity[1] * later + EARTH_RATE * station[0] * light_time
    z += velocity[2] * later
    return (x, y, z), (
        velocity[0] + EARTH_RATE * position[1],
        velocity[1] - EARTH_RATE * position[0],
        velocity[2],
    )


def _length(vector: Vector) -> Floats:
    x, y, z = vector
    return np.asarray(np.sqrt(x * x + y * y + z * z))
