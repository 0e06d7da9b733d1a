"""Numbers that a comma or a space has split, so that the later cells stand under wrong titles."""

import math
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Literal, NamedTuple, TypeAlias

from astroorient.base.errors import InputError, Source
from astroorient.formats.rows import NO_VALUE, is_value
from astroorient.formats.transcript import Transcript
from astroorient.formats.vocabulary import ANGLES, CELL_WORDS, LENGTHS, NAMES, PLANE, REMARK

_Odds: TypeAlias = Literal["sure", "likely"] | None

_LEADING = re.compile(r"-?[1-9]\d{0,2}")
_GROUP = re.compile(r"\d{3}([.,]\d+)?")
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_DECIMALS = re.compile(r"\d[.,](\d+)$")
_OF_CODES = re.compile("(?i)^d$|desc|code|feature|beschreibung|punktart")  # may be numbers
_SET_UP = ("hi", "ht")
_WITH_DECIMALS = (*LENGTHS, *ANGLES, *_SET_UP, "time", "back", "intermediate", "fore", "correction")
_NO_NUMBERS = (*NAMES, *CELL_WORDS, "set", "event", REMARK, "")
_ROWS_TO_JUDGE_BY = 200
_LONGEST_SIGHT = 20_000
_LIKE_SIZES = 50  # the largest ratio of a point's two coordinates that is not odd


class _Suspect(NamedTuple):
    cells: Sequence[str]
    start: int  # the cell that may lack its end
    source: Source
    is_wide: bool  # it ends in more separators than the header


class SplitNumbers:
    """Watches a table's rows. What one row cannot show, the table's other rows may."""

    def __init__(
        self, file: Transcript, table: str, columns: Sequence[str], titles: Sequence[str]
    ) -> None:
        self._file, self._table, self._columns = file, table, columns
        remarks = (title for title, its in zip(titles, columns, strict=True) if its == REMARK)
        self._has_codes = any(map(_OF_CODES.search, remarks))
        self._separator = file.separator
        self._may_split = file.separator in (",", " ")
        self._numeric = [at for at, column in enumerate(columns) if column not in _NO_NUMBERS]
        self._suspects: list[_Suspect] = []
        self._two_words: list[tuple[Sequence[str], Source]] = []  # as "CP 2" may be
        self._sound: list[Sequence[str]] = []  # rows in which no thousands can be split

    def check(self, cells: Sequence[str], source: Source, *, is_wide: bool) -> None:
        """Raises for a cell under no title, and for a row that is surely split."""
        columns, starts = self._columns, self._starts(cells)
        strays = [] if columns[-1] == REMARK and self._may_split else [*cells[len(columns) :]]
        if "" in columns:
            strays[:0] = (cell for cell, column in zip(cells, columns, strict=False) if not column)
        stray = next((cell for cell in strays if cell not in NO_VALUE), "") if strays else ""
        finding = f'"{stray}" stands in no column of [{self._table}]. ' if stray else ""
        if (stray[:1].isdigit() and (starts or self._separator == ",")) or any(
            self._is_sure(cells, index) for index in starts
        ):
            raise InputError(finding + self._advice(self._readings(cells)))
        if stray:
            raise InputError(f"{finding}Name its column, or start a comment with #.")
        if starts and len(self._suspects) < 10 * _ROWS_TO_JUDGE_BY:
            self._suspects += (_Suspect(cells, index, source, is_wide) for index in starts)
        if self._named(cells) is not cells:
            self._two_words.append((cells, source))
        elif len(self._sound) < _ROWS_TO_JUDGE_BY and not any(
            self._is_grouped(cells, index) for index in starts
        ):
            self._sound.append(cells)

    def close(self) -> None:
        """Judges the rows that could be read either way. A numeric code would warn in many."""
        warned, refused = False, set()
        for cells, index, source, is_wide in self._suspects:
            readings = [self._thousands(cells, index)]
            odds = self._odds_of_thousands(cells, readings[0], index)
            is_sure = odds == "sure" or (odds and is_wide)
            if not odds and self._may_be_a_decimal_comma(cells, index):
                odds, readings = "likely", [self._decimals(cells, start) for start in (0, index)]
            elif odds == "likely" and self._separator == "," and cells[index + 1].isdigit():
                readings.append(self._decimals(cells, index))
            if is_sure and source not in refused:
                refused.add(source)
                self._file.fault(self._advice(readings), source)
            elif odds and not warned and source not in refused:
                warned, message = True, f"{self._advice(readings)} It was read as it stands."
                self._file.warn("split-number", message, source)
        for cells, source in self._two_words[: 10 * _ROWS_TO_JUDGE_BY]:
            named = self._named(cells)
            if source not in refused and self._remoteness(cells) > 10 * self._remoteness(named):
                message = (
                    "A space in a name seems to have pushed cells into the wrong columns. "
                    f"Write the row as: {' '.join(named)}"
                )
                self._file.fault(message, source)

    def _named(self, cells: Sequence[str]) -> Sequence[str]:
        """The row with a whole number as part of the name before it, if it can be."""
        if self._separator != " " or self._columns[0] != "point" or len(cells) < 4:
            return cells
        fits = cells[1].isdigit() and all(map(_DECIMALS.search, cells[2:4]))
        return [f'"{cells[0]} {cells[1]}"', *cells[2:]] if fits else cells

    def _starts(self, cells: Sequence[str]) -> list[int]:
        """Where a cell and the next could be one number."""
        return [
            index
            for index in (self._numeric if self._may_split else ())
            if index + 1 < len(cells)
            and cells[index][-1:].isdigit()
            and "." not in cells[index]
            and (
                self._is_grouped(cells, index)
                if self._separator == " "
                else is_value(cells[index]) and re.fullmatch(r"\d+(\.\d+)?", cells[index + 1])
            )
        ]

    def _is_grouped(self, cells: Sequence[str], index: int) -> bool:
        return bool(
            self._columns[index] in LENGTHS
            and _LEADING.fullmatch(cells[index])
            and _GROUP.fullmatch(_cell(cells, index + 1))
        )

    def _remarks(self, cells: Sequence[str], index: int) -> list[str]:
        later = zip(cells[index + 1 :], self._columns[index + 1 :], strict=False)
        return [cell for cell, column in later if column == REMARK]

    def _is_sure(self, cells: Sequence[str], index: int) -> bool:
        """A remark may itself have separators, and may be a number, but seldom both."""
        remarks = self._remarks(cells, index)
        if self._separator == ",":
            holds_a_value = any(not cell or is_value(cell) for cell in remarks)
        else:
            numbers = takewhile(_NUMBER.fullmatch, cells[len(self._columns) - 1 :])
            holds_a_value = bool(remarks) and any(map(_DECIMALS.search, numbers))
        if holds_a_value and len(cells) > len(self._columns):
            return True
        following = _cell(self._columns, index + 1)
        padded = cells[index + 1][0] == "0" and following in (*LENGTHS, REMARK)
        return padded and self._is_grouped(cells, index)

    def _odds_of_thousands(self, cells: Sequence[str], joined: Sequence[str], index: int) -> _Odds:
        """The joined numbers must be more like the other rows', or else like each other."""
        values = dict(zip(self._columns, map(_number, joined), strict=False))
        plane = [abs(values.get(column) or 0) for column in PLANE if column in self._columns]
        if len(joined) == len(cells) or not all(plane):
            return None
        # No instrument stands 100 m high.
        pushed = _cell(self._columns, index + 1) in _SET_UP or self._has_a_pushed_value(
            cells, index
        )
        as_read, mended = self._remoteness(cells), self._remoteness(joined)
        if as_read > 10 * mended or mended > 10 * as_read:
            return "sure" if as_read > mended else None
        if not plane:
            is_odd = (values[self._columns[index]] or 0) > _LONGEST_SIGHT
        else:
            is_odd = max(plane) > _LIKE_SIZES * min(plane)
        has_decimals = not cells[index + 1].isdigit() or len(cells) - len(joined) > 1
        return "likely" if pushed or as_read > 2 * mended or (has_decimals and not is_odd) else None

    def _remoteness(self, cells: Sequence[str]) -> float:
        """How far the row's coordinates are from the nearest of the rows that are not split."""
        gaps = []
        for index in self._numeric:
            if self._columns[index] in PLANE:
                value = _number(_cell(cells, index)) or 0.0
                others = (_number(_cell(row, index)) for row in self._sound if row is not cells)
                gaps.append(min((abs(value - one) for one in others if one is not None), default=0))
        return math.hypot(*gaps)

    def _may_be_a_decimal_comma(self, cells: Sequence[str], index: int) -> bool:
        """Whether a whole number is followed by digits that are unlike their column's."""
        rest, column, following = (
            cells[index + 1],
            self._columns[index],
            _cell(self._columns, index + 1),
        )
        if self._separator != "," or not rest.isdigit():
            return False
        if column not in _WITH_DECIMALS or following not in (
            *_WITH_DECIMALS,
            REMARK,
            "tilt",
            "sigma",
        ):
            return False
        if self._has_a_pushed_value(cells, index):
            return True
        # Only a row with decimals here shows that digits alone are usual in the next column.
        rows = [row for row in self._sound if _DECIMALS.search(_cell(row, index))]
        if any(_cell(row, index + 1).isdigit() for row in rows):
            return False
        if following == REMARK:
            return bool(rows) or self._is_no_code(cells)
        if len(rest) > 1 and rest[0] == "0" and following in LENGTHS:
            return True
        if not rows:
            return column in ANGLES and len(rest) > 3 and not rest.endswith("0")
        if {_places(row[index]) for row in rows} == {len(rest)} and cells[index] != "0":
            return len(rest) in map(_places, cells) or (len(rest) > 2 and column not in PLANE)
        mended = self._remoteness(self._decimals(cells, index))
        return len(cells) > max(map(len, rows)) and self._remoteness(cells) > 10 * mended

    def _has_a_pushed_value(self, cells: Sequence[str], index: int) -> bool:
        """Whether a later remark is a number with decimals, as none is in a row that is whole."""

        def has_one(row: Sequence[str]) -> bool:
            return any(_NUMBER.fullmatch(one) and _places(one) for one in self._remarks(row, index))

        return has_one(cells) and not any(
            has_one(row) for row in self._sound if _places(_cell(row, index))
        )

    def _is_no_code(self, cells: Sequence[str]) -> bool:
        """Whether a remark of digits is odd, where no other row has decimals before it."""
        if self._has_codes:  # then both coordinates must look split, as in 1000,25,2000,50
            places = [_places(cell) for cell in self._decimals(cells) if cell not in cells]
            return len(places) > 1 and len(set(places)) == 1
        return len(self._sound) < 2 or not any(map(_places, cells))

    def _thousands(self, cells: Sequence[str], start: int = 0) -> list[str]:
        """The row with its groups of thousands joined."""
        row = list(cells)
        for index in self._numeric:
            if start <= index < len(row) and self._is_grouped(row, index):
                while row[index].lstrip("-").isdigit() and _GROUP.fullmatch(_cell(row, index + 1)):
                    row[index] += row.pop(index + 1)
        return row

    def _decimals(self, cells: Sequence[str], start: int = 0) -> list[str]:
        """The row with its commas between digits taken for decimal marks."""
        row = list(cells)
        for index in self._numeric:
            is_whole = index >= start and re.fullmatch(r"[-\d :]*\d", _cell(row, index))
            if is_whole and _cell(row, index + 1).isdigit():
                row[index] += f".{row.pop(index + 1)}"
        return row

    def _readings(self, cells: Sequence[str]) -> list[list[str]]:
        """The mended rows that fit the columns."""
        rows = [self._thousands(cells), self._decimals(cells)][: 1 + (self._separator == ",")]
        most = len(self._columns) if self._separator == "," else len(cells)
        fitting = [row for row in rows if len(row) < len(cells) and len(row) <= most]
        return fitting[:1] if any("." in cell for cell in cells[1:]) else fitting

    def _advice(self, readings: Sequence[Sequence[str]]) -> str:
        mended = '" or "'.join(dict.fromkeys(self._separator.join(row) for row in readings))
        remedy = f'Write the row as "{mended}"' if mended else "Write numbers like 5000.25"
        if self._separator == ",":
            remedy += ", or with decimal commas, put semicolons between the cells"
        mark = "comma" if self._separator == "," else "space"
        return f"A {mark} in a number seems to have pushed cells into the wrong columns. {remedy}."


def _cell(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _places(cell: str) -> int:
    return len(match[1]) if (match := _DECIMALS.search(cell)) else 0


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
