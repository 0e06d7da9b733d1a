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
    """The horizontal distance to a staff, and the height of its foot above the station's mark."""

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
    """Reichenbach's tacheometry, from the wires' readings on a plumb staff.

    ``middle_m``, if it was read, checks the other two. ``addition_m`` is the telescope's additive
    constant, zero if it focuses internally.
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
    """A horizontal distance, with its standard deviation if the angle had one."""

    distance_m: Metres
    sigma_m: Metres | None = None


def subtense(
    *, angle_rad: Radians, bar_m: Metres = 2.0, sigma_rad: Radians | None = None
) -> SubtenseDistance:
    """The distance to a level bar that stands square to the sight, from its horizontal angle."""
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
    """A corrected distance, and the corrections that were added to the reading."""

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
    """The horizontal distance from the reading of a tape that was standardised lying flat.

    Give the tape's ``mass_kg_per_m`` if it hung free, in ``spans`` equal bays.
    ``rise_m`` is the height between its ends.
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
