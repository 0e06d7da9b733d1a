"""A field sheet or plain table saved as text, with commas, semicolons or tabs."""

import csv
import re
from collections.abc import Iterator, Sequence

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits, wkt
from astroorient.formats.layout import lay_out
from astroorient.formats.rows import trimmed
from astroorient.formats.transcript import Entry, Transcript
from astroorient.formats.vocabulary import COLUMNS, SETTINGS

_SEPARATORS = ",;\t|"
_LINES_OF_A_CELL = 10
_LINES_TO_JUDGE_BY = 60
_IN_COLUMNS = re.compile(r"\s*[^\s,;]+(\s+-?\d+([.,]\d+)?){2}(\s|$)")  # a point list with spaces
_WKT_SETTING = re.compile(rf'\W*?(?P<name>\w[\w ]*)"? ?[,;\t|:=] ?(?P<quote>"?)(?={wkt.START})')
# The mark in 1234.567, 0.567 or 1.5, but not in 1.567; and the mark in 1.234.567 or 1.234,5.
_CERTAIN_DECIMAL = re.compile(r"(?<![\d.,])(?:\d{4,}|0|\d+(?=[.,](?!\d{3}\b)))([.,])\d+(?![\d.,])")
_CERTAIN_GROUPING = re.compile(r"(?<![\d.,])\d{1,3}([.,])\d{3}[.,]\d")


def read_delimited(lines: Sequence[str], name: str) -> Transcript:
    """The transcript of a sheet's lines."""
    sample, separator = _sample(lines), find_separator(lines)
    if sample and re.match(wkt.START, sample[0].lstrip()):
        crs = Entry(wkt.on_one_line("\n".join(lines)), Source(name, 1))
        return Transcript(name, "WKT", settings={"crs": crs})
    _refuse_long_lines(lines, separator, name)
    mark = find_decimal_mark(sample, separator)
    transcript = Transcript(name, "CSV", separator=separator, decimal_mark=mark)
    # Spreadsheets pad every row to the widest, headings too.
    transcript.from_spreadsheet = any(f"]{separator}" in line for line in sample)
    lay_out(_records(lines, transcript), transcript)
    if len(lines) > 1 and separator != " " and _looks_cut(lines[-2], lines[-1], separator):
        transcript.warn(
            "truncated",
            "the file ends in the middle of a row. Check that it is complete.",
            Source(name, len(lines)),
        )
    return transcript


def find_separator(lines: Sequence[str]) -> str:
    """The mark that parts the first rows into the most words of a sheet, or else most evenly."""
    first = _sample(lines)[:_LINES_TO_JUDGE_BY]
    words = {mark: _known_words(first, mark) for mark in _SEPARATORS}
    if max(words.values()) > 1:
        return max(words, key=words.__getitem__)
    # Commas come last, as they may be decimal marks.
    for mark in _SEPARATORS.replace(",", ""):
        if sum(line.count(mark) > 1 for line in first) >= len(first) / 2 > 0:
            return mark
    if sum(bool(_IN_COLUMNS.match(line)) for line in first) >= len(first) / 2 > 0:
        return " "
    return max(words, key=words.__getitem__)


def _refuse_long_lines(lines: Sequence[str], separator: str, name: str) -> None:
    """A row past a limit is found now, and not after the million rows before it have been read."""
    least = min(limits.COLUMNS, limits.CELL_CHARACTERS)
    for number, line in enumerate(lines, start=1):
        if len(line) > least and '"' not in line:
            trimmed(line.split(separator.strip(" ") or None), Source(name, number))


def _sample(lines: Sequence[str]) -> list[str]:
    return [line[:500] for line in lines[:2000] if re.match(r"\W*?\w", line.partition("#")[0])]


def _known_words(lines: Sequence[str], separator: str) -> int:
    rows = [line.split(separator) for line in lines if separator in line]
    words = {cell.strip(' "') for row in rows for cell in row if not re.search(r"\d\d", cell)}
    return sum(any(known.get(word) for known in (SETTINGS, *COLUMNS.values())) for word in words)


def find_decimal_mark(lines: Sequence[str], separator: str = "\t") -> str:
    """The mark of the numbers in which it cannot be grouping thousands; else the likely one."""
    text = "\n".join(lines)
    if separator == ",":
        text = "\n".join(re.findall(r'"[^"\n]*"|[^,\n]+', text))
    marks = _CERTAIN_DECIMAL.findall(text)
    marks += ["," if grouping == "." else "." for grouping in _CERTAIN_GROUPING.findall(text)]
    if not marks:
        return "," if separator != "," and re.search(r"\d,\d", text) else "."
    return max(".,", key=marks.count)


def _records(lines: Sequence[str], file: Transcript) -> Iterator[tuple[list[str], Source]]:
    taken, separator = 0, file.separator
    for index, line in enumerate(lines):
        if index < taken or line[:3] == "```" or (not index and line[:4] == "sep="):
            continue
        source = Source(file.name, index + 1)
        if '"' not in line or line.lstrip()[0] == "#":
            yield line.split(separator.strip(" ") or None), source
            continue
        try:
            if "[" in line and (setting := _WKT_SETTING.match(line)):
                cells, count = _wkt(setting, lines[index : index + limits.TITLE_ROWS], separator)
            else:
                cells, count = _quoted(lines[index : index + _LINES_OF_A_CELL], separator)
        except InputError as error:
            file.fault(str(error), source)
        else:
            taken = index + count
            yield cells, source


def _wkt(setting: re.Match[str], lines: Sequence[str], separator: str) -> tuple[list[str], int]:
    """A setting whose value is WKT, and its number of lines. People paste it in unquoted, too."""
    text, count = lines[0][setting.end() :], 1
    while wkt.is_unfinished(text):
        if count == len(lines):
            raise InputError("the WKT that starts here does not end. Paste all of it.")
        text, count = text + lines[count].strip(f" \t{separator.strip(',')}"), count + 1
    text = text[: text.rindex("]") + 1]
    return [setting["name"], text.replace('""', '"') if setting["quote"] else text], count


def _quoted(lines: Sequence[str], separator: str) -> tuple[list[str], int]:
    """The first record's cells and its number of lines: a quoted cell may hold line breaks."""
    before, comment, after = lines[0].partition(" # ")
    in_a_comment = comment and before.count('"') % 2 == 0
    blank = "" if separator == "\t" else "\t"
    tidied = (
        re.sub(f'"[ {blank}]+(?=[{separator}]|$)', '"', line) + "\n"
        for line in (lines[:1] if in_a_comment else lines)
    )
    reader = csv.reader(tidied, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        cells = None
    if cells is None and in_a_comment and '"' in after:
        return _quoted([before + comment + after.replace('"', "")], separator)
    # Two stray quotation marks would swallow the rows between them without a word.
    if cells is None or any(cell.count(separator) > 2 for cell in cells if "\n" in cell):
        raise InputError("a quotation mark opens a cell here but does not close it. Remove it.")
    return [cell.replace("\n", " ") for cell in cells], reader.line_num


def _looks_cut(before: str, last: str, separator: str) -> bool:
    """Whether a last line with no line end stops short of the one before it."""
    if "#" in before + last or not (re.search(r"\d", before) and re.search(r"\w", last)):
        return False
    cells, above = last.split(separator), before.split(separator)
    if len(cells) != len(above):
        return len(cells) < len(above)
    decimals = [re.search(r"[.,](\d*)$", row[-1]) for row in (cells, above)]
    return bool(cells[-1] and decimals[1] and not (decimals[0] and decimals[0][1]))
