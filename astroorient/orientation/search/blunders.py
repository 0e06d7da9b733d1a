"""Data snooping: which readings, sets or sessions stand out from the rest of a batch.

Each suspect is one more column of the model. It is judged by the likelihood ratio, with coarse
work allowed for on both sides, since sigmas that are too small are commoner than blunders.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, Floats, Radians
from astroorient.fieldbook.coarseness import posterior
from astroorient.fieldbook.tolerances import BLUNDER, CONTROL_ERROR, CRITICAL, MISFIT
from astroorient.orientation.model import altitude_rate
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.likelihood import Likelihood
from astroorient.orientation.sighting import Observation

_CLEAR_LEAD = 2.0  # of the likeliest suspect over the next: odds of 7 to 1
_RARER = -3.0  # the log of the odds of a blunder that spoils a whole set, against one of a reading
_MOST_BLUNDERS = 12
_LEAST_HIDDEN = 2 * ARCMIN  # a slip may pass for coarse work too: in simulated single sets, 111″

# One reading; a step within a set; one target throughout a set, or in one of its faces; a set's
# limbs exchanged; a session; a control point.
BlunderKind = Literal["reading", "moved", "set", "face", "limbs", "session", "control"]


class Suspect(NamedTuple):
    """A possible blunder: what it adds to some readings, and those to give up because of it."""

    kind: BlunderKind
    pattern: Mapping[int, float]
    lost: frozenset[int]
    least: Radians = 0.0  # the size below which it would be something else

    @property
    def first(self) -> int:
        return next(iter(self.pattern))


class Blunder(NamedTuple):
    suspect: Suspect
    size: Radians
    sigma: Radians
    alternatives: tuple[Suspect, ...]  # that explain the readings as well
    coarseness: float  # of the other readings, in multiples of the sheet's sigmas


class Screening(NamedTuple):
    """A batch without the readings that do not belong."""

    likelihood: Likelihood
    aside: frozenset[int] = frozenset()
    log_odds: float = 0.0  # the prior of the blunders that were set aside
    unplaced: tuple[Suspect, ...] = ()  # a blunder that was found, but could not be set aside

    def without(self, blunder: Blunder, log_odds: float) -> "Screening":
        lost = blunder.suspect.lost
        return Screening(self.likelihood.without(lost), self.aside | lost, self.log_odds + log_odds)


def significant_blunders(batch: Batch, prior: Floats) -> list[Blunder]:
    """Rosner's scheme: strip the worst in turn, then keep all up to the last that stands out.

    Judging each as it comes would let two blunders hide each other.
    """
    rest, misclosures = batch.likelihood, batch.model.misclosures
    if rest.squares(misclosures) < CRITICAL**2:  # no normalised residual can then be as large
        return []
    suspects = _Suspects(batch, prior)
    count, stripped, sure = 0, list[int](), 0.0
    spare_sets = max(len({one.pointing.set_key for one in batch.observations}) // 6, 1)
    while len(stripped) < min(len(misclosures) // 4 + 1, _MOST_BLUNDERS) and suspects.stand_out(
        rest
    ):
        ratios = suspects.log_ratios(rest)
        worst = int(ratios.argmax())
        spare_sets -= suspects.all[worst].kind in ("moved", "set")
        if spare_sets < 0:
            break  # sets that differ at large are scatter
        if count == len(stripped):
            sure = float(rest(misclosures, prior))
        stripped.append(worst)
        rest = rest.without(suspects.all[worst].lost)
        each = (rest(misclosures, prior) - sure) / (len(stripped) - count)
        if min(ratios[worst], each) + BLUNDER > 0:
            count = len(stripped)
    return [suspects.blunder(one, stripped[:count]) for one in stripped[:count]]


class _Suspects:
    def __init__(self, batch: Batch, prior: Floats) -> None:
        self._batch, self._prior, self._misclosures = batch, prior, batch.model.misclosures
        self.all = list(_suspects(batch))
        self._log_odds = np.array([(one.kind != "reading") * _RARER for one in self.all])
        self._least = np.array([one.least for one in self.all])
        self._patterns = patterns_of(self.all, len(self._misclosures))

    def stand_out(self, likelihood: Likelihood) -> bool:
        """Whether any suspect is significant by the sigmas as they are."""
        sizes, sigmas = likelihood.blunders(self._misclosures, self._patterns)
        return bool((np.abs(sizes) > np.maximum(CRITICAL * sigmas, self._least)).any())

    def log_ratios(self, likelihood: Likelihood) -> Floats:
        """By how much each suspect explains the readings better than coarse work does."""
        sizes, _ = likelihood.blunders(self._misclosures, self._patterns)
        ratios = likelihood.with_blunder(self._misclosures, self._patterns, self._prior)
        ratios -= likelihood(self._misclosures, self._prior)
        return np.asarray(ratios * (np.abs(sizes) >= self._least) + self._log_odds)

    def blunder(self, index: int, guilty: Sequence[int]) -> Blunder:
        """One blunder with its size and its alternatives, once the others are taken out."""
        suspect, misclosures = self.all[index], self._misclosures
        gone = {row for other in guilty for row in self.all[other].lost} - suspect.lost
        likelihood = self._batch.likelihood.without(gone)
        chances = posterior(
            self._prior, likelihood.without(suspect.lost).by_hypothesis(misclosures)
        )
        likeliest = np.unravel_index(chances.argmax(), chances.shape)
        pattern = self._patterns[[index]]
        (size,), (sigma,) = likelihood.blunders(misclosures, pattern, tuple(map(int, likeliest)))
        (_,), (as_stated,) = likelihood.blunders(misclosures, pattern)
        ratios = self.log_ratios(likelihood)
        close = (self.all[i] for i in np.flatnonzero(ratios > ratios[index] - _CLEAR_LEAD))
        others = [s for s in close if not (s.lost >= suspect.lost or s.lost - gone <= suspect.lost)]
        coarseness = sigma / as_stated if np.isfinite(sigma) else 1.0
        return Blunder(suspect, float(size), float(sigma), tuple(others), float(coarseness))


def _suspects(batch: Batch) -> Iterator[Suspect]:
    observations = batch.observations
    sets: dict[Hashable, list[int]] = {}
    pointings: dict[Hashable, list[int]] = {}
    for row, one in enumerate(observations):
        yield Suspect("reading", {row: 1.0}, frozenset([row]))
        pointings.setdefault(one.pointing, []).append(row)
        if not one.vertical:
            sets.setdefault(one.pointing.set_key, []).append(row)
    for level, *vertical in pointings.values():
        sighting = observations[level].sighting
        if vertical and sighting.rate:  # a wrong time spoils both circles
            rising = altitude_rate(sighting.azimuth, batch.station.latitude)
            pattern = {level: 1.0, vertical[0]: -rising / sighting.rate}
            if abs(sighting.rate) > abs(rising) / 20:
                yield Suspect("reading", pattern, frozenset(pattern))
    sessions = list(references(batch))
    patterns = [one.pattern for one in sessions]
    for rows in sets.values():
        yield from (one for one in _in_a_set(observations, rows) if one.pattern not in patterns)
    yield from sessions


def references(batch: Batch) -> Iterator[Suspect]:
    """Each session or control point that has others to be held against."""
    groups: dict[Hashable, list[int]] = {}
    for row, one in enumerate(batch.observations):
        if one.orients:
            session = batch.session_of.get(one.pointing)
            groups.setdefault(session or one.pointing.body or one.pointing.target, []).append(row)
    for rows in groups.values() if len(groups) > 1 else ():
        pattern, first = dict.fromkeys(rows, 1.0), batch.observations[rows[0]].pointing
        if len(rows) > 1 and first.body:
            yield Suspect("session", pattern, frozenset(rows))
        elif len(rows) > 1:  # sound control points differ a little too
            distance = batch.station.marks[first.target].distance or math.inf
            yield Suspect("control", pattern, frozenset(rows), CONTROL_ERROR / distance)


def hidden_slip(batch: Batch) -> Radians:
    """How far a slip in one face may turn a line, where it would pass for an error of the axes.

    That is half of Baarda's smallest detectable blunder, and infinite if nothing checks a reading.
    """
    faces: dict[tuple[Hashable, str, int], list[int]] = {}
    for row, one in enumerate(batch.observations):
        if not one.vertical:
            aim = one.pointing
            faces.setdefault((aim.set_key, aim.aimed_at, aim.face_sign), []).append(row)
    patterns = np.zeros((len(faces), len(batch.observations)))
    for pattern, ((key, target, face), rows) in zip(patterns, faces.items(), strict=True):
        pattern[rows if (key, target, -face) in faces and face else rows[:1]] = 1.0
    sigmas = batch.likelihood.blunders(batch.model.misclosures, patterns)[1]
    for sigma, rows in sorted(zip(sigmas.tolist(), faces.values(), strict=True), reverse=True):
        if sigma > 3 * batch.sigmas.direction and sigma > 2 * batch.model.random_sigma(rows[0]):
            return max(float(MISFIT * sigma / 2), _LEAST_HIDDEN)
    return 0.0


def patterns_of(suspects: Sequence[Suspect], readings: int) -> Floats:
    patterns = np.zeros((len(suspects), readings))
    for pattern, suspect in zip(patterns, suspects, strict=True):
        pattern[list(suspect.pattern)] = list(suspect.pattern.values())
    return patterns


def _in_a_set(observations: Sequence[Observation], rows: Sequence[int]) -> Iterator[Suspect]:
    for cut in range(2, len(rows) - 1):
        yield Suspect("moved", dict.fromkeys(rows[cut:], 1.0), frozenset(rows))
    targets: dict[str, list[int]] = {}
    for row in sorted(rows, key=lambda row: not observations[row].orients):
        targets.setdefault(observations[row].pointing.aimed_at, []).append(row)
    for own in list(targets.values())[: 1 if len(targets) == 2 else None]:
        # Of only two targets, nothing shows which has moved against the other.
        lost = frozenset(rows if len(targets) <= 2 else own)
        if len(own) > 1:
            yield Suspect("set", dict.fromkeys(own, 1.0), lost)
        for face in (1, -1):
            half = [row for row in own if observations[row].pointing.face_sign == face]
            if 1 < len(half) < len(own):
                yield Suspect("face", dict.fromkeys(half, 1.0), frozenset(half))
        first = observations[own[0]].sighting
        limbs = {row: float(observations[row].sighting.limb * first.limb) for row in own}
        if len(own) > 2 and -1 in limbs.values():
            # A small habit at the limbs is no blunder: it cancels between them.
            yield Suspect("limbs", limbs, lost, first.half_width)
