"""Trimble JobXML: linked records in decimal degrees and metres, whatever the job displays."""

from datetime import timedelta, timezone
from itertools import takewhile
from typing import Literal

from astroorient.base.angles import Radians, signed
from astroorient.base.errors import InputError
from astroorient.base.notation import parse_number
from astroorient.base.units import AngleUnit
from astroorient.formats.instruments.doubts import Size
from astroorient.formats.instruments.journal import Derivation
from astroorient.formats.instruments.log import CIRCLE_MOVED, Log, stamp
from astroorient.formats.xml import Element, iterparse

_FACES: dict[str, Literal[1, 2]] = {"Face1": 1, "Face2": 2}
_DISPLAYED = {
    "DMSDegrees": ("angles", "dms"),
    "Gons": ("angles", "gon"),
    "Mils": ("angles", "mil"),
    "InternationalFeet": ("lengths", "ft"),
    "USSurveyFeet": ("lengths", "us-ft"),
}
_KEYED = ("KeyedIn", "Coordinates", "CopiedPoint", "FromLinkedFile")
_DERIVED = ("MeanTurnedAngle", "MatchedPair", "Offset", "CircularObject", "RemoteObject")


def read(log: Log) -> None:
    log.file.why_no_time = "This record has no time stamp"
    records = _JobXmlRecords(log)
    parts: dict[str, list[Element]] = {"Environment": [], "FieldBook": [], "Reductions": []}
    for element in iterparse(log.data, log.file.name, depth=2):
        if element.parent and element.parent.tag in parts:
            parts[element.parent.tag].append(element)
    # The settings of the export come last, and hold where the field book states none.
    for element in parts["Environment"]:
        for setting in (element, *element.children):
            log.attempt(setting.line, records.reduction, setting)
    for element in parts["FieldBook"]:
        log.attempt(element.line, records.read, element)
    for element in parts["Reductions"]:
        log.attempt(element.line, records.final_position, element)


class _JobXmlRecords:
    def __init__(self, log: Log) -> None:
        self.log = log
        self.by_id: dict[str, Element] = {}
        self.station: Element | None = None
        self.target: Element | None = None
        self.backsight: tuple[str, Radians | None] = ("", None)  # and the circle's reading on it
        self.orientation: Radians | None = None
        self.job_scale = 1.0
        self.projected = self.at_sea_level = False
        self.placed: set[str] = set()
        self.zone = ""

    def read(self, record: Element) -> None:
        if record.tag in ("StationRecord", "TargetRecord", "AtmosphereRecord"):
            self.by_id[record.attributes.get("ID", "")] = record
        match record.tag:
            case "PointRecord":
                self.point(record)
            case "StationRecord":
                self.occupy(record)
            case "TargetRecord":
                self.target = record
            case "BackBearingRecord":
                self.back_bearing(record)
            case "StartRoundRecord":
                self.log.backsight(*self.backsight, None)
                self.log.orientation = self.orientation
            case _:
                self.setting(record)

    def reduction(self, record: Element) -> None:
        if record.tag in ("Projection", "ProjectionRecord"):
            record = record.find("Projection") or record
            kind = record.text_of("Type")
            self.job_scale = (kind == "ScaleOnly" and _number(record, "Scale")) or 1.0
            self.projected = kind not in ("", "NoProjection", "ScaleOnly")
        elif record.find("ApplySeaLevelCorrection"):
            self.at_sea_level = record.text_of("ApplySeaLevelCorrection") == "true"
        if record.text_of("SouthAzimuth") == "true":
            message = (
                "the job counts azimuths from south, and its own were taken as from north. If the "
                'bearings are right, write "false" here in a copy of the file.'
            )
            self.log.doubt("not-applied-angle", message, Size(rate=2.0, along=False))

    def setting(self, record: Element) -> None:
        self.reduction(record)
        match record.tag:
            case "TimeZoneRecord":
                self.time_zone(record)
            case "UnitsRecord":
                for child in record.children:
                    if child.tag in ("AngleUnits", "DistanceUnits") and child.text in _DISPLAYED:
                        self.log.prefer(*_DISPLAYED[child.text])

    def angle(self, record: Element, tag: str) -> Radians | None:
        return self.log.angle(record.text_of(tag), AngleUnit.DEG)

    def length(self, record: Element | None, tag: str) -> str:
        return self.log.length(record.text_of(tag), "m") if record else ""

    def linked(self, record: Element | None, tag: str) -> Element | None:
        identifier = record.text_of(tag) if record else ""
        if identifier and identifier not in self.by_id and tag == "StationID":
            raise InputError(f'its station record "{identifier}" is missing.')
        return self.by_id.get(identifier) if identifier else None

    def occupy(self, station: Element) -> None:
        if station is not self.station:
            self.station, self.backsight, self.orientation = station, ("", None), None
            self.log.set_up(
                station.text_of("StationName"), self.length(station, "TheodoliteHeight")
            )
            self.log.use_scale(repr(self.job_scale * (_number(station, "ScaleFactor") or 1.0)))
            if self.projected or self.at_sea_level:
                self.log.needs_crs(projected=self.projected)

    def back_bearing(self, record: Element) -> None:
        """Circle values never include the orientation, so only a new backsight ends the set."""
        log, (last_name, last_circle) = self.log, self.backsight
        name, circle = record.text_of("BackSight"), self.angle(record, "Face1HorizontalCircle")
        self.backsight = name, circle
        turned = (
            circle is not None
            and last_circle is not None
            and abs(signed(circle - last_circle)) > CIRCLE_MOVED
        )
        if not log.shots_of_set or turned or last_name not in ("", name):
            # The shots to the backsight may be stored before the record that uses them.
            own = takewhile(lambda shot: shot.target == name, log.shots_of_set[::-1])
            shots = log.withdraw(len(list(own)))
            log.backsight(name, circle, None)
            log.enter(*shots)
        log.orientation = self.orientation = self.angle(record, "OrientationCorrection")

    def time_zone(self, record: Element) -> None:
        self.zone = ""
        if hours := record.text_of("HoursToUTC"):
            if not abs(behind := parse_number(hours)) <= 14:
                raise InputError(f'"{hours}" hours is no time zone.')
            self.zone = str(timezone(timedelta(minutes=round(-60 * behind))))

    def point(self, record: Element) -> None:
        log, circle, polar = self.log, record.find("Circle"), record.find("Polar")
        name, method = record.text_of("Name"), record.text_of("Method")
        if record.text_of("Deleted").lower() == "true":
            log.skip("deleted records")
        elif record.find("MTA") or any(word in method for word in _DERIVED):
            log.skip("means and offsets")
        elif circle:
            self.shot(record, circle)
            self.position(record, "computed")
        elif method == "AzimuthOnly":
            keyed = polar or record
            start = keyed.text_of("SourcePoint") or record.text_of("SourcePoint") or log.station
            on_grid = keyed.text_of("AzimuthType") in ("", "Grid")  # else the collector turned it
            if on_grid and (azimuth := self.angle(keyed, "Azimuth")) is not None:
                log.keyed_azimuths[start, name] = azimuth
        elif record.text_of("Classification") == "Averaged":  # whose method is "Coordinates"
            self.position(record, "computed")
        elif method in _KEYED:
            self.position(record, "keyed")
        elif method == "Resection":
            self.position(record, "station")
        elif method.startswith("Gps") and not _grid(record):
            log.skip("GNSS records")
        else:
            self.position(record, "gnss" if method.startswith("Gps") else "computed")

    def position(self, record: Element, derivation: Derivation) -> None:
        if grid := _grid(record):
            east, north, height = (self.length(grid, tag) for tag in ("East", "North", "Elevation"))
            self.log.point(
                record.text_of("Name"), east, north, height, derivation, record.text_of("Code")
            )
            self.placed.update([record.text_of("Name")] if east else [])

    def final_position(self, point: Element) -> None:
        """Points of a linked file, and those of older versions, have coordinates only here."""
        if point.text_of("Name") not in self.placed:
            self.position(point, "computed")

    def shot(self, record: Element, circle: Element) -> None:
        if station := self.linked(record, "StationID"):
            self.occupy(station)
        target = self.linked(record, "TargetID") or self.target
        self.log.target_height = self.length(target, "TargetHeight")
        is_backsight = record.text_of("Classification") == "BackSight"
        shot = self.log.shot(
            record.text_of("Name") or (self.log.backsight_name() if is_backsight else ""),
            self.angle(circle, "HorizontalCircle"),
            self.angle(circle, "VerticalCircle"),
            slope=self.slope(circle, target),
            face=_FACES.get(circle.text_of("Face")),
            code=record.text_of("Code"),
        )
        day, _, time = record.attributes.get("TimeStamp", "").partition("T")
        if time:
            stamp(shot, f"{time} {self.zone}".strip(), None)
            shot.row.cells["date"] = day

    def slope(self, circle: Element, target: Element | None) -> str:
        """The stored distance lacks the prism constant, and perhaps the atmosphere's ppm."""
        slope = _number(circle, "EDMDistance")
        air = self.linked(self.station, "AtmosphereID")
        if air and air.text_of("ApplyPPMToRawDistances").lower() != "false":
            slope *= 1 + 1e-6 * _number(air, "PPM")
        return (
            self.log.length(f"{slope + _number(target, 'PrismConstant'):.9f}", "m") if slope else ""
        )


def _grid(record: Element) -> Element | None:
    return record.find("Grid") or record.find("ComputedGrid")


def _number(record: Element | None, tag: str) -> float:
    return parse_number(record.text_of(tag) or "0") if record else 0.0
