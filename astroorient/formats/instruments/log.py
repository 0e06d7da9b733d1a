"""What all instrument readers write to: the current set-up, its shots, and what was skipped."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple, TypeVar

from astroorient.base.angles import DEGREE, Radians, wrap
from astroorient.base.errors import InputError, Source, counted
from astroorient.base.notation import ANGLE_WORDS, parse_angle, plain
from astroorient.base.units import AngleUnit
from astroorient.formats import limits
from astroorient.formats.transcript import SOME_FOOT, UNKNOWN, Entry, Row, Transcript

T = TypeVar("T")

CIRCLE_MOVED: Radians = 0.1 * DEGREE  # two readings on one mark that differ by more have two zeros


class Backsight(NamedTuple):
    """What the circle was set to on a backsight, and that line's azimuth."""

    name: str
    circle: Radians | None
    azimuth: Radians | None
    source: Source


class Log:
    """One file being read. Angles are given to it in radians, lengths as text with their unit."""

    def __init__(
        self, file: Transcript, data: bytes, lines: Sequence[str], settings: Mapping[str, str]
    ) -> None:
        self.file = file
        self.data = data
        self.lines = lines
        self.settings = settings  # from the options and the sheets beside the file
        self.source = Source(file.name)
        self.station = ""
        self.instrument_height = ""
        self.target_height = ""
        self.targets: set[str] = set()  # of all shots so far
        self._backsight: Backsight | None = None
        self._sets: dict[bool, list[Row]] = {}  # of this set-up, by whether they hold azimuths
        self._set_counts: Counter[str] = Counter()
        self._skipped: Counter[str] = Counter()

    def each_line(self, record: Callable[[str], None]) -> None:
        """Hands over the lines one by one. One that raises ``InputError`` is set aside."""
        for number, line in enumerate(self.lines, start=1):
            if len(line.rstrip()) > limits.RECORD_CHARACTERS:
                self.file.set_aside("the line is too long.", Source(self.file.name, number))
            elif line.strip():
                self.attempt(number, record, line)
        if self.lines[-1].strip():
            message = "the last line has no line end, so the file may be cut short. Check it."
            self.file.warn("truncated", message, self.source)

    def attempt(self, line: int, record: Callable[[T], None], content: T) -> None:
        self.source = Source(self.file.name, line)
        try:
            record(content)
        except InputError as error:
            self.file.set_aside(str(error), self.source)

    def skip(self, kind: str) -> None:
        self._skipped[kind] += 1

    def refuse(self, message: str) -> None:
        """The file cannot be used. Said once, however many records have the same cause."""
        if all(problem.message != message for problem in self.file.problems):
            self.file.fault(message, self.source)

    def warn_once(self, code: str, message: str) -> None:
        if all(notice.code != code for notice in self.file.warnings):
            self.file.warn(code, message, self.source)

    def prefer(self, setting: str, value: str) -> None:
        """The unit for reports, unless a sheet or an option says otherwise."""
        self.file.settings.setdefault(setting, Entry(value, self.source))

    def stated_angles(self) -> AngleUnit | None:
        """The setting, for a file that names no unit. Instruments pack minutes and seconds."""
        unit = ANGLE_WORDS.get(plain(self.settings.get("angles", "")))
        return AngleUnit.DMMSS if unit is AngleUnit.DMS else unit

    def angle(self, text: str, unit: AngleUnit) -> Radians | None:
        if not text.strip():
            return None
        self.prefer("angles", AngleUnit.DMS if unit is AngleUnit.DMMSS else unit)
        angle = parse_angle(text, unit)
        if abs(angle) > math.tau + 1e-9:
            raise InputError(f'"{text.strip()}" is more than a full circle.')
        return angle

    def length(self, text: str, unit: str) -> str:
        if not text.strip():
            return ""
        if unit != SOME_FOOT:
            self.prefer("lengths", unit)
        return f"{text.strip()} {unit}"

    def set_up(self, station: str, height: str | None = None) -> None:
        """The instrument stands on a station, whose name may be empty until ``name_station``.

        ``height`` is None in formats where the instrument height holds until it is changed.
        """
        self.new_set()
        self.station = station
        if height is not None:
            self.instrument_height = height

    def name_station(self, station: str) -> None:
        """Says where the shots since an unnamed set-up were taken, as after a resection."""
        shots = self.withdraw(len(self.shots_of_set))
        self.set_up(station)
        self.enter(*shots)

    def withdraw(self, count: int) -> list[Row]:
        """Takes back the last shots, when a later record shows that they began the next set."""
        rows = self._sets.pop(False, [])
        kept = max(len(rows) - count, 0)
        if kept:
            self._sets[False] = rows[:kept]
        return rows[kept:]

    def enter(self, *shots: Row, oriented: bool = False) -> None:
        """Adds shots to the current set."""
        for shot in shots:
            rows = self._sets.setdefault(oriented, [])
            label = rows[0].cells["set"] if rows else self._next_label()
            shot.cells.update(station=self.station or UNKNOWN, set=label)
            rows.append(shot)

    def change_heights(self, instrument: str, target: str = "") -> None:
        """Set the heights of instrument and target from now on. An empty one stays as it was."""
        self.instrument_height = instrument or self.instrument_height
        self.target_height = target or self.target_height

    @property
    def shots_of_set(self) -> list[Row]:
        return [row for rows in self._sets.values() for row in rows]

    def new_set(self) -> None:
        """The circle's zero may have moved."""
        for oriented, rows in self._sets.items():
            self._add_backsight(rows, oriented)
            self.file.tables["pointings"] += rows
        self._sets, self._backsight = {}, None

    def backsight(self, name: str, circle: Radians | None, azimuth: Radians | None) -> None:
        self.new_set()
        self._backsight = Backsight(name, circle, azimuth, self.source)

    def _add_backsight(self, rows: list[Row], oriented: bool) -> None:
        """A backsight to which no shot was stored is still what ties the set to the others."""
        if not self._backsight or self._backsight.name in ("", self.station):
            return
        name, circle, azimuth, source = self._backsight
        reading = azimuth if oriented else circle
        if reading is not None and all(row.cells["target"] != name for row in rows):
            cells = {column: rows[0].cells[column] for column in ("station", "set")}
            cells |= {"target": name, "hz": in_degrees(reading), "preset": "yes"}
            rows.insert(0, Row(cells, source))

    def _next_label(self) -> str:
        """An unnamed station may be given the name of a later one, so its labels are its own."""
        self._set_counts[self.station] += 1
        return f"{'' if self.station else UNKNOWN}{self._set_counts[self.station]}"

    def shot(
        self,
        target: str,
        hz: Radians | None,
        zenith: Radians | None,
        *,
        slope: str = "",
        distance: str = "",
        face: Literal[1, 2] | None = None,
        code: str = "",
        oriented: bool = False,
    ) -> Row:
        """A pointing. If it is ``oriented``, ``hz`` is an azimuth and no reading of the circle."""
        if not target:
            raise InputError("the shot names no target.")
        if zenith is not None and zenith < 0:
            raise InputError("the zenith angle is negative.")
        if hz is None and zenith is None and not (slope or distance):
            raise InputError("the shot has no reading.")
        # Instruments that know no faces call every shot face 1, so the zenith angle comes first.
        if zenith is not None and zenith > math.pi:
            face = 2
        cells = {
            "face": str(face or ""),
            "target": target,
            "hz": in_degrees(hz),
            "zenith": in_degrees(zenith),
            "slope": slope,
            "distance": "" if slope else distance,
            "hi": self.instrument_height,
            "ht": self.target_height,
            "code": code.strip(),
        }
        shot = self._row(cells)
        self.enter(shot, oriented=oriented)
        self.targets.add(target)
        return shot

    def point(self, name: str, east: str, north: str, height: str, *, keyed_in: bool) -> None:
        """Coordinates that the instrument computed from a shot are no control, and are skipped."""
        if not (name and east and north) or (name in self.targets and not keyed_in):
            self.skip("computed coordinates")
            return
        cells = {"point": name, "east": east, "north": north, "height": height}
        self.file.tables["points"].append(self._row(cells))

    def _row(self, cells: Mapping[str, str]) -> Row:
        return Row({column: cell for column, cell in cells.items() if cell}, self.source)

    def close(self) -> None:
        self.new_set()
        if self._skipped:
            kinds = ", ".join(f"{kind}: {count}" for kind, count in self._skipped.most_common(12))
            records = counted(self._skipped.total(), "record was", "records were")
            self.file.warn("skipped-records", f"{records} skipped ({kinds}).")


def in_degrees(angle: Radians | None) -> str:
    return "" if angle is None else f"{angle / DEGREE:.12f} deg"


def zenith_of(elevation: Radians | None) -> Radians | None:
    """The zenith angle of a vertical angle that counts up from the horizon."""
    return None if elevation is None else wrap(math.pi / 2 - elevation)


def stamp(shot: Row, time: str, day: date | None) -> None:
    """Gives a shot its time, which is written as a sheet would write it."""
    shot.cells["time"] = time
    if day:
        shot.cells["date"] = day.isoformat()


def date_of(year: str, month: str | int, day: str) -> date | None:
    """A date from an instrument's clock; None if that was never set."""
    try:
        full_year = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        return date(full_year, int(month), int(day)) if 1600 <= full_year <= 2999 else None
    except ValueError:
        return None
