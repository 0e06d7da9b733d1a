"""Checks of the arguments that the computations share."""

import math

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError

_NEXT_TO_NOTHING = 1e-12  # below any measurement, and still safe to square and divide by


def require_finite(**values: float | None) -> None:
    """Raise unless each value that is given is a number. The keyword names it in the message."""
    for name, value in values.items():
        if value is not None and not math.isfinite(value):
            raise InputError(f"the {name.replace('_', ' ')} is {value}. Give a finite number.")


def require_positive(**values: float | None) -> None:
    """Raise unless each value that is given is greater than zero."""
    require_finite(**values)
    for name, value in values.items():
        if value is not None and value < _NEXT_TO_NOTHING:
            size = "negative" if value < 0 else "zero"
            raise InputError(f"the {name.replace('_', ' ')} is {size}. Give a positive value.")


def require_angles(**angles: Radians | None) -> None:
    """Raise if an angle is too large to be in radians. A sum of two directions may be two turns."""
    require_finite(**angles)
    for name, angle in angles.items():
        if angle is not None and abs(angle) > 2 * math.tau:
            raise InputError(
                f"the {name.replace('_', ' ')} of {angle:g} is too large for radians. "
                f"Write {angle:g} * DEGREE or {angle:g} * GON."
            )


def require_zenith(*zeniths: Radians) -> None:
    """Raise unless each is a face-1 zenith angle of a sight that is not plumb."""
    if not all(0 < zenith < math.pi for zenith in zeniths):
        raise InputError(
            "a zenith angle must lie between zero and a half circle. "
            "Take a face-2 reading from the full circle, and check the unit."
        )
