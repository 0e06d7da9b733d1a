"""Distances without an electronic meter: stadia, subtense bar and tape."""

import math
from dataclasses import dataclass

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.message_units import height_text
from astroorient.survey.checks import require_finite, require_positive, require_zenith
from astroorient.survey.heights import one_way_height_difference

STEEL_EXPANSION = 11.5e-6  # per kelvin
STEEL_MODULUS = 2.0e11  # pascals
_GRAVITY = 9.80665
_HOTTEST = 65.0  # deg C: above steel in the desert sun, and below the standard of 68 deg F


@dataclass(frozen=True, slots=True)
class StadiaSight:
    """A reduced sight to a stadia staff.

    Attributes
    ----------
    distance_m : float
        Horizontal, in metres.
    difference_m : float
        The height of the staff's foot above the station's mark, in metres.
    warnings : tuple of Notice
        ``misfit``, if the middle wire disagrees with the outer two.
    """

    distance_m: Metres
    difference_m: Metres
    warnings: tuple[Notice, ...] = ()


def stadia(
    upper_m: Metres,
    lower_m: Metres,
    *,
    zenith_rad: Radians,
    middle_m: Metres | None = None,
    instrument_height_m: Metres = 0.0,
    multiplier: float = 100.0,
    addition_m: Metres = 0.0,
) -> StadiaSight:
    """Distance and height difference from the stadia wires on a plumb staff (Reichenbach).

    With the intercept s between the wires, the distance is k s sin² z + c sin z.

    Parameters
    ----------
    upper_m, lower_m : float
        The staff readings of the outer wires, in metres.
    zenith_rad : float
        The zenith angle z in face 1, in radians.
    middle_m : float, optional
        The middle wire's reading in metres, which checks the others. The default is their mean.
    instrument_height_m : float, default 0
        Of the trunnion axis above the station's mark, in metres.
    multiplier : float, default 100
        The telescope's multiplying constant k.
    addition_m : float, default 0
        Its additive constant c in metres, which is zero if it focuses internally.

    Returns
    -------
    StadiaSight
        The horizontal ``distance_m``, and the ``difference_m`` in height from mark to staff.

    Raises
    ------
    InputError
        If the outer readings are equal, the multiplier is not positive, or the zenith angle is
        not between 0 and π.

    Examples
    --------
    >>> from astroorient.survey import DEGREE, stadia
    >>> sight = stadia(1.25, 0.75, zenith_rad=90 * DEGREE, instrument_height_m=1.5)
    >>> print(f"{sight.distance_m:.2f} {sight.difference_m:+.2f}")
    50.00 +0.50
    """
    require_finite(
        upper_reading=upper_m, lower_reading=lower_m, middle=middle_m, addition=addition_m
    )
    require_positive(difference_between_the_wires=abs(upper_m - lower_m), multiplier=multiplier)
    require_zenith(zenith_rad)
    intercept, mean = abs(upper_m - lower_m), (upper_m + lower_m) / 2
    distance = (multiplier * intercept * math.sin(zenith_rad) + addition_m) * math.sin(zenith_rad)
    target = mean if middle_m is None else middle_m
    message = (
        f"the middle wire is {height_text(abs(target - mean))} from the mean of the outer two. "
        "One of the three was misread."
    )
    return StadiaSight(
        distance,
        one_way_height_difference(
            zenith_rad=zenith_rad,
            distance_m=distance,
            instrument_height_m=instrument_height_m,
            target_height_m=target,
        ),
        (Notice("misfit", message, fails=True),)
        if abs(target - mean) > 0.003 + 0.005 * intercept
        else (),
    )


@dataclass(frozen=True, slots=True)
class SubtenseDistance:
    """The distance to a subtense bar.

    Attributes
    ----------
    distance_m : float
        Horizontal, in metres.
    sigma_m : float or None
        Its standard deviation in metres, if the angle had one. The bar counts as faultless.
    """

    distance_m: Metres
    sigma_m: Metres | None = None


def subtense(
    *, angle_rad: Radians, bar_m: Metres = 2.0, sigma_rad: Radians | None = None
) -> SubtenseDistance:
    """The distance to a level bar that stands square to the sight: (b / 2) cot(α / 2).

    Parameters
    ----------
    angle_rad : float
        The horizontal angle α between the bar's ends, in radians.
    bar_m : float, default 2
        The bar's length b, in metres.
    sigma_rad : float, optional
        The standard deviation of the angle, in radians.

    Returns
    -------
    SubtenseDistance
        The horizontal ``distance_m``, with ``sigma_m`` if the angle has a sigma.

    Raises
    ------
    InputError
        If the angle is not between 0 and π, or the bar's length is not positive.

    Examples
    --------
    >>> import math
    >>> from astroorient.survey import subtense
    >>> round(subtense(angle_rad=2 * math.atan(1 / 50)).distance_m, 3)
    50.0
    """
    require_positive(length_of_the_bar=bar_m, sigma=sigma_rad)
    if not 0 < angle_rad < math.pi:
        raise InputError(
            "the bar's angle must lie between zero and a half circle. "
            "Take the left reading from the right one."
        )
    return SubtenseDistance(
        bar_m / 2 / math.tan(angle_rad / 2),
        sigma_rad and sigma_rad * bar_m / 4 / math.sin(angle_rad / 2) ** 2,
    )


@dataclass(frozen=True, slots=True)
class TapedDistance:
    """A taped distance with its corrections.

    Attributes
    ----------
    distance_m : float
        Horizontal, in metres.
    temperature_m, tension_m, sag_m, slope_m : float
        The corrections that were added to the reading, in metres.
    """

    distance_m: Metres
    temperature_m: Metres
    tension_m: Metres
    sag_m: Metres
    slope_m: Metres


def taped_distance(
    reading_m: Metres,
    *,
    temperature_celsius: float | None = None,
    standard_temperature_celsius: float = 20.0,
    expansion_per_kelvin: float = STEEL_EXPANSION,
    tension_newtons: float | None = None,
    standard_tension_newtons: float | None = None,
    cross_section_m2: float | None = None,
    modulus_pa: float = STEEL_MODULUS,
    mass_kg_per_m: float | None = None,
    spans: float = 1,
    rise_m: Metres = 0.0,
) -> TapedDistance:
    """The horizontal distance from the reading L of a tape that was standardised lying flat.

    The corrections are L α (t − t₀) for temperature, L (P − P₀) / (A E) for tension, and
    −L (W cos θ / P)² / 24 for sag, with the weight W of one span and the slope θ.

    Parameters
    ----------
    reading_m : float
        The length read on the tape, in metres.
    temperature_celsius : float, optional
        The tape's temperature t, in °C. Without it, no correction is made.
    standard_temperature_celsius : float, default 20
        The temperature t₀ at which the tape is right, in °C.
    expansion_per_kelvin : float, default 11.5e-6
        Its coefficient of expansion α. The default is steel's.
    tension_newtons, standard_tension_newtons : float, optional
        The pull P, and the pull P₀ at which the tape is right, in newtons.
    cross_section_m2 : float, optional
        The tape's cross-section A, in square metres.
    modulus_pa : float, default 2e11
        Its modulus of elasticity E, in pascals. The default is steel's.
    mass_kg_per_m : float, optional
        Its mass, in kilograms a metre. Give it only if the tape hung free.
    spans : int, default 1
        The number of equal bays that it hung in.
    rise_m : float, default 0
        The height between its ends, in metres.

    Returns
    -------
    TapedDistance
        The horizontal ``distance_m``, and each correction.

    Raises
    ------
    InputError
        If a correction lacks one of its values, or a tension is given that corrects nothing. If
        the reading, a tension or a property of the tape other than α is not positive, ``spans`` is
        not whole, a temperature is over 65 °C, the tension is less than twice the weight of a
        span, or the rise is not less than the length.

    Examples
    --------
    >>> from astroorient.survey import taped_distance
    >>> taped_distance(50, rise_m=14).distance_m
    48.0
    >>> round(taped_distance(40, temperature_celsius=30).temperature_m, 4)
    0.0046
    """
    require_positive(
        reading=reading_m, tension=tension_newtons, standard_tension=standard_tension_newtons
    )
    require_positive(
        cross_section=cross_section_m2, modulus=modulus_pa, mass=mass_kg_per_m, spans=spans
    )
    require_finite(
        temperature=temperature_celsius,
        standard=standard_temperature_celsius,
        expansion=expansion_per_kelvin,
    )
    if spans != round(spans):
        raise InputError(f"{spans:g} is no number of spans. Give a whole number.")
    if (hottest := max(temperature_celsius or 0.0, standard_temperature_celsius)) > _HOTTEST:
        raise InputError(
            f"{hottest:g} deg C is too hot for a tape. If that is Fahrenheit, give "
            f"{(hottest - 32) / 1.8:.1f}."
        )
    warming = (
        0.0 if temperature_celsius is None else temperature_celsius - standard_temperature_celsius
    )
    stretch = sag = 0.0
    if standard_tension_newtons or cross_section_m2:
        if not (tension_newtons and standard_tension_newtons and cross_section_m2):
            raise InputError(
                "the correction for tension needs the tension, the standard tension and the "
                "tape's cross-section. Give all three."
            )
        stretch = (
            reading_m
            * (tension_newtons - standard_tension_newtons)
            / (cross_section_m2 * modulus_pa)
        )
    elif tension_newtons and not mass_kg_per_m:
        raise InputError(
            "the tension alone corrects nothing. Add the standard tension and the tape's "
            "cross-section, or its mass if it hung free."
        )
    if mass_kg_per_m:
        load = mass_kg_per_m * _GRAVITY * reading_m / spans
        if not tension_newtons or tension_newtons < 2 * load:
            raise InputError(
                "the correction for sag needs a tension of at least twice the weight of one span. "
                "Give the tension in newtons and the mass in kg/m."
            )
        sag = -reading_m / 24 * (load / tension_newtons) ** 2 * (1 - (rise_m / reading_m) ** 2)
    growth = reading_m * expansion_per_kelvin * warming
    chord = reading_m + growth + stretch + sag
    if not abs(rise_m) < min(chord, reading_m):
        raise InputError("the rise is not less than the taped length. Check both.")
    level = math.sqrt(chord**2 - rise_m**2)
    return TapedDistance(level, growth, stretch, sag, level - chord)
