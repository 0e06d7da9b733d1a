"""A session's pointings: in JSON, and in steps that can be followed with a calculator."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean

import numpy as np

from astroorient.base.angles import ARCSEC, DEGREE, Radians, signed, wrap
from astroorient.base.errors import counted
from astroorient.base.notation import format_time
from astroorient.base.units import Units, format_position
from astroorient.orientation.session import AdjustedPointing, Session
from astroorient.orientation.sighting import reduced_reading
from astroorient.report.document import Block, Column, Facts, Section, Table
from astroorient.report.json import Json
from astroorient.sky.times import as_timedelta64

_METHODS = {
    "hour-angle": "by the hour angle",
    "altitude": "by the altitude",
    "transfer": "by direction transfer",
    "reference": "of known bearing",
}
_TOPOCENTRIC = (
    "These are the centre's, without refraction, and topocentric: an almanac's geocentric values "
    "differ by the parallax."
)
_BY_HOUR_ANGLE = (
    "The local hour angle (LHA) is the Greenwich one (GHA) plus the longitude; west is negative.",
    "tan azimuth = -sin LHA / (cos latitude tan declination - sin latitude cos LHA)",
)
_BY_ALTITUDE = (
    "The altitude comes from the zenith angle that was read.",
    "cos azimuth = (sin declination - sin latitude sin altitude) / (cos latitude cos altitude)",
)
# What the columns mean, by their titles.
_STEPS = {
    "Tilt": "Tilt is added to the circle reading.",
    "Limb": "Limb, the semidiameter over cos altitude, is added to the centre's azimuth.",
    "Plumb line": "What the stars show of the plumb line and the clock is added to the azimuth.",
    "Angle": "Angle is the reading at the set's first mark less this one, in the same face.",
    "Mark": "Azimuth plus angle is the mark's astronomic azimuth.",
}


def session_name(session: Session) -> str:
    times = [row.sighting.almanac.time for row in session.rows if row.sighting.almanac]
    when = f", {min(times).item():%Y-%m-%d %H:%M} {time_scale(session)}" if times else ""
    return f"{session.body} {_METHODS[session.method]}{when}"


def session_section(session: Session, units: Units) -> Section:
    title = f"Pointings at {session.station.name}: {session_name(session)}"
    facts = Facts(list(_facts(session, units)))
    return Section(title, [facts, *_in_the_sky(session, units), *_to_the_mark(session, units)])


def set_results(sessions: Sequence[Session], mark: str, result: Radians, units: Units) -> Table:
    """A mark's astronomic azimuth by each set alone, and by them all."""
    columns = [
        Column("Session", numeric=False),
        Column("Set", numeric=False),
        Column("Astronomic azimuth", units.notation),
        Column("Less the result", units.small_angles[0]),
    ]
    rows = [
        [
            session_name(session),
            key.label,
            units.direction(azimuth),
            units.small_angle(signed(azimuth - result), sign=True),
        ]
        for session in sessions
        for key, azimuth in session.sets[mark].items()
    ]
    return Table(columns, [*rows, ["Weighted result", "", units.direction(result), ""]], totals=1)


def session_content(session: Session) -> Json:
    station, ratio = session.station, session.scatter.ratio
    return {
        "station": station.name,
        "body": session.body,
        "method": session.method,
        "time_scale": time_scale(session),
        "passed": not session.failed,
        "scatter_ratio": ratio,
        "sigma_direction_arcsec": session.sigmas.direction / ARCSEC,
        "sigma_time_s": session.sigmas.time,
        "collimation_arcsec": _in(ARCSEC, session.collimation),
        "index_error_arcsec": _in(ARCSEC, session.index_error),
        "pointings": list(map(_pointing_content, session.rows)),
    }


def _pointing_content(row: AdjustedPointing) -> Json:
    pointing, almanac = row.pointing, row.sighting.almanac
    return {
        "line": pointing.source and pointing.source.line,
        "set": pointing.set,
        "face": pointing.face,
        "both_faces": pointing.both_faces,
        "target": pointing.target,
        "time": almanac and str(np.datetime_as_string(almanac.time, "ms")),
        "hour_angle_deg": almanac and wrap(almanac.hour_angle) / DEGREE,
        "declination_deg": almanac and almanac.declination / DEGREE,
        "azimuth_deg": _in(DEGREE, row.azimuth),
        "residual_arcsec": _in(ARCSEC, row.residual),
        "set_aside": row.aside,
    }


def _in(unit: Radians, angle: Radians | None) -> float | None:
    return None if angle is None else angle / unit


def time_scale(session: Session) -> str:
    return "UT1" if session.rows[0].pointing.sheet.watch.shows_ut1 else "UTC"


def _in_the_sky(session: Session, units: Units) -> Iterator[Block]:
    """From the watch to the azimuth of the body's centre."""
    timed = [(row, row.sighting.almanac) for row in session.rows if row.sighting.almanac]
    if not timed:
        return
    by_altitude, longitude = session.method == "altitude", _plumb_line(session)[1]
    titles = "GHA", "LHA", "Zenith read", "Declination", "Altitude", "Azimuth"
    columns = [*map(Column, ("Line", "Watch", "UT1")), *(Column(t, units.notation) for t in titles)]
    rows: list[list[str]] = []
    for row, almanac in timed:
        pointing, sighting = row.pointing, row.sighting
        assert pointing.time is not None
        ut1 = almanac.time + as_timedelta64(0.0 if time_scale(session) == "UT1" else almanac.dut1)
        hour_angles = almanac.hour_angle - longitude, almanac.hour_angle
        rows.append(
            [
                _line(row),
                format_time(pointing.time, pointing.time_step),
                str(np.datetime_as_string(ut1 + np.timedelta64(5, "ms"), "ms"))[11:-1],
                *("" if by_altitude else units.direction(angle) for angle in hour_angles),
                units.direction(pointing.zenith or 0.0) if by_altitude else "",
                units.angle(almanac.declination, sign=True),
                units.angle(math.pi / 2 - sighting.zenith),
                units.direction(sighting.azimuth - sighting.limb * sighting.half_width),
            ]
        )
    yield Table(columns, rows)
    words, formula = _BY_ALTITUDE if by_altitude else _BY_HOUR_ANGLE
    yield from (f"{_TOPOCENTRIC} {words}", formula)


def _to_the_mark(session: Session, units: Units) -> Iterator[Block]:
    """From the body's azimuth and the circle to the azimuth of each set's first mark."""
    notation, small = units.notation, units.small_angles[0]
    columns = [
        Column("Line"),
        Column("Set", numeric=False),
        Column("Face"),
        Column("Target", numeric=False),
        Column("Event", numeric=False),
        Column("Circle", notation),
        Column("Tilt", small),
        Column("Limb", small),
        Column("Plumb line", small),
        *(Column(title, notation) for title in ("Azimuth", "Angle", "Mark")),
        Column("Residual", small),
    ]
    rows = []
    for _, group in groupby(session.rows, lambda row: row.pointing.set_key):
        own = [row for row in group if row.pointing.hz is not None]
        at_mark = _mark_readings(own)
        rows += [_row(row, at_mark, units) for row in own]
    if rows:
        yield (table := Table(columns, rows).without_empty_columns())
        yield " ".join(filter(None, (_STEPS.get(column.title) for column in table.columns)))


def _mark_readings(rows: Sequence[AdjustedPointing]) -> dict[str, Radians]:
    """The mean reading at a set's first mark in each face, as in face 1."""
    marks = [row for row in rows if not row.sighting.known and not row.aside]
    readings = defaultdict(list)
    for row in marks:
        if row.pointing.target == marks[0].pointing.target:
            readings[row.pointing.face_name].append(_reading(row))
    return {
        face: own[0] + fmean(signed(one - own[0]) for one in own) for face, own in readings.items()
    }


def _reading(row: AdjustedPointing) -> Radians:
    return reduced_reading(row.pointing, row.sighting.zenith)


def _row(row: AdjustedPointing, at_mark: Mapping[str, Radians], units: Units) -> list[str]:
    def small(angle: Radians | None) -> str:
        return "" if angle is None else units.small_angle(angle, sign=True)

    pointing, sighting = row.pointing, row.sighting
    assert pointing.hz is not None
    azimuth, angles = row.azimuth if sighting.known else None, []
    if azimuth is not None:
        angles = [azimuth]
        if at_mark:
            angle = at_mark.get(pointing.face_name, next(iter(at_mark.values()))) - _reading(row)
            angles += [angle, azimuth + angle]
    return [
        _line(row),
        pointing.set,
        pointing.face_name,
        f"{pointing.target} {pointing.limb}".strip(),
        pointing.event or "",
        units.direction(pointing.hz),
        small(math.remainder(_reading(row) - pointing.hz, math.pi) if pointing.tilt else None),
        small(sighting.limb * sighting.half_width or None),
        small(row.turn),
        *map(units.direction, angles),
        *[""] * (3 - len(angles)),
        "set aside" if row.aside else small(row.residual),
    ]


def _line(row: AdjustedPointing) -> str:
    source = row.pointing.source
    return str(source.line or "") if source else ""


def _plumb_line(session: Session) -> tuple[Radians, Radians]:
    """The astronomic latitude and longitude that the body's places were computed for."""
    station = session.assumed
    eastward = station.eta.value / math.cos(station.latitude)
    return station.latitude + station.xi.value, station.longitude + eastward


def _facts(session: Session, units: Units) -> Iterator[tuple[str, str]]:
    station, scatter = session.station, session.scatter
    yield "Station", f"{format_position(station.latitude, station.longitude)} (WGS 84)"
    if session.assumed.xi.value or session.assumed.eta.value:
        yield "Plumb line", f"{format_position(*_plumb_line(session))}, which the formulas take"
    first = next((row.sighting for row in session.rows if row.sighting.almanac), None)
    if first and first.almanac and (time := first.pointing.time):
        watch = first.pointing.sheet.watch
        steps = [f"clock correction {watch.correction(time):+.2f} s"]
        if watch.reaction_time:
            steps.append(f"reaction time {watch.reaction_time:g} s")
        if not watch.shows_ut1:
            steps = [
                f"zone {time.isoformat()[-6:]}",
                *steps,
                f"UT1 - UTC {first.almanac.dut1:+.3f} s",
            ]
        yield "Time", ", ".join(steps)
    if scatter.ratio is not None:
        spare = counted(round(scatter.redundancy), "reading")
        yield (
            "Scatter",
            f"{scatter.ratio:.1f} times that expected, with {spare} to spare",
        )
    for label, error in (
        ("Collimation", session.collimation),
        ("Index error", session.index_error),
    ):
        if error is not None:
            yield label, units.small_angle(error, sign=True, named=True)
