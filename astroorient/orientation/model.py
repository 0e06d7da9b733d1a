"""The observation equations of a station.

With A and z computed for the assumed plumb line, and f = ±1 for the face:

    hz − A = −zero + ξ sin A cot z + η (tan φ − cos A cot z)
             + (tilt north · sin A − tilt east · cos A) cot z
             + rate · (clock + UT1 + late) + f (c / sin z + i cot z) + aim / sin z

    z read − z = −ξ cos A − η sin A − rising · (clock + UT1 + late) + f · index + refraction + aim

At a mark, A is unknown too, and the terms of the plumb line and of time fall away: its astronomic
azimuth is what the theodolite sees. The altitude method computes A from the zenith angle, which
subtracts dA/dz times the second equation from the first, and so removes the time.

The zeros and the marks' azimuths are free. Every other term is an unknown of unit variance that is
observed as zero, and its coefficient is what one standard deviation does to the reading. That gives
the same result as weighting by the inverse of the readings' full covariance.

The functions for the terms take floats or arrays, so the planner uses them too.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from astroorient.base.angles import ARCSEC, Floats, Indices, Radians, signed
from astroorient.fieldbook.coarseness import HABIT, PLUMB_LINE
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.settings import Sigmas
from astroorient.fieldbook.theodolite import sight_errors
from astroorient.fieldbook.tolerances import AXIS_ERROR, INDEX_ERROR
from astroorient.geodesy.plumbline import lean_factors
from astroorient.orientation.budget import SCALED_BY
from astroorient.orientation.estimate import Error, Estimate
from astroorient.orientation.methods.altitude import azimuth_per_zenith
from astroorient.orientation.sighting import Observation, Sighting
from astroorient.orientation.station import Station
from astroorient.sky.horizon import EARTH_RATE
from astroorient.sky.refraction import refraction_sigma

_BETWEEN_FACES = 180.0  # seconds, where only their mean is booked; a real record has 96 to 321
_LIMB_HABIT = 5 * ARCSEC  # of an observer's habit of setting the wire inside or outside both limbs
_NIL = 1e-12  # radians: what rounding leaves of cot 90°


class Term(NamedTuple):
    """A kind of error, and which readings share one instance of it."""

    source: str  # its line in the budget
    scope: Literal["pointing", "set", "mark", "reading", "body", "sheet", "day", "watch", "job"]
    part: str = ""

    @property
    def is_common(self) -> bool:
        """Whether more sets leave it as it is, and other stations may have it too."""
        return self.scope not in ("pointing", "set", "mark", "reading")


Terms: TypeAlias = dict[Term, Any]
Unknown: TypeAlias = tuple[Term, Hashable]  # a term, and the owner of one instance of it

ZERO, MARK = Term("zero", "set"), Term("mark", "mark")
NORTH, EAST = Term("deflection", "job", "north"), Term("deflection", "job", "east")
COLLIMATION, TRUNNION, INDEX = (
    Term("axes", "sheet", part) for part in ("collimation", "trunnion", "index")
)
AIM, ZENITH_AIM = Term("pointing", "pointing"), Term("pointing", "pointing", "zenith")
LIMB_HABIT = Term("pointing", "sheet", "habit")
KNOWN_ZERO = Term("reference", "set")  # of a transfer's known station


def azimuth_rate(azimuth: Any, zenith: Any, latitude: Any) -> Any:
    """dA/dt = ω (sin φ − cos φ cos A cot z), for a body that turns with the sky."""
    return EARTH_RATE * (np.sin(latitude) - np.cos(latitude) * np.cos(azimuth) / np.tan(zenith))


def altitude_rate(azimuth: Any, latitude: Any) -> Any:
    """dh/dt = ω cos φ sin A, for a body that turns with the sky."""
    return EARTH_RATE * np.cos(latitude) * np.sin(azimuth)


def sight_terms(azimuth: Any, zenith: Any, sigmas: Sigmas, tilt_read: Any) -> Terms:
    """The errors of any horizontal reading: aiming, and the lean of the vertical axis."""
    aim, lean, _, _ = sight_errors(np.sin(zenith), np.cos(zenith), sigmas, tilt_read)
    return {
        AIM: aim,
        Term("levelling", "set", "north"): lean * np.sin(azimuth),
        Term("levelling", "set", "east"): lean * -np.cos(azimuth),
    }


def time_terms(rate: Any, late: float, clock: Any, ut1: Any, step: Any = 0.0) -> Terms:
    """What the errors of time, in seconds, do to an angle that changes at ``rate``.

    ``step`` is that of a watch that is read to whole seconds or minutes.
    """
    # A digital watch shows the second that has begun, which makes all times early alike.
    of_the_watch = rate * np.hypot(clock, step / 2)
    return {
        Term("timing", "pointing"): rate * late,
        Term("rounding", "pointing", "time"): rate * step / math.sqrt(12),
        # Nothing says whether a watch keeps its error overnight, so half the variance is a day's.
        Term("clock", "watch"): of_the_watch / math.sqrt(2),
        Term("clock", "day", "daily"): of_the_watch / math.sqrt(2),
        Term("UT1", "job"): rate * ut1,
    }


def zenith_terms(zenith: Any, sigmas: Sigmas, air_measured: bool) -> Terms:
    """The errors of a body's zenith angle that two faces do not cancel."""
    air = refraction_sigma(zenith, measured=air_measured)
    return {
        # Low down, the air also changes from one pointing to the next.
        ZENITH_AIM: np.hypot(sigmas.of_zenith, air / 5),
        Term("rounding", "pointing", "zenith"): sigmas.of_rounding,
        Term("refraction", "sheet"): air,
    }


def mismatch_terms(rate: Any, known: Sigmas, new: Sigmas) -> Terms:
    """A transfer's errors of time: each observer's, and the lag of the one who follows."""
    return {
        Term("mismatch", "pointing"): rate * math.hypot(known.time, new.time),
        Term("mismatch", "set"): rate * new.clock,
    }


def curvature_of_a_mean(azimuth: Any, zenith: Any, latitude: Radians) -> Any:
    """The mean of a body's azimuths in the two faces, less its azimuth at their mean time."""
    by_azimuth = np.sin(azimuth) / np.tan(zenith) * azimuth_rate(azimuth, zenith, latitude)
    by_zenith = np.cos(azimuth) / np.sin(zenith) ** 2 * altitude_rate(azimuth, latitude)
    acceleration = EARTH_RATE * math.cos(latitude) * (by_azimuth - by_zenith)
    return acceleration * _BETWEEN_FACES**2 / 8


class Model:
    """The equations of some observations, as a sparse matrix with a column for each unknown."""

    def __init__(
        self,
        station: Station,
        sheets: Sequence[tuple[Sequence[Observation], Sigmas]],
        *,
        joined: bool = True,
    ) -> None:
        """Each sheet's observations come with its sigmas.

        Unless the sets are ``joined`` by their marks, each has azimuths of its own for them.
        """
        self.station, self._joined = station, joined
        self.observations: list[Observation] = []
        self.columns: dict[Unknown, int] = {}
        # The errors behind each common unknown. They have other names at other stations.
        self.priors: dict[Unknown, Estimate] = {
            (NORTH, None): station.zenith_errors[0],
            (EAST, None): station.zenith_errors[1],
        }
        self._entries: list[tuple[int, int, float]] = []
        self._faces = _faces_of_sets(one for observations, _ in sheets for one in observations)
        for observations, sigmas in sheets:
            self._add_sheet(observations, sigmas)
        entries = np.array(self._entries).T
        self.rows: Indices = entries[0].astype(np.intp)
        self.unknowns: Indices = entries[1].astype(np.intp)
        self.coefficients: Floats = entries[2]
        self.terms = [term for term, _ in self.columns]
        self.misclosures = np.array([one.misclosure for one in self.observations])
        del self._entries

    def matrix(self) -> Floats:
        matrix = np.zeros((len(self.observations), len(self.columns)))
        np.add.at(matrix, (self.rows, self.unknowns), self.coefficients)
        return matrix

    def lean_by_targets(self) -> None:
        """Let a set's lean act alike on all readings of a target, so no drift passes for it."""
        targets: dict[str, int] = {}
        of_row = [
            targets.setdefault(one.pointing.aimed_at, len(targets)) for one in self.observations
        ]
        leans = np.array([term.source == "levelling" for term in self.terms])[self.unknowns]
        pairs = self.unknowns[leans] * len(targets) + np.array(of_row)[self.rows[leans]]
        alike = np.unique(pairs, return_inverse=True)[1]
        means = np.bincount(alike, self.coefficients[leans]) / np.bincount(alike)
        self.coefficients[leans] = means[alike]

    def random_sigma(self, row: int) -> Radians:
        """Of one reading, without the errors that are common to all sets."""
        own = self.rows == row
        terms = (self.terms[column] for column in self.unknowns[own])
        random = [not term.is_common and term not in (ZERO, MARK) for term in terms]
        return math.hypot(*self.coefficients[own][random])

    def _add_sheet(self, observations: Sequence[Observation], sigmas: Sigmas) -> None:
        numbered = list(enumerate(observations, len(self.observations)))
        self.observations += observations
        if level := [(row, one.sighting) for row, one in numbered if not one.vertical]:
            sights = _Sights(level)
            self._add(sights, {ZERO: -ARCSEC, MARK: ARCSEC * ~sights.known})
            self._add_readings(sights, sigmas)
            self._add_azimuths(sights, sigmas)
        if vertical := [(row, one.sighting) for row, one in numbered if one.vertical]:
            sights = _Sights(vertical)
            self._add(sights, self._of_zenith_angles(sights, sigmas))
            rising = altitude_rate(sights.azimuth, self.station.latitude)
            self._add(sights, sights.time_terms(-rising, sigmas))

    def _add_readings(self, sights: "_Sights", sigmas: Sigmas, sign: int = 1) -> None:
        """What the instrument and the observer add to a horizontal reading."""
        azimuth, zenith, face = sights.azimuth, sights.zenith, sights.face
        tilt_read = np.array([row.tilt is not None for row in sights.pointings])
        terms = sight_terms(azimuth, zenith, sigmas, tilt_read)
        _, _, collimation, trunnion = sight_errors(np.sin(zenith), np.cos(zenith), sigmas, False)
        # In a set of one face, the collimation error of a level sight goes into the circle's zero.
        in_one_face = np.array([len(self._faces[row.set_key]) == 1 for row in sights.pointings])
        as_found = max(abs(self.station.collimation.value) / AXIS_ERROR, 1.0)
        terms[COLLIMATION] = as_found * face * (collimation - AXIS_ERROR * in_one_face)
        terms[TRUNNION] = face * trunnion
        if sights.limb.min() < 0 < sights.limb.max():
            terms[LIMB_HABIT] = _LIMB_HABIT * sights.limb / np.sin(zenith)
        if sigmas.of_rounding:
            # Like readings of a target are rounded alike, but for its motion and the axis errors.
            half = sigmas.circle_step / 2
            motion = np.clip(sights.among_like(azimuth * sights.known), -half, half)
            axes = min(AXIS_ERROR, sigmas.of_rounding) * sights.among_like(face)
            for part, size in (("", sigmas.of_rounding), ("motion", motion), ("axes", axes)):
                terms[Term("rounding", "reading", part)] = size
        self._add(sights, {term: sign * size for term, size in terms.items()})

    def _add_azimuths(self, sights: "_Sights", sigmas: Sigmas) -> None:
        """The errors of the azimuths that count as known, by the method that gave each."""
        if timed := [(row, one) for row, one in sights.numbered if one.almanac]:
            self._add_timed(_Sights(timed), sigmas)
        if transferred := [(row, one) for row, one in sights.numbered if one.partner]:
            self._add_transferred(_Sights(transferred), sigmas)
        for row, sighting in sights.numbered:
            for error, size in sighting.errors.errors.items() if sighting.errors else ():
                unknown = Term(error.source, "job", "given"), error.key
                self.priors[unknown] = Estimate(0.0, {error: 1.0})
                self._enter(row, unknown, size)

    def _add_timed(self, sights: "_Sights", sigmas: Sigmas) -> None:
        azimuth, zenith, latitude = sights.azimuth, sights.zenith, self.station.latitude
        north, east = lean_factors(azimuth, zenith)
        xi, eta = self.station.zenith_sigmas
        terms = {
            NORTH: xi * north,
            EAST: eta * (east + math.tan(latitude)),
            Term("star", "body"): sights.almanac("sigma_place") / np.sin(zenith),
        }
        if not sights.face.all():
            curvature = curvature_of_a_mean(azimuth, zenith, latitude)
            terms[Term("curvature", "sheet")] = curvature * (sights.face == 0)
        if sights.sheet.method == "altitude":
            slope = azimuth_per_zenith(azimuth, zenith, latitude)
            for term, size in self._of_zenith_angles(sights, sigmas).items():
                terms[term] = terms.get(term, 0.0) - slope * size
        else:
            terms |= sights.time_terms(sights.rate, sigmas)
        self._add(sights, terms)

    def _of_zenith_angles(self, sights: "_Sights", sigmas: Sigmas) -> Terms:
        """The second equation, but for the time."""
        sheet, (xi, eta) = sights.sheet, self.station.zenith_sigmas
        air_measured = None not in (sheet.temperature, sheet.pressure)
        return {
            **zenith_terms(sights.zenith, sigmas, air_measured),
            NORTH: -xi * np.cos(sights.azimuth),
            EAST: -eta * np.sin(sights.azimuth),
            INDEX: max(INDEX_ERROR, abs(self.station.index_error.value)) * sights.face,
            Term("star", "body", "zenith"): sights.almanac("sigma_place"),
        }

    def _add_transferred(self, sights: "_Sights", sigmas: Sigmas) -> None:
        """A transferred azimuth holds the known station's zero and its reading of the body."""
        there = _Sights([(row, one.partner) for row, one in sights.numbered if one.partner])
        stated = there.sheet.sigmas.stated - sigmas.stated
        factors = {name: one for name, one in sigmas.factors.items() if name not in stated}
        known = there.sheet.sigmas.scaled(factors)
        self._add_readings(there, known, sign=-1)
        self._add(sights, mismatch_terms(sights.rate, known, sigmas))
        for row, partner in there.numbered:
            assert partner.errors is not None
            unknown = KNOWN_ZERO, partner.pointing.set_key
            self.priors[unknown] = partner.errors
            self._enter(row, unknown, partner.errors.sigma)

    def _add(self, sights: "_Sights", terms: Terms) -> None:
        sizes = np.empty((len(terms), len(sights.rows)))
        for own, size in zip(sizes, terms.values(), strict=True):
            own[:] = size
        columns, entries = self.columns, self._entries
        for term, effects in zip(terms, sizes.tolist(), strict=True):
            owners = sights.owners(term.scope, self._joined) if any(effects) else ()
            for row, owner, size in zip(sights.rows, owners, effects, strict=False):
                if abs(size) > _NIL:
                    entries.append((row, columns.setdefault((term, owner), len(columns)), size))

    def _enter(self, row: int, unknown: Unknown, size: float) -> None:
        if abs(size) > _NIL:
            self._entries.append((row, self.columns.setdefault(unknown, len(self.columns)), size))

    def errors_behind(self, unknown: Unknown) -> Mapping[Error, float] | None:
        """The named errors of an unknown that other stations may have too, of unit size in all."""
        term, owner = unknown
        if prior := self.priors.get(unknown):
            sigma = prior.sigma
            return {error: size / sigma for error, size in prior.errors.items()}
        return {Error(term.source, (owner, term.part)): 1.0} if term.is_common else None


def component_of(term: Term, sigmas: Sigmas) -> str | None:
    """The variance component that a term belongs to, if readings can show it to be too small."""
    if term in (NORTH, EAST):
        return PLUMB_LINE
    if term == LIMB_HABIT:
        return HABIT
    if term == ZENITH_AIM and sigmas.zenith is not None:
        return "zenith"
    return None if term.is_common else _COMPONENTS.get(term.source)


_COMPONENTS = {source: name for name, sources in SCALED_BY.items() for source in sources}


class _Sights:
    """Some sightings of one sheet as arrays, each with the row of its equation."""

    def __init__(self, numbered: Sequence[tuple[int, Sighting]]) -> None:
        self.numbered = numbered
        self.rows = [row for row, _ in numbered]
        self.pointings = [one.pointing for _, one in numbered]
        self.sheet = self.pointings[0].sheet
        table = [
            (one.azimuth, one.zenith, one.rate, one.limb, one.pointing.face_sign, one.known)
            for _, one in numbered
        ]
        self.azimuth, self.zenith, self.rate, self.limb, self.face, known = np.array(table).T
        self.known = known > 0
        self._sets = [row.set_key for row in self.pointings]

    def almanac(self, name: str) -> Floats:
        return np.array([getattr(one.almanac, name) for _, one in self.numbered])

    def time_terms(self, rate: Floats, sigmas: Sigmas) -> Terms:
        clock, ut1, step = map(self.almanac, ("sigma_clock", "sigma_ut1", "time_step"))
        return time_terms(rate, sigmas.time, clock, ut1, step)

    def among_like(self, values: Floats) -> Floats:
        """Each value less the mean of those that have a like reading, the short way round."""
        numbers: dict[Hashable, int] = {}
        first = np.array(
            [numbers.setdefault(_like_readings(row), at) for at, row in enumerate(self.pointings)]
        )
        offsets = signed(values - values[first])
        return np.asarray(offsets - np.bincount(first, offsets)[first] / np.bincount(first)[first])

    def owners(self, scope: str, joined: bool) -> Sequence[Hashable]:
        """For each sighting, whose instance of an error with this scope it has."""
        rows = self.pointings
        match scope:
            case "pointing":
                return rows
            case "set":
                return self._sets
            case "mark":
                return [row.target if joined else (row.set_key, row.target) for row in rows]
            case "reading":
                return [_like_readings(row) for row in rows]
            case "body":
                return [row.body for row in rows]
            case "day":
                return [(self.sheet.watch.name, day) for day in self.almanac("day")]
            case "sheet":
                return [(self.sheet.name, rows[0].station)] * len(rows)
        return [self.sheet.watch.name if scope == "watch" else None] * len(rows)


def _faces_of_sets(observations: Iterable[Observation]) -> dict[SetKey, set[int]]:
    faces: dict[SetKey, set[int]] = {}
    for one in observations:
        for sighting in filter(None, (one.sighting, one.sighting.partner)):
            faces.setdefault(sighting.pointing.set_key, set()).add(sighting.pointing.face_sign)
    return faces


def _like_readings(row: Pointing) -> Hashable:
    """The same for the readings of one target that fall on one graduation, in either face."""
    step = row.sheet.sigmas.circle_step
    graduation = round((row.hz or 0.0) / step) % round(math.pi / step)
    return row.sheet.name, row.aimed_at, row.side, graduation
