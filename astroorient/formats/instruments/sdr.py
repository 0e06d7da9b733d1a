"""Sokkia SDR33 and SDR2x: fixed columns, with the units in the header."""

import re
from typing import Literal

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError
from astroorient.base.notation import MONTHS
from astroorient.base.units import AngleUnit
from astroorient.formats.instruments.log import Log, date_of, stamp, zenith_of
from astroorient.formats.transcript import Row

_ANGLES = {"1": AngleUnit.DEG, "2": AngleUnit.GON, "3": AngleUnit.MIL, "4": AngleUnit.MIL}
_LENGTHS = {"1": "m", "2": "ft"}
_FACES: dict[str, Literal[1, 2]] = {"F1": 1, "F2": 2}
_NO_READINGS = ("04", "05", "06", "10")


def read(log: Log) -> None:
    log.file.why_no_time = "SDR files have no time for each shot, only notes to the minute"
    log.each_line(_SdrRecords(log).read)
    _check_sum(log)


def _check_sum(log: Log) -> None:
    framed = re.match(rb"(?s)\s*\x02([^\x03]*)\x03(\d{5})", log.data)
    if framed and int(framed[2]) not in (0, sum(framed[1].translate(None, b"\r\n")) % 65536):
        log.file.warn("checksum", "the checksum does not fit: the file was edited or damaged.")
    elif log.data.startswith(b"\x02") and b"\x03" not in log.data:
        log.warn_once("truncated", "the closing line is missing, so the file is cut short.")


class _SdrRecords:
    def __init__(self, log: Log) -> None:
        self.log = log
        self.name_width = self.number_width = 16
        self.angles: AngleUnit | None = None
        self.lengths = ""
        self.east_first = self.from_horizon = False
        self.rejected = 0  # observations that remain of a set marked as bad
        self.in_rounds = False
        self.in_both_faces: set[tuple[str, str]] = set()  # lines whose mean would count twice
        self.last_shot: Row | None = None
        self.readers = {
            "00": self.header,
            "01": self.instrument,
            "02": self.station,
            "03": self.target,
            "07": self.backsight,
            "08": self.point,
            "09": self.observation,
            "12": self.round,
            "13": self.note,
        }

    def read(self, line: str) -> None:
        line = line.lstrip("\x02")
        kind = line[:2]
        if kind not in ("08", "13"):
            self.last_shot = None
        if kind in self.readers:
            self.readers[kind](line)
        elif line.strip() and kind not in _NO_READINGS and line[0] != "\x03":
            self.log.skip("reduced observations" if kind == "11" else f"type {kind}")

    def fields(self, line: str, layout: str) -> list[str]:
        """The fields from column 5 on, for a layout of names (P), numbers (R) and text (T)."""
        widths = {"P": self.name_width, "R": self.number_width, "T": 16}
        fields, start = [], 4
        for kind in layout:
            field = line[start : start + widths[kind]].strip()
            if kind == "R" and not re.fullmatch(r"[+-]?\d*\.?\d*", field):
                raise InputError(f'"{field}" in column {start + 1} is not a number.')
            fields.append(field)
            start += widths[kind]
        return fields

    def angle(self, text: str) -> Radians | None:
        if self.angles is None:
            raise InputError("no header gives its units.")
        return self.log.angle(text, self.angles)

    def length(self, text: str) -> str:
        return self.log.length(text, self.lengths) if self.lengths else ""

    def header(self, line: str) -> None:
        self.name_width, self.number_width = (4, 10) if "SDR2" in line[:20] else (16, 16)
        # A month spelt out in another language pushes the option digits to the right.
        digits = line.rstrip()[-6:]
        if not (len(line.rstrip()) >= 40 and re.fullmatch(r"[1-4][12]\d\d[12]1", digits)):
            self.log.refuse(
                f'the header ends in "{digits}", not in six digits that give known units and '
                "clockwise angles. Export the job again, with angles turned right."
            )
            return
        self.angles, self.lengths = _ANGLES[digits[0]], _LENGTHS[digits[1]]
        self.east_first = digits[4] == "2"

    def instrument(self, line: str) -> None:
        # Long model names shift column 51: it is the last digit before the offsets.
        reference = re.match(r"\d*?([12])(?= |[+-]?\d\.|$)", line[50:])
        self.from_horizon = bool(reference and reference[1] == "2")
        constant = self.number_width * 2 + 51
        if re.search("[1-9]", line[constant:]) and reference and reference.end() == 1:
            self.log.warn_once(
                "prism-constant",
                f"the prism constant of {line[constant:].strip()} mm is not applied to the "
                "distances. Check that the instrument has done so.",
            )

    def station(self, line: str) -> None:
        self.in_rounds, self.in_both_faces = False, set()
        self.log.set_up(line[4 : 4 + self.name_width].strip(), "")
        *_, height = self.fields(line, "PRRRR")
        self.log.change_heights(self.length(height))
        self.point(line)

    def point(self, line: str) -> None:
        name, first, second, height = self.fields(line, "PRRR")
        east, north = (first, second) if self.east_first else (second, first)
        keyed_in = line[:4] == "08KI"
        if keyed_in or (line[:2] == "02" and east):
            self.log.point(name, *map(self.length, (east, north, height)), keyed_in=keyed_in)
        elif line[:2] == "08":
            self.log.skip("computed coordinates")

    def target(self, line: str) -> None:
        self.log.target_height = self.length(self.fields(line, "R")[0])

    def occupy(self, station: str) -> None:
        if station and station != self.log.station:
            self.log.set_up(station, "")

    def backsight(self, line: str) -> None:
        self.log.new_set()
        station, target, azimuth, circle = self.fields(line, "PPRR")
        self.occupy(station)
        self.log.backsight(target, self.angle(circle), self.angle(azimuth))

    def round(self, line: str) -> None:
        self.in_rounds = True
        self.log.new_set()
        count = line[4 + self.name_width : 7 + self.name_width].strip()
        self.rejected = int(count) if line[26:27] == "2" and count.isdecimal() else 0

    def observation(self, line: str) -> None:
        if self.rejected:
            self.rejected -= 1
            self.log.skip("observations of a rejected set")
            return
        station, target, slope, vertical, horizontal, code = self.fields(line, "PPRRRT")
        self.occupy(station)
        corrected = line[2:4] == "MC"
        if line[2:4] == "F2" and self.in_rounds:
            self.in_both_faces.add((station, target))
        elif corrected and (station, target) in self.in_both_faces:
            self.log.skip("means of a set")
            return
        self.last_shot = self.log.shot(
            target,
            self.angle(horizontal),
            zenith_of(self.angle(vertical)) if self.from_horizon else self.angle(vertical),
            slope=self.length(slope),
            face=_FACES.get(line[2:4]),
            code=code,
            oriented=corrected,
        )

    def note(self, line: str) -> None:
        if line.startswith("13DU3") and self.lengths == "ft":
            self.lengths = "us-ft"
        elif line[2:4] in _FACES:
            self.log.skip("resection shots kept as notes")
        # Only a note with seconds belongs to the shot before it; the others come at intervals.
        elif self.last_shot and (
            time := re.fullmatch(r"13TS ?(\d\d?)-(.+?)\.?-(\d+) +(\d\d?:\d\d:\d\d)\s*", line)
        ):
            day = date_of(time[3], MONTHS.get(time[2].lower(), time[2]), time[1])
            stamp(self.last_shot, time[4], day)
            self.last_shot = None
