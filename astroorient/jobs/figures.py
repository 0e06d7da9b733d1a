"""What a result states of itself, so that it can be held against that of another reading."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from astroorient.base.angles import ARCSEC, DEGREE, Metres, signed
from astroorient.base.results import Result
from astroorient.ground.points import ComputedPoint
from astroorient.jobs.basis.note import Basis


class Figure(NamedTuple):
    """A number that a user takes from a result."""

    name: str
    value: float  # in radians or metres
    sigma: float
    is_angle: bool = False
    place: tuple[int, ...] = ()  # tells apart those of one name

    @classmethod
    def angle(cls, name: str, degrees: float, sigma_arcsec: float) -> "Figure":
        return cls(name, degrees * DEGREE, sigma_arcsec * ARCSEC, True)

    def gap(self, other: "Figure") -> float:
        return abs(signed(self.value - other.value) if self.is_angle else self.value - other.value)


@dataclass(frozen=True, kw_only=True, repr=False)
class BookResult(Result):
    """The result of a job on a book. ``basis`` says which north it has, if it lies on the earth."""

    basis: Basis | None = None

    def _points(self) -> Sequence[ComputedPoint]:
        return ()

    def _misfit(self) -> Metres:
        """The largest misclosure or residual of a length."""
        return 0.0

    def _figures(self) -> Iterator[Figure]:
        basis = self.basis
        rough = (basis and basis.sigma_position_m) or 0.0  # of the whole job: it excuses no point
        for point in self._points():
            for axis, value, sigma, common in (
                ("east", point.east_m, point.sigma_east_m or 0.0, rough),
                ("north", point.north_m, point.sigma_north_m or 0.0, rough),
                ("height", point.height_m, point.sigma_height_m or 0.0, 0.0),
            ):
                if value is not None:
                    own = math.sqrt(sigma**2 - common**2) if sigma >= common else sigma
                    yield Figure(f'the {axis} of "{point.name}"', value, own)
        if basis and basis.rotation_deg is not None:
            yield Figure.angle("the rotation", basis.rotation_deg, basis.sigma_arcsec or 0.0)
