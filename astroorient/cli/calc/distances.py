"""The subcommands of ``calc`` for distances without an electronic meter."""

from typing import Annotated

from astroorient import survey
from astroorient.cli.calc.words import (
    Angle,
    Answer,
    Celsius,
    CrossSection,
    Distance,
    Height,
    MassPerMetre,
    Modulus,
    Newtons,
    Number,
    SigmaOfAngle,
    Staff,
    Zenith,
)
from astroorient.jobs.calc.context import CalcContext
from astroorient.report.calc import CORRECTION, LENGTH, RISE, SIGMA
from astroorient.survey.older_distances import STEEL_EXPANSION, STEEL_MODULUS


def stadia(
    context: CalcContext,
    upper: Staff,
    lower: Staff,
    zenith: Zenith,
    *,
    middle: Annotated[Staff | None, "The middle wire's reading, as a check."] = None,
    hi: Annotated[Height, "The instrument's height above its mark. Default: 0."] = 0.0,
    multiplier: Annotated[Number, "The multiplying constant. Default: 100."] = 100.0,
    addition: Annotated[Distance, "The additive constant. Default: 0."] = 0.0,
) -> Answer:
    """Distance and height difference from the stadia wires.

    Example: 1.958 1.041 109.40 --hi 1.50 --angles gon
    """
    found = survey.stadia(
        upper,
        lower,
        zenith_rad=zenith,
        middle_m=middle,
        instrument_height_m=hi,
        multiplier=multiplier,
        addition_m=addition,
    )
    items = [LENGTH("distance", found.distance_m), RISE("difference", found.difference_m)]
    return Answer("Stadia", items, found.warnings)


def subtense(
    context: CalcContext,
    angle: Angle,
    *,
    bar: Annotated[Distance, "The bar's length. Default: 2 m."] = 2.0,
    sigma_angle: SigmaOfAngle = None,
) -> Answer:
    """The distance to a subtense bar.

    Example: 1.3622 --angles gon --sigma-angle 0.3mgon
    """
    found = survey.subtense(angle_rad=angle, bar_m=bar, sigma_rad=sigma_angle)
    return Answer(
        "Subtense bar", [LENGTH("distance", found.distance_m), SIGMA("sigma", found.sigma_m)]
    )


def tape(
    context: CalcContext,
    reading: Distance,
    *,
    temperature: Annotated[Celsius | None, "The tape's, in deg C."] = None,
    standard_temperature: Annotated[Celsius, "In deg C. Default: 20."] = 20.0,
    expansion: Annotated[Number, "Per kelvin. Default: 11.5e-6, steel."] = STEEL_EXPANSION,
    tension: Annotated[Newtons | None, "The pull, in newtons."] = None,
    standard_tension: Annotated[Newtons | None, "In newtons."] = None,
    cross_section: Annotated[CrossSection | None, "In square millimetres."] = None,
    modulus: Annotated[Modulus, "In N/mm2. Default: 200000, steel."] = STEEL_MODULUS,
    mass: Annotated[MassPerMetre | None, "In kg/m, if the tape hung free."] = None,
    spans: Annotated[Number, "The number of equal bays that it hung in. Default: 1."] = 1,
    rise: Annotated[Height, "The height between the tape's ends. Default: 0."] = 0.0,
) -> Answer:
    """A taped length with its corrections.

    For temperature, tension, sag and slope. The tape was standardised lying flat.

    Example: 49.982 --temperature 31 --tension 100 --standard-tension 50 --cross-section 2.6
    --mass 0.02
    """
    found = survey.taped_distance(
        reading,
        temperature_celsius=temperature,
        standard_temperature_celsius=standard_temperature,
        expansion_per_kelvin=expansion,
        tension_newtons=tension,
        standard_tension_newtons=standard_tension,
        cross_section_m2=cross_section,
        modulus_pa=modulus,
        mass_kg_per_m=mass,
        spans=spans,
        rise_m=rise,
    )
    names = "temperature", "tension", "sag", "slope"
    corrections = [CORRECTION(f"for_{name}", getattr(found, f"{name}_m")) for name in names]
    return Answer("Taped distance", [LENGTH("distance", found.distance_m), *corrections])


SUBCOMMANDS = (stadia, subtense, tape)
