"""The text and the JSON of any calculation, from the values that it lists."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from astroorient.base.angles import ARCSEC, DEGREE, wrap
from astroorient.base.units import FOOT, US_FOOT, Units, format_number
from astroorient.jobs.figures import BookResult, Figure
from astroorient.report.document import Block, Column, Document, Facts, Section, Table
from astroorient.report.json import Json

_FEET = FOOT, US_FOOT
_HECTARE = "ha", 10_000.0


class Cell(NamedTuple):
    """A value as text. A point has one cell for each axis, which ``part`` names."""

    text: str
    unit: str = ""
    part: str = ""


@dataclass(frozen=True)
class QuantityKind:
    """How one kind of quantity is written as text and as JSON. Call it to make a ``Value``."""

    cells: Callable[[Units, Any], Sequence[Cell]]
    suffix: str = ""  # the unit in JSON, which ends the key
    public: Callable[[Units, Any], Any] = lambda _, value: value  # gives the value in JSON
    angular: bool = False
    named: bool = False  # its first cell is a name

    def __call__(self, key: str, value: Any, *, label: str = "") -> "Value":
        """A value of this kind, as in ``LENGTH("ground_distance", 12.5)``.

        The key, with the kind's suffix, names it in JSON and must never change. The text spells
        the key out, as "Ground distance", unless a ``label`` words it otherwise.
        """
        whole_key = f"{key}_{self.suffix}" if self.suffix else key
        return Value(whole_key, label or label_of(key), self, value)


def label_of(key: str) -> str:
    return key.replace("_", " ").capitalize()


class Value(NamedTuple):
    """One value in radians or metres. ``None`` is left out of the text, and null in JSON."""

    key: str  # in JSON
    label: str  # in the text
    kind: QuantityKind
    value: Any

    def cells(self, units: Units) -> Sequence[Cell]:
        return () if self.value is None else self.kind.cells(units, self.value)


class Listing(NamedTuple):
    """A table, whose rows have the same keys. Its own ``key`` names it in JSON."""

    key: str
    rows: Sequence[Sequence[Value]]


Item: TypeAlias = Value | Listing | str


@dataclass(frozen=True, kw_only=True)
class Calculation(BookResult):
    """The result of a subcommand of ``calc``: its answer, and the input as it was understood."""

    title: str
    answer: Sequence[Item]
    given: Sequence[Item]
    units: Units

    def _figures(self) -> Iterator[Figure]:
        """The answer's lengths and angles. They are taken as exact."""
        for number, one in enumerate(values(self.answer)):
            parts = one.value if isinstance(one.value, tuple) else [one.value]
            for axis, part in enumerate(parts):
                if isinstance(part, float):
                    yield Figure(f"the {one.label}", part, 0.0, one.kind.angular, (number, axis))


def _point(units: Units, point: tuple[float, float], *, sign: bool = False) -> list[Cell]:
    texts, axes = units.position(*point, sign=sign), units.axes[:2]
    return [Cell(t, units.coordinates.name, axis.name) for t, axis in zip(texts, axes, strict=True)]


def _angle(
    write: Callable[[Units, float], str], degrees: Callable[[Units, float], float]
) -> QuantityKind:
    return QuantityKind(
        lambda units, to: [Cell(write(units, to), units.notation)], "deg", degrees, True
    )


def _axis(units: Units, bearing: float) -> list[Cell]:
    name = "deg" if units.angles.radians == DEGREE else units.angles
    return [Cell(format_number(bearing / units.angles.radians, 0), name)]


def _length(decimals: int, *, sign: bool = False, vertical: bool = False) -> QuantityKind:
    def cells(units: Units, length: float) -> list[Cell]:
        unit = units.heights if vertical else units.lengths
        return [Cell(format_number(length / unit.metres, decimals, sign=sign), unit.name)]

    return QuantityKind(cells, "m")


def _power(power: int, decimals: int) -> QuantityKind:
    def cells(units: Units, size: float) -> list[Cell]:
        name, metres = units.lengths
        return [Cell(format_number(size / metres**power, decimals), f"{name}{power}")]

    return QuantityKind(cells, f"m{power}")


def _land(units: Units, area: float) -> list[Cell]:
    name, size = ("acres", 43_560 * units.lengths.metres**2) if units.lengths in _FEET else _HECTARE
    return [*AREA.cells(units, area), Cell(format_number(area / size, 4), name)]


def number(decimals: int) -> QuantityKind:
    return QuantityKind(lambda _, value: [Cell(format_number(value, decimals))])


def _east_north(_: Units, point: tuple[float, float]) -> Json:
    return {"east_m": point[0], "north_m": point[1]}


TEXT = QuantityKind(lambda _, text: [Cell(text)], named=True)
NUMBER = QuantityKind(lambda _, value: [Cell(f"{value:g}")])
POINT = QuantityKind(_point, public=_east_north)
SHIFT = QuantityKind(lambda units, shift: _point(units, shift, sign=True), public=_east_north)
PLACE = QuantityKind(
    lambda units, place: [Cell(place.name), *_point(units, place.at)],
    public=lambda units, place: {"name": place.name or None, **_east_north(units, place.at)},
    named=True,
)
ANGLE = _angle(Units.angle, lambda _, angle: angle / DEGREE)
DIRECTION = _angle(Units.direction, lambda _, angle: wrap(angle) / DEGREE)
BEARING = QuantityKind(
    lambda units, to: [Cell(units.bearing(to), units.bearing_notation)],
    "deg",
    lambda units, to: units.axes.written_bearing(to) / DEGREE,
    angular=True,
)
AXIS = QuantityKind(_axis, "deg", ANGLE.public, angular=True)
SMALL_ANGLE = QuantityKind(
    lambda units, angle: [Cell(units.small_angle(angle), units.small_angles[0])],
    "arcsec",
    lambda _, angle: angle / ARCSEC,
)
LENGTH = _length(3)
OFFSET = _length(3, sign=True)
SIGMA = _length(4)
CORRECTION = _length(4, sign=True)
HEIGHT = _length(3, vertical=True)
RISE = _length(3, sign=True, vertical=True)
FINE_HEIGHT = _length(4, vertical=True)
FINE_RISE = _length(4, sign=True, vertical=True)
AREA = _power(2, 2)
LAND = QuantityKind(_land, "m2")
VOLUME = _power(3, 2)


def values(items: Sequence[Item]) -> Iterator[Value]:
    for item in items:
        if isinstance(item, Listing):
            yield from (value for row in item.rows for value in row)
        elif isinstance(item, Value):
            yield item


def document(result: Calculation) -> Document:
    given = _blocks(result.given, result.units)
    sections = [Section("Given", given)] if given else []
    return Document(result.title, result, _blocks(result.answer, result.units), sections)


def content(result: Calculation) -> Json:
    whole = _fields([item for item in result.answer if isinstance(item, Value)], result.units)
    for item in result.answer:
        if isinstance(item, Listing):
            whole[item.key] = [_fields(row, result.units) for row in item.rows]
    return whole


def _fields(row: Sequence[Value], units: Units) -> Json:
    return {
        key: None if value is None else kind.public(units, value) for key, _, kind, value in row
    }


def _blocks(items: Sequence[Item], units: Units) -> list[Block]:
    blocks: list[Block] = []
    for _, group in groupby(items, type):
        facts = []
        for item in group:
            if isinstance(item, str):
                blocks += [item] if item else []
            elif isinstance(item, Listing):
                blocks += [_table(item, units)] if item.rows else []
            elif cells := item.cells(units):
                parts = (" ".join(filter(None, (part, text, unit))) for text, unit, part in cells)
                facts.append((item.label, ", ".join(filter(None, parts))))
        blocks += [Facts(facts)] if facts else []
    return blocks


def _table(listing: Listing, units: Units) -> Table:
    columns, texts = [], []
    for entries in zip(*listing.rows, strict=True):
        cells = [entry.cells(units) for entry in entries]
        _, label, kind, _ = entries[0]
        has_names = kind.named and any(row[0].text for row in cells)
        for index, (_, unit, part) in enumerate(max(cells, key=len)):
            # Named points are headed "target, east, north", and nameless ones "target east".
            title = part if part and has_names else f"{label} {part}".strip()
            columns.append(Column(title.lower(), unit, numeric=index > 0 or not kind.named))
            texts.append([row[index].text if row else "" for row in cells])
    return Table(columns, list(zip(*texts, strict=True)))
