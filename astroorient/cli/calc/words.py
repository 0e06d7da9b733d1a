"""What the subcommands of ``calc`` take and give."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

from astroorient import notation
from astroorient.errors import Notice
from astroorient.report import calc as report
from astroorient.report.calc import Cell, Item, Kind
from astroorient.workflow.calc.desk import Desk, DistanceSigma
from astroorient.workflow.calc.grid import Place


class Answer(NamedTuple):
    title: str
    items: Sequence[Item]
    warnings: Sequence[Notice] = ()


class Word(NamedTuple):
    """One word of the command line: how it is read, and how it is echoed."""

    metavar: str
    read: Callable[[Desk, str], Any]
    kind: Kind


def _number_of(unit: str, size: float = 1.0) -> Word:
    kind = Kind(lambda _, value: [Cell(f"{value / size:g}", unit)])
    return Word("NUMBER", lambda _, text: notation.parse_number(text) * size, kind)


def _distance_sigma(desk: Desk, text: str) -> DistanceSigma:
    return DistanceSigma(*notation.parse_distance_sigma(text))


_SPOT = Kind(
    lambda units, place: [
        *report.PLACE.cells(units, place),
        Cell(units.height(place.height), units.heights.name, "height"),
    ],
    named=True,
)
_DISTANCE_SIGMA = Kind(
    lambda units, sigma: [
        Cell(f"{units.length(sigma[0], decimals=4, named=True)} + {sigma[1]:g} ppm")
    ]
)

Point: TypeAlias = Annotated[Place, Word("POINT", Desk.point, report.PLACE)]
OldPoint: TypeAlias = Annotated[Place, Word("OLD", Desk.point, report.PLACE)]
NewPoint: TypeAlias = Annotated[Place, Word("NEW", Desk.point, report.PLACE)]
Spot: TypeAlias = Annotated[Place, Word("SPOT", Desk.spot, _SPOT)]
Angle: TypeAlias = Annotated[float, Word("ANGLE", Desk.angle, report.ANGLE)]
Reading: TypeAlias = Annotated[float, Word("READING", Desk.angle, report.DIRECTION)]
Zenith: TypeAlias = Annotated[float, Word("ZENITH", Desk.angle, report.ANGLE)]
Bearing: TypeAlias = Annotated[float, Word("BEARING", Desk.bearing, report.BEARING)]
Distance: TypeAlias = Annotated[float, Word("DISTANCE", Desk.length, report.LENGTH)]
Along: TypeAlias = Annotated[float, Word("ALONG", Desk.length, report.LENGTH)]
Right: TypeAlias = Annotated[float, Word("RIGHT", Desk.length, report.OFFSET)]
Chainage: TypeAlias = Annotated[float, Word("CHAINAGE", Desk.length, report.LENGTH)]
Height: TypeAlias = Annotated[float, Word("HEIGHT", Desk.height, report.HEIGHT)]
Staff: TypeAlias = Annotated[float, Word("READING", Desk.height, report.FINE_HEIGHT)]
Area: TypeAlias = Annotated[float, Word("AREA", Desk.area, report.AREA)]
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
