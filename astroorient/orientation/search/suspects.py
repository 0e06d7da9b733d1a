"""The blunders that a batch may hold, each as one more column of the model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from astroorient.base.angles import ARCMIN, Floats, Radians
from astroorient.base.groups import grouped
from astroorient.fieldbook.tolerances import MISFIT
from astroorient.orientation.model import altitude_rate
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.sighting import Observation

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


def suspects_of(batch: Batch) -> Iterator[Suspect]:
    observations, rows = batch.observations, range(len(batch.observations))
    yield from (_offset("reading", [row]) for row in rows)
    for level, *vertical in grouped(rows, lambda row: observations[row].pointing).values():
        sighting = observations[level].sighting
        if vertical and sighting.rate:  # a wrong time spoils both circles
            rising = altitude_rate(sighting.azimuth, batch.station.latitude)
            pattern = {level: 1.0, vertical[0]: -rising / sighting.rate}
            if abs(sighting.rate) > abs(rising) / 20:
                yield Suspect("reading", pattern, frozenset(pattern))
    whole = list(references(batch))
    patterns = [one.pattern for one in whole]
    for own in grouped(_level(batch), lambda row: observations[row].pointing.set_key).values():
        yield from (one for one in _in_a_set(observations, own) if one.pattern not in patterns)
    yield from whole


def references(batch: Batch) -> Iterator[Suspect]:
    """Each session or control point that has others to be held against."""
    aims = {row: one.pointing for row, one in enumerate(batch.observations) if one.orients}
    groups = grouped(aims, lambda row: batch.session_of.get(aims[row]) or aims[row].aimed_at)
    for rows in (rows for rows in groups.values() if len(groups) > 1 and len(rows) > 1):
        yield _offset("session" if aims[rows[0]].body else "control", rows)


def hidden_slip(batch: Batch) -> Radians:
    """How far a slip in one face may turn a line, where it would pass for an error of the axes.

    That is half of Baarda's smallest detectable blunder, and infinite if nothing checks a reading.
    """
    aims, suspects = [one.pointing for one in batch.observations], list[Suspect]()
    for own in grouped(_level(batch), lambda at: (aims[at].set_key, aims[at].aimed_at)).values():
        faces = grouped(own, lambda at: aims[at].face_sign).values()
        suspects += (_offset("face", rows if len(faces) > 1 else rows[:1]) for rows in faces)
    _, sigmas = batch.likelihood.blunders(batch.model.misclosures, patterns_of(suspects, len(aims)))
    for at in np.argsort(-sigmas):
        sigma, row = float(sigmas[at]), suspects[at].first
        if sigma > 3 * batch.sigmas.direction and sigma > 2 * batch.model.random_sigma(row):
            return max(MISFIT * sigma / 2, _LEAST_HIDDEN)
    return 0.0


def patterns_of(suspects: Sequence[Suspect], readings: int) -> Floats:
    patterns = np.zeros((len(suspects), readings))
    for pattern, suspect in zip(patterns, suspects, strict=True):
        pattern[list(suspect.pattern)] = list(suspect.pattern.values())
    return patterns


def _in_a_set(observations: Sequence[Observation], rows: Sequence[int]) -> Iterator[Suspect]:
    for cut in range(2, len(rows) - 1):
        yield _offset("moved", rows[cut:], lost=rows)
    known_first = sorted(rows, key=lambda row: not observations[row].orients)
    targets = list(grouped(known_first, lambda row: observations[row].pointing.aimed_at).values())
    for own in targets[: 1 if len(targets) == 2 else None]:
        # Of only two targets, nothing shows which has moved against the other.
        lost = rows if len(targets) <= 2 else own
        if len(own) > 1:
            yield _offset("set", own, lost)
        faces = grouped(own, lambda row: observations[row].pointing.face_sign).values()
        yield from (_offset("face", half) for half in faces if 1 < len(half) < len(own))
        first = observations[own[0]].sighting
        limbs = {row: float(observations[row].sighting.limb * first.limb) for row in own}
        if len(own) > 2 and -1 in limbs.values():
            # A small habit at the limbs is no blunder: it cancels between them.
            yield Suspect("limbs", limbs, frozenset(lost), first.half_width)


def _offset(kind: BlunderKind, rows: Sequence[int], lost: Sequence[int] = ()) -> Suspect:
    """One error in all of these readings, which are those to give up unless others are named."""
    return Suspect(kind, dict.fromkeys(rows, 1.0), frozenset(lost or rows))


def _level(batch: Batch) -> Iterator[int]:
    """The rows of the horizontal circle."""
    return (row for row, one in enumerate(batch.observations) if not one.vertical)
