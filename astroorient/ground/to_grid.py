"""Reduces ground observations to the grid, given approximate coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Flags, Floats, Indices, Metres, wrap
from astroorient.base.errors import Notice
from astroorient.base.results import Origin
from astroorient.geodesy.distances import height_scale, section_radius
from astroorient.geodesy.frame import Frame
from astroorient.geodesy.plumbline import sight_correction, skew_normal
from astroorient.ground.lines import Ground, Length, Sight, Turn
from astroorient.ground.site import Coordinates, Site

_SHORTEST_SIGHT = 0.01
# Known heights that span more than this leave a guessed one good to no better than 15 ppm.
_HILLY = 200.0


@dataclass(frozen=True)
class GridReduction:
    """Arrays in the order of the ``Ground``'s rows. The sigmas include centring."""

    directions: Floats
    direction_sigmas: Floats
    angles: Floats
    angle_sigmas: Floats
    distances: Floats
    distance_sigmas: Floats
    height_scales: Floats  # of each distance: ellipsoid over ground
    grid_scales: Floats  # grid over ellipsoid
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()


class _Lines(NamedTuple):
    """The ends of many lines, as rows of east and north. NaN where a point is not yet placed."""

    start: Floats
    end: Floats

    @property
    def lengths(self) -> Floats:
        lengths = np.hypot(*(self.end - self.start))
        return np.where(lengths > _SHORTEST_SIGHT, lengths, np.inf)

    def placed(self) -> "tuple[Flags, _Lines]":
        mask = np.isfinite(self.lengths)
        return mask, _Lines(self.start[:, mask], self.end[:, mask])


class _Places:
    """Coordinates as an array, with one more column of NaN for the points that have none."""

    def __init__(self, coordinates: Coordinates) -> None:
        self.index = {name: number for number, name in enumerate(coordinates)}
        self.array = np.array([*coordinates.values(), (np.nan, np.nan)], dtype=float).T

    def numbers(self, names: Sequence[str]) -> Indices:
        return np.array([self.index.get(name, -1) for name in names], dtype=np.intp)

    def lines(self, starts: Sequence[str], ends: Sequence[str]) -> _Lines:
        return _Lines(self.array[:, self.numbers(starts)], self.array[:, self.numbers(ends)])


def reduce_to_grid(ground: Ground, site: Site, coordinates: Coordinates) -> GridReduction:
    """Directions and angles between chords, and grid distances. With no grid they stay as they are.

    A sight to a point without coordinates is not corrected, and a distance to one takes the scale
    at its other end or at the middle of the job. So a first call needs only the control points.
    """
    places = _Places(coordinates)
    sights, turns, lengths = ground.directions, ground.angles, ground.distances
    rays = places.lines([row.station for row in sights], [row.target for row in sights])
    backs = places.lines([row.station for row in turns], [row.back for row in turns])
    fores = places.lines([row.station for row in turns], [row.fore for row in turns])
    directions, direction_sigmas, ray_centring = _columns(sights)
    angles, angle_sigmas, turn_centring = _columns(turns)
    distances, distance_sigmas, length_centring = _columns(lengths)
    scales = _Scales(np.ones(len(lengths)), np.ones(len(lengths)))
    if site.frame is not None and coordinates:
        directions = directions + _arc_to_chord(site.frame, rays)
        directions += _leaning(ground, site, site.frame, places, rays)
        angles = angles + _arc_to_chord(site.frame, fores) - _arc_to_chord(site.frame, backs)
        if lengths and ground.book.settings.distances == "ground":
            scales = _scales(ground, site, site.frame, places)
    return GridReduction(
        wrap(directions),
        np.hypot(direction_sigmas, ray_centring / rays.lengths),
        wrap(angles),
        np.hypot(angle_sigmas, turn_centring * np.hypot(1 / backs.lengths, 1 / fores.lengths)),
        distances * scales.height * scales.grid,
        np.hypot(distance_sigmas, length_centring),
        *scales,
    )


def _columns(rows: Sequence[Sight | Turn | Length]) -> tuple[Floats, Floats, Floats]:
    return (
        np.array([row.value for row in rows], dtype=float),
        np.array([row.sigma for row in rows], dtype=float),
        np.array([row.centring for row in rows], dtype=float),
    )


def _arc_to_chord(frame: Frame, lines: _Lines) -> Floats:
    mask, placed = lines.placed()
    corrections = np.zeros(len(mask))
    if mask.any():
        corrections[mask] = frame.arc_to_chord(*placed.start, *placed.end)
    return corrections


def _leaning(ground: Ground, site: Site, frame: Frame, places: _Places, rays: _Lines) -> Floats:
    """What a deflected plumb line does to steep sights, and the target's height to any."""
    mask, placed = rays.placed()
    corrections = np.zeros(len(mask))
    if not mask.any():
        return corrections
    sights = [row for row, used in zip(ground.directions, mask, strict=True) if used]
    latitude = frame.to_geographic(*placed.start)[0]
    azimuth = frame.azimuth(*placed.start, *placed.end)
    near = np.array([ground.heights.get(row.station, np.nan) for row in sights])
    far = np.array([ground.heights.get(row.target, np.nan) for row in sights])
    zenith = np.array([np.nan if row.zenith is None else row.zenith for row in sights])
    by_heights = np.arctan2(placed.lengths, np.nan_to_num(far - near))
    deflections = {
        name: site.deflection(name, *places.array[:, places.index[name]])
        for name in {row.station for row in sights}
    }
    xi, eta = np.array([deflections[row.station] for row in sights], dtype=float).T
    corrections[mask] = sight_correction(
        azimuth, np.where(np.isnan(zenith), by_heights, zenith), xi, eta
    ) + skew_normal(azimuth, latitude, np.nan_to_num(far))
    return corrections


class _Scales(NamedTuple):
    height: Floats
    grid: Floats
    warnings: tuple[Notice, ...] = ()
    provenance: tuple[Origin, ...] = ()


def _scales(ground: Ground, site: Site, frame: Frame, places: _Places) -> _Scales:
    starts = [row.station for row in ground.distances]
    ends = [row.target for row in ground.distances]
    start, end = places.lines(starts, ends)
    middle = np.median(places.array[:, :-1], axis=1, keepdims=True)
    start = np.where(np.isnan(start), np.where(np.isnan(end), middle, end), start)
    end = np.where(np.isfinite(_Lines(start, end).lengths), end, start + 1.0)
    heights, guessed = _heights(ground.heights, [*starts, *ends], np.hstack([start, end]), places)
    geoid = site.geoid_height(*(start + end) / 2)
    mean_heights = heights.reshape(2, -1).mean(axis=0) + geoid
    latitude = frame.to_geographic(*middle[:, 0])[0]
    radii = section_radius(frame.radius, latitude, np.arctan2(*(end - start)))
    return _Scales(
        height_scale(mean_heights, radii),
        np.asarray(frame.line_scale(*start, *end)),
        *_assumptions(ground, site, guessed),
    )


def _heights(
    known: Mapping[str, Metres], names: Sequence[str], positions: Floats, places: _Places
) -> tuple[Floats, list[str]]:
    """The points' heights, and the names of those that borrow a neighbour's."""
    heights = np.array([known.get(name, np.nan) for name in names])
    missing = np.isnan(heights)
    sources = [name for name in known if name in places.index]
    if missing.any() and sources:
        from scipy.spatial import KDTree

        tree = KDTree(places.array[:, places.numbers(sources)].T)
        nearest = tree.query(positions[:, missing].T)[1]
        heights[missing] = np.array([known[name] for name in sources])[nearest]
    elif missing.any():
        heights[missing] = np.median([*known.values()] or [0.0])
    return heights, list(dict.fromkeys(name for name in names if name not in known))


def _assumptions(
    ground: Ground, site: Site, guessed: Sequence[str]
) -> tuple[tuple[Notice, ...], tuple[Origin, ...]]:
    settings, known = ground.book.settings, ground.heights.values()
    notices = []
    heights = "the points' heights"
    if not known:
        heights = "a height of zero"
        message = (
            "no point has a height, so distances were reduced as if at sea level. That makes them "
            "16 ppm too long for every 100 m above it. Give a control point its height."
        )
        notices.append(Notice("no-height", message))
    elif guessed:
        heights += f" (the nearest known one for {len(guessed)} without)"
        if (span := max(known) - min(known)) > _HILLY:
            message = (
                f'"{guessed[0]}" and others have no height, and the known ones span '
                f"{settings.units.height(span, decimals=0, named=True)}. The nearest was used to "
                "reduce distances; 100 m wrong is 16 ppm. Give rough heights, or zenith angles."
            )
            notices.append(Notice("nearest-height", message))
    geoid = "the geoid grid's heights"
    if site.geoid_for_heights is None:
        value = settings.units.height(settings.geoid_height or 0.0, decimals=1, named=True)
        geoid = f"a geoid height of {value}{' (none is set)' * (settings.geoid_height is None)}"
    description = f"ground to ellipsoid with {heights} and {geoid}; then to the grid"
    return tuple(notices), (Origin("Distances", description),)
