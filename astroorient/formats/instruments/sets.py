"""Finds the sets that an instrument's file does not mark."""

import math
from collections.abc import Sequence
from dataclasses import replace

from astroorient.base.angles import Radians, signed
from astroorient.fieldbook.observations import Pointing
from astroorient.formats.instruments.log import CIRCLE_MOVED
from astroorient.formats.transcript import Transcript


def split_where_the_circle_moved(file: Transcript, pointings: Sequence[Pointing]) -> list[Pointing]:
    """Rounds on a shifted circle leave no record, but show in two readings shifted alike."""
    result = []
    seen: dict[str, Radians] = {}
    key, part = None, 1
    for index, pointing in enumerate(pointings):
        if pointing.set_key != key:
            key, part, seen = pointing.set_key, 1, {}
        shift = _shift(pointing, seen)
        if shift is not None and abs(shift) > CIRCLE_MOVED:
            following = (row for row in pointings[index + 1 : index + 100] if row.set_key == key)
            shifts = (_shift(row, seen) for row in following)
            again = next((other for other in shifts if other is not None), None)
            if again is not None and abs(signed(again - shift)) < CIRCLE_MOVED / 2:
                part, seen = part + 1, {}
                message = "the circle was turned before this shot, so a new set starts here."
                file.warn("new-set", message, pointing.source)
        if pointing.hz is not None and not pointing.body:
            seen.setdefault(pointing.target, pointing.hz - math.pi * (pointing.face - 1))
        if part > 1:
            result.append(replace(pointing, set=f"{pointing.set}.{part}", orientation=None))
        else:
            result.append(pointing)
    return result


def _shift(pointing: Pointing, seen: dict[str, Radians]) -> Radians | None:
    if pointing.hz is None or pointing.target not in seen:
        return None
    return signed(pointing.hz - math.pi * (pointing.face - 1) - seen[pointing.target])
