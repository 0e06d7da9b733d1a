"""The messages of ``survey``, which knows only metres, in the user's unit."""

import re
from dataclasses import replace
from typing import TypeVar

from astroorient.base.errors import Notice, Problem
from astroorient.base.units import METRE, Units

Remark = TypeVar("Remark", Notice, Problem)

_METRES = re.compile(r"(?<= )(\d+\.\d{3}) m\b")


def in_units(remark: Remark, units: Units) -> Remark:
    if units.lengths == METRE:
        return remark
    message = _METRES.sub(
        lambda found: units.length(float(found[1]), decimals=2, named=True), remark.message
    )
    return replace(remark, message=message)
