"""Volumes between cross-sections and over triangles, in m³."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from astroorient.base.angles import Metres
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_finite
from astroorient.survey.plane import COINCIDENT, cross, to_complex

Section: TypeAlias = tuple[Metres, float]  # chainage, area in m²
Spot: TypeAlias = tuple[Metres, Metres, Metres]  # east, north, height


def end_area_volume(sections: Sequence[Section]) -> float:
    """The volume between cross-sections: each bay's length times the mean of its end areas.

    Parameters
    ----------
    sections : sequence of (float, float)
        The chainage in metres and the area in square metres of each, by rising chainage.

    Returns
    -------
    float
        The volume, in cubic metres.

    Raises
    ------
    InputError
        If there are fewer than two sections, an area is negative, or the chainages do not rise.

    Examples
    --------
    >>> from astroorient.survey import end_area_volume
    >>> end_area_volume([(0, 10), (20, 30)])
    400.0
    """
    _require_sections(sections)
    return sum(
        (end - start) * (first + second) / 2 for (start, first), (end, second) in pairwise(sections)
    )


def simpson_volume(sections: Sequence[Section]) -> float:
    """The volume between cross-sections by Simpson's rule, which is exact for prismoids.

    Each pair of bays, of length L together, holds L (A₁ + 4 A₂ + A₃) / 6.

    Parameters
    ----------
    sections : sequence of (float, float)
        The chainage in metres and the area in square metres of each, by rising chainage.

    Returns
    -------
    float
        The volume, in cubic metres.

    Raises
    ------
    InputError
        Unless the number of sections is odd and at least three, and every second one lies midway
        between its neighbours. If an area is negative, or the chainages do not rise.

    Examples
    --------
    A pyramid 6 m high on a base of 16 m² holds a third of their product:

    >>> from astroorient.survey import simpson_volume
    >>> simpson_volume([(0, 16), (3, 4), (6, 0)])
    32.0
    """
    _require_sections(sections)
    if len(sections) % 2 == 0:
        raise InputError(
            f"Simpson's rule needs an odd number of sections, not {len(sections)}. "
            "Add one, or use end areas."
        )
    volume = 0.0
    for index in range(1, len(sections), 2):
        (start, first), (between, middle), (end, last) = sections[index - 1 : index + 2]
        if abs(between - (start + end) / 2) > 0.001 * (end - start):
            raise InputError(
                f"Simpson's rule needs section {index + 1} midway between its neighbours. "
                "Use end areas for sections that are spaced unevenly."
            )
        volume += (end - start) * (first + 4 * middle + last) / 6
    return volume


def _require_sections(sections: Sequence[Section]) -> None:
    if len(sections) < 2:
        raise InputError("a volume needs two or more sections.")
    for number, (chainage, area) in enumerate(sections, 1):
        require_finite(chainage=chainage, area=area)
        if area < 0:
            raise InputError(f"section {number} has a negative area. Compute cut and fill apart.")
        if number > 1 and chainage <= sections[number - 2][0]:
            raise InputError(
                f"section {number} is not beyond the one before it. List them by rising chainage."
            )


@dataclass(frozen=True, slots=True)
class Earthwork:
    """The volumes between a surface and a level.

    Attributes
    ----------
    cut_m3, fill_m3 : float
        Where the surface is above the level, and where it is below, in cubic metres.
    area_m2 : float
        The area of the surface in plan, in square metres.
    triangles : tuple of (int, int, int)
        The corners of each triangle, as indices of the spots.
    """

    cut_m3: float
    fill_m3: float
    area_m2: float
    triangles: tuple[tuple[int, ...], ...]


def triangle_volume(
    spots: Sequence[Spot], level_m: Metres, triangles: Sequence[Sequence[int]] | None = None
) -> Earthwork:
    """Cut and fill between a level and a surface of triangles over spot heights.

    Parameters
    ----------
    spots : sequence of (float, float, float)
        East, north and height, in metres.
    level_m : float
        The height that cut and fill count from, in metres.
    triangles : sequence of (int, int, int), optional
        The corners of each triangle, as indices of the spots from 0. The default is to cover the
        spots' convex hull with Delaunay triangles, which know nothing of break lines.

    Returns
    -------
    Earthwork
        ``cut_m3``, ``fill_m3``, the ``area_m2`` in plan, and the ``triangles``.

    Raises
    ------
    InputError
        If a given triangle does not name three spots, has no area, or overlaps another along an
        edge. Without triangles, if two spots coincide or all lie in a line.

    Examples
    --------
    A ramp 10 m wide rises by 4 m in 40 m, and passes the level after 10 m:

    >>> from astroorient.survey import triangle_volume
    >>> ramp = triangle_volume([(0, 0, 99), (40, 0, 103), (40, 10, 103), (0, 10, 99)], 100)
    >>> print(f"{ramp.cut_m3:.1f} {ramp.fill_m3:.1f}")
    450.0 50.0
    """
    for spot in spots:
        require_finite(height=spot[2], level=level_m)
    plan = [to_complex(spot[:2]) for spot in spots]
    faces = tuple(map(tuple, _delaunay(plan) if triangles is None else triangles))
    cut = fill = total = 0.0
    edges: set[tuple[int, int]] = set()
    for number, face in enumerate(faces, 1):
        if len(set(face)) != 3 or len(face) != 3 or not 0 <= min(face) <= max(face) < len(plan):
            raise InputError(f"triangle {number} does not name three different spots.")
        first, second, third = (plan[index] for index in face)
        area = cross(second - first, third - first) / 2
        if abs(area) < COINCIDENT:
            if triangles is None:
                continue
            raise InputError(f"triangle {number} has its corners in a line. Check its spots.")
        # Taken clockwise, neighbouring triangles run along their common edge in opposite senses.
        # So two that share an edge in the same sense overlap.
        own = set(pairwise((*face, face[0])[:: 1 if area > 0 else -1]))
        if own & edges:
            raise InputError(f"triangle {number} overlaps an earlier one. Cover the ground once.")
        edges |= own
        heights = [spots[index][2] - level_m for index in face]
        cut += abs(area) * _mean_above_zero(heights)
        fill += abs(area) * _mean_above_zero([-height for height in heights])
        total += abs(area)
    return Earthwork(cut, fill, total, faces)


def _mean_above_zero(heights: Sequence[Metres]) -> Metres:
    """The mean over a triangle of a plane's height, counting only where that is positive."""
    low, middle, high = sorted(heights)
    if high <= 0:
        return 0.0
    if low >= 0:
        return math.fsum(heights) / 3
    if middle <= 0:
        return high**3 / (3 * (high - low) * (high - middle))
    return math.fsum(heights) / 3 + _mean_above_zero([-height for height in heights])


def _delaunay(plan: Sequence[complex]) -> list[list[int]]:
    from scipy.spatial import Delaunay, QhullError

    no_surface = InputError("a surface needs three or more spots that are not all in a line.")
    if len(plan) < 3:
        raise no_surface
    try:
        mesh = Delaunay([((spot - plan[0]).imag, (spot - plan[0]).real) for spot in plan])
    except QhullError:
        raise no_surface from None
    if len(mesh.coplanar):
        first, second = sorted(mesh.coplanar[0, ::2] + 1)
        raise InputError(f"spots {first} and {second} are in the same place. Leave one out.")
    return list(mesh.simplices.tolist())
