"""Gives each pointing its face and its readings as taken, however the faces were booked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from astroorient.base.angles import DEGREE, signed, wrap
from astroorient.base.errors import listed
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.formats.transcript import Transcript

_SAME_AIM = 2 * DEGREE  # far above any error of the axes, and above the width of the sun
_FASTEST = DEGREE / 60  # a second: the azimuth of a body that is 15° from the zenith
_UNTIMED_GAP = 1800.0  # seconds that are allowed between two events of a transfer
_AT_THE_POLE = ("Polaris", "Sigma Octantis")


def with_faces(
    file: Transcript, pointings: Sequence[Pointing], unbooked: frozenset[Pointing]
) -> list[Pointing]:
    """Finds the faces of the ``unbooked``, and turns back a face 2 that was reduced to face 1."""
    sets: dict[SetKey, list[Pointing]] = {}
    for row in pointings:
        if row.hz is not None and not row.both_faces:
            sets.setdefault(row.set_key, []).append(row)
    changed: dict[Pointing, Pointing] = {}
    with_face_2 = {}
    for key, rows in sets.items():
        if any(row.face == 2 for row in rows):
            with_face_2[key] = rows
        elif unbooked.issuperset(rows):
            changed |= {row: in_face_2(row, turn_hz=False) for row in _shown_in_face_2(file, rows)}
    changed |= {row: in_face_2(row, turn_hz=True) for row in _reduced(file, with_face_2)}
    return [changed.get(row, row) for row in pointings]


def in_face_2(row: Pointing, *, turn_hz: bool) -> Pointing:
    """The pointing with the readings of face 2, where they were booked as in face 1."""
    hz = wrap(row.hz + math.pi) if turn_hz and row.hz is not None else row.hz
    zenith = math.tau - row.zenith if row.zenith and row.zenith < math.pi else row.zenith
    return replace(row, face=2, hz=hz, zenith=zenith)


def _leeway(one: Pointing, other: Pointing) -> float:
    """How far the target may have moved between two pointings."""
    if one.body is None:
        return _SAME_AIM
    if one.body in _AT_THE_POLE:
        return 3 * _SAME_AIM
    times = [row.time.replace(tzinfo=None) for row in (one, other) if row.time]
    gap = abs((times[0] - times[1]).total_seconds()) if len(times) == 2 else _UNTIMED_GAP
    return _SAME_AIM + _FASTEST * gap


def _half_turn(one: Pointing, other: Pointing) -> bool | None:
    """Whether two readings to a target are a half turn apart, or alike. None if neither is sure."""
    assert one.hz is not None and other.hz is not None
    apart, leeway = abs(signed(one.hz - other.hz)), _leeway(one, other)
    if leeway >= math.pi / 2 or leeway < apart < math.pi - leeway:
        return None
    return apart > leeway


def _by_target(rows: Sequence[Pointing]) -> list[list[Pointing]]:
    targets: dict[str, list[Pointing]] = {}
    for row in rows:
        targets.setdefault(row.body or row.target, []).append(row)
    return list(targets.values())


def _shown_in_face_2(file: Transcript, rows: Sequence[Pointing]) -> list[Pointing]:
    """Those of a set without faces that are a half turn from their target's first reading.

    The readings cannot show which of a target's two faces is the other targets' face 1. The order
    does, if the telescope was turned over just once. Else that is assumed, with a warning.
    """
    runs = [run for own in _by_target(rows) for run in _runs(own) if any(run.values())]
    if not runs:
        return []
    turned = {row: half_turn for run in runs for row, half_turn in run.items()}
    second = [index for index, row in enumerate(rows) if turned.get(row)]
    last_of_first = max(index for index, row in enumerate(rows) if turned.get(row) is False)
    if last_of_first < second[0]:
        # A reading with no partner is in the face of the half set that it stands in.
        in_second = list(rows[second[0] : second[-1] + 1])
        doubtful = [*rows[last_of_first + 1 : second[0]], *rows[second[-1] + 1 :]]
    else:
        in_second = [rows[index] for index in second]
        starts = {next(iter(run)) for run in runs}
        doubtful = [row for row in rows[second[0] :] if row in starts or row not in turned]
    if doubtful:
        names = listed(dict.fromkeys(row.target for row in doubtful), 3)
        file.warn(
            "face-assumed",
            f"no face is booked, and the order does not show in which one {names} was begun. "
            f'Face 1 was taken, as for "{rows[0].target}"; if it was the other, the result is a '
            'half turn out. Add the column "face" to be sure.',
            doubtful[0].source,
        )
    return in_second


def _runs(own: Sequence[Pointing]) -> Iterator[dict[Pointing, bool]]:
    """A target's readings that can be compared, and whether each is a half turn from the first.

    After a long wait, a body is begun anew. A reading that fits neither face is in no run.
    """
    last, run = own[0], {own[0]: False}
    for row in own[1:]:
        half_turn = _half_turn(last, row)
        if half_turn is not None:
            run[row], last = run[last] != half_turn, row
        elif len(run) == 1 or _leeway(last, row) >= math.pi / 2:
            yield run
            last, run = row, {row: False}
    yield run


def _reduced(file: Transcript, sets: Mapping[SetKey, Sequence[Pointing]]) -> Iterator[Pointing]:
    """The pointings in face 2 of the sets in which no target's faces are a half turn apart.

    One such pair could be a face that is booked wrongly. It counts only where the whole file is
    booked so.
    """
    pairs = {key: list(_pairs(rows)) for key, rows in sets.items()}
    every = [half_turn for own in pairs.values() for half_turn, _ in own]
    throughout = bool(every) and not any(every)
    for key, rows in sets.items():
        if throughout or (len(pairs[key]) > 1 and not any(turn for turn, _ in pairs[key])):
            yield from (row for row in rows if row.face == 2)
    if throughout and len(every) == 1:
        ((_, row),) = (pair for own in pairs.values() for pair in own)
        message = (
            f'"{row.target}" has the same hz in both faces, so face 2 was taken as reduced to '
            "face 1. If a face is booked wrongly instead, the result may be a half turn out."
        )
        file.warn("face-assumed", message, row.source)


def _pairs(rows: Sequence[Pointing]) -> Iterator[tuple[bool, Pointing]]:
    """For each target in both faces, whether they are a half turn apart; and its face 2."""
    for own in _by_target(rows):
        changes = [(one, other) for one, other in pairwise(own) if one.face != other.face]
        shown = [turn for pair in changes if (turn := _half_turn(*pair)) is not None]
        if shown:
            yield any(shown), next(row for row in own if row.face == 2)
