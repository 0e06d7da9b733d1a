"""Distances without an electronic meter: stadia, subtense bar and tape."""

import math
from dataclasses import dataclass

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError, Notice
from astroorient.survey.checks import require_finite, require_positive, require_zenith
from astroorient.survey.heights import height_difference

STEEL_EXPANSION = 11.5e-6  # per kelvin
STEEL_MODULUS = 2.0e11  # pascals
_GRAVITY = 9.80665


@dataclass(frozen=True, slots=True)
class StadiaSight:
    """The horizontal distance to a staff, and the height of its foot above the station's mark."""

    distance: Metres
    difference: Metres
    warnings: tuple[Notice, ...] = ()


def stadia(
    upper: Metres,
    lower: Metres,
    zenith: Radians,
    *,
    middle: Metres | None = None,
    instrument_height: Metres = 0.0,
    multiplier: float = 100.0,
    addition: Metres = 0.0,
) -> StadiaSight:
    """Reichenbach's tacheometry, from the wires' readings on a plumb staff.

    ``middle``, if it was read, checks the other two. ``addition`` is the telescope's additive
    constant, zero if it focuses internally.
    """
    require_finite(upper_reading=upper, lower_reading=lower, middle=middle, addition=addition)
    require_positive(difference_between_the_wires=abs(upper - lower), multiplier=multiplier)
    require_zenith(zenith)
    intercept, mean = abs(upper - lower), (upper + lower) / 2
    distance = (multiplier * intercept * math.sin(zenith) + addition) * math.sin(zenith)
    target = mean if middle is None else middle
    message = (
        f"the middle wire is {abs(target - mean):.3f} m from the mean of the outer two. "
        "One of the three was misread."
    )
    return StadiaSight(
        distance,
        height_difference(
            zenith, distance=distance, instrument_height=instrument_height, target_height=target
        ),
        (Notice("misfit", message, fails=True),)
        if abs(target - mean) > 0.003 + 0.005 * intercept
        else (),
    )


@dataclass(frozen=True, slots=True)
class SubtenseDistance:
    """A horizontal distance, with its standard deviation if the angle had one."""

    distance: Metres
    sigma: Metres | None = None


def subtense(
    angle: Radians, *, bar: Metres = 2.0, sigma: Radians | None = None
) -> SubtenseDistance:
    """The distance to a level bar that stands square to the sight, from its horizontal angle."""
    require_positive(length_of_the_bar=bar, sigma=sigma)
    if not 0 < angle < math.pi:
        raise InputError(
            "the bar's angle must lie between zero and a half circle. "
            "Take the left reading from the right one."
        )
    return SubtenseDistance(
        bar / 2 / math.tan(angle / 2), sigma and sigma * bar / 4 / math.sin(angle / 2) ** 2
    )


@dataclass(frozen=True, slots=True)
class TapedDistance:
    """A corrected distance, and the corrections that were added to the reading."""

    distance: Metres
    temperature: Metres
    tension: Metres
    sag: Metres
    slope: Metres


def taped_distance(
    reading: Metres,
    *,
    temperature: float | None = None,
    standard_temperature: float = 20.0,
    expansion: float = STEEL_EXPANSION,
    tension: float | None = None,
    standard_tension: float | None = None,
    cross_section: float | None = None,
    modulus: float = STEEL_MODULUS,
    mass: float | None = None,
    spans: int = 1,
    rise: Metres = 0.0,
) -> TapedDistance:
    """The horizontal distance from the reading of a tape that was standardised lying flat.

    Temperatures are in deg C, tensions in newtons, the cross-section in m² and the modulus in Pa.
    Give the tape's ``mass`` in kg/m if it hung free, in ``spans`` equal bays.
    ``rise`` is the height between its ends.
    """
    require_positive(reading=reading, tension=tension, standard_tension=standard_tension)
    require_positive(cross_section=cross_section, modulus=modulus, mass=mass, spans=spans)
    require_finite(temperature=temperature, standard=standard_temperature, expansion=expansion)
    warming = 0.0 if temperature is None else temperature - standard_temperature
    stretch = sag = 0.0
    if standard_tension or cross_section:
        if not (tension and standard_tension and cross_section):
            raise InputError(
                "the correction for tension needs the tension, the standard tension and the "
                "tape's cross-section. Give all three."
            )
        stretch = reading * (tension - standard_tension) / (cross_section * modulus)
    elif tension and not mass:
        raise InputError(
            "the tension alone corrects nothing. Add the standard tension and the tape's "
            "cross-section, or its mass if it hung free."
        )
    if mass:
        load = mass * _GRAVITY * reading / spans
        if not tension or tension < 2 * load:
            raise InputError(
                "the correction for sag needs a tension of at least twice the weight of one span. "
                "Give the tension in newtons and the mass in kg/m."
            )
        sag = -reading / 24 * (load / tension) ** 2 * (1 - (rise / reading) ** 2)
    growth = reading * expansion * warming
    chord = reading + growth + stretch + sag
    if not abs(rise) < min(chord, reading):
        raise InputError("the rise is not less than the taped length. Check both.")
    level = math.sqrt(chord**2 - rise**2)
    return TapedDistance(level, growth, stretch, sag, level - chord)
