"""The mistakes that were tried, that would have passed every check of a job, and would matter."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from astroorient.base.angles import ARCMIN, ARCSEC, Radians
from astroorient.fieldbook.settings import UNCHECKED_CLOCK, Sheet
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.findings.assumptions import assumption
from astroorient.orientation.findings.plumb_line import seconds_of
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.plumb import Fix
from astroorient.orientation.search.comparisons import JobTest, Share
from astroorient.orientation.search.mistakes import UNSET_WATCH
from astroorient.orientation.unchecked import NEGLIGIBLE, ExtraObservation, HiddenMistake, Topic

_OF_A_DEFLECTION = 2 * ARCMIN  # the most that a real one turns a star
_PLAIN_IN_ZENITH = 2.5 * ARCMIN  # a shift of the body that careful zenith angles would show


def hidden_mistakes(
    adjustments: Sequence[Adjustment],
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
        least = max(NEGLIGIBLE, sigmas.get(name, 0.0))
        for part in adjustment.parts:
            # With no mark, the circle's zero is the result.
            marks = [m for m in part.marks if not calibration.spent(name, m, part.methods[0])]
            if marks or (part.sets and not part.marks):
                effects: dict[int, Radians] = {}
                for mark in marks or [""]:
                    for row, effect in test.open_effects([Share(1, part, mark), *calibrating]):
                        effects[row] = max(effects.get(row, 0.0), effect)
                yield from _tried(part, effects, least, fixes.get(name), clocks)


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
    if effect > NEGLIGIBLE and eta > usual:
        watch = f"a watch that is about {seconds_of(eta, fix.station):.1f} s out"
        if fix.clock_unchecked:
            yield f"an eta of {eta / ARCSEC:.0f} arcsec, taken for {watch}", effect
        elif eta > 2 * fix.sigmas[1]:
            yield f"{watch}, taken for eta", effect
