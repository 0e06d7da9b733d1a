"""A row's cells as they were meant: without comments, and not shifted by a comma in a number."""

import re
from collections.abc import Sequence
from typing import Literal
from unicodedata import normalize

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits
from astroorient.formats.transcript import Line
from astroorient.formats.vocabulary import CELL_WORDS, LENGTHS, NAMES, REMARK

# A spreadsheet would run a cell that starts with one of these, or this reader would skip it.
# An apostrophe in front keeps it text.
NEEDS_APOSTROPHE = re.compile(r"'*(?:[=+\-@#]|\[.*\]$)|.*\s#")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|(VALUE|WERT|REF|BEZUG|DIV/0|NUM|ZAHL|NULL)!)")
NO_VALUE = frozenset(("", "-", "–", "—"))
_TOO_NARROW = re.compile("#{4,}")  # what a spreadsheet shows of a number that does not fit

_GROUPED = re.compile(r"(?<![^,])-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?![^,])")
# A number, an angle, a time or a date, perhaps with a hemisphere or a unit.
_VALUE = re.compile(
    r"""(?i)[-+−±nsew]? ?[.,]?\d[-+\d\s.,:/°º'′"″]{0,60}(?:[nsewm]|mm|ft|gon|deg|[ap]m)?"""
)


def trimmed(row: Sequence[str], source: Source) -> Line:
    if len(row) > limits.COLUMNS and any(row[limits.COLUMNS :]):
        limits.refuse("columns", limits.COLUMNS, source)
    cells = [cell.strip() for cell in row]
    whole = "".join(cells)
    if not whole.isascii():
        cells = [normalize("NFC", cell.strip("\ufeff\u200b\u200e\u200f").strip()) for cell in cells]
    if len(whole) > limits.CELL_CHARACTERS and max(map(len, cells)) > limits.CELL_CHARACTERS:
        limits.refuse("characters in a cell", limits.CELL_CHARACTERS, source)
    return Line(_without_empty_end(cells), source, row)


def is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell))


def without_apostrophe(cell: str) -> str:
    return cell[1:] if cell[0] == "'" and NEEDS_APOSTROPHE.match(cell[1:]) else cell


def without_comment(line: Line, columns: Sequence[str] = ()) -> tuple[list[str], str]:
    """The cells up to a comment, and a cell in that comment which may be a value after all.

    A # starts a comment unless a digit follows, as in "BM #12". The comment ends with its cell if
    the cells after it suit their ``columns``.
    """
    cells = list(line.cells)
    for index, cell in enumerate(cells):
        if "#" not in cell or cell[0] == "'" or SPREADSHEET_ERROR.fullmatch(cell):
            continue
        comment = re.search(r"(^|\s)#(?!\d)" if index else r"^#|\s#(?!\d)", cell)
        if not comment:
            continue
        value, column = cell[: comment.start()].strip(), "".join(columns[index : index + 1])
        later = range(index + 1, min(len(cells), len(columns)))
        suited = next((at for at in later if _suits(cells[at], columns[at])), None)
        if column and _TOO_NARROW.fullmatch(cell) and (suited or any(cells[:index])):
            continue
        if column in NAMES and value and (suited or re.search(r"#\s*\d+\w?$", cell)):
            continue
        cells[index] = value
        if not suited or not any(cells[: index + 1]):
            return _without_empty_end(cells[: index + 1]), ""
        if column != REMARK:
            if [text[:1] == " " for text in line.untrimmed[: index + 2]].count(True) == 1:
                return _without_empty_end(cells[: index + 1]), ""  # prose: "# twice, 3 m off"
            if not value or (cell[-1].isdigit() and cells[index + 1].isdigit()):  # "# was 74,18"
                return _without_empty_end(cells[: index + 1]), cells[suited]
    return _without_empty_end(cells), ""


def _suits(cell: str, column: str) -> bool:
    """Whether a cell could be a value of that column, and is not just more of a comment."""
    cell = cell.partition(" #")[0]
    if column in NAMES:
        return bool(cell) and not re.fullmatch(r"[a-z ]+\W*", cell)
    if column in CELL_WORDS:
        return CELL_WORDS[column].get(cell) is not None
    return column not in ("", REMARK) and is_value(cell)


def _without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def refuse_spreadsheet_errors(cells: Sequence[str], columns: Sequence[str]) -> None:
    for cell, column in zip(cells, columns, strict=False):
        if column != REMARK and SPREADSHEET_ERROR.fullmatch(cell):
            raise InputError(f'"{cell}" is a formula that failed. Correct it, or type the value.')
        if column != REMARK and _TOO_NARROW.fullmatch(cell):
            raise InputError(
                f'"{cell}" is all that a spreadsheet saved of this {column}. Widen its column, '
                "and save the file again."
            )


def check_cells(cells: list[str], columns: Sequence[str], table: str, separator: str) -> str:
    """Raises for a cell under no title, and for cells that a comma has pushed under wrong ones.

    Where that is only likely, the doubt is returned.
    """
    strays = cells[len(columns) :]
    if columns[-1] == REMARK and separator in (",", " "):  # prose has these too
        strays = []
    if "" in columns:
        strays[:0] = (cell for cell, column in zip(cells, columns, strict=False) if not column)
    stray = next((cell for cell in strays if cell not in NO_VALUE), "") if strays else ""
    finding = f'"{stray}" stands in no column of [{table}]. ' if stray else ""
    shift = separator == "," and ("sure" if stray[:1].isdigit() else _shift(cells, columns))
    if shift:
        mended = '" or "'.join(_rejoined(cells, columns))
        advice = f'Write the row as "{mended}"' if mended else "Write numbers like 5000.25"
        message = (
            f"{finding}A comma in a number seems to have pushed cells into the wrong columns. "
            f"{advice}, or with decimal commas, put semicolons between the cells."
        )
        if shift == "sure" or stray:
            raise InputError(message)
        return f"{message} It was read as it stands."
    if stray:
        raise InputError(f"{finding}Name its column, or start a comment with #.")
    return ""


def _shift(cells: Sequence[str], columns: Sequence[str]) -> Literal["sure", "likely", None]:
    """Whether a comma in a number has pushed the later cells on, though each has found a column.

    A remark may itself have commas, and may be a number. So there must be two cells that could be
    one number, and then surplus cells, a group such as "000.25", or a remark with decimals.
    """
    if REMARK not in columns and ",0" not in ",".join(cells):
        return None
    likely = False
    for index, column in enumerate(columns[: len(cells) - 1]):
        whole, rest = cells[index : index + 2]
        if "." in whole or column in NAMES or column in CELL_WORDS or column in ("", REMARK):
            continue
        if not (is_value(whole) and re.fullmatch(r"\d+(\.\d+)?", rest)):
            continue
        later = list(zip(cells[index + 1 :], columns[index + 1 :], strict=False))
        remarks = [cell for cell, its_column in later if its_column == REMARK]
        if len(cells) > len(columns) and any(not cell or is_value(cell) for cell in remarks):
            return "sure"
        if column in LENGTHS and _GROUPED.fullmatch(f"{whole},{rest}"):
            if rest[0] == "0" and later and later[0][1] in (*LENGTHS, REMARK):
                return "sure"
            likely |= any(re.fullmatch(r"\d+\.\d+", cell) for cell in remarks)
    return "likely" if likely else None


def _rejoined(cells: Sequence[str], columns: Sequence[str]) -> list[str]:
    """The rows that fit the columns, with the commas taken for thousands or for decimals."""
    start = next((i for i, column in enumerate(columns) if column not in (*NAMES, REMARK)), 0)
    names, values = cells[:start], ",".join(cells[start:])
    thousands = _GROUPED.sub(lambda number: number[0].replace(",", ""), values)
    decimals = re.sub(r"(?<![^,])([-\d :]*\d),(\d+)(?![^,])", r"\1.\2", values)
    fitting = [
        ",".join([*names, mended])
        for mended in (thousands, decimals)
        if mended != values and start + mended.count(",") < len(columns)
    ]
    return fitting[:1] if "." in values else fitting
