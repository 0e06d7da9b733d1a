"""Sokkia SDR33 and SDR2x: fixed columns, with the units in the header."""

import re
from typing import Literal

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError, Notice
from astroorient.base.notation import MONTHS, parse_number
from astroorient.base.units import AngleUnit
from astroorient.formats.instruments.doubts import Size
from astroorient.formats.instruments.journal import Derivation, RecordedShot, metres, written_like
from astroorient.formats.instruments.log import Log, date_of, stamp, zenith_of

_ANGLES = {"1": AngleUnit.DEG, "2": AngleUnit.GON, "3": AngleUnit.MIL, "4": AngleUnit.MIL}
_LENGTHS = {"1": "m", "2": "ft"}
_FACES: dict[str, Literal[1, 2]] = {"F1": 1, "F2": 2}
_HECTOPASCALS = {"1": 1.333224, "2": 33.86389, "3": 1.0}  # in mmHg, inHg and hPa
# Keyed in or copied from another job, and the GNSS programs. Other positions are computed.
_DERIVATIONS: dict[str, Derivation] = {
    **dict.fromkeys(("KI", "CO"), "keyed"),
    **dict.fromkeys(("KM", "KP", "RK", "SK"), "gnss"),
}
_FRAMING = re.compile(r"^(\x02|<STX>)|^(\x03|<ETX>).*")  # terminal programs spell the bytes out


def read(log: Log) -> None:
    log.file.why_no_time = "SDR files have no time for each shot, only notes to the minute"
    log.circle_is_oriented = True
    log.each_line(_SdrRecords(log).read)
    _check_sum(log)


def _check_sum(log: Log) -> None:
    framed = re.match(rb"(?s)\s*\x02([^\x03]*)\x03(\d{5})", log.data)
    if framed and int(framed[2]) not in (0, sum(framed[1].translate(None, b"\r\n")) % 65536):
        message = (
            f"the checksum {framed[2].decode()} does not fit, so the file was damaged or edited. "
            "Download it again, or if you edited it, write 00000 for the checksum."
        )
        log.file.warnings.append(Notice("checksum", message, log.source, fails=True))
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
        self.hectopascals, self.fahrenheit = 1.0, False
        self.corrects_for_air = False  # the collector, and not the instrument
        self.ppm = 0.0
        self.raw_shots: dict[str, RecordedShot] = {}  # of this set-up, by target
        self.last_shot: RecordedShot | None = None
        self.readers = {
            "00": self.header,
            "01": self.instrument,
            "02": self.station,
            "03": self.target,
            "04": self.collimation,
            "05": self.atmosphere,
            "06": self.scale,
            "07": self.backsight,
            "08": self.point,
            "09": self.observation,
            "10": self.job,
            "11": self.reduced,
            "12": self.round,
            "13": self.note,
        }

    def read(self, line: str) -> None:
        line = _FRAMING.sub("", line)
        kind = line[:2]
        if kind not in ("08", "13"):
            self.last_shot = None
        if kind in self.readers:
            self.readers[kind](line)
        elif line.strip():
            self.log.skip(f"type {kind}")

    def fields(self, line: str, layout: str) -> list[str]:
        """The fields from column 5 on: names (P), numbers (R), heights (H) and text (T)."""
        widths = {"P": self.name_width, "R": self.number_width, "H": self.number_width, "T": 16}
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
        self.hectopascals, self.fahrenheit = _HECTOPASCALS.get(digits[2], 1.0), digits[3] == "2"
        self.east_first = digits[4] == "2"

    def job(self, line: str) -> None:
        self.ppm = 0.0
        self.option("Atmos", on=line[22:23] == "2")
        self.option("Sea level", on=line[25:26] == "2")

    def option(self, name: str, *, on: bool) -> None:
        if name == "Atmos":
            self.corrects_for_air = on
        elif on:
            self.log.needs_crs(projected=False)

    def atmosphere(self, line: str) -> None:
        """The formula is that of Sokkia's SRX and CX manuals, for dry air."""
        pressure, temperature = self.fields(line, "RR")
        self.ppm = 0.0
        if pressure and temperature:
            celsius = parse_number(temperature)
            celsius = (celsius - 32) / 1.8 if self.fahrenheit else celsius
            hectopascals = parse_number(pressure) * self.hectopascals
            if not (300 < hectopascals < 1400 and abs(celsius) < 70):
                raise InputError(
                    f'"{pressure}" and "{temperature}" are no pressure and temperature.'
                )
            self.ppm = 282.324 - 0.294362 * hectopascals / (1 + 0.003661 * celsius)

    def collimation(self, line: str) -> None:
        if size := max(abs(self.angle(field) or 0.0) for field in self.fields(line, "RR")):
            message = (
                "the file names a collimation correction, which is not applied here. If the shots "
                "are in two faces, that cancels the error: remove this line from a copy."
            )
            self.log.doubt("not-applied-angle", message, Size(rate=size, along=False))

    def scale(self, line: str) -> None:
        self.log.use_scale(self.fields(line, "R")[0])

    def instrument(self, line: str) -> None:
        # Long model names shift column 51: it is the last digit before the offsets.
        reference = re.match(r"\d*?([12])(?= |[+-]?\d\.|$)", line[50:])
        self.from_horizon = bool(reference and reference[1] == "2")
        constant = line[self.number_width * 2 + 51 :].strip()
        if re.search("[1-9]", constant) and reference and reference.end() == 1:
            message = (
                f"the prism constant of {constant} mm is not applied here. If the instrument has "
                "done so, add --set distances=ground. Else correct the converted sheet."
            )
            if "distances" not in self.log.settings:
                self.log.doubt("prism-constant", message, Size(abs(parse_number(constant)) / 1000))

    def station(self, line: str) -> None:
        self.raw_shots = {}
        self.log.set_up(line[4 : 4 + self.name_width].strip(), "")
        *_, height = self.fields(line, "PRRHH")
        self.log.change_heights(self.length(height))
        self.point(line)

    def point(self, line: str) -> None:
        name, first, second, height = self.fields(line, "PRRH")
        east, north = (first, second) if self.east_first else (second, first)
        derivation = "station" if line[:2] == "02" else _DERIVATIONS.get(line[2:4], "computed")
        text = self.fields(line, "PRRHHT" if derivation == "station" else "PRRHT")[-1]
        self.log.point(
            name, self.length(east), self.length(north), self.length(height), derivation, text
        )

    def target(self, line: str) -> None:
        self.log.target_height = ""
        self.log.change_heights("", self.length(self.fields(line, "H")[0]))

    def occupy(self, station: str) -> None:
        if station and station != self.log.station:
            self.raw_shots = {}
            self.log.set_up(station, "")

    def backsight(self, line: str) -> None:
        self.log.new_set(oriented=False)  # should the record be damaged
        station, target, azimuth, circle = self.fields(line, "PPRR")
        self.occupy(station)
        self.log.backsight(target, self.angle(circle), self.angle(azimuth))

    def round(self, line: str) -> None:
        self.log.new_set(oriented=False)  # its backsight record comes after it
        count = line[4 + self.name_width : 7 + self.name_width].strip()
        self.rejected = int(count) if line[26:27] == "2" and count.isdecimal() else 0

    def observation(self, line: str) -> None:
        if self.rejected:
            self.rejected -= 1
            self.log.skip("observations of a rejected set")
            return
        station, target, slope, vertical, horizontal, code = self.fields(line, "PPRRRT")
        self.occupy(station)
        hz, zenith = self.angle(horizontal), self.angle(vertical)
        if line[2:4] == "MC":
            self.corrected(target, hz, zenith, code, slope=self.length(slope))
            return
        self.last_shot = self.raw_shots[target] = self.log.shot(
            target or self.log.backsight_name(),
            hz,
            zenith_of(zenith) if self.from_horizon else zenith,
            slope=self.through_the_air(self.length(slope)),
            face=_FACES.get(line[2:4]),
            code=code,
        )

    def through_the_air(self, slope: str) -> str:
        if not (self.corrects_for_air and self.ppm and (raw := metres(slope))):
            return slope
        self.log.warn_once(
            "atmosphere",
            "the job asks for the atmospheric correction, so it was applied to the raw distances "
            f"(here {self.ppm:+.0f} ppm). Check that the instrument had not applied it already.",
        )
        return written_like(raw * (1 + 1e-6 * self.ppm), slope)

    def reduced(self, line: str) -> None:
        """A keyed-in azimuth, or a shot as azimuth, scaled distance and height difference."""
        station, target, horizontal, distance, rise, code = self.fields(line, "PPRRRT")
        azimuth, scaled = self.angle(horizontal), metres(self.length(distance))
        if line[2:4] == "KI" and azimuth is not None and not scaled:
            self.log.keyed_azimuths[station, target] = azimuth
        elif line[2:4] == "TP" and scaled:
            self.occupy(station)
            level = written_like(scaled / self.log.scale, "m")
            self.corrected(target, azimuth, None, code, distance=level, rise=self.length(rise))
        else:
            self.log.skip("computed lines")

    def corrected(
        self,
        target: str,
        azimuth: Radians | None,
        zenith: Radians | None,
        code: str,
        *,
        slope: str = "",
        distance: str = "",
        rise: str = "",
    ) -> None:
        """A shot from mark to mark. After raw ones to its target, it only repeats their mean."""
        log = self.log
        if (raw := self.raw_shots.get(target)) is None:
            self.last_shot = log.shot(
                target,
                azimuth,
                zenith,
                slope=slope,
                distance=distance,
                rise=rise,
                code=code,
                oriented=True,
                mark_to_mark=True,
            )
            return
        log.skip("means of a set")
        if log.orientation is None and azimuth is not None and raw.direction is not None:
            log.orientation = azimuth - raw.direction

    def note(self, line: str) -> None:
        if line.startswith("13DU3") and self.lengths == "ft":
            self.lengths = "us-ft"
        elif option := re.match(r"13CP(Atmos|Sea level) crn: *(\w)", line):
            self.option(option[1], on=option[2] == "Y")
        elif line[2:4] in _FACES:
            self.log.skip("resection shots kept as notes")
        # Only a note with seconds belongs to the shot before it; the others come at intervals.
        elif self.last_shot and (
            time := re.fullmatch(r"13TS ?(\d\d?)-(.+?)\.?-(\d+) +(\d\d?:\d\d:\d\d)\s*", line)
        ):
            day = date_of(time[3], MONTHS.get(time[2].lower(), time[2]), time[1])
            stamp(self.last_shot, time[4], day)
            self.last_shot = None
