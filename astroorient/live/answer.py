"""The result of ``reduce`` in the few words and numbers that fit on a phone."""

import math
from collections.abc import Mapping

from astroorient.base.angles import ARCSEC, DEGREE
from astroorient.base.errors import InputError, Notice, Problem, Source
from astroorient.base.units import Units
from astroorient.jobs.reduce import Orientation, Reduction
from astroorient.live.sheet_text import PageRow
from astroorient.orientation.budget import REMEDIES, SHRINKING
from astroorient.report.json import Json
from astroorient.report.reduce import content

NO_ANSWER: Json = {"lines": [], "warnings": [], "residuals": {}, "deflections": [], "unchecked": []}


def answer(result: Reduction, units: Units, rows: Mapping[int, PageRow]) -> Json:
    """``rows`` are the page's, by their lines in the sheet that was reduced."""
    reported = content(result)
    pointings = (one for session in reported["sessions"] for one in session["pointings"])
    return {
        "lines": [_line(one, units) for one in result.orientations],
        "warnings": [_warning(one, one.fails, rows) for one in result.warnings],
        "residuals": {
            rows[one["line"]].id: _residual(one, units) for one in pointings if one["line"] in rows
        },
        "deflections": reported["deflections"],
        "unchecked": [
            {"assumption": one.assumption, "mistake": one.mistake} for one in result.unchecked
        ],
    }


def refusal(error: InputError, rows: Mapping[int, PageRow]) -> Json:
    """The answer for a sheet that cannot be reduced."""
    found: list[Problem | Notice] = [*error.problems, *error.warnings]
    return {**NO_ANSWER, "warnings": [_warning(one, True, rows) for one in found]}


def _line(line: Orientation, units: Units) -> Json:
    on_grid = line.grid_bearing_deg is not None
    value = line.geodetic_azimuth_deg if line.grid_bearing_deg is None else line.grid_bearing_deg
    kind = "Grid bearing from south" if units.axes.south_oriented else "Grid bearing"
    lasting = {name: size for name, size in line.budget_arcsec.items() if name not in SHRINKING}
    largest = max(lasting, key=lasting.__getitem__, default="")
    return {
        "station": line.station,
        "target": line.target,
        "kind": kind if on_grid else "Geodetic azimuth",
        "value": units.direction(value * DEGREE),
        "sigma": line.sigma_arcsec,
        "azimuth": line.astronomic_azimuth_deg,
        "floor": math.hypot(*lasting.values()),
        "limit": largest,
        "remedy": REMEDIES.get(largest, ""),
    }


def _residual(pointing: Json, units: Units) -> Json:
    size = pointing["residual_arcsec"]
    text = "" if size is None else units.small_angle(size * ARCSEC, sign=True)
    return {"text": text, "aside": pointing["set_aside"]}


def _warning(one: Problem | Notice, fails: bool, rows: Mapping[int, PageRow]) -> Json:
    line = (one.source or Source("")).line
    row = rows.get(line or 0)
    return {"text": one.message, "fails": fails, "line": line, "row": row and row.id}
