"""The mistakes that would have passed every check of a job, and would matter."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE
from astroorient.base.units import AngleUnit
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.misreadings import unpacked
from astroorient.geodesy.plumbline import lean_factors
from astroorient.orientation.checks.assumptions import assumption, position_words, unit_words
from astroorient.orientation.checks.misplacements import misplacements
from astroorient.orientation.checks.mistakes import IN_DMMSS, LIMB_UNNAMED
from astroorient.orientation.checks.plumb_line import is_surprising, seconds_of
from astroorient.orientation.checks.rivals import Rivals
from astroorient.orientation.checks.trials import Trials
from astroorient.orientation.checks.zeniths import CAREFUL
from astroorient.orientation.deflection import PlumbLines
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.sighting import Sighting
from astroorient.orientation.unchecked import ExtraObservation, HiddenMistake

_NEGLIGIBLE = 3 * ARCSEC
_OF_A_DEFLECTION = 2 * ARCMIN  # the most that a real one turns a star
# Half the slip that the tests put down to the axes: in simulated single sets, 111″ at most.
_HIDDEN_SLIP = 2 * ARCMIN
_PLAIN_IN_ZENITH = 6 * CAREFUL


def hidden_mistakes(book: FieldBook, rivals: Rivals, plumb: PlumbLines) -> Iterator[HiddenMistake]:
    """A watch is restated once for each half day, however many bodies it timed."""
    clocks: dict[tuple[str, str], str] = {}
    for session in rivals.sessions:
        if session.verdict:
            trials = session.verdict.trials
            half_day = trials.timed.sheet.watch.name, f"{trials.timed.booked:%x %p}"
            for one in _of_timed_pointings(session, trials, rivals, plumb):
                if one.topic == "clock":
                    one = one._replace(assumption=clocks.setdefault(half_day, one.assumption))
                yield one
        if session.method == "transfer":
            yield from _of_a_transfer(session)
        yield from _slips(session)
    yield from _of_given_azimuths(book, rivals)


def _of_timed_pointings(
    session: ReducedSession, trials: Trials, rivals: Rivals, plumb: PlumbLines
) -> Iterator[HiddenMistake]:
    """At a station whose zenith is fixed, a small mistake passes for a deflection."""
    fix, assumed = plumb.fixes.get(session.station.name), plumb.assumed[session.station.name]
    for mistake in _tried(session, trials, rivals):
        absorbed = fix and (mistake.effect or 0.0) < _OF_A_DEFLECTION
        yield mistake._replace(shown_by=ExtraObservation.KNOWN_LINE) if absorbed else mistake
    if fix and session.method == "hour-angle" and is_surprising(fix, assumed):
        # A clock's error reads as η, whose Laplace term then turns every bearing.
        eta, usual = abs(fix.offsets[1].value), 2 * assumed.eta.sigma
        effect = (eta + usual) * abs(math.tan(assumed.latitude))
        if eta > max(usual, 2 * fix.eta.sigma) and effect > _NEGLIGIBLE:
            name = f"a watch that is about {seconds_of(eta, assumed):.1f} s out, taken for eta"
            yield HiddenMistake("clock", name, assumption("clock", session, trials.timed), effect)


def _tried(session: ReducedSession, trials: Trials, rivals: Rivals) -> Iterator[HiddenMistake]:
    station, spent = session.station, rivals.calibration.spent
    # With no mark, the circle's zero is the result.
    marks = [
        one for one in session.azimuths or [""] if not spent(station.name, one, session.method)
    ]
    if not marks:
        return
    effects = rivals.open_effects(session, marks)
    sigma = min((circle + station.laplace).sigma for circle in session.circles.values())
    unread = session.method == "hour-angle" and not trials.zenith.misfit
    words, star = cache(partial(assumption, session=session, timed=trials.timed)), ""
    for row in np.flatnonzero(effects > max(_NEGLIGIBLE, sigma)):
        topic, name, _, trial, *_ = trials.mistakes[row]
        if trial.body:  # the nearest comes first
            name = star = star or f"{name} such as {trial.body.name}"
        shown_by = ExtraObservation.OTHER_BODY
        if trial.meant:
            shown_by = ExtraObservation.ANOTHER_SET
        elif unread and trials.zenith_shifts[row] > _PLAIN_IN_ZENITH:
            shown_by = ExtraObservation.ZENITH_ANGLES
        yield HiddenMistake(topic, name, words(topic), float(effects[row]), shown_by)


def _of_a_transfer(session: ReducedSession) -> Iterator[HiddenMistake]:
    at_body = [row for row in session.sightings if row.azimuth and row not in session.aside]
    limbs, half_width = {row.limb for row in at_body}, at_body[0].half_width
    yield from _misplaced(session, at_body)
    alike = "both stations had the wire where the sheet says, as the naked eye sees it"
    if limbs == {0} and half_width > ARCMIN:
        yield HiddenMistake("body", LIMB_UNNAMED, alike, half_width, ExtraObservation.ANOTHER_SET)
    elif limbs in ({1}, {-1}):
        name = "the wrong limb at one station"
        yield HiddenMistake("body", name, alike, 2 * half_width, ExtraObservation.ANOTHER_SET)
    height = f"{session.body} was {90 - math.degrees(at_body[0].zenith):.0f} degrees high"
    yield HiddenMistake("readings", "zenith angles that are degrees out", height, None)


def _misplaced(session: ReducedSession, at_body: Sequence[Sighting]) -> Iterator[HiddenMistake]:
    """A transfer to a station that is not where it says is one to a horizon that leans."""
    station, words = session.station, position_words(session.station)
    azimuths = np.array([session.azimuth_of(row) for row in at_body])
    leans = lean_factors(azimuths, np.array([row.zenith for row in at_body]))
    for place in misplacements(station):
        north, turn = place.position[0] - station.latitude, place.position[1] - station.longitude
        if max(abs(north), abs(turn)) < DEGREE:  # as far as the lean is linear
            east = turn * math.cos(station.latitude)
            lean = float(np.mean(leans[0] * north + leans[1] * east))
            effect = abs(lean + turn * math.sin(station.latitude) + place.north)
            if effect > _NEGLIGIBLE:
                yield HiddenMistake(place.topic, place.name, words, effect)


def _slips(session: ReducedSession) -> Iterator[HiddenMistake]:
    """Between two faces alone, a slip of a minute or two passes for an error of the axes."""
    kept = (row.pointing for row in session.sightings if row not in session.aside)
    readings = Counter((row.target, row.face_sign) for row in kept)
    repeated = {target for (target, _), count in readings.items() if count > 1}
    if any(target not in repeated for target, _ in readings):
        name = "a small slip or a moved circle, where no face is repeated"
        words = "every reading is booked as it stood"
        yield HiddenMistake("readings", name, words, _HIDDEN_SLIP, ExtraObservation.ANOTHER_SET)


def _of_given_azimuths(book: FieldBook, rivals: Rivals) -> Iterator[HiddenMistake]:
    """A gyro needs no sky, but it needs its unit, and a position for the convergence."""
    lines = [
        line
        for line in rivals.lines
        if not (line.known_less_observed or any(part.session for part in line.parts))
    ]
    calibrated = rivals.calibration.line is not None
    for station, sigma in {line.chain.station: line.bearing.sigma for line in lines}.items():
        for place in () if calibrated else misplacements(station):
            if abs(place.north) > sigma:
                words = position_words(station)
                yield HiddenMistake(place.topic, place.name, words, abs(place.north))
    if lines and book.settings.units.angles is AngleUnit.DEG:
        booked = [row.azimuth / DEGREE for row in book.azimuths if row.azimuth is not None]
        shifts = [abs(meant - one) for one in booked if (meant := unpacked(one)) is not None]
        if len(shifts) == len(booked) and (effect := max(shifts) * DEGREE) > _NEGLIGIBLE:
            words = unit_words(AngleUnit.DEG, booked[0] * DEGREE)
            yield HiddenMistake("units", IN_DMMSS, words, effect * (1 + calibrated))
