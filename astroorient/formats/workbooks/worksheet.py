"""A worksheet in any kind of workbook, and its cells as text that means what they show."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from astroorient.base.notation import ANGLE_WORDS, LENGTH_WORDS, plain

Cell: TypeAlias = tuple[object, str]  # a value and its number format
EMPTY: Cell = None, ""

_FIRST_REAL_DATE = 366  # days after the epoch
# Not degrees, as people show D.MMSS with that word too.
_UNITS = {*ANGLE_WORDS, *LENGTH_WORDS, "mgon"} - {"deg", "degree", "degrees"}
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|.')
_POINT = "\0"  # in a format's shape: the decimal point, as against a dot that is only shown
_MARK = "[^0+]{1,6}"  # any text between pairs of digits, but the plus of a chainage
_GROUPED = re.compile(
    rf"[+-]?(?P<before>[^0]*)0+(?P<first>{_MARK})00(?:(?P<second>{_MARK})00)?"
    rf"(?:{_POINT}(?P<decimals>0*)|[., ](?P<tenths>0+))?(?P<after>[^0]*)"
)


class Worksheet(NamedTuple):
    title: str
    visible: bool
    rows: Iterable[tuple[int, Sequence[Cell]]]  # each with its number


def dated(days: float, epoch: datetime, number_format: str) -> datetime | timedelta:
    """A number that is shown as a date or a time. A few days are a span of hours: 168:54:49."""
    span = timedelta(milliseconds=round(days * 86_400_000))
    shows_a_date = re.search("[dy]", _codes(number_format)) and days >= 2
    return epoch + span if days >= _FIRST_REAL_DATE or shows_a_date else span


def as_typed(value: object, number_format: str) -> str:
    """A cell as it would be typed, with all the digits that it holds."""
    match value:
        case bool() | str():
            return " ".join(str(value).splitlines())
        case int() | float():
            return _shown(value, number_format)
        case datetime() if value.time() != time() or "h" in _codes(number_format):
            return f"{value.date()} {_clock(_since_midnight(value.time()), number_format)}"
        case date():
            return f"{value:%Y-%m-%d}"
        case time():
            return _clock(_since_midnight(value), number_format)
        case timedelta():
            return _clock(value, number_format)
    return str(value)


def plain_number(value: float) -> str:
    # Spreadsheets keep 15 digits; more would turn the D.MMSS 12.3 into 12.2999999.
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    return f"{float(text):.15f}".rstrip("0") if "e-" in text else text


def _shown(value: float, number_format: str) -> str:
    """A number with what its format adds to its meaning: leading zeros, groups, or a unit."""
    if number_format in ("", "General"):
        return plain_number(value)
    shapes = _shapes(number_format)
    if re.fullmatch("00+", shapes[0]) and value == int(value):
        return f"{int(value):0{len(shapes[0])}d}"  # a name such as 007
    southern = value < 0 and len(shapes) > 1 and re.search("[SW]", shapes[1])
    groups = _GROUPED.fullmatch(shapes[1] if southern else shapes[0])
    if groups and (text := _in_groups(abs(value) if southern else value, groups)):
        return text
    decimals = re.fullmatch(r"0+(?:\.|,(?!000$))(0+)", shapes[0])  # 229381 is shown as 22.9381
    if decimals and not number_format.endswith("##0"):  # but that is a group of thousands
        return plain_number(value / 10 ** len(decimals[1]))
    unit = plain(shapes[0].rpartition("0")[2].lstrip(_POINT))
    return f"{plain_number(value)} {unit}" if unit in _UNITS else plain_number(value)


def _in_groups(value: float, shape: re.Match[str]) -> str:
    """1685449 as 168°54'49". Empty if the marks are only spaces among true decimals."""
    marks = [mark for mark in shape.group("first", "second") if mark]
    if _POINT in marks[0]:  # the number is D.MMSS, or gon
        if not re.search("['′’]", "".join(marks[1:]) + shape["after"]) or len(marks) < 2:
            return ""
        value, marks = value * 10_000, ["°", marks[1]]
    elif _POINT in marks[-1]:  # whole minutes, and two of their decimals
        marks.pop()
    elif shape["tenths"]:  # whole digits that are shown as decimals
        value /= 10 ** len(shape["tenths"])
    digits, _, fraction = plain_number(abs(value)).partition(".")
    digits = digits.zfill(2 * len(marks) + 1)
    text = digits[: -2 * len(marks)]
    for mark, pair in zip(marks, re.findall("..", digits[len(text) :]), strict=True):
        text += mark + pair
    fraction = fraction.ljust(len(shape["decimals"] or shape["tenths"] or ""), "0")
    sign = "-" if value < 0 else ""
    return f"{sign}{shape['before']}{text}{'.' if fraction else ''}{fraction}{shape['after']}"


@lru_cache(maxsize=256)
def _shapes(number_format: str) -> list[str]:
    """What each section of a format shows, with 0 for every digit."""
    shapes = [""]
    for token in _TOKEN.findall(number_format.replace("General", "0")):
        if token == ";":
            shapes.append("")
        elif token[0] in '"\\' and len(token) > 1:
            shapes[-1] += token[1:-1] if token[0] == '"' else token[1]
        elif len(token) == 1:
            shapes[-1] += {"#": "0", "?": "0", ".": _POINT, ",": ""}.get(token, token)
    return [shape.strip() for shape in shapes]


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    """A format's letters for hours, days and so on, without its fixed text."""
    return re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())


def _since_midnight(moment: time) -> timedelta:
    return datetime.combine(date.min, moment) - datetime.min


def _clock(span: timedelta, number_format: str) -> str:
    """Hours, minutes and seconds. Digits that are zero count only if the cell shows them."""
    minutes, milliseconds = divmod(round(abs(span.total_seconds()) * 1000), 60_000)
    text = f"{'-' if span.days < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    if not milliseconds and "s" not in _codes(number_format):
        return text
    shown = re.search(r"s[.,](0+)", _codes(number_format))
    fraction = f"{milliseconds % 1000:03d}".rstrip("0").ljust(len(shown[1]) if shown else 0, "0")
    return f"{text}:{milliseconds // 1000:02d}{'.' if fraction else ''}{fraction}"
