"""The worksheets of an .xlsx workbook."""

import io
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel

from astroorient.base.errors import InputError, Source
from astroorient.formats.workbooks.worksheet import EMPTY, Cell, Worksheet, dated
from astroorient.formats.xml import iterparse

_DEPTH_OF_CELLS = 3  # worksheet, sheetData, row, c


def worksheets(data: bytes, name: str) -> list[Worksheet]:
    _check_formulas(data, name)
    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [
        Worksheet(sheet.title, sheet.sheet_state == "visible", _rows(sheet, workbook.epoch))
        for sheet in workbook.worksheets
    ]


def _check_formulas(data: bytes, name: str) -> None:
    """openpyxl would read one that was never calculated as an empty cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (archive.read(part) for part in archive.namelist() if "xl/worksheets/" in part)
        for xml in (xml for xml in parts if b"</f>" in xml):
            for cell in iterparse(xml, name, depth=_DEPTH_OF_CELLS):
                if cell.find("f") and not cell.text_of("v") and cell.attributes.get("t") != "str":
                    raise InputError(
                        f"cell {cell.attributes.get('r')} has a formula but no value. Open the "
                        "workbook in a spreadsheet program and save it again.",
                        Source(name),
                    )


def _rows(sheet: Any, epoch: datetime) -> Iterator[tuple[int, list[Cell]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, row in enumerate(sheet.iter_rows(), start=1):
        yield number, [EMPTY if cell.value is None else _cell(cell, epoch) for cell in row]


def _cell(cell: Any, epoch: datetime) -> Cell:
    value, number_format = cell.value, cell.number_format
    if isinstance(value, datetime):
        days = to_excel(value, epoch)  # type: ignore[no-untyped-call]
        value = dated(days, epoch, number_format)
    return value, number_format
