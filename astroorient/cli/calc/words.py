"""The kinds of value that the subcommands of ``calc`` take, and the answer that they return."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

from astroorient.base import notation
from astroorient.base.errors import Notice
from astroorient.jobs.calc.context import CalcContext, DistanceSigma
from astroorient.jobs.calc.grid import NamedPoint
from astroorient.report import calc as report
from astroorient.report.calc import Cell, Item, QuantityKind


class Answer(NamedTuple):
    title: str
    items: Sequence[Item]
    warnings: Sequence[Notice] = ()


class Word(NamedTuple):
    """One value on the command line: its name in the help, how it is read, how it is echoed."""

    metavar: str
    read: Callable[[CalcContext, str], Any]
    kind: QuantityKind


def _number_of(unit: str, size: float = 1.0) -> Word:
    kind = QuantityKind(lambda _, value: [Cell(f"{value / size:g}", unit)])
    return Word("NUMBER", lambda _, text: notation.parse_number(text) * size, kind)


def _distance_sigma(context: CalcContext, text: str) -> DistanceSigma:
    return DistanceSigma(*notation.parse_distance_sigma(text))


_SPOT = QuantityKind(
    lambda units, place: [
        *report.PLACE.cells(units, place),
        Cell(units.height(place.height), units.heights.name, "height"),
    ],
    named=True,
)
_DISTANCE_SIGMA = QuantityKind(
    lambda units, sigma: [
        Cell(f"{units.length(sigma[0], decimals=4, named=True)} + {sigma[1]:g} ppm")
    ]
)

Point: TypeAlias = Annotated[NamedPoint, Word("POINT", CalcContext.point, report.PLACE)]
Control: TypeAlias = Annotated[NamedPoint, Word("POINT", CalcContext.control, report.PLACE)]
OldPoint: TypeAlias = Annotated[NamedPoint, Word("OLD", CalcContext.point, report.PLACE)]
NewPoint: TypeAlias = Annotated[NamedPoint, Word("NEW", CalcContext.point, report.PLACE)]
Spot: TypeAlias = Annotated[NamedPoint, Word("SPOT", CalcContext.spot, _SPOT)]
Angle: TypeAlias = Annotated[float, Word("ANGLE", CalcContext.angle, report.ANGLE)]
Reading: TypeAlias = Annotated[float, Word("READING", CalcContext.angle, report.DIRECTION)]
Zenith: TypeAlias = Annotated[float, Word("ZENITH", CalcContext.angle, report.ANGLE)]
Bearing: TypeAlias = Annotated[float, Word("BEARING", CalcContext.bearing, report.BEARING)]
Distance: TypeAlias = Annotated[float, Word("DISTANCE", CalcContext.length, report.LENGTH)]
Along: TypeAlias = Annotated[float, Word("ALONG", CalcContext.length, report.LENGTH)]
Right: TypeAlias = Annotated[float, Word("RIGHT", CalcContext.length, report.OFFSET)]
Chainage: TypeAlias = Annotated[float, Word("CHAINAGE", CalcContext.length, report.LENGTH)]
Height: TypeAlias = Annotated[float, Word("HEIGHT", CalcContext.height, report.HEIGHT)]
Staff: TypeAlias = Annotated[float, Word("READING", CalcContext.height, report.FINE_HEIGHT)]
Area: TypeAlias = Annotated[float, Word("AREA", CalcContext.area, report.AREA)]
Text: TypeAlias = Annotated[str, Word("TEXT", lambda _, text: text, report.TEXT)]
File: TypeAlias = Annotated[str, Word("FILE", lambda _, text: text, report.TEXT)]
Number: TypeAlias = Annotated[float, _number_of("")]
Celsius: TypeAlias = Annotated[float, _number_of("deg C")]
Newtons: TypeAlias = Annotated[float, _number_of("N")]
CrossSection: TypeAlias = Annotated[float, _number_of("mm2", 1e-6)]
Modulus: TypeAlias = Annotated[float, _number_of("N/mm2", 1e6)]
MassPerMetre: TypeAlias = Annotated[float, _number_of("kg/m")]
SigmaOfAngle: TypeAlias = Annotated[
    float | None,
    Word("SIGMA", lambda _, text: notation.parse_small_angle(text), report.SMALL_ANGLE),
    'Standard deviation, such as "3 arcsec" or 1mgon.',
]
SigmaOfDistance: TypeAlias = Annotated[
    DistanceSigma | None,
    Word("SIGMA", _distance_sigma, _DISTANCE_SIGMA),
    'Standard deviation, such as 5mm or "2 mm + 2 ppm".',
]
SigmaOfLength: TypeAlias = Annotated[
    float, Word("SIGMA", lambda _, text: notation.parse_length(text), report.SIGMA)
]
