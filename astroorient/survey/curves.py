"""The circular curve between two straights."""

import math
from dataclasses import dataclass

from astroorient.angles import Metres, Radians
from astroorient.errors import InputError
from astroorient.survey.checks import require_positive

_MOST_PEGS = 10_000
_HALF_MILLIMETRE = 0.0005


@dataclass(frozen=True, slots=True)
class CurvePoint:
    """A point of a curve, in three ways. All count from the curve's start.

    Offsets run from the tangent towards the centre, and from the long chord away from it.
    ``deflection`` is the angle from the tangent to the ``chord`` that reaches the point.
    """

    arc: Metres
    along_tangent: Metres
    off_tangent: Metres
    along_chord: Metres
    off_chord: Metres
    deflection: Radians
    chord: Metres


@dataclass(frozen=True, slots=True)
class CircularCurve:
    """A curve that changes the bearing by ``turn``, to either side."""

    radius: Metres
    turn: Radians

    @property
    def tangent(self) -> Metres:
        """From either end to where the straights meet."""
        return self.radius * math.tan(self.turn / 2)

    @property
    def chord(self) -> Metres:
        return 2 * self.radius * math.sin(self.turn / 2)

    @property
    def arc(self) -> Metres:
        return self.radius * self.turn

    @property
    def rise(self) -> Metres:
        """From the middle of the chord to the crown: the middle ordinate."""
        return 2 * self.radius * math.sin(self.turn / 4) ** 2

    @property
    def external(self) -> Metres:
        """From the crown to where the straights meet."""
        return self.rise / math.cos(self.turn / 2)

    def point(self, arc: Metres) -> CurvePoint:
        """The point at a length of arc from the start."""
        if not 0 <= arc <= self.arc + _HALF_MILLIMETRE:
            raise InputError(
                f"{arc:.3f} m along is not on the curve, which is {self.arc:.3f} m long."
            )
        deflection = arc / (2 * self.radius)
        chord = 2 * self.radius * math.sin(deflection)
        from_chord = self.turn / 2 - deflection
        return CurvePoint(
            arc,
            chord * math.cos(deflection),
            chord * math.sin(deflection),
            chord * math.cos(from_chord),
            chord * math.sin(from_chord),
            deflection,
            chord,
        )

    def pegs(self, interval: Metres) -> tuple[CurvePoint, ...]:
        """The points at every ``interval`` of arc after the start, and the end."""
        require_positive(interval=interval)
        count = math.ceil((self.arc - _HALF_MILLIMETRE) / interval)
        if count > _MOST_PEGS:
            raise InputError(f"that interval gives {count} pegs. Choose a longer one.")
        return (*(self.point(step * interval) for step in range(1, count)), self.point(self.arc))


def circular_curve(
    turn: Radians,
    *,
    radius: Metres | None = None,
    tangent: Metres | None = None,
    chord: Metres | None = None,
) -> CircularCurve:
    """The curve with a given turn and one of its radius, tangent length and long chord."""
    if not 0 < turn < math.pi:
        raise InputError(
            "the turn must lie between zero and a half circle. Give the change of bearing "
            "without a sign, and split a hairpin in two."
        )
    require_positive(radius=radius, tangent=tangent, chord=chord)
    unit = CircularCurve(1.0, turn)
    sizes = (radius, unit.radius), (tangent, unit.tangent), (chord, unit.chord)
    radii = [given / per_radius for given, per_radius in sizes if given is not None]
    if len(radii) != 1:
        raise InputError("give exactly one of the radius, the tangent and the chord.")
    return CircularCurve(radii[0], turn)
