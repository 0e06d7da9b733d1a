"""Works a session out again under each mistake that may run through its sheet.

A mistake shows in the body's motion, in the spacing of its limbs or in a booked zenith angle, or
it does not show at all, and then the report must say so.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import DEGREE, Flags, Floats, signed
from astroorient.base.errors import Notice, Source
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing
from astroorient.orientation.checks.blunders import Screening
from astroorient.orientation.checks.mistakes import Mistake, rarer_mistakes, usual_mistakes
from astroorient.orientation.checks.moon import dark_limb
from astroorient.orientation.checks.zeniths import check_zeniths
from astroorient.orientation.methods.hour_angle import HORIZON, TimedPointings, Trial
from astroorient.orientation.sighting import Sighting

# All in χ², where a lead of 6 is odds of 20 to 1, and one of 11 of 250 to 1.
DECISIVE = 11.0  # how much better a mistake must fit than the sheet as booked
_SUGGESTIVE = 6.0
_AS_GOOD = 6.0  # a mistake within this of the best is named beside it
_ZENITH_DOUBT, _ZENITH_MISFIT = 3.0, 5.0  # standard deviations


class Trials:
    """A session as booked, and then once for each mistake. Arrays have a row for each mistake."""

    def __init__(
        self,
        timed: TimedPointings,
        sightings: Sequence[Sighting],
        screening: Screening,
        readings: Sequence[Pointing],
        mistakes: Iterable[Mistake],
        denied: Collection[Hashable],
    ) -> None:
        """``sightings`` are those of the screening; ``readings`` all of the session's sets."""
        self.timed, self._sightings, self._screening = timed, sightings, screening
        self._readings, self._denied = readings, denied
        self.aside = {sightings[row].pointing for row in screening.aside}
        distinct: dict[Hashable, Mistake] = {}
        for one in mistakes:
            distinct.setdefault(one.key, one)
        reached = timed.reaches([one.trial for one in distinct.values()])
        self.mistakes = list(compress(distinct.values(), reached))
        self.rarities = np.array([one.rarity for one in self.mistakes])
        aims = timed.aims([Trial(), *(one.trial for one in self.mistakes)])
        zeniths = aims.places.zenith.reshape(aims.zenith.shape)
        visible = zeniths.max(axis=1) < HORIZON + DEGREE
        self.zenith = check_zeniths(timed, aims)
        self.zenith_shifts = np.abs(zeniths[1:] - zeniths[0]).min(axis=1)
        self._shifts = self._shifts_of(aims.azimuth - aims.azimuth[0])
        self._changes = self._changes_of(sightings)
        costs = screening.costs(self._changes) + self.zenith.costs
        # How much worse each fits than the sheet as booked, which is hopeless below the horizon.
        possible = visible[1:] & np.array([one.key not in denied for one in self.mistakes])
        self.costs = np.where(possible, costs[1:] - costs[0], np.inf)
        self._hopeless = not visible[0]

    @cached_property
    def thorough(self) -> "Trials":
        """The same with the rarer mistakes too."""
        more = *self.mistakes, *rarer_mistakes(self.timed)
        return Trials(
            self.timed, self._sightings, self._screening, self._readings, more, self._denied
        )

    def turns(self, mark: str) -> Floats:
        """What mending each mistake adds to a mark's bearing; with no such mark, to the zero's."""
        kept = [row for row in self._readings if row not in self.aside]
        turns = self._mean_shift([row for row in kept if row.body])
        if at_mark := [row for row in kept if row.target == mark]:
            turns = turns - self._mean_shift(at_mark)
        return signed(turns[1:] + [one.north for one in self.mistakes])

    def explanations(self, margin: float) -> list[Mistake]:
        """The mistakes that beat the sheet as booked by the margin, and with which it passes."""
        costs = self.costs + self.rarities
        rows = np.flatnonzero(costs < (np.inf if self._hopeless else -margin))
        rows = rows[self.passes[rows]] if rows.size else rows
        return likeliest([self.mistakes[row] for row in rows], costs[rows])

    @cached_property
    def passes(self) -> Flags:
        """Whether the session would pass with each mistake mended."""
        return self._screening.fits(self._changes[1:])

    def _shifts_of(self, azimuths: Floats) -> Floats:
        """By how much each trial changes "azimuth less reading" at each reading, in its columns."""
        shifts = np.zeros((len(azimuths), len(self._readings)))
        shifts[:, [self._column[row] for row in self.timed.pointings]] = azimuths
        for shift, mistake in zip(shifts[1:], self.mistakes, strict=True):
            for booked, meant in mistake.trial.meant.items():
                shift[self._column[booked]] -= (meant.hz or 0.0) - (booked.hz or 0.0)
        return shifts

    @cached_property
    def _column(self) -> dict[Pointing, int]:
        return {row: column for column, row in enumerate(self._readings)}

    def _changes_of(self, sightings: Sequence[Sighting]) -> Floats:
        """The shifts less what the fit's unknowns take up, so that none is near a half turn."""
        changes = self._shifts[:, [self._column[row.pointing] for row in sightings]]
        rows = [row.pointing for row in sightings]
        of_set = {row.set_key: column for column, row in enumerate(rows) if row.body}
        changes = changes - changes[:, [of_set[row.set_key] for row in rows]]
        of_target = {row.target: column for column, row in enumerate(rows)}
        at_mark = np.array([not row.body for row in rows])
        changes -= changes[:, [of_target[row.target] for row in rows]] * at_mark
        return signed(changes)

    def _mean_shift(self, rows: Sequence[Pointing]) -> Floats:
        shifts = self._shifts[:, [self._column[row] for row in rows]]
        return np.asarray(shifts[:, 0] + signed(shifts - shifts[:, :1]).mean(axis=1))


class Verdict(NamedTuple):
    trials: Trials
    notices: tuple[Notice, ...]
    mistake: Mistake | None = None  # one that is beyond doubt

    @property
    def taints_watch(self) -> bool:
        """Whether the mistake may spoil the other sessions of the same watch unnoticed."""
        return self.mistake is not None and self.mistake.topic != "body"


def examine(
    timed: TimedPointings,
    sightings: Sequence[Sighting],
    screening: Screening,
    readings: Sequence[Pointing],
    book: FieldBook,
    denied: Collection[Hashable],
) -> Verdict:
    """Look for a mistake that explains the session better than the sheet as booked does."""
    usual = Trials(
        timed, sightings, screening, readings, usual_mistakes(timed, readings, book), denied
    )
    notice, mistake = _finding(usual, screening, book.settings.units)
    notices = [notice] if notice else []
    if mistake is None:
        notices += dark_limb(timed, usual.aside)
    return Verdict(usual, tuple(notices), mistake)


def _finding(
    usual: Trials, screening: Screening, units: Units
) -> tuple[Notice | None, Mistake | None]:
    timed = usual.timed
    by_zenith = usual.zenith.sigmas_off > _ZENITH_DOUBT
    scattered = screening.fit.cost > screening.fit.odds.redundancy + _SUGGESTIVE
    doubtful = screening.notices or scattered or by_zenith or (usual.rarities < 0).any()
    if not (doubtful or usual.explanations(DECISIVE)):
        return None, None
    source = timed.pointings[0].source
    subject = f'the pointings to {timed.body.name} at "{timed.station.name}"'
    sure = usual.thorough.explanations(DECISIVE)
    found = sure or usual.thorough.explanations(_SUGGESTIVE)
    if found and found[0].rarity < 0:  # only the digits can make a mistake likelier than none
        message = (
            f"{subject} have no 60 or more where the minutes and seconds of D.MMSS would stand, "
            f"and they fit with {found[0].advice}. Check which the instrument showed."
        )
        return Notice("packed-degrees", message, source, bool(sure)), sure[0] if sure else None
    if sure:
        evidence = "its zenith angle" if by_zenith else "its motion"
        finding = f"{subject} do not match {evidence} as booked. They fit"
        return accusation(finding, sure, source), sure[0]
    if usual.zenith.sigmas_off > _ZENITH_MISFIT:
        return _zenith_notice(usual, found, units), None
    return suspicion(f"{subject} fit", found, source) if found else None, None


def likeliest(mistakes: Sequence[Mistake], costs: Floats) -> list[Mistake]:
    """The best of each kind of mistake that fits about as well as any, the likeliest first."""
    best: dict[str, Mistake] = {}
    for row in np.argsort(costs, kind="stable"):
        if costs[row] < costs.min() + _AS_GOOD:
            best.setdefault(mistakes[row].name, mistakes[row])
    return list(best.values())


def accusation(finding: str, found: Sequence[Mistake], source: Source | None) -> Notice:
    """The failing warning for the first of some mistakes. ``finding`` ends with "fit"."""
    best, *others = found
    message = f"{finding} with {best.advice}"
    if others:
        message += f", but nearly as well with {', or '.join(one.advice for one in others[:3])}"
    message += "."
    if best.trial.body:
        return Notice("wrong-body", f"{message} Check which star it was.", source, fails=True)
    if best.topic == "body":
        message += (
            " Book the limb on every row, as the naked eye sees the sky, not as an inverting "
            "telescope or a projection shows it."
        )
        return Notice("limb", message, source, fails=True)
    if best.topic == "units":
        return Notice("wrong-unit", message, source, fails=True)
    message += " Check the date, the timezone, the watch and the station's position."
    return Notice("time-offset", message, source, fails=True)


def suspicion(finding: str, found: Sequence[Mistake], source: Source | None) -> Notice:
    """The warning for a mistake that is likely, but not beyond doubt."""
    message = (
        f"{finding} better with {found[0].advice}. That may be chance, but rule out "
        f"{' and '.join(one.name for one in found[:3])} before you sign."
    )
    return Notice("time-doubt", message, source)


def _zenith_notice(trials: Trials, found: Sequence[Mistake], units: Units) -> Notice:
    timed, misfit = trials.timed, trials.zenith.misfit
    message = (
        f"the zenith angles booked for {timed.body.name} are {units.angle(misfit, sign=True)} off "
        "its computed place. Check the body's name, the station's position, the date and the watch."
    )
    if found:
        message += f" They would fit with {', or '.join(one.advice for one in found[:3])}."
    source = next(row.source for row in timed.pointings if row.zenith is not None)
    return Notice("zenith", message, source, fails=abs(misfit) > DEGREE)
