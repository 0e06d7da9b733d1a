"""Lets code that computes in metres write its messages in the user's units."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from astroorient.base.angles import Metres
from astroorient.base.units import METRE, LengthUnit, Units

_UNITS = ContextVar("units", default=Units())  # noqa: B039 (it is frozen)


@contextmanager
def messages_in(units: Units) -> Iterator[None]:
    """Within this block, messages give their lengths and heights in the user's units."""
    token = _UNITS.set(units)
    try:
        yield
    finally:
        _UNITS.reset(token)


def length_text(length: Metres) -> str:
    """A length with its unit, for a message."""
    units = _UNITS.get()
    return units.length(length, decimals=_decimals(units.lengths), named=True)


def height_text(height: Metres) -> str:
    """A height with its unit, for a message."""
    units = _UNITS.get()
    return units.height(height, decimals=_decimals(units.heights), named=True)


def _decimals(unit: LengthUnit) -> int:
    return 3 if unit == METRE else 2
