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
    turned: dict[Pointing, bool] = {}
    for own in _by_target(rows):
        turned |= _turns(own)
    second = [index for index, row in enumerate(rows) if turned.get(row)]
    if not second:
        return []
    first = [index for index, row in enumerate(rows) if turned.get(row) is False]
    once = max(first) < second[0]
    # A reading with no partner is in the face of the half set that it stands in.
    single = [index for index, row in enumerate(rows) if row not in turned]
    enclosed = [index for index in single if once and second[0] < index < second[-1]]
    doubtful = [
        rows[i] for i in single if i not in enclosed and i > (max(first) if once else second[0])
    ]
    if not once:
        doubtful += [own[0] for own in _by_target(rows) if rows.index(own[0]) > second[0]]
    if doubtful:
        names = listed(dict.fromkeys(row.target for row in doubtful), 3)
        file.warn(
            "face-assumed",
            f"no face is booked, and the order does not show in which one {names} was begun. "
            f'Face 1 was taken, as for "{rows[0].target}"; if it was the other, the result is a '
            'half turn out. Add the column "face" to be sure.',
            doubtful[0].source,
        )
    return [rows[index] for index in (*second, *enclosed)]


def _turns(own: Sequence[Pointing]) -> dict[Pointing, bool]:
    """Whether each reading to a target is a half turn from its first. Empty if none is."""
    turned: dict[Pointing, bool] = {}
    last = next((one for one, other in pairwise(own) if _half_turn(one, other) is not None), None)
    if last is None:
        return {}
    turned[last] = False
    for row in own[own.index(last) + 1 :]:
        half_turn = _half_turn(last, row)
        if half_turn is not None:
            turned[row], last = turned[last] != half_turn, row
        elif _leeway(last, row) >= math.pi / 2:  # after a long wait, a body is begun anew
            rest = own[own.index(row) :]
            return (turned if any(turned.values()) else {}) | _turns(rest)
    return turned if any(turned.values()) else {}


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
