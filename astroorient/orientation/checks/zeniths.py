"""What the zenith angles that are booked for a body say of each reading of the sheet.

They may be careful, taken on the wire at the booked instant, or rough: rounded, read a while
later, or with the wire anywhere on the disc. Only their own spread tells which.
"""

import math
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, GON, Floats, Radians, signed
from astroorient.orientation.methods.hour_angle import Aims, TimedPointings
from astroorient.sky.horizon import EARTH_RATE
from astroorient.sky.refraction import refraction_sigma

CAREFUL = 25 * ARCSEC  # a second of time, and the deflection in high mountains
_INDEX_ERROR = 1 * ARCMIN  # of a vertical circle that nobody has checked
_ROUGH = 3 * ARCMIN
_LAGS = {"hour-angle": 30.0, "altitude": 180.0}  # seconds from the booked time to a rough reading
# In χ²: how unlikely it is that readings which agree so well are rough all the same, and that
# rough ones are wrong for a reason that is not tried.
_ROUGH_AFTER_ALL, _OTHER_CAUSE = 9.0, 12.0
_UNNAMED_EDGE = 2.0


class ZenithCheck(NamedTuple):
    """The first row of ``costs``, ``misfit`` and ``sigmas_off`` are of the sheet as booked."""

    costs: Floats  # in χ², for each trial
    misfit: Radians = 0.0  # booked less computed
    sigmas_off: float = 0.0


def check_zeniths(timed: TimedPointings, aims: Aims) -> ZenithCheck:
    booked = ~np.isnan(aims.zenith_misfit[0])
    if not booked.any():
        return ZenithCheck(np.zeros(len(aims.zenith)))
    rows = [row for row, has in zip(timed.pointings, booked, strict=True) if has]
    misfits, by_altitude = aims.zenith_misfit[:, booked], timed.sheet.method == "altitude"
    readings = np.array([abs(signed(row.zenith or 0.0)) for row in rows])
    steps = (step * unit for step in (5, 1, 0.5, 0.1) for unit in (DEGREE, GON))
    rounding = next((s for s in steps if np.abs(signed(readings / s * math.tau)).max() < 1e-4), 0.0)
    unnamed = not by_altitude and any(row.edge is None for row in rows)
    disc = float(aims.places.semidiameter[0]) if unnamed else 0.0

    middle = np.median(misfits, axis=1)
    spread = float(np.median(np.abs(misfits - middle[:, None]), axis=1).min())
    sinking = EARTH_RATE * math.cos(timed.station.latitude) * abs(math.sin(aims.azimuth[0, 0]))
    rough = math.hypot(_ROUGH, rounding / 3, sinking * _LAGS[timed.sheet.method], 1.5 * spread)
    off = np.maximum(np.abs(middle) - disc, 0.0) / rough
    costs = np.minimum(off**2, 2 * np.log1p(off) + _OTHER_CAUSE)

    faces = np.array([row.face_sign for row in rows])
    mean, careful = _careful_mean(timed, misfits, faces, float(readings.max()))
    if by_altitude or rounding or careful >= rough:
        return ZenithCheck(costs, float(middle[0]), float(off[0]))
    squares = np.minimum(
        (mean / careful) ** 2, ((np.abs(mean) - disc) / careful) ** 2 + _UNNAMED_EDGE
    )
    costs = np.minimum(squares, costs + 2 * math.log(rough / careful) + _ROUGH_AFTER_ALL)
    return ZenithCheck(costs, float(mean[0]), max(math.sqrt(squares[0]), float(off[0])))


def _careful_mean(
    timed: TimedPointings, misfits: Floats, faces: Floats, zenith: Radians
) -> tuple[Floats, Radians]:
    """Each trial's misfit, free of the index error, and its sigma if the readings are careful."""
    station, count = timed.station, len(faces)
    by_face = [misfits[:, faces == face] for face in set(faces.tolist())]
    means = np.array([own.mean(axis=1) for own in by_face])
    if (spare := count - len(by_face)) >= 2:
        squares = sum(own.var(axis=1) * own.shape[1] for own in by_face)
        spread = math.sqrt(float(np.min(squares)) / spare)
    elif count > 1:  # too few to show a small spread, so the faces' difference counts as one too
        spread = math.hypot(float(misfits.std(axis=1).min()), _INDEX_ERROR / 3)
    else:
        spread = math.inf
    sigma = math.hypot(
        CAREFUL,
        3 * spread,
        _INDEX_ERROR * (abs(faces.sum()) == count),
        3 * float(refraction_sigma(zenith, measured=False)),
        *(error.sigma for error in station.zenith_errors),
        EARTH_RATE * timed.sheet.sigmas.clock,
    )
    return means.mean(axis=0), sigma
