"""Random figures, and plain trigonometry to measure them with."""

import math

from hypothesis import strategies

# Sources of the published figures:
# Theißen: Vermessungskunde, lecture notes, Ruhr-Universität Bochum.
# Sartorius: Die Mathematik in der Vermessungskunde, TU Wien 2014.
# Láska: Zur Aufsuchung verloren gegangener Punkte, ÖZfV 4 (1906) 65–71.
# Praxelius: chapter 14, Vorwärts- und Rückwärtseinschneiden.

places = strategies.tuples(strategies.floats(-6e6, 6e6), strategies.floats(-6e6, 6e6))
bearings = strategies.floats(0, math.tau)
sights = strategies.floats(20, 3000)


def step(point, bearing, distance):
    return point[0] + distance * math.sin(bearing), point[1] + distance * math.cos(bearing)


def bearing(start, end):
    return math.atan2(end[0] - start[0], end[1] - start[1])


def angle(station, back, fore):
    return (bearing(station, fore) - bearing(station, back)) % math.tau
