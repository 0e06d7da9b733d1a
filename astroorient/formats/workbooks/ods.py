"""The worksheets of an .ods workbook.

Its cells hold both their value and the text that they show, from which the format is told.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits
from astroorient.formats.rows import SPREADSHEET_ERROR
from astroorient.formats.workbooks.worksheet import EMPTY, Cell, Worksheet, dated

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_EPOCH = datetime(1899, 12, 30)
_OWN_DOT = re.compile(rb'embedded-text[^>]*position="3"[^>]*>\.<')
_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def worksheets(data: bytes, name: str) -> list[Worksheet]:
    found, hidden = [], set()
    rows: list[tuple[int, list[Cell]]] = []  # each with how often it is repeated
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        # "1.400" is a German 1400, unless a format puts a dot of its own there.
        styled = (part for part in ("content.xml", "styles.xml") if part in archive.namelist())
        has_dots = any(_OWN_DOT.search(archive.read(part)) for part in styled)
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                rows.append((_repeats(element, "rows"), _cells(element, name, has_dots)))
                element.clear()
            elif element.tag == f"{_TABLE}table":
                visible = element.get(f"{_TABLE}style-name") not in hidden
                title = element.get(f"{_TABLE}name", "")
                found.append(Worksheet(title, visible, _numbered(rows, name)))
                rows = []
            elif element.tag == f"{_STYLE}style" and any(
                part.get(f"{_TABLE}display") == "false" for part in element
            ):
                hidden.add(element.get(f"{_STYLE}name"))
    return found


def _repeats(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}-repeated", 1))


def _numbered(rows: list[tuple[int, list[Cell]]], name: str) -> Iterator[tuple[int, list[Cell]]]:
    # A few bytes can repeat a row past the limits.
    if sum(count for count, cells in rows if cells) > limits.ROWS:
        limits.refuse("rows", limits.ROWS, Source(name))
    if sum(count * len(cells) for count, cells in rows) > limits.WORKSHEET_CELLS:
        limits.refuse("cells", limits.WORKSHEET_CELLS, Source(name))
    first = 1
    for count, cells in rows:
        if cells:
            yield from ((number, cells) for number in range(first, first + count))
        first += count


def _cells(row: Element, name: str, has_dots: bool) -> list[Cell]:
    """Without the empty cells at the end, which are repeated to the worksheet's edge."""
    cells: list[Cell] = []
    column = 0
    for element in row:
        cell, count = _cell(element, name, has_dots), _repeats(element, "columns")
        if cell is not EMPTY:
            if column + count > limits.COLUMNS:
                limits.refuse("columns", limits.COLUMNS, Source(name))
            cells += [EMPTY] * (column - len(cells)) + [cell] * count
        column += count
    return cells


def _cell(element: Element, name: str, has_dots: bool) -> Cell:
    for space in element.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(line.itertext()) for line in element.findall(f"{_TEXT}p"))
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    if formula and (SPREADSHEET_ERROR.fullmatch(shown) or shown.startswith(("Err:", "Fehler:"))):
        return shown if shown[0] == "#" else "#VALUE!", ""
    if formula and not kind and element.find(f"{_TEXT}p") is None:
        raise InputError(
            f'the formula "{formula}" has no value. Open the workbook in a spreadsheet program and '
            "save it again.",
            Source(name),
        )
    match kind:
        case "float" | "percentage" | "currency":
            is_grouped = not has_dots and re.fullmatch(r"-?\d{1,3}\.\d{3}", shown)
            value = float(element.attrib[f"{_OFFICE}value"])
            return (value, "") if is_grouped and abs(value) >= 999.5 else _number(value, shown)
        case "date":
            moment = datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"])
            days = (moment.replace(tzinfo=None) - _EPOCH) / timedelta(days=1)
            number_format = "y " + _time_format(shown[shown.find(":") :]) * (":" in shown)
            return dated(days, _EPOCH, number_format), number_format
        case "time":
            span = _SPAN.fullmatch(element.attrib[f"{_OFFICE}time-value"])
            assert span
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
            length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            return -length if span[1] else length, _time_format(shown)
        case "boolean":
            return element.get(f"{_OFFICE}boolean-value") == "true", ""
    return (shown, "") if shown else EMPTY


def _time_format(shown: str) -> str:
    if fraction := re.search(r"\d\d[.,](\d+)\D*$", shown):
        return f"h:mm:ss.{'0' * len(fraction[1])}"
    return "h:mm:ss" if len(re.findall(r"\D+\d", shown)) > 1 else "h:mm"


def _number(value: float, shown: str) -> Cell:
    """The number with a format that would show it so. Its value tells where the point is."""
    parts = re.findall(r"\d+|\D+", shown.lstrip("-"))
    groups = [index for index, part in enumerate(parts) if part.isdigit()]
    if not groups:
        return value, ""
    whole = len(str(int(abs(value) + 0.5)))
    codes, digits = [], ""
    for index, part in enumerate(parts):
        if part.isdigit():
            digits += part
            codes.append("0" * len(part))
            continue
        is_point = groups[0] < index < groups[-1] and "." not in codes and re.search("[.,]", part)
        if is_point and abs(int(digits) - abs(value)) <= 1 and len(digits.lstrip("0")) <= whole:
            codes += [*(f"\\{char}" for char in part.strip(".,")), "."]
        else:
            codes += [f"\\{char}" for char in part]
    number_format = "".join(codes)
    if re.fullmatch("0+", number_format) and not shown.startswith("0"):
        return value, ""
    return value, f"{number_format};{number_format}"
