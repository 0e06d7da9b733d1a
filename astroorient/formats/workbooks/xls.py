"""The worksheets of an .xls workbook, as Excel saved them before 2007."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import xlrd

from astroorient.formats.workbooks.worksheet import EMPTY, Cell, Worksheet, dated

_EPOCHS = datetime(1899, 12, 30), datetime(1904, 1, 1)


def worksheets(data: bytes, name: str) -> list[Worksheet]:
    workbook = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        Worksheet(sheet.name, not sheet.visibility, _rows(sheet)) for sheet in workbook.sheets()
    ]


def _rows(sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    for number, row in enumerate(sheet.get_rows(), start=1):
        yield number, [_cell(cell, sheet.book) for cell in row]


def _cell(cell: Any, workbook: Any) -> Cell:
    if cell.value == "":
        return EMPTY
    described = workbook.format_map.get(workbook.xf_list[cell.xf_index].format_key)
    number_format = (described and described.format_str) or ""
    match cell.ctype:
        case xlrd.XL_CELL_DATE:
            return dated(cell.value, _EPOCHS[workbook.datemode], number_format), number_format
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value), ""
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value], ""
    return cell.value, number_format
