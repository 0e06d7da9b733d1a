"""A station's readings as one adjustment, and what it gives: azimuths, zeros and the zenith."""

import math
from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from astroorient.base.angles import ARCSEC, Floats, Radians, signed, wrap
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.tolerances import MISFIT
from astroorient.orientation.conditions import Conditions
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.findings import readings
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.model import (
    COLLIMATION,
    EAST,
    INDEX,
    LIMB_HABIT,
    MARK,
    NORTH,
    TRUNNION,
    ZERO,
    Model,
    Unknown,
)
from astroorient.orientation.search.trials import Trials
from astroorient.orientation.search.verdict import Verdict
from astroorient.orientation.sighting import Observation
from astroorient.orientation.solve import Solution
from astroorient.orientation.station import Station

Method: TypeAlias = Literal["hour-angle", "altitude", "transfer", "reference"]

# The weights of a prior that leaves its unknown to the readings, and of one that keeps it at zero.
_FREE, _HELD = 1e-4, 1e8
_CANCEL = COLLIMATION, TRUNNION, INDEX, LIMB_HABIT  # between the faces, or the limbs


class Adjustment:
    """The readings that some verdicts have kept. All azimuths are astronomic."""

    def __init__(
        self, station: Station, verdicts: Sequence[Verdict], *, joined: bool = True
    ) -> None:
        """A job that uses the readings at the marks itself must not have its sets ``joined``."""
        self.station, self.verdicts, self._joined = station, verdicts, joined
        self.conditions: Conditions | None = None  # from the stars at stations nearby
        oriented = {one.pointing.set_key for own in verdicts for one in own.kept if one.orients}
        self._sheets = [
            (rows, verdict.sigmas)
            for verdict in verdicts
            if (rows := [o for o in verdict.kept if not o.mark or o.pointing.set_key in oriented])
        ]
        self.observations = [one for rows, _ in self._sheets for one in rows]

    @property
    def sound(self) -> bool:
        return all(verdict.sound for verdict in self.verdicts)

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        return tuple(dict.fromkeys(method_of(one) for one in self.observations if not one.mark))

    @cached_property
    def first(self) -> Pointing:
        return next(one.pointing for one in self.observations if not one.mark)

    @cached_property
    def sees_zenith(self) -> bool:
        """Whether the readings tell anything of the plumb line."""
        if self.methods[0] in ("transfer", "reference"):
            return False
        return len(self.sessions) > 1 or any(
            one.batch.sees_zenith or one.displaced for one in self.verdicts
        )

    @property
    def parts(self) -> list["Adjustment"]:
        """Each batch that has timed pointings, solved alone."""
        if len(self.verdicts) == 1:  # not cached: a cycle would keep each earlier pass in memory
            return [self] if self.sessions else []
        return self._parts

    @cached_property
    def _parts(self) -> list["Adjustment"]:
        return [Adjustment(self.station, [one]) for one in self.verdicts if one.batch.sessions]

    @property
    def sessions(self) -> list[TimedPointings]:
        return [timed for verdict in self.verdicts for timed in verdict.batch.sessions]

    @cached_property
    def apart(self) -> "Adjustment":
        """The same with each set's marks apart, so that the zeros hold no reading of a mark."""
        return Adjustment(self.station, self.verdicts, joined=False)

    @cached_property
    def given_by_faces(self) -> list[Unknown]:
        return list(_read_in_both_faces(self.observations))

    @cached_property
    def solution(self) -> Solution:
        model = Model(self.station, self._sheets, joined=self._joined)
        weights = dict.fromkeys(self.given_by_faces, _FREE)
        if not self.sees_zenith and self.methods != ("reference",):
            # One body's motion is too slight to measure any error by. The result is then a weighted
            # mean of the sets, which can be checked by hand.
            model.lean_by_targets()
            faces = {one.pointing.face_sign for one in self.observations}
            cancel = _CANCEL if len(faces) > 1 else (LIMB_HABIT,)
            common = (one for one in model.columns if one[0].is_common and one[0] not in cancel)
            weights |= dict.fromkeys(common, _HELD)
        return Solution(model, {one: w for one, w in weights.items() if one in model.columns})

    @cached_property
    def marks(self) -> dict[str, Observation]:
        """The first reading of each mark."""
        first: dict[str, Observation] = {}
        for one in self.observations:
            if one.mark:
                first.setdefault(one.mark, one)
        return first

    @cached_property
    def sets(self) -> dict[SetKey, Observation]:
        """The first reading of each set."""
        first: dict[SetKey, Observation] = {}
        for one in self.observations:
            if not one.vertical:
                first.setdefault(one.pointing.set_key, one)
        return first

    def azimuth(self, mark: str) -> Estimate:
        first, distance = self.marks[mark], self.station.marks[mark].distance or math.inf
        found = self._corrected(self.solution.estimate((MARK, mark), ARCSEC))
        centring = first.pointing.sheet.sigmas.centring / distance
        found += uncertain("centring", (self.station.name, mark), centring)
        return found.at(wrap(first.sighting.azimuth + found.value))

    def zero(self, key: SetKey) -> Estimate:
        """The azimuth of a circle's zero."""
        found = self._corrected(self.solution.estimate((ZERO, key), ARCSEC))
        return found.at(wrap(self.sets[key].zero + found.value))

    @cached_property
    def zenith_misclosures(self) -> tuple[Estimate, ...]:
        """North and east: the assumed zenith less the adjusted one. Nil, if none is seen."""
        if not self.sees_zenith:
            return Estimate(), Estimate()
        unknowns, columns = ((NORTH, None), (EAST, None)), self.solution.model.columns
        return tuple(
            prior - self.solution.estimate(one, prior.sigma) if one in columns else Estimate()
            for one, prior in zip(unknowns, self.station.zenith_errors, strict=True)
        )

    def stray_mark(self, units: Units) -> Notice | None:
        """The mark that is furthest off in one batch from where the others have it, if any is.

        Batches with timed pointings are left out, as each is solved alone and compared.
        """
        batch_of = {one: own for own in self.verdicts if not own.batch.sessions for one in own.kept}
        marks: dict[str, dict[Verdict | None, list[int]]] = {}
        for row, one in enumerate(self.observations if len(self.verdicts) > 1 else ()):
            if one.mark:
                marks.setdefault(one.mark, {}).setdefault(batch_of.get(one), []).append(row)
        shared = (own for own in marks.values() if len(own) > 1)
        suspects = [rows for own in shared for batch, rows in reversed(own.items()) if batch]
        tested = ((*self.solution.blunder(rows), rows[0]) for rows in suspects)
        size, sigma, row = max(tested, key=lambda t: round(abs(t[0]) / t[1], 3), default=(0, 1, 0))
        if abs(size) < MISFIT * sigma:
            return None
        return readings.stray_mark(self.observations[row].pointing, size, units)

    def with_conditions(self, conditions: Conditions | None) -> "Adjustment":
        adjustment = copy(self)
        adjustment.conditions = conditions
        return adjustment

    def turns(self, trials: Trials) -> dict[str, Floats]:
        """What mending each mistake adds to each mark's bearing; under "", to the first zero's."""
        place = {one: column for column, one in enumerate(trials.batch.observations)}
        values = self.solution.response(trials.changes[:, [place[o] for o in self.observations]])
        north = np.array([one.north for one in trials.mistakes])
        turns = {
            mark: trials.of_marks[mark] + self._turn(values, (MARK, mark)) for mark in self.marks
        }
        for key in list(self.sets)[: not turns]:
            turns[""] = trials.of_zeros[key] + self._turn(values, (ZERO, key))
        return {mark: signed(turn + north) for mark, turn in turns.items()}

    def hidden_turn(self, rows: Sequence[int]) -> Radians:
        """The most that an error in all these readings of one target may have turned the result.

        That is its external reliability, for the error as found plus two standard deviations.
        """
        size, sigma = self.solution.blunder(rows)
        if math.isinf(sigma):
            return math.inf
        errors, first = np.zeros(len(self.observations)), self.observations[rows[0]]
        errors[rows] = abs(size) + 2 * sigma
        result = (MARK, first.mark) if first.mark else (ZERO, first.pointing.set_key)
        return abs(float(self._turn(self.solution.response(errors), result)))

    def _turn(self, values: Floats, azimuth: Unknown) -> Floats:
        """What values of the unknowns add to a geodetic azimuth: its own, and Laplace's term."""
        columns, station = self.solution.model.columns, self.station
        turn = values[..., columns[azimuth]] * ARCSEC
        if (EAST, None) not in columns:
            return turn
        eta = values[..., columns[EAST, None]] * station.zenith_sigmas[1]
        return turn - eta * math.tan(station.latitude)

    def _corrected(self, estimate: Estimate) -> Estimate:
        return self.conditions.corrected(estimate) if self.conditions else estimate


def method_of(observation: Observation) -> Method:
    sighting = observation.sighting
    if sighting.almanac:
        return sighting.pointing.sheet.method
    return "transfer" if sighting.partner else "reference"


def _read_in_both_faces(observations: Sequence[Observation]) -> Iterator[Unknown]:
    """The instrument's errors that its two faces give, so that they cancel whatever their size."""
    sheets: dict[Hashable, dict[tuple[str, str], set[int]]] = {}
    for one in observations:
        row, sight = one.pointing, "zenith" if one.vertical else "mark" if one.mark else "body"
        if sight == "body" and one.sighting.almanac and row.sheet.method == "altitude":
            sight = "altitude"
        targets = sheets.setdefault((row.sheet.name, row.station), {})
        targets.setdefault((sight, row.aimed_at), set()).add(row.face_sign)
    for sheet, targets in sheets.items():
        paired = {sight for (sight, _), faces in targets.items() if faces >= {1, -1}}
        level = [faces for (sight, _), faces in targets.items() if sight != "zenith"]
        if "mark" in paired or all(faces >= {1, -1} for faces in level):
            yield COLLIMATION, sheet
            if "body" in paired:
                yield TRUNNION, sheet
        if paired & {"zenith", "altitude"}:
            yield INDEX, sheet
