"""The area and perimeter of a parcel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from astroorient.base.angles import Metres
from astroorient.base.errors import InputError
from astroorient.survey.checks import require_positive
from astroorient.survey.plane import COINCIDENT, Pair, to_complex


@dataclass(frozen=True, slots=True)
class Parcel:
    """The size of a parcel.

    Attributes
    ----------
    area_m2 : float
        In square metres.
    perimeter_m : float
        In metres.
    sigma_area_m2, sigma_perimeter_m : float or None
        Their standard deviations, if the corners had any.
    """

    area_m2: float
    perimeter_m: Metres
    sigma_area_m2: float | None = None
    sigma_perimeter_m: Metres | None = None


def parcel(
    corners: Sequence[Pair], *, sigma_m: Metres | Sequence[Metres] | None = None, scale: float = 1.0
) -> Parcel:
    """The area and the perimeter of a parcel, from the coordinates of its corners.

    Parameters
    ----------
    corners : sequence of (float, float)
        East and north in metres, in order either way round. The first may be repeated last.
    sigma_m : float or sequence of float, optional
        The standard deviation of a coordinate in metres, for all corners or for each. The
        errors are taken as independent.
    scale : float, default 1
        Grid length over ground length. Give it to have the results on the ground.

    Returns
    -------
    Parcel
        ``area_m2`` and ``perimeter_m``, with their standard deviations if ``sigma_m`` is given.

    Raises
    ------
    InputError
        If there are fewer than three corners, a side has no length, or the boundary crosses or
        touches itself. If ``scale`` is not positive, or the sigmas are negative or miscounted.

    Examples
    --------
    >>> from astroorient.survey import parcel
    >>> triangle = parcel([(0, 0), (30, 0), (0, 40)])
    >>> triangle.area_m2, triangle.perimeter_m
    (600.0, 120.0)
    """
    require_positive(scale=scale)
    ring = np.array([to_complex(corner) for corner in corners])
    if len(ring) > 1 and abs(ring[0] - ring[-1]) < COINCIDENT:
        ring = ring[:-1]
    if len(ring) < 3:
        raise InputError(f"a boundary needs three or more corners, not {len(ring)}.")
    # Products of whole grid coordinates would lose the square millimetres.
    ring = (ring - ring[0]) / scale
    sides = np.roll(ring, -1) - ring
    _refuse_crossings(ring, sides)
    area, perimeter = abs(float((ring.conj() * sides).imag.sum())) / 2, float(abs(sides).sum())
    if sigma_m is None:
        return Parcel(area, perimeter)
    sigmas = np.ravel(sigma_m) / scale
    usable = ((sigmas >= 0) & np.isfinite(sigmas)).all()
    if len(sigmas) not in (1, len(ring), len(corners)) or not usable:
        raise InputError("give one sigma for all corners or one for each, finite and not negative.")
    sigmas, headings = sigmas[: len(ring)], sides / abs(sides)
    return Parcel(
        area,
        perimeter,
        float(np.linalg.norm(sigmas * (sides + np.roll(sides, 1)) / 2)),
        float(np.linalg.norm(sigmas * (headings - np.roll(headings, 1)))),
    )


def _refuse_crossings(ring: NDArray[np.complex128], sides: NDArray[np.complex128]) -> None:
    count = len(ring)

    def side(index: int) -> str:
        return f"from corner {index + 1} to {(index + 1) % count + 1}"

    if abs(sides).min() < COINCIDENT:
        raise InputError(
            f"the side {side(int(abs(sides).argmin()))} has no length. List each corner once."
        )
    for index in range(count):
        # All corners as seen along this side: real part along it, imaginary part to its right.
        length = abs(sides[index])
        starts = np.roll(ring - ring[index], -index) * length / sides[index]
        others, ends = starts[2:], np.roll(starts, -1)[2:]
        beside = np.clip(others.real, 0, length)
        touching = abs(others - beside) < COINCIDENT
        passing = others.imag * ends.imag < -(COINCIDENT**2)
        # Rounding must not make the side before this one, which ends on it, seem to cross it.
        passing[-1] = False
        meeting = (others.conj() * ends).imag / np.where(passing, (ends - others).imag, 1)
        if (hits := np.flatnonzero(touching | passing & (meeting > 0) & (meeting < length))).size:
            other = (index + 2 + int(hits[0])) % count
            fault = (
                f"touches itself: corner {other + 1} lies on the side {side(index)}"
                if touching[hits[0]]
                else f"crosses itself: the side {side(index)} cuts the side {side(other)}"
            )
            raise InputError(f"the boundary {fault}. List the corners in order round the parcel.")
