"""The IERS's daily tables of the earth's rotation, in the finals2000A and C04 formats."""

import math
from bisect import bisect_left
from codecs import BOM_UTF8
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from astroorient.base.errors import InputError, Source
from astroorient.sky.times import calendar_date

_LARGEST_FILE = 50_000_000  # bytes; the longest series has a tenth of that
_LONGEST_HEADER = 50  # lines
_LARGEST_DRIFT = 0.02  # of UT1 − UTC, seconds a day; the earth has never managed a quarter of it
_LARGEST_OLD_STEP = 0.12  # seconds: the steps of UTC before there were leap seconds
_LEAP_SECONDS_BEGIN = 41_317  # 1972-01-01
_REMEDY = 'Give a copy of "finals2000A.all" or "eopc04.1962-now" as the IERS publishes it.'


class IersRow(NamedTuple):
    """The values at 0 h UTC of one day."""

    mjd: float
    dut1: float  # UT1 − UTC, seconds
    sigma: float
    pole_x: float  # arc seconds
    pole_y: float
    predicted: bool


class IersTable:
    """A file with one line a day. Only the lines that are asked for are parsed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                self._lines = file.read(_LARGEST_FILE).removeprefix(BOM_UTF8).splitlines()
        except OSError as error:
            raise InputError(
                f"cannot be read ({error.strerror}). {_REMEDY}", Source(str(path))
            ) from error
        indices = range(len(self._lines))
        start = next((index for index in indices[:_LONGEST_HEADER] if self._parse(index)), 0)
        first = self._parse(start)
        if first is None:
            raise InputError(f"is not an IERS table. {_REMEDY}", Source(str(path)))
        self._start = start
        self.first = round(first.mjd)
        # The finals files end with days that have a date and no values yet.
        end = next(index for index in reversed(indices) if self._parse(index))
        self.last = self.first + end - start

    @cached_property
    def last_measured(self) -> int:
        """The last day before the predictions begin."""
        days = range(self.first, self.last + 1)
        return self.first - 1 + bisect_left(days, True, key=lambda day: self.row(day).predicted)

    def row(self, day: int) -> IersRow:
        """The row of a Modified Julian Date; outside the table, the nearest row."""
        day = min(max(day, self.first), self.last)
        row = self._parse(self._start + day - self.first)
        if row is None or row.mjd != day:
            raise self._damaged(
                day,
                f"this line should hold the values for {calendar_date(day)}, but it is damaged or "
                "days are missing before it",
            )
        return row

    def drift(self, day: int) -> float:
        """How UT1 − UTC changes in the course of a day, without a step of UTC at its end."""
        change = self.row(day + 1).dut1 - self.row(day).dut1
        if abs(change) < _LARGEST_DRIFT:
            return change
        if calendar_date(day + 1).endswith("-01"):  # UTC has only ever stepped between months
            if abs(abs(change) - 1) < _LARGEST_DRIFT:
                return change - round(change)
            if day < _LEAP_SECONDS_BEGIN and abs(change) < _LARGEST_OLD_STEP:
                return self.drift(day - 1)
        raise self._damaged(
            day,
            f"UT1 - UTC jumps by {change:+.3f} s from this line to the next, so one of them is "
            "damaged",
        )

    def _damaged(self, day: int, fault: str) -> InputError:
        line = self._start + day - self.first + 1
        return InputError(f"{fault}. {_REMEDY}", Source(str(self.path), line))

    def _parse(self, index: int) -> IersRow | None:
        try:
            line = self._lines[index]
            row = _finals_row(line) if line[12:17] in (b".00 I", b".00 P") else _c04_row(line)
        except (ValueError, IndexError):
            return None
        plausible = all(map(math.isfinite, row)) and 30_000 < row.mjd < 200_000
        return row if plausible else None


def _finals_row(line: bytes) -> IersRow:
    """The Bulletin A columns of finals2000A.all, .data or .daily."""
    fields = line[7:15], line[58:68], line[68:78], line[18:27], line[37:46]
    mjd, dut1, sigma, pole_x, pole_y = map(float, fields)
    return IersRow(mjd, dut1, sigma, pole_x, pole_y, predicted=line[57:58] == b"P")


def _c04_row(line: bytes) -> IersRow:
    """A line of the series 20 C04, or of 14 C04, which has no column for the hour."""
    fields = [float(field) for field in line.split()]
    has_hour = fields[3] < 24
    mjd, pole_x, pole_y, dut1 = fields[3 + has_hour : 7 + has_hour]
    return IersRow(mjd, dut1, fields[15 if has_hour else 12], pole_x, pole_y, predicted=False)
