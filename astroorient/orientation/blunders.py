"""Finds the readings that do not belong, and names what probably went wrong with each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from astroorient.angles import ARCSEC, Floats, Radians, signed
from astroorient.errors import Notice
from astroorient.fieldbook.misreadings import angle_slip
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.fit import Fit
from astroorient.orientation.sighting import Sighting
from astroorient.units import Units

_CRITICAL = 4.0  # standard deviations: one false alarm in a thousand sessions of 16 readings
_CLEAR_LEAD = 4.0  # in χ², of the likeliest explanation over the next: odds of 7 to 1
_RARER = 6.0  # in χ², the handicap of a known slip, and of one that spoils a whole set
ONE_BLUNDER = 18.0  # in χ², how unlikely a blunder of no known kind is
_HARMLESS = 30 * ARCSEC  # a blunder that cannot be placed only widens the result up to this
_MOST_BLUNDERS = 12

Kind = Literal["reading", "moved", "set"]


class Suspect(NamedTuple):
    """A possible blunder: the readings that it shifts, and those to give up because of it."""

    kind: Kind
    shifted: tuple[int, ...]
    lost: frozenset[int]


class Blunder(NamedTuple):
    suspect: Suspect
    size: Radians
    sigma: Radians
    rivals: tuple[Suspect, ...]  # that explain the readings as well


@dataclass(frozen=True)
class Screening:
    """``fit`` lacks the readings set ``aside``; ``cost`` is how rare their blunders are, in χ²."""

    unscreened: Fit
    fit: Fit
    aside: frozenset[int] = frozenset()
    notices: tuple[Notice, ...] = ()
    cost: float = 0.0


def screen(sightings: Sequence[Sighting], units: Units) -> Screening:
    fit = unscreened = Fit.of(sightings)
    aside, notices, cost = frozenset[int](), [], 0.0
    # Strip enough of any readings and the rest agree. So only few may go without a known cause.
    credit = max(sum(row.azimuth is not None for row in sightings) // 4, 1)
    for blunder in _significant(fit, sightings):
        if blunder.suspect.lost <= aside:
            continue
        code, finding, cause = _described(blunder, sightings, units)
        explained = bool(cause) and blunder.suspect.kind == "reading"
        credit -= not explained
        left = aside | blunder.suspect.lost
        if (
            blunder.rivals
            or credit < 0
            or not _leaves_enough(sightings, left, blunder.suspect.kind)
        ):
            notices.append(_undecided(blunder, sightings, units))
            break
        fit, aside = fit.without(blunder.suspect.lost), left
        what = "It was" if blunder.suspect.kind == "reading" else "The set was"
        source = sightings[blunder.suspect.shifted[0]].pointing.source
        notices.append(Notice(code, f"{finding}{cause} {what} set aside.", source))
        cost += _RARER if explained else ONE_BLUNDER
    return Screening(unscreened, fit, aside, tuple(notices), cost)


def _significant(fit: Fit, sightings: Sequence[Sighting]) -> list[Blunder]:
    """Rosner's scheme: strip the worst in turn, then keep all up to the last that stands out.

    Judging each as it comes would let two blunders hide each other.
    """
    lineup = _Lineup(sightings)
    rest, count, stripped = fit, 0, list[int]()
    spare_sets = max(len({row.pointing.set_key for row in sightings}) // 6, 1)
    while len(stripped) < min(len(sightings) // 4 + 1, _MOST_BLUNDERS):
        gains = lineup.gains(rest)
        if gains.max() < _CRITICAL**2:
            break
        noise = rest.without(lineup.suspects[int(gains.argmax())].lost).noise
        scores = gains / noise**2 - lineup.handicaps
        spare_sets -= lineup.suspects[int(scores.argmax())].kind != "reading"
        if spare_sets < 0:
            break  # sets that differ at large are scatter
        stripped.append(int(scores.argmax()))
        rest = rest.without(lineup.suspects[stripped[-1]].lost)
        if scores.max() > _CRITICAL**2:
            count = len(stripped)
    return [lineup.blunder(fit, one, stripped[:count]) for one in stripped[:count]]


class _Lineup:
    """All suspects of a session, each as the pattern of the readings that it would shift."""

    def __init__(self, sightings: Sequence[Sighting]) -> None:
        self.suspects = list(_suspects(sightings))
        self.handicaps = np.array([(one.kind != "reading") * _RARER for one in self.suspects])
        self._patterns = np.zeros((len(sightings), len(self.suspects)))
        for column, suspect in enumerate(self.suspects):
            self._patterns[list(suspect.shifted), column] = 1.0

    def gains(self, fit: Fit) -> Floats:
        """How much of the χ² each suspect would explain."""
        sizes, sigmas = fit.blunders(self._patterns)
        return (sizes / sigmas) ** 2

    def blunder(self, fit: Fit, index: int, guilty: Sequence[int]) -> Blunder:
        """One of the guilty with its size and its rivals, once the others are out of the way."""
        suspect = self.suspects[index]
        gone = {row for other in guilty for row in self.suspects[other].lost} - suspect.lost
        fit = fit.without(gone)
        sizes, sigmas = fit.blunders(self._patterns)
        scores = self.gains(fit) / fit.without(suspect.lost).noise ** 2 - self.handicaps
        close = (self.suspects[i] for i in np.flatnonzero(scores > scores[index] - _CLEAR_LEAD))
        rivals = [s for s in close if not (s.lost >= suspect.lost or s.lost - gone <= suspect.lost)]
        return Blunder(suspect, float(sizes[index]), float(sigmas[index]), tuple(rivals))


def _suspects(sightings: Sequence[Sighting]) -> Iterator[Suspect]:
    sets: dict[SetKey, list[int]] = {}
    for row, sighting in enumerate(sightings):
        sets.setdefault(sighting.pointing.set_key, []).append(row)
        yield Suspect("reading", (row,), frozenset([row]))
    for rows in sets.values():
        for cut in range(2, len(rows) - 1):
            yield Suspect("moved", tuple(rows[cut:]), frozenset(rows))
        at_body = tuple(row for row in rows if sightings[row].azimuth is not None)
        if len(at_body) > 1:
            yield Suspect("set", at_body, frozenset(rows))


def _leaves_enough(sightings: Sequence[Sighting], aside: frozenset[int], kind: Kind) -> bool:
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
        return "circle-moved", finding, " The circle or the tripod has moved."
    code, cause = _cause(first, blunder, units)
    if blunder.suspect.kind == "set":
        finding = f'the pointings to "{pointing.target}" in {where} are all {size} off.'
        return code, finding, cause or " Was the instrument level, and the right mark sighted?"
    return code, f'the pointing to "{pointing.target}" is {size} off the others.', cause


def _cause(sighting: Sighting, blunder: Blunder, units: Units) -> tuple[str, str]:
    pointing, size = sighting.pointing, blunder.size
    tolerance = 4 * blunder.sigma + 0.01 * min(abs(size), sighting.half_width or math.inf)
    for limb, name in ((1, "right limb"), (-1, "left limb"), (0, "centre")):
        shift = (limb - sighting.limb) * sighting.half_width
        if shift and abs(size - shift) < min(tolerance, sighting.half_width / 4):
            booked = pointing.side or "the centre"
            return "limb", f" It is booked as {booked}, but fits the {name}."
    assert pointing.hz is not None
    slip = angle_slip(pointing.hz, size, 4 * blunder.sigma, units)
    late = -size / sighting.rate if sighting.almanac and sighting.rate else 0.0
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


def _time_tolerance(sighting: Sighting, blunder: Blunder) -> float:
    """Seconds; nil for a body so slow that any error would pass for whole minutes."""
    blur = 4 * blunder.sigma / abs(sighting.rate)
    return blur + 0.01 * abs(blunder.size / sighting.rate) if blur < 15 else 0.0


def _undecided(blunder: Blunder, sightings: Sequence[Sighting], units: Units) -> Notice:
    code, finding, cause = _described(blunder, sightings, units)
    source = sightings[blunder.suspect.shifted[0]].pointing.source
    others = (sightings[rival.shifted[0]].pointing.source for rival in blunder.rivals)
    lines = " or ".join(
        sorted({str(other.line) for other in others if other and other.line}, key=int)[:4]
    )
    doubt = f"The fault may as well be on line {lines}" if lines else "Too little else remains"
    fails = abs(blunder.size) > _HARMLESS
    outcome = "Mend the sheet or observe again." if fails else "The uncertainty was widened."
    message = f"{finding}{cause} {doubt}, so nothing was set aside. {outcome}"
    return Notice("readings-disagree" if code == "outlier" else code, message, source, fails)
