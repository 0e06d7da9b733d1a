"""Finds the settings and tables in rows of cells, be they from a text file or a worksheet."""

import math
import re
from collections.abc import Mapping, Sequence
from unicodedata import normalize

from astroorient.base.errors import InputError, Source
from astroorient.base.notation import parse_number, plain, split_unit
from astroorient.formats import limits
from astroorient.formats.headers import name_and_unit, table_of, units_in, with_unit
from astroorient.formats.transcript import UNKNOWN, Entry, Row, Transcript
from astroorient.formats.vocabulary import COLUMNS, REMARK, SETTINGS, SETTINGS_TABLE, TABLES

# A spreadsheet would run a cell that starts with one of these, or this reader would skip it.
# An apostrophe in front keeps it text.
NEEDS_APOSTROPHE = re.compile(r"'*(?:[=+\-@#]|\[.*\]$)|.*\s#")

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|(VALUE|WERT|REF|BEZUG|DIV/0|NUM|ZAHL|NULL)!)")
_TOTAL = re.compile(r"(?i)(totals?|sums?|summen?|gesamt|Σ|∑):?")
_NO_VALUE = frozenset(("", "-", "–", "—"))

_OF_THE_CLOCK = re.compile(r"(clock|watch|time|uhr|zeit).*(corr|korr|error|fehler|offset)", re.I)


class Layout:
    """Takes rows from the top down, and files them in a transcript."""

    def __init__(
        self, transcript: Transcript, *, table: str | None = None, split_by_commas: bool = False
    ) -> None:
        self._transcript = transcript
        self._split_by_commas = split_by_commas
        self._expected = table  # from a worksheet's name
        self._table: str | None = None
        self._header: list[str] = []
        self._columns: list[str] = []
        self._units: dict[str, str] = {}
        self._begun = self._follows_header = False
        self._rows_before_tables = 0

    def add(self, row: Sequence[str], source: Source) -> None:
        cells = _filled(row, source)
        if not cells:
            return
        first = next(filter(None, cells))
        if first[0] == "[" and first[-1] == "]" and cells[-1] is first:
            self._open(first[1:-1], source)
        elif self._table is None:
            self._rows_before_tables += 1
            if self._rows_before_tables > limits.TITLE_ROWS:
                limits.refuse("rows before any heading or header row", limits.TITLE_ROWS, source)
            self._before_tables(cells, source)
        elif self._table == UNKNOWN:
            return
        elif not self._header:
            self._read_header(self._table, cells, source)
        elif cells != self._header:
            self._read_row(self._table, cells, source)

    def _open(self, heading: str, source: Source) -> None:
        table = TABLES.get(heading)
        if table is None:
            self._transcript.fault(TABLES.complaint(heading), source)
        self._table = None if table == SETTINGS_TABLE else table or UNKNOWN
        self._header, self._begun = [], True

    def _before_tables(self, cells: list[str], source: Source) -> None:
        if table := table_of(cells, self._expected):
            self._table = table
            self._read_header(table, cells, source)
            return
        key, *values = cells[cells.index(next(filter(None, cells))) :]
        in_one_cell = re.fullmatch(r"([^=:]+)[=:]\s*(.+)", key)
        if in_one_cell and SETTINGS.get(in_one_cell[1]) and not SETTINGS.get(key):
            key, values = in_one_cell[1], [in_one_cell[2], *values]
        key, unit = name_and_unit(key)
        name = SETTINGS.get(key)
        if name is None:
            self._not_a_setting(key, values, source)
        elif name != REMARK:
            self._begun = True
            self._set(name, values, unit, source)

    def _not_a_setting(self, key: str, values: list[str], source: Source) -> None:
        if [plain(cell) for cell in (key, *values)] in (["setting", "value"], ["key", "value"]):
            return
        words = key.split()
        starts = (" ".join(words[:count]) for count in (1, 2) if 0 < len(words) - count < 3)
        joined = not values and any(SETTINGS.get(start) not in (None, REMARK) for start in starts)
        advice = " Put its name and its value in two cells." if joined else SETTINGS.suggestion(key)
        if values and _OF_THE_CLOCK.search(key):
            advice = " Book the watch's error in a [clock] table, with time and correction."
        if self._begun or (values and advice):
            advice = advice or " A table starts with a heading such as [points], a comment with #."
            self._transcript.fault(f'"{key}" is not a setting.{advice}', source)
        elif values or joined:
            advice = advice or " If it is one, start it with #."
            message = f'"{key}" is not a setting, so the line was taken as a title.{advice}'
            self._transcript.warn("title", message, source)

    def _set(self, name: str, values: list[str], unit: str, source: Source) -> None:
        if not values:
            return
        text = "\t".join(_without_apostrophe(value) for value in values if value)
        entry = Entry(with_unit(text, unit), source)
        earlier = self._transcript.settings.setdefault(name, entry)
        if earlier.text != entry.text:
            self._transcript.fault(
                f'"{name}" is "{text}" here but "{earlier.text}" at {earlier.source}. Keep one.',
                source,
            )

    def _read_header(self, table: str, cells: list[str], source: Source) -> None:
        known = COLUMNS[table]
        parts = list(map(name_and_unit, cells))
        columns = [known.get(title) or (UNKNOWN if title else "") for title, _ in parts]
        if set(columns) <= {UNKNOWN, ""}:
            self._transcript.fault(
                f"[{table}] needs a header row that names its columns, from: "
                f"{', '.join(known.proper)}.",
                source,
            )
            self._table = UNKNOWN
            return
        for index, column in enumerate(columns):
            if column == UNKNOWN:
                self._transcript.fault(known.complaint(cells[index]), source)
            elif column not in ("", REMARK) and column in columns[:index]:
                twin = cells[columns.index(column)]
                message = f'"{twin}" and "{cells[index]}" are both the column "{column}". Keep one.'
                self._transcript.fault(message, source)
        self._transcript.tables.setdefault(table, [])
        self._header, self._columns, self._follows_header = cells, columns, True
        self._units = {
            column: unit for column, (_, unit) in zip(columns, parts, strict=True) if unit
        }

    def _read_row(self, table: str, cells: list[str], source: Source) -> None:
        pairs = zip(self._columns, cells, strict=False)
        filled = {column: cell for column, cell in pairs if cell not in _NO_VALUE}
        stray = filled.get("") or next(filter(None, cells[len(self._columns) :]), None)
        if stray and (self._columns[-1] != REMARK or "" in filled or not self._split_by_commas):
            advice = (
                "With decimal commas, put semicolons between the cells."
                if self._split_by_commas and stray[0].isdigit()
                else "Name its column, or start a comment with #."
            )
            self._transcript.fault(f'"{stray}" stands in no column of [{table}]. {advice}', source)
            return
        filled.pop(REMARK, None)
        if failed := next(filter(_SPREADSHEET_ERROR.fullmatch, filled.values()), None):
            message = f'"{failed}" is a formula that failed. Correct it, or type the value.'
            self._transcript.fault(message, source)
            return
        follows_header, self._follows_header = self._follows_header, False
        if follows_header and (units := units_in(filled)):
            self._units |= units
            return
        if self._units or "'" in "".join(cells):
            filled = {
                column: with_unit(_without_apostrophe(cell), self._units.get(column, ""))
                for column, cell in filled.items()
            }
        rows = self._transcript.tables[table]
        if _TOTAL.fullmatch(next(filter(None, cells))) and _sums_up(filled, rows):
            message = "this row holds the sums of the rows above, and was not read."
            self._transcript.warn("total-row", message, source)
        elif filled:
            rows.append(Row(filled, source))


def _sums_up(cells: Mapping[str, str], rows: Sequence[Row]) -> bool:
    """Whether a cell is its column's sum. Else "Total" may be a point, as at a petrol station."""

    def number(text: str) -> float:
        try:
            return parse_number(split_unit(text)[0])
        except InputError:
            return math.nan

    for column, cell in cells.items():
        above = [number(row.cells[column]) for row in rows if column in row.cells]
        total = math.fsum(above)
        if len(above) > 1 and total and math.isclose(number(cell), total, abs_tol=0.002):
            return True
    return False


def _filled(row: Sequence[str], source: Source) -> list[str]:
    """The trimmed cells, up to a comment and without the empty ones at the end."""
    if len(row) > limits.COLUMNS and any(row[limits.COLUMNS :]):
        limits.refuse("columns", limits.COLUMNS, source)
    cells = [cell.strip() for cell in row]
    whole = "".join(cells)
    if not whole.isascii():
        cells = [normalize("NFC", cell.strip("\ufeff\u200b\u200e\u200f").strip()) for cell in cells]
    if "#" in whole:
        cells = _before_comment(cells)
    if len(whole) > limits.CELL_CHARACTERS and max(map(len, cells)) > limits.CELL_CHARACTERS:
        limits.refuse("characters in a cell", limits.CELL_CHARACTERS, source)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _before_comment(cells: list[str]) -> list[str]:
    """After the first cell, # followed by a digit is part of a name, as in "BM #12"."""
    for index, cell in enumerate(cells):
        if cell.startswith("'") or _SPREADSHEET_ERROR.fullmatch(cell):
            continue
        if comment := re.search(r"(^|\s)#(?!\d)" if index else r"^#|\s#(?!\d)", cell):
            return [*cells[:index], cell[: comment.start()].strip()]
    return cells


def _without_apostrophe(cell: str) -> str:
    return cell[1:] if cell[0] == "'" and NEEDS_APOSTROPHE.match(cell[1:]) else cell
