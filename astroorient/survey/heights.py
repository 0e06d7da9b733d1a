"""Heights from zenith angles.

``refraction`` is the coefficient k, the earth's radius over that of the line of sight.
With k = 1 the two cancel, which is the flat earth of short sights.
"""

import math
from dataclasses import dataclass

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.message_units import height_text
from astroorient.geodesy.distances import EARTH_RADIUS, USUAL_REFRACTION, horizontal_distance
from astroorient.survey.checks import require_finite, require_positive, require_zenith
from astroorient.survey.intersections import intersection_by_angles
from astroorient.survey.point_fix import HOPELESS, WEAK

SIGMA_REFRACTION = 0.25  # near the ground, k strays this far from its usual value in a day


def curvature_and_refraction(distance_m: Metres, refraction: float = USUAL_REFRACTION) -> Metres:
    """How far a level sight is above the level surface after a distance: (1 − k) d² / 2R.

    Parameters
    ----------
    distance_m : float
        The horizontal distance d, in metres.
    refraction : float, default 0.13
        The coefficient k: the earth's radius R, 6371 km, over that of the line of sight.

    Returns
    -------
    float
        The height in metres, to add to a height difference computed on a flat earth.

    Raises
    ------
    InputError
        If a value is not finite.

    Examples
    --------
    >>> from astroorient.survey import curvature_and_refraction
    >>> round(curvature_and_refraction(1000), 3)
    0.068
    """
    require_finite(distance=distance_m, refraction=refraction)
    return (1 - refraction) * distance_m**2 / (2 * EARTH_RADIUS)


def one_way_height_difference(
    *,
    zenith_rad: Radians,
    slope_m: Metres | None = None,
    distance_m: Metres | None = None,
    instrument_height_m: Metres = 0.0,
    target_height_m: Metres = 0.0,
    refraction: float = USUAL_REFRACTION,
) -> Metres:
    """The height of the sighted mark above the station's, from a zenith angle at one end.

    Parameters
    ----------
    zenith_rad : float
        The zenith angle in face 1, in radians.
    slope_m : float, optional
        The slope distance, in metres.
    distance_m : float, optional
        In its place, the horizontal distance at the line's mean height, in metres.
    instrument_height_m, target_height_m : float, default 0
        Of the trunnion axis and of the target above their marks, in metres.
    refraction : float, default 0.13
        The coefficient k. With 1, refraction cancels the earth's curvature.

    Returns
    -------
    float
        The height difference in metres, with curvature and refraction allowed for.

    Raises
    ------
    InputError
        If the zenith angle is not between 0 and π, or unless exactly one distance is given and is
        positive.

    Examples
    --------
    A sight of 20 m at 30° above the horizon rises by half its length:

    >>> from astroorient.survey import DEGREE, one_way_height_difference
    >>> round(one_way_height_difference(zenith_rad=60 * DEGREE, slope_m=20), 3)
    10.0
    """
    require_zenith(zenith_rad)
    require_finite(instrument_height=instrument_height_m, target_height=target_height_m)
    level = _level_distance(zenith_rad, slope_m, distance_m)
    # The zenith angle of the chord at its middle, where the level surface is parallel to it.
    middle = zenith_rad - curvature_and_refraction(level, refraction) / level
    return _rise(middle, slope_m, level) + instrument_height_m - target_height_m


def height_difference_sigma(
    zenith: Radians, distance: Metres, sigma_zenith: Radians, sigma_distance: Metres
) -> Metres:
    """The standard deviation of a one-way difference over a horizontal distance."""
    return math.hypot(
        distance * sigma_zenith / math.sin(zenith) ** 2,
        sigma_distance / math.tan(zenith),
        curvature_and_refraction(distance, 1 - SIGMA_REFRACTION),
    )


@dataclass(frozen=True, slots=True)
class ReciprocalHeight:
    """The result of zenith angles at both ends of a line.

    Attributes
    ----------
    difference_m : float
        The height of the far mark above the near one, in metres.
    refraction : float
        The coefficient k that the two sights imply. Short lines determine it poorly.
    warnings : tuple of Notice
        ``misfit``, if the sights disagree by more than refraction explains.
    """

    difference_m: Metres
    refraction: float
    warnings: tuple[Notice, ...] = ()


def reciprocal_height_difference(
    *,
    zenith_rad: Radians,
    back_zenith_rad: Radians,
    slope_m: Metres | None = None,
    distance_m: Metres | None = None,
    instrument_heights_m: tuple[Metres, Metres] = (0.0, 0.0),
    target_heights_m: tuple[Metres, Metres] = (0.0, 0.0),
) -> ReciprocalHeight:
    """The height of the far mark above the near one, from zenith angles at both ends.

    Curvature cancels, and so does refraction if it was the same for both sights.

    Parameters
    ----------
    zenith_rad, back_zenith_rad : float
        The zenith angles in face 1 at the near and at the far end, in radians.
    slope_m : float, optional
        The slope distance of the forward sight, in metres.
    distance_m : float, optional
        In its place, the horizontal distance in metres.
    instrument_heights_m, target_heights_m : (float, float), default (0, 0)
        Above their marks in metres: for the forward sight, then for the back sight.

    Returns
    -------
    ReciprocalHeight
        ``difference_m``, and the coefficient of ``refraction`` that the sights imply.

    Raises
    ------
    InputError
        If a zenith angle is not between 0 and π, or unless exactly one distance is given and is
        positive.

    Examples
    --------
    >>> from astroorient.survey import DEGREE, reciprocal_height_difference
    >>> found = reciprocal_height_difference(
    ...     zenith_rad=45 * DEGREE, back_zenith_rad=135 * DEGREE, distance_m=100
    ... )
    >>> round(found.difference_m, 3)
    100.0
    """
    require_zenith(zenith_rad, back_zenith_rad)
    level = _level_distance(zenith_rad, slope_m, distance_m)
    per_unit = 2 * curvature_and_refraction(level, 0.0) / math.sin(zenith_rad) ** 2

    def one_way(length: Metres) -> list[Metres]:
        sights = zip(
            (zenith_rad, back_zenith_rad), instrument_heights_m, target_heights_m, strict=True
        )
        return [
            one_way_height_difference(
                zenith_rad=angle,
                distance_m=length,
                instrument_height_m=axis,
                target_height_m=target,
            )
            for angle, axis, target in sights
        ]

    refraction = USUAL_REFRACTION + sum(one_way(level)) / per_unit
    if slope_m is not None:
        level = horizontal_distance(slope_m, zenith_rad, refraction)
    forward, back = one_way(level)
    # Allow k to be out by 3, each angle by 20″, and the heights by a centimetre or two.
    agree = abs(forward + back) < 3 * per_unit + 2e-4 * level + 0.02
    message = (
        f"the two sights disagree by {height_text(abs(forward + back))}, more than refraction "
        "explains. Check the zenith angles and the heights of instruments and targets."
    )
    return ReciprocalHeight(
        (forward - back) / 2,
        refraction,
        () if agree else (Notice("misfit", message, fails=True),),
    )


@dataclass(frozen=True, slots=True)
class RemoteHeight:
    """An inaccessible point, as two stations see it.

    Attributes
    ----------
    height_m : float
        The mean of ``heights_m``, in metres on the datum of the axes' heights.
    distances_m : (float, float)
        The horizontal distance from each station, in metres.
    heights_m : (float, float)
        The point's height as found from each station, in metres.
    warnings : tuple of Notice
        ``weak-figure`` for a narrow cut, and ``misfit`` if the two heights disagree.
    """

    height_m: Metres
    distances_m: tuple[Metres, Metres]
    heights_m: tuple[Metres, Metres]
    warnings: tuple[Notice, ...] = ()


def remote_height_in_line(
    base_m: Metres,
    axis_heights_m: tuple[Metres, Metres],
    *,
    zeniths_rad: tuple[Radians, Radians],
    refraction: float = USUAL_REFRACTION,
) -> RemoteHeight:
    """The height of a point from two stations in one vertical plane with it.

    Nothing checks this figure.

    Parameters
    ----------
    base_m : float
        The horizontal distance between the stations, in metres.
    axis_heights_m : (float, float)
        The levels of the trunnion axes in metres, the far station first.
    zeniths_rad : (float, float)
        The zenith angles to the point in face 1, in radians, the far station first.
    refraction : float, default 0.13
        The coefficient k. With 1, refraction cancels the earth's curvature.

    Returns
    -------
    RemoteHeight
        The point's ``height_m``, and its ``distances_m`` from the stations.

    Raises
    ------
    InputError
        If the base is not positive, a zenith angle is not between 0 and π, or the sights are
        parallel or do not meet beyond the near station.

    Examples
    --------
    At 30° and 60° above the horizon, the near sight is as long as the base:

    >>> from astroorient.survey import DEGREE, remote_height_in_line
    >>> top = remote_height_in_line(40, (100, 100), zeniths_rad=(60 * DEGREE, 30 * DEGREE))
    >>> print(f"{top.height_m:.2f} {top.distances_m[1]:.2f}")
    134.64 20.00
    """
    require_positive(base=base_m)
    require_zenith(*zeniths_rad)
    cut = abs(math.sin(zeniths_rad[0] - zeniths_rad[1]))
    if cut < 1 / HOPELESS:
        raise InputError(
            "the two sights are parallel, so they give no distance. "
            "Lengthen the base, or lay it across the line of sight."
        )
    convergence = 1 / math.tan(zeniths_rad[1]) - 1 / math.tan(zeniths_rad[0])
    near = base_m
    for _ in range(20):  # one step solves the flat earth, and the rest its curvature
        heights = _sighted_heights((near + base_m, near), axis_heights_m, zeniths_rad, refraction)
        near += (heights[0] - heights[1]) / convergence
        if near <= 0:
            raise InputError(
                "the two sights do not meet beyond the near station. Give the far station first, "
                "and check the zenith angles and the heights of the axes."
            )
    # An error of one zenith angle moves the point along the other sight.
    dilution = max(abs(math.cos(zenith)) for zenith in zeniths_rad) / cut
    message = (
        f"the figure is weak: the sights are nearly parallel, and errors of measurement grow "
        f"{dilution:.0f}-fold in the height. Lengthen the base, or lay it across the line of sight."
    )
    warnings = (Notice("weak-figure", message),) if dilution > WEAK else ()
    return RemoteHeight(sum(heights) / 2, (near + base_m, near), heights, warnings)


def remote_height_across_base(
    base_m: Metres,
    axis_heights_m: tuple[Metres, Metres],
    *,
    zeniths_rad: tuple[Radians, Radians],
    angles_rad: tuple[Radians, Radians],
    refraction: float = USUAL_REFRACTION,
) -> RemoteHeight:
    """The height of a point from both ends of a base, each a check on the other.

    Parameters
    ----------
    base_m : float
        The horizontal distance between the stations, in metres.
    axis_heights_m : (float, float)
        The levels of the trunnion axes at the two stations, in metres.
    zeniths_rad : (float, float)
        The zenith angles to the point in face 1, in radians.
    angles_rad : (float, float)
        The inner horizontal angles between the base and the sights, in radians.
    refraction : float, default 0.13
        The coefficient k. With 1, refraction cancels the earth's curvature.

    Returns
    -------
    RemoteHeight
        The mean ``height_m``, and the ``distances_m`` and ``heights_m`` from each station.

    Raises
    ------
    InputError
        If the base or an inner angle is not positive, the inner angles make no triangle or the
        sights are nearly parallel, or a zenith angle is not between 0 and π.

    Examples
    --------
    An equilateral triangle in plan, and sights that rise at 45°:

    >>> from astroorient.survey import DEGREE, remote_height_across_base
    >>> top = remote_height_across_base(
    ...     50, (100, 100), zeniths_rad=(45 * DEGREE,) * 2, angles_rad=(60 * DEGREE,) * 2
    ... )
    >>> print(f"{top.height_m:.2f} {top.distances_m[0]:.2f}")
    150.00 50.00
    """
    require_positive(base=base_m, angle=angles_rad[0], second_angle=angles_rad[1])
    if sum(angles_rad) >= math.pi:
        raise InputError(
            "the two angles add up to a half circle or more, so they make no triangle. "
            "Give the inner angles between the base and the sights."
        )
    ends = (0.0, 0.0), (0.0, base_m)
    plan = intersection_by_angles(
        ends[0], ends[1], first_angle_rad=angles_rad[0], second_angle_rad=-angles_rad[1]
    )
    distances = math.dist(ends[0], plan.point), math.dist(ends[1], plan.point)
    heights = _sighted_heights(distances, axis_heights_m, zeniths_rad, refraction)
    gap = abs(heights[0] - heights[1])
    message = (
        f"the heights from the two stations differ by {height_text(gap)}. "
        "Check the angles, the heights of the axes, and that both sighted the same spot."
    )
    misfit = (Notice("misfit", message, fails=True),) if gap > 0.05 + 2e-4 * sum(distances) else ()
    return RemoteHeight(sum(heights) / 2, distances, heights, plan.warnings + misfit)


def _sighted_heights(
    distances: tuple[Metres, Metres],
    axis_heights: tuple[Metres, Metres],
    zeniths: tuple[Radians, Radians],
    refraction: float,
) -> tuple[Metres, Metres]:
    first, second = (
        one_way_height_difference(
            zenith_rad=zenith, distance_m=distance, instrument_height_m=axis, refraction=refraction
        )
        for distance, axis, zenith in zip(distances, axis_heights, zeniths, strict=True)
    )
    return first, second


def _level_distance(zenith: Radians, slope: Metres | None, distance: Metres | None) -> Metres:
    require_positive(slope_distance=slope, distance=distance)
    if slope is None and distance is not None:
        return distance
    if distance is None and slope is not None:
        return slope * math.sin(zenith)
    raise InputError("give either the slope distance or the horizontal distance.")


def _rise(zenith: Radians, slope: Metres | None, level: Metres) -> Metres:
    return level / math.tan(zenith) if slope is None else slope * math.cos(zenith)
