"""What a result takes on trust, since no trial of a mistake can show it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from astroorient.base.angles import ARCMIN, DEGREE, Radians
from astroorient.base.groups import grouped
from astroorient.base.units import AngleUnit
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.misreadings import unpacked
from astroorient.fieldbook.tolerances import CRITICAL
from astroorient.geodesy.plumbline import lean_factors
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.findings.assumptions import position_words, unit_words
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.search.misplacements import misplacements, position_of
from astroorient.orientation.search.mistakes import IN_DMMSS, LIMB_UNNAMED
from astroorient.orientation.search.suspects import hidden_slip
from astroorient.orientation.transfers import missed_events
from astroorient.orientation.unchecked import NEGLIGIBLE, ExtraObservation, HiddenMistake

_READ_ONCE = "a slip of any size, where a target is read once"
_SELF_CHECKING = 12  # sessions at one station, beyond which some repeat each other


def untried_mistakes(
    book: FieldBook,
    adjustments: Sequence[Adjustment],
    references: Sequence[Adjustment],
    lines: Sequence[OrientedLine],
    calibration: CalibrationCorrections,
) -> Iterator[HiddenMistake]:
    """``references`` are the adjustments of the known ends of transfers."""
    least = max(CRITICAL * min((line.bearing.sigma for line in lines), default=0.0), NEGLIGIBLE)
    for adjustment in adjustments:
        if adjustment.methods == ("transfer",):
            yield from _of_a_transfer(book, adjustment)
        yield from _of_readings(adjustment)
        yield from _of_the_mark(adjustment, least)
    yield from _of_known_lines(references, calibration, least)
    yield from _of_given_azimuths(book, lines, calibrated=calibration.line is not None)


def _of_a_transfer(book: FieldBook, adjustment: Adjustment) -> Iterator[HiddenMistake]:
    at_body = [one.sighting for one in adjustment.observations if one.orients]
    limbs, first = {one.limb for one in at_body}, at_body[0]
    alike = "both stations had the wire where the sheet says, as the naked eye sees it"
    if limbs == {0} and first.half_width > ARCMIN:
        yield HiddenMistake(
            "body", LIMB_UNNAMED, alike, first.half_width, ExtraObservation.BOTH_LIMBS
        )
    elif limbs in ({1}, {-1}):
        name = "the wrong limb at one station"
        yield HiddenMistake("body", name, alike, 2 * first.half_width, ExtraObservation.BOTH_LIMBS)
    height = f"{first.pointing.body} was {90 - math.degrees(first.zenith):.0f} degrees high"
    yield HiddenMistake("readings", "zenith angles that are degrees out", height, None)
    for row in missed_events(book, adjustment)[:1]:
        words = f'event "{row.event}" was missed, and every other label is one instant at both ends'
        yield HiddenMistake("readings", "events that are out of step", words, None)

    # A transfer to a station that is not where it says is one to a horizon that leans.
    station, words = adjustment.station, position_words(adjustment.station)
    leans = lean_factors(*np.array([(one.azimuth, one.zenith) for one in at_body]).T)
    for place in misplacements(station):
        north, turn = np.subtract(position_of(place), (station.latitude, station.longitude))
        if max(abs(north), abs(turn)) < DEGREE:  # as far as the lean is linear
            east = turn * math.cos(station.latitude)
            lean = float(np.mean(leans[0] * north + leans[1] * east))
            effect = abs(lean + turn * math.sin(station.latitude) + place.north)
            if effect > NEGLIGIBLE:
                yield HiddenMistake(place.topic, place.name, words, float(effect))


def _of_readings(adjustment: Adjustment) -> Iterator[HiddenMistake]:
    words = "every reading is booked as it stood"
    slip = max(hidden_slip(verdict.batch) for verdict in adjustment.verdicts)
    if math.isinf(slip):
        yield HiddenMistake("readings", _READ_ONCE, words, None, ExtraObservation.ANOTHER_SET)
    elif slip:
        name = "a small slip or a moved circle, where no other set repeats it"
        yield HiddenMistake("readings", name, words, slip, ExtraObservation.ANOTHER_SET)
    rows = (one.pointing for one in adjustment.observations if not one.vertical)
    for own in grouped(rows, lambda row: row.set_key).values():
        mark, body = (next((r for r in own if bool(r.body) == sky), None) for sky in (False, True))
        guessed = mark and body and not (mark.face_booked and body.face_booked)
        if mark and body and guessed and len({row.face for row in own}) > 1:
            words = (
                f'no face is booked: the first reading of "{mark.target}" was in face {mark.face}, '
                f"and that of {body.body} in face {body.face}"
            )
            name = "the other face first"
            yield HiddenMistake("readings", name, words, math.pi, ExtraObservation.ZENITH_ANGLES)
            return


def _of_the_mark(adjustment: Adjustment, least: Radians) -> Iterator[HiddenMistake]:
    """Where bodies have sets of their own, whatever those differ by may pass for a deflection."""
    groups = {frozenset(row.set_key for row in one.pointings) for one in adjustment.sessions}
    if not (1 < len(groups) <= _SELF_CHECKING and adjustment.marks):
        return
    rows_at, sets = _rows_at(adjustment), [one.pointing.set_key for one in adjustment.observations]
    mark = max(adjustment.marks, key=lambda mark: len(rows_at[mark]))
    of_groups = ([row for row in rows_at[mark] if sets[row] in own] for own in groups)
    turns = (adjustment.hidden_turn(rows) for rows in of_groups if rows)
    if (turn := max(filter(math.isfinite, turns), default=0.0)) > least:
        words = f'"{mark}" was the same point in all sets at "{adjustment.station.name}"'
        yield HiddenMistake("readings", "another point, taken for a deflection", words, turn)


def _of_known_lines(
    references: Sequence[Adjustment], calibration: CalibrationCorrections, least: Radians
) -> Iterator[HiddenMistake]:
    """A transfer and a calibration are only as right as their known lines."""
    turns: dict[tuple[str, str], Radians] = {}
    for one in (one for one in references if one.sound):
        for target, rows in _rows_at(one).items():
            if target not in one.marks:
                turns[one.station.name, target] = one.hidden_turn(rows)
    for size in filter(None, (calibration.sky, calibration.gyro)):
        if line := calibration.line:
            turns[line] = max(abs(size.value), turns.get(line, 0.0))
    for (station, target), turn in turns.items():
        if turn > least:
            words = f'"{target}" was sighted from "{station}", and its known bearing is right'
            effect, shown_by = turn if turn < math.inf else None, ExtraObservation.SECOND_KNOWN_LINE
            yield HiddenMistake("readings", "a wrong control point", words, effect, shown_by)


def _rows_at(adjustment: Adjustment) -> dict[str, list[int]]:
    """The rows of the equations for each target."""
    readings = adjustment.observations
    return grouped(range(len(readings)), lambda row: readings[row].pointing.aimed_at)


def _of_given_azimuths(
    book: FieldBook, lines: Sequence[OrientedLine], *, calibrated: bool
) -> Iterator[HiddenMistake]:
    """A gyro needs no sky, but a second run, its unit, and a position for the convergence."""
    for line in lines:
        if [part.method for part in line.parts] == ["gyro"] and not (line.known or line.compass):
            words = f'the one gyro run to "{line.chain.target}" is booked as it stood'
            yield HiddenMistake("readings", _READ_ONCE, words, None)
    lines = [one for one in lines if not one.known and all(part.row for part in one.parts)]
    for station in dict.fromkeys(line.chain.station for line in lines):
        for place in () if calibrated else misplacements(station):
            if abs(place.north) > NEGLIGIBLE:
                words = position_words(station)
                yield HiddenMistake(place.topic, place.name, words, abs(place.north))
    if lines and book.settings.units.angles is AngleUnit.DEG:
        booked = [row.azimuth / DEGREE for row in book.azimuths if row.azimuth is not None]
        shifts = [abs(meant - one) for one in booked if (meant := unpacked(one)) is not None]
        if len(shifts) == len(booked) and (effect := max(shifts) * DEGREE) > NEGLIGIBLE:
            words = unit_words(AngleUnit.DEG, booked[0] * DEGREE)
            yield HiddenMistake("units", IN_DMMSS, words, effect * (1 + calibrated))
