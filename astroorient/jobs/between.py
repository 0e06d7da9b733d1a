"""How well one point is known against another: a breakthrough, or two corners of a parcel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from astroorient.base.angles import ARCSEC, DEGREE, Floats, Metres, Radians, bearing_of
from astroorient.base.errors import InputError, Notice, Problem, did_you_mean
from astroorient.fieldbook.book import FieldBook
from astroorient.ground.lines import Ground, Line
from astroorient.ground.site import Coordinates
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.survey.ellipse import error_ellipse

# A point lies within this many standard ellipses 95% of the time: the root of χ² with 2 degrees.
_TO_95_PERCENT = math.sqrt(-2 * math.log(0.05))
_MEETING = 1.0  # metres: two points this close are the ends of two headings
_MOST_NAMED = 8


@dataclass(frozen=True, slots=True)
class RelativePrecision:
    """The line from ``start`` to ``end``, and the error of its end against its start.

    Errors that both points share are not in it. Points within a metre of each other are taken as a
    breakthrough: ``bearing_deg``, along and across then follow the last leg to ``start``. The 95%
    ellipse is given by its semi-axes and the major's bearing from grid north.
    """

    start: str
    end: str
    distance_m: float
    bearing_deg: float
    sigma_along_m: float
    sigma_across_m: float
    sigma_bearing_arcsec: float | None
    major_95_m: float
    minor_95_m: float
    ellipse_bearing_deg: float
    limit_m: float | None

    @property
    def exceeded(self) -> bool:
        """Whether the ellipse's semi-major axis is beyond the sheet's ``limit relative``."""
        return self.limit_m is not None and self.major_95_m > self.limit_m


def successive_pairs(between: Sequence[str] | None) -> list[Line]:
    """Each point of the user's list with the next."""
    if between is None:
        return []
    if isinstance(between, str):
        raise InputError(f'between "{between}" is one text. Give a list, such as ["A", "B"].')
    lines = list(pairwise(between))
    if not lines or any(start == end for start, end in lines):
        raise InputError(
            f'between "{",".join(between)}" needs two points or more, each different from the '
            "next, such as A,B,C."
        )
    return lines


def require_placed(lines: Sequence[Line], coordinates: Coordinates) -> None:
    names = dict.fromkeys(name for line in lines for name in line)
    if missing := [name for name in names if name not in coordinates][:_MOST_NAMED]:
        raise InputError(
            Problem(
                f'between names "{name}", which gets no coordinates in this job.'
                + (did_you_mean(name, coordinates) or " Check its name, and the sights to it.")
            )
            for name in missing
        )


def relative_precisions(
    ground: Ground,
    coordinates: Coordinates,
    lines: Sequence[Line],
    covariances: Floats,
    turn: TurnErrors,
) -> tuple[RelativePrecision, ...]:
    """From each line's covariance C_AA + C_BB − C_AB − C_BA."""
    settings, found = ground.book.settings, []
    for (start, end), covariance in zip(lines, covariances, strict=True):
        east, north = _offset(coordinates, start, end)
        distance = math.hypot(east, north)
        meeting = distance < _MEETING
        bearing = _heading(ground, coordinates, start) if meeting else bearing_of(east, north)
        total = covariance + turn.added(east, north, end, start)
        ellipse = error_ellipse(total[0, 0], total[1, 1], total[0, 1])
        across = ellipse.sigma_along_m(bearing_rad=bearing - math.pi / 2)
        limit = settings.limits.relative
        found.append(
            RelativePrecision(
                start,
                end,
                distance,
                settings.units.axes.written_bearing(bearing) / DEGREE,
                ellipse.sigma_along_m(bearing_rad=bearing),
                across,
                None if meeting else across / distance / ARCSEC,
                ellipse.major_m * _TO_95_PERCENT,
                ellipse.minor_m * _TO_95_PERCENT,
                ellipse.bearing_rad / DEGREE,
                None if limit is None else limit[0] + limit[1] * 1e-6 * distance,
            )
        )
    return tuple(found)


def bearing_sigmas(
    coordinates: Coordinates, lines: Sequence[Line], covariances: Floats
) -> list[Radians]:
    sigmas = []
    for line, covariance in zip(lines, covariances, strict=True):
        east, north = _offset(coordinates, *line)
        slopes = np.array([north, -east]) / (east**2 + north**2)
        sigmas.append(math.sqrt(max(slopes @ covariance @ slopes, 0.0)))
    return sigmas


def limit_notices(book: FieldBook, pairs: Sequence[RelativePrecision]) -> Iterator[Notice]:
    units = book.settings.units
    if book.settings.limits.relative and not pairs:
        message = '"limit relative" was not tested. Name the points, as with --between A,B,C.'
        yield Notice("limit-unused", message)
    if beyond := [pair for pair in pairs if pair.exceeded]:
        each = ", ".join(
            f'"{pair.start}" to "{pair.end}" with {units.length(pair.major_95_m, named=True)} for '
            f"{units.length(pair.limit_m or 0.0, named=True)}"
            for pair in beyond[:_MOST_NAMED]
        )
        more = f" and {len(beyond) - _MOST_NAMED} more" * (len(beyond) > _MOST_NAMED)
        message = (
            f"the 95% ellipse exceeds the relative limit from {each}{more}. Measure between these "
            "points directly, or strengthen the ways that lead to them."
        )
        yield Notice("relative-precision", message, fails=True)


def _offset(coordinates: Coordinates, start: str, end: str) -> tuple[Metres, Metres]:
    (east, north), (to_east, to_north) = coordinates[start], coordinates[end]
    return float(to_east - east), float(to_north - north)


def _heading(ground: Ground, coordinates: Coordinates, name: str) -> Radians:
    """The bearing of the first measured leg that leads to a point, or else north."""
    legs = (row[:2] for row in ground.distances if name in row[:2])
    for back in (end for leg in legs for end in leg if end in coordinates):
        if math.dist(coordinates[back], coordinates[name]) >= _MEETING:
            return bearing_of(*_offset(coordinates, back, name))
    return 0.0
