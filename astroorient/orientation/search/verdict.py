"""Judges a batch: first its blunders, then the mistakes of its whole sheet."""

import math
from collections.abc import Callable, Container, Iterable
from functools import cached_property
from itertools import chain

from astroorient.base.angles import DEGREE, Floats
from astroorient.base.errors import Notice
from astroorient.base.groups import grouped
from astroorient.base.units import Units
from astroorient.fieldbook.coarseness import AIMING, PLUMB_LINE, posterior
from astroorient.fieldbook.observations import SetKey
from astroorient.fieldbook.tolerances import BLUNDER, KNOWN_SLIP
from astroorient.orientation.agreement import Scatter
from astroorient.orientation.findings import readings, sheet
from astroorient.orientation.methods.hour_angle import HORIZON, TimedPointings
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.blunders import Blunder, Screening, significant_blunders
from astroorient.orientation.search.mistake_test import DECISIVE, SUGGESTIVE, MistakeTest
from astroorient.orientation.search.mistakes import (
    Mistake,
    misnamed_stars,
    rarer_mistakes,
    usual_mistakes,
)
from astroorient.orientation.search.moon import dark_limb
from astroorient.orientation.search.rough_zeniths import RoughZeniths
from astroorient.orientation.search.trials import Trials
from astroorient.orientation.sighting import Observation


class Verdict:
    """What the search makes of one batch."""

    def __init__(self, batch: Batch, prior: Floats, units: Units) -> None:
        """``prior`` is that of coarse work."""
        self.batch, self._prior, self._units = batch, prior, units
        self.sigmas = batch.sigmas  # for the result, once they are learnt
        self.withheld = False  # for a fault that was found elsewhere
        self.mistake: Mistake | None = None  # one that is beyond doubt
        self._screening, self.notices = self._screened()
        self.aside = frozenset(batch.observations[row] for row in self._screening.aside)
        self.lost_sets = _emptied(batch, self._screening)
        likelihood, misclosures = self._screening.likelihood, batch.model.misclosures
        self.evidence = likelihood.by_hypothesis(misclosures)
        scatter = Scatter(float(likelihood.squares(misclosures)), likelihood.redundancy)
        if batch.sessions:
            self._judge_mistakes(scattered=scatter.significant)
        if scatter.squares > likelihood.most_squares and not (self.failed or self.displaced):
            self.notices.append(readings.irreconcilable(batch, scatter.ratio or 0.0, units))

    @property
    def kept(self) -> list[Observation]:
        return [one for one in self.batch.observations if one not in self.aside]

    @property
    def failed(self) -> bool:
        return any(notice.fails for notice in self.notices)

    @property
    def sound(self) -> bool:
        return not (self.failed or self.withheld)

    def add(self, notices: Iterable[Notice]) -> None:
        """After a fault in the settings, whatever else was found may be only its symptom."""
        notices = list(notices)
        self.notices = notices if any(one.fails for one in notices) else [*self.notices, *notices]

    def give_up(self, sets: Container[SetKey]) -> None:
        """A set that another batch has lost is lost here too, if it has readings in both."""
        self.aside |= {
            one for one in self.kept if one.pointing.set_key in sets and not one.vertical
        }

    @cached_property
    def displaced(self) -> bool:
        """Whether the readings agree best on a zenith far from the assumed one."""
        chances = posterior(self._prior, self.evidence)
        return bool(chances[AIMING.variances(PLUMB_LINE) > 1].sum() > 0.5)

    @cached_property
    def usual(self) -> MistakeTest:
        """A star that shares sets or marks with another body cannot be misnamed unnoticed."""
        tied = grouped(self.batch.series, self.batch.series.get).values()
        alone = {timed for own in tied if len({one.body.name for one in own}) == 1 for timed in own}
        return self._test(lambda timed: misnamed_stars(timed) if timed in alone else (), False)

    @cached_property
    def thorough(self) -> MistakeTest:
        """With the rarer mistakes too, which are tried only if something needs explaining."""
        return self._test(lambda timed: chain(misnamed_stars(timed), rarer_mistakes(timed)), True)

    @cached_property
    def zeniths(self) -> RoughZeniths | None:
        """Without those of pointings that were set aside: a wrong time spoils both circles."""
        gone = {one.pointing for one in self.aside}
        kept = [at for at, one in enumerate(self.batch.rough_zeniths) if one.pointing not in gone]
        return RoughZeniths(self.batch, kept) if kept else None

    def _test(
        self, more: Callable[[TimedPointings], Iterable[Mistake]], by_spell: bool
    ) -> MistakeTest:
        batch = self.batch
        tried = [[*usual_mistakes(timed), *batch.mistakes, *more(timed)] for timed in batch.series]
        trials = Trials(batch, tried, self.kept, by_spell=by_spell)
        return MistakeTest(trials, self._screening, self._prior, self.zeniths)

    def _screened(self) -> tuple[Screening, list[Notice]]:
        """Set aside each blunder that can be placed, up to the first that cannot."""
        batch, screening, notices = self.batch, Screening(self.batch.likelihood), list[Notice]()
        # Strip enough of any readings and the rest agree. So only few may go without a known cause.
        credit = max(sum(not one.mark for one in batch.observations) // 4, 1)
        blunders = significant_blunders(batch, self._prior)
        for blunder in blunders:
            if blunder.suspect.lost <= screening.aside or math.isinf(blunder.sigma):
                continue
            finding = readings.Finding(batch, blunder, self._units)
            credit -= not finding.explained
            rest = screening.without(blunder, KNOWN_SLIP if finding.explained else BLUNDER)
            if blunder.alternatives or credit < 0 or not self._leaves_enough(rest, blunder):
                if len(blunders) > 2 and not finding.cause:  # a fault of the whole, or only scatter
                    return Screening(batch.likelihood), []
                # A cause is advice only if mending it leaves nothing else to find.
                notices.append(finding.undecided(mends=blunder is blunders[-1]))
                return screening._replace(unplaced=(blunder.suspect,)), notices
            screening = rest
            notices.append(finding.set_aside())
        return screening, notices

    def _leaves_enough(self, rest: Screening, blunder: Blunder) -> bool:
        """Whether most pointings with a known azimuth remain, or one sound set of two."""
        batch, lost = self.batch, _emptied(self.batch, rest)
        kept = [one for row, one in enumerate(batch.observations) if row not in rest.aside]
        kept += (one for one in batch.elsewhere if one.pointing.set_key not in lost)
        every = [*batch.observations, *batch.elsewhere]
        of_a_set = blunder.suspect.kind in ("moved", "set", "limbs")
        # Of two control points, neither outvotes the other.
        tie_is_enough = of_a_set and any(one.pointing.body for one in every)
        return not (known := _votes(every)) or 2 * _votes(kept) + tie_is_enough > known

    def _judge_mistakes(self, *, scattered: bool) -> None:
        sessions, zeniths = self.batch.sessions, self.zeniths
        stray = zeniths if zeniths and not zeniths.fit() else None
        # Below the horizon the sheet as booked is hopeless, so any mistake that fits will do.
        at_night = any(one.as_booked.places.zenith.min() > HORIZON + DEGREE for one in sessions)
        amiss = self.notices or scattered or stray or at_night
        if amiss or self.usual.explanations(SUGGESTIVE):
            test = self.thorough
            if sure := test.explanations(-math.inf if at_night else DECISIVE):
                # What looked like single blunders were only its symptoms.
                self.notices = [sheet.shown_by_the_sky(test.trials, sure, beyond_doubt=True)]
                self.mistake = test.trials.mistakes[sure[0]]
                self.aside = frozenset()
                self.lost_sets.clear()
                return
            if stray:
                self.notices.append(sheet.stray_zeniths(self.batch, stray, self._units))
            elif likely := test.explanations(SUGGESTIVE):
                self.notices.append(sheet.shown_by_the_sky(test.trials, likely, beyond_doubt=False))
        gone = {one.pointing for one in self.aside}
        self.notices += (notice for timed in sessions for notice in dark_limb(timed, gone))


def _votes(observations: Iterable[Observation]) -> int:
    """The readings with a known azimuth. A control point is one, however often it is read."""
    return len(
        {one if one.pointing.body else one.pointing.target for one in observations if not one.mark}
    )


def _emptied(batch: Batch, screening: Screening) -> set[SetKey]:
    """The sets of which the batch keeps no horizontal reading."""
    sets = {
        row: one.pointing.set_key for row, one in enumerate(batch.observations) if not one.vertical
    }
    return {*sets.values()} - {key for row, key in sets.items() if row not in screening.aside}
