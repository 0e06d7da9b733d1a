"""Leica GSI-8 and GSI-16: one block a line, made of words that each carry their own unit."""

import re
from typing import NamedTuple

from astroorient.base.angles import ARCSEC, Radians
from astroorient.base.errors import InputError
from astroorient.base.notation import parse_date
from astroorient.base.units import AngleUnit
from astroorient.formats.instruments.log import Log, date_of, stamp
from astroorient.formats.transcript import SOME_FOOT, Row

_LENGTHS = {"0": (3, "m"), "6": (4, "m"), "8": (5, "m"), "1": (3, SOME_FOOT), "7": (4, SOME_FOOT)}
_ANGLES = {"2": (5, AngleUnit.GON), "3": (5, AngleUnit.DEG), "5": (4, AngleUnit.MIL)}
_SEXAGESIMAL = "4"
_COMPUTED = "4"  # a mode
_LONGEST_DATA = 17  # word 51 has a second sign
_STATION_CODES = "2 21"
# A word runs to the next one, as names may hold blanks.
_WORD = re.compile(r"(\d\d[\d.]{2,4})([+-])(.*?)(?: +(?=\d\d[\d.]{2,4}[+-])| *$)")

_Place = tuple[str, str]  # east and north


class GsiWord(NamedTuple):
    mode: str  # how the value came about
    unit: str
    sign: str
    data: str

    @property
    def text(self) -> str:
        return self.data.lstrip("0").strip() or "0"

    @property
    def digits(self) -> str:
        """Empty where the instrument had no value."""
        if not self.data.strip("0-") and not self.data.isdecimal():
            return ""
        if not (len(self.data) in (8, 16) and self.data.isascii() and self.data.isdecimal()):
            raise InputError(f'"{self.data}" is not a number of 8 or 16 digits.')
        return self.data

    def number(self, decimals: int) -> str:
        digits = self.digits
        return digits and f"{self.sign}{int(digits[:-decimals])}.{digits[-decimals:]}"


def read(log: Log) -> None:
    log.file.why_no_time = "GSI files have the time only if the recording mask includes it"
    log.each_line(_Blocks(log).read)


def _words(line: str) -> dict[str, GsiWord]:
    words: dict[str, GsiWord] = {}
    start = 0
    line = line.strip(" \t\x02\x03\x1a").removeprefix("*")
    while start < len(line):
        match = _WORD.match(line, start)
        if not match or len(match[3]) > _LONGEST_DATA or (match[1][:2] in ("11", "41") and words):
            raise InputError(f'"{line[start : start + 24]}" is not a GSI word here.')
        head, start = match[1], match.end()
        index = head[:3] if head[2] != "." and head[:2] not in ("11", "41") else head[:2]
        words[index] = GsiWord(head[4:5], head[5:6], match[2], match[3])
    return words


class _Blocks:
    def __init__(self, log: Log) -> None:
        self.log = log
        self.words: dict[str, GsiWord] = {}
        self.station_place: _Place | None = None
        self.name_at: dict[_Place, str] = {}
        self.records_coordinates = False  # with every shot, but for those of a resection
        self.shots_without_coordinates = 0
        self.station_codes = re.findall(
            r"[^\s,]+", log.settings.get("station codes", _STATION_CODES)
        )

    def read(self, line: str) -> None:
        log = self.log
        try:
            words = self.words = _words(line)
        except InputError:
            if re.search(r"^\W*41| 8[45]\.", line):  # the shots after it are not the last station's
                log.set_up("", "")
            raise
        name = words["11"].text if "11" in words else ""
        if "81" in words:
            self.name_at[self.place("81", "82")] = name
        if "41" in words:
            self.code_block()
        elif "21" in words or "22" in words or "31" in words:
            self.measurement(name)
        elif words.keys() & {"84", "85", "86", "16"}:
            self.station(words["16"].text if "16" in words else name)
        elif "81" in words:
            log.point(name, *self.place("81", "82"), self.length("83"), keyed_in=False)
        elif name and "88" in words:
            self.station(name)
        elif "25" in words:
            log.new_set()
        elif words:
            log.skip("blocks without readings")

    def code_block(self) -> None:
        log, words = self.log, self.words
        if words["41"].text not in self.station_codes or "42" not in words:
            log.skip(f"code {words['41'].text}")
            return
        log.set_up(words["42"].text, "")
        self.station_place = None
        if "43" in words:
            height = words["43"]
            typed = height.data.lstrip("0") if "." in height.data else height.number(3)
            log.change_heights(typed and f"{typed} m")

    def station(self, name: str) -> None:
        log, self.station_place = self.log, None
        shots = self.resection_shots(name)
        log.set_up(name, "")
        log.change_heights(self.length("88"))
        if shots:
            for shot in shots:
                shot.cells.pop("hi", None)
                shot.cells.update({"hi": log.instrument_height} if log.instrument_height else {})
            log.enter(*shots)
            log.new_set()  # they were read before the circle was oriented
        if "84" in self.words:
            self.station_place = self.place("84", "85")
            self.name_at[self.station_place] = name
            log.point(name, *self.station_place, self.length("86"), keyed_in=False)

    def resection_shots(self, name: str) -> list[Row]:
        """The shots that resected a station. They come before its block."""
        log, east = self.log, self.words.get("84")
        if not east or east.mode != _COMPUTED or name == log.station or name in log.targets:
            return []
        if self.records_coordinates:
            return log.withdraw(self.shots_without_coordinates)
        if log.station and log.shots_of_set:
            log.file.warn(
                "resection-shots",
                f'"{name}" looks resected. If the last shots before this line were taken there, '
                f'and not on "{log.station}", convert the file and correct their station.',
                log.source,
            )
        return []

    def follow_station(self) -> None:
        """Some recording masks repeat the station's name or coordinates with every shot."""
        log, words = self.log, self.words
        if "16" in words:
            if words["16"].text != log.station:
                log.set_up(words["16"].text)
        elif "84" in words:
            place = self.place("84", "85")
            if self.station_place not in (None, place):
                log.set_up(self.name_at.get(place, ""))
            self.station_place = place

    def measurement(self, name: str) -> None:
        log, words = self.log, self.words
        self.follow_station()
        log.change_heights(self.length("88"), self.length("87"))
        slope = self.length("31")
        shot = log.shot(
            name,
            self.angle("21"),
            self.angle("22"),
            slope=slope if re.search("[1-9]", slope) else "",
            distance=self.length("32"),
            code=words["71"].text if "71" in words else "",
        )
        self.time(shot)
        self.records_coordinates |= "81" in words
        self.shots_without_coordinates = 0 if "81" in words else self.shots_without_coordinates + 1

    def place(self, east: str, north: str) -> _Place:
        return self.length(east), self.length(north)

    def length(self, index: str) -> str:
        word = self.words.get(index)
        if not word or not word.digits:
            return ""
        if word.unit not in _LENGTHS:
            if not word.digits.strip("0"):
                return ""
            raise InputError(f'word {index} has "{word.unit}" where its length unit belongs.')
        decimals, unit = _LENGTHS[word.unit]
        return self.log.length(word.number(decimals), unit)

    def angle(self, index: str) -> Radians | None:
        word = self.words.get(index)
        if not word or not word.digits:
            return None
        if word.unit in _ANGLES:
            decimals, unit = _ANGLES[word.unit]
            return self.log.angle(word.number(decimals), unit)
        if word.unit != _SEXAGESIMAL:
            raise InputError(f'word {index} has "{word.unit}" where its angle unit belongs.')
        packed = word.number(5)
        if not packed.endswith("600"):
            return self.log.angle(packed, AngleUnit.DMMSS)
        # Instruments round 59.96 seconds up to 60.0 without carrying.
        minutes = self.log.angle(packed[:-3], AngleUnit.DMMSS) or 0.0
        return minutes + (-60 if word.sign == "-" else 60) * ARCSEC

    def time(self, shot: Row) -> None:
        digits = {
            index: self.words[index].data[-8:].zfill(8)
            for index in ("17", "18", "19", "560", "561", "562")
            if index in self.words
        }
        year = month = day = time = ""
        if whole := digits.get("17"):
            day, month, year = whole[:2], whole[2:4], whole[4:]
        if minute := digits.get("19"):
            month, day, time = minute[:2], minute[2:4], f"{minute[4:6]}:{minute[6:]}"
            if rest := digits.get("18"):
                # Seven digits in eight places: the spare zero may stand at either end.
                rest = rest[1:] if rest[0] == "0" else rest[:-1]
                year, time = year or rest[:2], f"{time}:{rest[2:4]}.{rest[4:]}"
        if second := digits.get("560"):
            time = f"{second[2:4]}:{second[4:6]}:{second[6:]}"
        if calendar := digits.get("561"):
            month, day = calendar[2:4], calendar[4:6]
        year = digits.get("562", "")[4:] or year
        if time:
            stamp(shot, time, date_of(year or self.year_of(month), month, day))

    def year_of(self, month: str) -> str:
        """The year of the ``date`` setting, or the next for a job that runs into January."""
        try:
            start = parse_date(self.log.settings.get("date", ""))
        except InputError:
            return ""
        return str(start.year + (start.month == 12 and month == "01"))
