"""Data snooping: which readings, steps or whole sets stand out from the rest of a session."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from astroorient.base.angles import Floats, Radians
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.checks.fit import Fit
from astroorient.orientation.sighting import Sighting

_CRITICAL = 4.0  # standard deviations: one false alarm in a thousand sessions of 16 readings
_CLEAR_LEAD = 4.0  # in χ², of the likeliest explanation over the next: odds of 7 to 1
_RARER = 6.0  # in χ², the handicap of a blunder that spoils a whole set
_MOST_BLUNDERS = 12

# One reading; a step within a set; a set's pointings at the body; or its limbs exchanged.
BlunderKind = Literal["reading", "moved", "set", "limbs"]


class Suspect(NamedTuple):
    """A possible blunder: the readings that it shifts, and those to give up because of it."""

    kind: BlunderKind
    shifted: tuple[int, ...]
    lost: frozenset[int]
    opposite: tuple[int, ...] = ()  # shifted the other way
    least: Radians = 0.0  # the size below which it would be something else


class Blunder(NamedTuple):
    suspect: Suspect
    size: Radians
    sigma: Radians
    rivals: tuple[Suspect, ...]  # that explain the readings as well


def significant_blunders(fit: Fit, sightings: Sequence[Sighting]) -> list[Blunder]:
    """Rosner's scheme: strip the worst in turn, then keep all up to the last that stands out.

    Judging each as it comes would let two blunders hide each other.
    """
    lineup = _Lineup(sightings)
    rest, count, stripped = fit, 0, list[int]()
    cost = math.inf  # of the readings that are left after the last sure blunder
    spare_sets = max(len({row.pointing.set_key for row in sightings}) // 6, 1)
    while len(stripped) < min(len(sightings) // 4 + 1, _MOST_BLUNDERS):
        if not lineup.stands_out(rest):
            break
        scores = lineup.scores(rest)
        worst = int(scores.argmax())
        spare_sets -= lineup.suspects[worst].kind in ("moved", "set")
        if spare_sets < 0:
            break  # sets that differ at large are scatter
        if count == len(stripped):
            cost = rest.cost
        stripped.append(worst)
        rest = rest.without(lineup.suspects[worst].lost)
        if min(scores.max(), (cost - rest.cost) / (len(stripped) - count)) > _CRITICAL**2:
            count = len(stripped)
    return [lineup.blunder(fit, one, stripped[:count]) for one in stripped[:count]]


class _Lineup:
    """All suspects of a session, each as the pattern of the readings that it would shift."""

    def __init__(self, sightings: Sequence[Sighting]) -> None:
        self.suspects = list(_suspects(sightings))
        self._handicaps = np.array([(one.kind != "reading") * _RARER for one in self.suspects])
        self._least = np.array([one.least for one in self.suspects])
        self._patterns = np.zeros((len(sightings), len(self.suspects)))
        for column, suspect in enumerate(self.suspects):
            self._patterns[list(suspect.shifted), column] = 1.0
            self._patterns[list(suspect.opposite), column] = -1.0

    def stands_out(self, fit: Fit) -> bool:
        """Whether any suspect is significant by the sigmas as they are."""
        sizes, sigmas = fit.blunders(self._patterns)
        return bool((np.abs(sizes) > np.maximum(_CRITICAL * sigmas, self._least)).any())

    def scores(self, fit: Fit) -> Floats:
        """By how much each suspect explains the readings better than coarse work does, in χ²."""
        sizes, _ = fit.blunders(self._patterns)
        gains = fit.cost - fit.odds.cost_without(fit.misfits, self._patterns.T)
        return np.asarray(gains * (np.abs(sizes) >= self._least) - self._handicaps)

    def blunder(self, fit: Fit, index: int, guilty: Sequence[int]) -> Blunder:
        """One blunder with its size and its rivals, once the other blunders are taken out."""
        suspect = self.suspects[index]
        gone = {row for other in guilty for row in self.suspects[other].lost} - suspect.lost
        fit = fit.without(gone)
        sizes, sigmas = fit.blunders(self._patterns)
        scores = self.scores(fit)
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
        right, left = (tuple(r for r in rows if sightings[r].limb == limb) for limb in (1, -1))
        if right and left and len(right + left) > 2:
            first, second = sorted([right, left])
            # A small habit at the limbs is no blunder: it cancels between them.
            yield Suspect("limbs", first, frozenset(rows), second, sightings[first[0]].half_width)
