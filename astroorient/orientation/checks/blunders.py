"""Sets aside the readings that do not belong, and names what probably went wrong with each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astroorient.base.angles import Flags, Floats, signed
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.fieldbook.coarseness import COARSEST, KNOWN_SLIP, ONE_BLUNDER
from astroorient.fieldbook.misreadings import angle_slip
from astroorient.orientation.checks.fit import Fit
from astroorient.orientation.checks.suspects import Blunder, BlunderKind, significant_blunders
from astroorient.orientation.sighting import Sighting

# A blunder that cannot be placed is left in, and widens the result, up to this many standard
# deviations of one pointing. Among four readings it then moves the mean by less than two.
_HARMLESS = 8.0
_LIMBS = {1: "right limb", -1: "left limb", 0: "centre"}
_LIMB_LEFT_OUT = (
    "this pointing names a limb, yet agrees with others that name none and so count as the centre. "
    'An empty limb does not mean "as above": book it on every row.'
)
_MOVED = " The circle or the tripod has moved; if on purpose, start a new set here."


@dataclass(frozen=True)
class Screening:
    """``fit`` lacks the readings set ``aside``; ``cost`` is how rare their blunders are, in χ²."""

    unscreened: Fit
    fit: Fit
    aside: frozenset[int] = frozenset()
    notices: tuple[Notice, ...] = ()
    cost: float = 0.0

    def costs(self, changes: Floats) -> Floats:
        """How unlikely the session is, in χ², if each row of changes is taken off its readings.

        Coarse work and a habit at the limbs are allowed for, and so is a blunder. Only the
        differences between costs have a meaning.
        """
        odds, misfits = self.unscreened.odds, self.unscreened.misfits - changes
        worst = np.eye(misfits.shape[1])[odds.gains(misfits).argmax(axis=1)]
        costs = np.minimum(odds.cost(misfits), odds.cost_without(misfits, worst) + ONE_BLUNDER)
        return np.minimum(costs, self.fit.odds.cost(misfits) + self.cost) if self.aside else costs

    def fits(self, changes: Floats) -> Flags:
        """For each row of changes, whether coarse work and a blunder would explain what is left."""
        odds, misfits = self.unscreened.odds, self.unscreened.misfits - changes
        gains = odds.gains(misfits).max(axis=1) * (odds.redundancy > 2)
        rest = np.minimum(odds.squares(misfits) - gains, self.fit.odds.squares(misfits))
        return np.asarray(rest < odds.most_squares)


def screen(sightings: Sequence[Sighting], units: Units) -> Screening:
    fit = unscreened = Fit.of(sightings)
    aside, notices, cost = frozenset[int](), [], 0.0
    # Strip enough of any readings and the rest agree. So only few may go without a known cause.
    credit = max(sum(row.azimuth is not None for row in sightings) // 4, 1)
    blunders = significant_blunders(fit, sightings)
    for blunder in blunders:
        if blunder.suspect.lost <= aside or math.isinf(blunder.sigma):
            continue
        code, finding, cause = _described(blunder, sightings, units)
        first = sightings[blunder.suspect.shifted[0]]
        if blunder.suspect.kind in ("reading", "set") and _limb_that_fits(first, blunder) == 0:
            notices.append(Notice("limb", _LIMB_LEFT_OUT, first.pointing.source, fails=True))
            break
        explained = code == "limb" or (bool(cause) and blunder.suspect.kind == "reading")
        credit -= not explained
        left = aside | blunder.suspect.lost
        if (
            blunder.rivals
            or credit < 0
            or not _leaves_enough(sightings, left, blunder.suspect.kind)
        ):
            if len(blunders) > 2 and not cause:
                return Screening(unscreened, unscreened)  # a fault of the whole, or only scatter
            # A cause is advice only if mending it leaves nothing else to find.
            mends = blunder is blunders[-1]
            notices.append(_undecided(blunder, fit, sightings, units, mends=mends))
            break
        fit, aside = fit.without(blunder.suspect.lost), left
        what = "It was" if blunder.suspect.kind == "reading" else "The set was"
        message = f"{finding}{cause} {what} set aside.{_partner(first)}"
        notices.append(Notice(code, message, first.pointing.source))
        cost += KNOWN_SLIP if explained else ONE_BLUNDER
    return Screening(unscreened, fit, aside, tuple(notices), cost)


def _leaves_enough(sightings: Sequence[Sighting], aside: frozenset[int], kind: BlunderKind) -> bool:
    """Whether most pointings with a known azimuth remain, or one sound set of two."""
    oriented = [row not in aside for row, one in enumerate(sightings) if one.azimuth is not None]
    return 2 * sum(oriented) + (kind != "reading") > len(oriented)


def _described(
    blunder: Blunder, sightings: Sequence[Sighting], units: Units
) -> tuple[str, str, str]:
    """A warning's code, the finding, and the likely cause if there is one."""
    first = sightings[blunder.suspect.shifted[0]]
    pointing, size = first.pointing, units.angle(signed(blunder.size), sign=True)
    where = f'set {pointing.set} at "{pointing.station}"'
    if blunder.suspect.kind == "moved":
        finding = f"from this line on, the readings of {where} are {size} off."
        return "circle-moved", finding, _MOVED
    code, cause = _cause(first, blunder, units)
    if blunder.suspect.kind == "limbs":
        finding = f'the limbs of "{pointing.target}" in {where} are each {size} out of place.'
        return code, finding, " Left and right are exchanged." if code == "limb" else ""
    if blunder.suspect.kind == "set":
        finding = f'the pointings to "{pointing.target}" in {where} are all {size} off.'
        return code, finding, cause or " Was the instrument level, and the right mark sighted?"
    return code, f'the pointing to "{pointing.target}" is {size} off the others.', cause


def _cause(sighting: Sighting, blunder: Blunder, units: Units) -> tuple[str, str]:
    pointing, size = sighting.pointing, blunder.size
    if (limb := _limb_that_fits(sighting, blunder)) is not None:
        booked = pointing.side or "the centre"
        return "limb", f" It is booked as {booked}, but fits the {_LIMBS[limb]}."
    assert pointing.hz is not None
    slip = angle_slip(pointing.hz, size, 4 * blunder.sigma, units)
    if blunder.suspect.kind != "reading" and abs(signed(size)) < math.pi / 2:
        slip = ""  # a wrong face runs through a set, a misread digit does not
    by_time = sighting.almanac and sighting.rate and pointing.sheet.method == "hour-angle"
    late = -size / sighting.rate if by_time else 0.0
    minutes = round(late / 60)
    if (
        minutes
        and abs(minutes) <= 10
        and abs(late - 60 * minutes) < _time_tolerance(sighting, blunder)
    ):
        count = "a minute" if abs(minutes) == 1 else f"{abs(minutes)} minutes"
        return (
            "outlier",
            f" Its time may be booked {count} {'late' if late > 0 else 'early'}.{slip}",
        )
    return "outlier", slip


def _limb_that_fits(sighting: Sighting, blunder: Blunder) -> int | None:
    """The limb, other than the booked one, that would explain the blunder; 0 is the centre."""
    size, half_width = blunder.size, sighting.half_width
    tolerance = 4 * blunder.sigma + 0.01 * min(abs(size), half_width or math.inf)
    for limb in _LIMBS:
        shift = (limb - sighting.limb) * half_width
        if shift and abs(size - shift) < min(tolerance, half_width / 4):
            return limb
    return None


def _time_tolerance(sighting: Sighting, blunder: Blunder) -> float:
    """Seconds; nil for a body so slow that any error would pass for whole minutes."""
    blur = 4 * blunder.sigma / abs(sighting.rate)
    return blur + 0.01 * abs(blunder.size / sighting.rate) if blur < 15 else 0.0


def _partner(sighting: Sighting) -> str:
    pointing = sighting.pointing
    if pointing.event and pointing.body and sighting.almanac is None:
        return f' The fault may be at either station of event "{pointing.event}".'
    return ""


def _undecided(
    blunder: Blunder, fit: Fit, sightings: Sequence[Sighting], units: Units, *, mends: bool
) -> Notice:
    code, finding, cause = _described(blunder, sightings, units)
    cause = cause if mends else ""
    source = sightings[blunder.suspect.shifted[0]].pointing.source
    others = (sightings[rival.shifted[0]].pointing.source for rival in blunder.rivals)
    lines = " or ".join(
        sorted({str(other.line) for other in others if other and other.line}, key=int)[:4]
    )
    doubt = f"The fault may as well be on line {lines}" if lines else "Too little else remains"
    sigma = math.sqrt(fit.random.diagonal()[list(blunder.suspect.shifted)].mean())
    fails = abs(blunder.size) > _HARMLESS * sigma
    outcome = "Mend the sheet or observe again." if fails else "The uncertainty was widened."
    if fails and not cause and abs(blunder.size) < _HARMLESS * COARSEST * sigma:
        outcome += ' For a coarse instrument, set "sigma direction" and "sigma time".'
    message = f"{finding}{cause} {doubt}, so nothing was set aside. {outcome}"
    return Notice("readings-disagree" if code == "outlier" else code, message, source, fails)
