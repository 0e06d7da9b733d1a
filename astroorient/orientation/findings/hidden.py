"""The mistakes that would have passed every check of a job, and would matter."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, Radians
from astroorient.base.units import AngleUnit
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.misreadings import unpacked
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.settings import UNCHECKED_CLOCK, Sheet
from astroorient.fieldbook.tolerances import CRITICAL
from astroorient.geodesy.plumbline import lean_factors
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.findings.assumptions import assumption, position_words, unit_words
from astroorient.orientation.findings.plumb_line import seconds_of
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.plumb import Fix
from astroorient.orientation.search.blunders import hidden_slip
from astroorient.orientation.search.comparisons import JobTest, Share
from astroorient.orientation.search.misplacements import misplacements, position_of
from astroorient.orientation.search.mistakes import IN_DMMSS, LIMB_UNNAMED, UNSET_WATCH
from astroorient.orientation.transfers import missed_events
from astroorient.orientation.unchecked import ExtraObservation, HiddenMistake, Topic

_NEGLIGIBLE = 3 * ARCSEC
_OF_A_DEFLECTION = 2 * ARCMIN  # the most that a real one turns a star
_READ_ONCE = "a slip of any size, where a target is read once"
_PLAIN_IN_ZENITH = 2.5 * ARCMIN  # a shift of the body that careful zenith angles would show


def hidden_mistakes(
    book: FieldBook,
    adjustments: Sequence[Adjustment],
    references: Sequence[Adjustment],
    lines: Sequence[OrientedLine],
    calibration: CalibrationCorrections,
    fixes: Mapping[str, Fix],
    test: JobTest,
    calibrating: Sequence[Share],
) -> Iterator[HiddenMistake]:
    """``adjustments`` are the sound ones, and ``calibrating`` what the calibration adds."""
    sigmas: dict[str, Radians] = {}
    for line in lines:
        name = line.chain.station.name
        sigmas[name] = min(sigmas.get(name, math.inf), line.bearing.sigma)
    clocks: dict[object, str] = {}  # a watch is restated once for each half day
    for adjustment in adjustments:
        name = adjustment.station.name
        least = max(_NEGLIGIBLE, sigmas.get(name, 0.0))
        for part in adjustment.parts:
            # With no mark, the circle's zero is the result.
            marks = [m for m in part.marks if not calibration.spent(name, m, part.methods[0])]
            if marks or (part.sets and not part.marks):
                effects: dict[int, Radians] = {}
                for mark in marks or [""]:
                    for row, effect in test.open_effects([Share(1, part, mark), *calibrating]):
                        effects[row] = max(effects.get(row, 0.0), effect)
                yield from _tried(part, effects, least, fixes.get(name), clocks)
        if adjustment.methods == ("transfer",):
            yield from _of_a_transfer(book, adjustment)
        yield from _of_readings(adjustment)
    yield from _of_known_lines(references, calibration, lines)
    yield from _of_given_azimuths(book, lines, calibrated=calibration.line is not None)


def _tried(
    part: Adjustment,
    effects: Mapping[int, Radians],
    least: Radians,
    fix: Fix | None,
    clocks: dict[object, str],
) -> Iterator[HiddenMistake]:
    """The trials that stay open, and what no trial covers of the watch."""
    verdict, sessions = part.verdicts[0], part.sessions
    trials, by_hour_angle = verdict.usual.trials, part.methods == ("hour-angle",)

    @cache
    def words(topic: Topic, timed: TimedPointings) -> str:
        if topic != "clock":
            return assumption(topic, timed)
        half_day = timed.sheet.watch.name, timed.booked.date(), timed.booked.hour // 12
        return clocks.setdefault(half_day, assumption(topic, timed))

    star, listed = "", set[str]()
    for row, effect in effects.items():
        if effect <= least:
            continue
        (topic, name, _, trial, *_), timed = trials.mistakes[row], trials.sessions[row][0]
        if trial.body:  # the nearest comes first
            name = star = star or f"{name} such as {trial.body.name}"
        shown_by = ExtraObservation.OTHER_BODY
        if fix and effect < _OF_A_DEFLECTION:  # it would pass for one
            shown_by = ExtraObservation.KNOWN_LINE
        elif trial.limbs:
            shown_by = ExtraObservation.BOTH_LIMBS
        elif trial.hz or trial.zenith:
            shown_by = ExtraObservation.ANOTHER_SET
        elif by_hour_angle and not verdict.zeniths and trials.zenith_shifts[row] > _PLAIN_IN_ZENITH:
            shown_by = ExtraObservation.ZENITH_ANGLES
        listed.add(name)
        yield HiddenMistake(topic, name, words(topic, timed), effect, shown_by)
    if by_hour_angle:
        for name, size in _of_the_watch(verdict.batch.sheet, fix, tried=UNSET_WATCH in listed):
            yield HiddenMistake("clock", name, words("clock", sessions[0]), size)


def _of_the_watch(
    sheet: Sheet, fix: Fix | None, *, tried: bool
) -> Iterator[tuple[str, Radians | None]]:
    """A watch that nobody checked is always listed, and so is one that may pass for η."""
    if sheet.clock_unchecked and not tried:
        yield f"a watch that is worse than the {UNCHECKED_CLOCK:g} s allowed for", None
    if not (fix and (fix.is_surprising or fix.clock_unchecked)):
        return
    # No reading tells a clock's error from η, whose Laplace term turns every bearing.
    eta, usual = abs(fix.offsets[1]), 2 * fix.station.eta.sigma
    effect = float((eta + usual) * abs(math.tan(fix.station.latitude)))
    if effect > _NEGLIGIBLE and eta > usual:
        watch = f"a watch that is about {seconds_of(eta, fix.station):.1f} s out"
        if fix.clock_unchecked:
            yield f"an eta of {eta / ARCSEC:.0f} arcsec, taken for {watch}", effect
        elif eta > 2 * fix.sigmas[1]:
            yield f"{watch}, taken for eta", effect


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
            if effect > _NEGLIGIBLE:
                yield HiddenMistake(place.topic, place.name, words, float(effect))


def _of_readings(adjustment: Adjustment) -> Iterator[HiddenMistake]:
    words = "every reading is booked as it stood"
    slip = max(hidden_slip(verdict.batch) for verdict in adjustment.verdicts)
    if math.isinf(slip):
        yield HiddenMistake("readings", _READ_ONCE, words, None, ExtraObservation.ANOTHER_SET)
    elif slip:
        name = "a small slip or a moved circle, where no face is repeated"
        yield HiddenMistake("readings", name, words, slip, ExtraObservation.ANOTHER_SET)
    rows = [one.pointing for one in adjustment.observations if not one.vertical]
    sets: dict[SetKey, list[Pointing]] = {}
    for row in rows:
        sets.setdefault(row.set_key, []).append(row)
    for own in sets.values():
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


def _of_known_lines(
    references: Sequence[Adjustment],
    calibration: CalibrationCorrections,
    lines: Sequence[OrientedLine],
) -> Iterator[HiddenMistake]:
    """A transfer and a calibration are only as right as their known line; a gyro, as its runs."""
    trusted: dict[tuple[str, str], Radians | None] = {}
    for one in references:
        if len({row.pointing.target for row in one.observations if row.orients}) == 1:
            trusted[one.station.name, one.first.target] = None
    least = CRITICAL * min((line.bearing.sigma for line in lines), default=0.0)
    for size in filter(None, (calibration.sky, calibration.gyro)):
        if calibration.line and abs(size.value) > least:
            trusted[calibration.line] = abs(size.value)
    for (station, target), effect in trusted.items():
        words = (
            f'the known bearing from "{station}" to "{target}" is right, and is what was sighted'
        )
        yield HiddenMistake("readings", "a wrong control point", words, effect)
    for line in lines:
        if [part.method for part in line.parts] == ["gyro"] and not (line.known or line.compass):
            words = f'the one gyro run to "{line.chain.target}" is booked as it stood'
            yield HiddenMistake("readings", _READ_ONCE, words, None)


def _of_given_azimuths(
    book: FieldBook, lines: Sequence[OrientedLine], *, calibrated: bool
) -> Iterator[HiddenMistake]:
    """A gyro needs no sky, but it needs its unit, and a position for the convergence."""
    lines = [one for one in lines if not one.known and all(part.row for part in one.parts)]
    for station in dict.fromkeys(line.chain.station for line in lines):
        for place in () if calibrated else misplacements(station):
            if abs(place.north) > _NEGLIGIBLE:
                words = position_words(station)
                yield HiddenMistake(place.topic, place.name, words, abs(place.north))
    if lines and book.settings.units.angles is AngleUnit.DEG:
        booked = [row.azimuth / DEGREE for row in book.azimuths if row.azimuth is not None]
        shifts = [abs(meant - one) for one in booked if (meant := unpacked(one)) is not None]
        if len(shifts) == len(booked) and (effect := max(shifts) * DEGREE) > _NEGLIGIBLE:
            words = unit_words(AngleUnit.DEG, booked[0] * DEGREE)
            yield HiddenMistake("units", IN_DMMSS, words, effect * (1 + calibrated))
