"""A field sheet kept as an .xlsx workbook, on one worksheet or with a table on each."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import openpyxl

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits
from astroorient.formats.delimited import find_decimal_mark
from astroorient.formats.layout import lay_out
from astroorient.formats.transcript import Transcript
from astroorient.formats.vocabulary import SETTINGS_TABLE, TABLES
from astroorient.formats.xml import Element, iterparse

_FIRST_REAL_DATE = datetime(1905, 1, 1)  # earlier ones are times of day in either date system
_DEPTH_OF_CELLS = 3  # worksheet, sheetData, row, c
_ROWS_TO_JUDGE_BY = 2000
_MOST_EXPANSION = 200  # worksheets of numbers shrink about tenfold


def read_workbook(data: bytes, name: str) -> Transcript:
    """The transcript of all visible worksheets."""
    file = Transcript(name, "xlsx", from_spreadsheet=True)
    try:
        _check_archive(data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            _read_worksheets(data, file)
    except InputError:
        raise
    except Exception as error:  # openpyxl and zipfile raise whatever the damage happens to cause
        raise InputError(
            "is not an .xlsx workbook, or is damaged. Save it again as .xlsx or CSV.", Source(name)
        ) from error
    return file


def _check_archive(data: bytes, name: str) -> None:
    """Refuses what must not reach openpyxl, and what it would read as an empty cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        most = min(limits.EXPANDED_WORKBOOK_BYTES, max(_MOST_EXPANSION * len(data), 10_000_000))
        if sum(part.file_size for part in archive.infolist()) > most:
            limits.refuse("bytes when unpacked", most, Source(name))
        for part in (part for part in archive.namelist() if part.endswith((".xml", ".rels"))):
            xml = archive.read(part)
            elements = iterparse(xml, name, depth=_DEPTH_OF_CELLS)
            next(elements)  # entities are declared before the first element, and raise
            if part.startswith("xl/worksheets/") and b"</f>" in xml:
                _check_formulas(elements, name)


def _check_formulas(cells: Iterator[Element], name: str) -> None:
    for cell in cells:
        if cell.find("f") and not cell.text_of("v") and cell.attributes.get("t") != "str":
            raise InputError(
                f"cell {cell.attributes.get('r')} has a formula but no value. Open the workbook "
                "in a spreadsheet program and save it again.",
                Source(name),
            )


def _read_worksheets(data: bytes, file: Transcript) -> None:
    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    texts: list[str] = []  # numbers may have been pasted as text, with either decimal mark
    for worksheet in workbook.worksheets:
        place = f"{file.name}[{worksheet.title}]" if len(workbook.worksheets) > 1 else file.name
        if worksheet.sheet_state != "visible":
            file.warn(
                "worksheet-skipped", "this worksheet is hidden, and was not read.", Source(place)
            )
        elif not worksheet.title.startswith("#"):
            _read_worksheet(worksheet, place, file, texts)
    workbook.close()
    file.decimal_mark = find_decimal_mark([text for text in texts if text[-1:].isdigit()])


def _read_worksheet(worksheet: Any, place: str, file: Transcript, texts: list[str]) -> None:
    table = TABLES.get(worksheet.title)
    before = _amount(file)
    filled, rows = False, []
    for number, row in _rows(worksheet, place):
        cells = [
            "" if cell.value is None else _text(cell.value, cell.number_format) for cell in row
        ]
        filled |= any(cells)
        if number <= _ROWS_TO_JUDGE_BY:
            texts += [cell.value for cell in row if isinstance(cell.value, str)]
        rows.append((cells, Source(place, number)))
    lay_out(rows, file, None if table == SETTINGS_TABLE else table)
    if filled and _amount(file) == before and place != file.name:
        message = "this worksheet has no settings and no table, and was not read."
        file.warn("worksheet-skipped", message, Source(place))


def _amount(file: Transcript) -> int:
    return (
        len(file.loose_rows)
        + len(file.settings)
        + len(file.problems)
        + sum(map(len, file.tables.values()))
    )


def _rows(worksheet: Any, place: str) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()  # some programs state them wrongly
    cells = 0
    for number, row in enumerate(worksheet.iter_rows(), start=1):
        cells += len(row)
        if number > limits.ROWS:
            limits.refuse("rows", limits.ROWS, Source(place))
        if cells > limits.WORKSHEET_CELLS:
            limits.refuse("cells", limits.WORKSHEET_CELLS, Source(place))
        if row:
            yield number, row


def _text(value: object, number_format: str) -> str:
    """A cell as it would be typed, with all the digits that it holds."""
    match value:
        case bool() | str():
            return " ".join(str(value).splitlines())
        case int() | float():
            return _number(value, number_format)
        case datetime() if value < _FIRST_REAL_DATE:
            days = value.day if value.year == 1900 or value.day > 1 else 0
            return _clock(_since_midnight(value.time()) + timedelta(days=days), number_format)
        case datetime() if value.time() != time() or "h" in number_format.lower():
            return f"{value.date()} {_clock(_since_midnight(value.time()), number_format)}"
        case date():
            return f"{value:%Y-%m-%d}"
        case time():
            return _clock(_since_midnight(value), number_format)
        case timedelta():
            return _clock(value, number_format)
    return str(value)


def _number(value: float, number_format: str) -> str:
    if re.fullmatch("00+", number_format) and value == int(value):
        return f"{int(value):0{len(number_format)}d}"  # a name such as 007
    # Spreadsheets keep 15 digits; more would turn the D.MMSS 12.3 into 12.2999999.
    text = f"{value:.15g}"
    return f"{float(text):.15f}".rstrip("0") if "e-" in text else text


def _since_midnight(moment: time) -> timedelta:
    return datetime.combine(date.min, moment) - datetime.min


def _clock(span: timedelta, number_format: str) -> str:
    """Hours, minutes and seconds. Digits that are zero count only if the cell shows them."""
    minutes, milliseconds = divmod(round(abs(span.total_seconds()) * 1000), 60_000)
    text = f"{'-' if span.days < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    if not milliseconds and "s" not in number_format.lower():
        return text
    shown = re.search(r"[sS][.,](0+)", number_format)
    fraction = f"{milliseconds % 1000:03d}".rstrip("0").ljust(len(shown[1]) if shown else 0, "0")
    return f"{text}:{milliseconds // 1000:02d}{'.' if fraction else ''}{fraction}"
