"""The circular curve between two straights."""

import math
from dataclasses import dataclass

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import InputError
from astroorient.base.message_units import length_text
from astroorient.survey.checks import require_positive

_MOST_PEGS = 10_000
_HALF_MILLIMETRE = 0.0005


@dataclass(frozen=True, slots=True)
class CurvePoint:
    """A point of a curve, in three ways. All count from the curve's start.

    Offsets run from the tangent towards the centre, and from the long chord away from it.
    ``deflection_rad`` is the angle from the tangent to the ``chord_m`` that reaches the point.
    """

    arc_m: Metres
    along_tangent_m: Metres
    off_tangent_m: Metres
    along_chord_m: Metres
    off_chord_m: Metres
    deflection_rad: Radians
    chord_m: Metres


@dataclass(frozen=True, slots=True)
class CircularCurve:
    """A curve that changes the bearing by ``turn_rad``, to either side."""

    radius_m: Metres
    turn_rad: Radians

    @property
    def tangent_m(self) -> Metres:
        """From either end to where the straights meet."""
        return self.radius_m * math.tan(self.turn_rad / 2)

    @property
    def chord_m(self) -> Metres:
        return 2 * self.radius_m * math.sin(self.turn_rad / 2)

    @property
    def arc_m(self) -> Metres:
        return self.radius_m * self.turn_rad

    @property
    def rise_m(self) -> Metres:
        """From the middle of the chord to the crown: the middle ordinate."""
        return 2 * self.radius_m * math.sin(self.turn_rad / 4) ** 2

    @property
    def external_m(self) -> Metres:
        """From the crown to where the straights meet."""
        return self.rise_m / math.cos(self.turn_rad / 2)

    def point(self, arc_m: Metres) -> CurvePoint:
        """The point at a length of arc from the start."""
        if not 0 <= arc_m <= self.arc_m + _HALF_MILLIMETRE:
            raise InputError(
                f"{length_text(arc_m)} along is not on the curve, which is "
                f"{length_text(self.arc_m)} long."
            )
        deflection = arc_m / (2 * self.radius_m)
        chord = 2 * self.radius_m * math.sin(deflection)
        from_chord = self.turn_rad / 2 - deflection
        return CurvePoint(
            arc_m,
            chord * math.cos(deflection),
            chord * math.sin(deflection),
            chord * math.cos(from_chord),
            chord * math.sin(from_chord),
            deflection,
            chord,
        )

    def pegs(self, interval_m: Metres) -> tuple[CurvePoint, ...]:
        """The points at every ``interval_m`` of arc after the start, and the end."""
        require_positive(interval=interval_m)
        count = math.ceil((self.arc_m - _HALF_MILLIMETRE) / interval_m)
        if count > _MOST_PEGS:
            raise InputError(f"that interval gives {count} pegs. Choose a longer one.")
        return (
            *(self.point(step * interval_m) for step in range(1, count)),
            self.point(self.arc_m),
        )


def circular_curve(
    *,
    turn_rad: Radians,
    radius_m: Metres | None = None,
    tangent_m: Metres | None = None,
    chord_m: Metres | None = None,
) -> CircularCurve:
    """The curve with a given turn and one of its radius, tangent length and long chord."""
    if not 0 < turn_rad < math.pi:
        raise InputError(
            "the turn must lie between zero and a half circle. Give the change of bearing "
            "without a sign, and split a hairpin in two."
        )
    require_positive(radius=radius_m, tangent=tangent_m, chord=chord_m)
    unit = CircularCurve(1.0, turn_rad)
    sizes = (radius_m, unit.radius_m), (tangent_m, unit.tangent_m), (chord_m, unit.chord_m)
    radii = [given / per_radius for given, per_radius in sizes if given is not None]
    if len(radii) != 1:
        raise InputError("give exactly one of the radius, the tangent and the chord.")
    return CircularCurve(radii[0], turn_rad)
