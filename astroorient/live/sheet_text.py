"""The text of a field sheet that the page adds to, with every other byte kept as it is.

Each line of the page ends in a comment such as ``# observe id=k3f9a2 step=1``. That comment is all
the state there is: it tells a row that is sent twice from a new one, and lets a session go on.
"""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from urllib.parse import quote, unquote

from astroorient.base.errors import InputError, Source
from astroorient.formats.delimited import read_delimited
from astroorient.formats.spreadsheet import guarded
from astroorient.formats.text import decode

HEADING = "# Field sheet kept by astroorient observe. It knows its rows by their last comment."
COLUMNS = {
    "settings": ("name", "value"),
    "points": (
        *("point", "east", "north", "latitude", "longitude", "height"),
        *("xi", "eta", "laplace", "role", "sigma"),
    ),
    "clock": ("time", "true", "correction", "note"),
    "pointings": ("station", "set", "face", "target", "limb", "time", "hz", "zenith", "distance"),
}
_TEXT_COLUMNS = ("name", "value", "point", "station", "set", "target", "note")
_VOID = "# void: "
_REPLACED = "# replaced by observe: "
_TAGS = re.compile(r'# observe (id=[\w%.~= -]+)[,;|"\s]*$')
_LINE = re.compile(r"[^\r\n]*(?:\r{0,3}\n|\r)|[^\r\n]+")
_read = lru_cache(maxsize=8)(read_delimited)  # a request looks at the same lines several times


@dataclass(frozen=True)
class PageRow:
    """A line that the page wrote. One without cells is only a comment, such as its set-up."""

    id: str
    table: str
    cells: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    void: bool = False


class SheetText:
    """The lines of a sheet, and the way in which it was saved."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        text, code_page = decode(data, name)
        self._is_new = not text.strip()
        self._mark, self._encoding = _encoding(data, text, code_page, name)
        self._lines: list[str] = _LINE.findall(text)
        self._end = next(iter(re.findall(r"\r?\n|\r", text[:10_000])), "\n")
        transcript = _read(self._bare(), name)
        self._separator, self._decimal_mark = transcript.separator, transcript.decimal_mark

    def __bytes__(self) -> bytes:
        text = "".join(self._lines)
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        mark = "\ufeff" if self._is_new and not text.isascii() else self._mark
        try:
            return (mark + text).encode(self._encoding)
        except UnicodeEncodeError as error:
            raise InputError(
                f'is saved as {self._encoding}, which has no "{error.object[error.start]}". '
                "Choose another name, or save the sheet as CSV UTF-8.",
                Source(self.name),
            ) from None

    def rows(self) -> dict[int, PageRow]:
        """The page's rows by the number of their line, as the sheet's own reader sees them."""
        lines = self._bare()
        transcript = _read(tuple(line.removeprefix(_VOID) for line in lines), self.name)
        read = {
            row.source.line: (table, row.cells)
            for table, rows in transcript.tables.items()
            for row in rows
        }
        for name, entry in _read(lines, self.name).settings.items():
            read[entry.source.line] = "settings", {"name": name, "value": entry.text}
        rows = {}
        for number, line in enumerate(lines, start=1):
            if tags := _tags(line):
                table, cells = read.get(number, ("settings", {}))
                cells = _with_decimal_mark(cells, self._decimal_mark, ".")
                rows[number] = PageRow(tags.pop("id"), table, cells, tags, line.startswith(_VOID))
        return rows

    def without_the_page(self) -> bytes:
        """What others wrote, in UTF-8."""
        lines = (line.removeprefix(_REPLACED) for line in self._lines if not _tags(line))
        return "".join(lines).encode()

    def book(self, rows: Iterable[PageRow]) -> None:
        """Add the rows that are new. One that is there already can only become void."""
        for row in rows:
            index = self._index(row.id)
            if index is None:
                corrected = self._index(row.tags.get("corrects"))
                place = self._end_of_table(row.table) if corrected is None else corrected + 1
                self._insert(place, self._line(row))
            elif row.void and not self._lines[index].startswith(_VOID):
                self._lines[index] = _VOID + self._lines[index]

    def derive(self, rows: Iterable[PageRow]) -> None:
        """Replace the rows that follow from the others. Another's setting yields, as a comment."""
        self._lines = [
            line.removeprefix(_REPLACED) for line in self._lines if "derived" not in _tags(line)
        ]
        stated = _read(self._bare(), self.name).settings
        derived = [replace(row, tags={"derived": "yes"}) for row in rows]
        for row in derived:
            if row.table == "settings" and (entry := stated.get(row.cells.get("name", ""))):
                index = (entry.source.line or 0) - 1
                self._lines[index] = _REPLACED + self._lines[index]
        self.book(derived)
        # The reader dates undated [clock] rows by the order of the table.
        checks = {line: row for line, row in self.rows().items() if row.table == "clock"}
        in_order = sorted(checks, key=lambda line: _instant(checks[line]))
        for line, text in zip(checks, [self._lines[line - 1] for line in in_order], strict=True):
            self._lines[line - 1] = text.rstrip("\r\n") + self._end

    def _bare(self) -> tuple[str, ...]:
        return (*(line.rstrip("\r\n") for line in self._lines), "")

    def _index(self, row_id: str | None) -> int | None:
        ids = [_tags(line).get("id") for line in self._lines] if row_id else []
        return ids.index(row_id) if row_id in ids else None

    def _insert(self, index: int, line: str) -> None:
        if index and not self._lines[index - 1].endswith(("\r", "\n")):
            self._lines[index - 1] += self._end
        self._lines.insert(index, line + self._end)

    def _end_of_table(self, table: str) -> int:
        """The place for a row: in the last table with the page's columns, or in a new one."""
        head = [f"[{table}]"]
        if table != "settings":
            head.append(self._separator.join(COLUMNS[table]))
        lines = [line.rstrip(self._separator + " ") for line in self._bare()]
        starts = [i for i in range(len(lines)) if lines[i : i + len(head)] == head]
        if not starts:
            for line in ["", *head] if any(lines) else [HEADING, *head]:
                self._insert(len(self._lines), line)
            return len(self._lines)
        end = starts[-1] + len(head)
        while _tags(lines[end]) or lines[end][:1].isalnum():
            end += 1
        return end

    def _line(self, row: PageRow) -> str:
        cells = _with_decimal_mark(row.cells, ".", self._decimal_mark)
        values = [cells.get(column, "") for column in COLUMNS[row.table]] if cells else []
        values = [one if re.fullmatch(r"-\d+([.,]\d+)?", one) else guarded(one) for one in values]
        tags = " ".join(f"{key}={quote(value, '')}" for key, value in row.tags.items())
        line = io.StringIO()
        writer = csv.writer(line, delimiter=self._separator, lineterminator="")
        writer.writerow([*values, f"# observe id={row.id} {tags}".strip()])
        return _VOID * row.void + line.getvalue()


def _tags(line: str) -> dict[str, str]:
    found = "# observe id=" in line and _TAGS.search(line)
    pairs = (pair.partition("=") for pair in found[1].split()) if found else ()
    return {key: unquote(value) for key, _, value in pairs}


def _instant(row: PageRow) -> float:
    try:
        return datetime.fromisoformat(row.cells.get("time", "")).timestamp()
    except ValueError:  # someone has edited it
        return 0.0


def _with_decimal_mark(cells: Mapping[str, str], old: str, new: str) -> dict[str, str]:
    return {
        column: text if column in _TEXT_COLUMNS else text.replace(old, new)
        for column, text in cells.items()
    }


def _encoding(data: bytes, text: str, code_page: str | None, name: str) -> tuple[str, str]:
    """The byte-order mark and the encoding that give back exactly these bytes."""
    for encoding in ("utf-8", "utf-16-le", "utf-16-be", *filter(None, [code_page])):
        for mark in ("", "\ufeff"):
            try:
                if (mark + text).encode(encoding) == data:
                    return mark, encoding
            except (UnicodeError, LookupError):
                continue
    raise InputError(
        "is in an encoding that cannot be added to without harm. Save it as CSV UTF-8.",
        Source(name),
    )
