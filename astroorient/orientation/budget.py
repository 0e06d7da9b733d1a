"""The error model of a pointing. Reducing and planning both take their terms from here."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from astroorient.base.angles import Metres, Radians
from astroorient.fieldbook.settings import Settings, Sigmas
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.geodesy.plumbline import deflection_correlation, lean_factors
from astroorient.sky.horizon import EARTH_RATE
from astroorient.sky.refraction import refraction_sigma

# The sources in the order of the report, each with what would reduce it.
REMEDIES = {
    "pointing": "Observe more sets.",
    "timing": "Observe more sets, time them more sharply, or use a star near the pole.",
    "rounding": "Read the circle and the watch more finely, or turn the circle between sets.",
    "clock": "Check the watch against a time signal before and after, and set sigma clock; or "
    "use a star near the pole.",
    "UT1": "Refresh the IERS table (see: astroorient data), or give dut1.",
    "mismatch": "Observe more sets, and swap the command between them.",
    "levelling": "Observe a lower body, level afresh for each set, or read the tilt.",
    "deflection": "Give xi and eta or a geoid grid, observe a lower body or stars on opposite "
    "sides, or calibrate on a line of known bearing.",
    "position": "Fix the station's position better, or observe a lower body.",
    "centring": "Use a farther mark, or forced centring.",
    "axes": "Observe in both faces.",
    "curvature": "Book each face with its own time, instead of their mean.",
    "refraction": "Observe a higher body, or use the hour-angle method.",
    "body": "Book the zenith angle at each event, and touch the same limb at both stations.",
    "star": "Use another star: this one is double, and its visible centre wanders.",
    "azimuth": "Measure the given azimuth better, or more than once.",
    "declination": "Orient the line by the sun, which also measures the magnetic declination.",
    "reference": "Use a longer or better known reference line.",
    "datum": "Calibrate on a line of known bearing: this datum's network may be twisted locally.",
    "arc-to-chord": "Book the mark's distance, to the nearest 100 m.",
    "scatter": "Find why the readings scatter more than the sheet's sigmas say.",
}
# The sources that differ from set to set, and so show in the scatter.
RANDOM = frozenset({"pointing", "timing", "rounding", "mismatch", "levelling"})
# The sigmas that readings can teach, and the sources that each gives.
SCALED_BY = {"direction": ("pointing",), "time": ("timing", "mismatch"), "tilt": ("levelling",)}
# Those that more sets reduce: the same, and what a large scatter has added to them.
SHRINKING = RANDOM | {"scatter"}
# Seconds, where only their mean is booked. A real record of the sun has 96 to 321.
_BETWEEN_FACES = 180.0


class Term(NamedTuple):
    """A kind of error, and how far one instance of it reaches."""

    source: str
    scope: Literal["pointing", "set", "body", "job"]
    part: str = ""


def sight_errors(azimuth: Any, zenith: Any, sigmas: Sigmas, tilt_read: bool) -> dict[Term, Any]:
    """The errors of any sight, to a mark or to a body: aiming, and the instrument's lean."""
    north, east = lean_factors(azimuth, zenith)
    lean = sigmas.of_tilt(read=tilt_read)
    return {
        Term("pointing", "pointing"): sigmas.direction / np.sin(zenith),
        Term("levelling", "set", "north"): lean * north,
        Term("levelling", "set", "east"): lean * east,
    }


def time_errors(rate: Any, sigmas: Sigmas, ut1_sigma: Any, time_step: float = 0) -> dict[Term, Any]:
    """The errors of a timed pointing at a body whose azimuth moves at ``rate`` (rad/s).

    ``time_step`` is that of a watch that is read to whole seconds or minutes.
    """
    # A digital watch shows the second that has begun, which makes all times early alike.
    return {
        Term("timing", "pointing"): rate * sigmas.time,
        Term("rounding", "pointing", "time"): rate * time_step / math.sqrt(12),
        Term("clock", "job"): rate * math.hypot(sigmas.clock, time_step / 2),
        Term("UT1", "job"): rate * ut1_sigma,
    }


def zenith_errors(zenith: Any, sigmas: Sigmas, air_measured: bool) -> dict[Term, Any]:
    """The errors of a body's zenith angle that two faces do not cancel."""
    air = refraction_sigma(zenith, measured=air_measured)
    return {
        # Low down, the air also changes from one pointing to the next.
        Term("pointing", "pointing", "zenith"): np.hypot(sigmas.of_zenith, air / 5),
        Term("rounding", "pointing", "zenith"): sigmas.of_rounding,
        Term("refraction", "job"): air,
    }


def altitude_rate(azimuth: Any, latitude: Any) -> Any:
    """Radians a second, for a body that turns with the sky."""
    return EARTH_RATE * np.cos(latitude) * np.sin(azimuth)


def azimuth_rate(azimuth: Any, zenith: Any, latitude: Any) -> Any:
    """Radians a second, for a body that turns with the sky."""
    return EARTH_RATE * (np.sin(latitude) - np.cos(latitude) * np.cos(azimuth) / np.tan(zenith))


def curvature_of_a_mean(azimuth: Radians, zenith: Radians, latitude: Radians) -> Radians:
    """The mean of a body's azimuths in the two faces, less its azimuth at their mean time."""
    by_azimuth = math.sin(azimuth) / math.tan(zenith) * azimuth_rate(azimuth, zenith, latitude)
    by_zenith = math.cos(azimuth) / math.sin(zenith) ** 2 * altitude_rate(azimuth, latitude)
    acceleration = EARTH_RATE * math.cos(latitude) * (by_azimuth - by_zenith)
    return float(acceleration * _BETWEEN_FACES**2 / 8)


def mismatch_errors(rate: Any, known: Sigmas, new: Sigmas) -> dict[Term, Any]:
    """A transfer's errors of time: each observer's, and the lag of the one who follows."""
    return {
        Term("mismatch", "pointing"): rate * math.hypot(known.time, new.time),
        Term("mismatch", "set"): rate * new.clock,
    }


class PlannedSession(NamedTuple):
    """Sets on one body: floats, or arrays for many possible moments at once."""

    azimuth: Any
    zenith: Any
    rate: Any
    sets: Any = 1
    pointings: int = 2  # at the body in one set: 4 where both limbs are taken
    ut1_sigma: Any = 0.0
    body_sigma: Any = 0.0  # of a double star's place

    def repeats(self, term: Term) -> Any:
        """How many independent instances of an error the session's mean has."""
        return {"pointing": self.sets * self.pointings, "set": self.sets}.get(term.scope, 1)


def planned_terms(
    session: PlannedSession,
    sigmas: Sigmas,
    *,
    tilt_read: bool = False,
    deflection_known: bool = False,
    mark_distance: Metres | None = None,
    twist: Radians = 0.0,
) -> dict[Term, Any]:
    """The errors of the bearing to a level mark that is read in both faces of each set.

    ``twist`` is that of the grid's datum.
    """
    deflection = sigmas.of_deflection(known=deflection_known)
    north, east = lean_factors(session.azimuth, session.zenith)
    return {
        **_station_errors(session, sigmas, tilt_read, mark_distance),
        **time_errors(session.rate, sigmas, session.ut1_sigma),
        Term("deflection", "job", "north"): deflection * north,
        Term("deflection", "job", "east"): deflection * east,
        Term("datum", "job"): twist,
        Term("star", "body"): session.body_sigma / np.sin(session.zenith),
    }


def planned_zenith_terms(
    session: PlannedSession, sigmas: Sigmas, latitude: Radians, deflection: Radians
) -> dict[Term, Any]:
    """The errors of a star's zenith angle less the computed one."""
    lean = {"deflection": deflection, "position": (sigmas.position or 0.0) / EARTH_RADIUS}
    parts = {"north": np.cos(session.azimuth), "east": np.sin(session.azimuth)}
    return {
        **zenith_errors(session.zenith, sigmas, air_measured=True),
        **time_errors(altitude_rate(session.azimuth, latitude), sigmas, session.ut1_sigma),
        **{Term(of, "job", part): lean[of] * parts[part] for of in lean for part in parts},
        Term("star", "body", "zenith"): session.body_sigma,
    }


def planned_budget(
    sessions: Sequence[PlannedSession], sigmas: Sigmas, **equipment: Any
) -> dict[str, Any]:
    """Standard deviation by source of the sessions' plain mean, where common errors may cancel."""
    parts = [(one, planned_terms(one, sigmas, **equipment)) for one in sessions]
    return {source: sigma / len(sessions) for source, sigma in _by_source(parts).items()}


def planned_transfer_budget(
    session: PlannedSession,
    sigmas: Sigmas,
    separation: Metres,
    *,
    tilt_read: bool = False,
    deflection_known: bool = False,
    mark_distance: Metres | None = None,
) -> dict[str, Any]:
    """Standard deviation by source of a transfer between like stations, from an exact bearing."""
    unlike = math.sqrt(2 - 2 * deflection_correlation(separation, Settings().calibration_range))
    deflection = sigmas.of_deflection(known=deflection_known) * unlike
    own = _station_errors(session, sigmas, tilt_read, mark_distance)
    terms = {
        **{term: math.sqrt(2) * size for term, size in own.items()},
        **mismatch_errors(session.rate, sigmas, sigmas),
        Term("deflection", "job"): deflection / np.tan(session.zenith),
    }
    return _by_source([(session, terms)])


def _station_errors(
    session: PlannedSession, sigmas: Sigmas, tilt_read: bool, mark_distance: Metres | None
) -> dict[Term, Any]:
    north, east = lean_factors(session.azimuth, session.zenith)
    position = (sigmas.position or 0.0) / EARTH_RADIUS
    return {
        **sight_errors(session.azimuth, session.zenith, sigmas, tilt_read),
        Term("position", "job", "north"): position * north,
        Term("position", "job", "east"): position * east,
        Term("pointing", "set", "mark"): sigmas.direction / math.sqrt(2),
        Term("centring", "job"): sigmas.centring / (mark_distance or math.inf),
    }


def _by_source(parts: Sequence[tuple[PlannedSession, dict[Term, Any]]]) -> dict[str, Any]:
    variances: dict[str, Any] = {}
    common: dict[Term, Any] = {}
    for session, terms in parts:
        for term, size in terms.items():
            if term.scope == "job":
                common[term] = common.get(term, 0.0) + size
            else:
                count = session.repeats(term)
                variances[term.source] = variances.get(term.source, 0.0) + size**2 / count
    for term, size in common.items():
        variances[term.source] = variances.get(term.source, 0.0) + size**2
    return {source: np.sqrt(variance) for source, variance in variances.items()}
