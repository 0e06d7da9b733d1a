"""Finds the readings that do not belong, and names what probably went wrong with each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from astroorient.angles import ARCSEC, Radians, signed
from astroorient.errors import Notice
from astroorient.fieldbook.misreadings import angle_slip
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.fit import Fit
from astroorient.orientation.sighting import Sighting
from astroorient.units import Units

_CRITICAL = 4.0  # standard deviations: one false alarm in a thousand sessions of 16 readings
_CLEAR_LEAD = 4.0  # in χ², of the likeliest explanation over the next: odds of 7 to 1
_RARER = 6.0  # in χ², the handicap of a mistake that spoils a whole set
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
    for count, blunder in enumerate(_significant(fit, sightings), 1):
        too_many = count > _most_blunders(sightings)
        if blunder.rivals or too_many or not _leaves_enough(sightings, aside | blunder.suspect.lost):
            notices.append(_undecided(blunder, sightings, units))
            break
        fit, aside = fit.without(blunder.suspect.lost), aside | blunder.suspect.lost
        code, finding, cause = _described(blunder, sightings, units)
        what = "It was" if blunder.suspect.kind == "reading" else "The set was"
        source = sightings[blunder.suspect.shifted[0]].pointing.source
        notices.append(Notice(code, f"{finding}{cause} {what} set aside.", source))
        cost += 6.0 if cause and blunder.suspect.kind == "reading" else 18.0
    return Screening(unscreened, fit, aside, tuple(notices), cost)


def _significant(fit: Fit, sightings: Sequence[Sighting]) -> list[Blunder]:
    """Rosner's scheme: strip the worst in turn, then keep all up to the last that stands out.

    Judging each as it comes would let two blunders hide each other.
    """
    suspects = list(_suspects(sightings))
    patterns = np.zeros((len(sightings), len(suspects)))
    for column, suspect in enumerate(suspects):
        patterns[list(suspect.shifted), column] = 1.0
    handicaps = np.array([0.0 if suspect.kind == "reading" else _RARER for suspect in suspects])
    stripped: list[Blunder] = []
    unscreened, gone, count = fit, frozenset[int](), 0
    while len(stripped) <= _most_blunders(sightings):
        sizes, sigmas = fit.blunders(patterns)
        gains = (sizes / sigmas) ** 2
        if gains.max() < _CRITICAL**2:
            break
        noise = fit.without(suspects[int(gains.argmax())].lost).noise
        scores = gains / noise**2 - handicaps
        best = int(scores.argmax())
        lost = suspects[best].lost - gone
        rivals = tuple(
            suspects[other]
            for other in np.flatnonzero(scores > scores[best] - _CLEAR_LEAD)
            if not (suspects[other].lost >= lost or suspects[other].lost - gone <= lost)
        )
        fit, gone = fit.without(lost), gone | lost
        stripped.append(Blunder(suspects[best], float(sizes[best]), float(sigmas[best]), rivals))
        if scores[best] > _CRITICAL**2:
            count = len(stripped)
    return _remeasured(stripped[:count], unscreened)


def _remeasured(blunders: Sequence[Blunder], fit: Fit) -> list[Blunder]:
    """Each blunder's size with the others out of the way, which its cause is read from."""
    measured = []
    for blunder in blunders:
        others = {row for other in blunders for row in other.suspect.lost} - blunder.suspect.lost
        pattern = np.zeros((len(fit.misfits), 1))
        pattern[list(blunder.suspect.shifted)] = 1.0
        size, sigma = (float(one[0]) for one in fit.without(others).blunders(pattern))
        measured.append(blunder._replace(size=size, sigma=sigma) if size else blunder)
    return measured


def _most_blunders(sightings: Sequence[Sighting]) -> int:
    return min(max(len(sightings) // 4, 1), _MOST_BLUNDERS)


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


def _leaves_enough(sightings: Sequence[Sighting], aside: frozenset[int]) -> bool:
    """Whether at least half of the pointings with a known azimuth remain."""
    oriented = [row not in aside for row, one in enumerate(sightings) if one.azimuth is not None]
    return 2 * sum(oriented) >= len(oriented)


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
    lines = " or ".join(sorted({str(other.line) for other in others if other and other.line}, key=int)[:4])
    doubt = f"The fault may as well be on line {lines}" if lines else "Too little else remains"
    fails = abs(blunder.size) > _HARMLESS
    outcome = "Mend the sheet or observe again." if fails else "The uncertainty was widened."
    message = f"{finding}{cause} {doubt}, so nothing was set aside. {outcome}"
    return Notice("readings-disagree" if code == "outlier" else code, message, source, fails)
