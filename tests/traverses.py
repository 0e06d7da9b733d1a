"""Simulated traverses: true figures, and the sheets that an instrument would give for them."""

import math
import random
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from pyproj import CRS, Transformer

from astroorient.base.angles import GON
from tests.survey.figures import step


def zigzag(legs, seed=0, heading=1.0, start=(5000.0, 8000.0)):
    """A, P1 ... and B, with a distant mark R for A and F for B."""
    rng = random.Random(seed)
    names = ["A", *(f"P{n}" for n in range(1, legs)), "B"]
    points = {"R": step(start, heading + rng.uniform(2, 4), 900), "A": start}
    for number, (back, name) in enumerate(pairwise(names)):
        swing = (-1) ** number * (0.2 + 0.15 * (number % 7)) + rng.uniform(-0.03, 0.03)
        points[name] = step(points[back], heading + swing, rng.uniform(120, 300))
    points["F"] = step(points["B"], heading + rng.uniform(-1, 1), 900)
    return points, names


def polygon(legs, seed=0, clockwise=True):
    """The loop A, P1 ... A, with a distant mark R."""
    rng = random.Random(seed)
    names, start = ["A", *(f"P{n}" for n in range(1, legs))], rng.uniform(0, math.tau)
    turn = math.tau / legs * (1 if clockwise else -1)
    points = {
        name: step((5000, 8000), start + turn * number, rng.uniform(150, 300))
        for number, name in enumerate(names)
    }
    return points | {"R": step(points["A"], start, 900)}, [*names, "A"]


@dataclass
class Job:
    """A plane job booked in [angles] and [distances]. With ``noise`` it has the default sigmas."""

    points: dict
    controls: str
    settings: str = ""
    noise: random.Random | None = None
    angles: dict = field(default_factory=dict)
    distances: dict = field(default_factory=dict)
    azimuths: dict = field(default_factory=dict)

    def bearing(self, station, target):
        (east, north), (to_east, to_north) = self.points[station], self.points[target]
        return math.atan2(to_east - east, to_north - north) / GON % 400

    def angle(self, back, station, fore):
        error = self.noise.gauss(0, 3 * math.sqrt(2) / 3240) if self.noise else 0
        angle = self.bearing(station, fore) - self.bearing(station, back)
        self.angles[back, station, fore] = angle + error
        return self

    def distance(self, station, target):
        length = math.dist(self.points[station], self.points[target])
        error = self.noise.gauss(0, 0.002 + 2e-6 * length) if self.noise else 0
        self.distances[station, target] = length + error
        return self

    def azimuth(self, station, target):
        self.azimuths[station, target] = self.bearing(station, target)
        return self

    def walk(self, route, back=None, fore=None):
        names = [name for name in (back, *route, fore) if name]
        for three in zip(names, names[1:], names[2:], strict=False):
            self.angle(*three)
        for ends in pairwise(route):
            self.distance(*ends)
        return self

    def shoot(self, back, station, target):
        return self.angle(back, station, target).distance(station, target)

    def sheet(self, shuffle=None):
        controls = [(name, *self.points[name]) for name in self.controls.split()]
        angles = [(s, b, f, value % 400) for (b, s, f), value in self.angles.items()]
        tables = {
            "[points]\npoint,east,north": controls,
            "[angles]\nstation,from,to,angle": angles,
            "[distances]\nfrom,to,distance": [(*k, v) for k, v in self.distances.items()],
            "[azimuths]\nfrom,to,azimuth,kind": [(*k, v, "grid") for k, v in self.azimuths.items()],
        }
        lines = ["angles,gon", self.settings]
        for head, rows in tables.items():
            if shuffle:
                shuffle.shuffle(rows)
            lines += [head, *map(_line, rows)] if rows else []
        return "\n".join(lines) + "\n"


def _line(cells):
    return ",".join(f"{cell:.7f}" if isinstance(cell, float) else str(cell) for cell in cells)


def sight(crs, station, target):
    """Azimuth, zenith angle and slope distance between two (x, y, height), in space.

    It goes through geocentric coordinates, and shares no formula with the reductions.
    """
    crs = CRS(crs)
    unproject = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    a, b = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre

    def placed(x, y, height):
        longitude, latitude = np.radians(unproject.transform(x, y))
        east = np.array([-np.sin(longitude), np.cos(longitude), 0])
        up = np.array([*(np.cos(latitude) * np.array([east[1], -east[0]])), np.sin(latitude)])
        normal = a**2 / np.hypot(a * np.cos(latitude), b * np.sin(latitude))
        return up * (normal * np.array([1, 1, (b / a) ** 2]) + height), east, up

    (start, east, up), (end, *_) = placed(*station), placed(*target)
    ray = end - start
    slope = np.linalg.norm(ray)
    return math.atan2(ray @ east, ray @ np.cross(up, east)), math.acos(ray @ up / slope), slope
