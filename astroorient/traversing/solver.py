"""The classical traverse: angles closed in equal shares, then coordinates by leg length.

A position is the complex number north + i east, so that its argument is a bearing. A
``TraverseLayout`` holds only indices into a vector of observations. ``solve`` takes many such
vectors as the columns of a matrix, which is how errors are propagated and how suspects are tried.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from astroorient.base.angles import Floats, signed, wrap

Positions: TypeAlias = NDArray[np.complex128]
Values: TypeAlias = NDArray[Any]  # real or complex


class AngleChain(NamedTuple):
    """Angles that carry a bearing from line to line.

    ``legs`` has the line before the first angle and the one after each; ``None`` is a line off
    the route. ``start`` and ``end`` are the known bearings of the first and the last line.
    A ``ring`` has neither, but ends on the line that it began with.
    """

    angles: Sequence[int]
    legs: Sequence[int | None]
    start: int | None = None
    end: int | None = None
    ring: bool = False

    @property
    def closes(self) -> bool:
        return self.ring or None not in (self.start, self.end)


class Anchor(NamedTuple):
    """A known point on the route: its index in the route, and the indices of its coordinates."""

    station: int
    east: int
    north: int


@dataclass(frozen=True)
class TraverseLayout:
    """A route as indices into a vector of observations, which begins with the legs' lengths."""

    leg_count: int
    chains: Sequence[AngleChain]
    anchors: Sequence[Anchor]
    # The two anchors that a traverse with no known bearing is turned to fit.
    fit: tuple[int, int] | None = None

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The stretches of the route from each anchor to the next."""
        return list(pairwise(anchor.station for anchor in self.anchors))


class TraverseSolution(NamedTuple):
    """Each array has a column for each vector of observations. Misclosures are known − observed."""

    angular: Floats  # by chain; zero where it does not close
    lines: list[Floats]  # by chain, the corrected bearing of each of its lines
    bearings: Floats  # by leg
    steps: Positions  # by leg, before the coordinate misclosure is spread
    linear: Positions  # by span
    positions: Positions  # by station


def solve(plan: TraverseLayout, observations: Floats) -> TraverseSolution:
    lengths = observations[: plan.leg_count]
    angular, lines = zip(*(_carried(chain, observations) for chain in plan.chains), strict=True)
    bearings = np.zeros_like(lengths)
    for chain, carried in zip(plan.chains, lines, strict=True):
        on_route = [line for line, leg in enumerate(chain.legs) if leg is not None]
        bearings[[leg for leg in chain.legs if leg is not None]] = carried[on_route]
    steps = lengths * np.exp(1j * bearings)
    places = [anchor.station for anchor in plan.anchors]
    known = np.array([observations[a.north] + 1j * observations[a.east] for a in plan.anchors])
    turn = np.zeros(observations.shape[1])
    if plan.fit:
        first, last = plan.fit
        chord = steps[places[first] : places[last]].sum(axis=0)
        turn = np.angle((known[last] - known[first]) * chord.conj())
        steps = steps * np.exp(1j * turn)
    walked = _running(steps)
    shifts = known - walked[places]
    return TraverseSolution(
        np.array(angular),
        [wrap(carried + turn) for carried in lines],
        wrap(bearings + turn),
        steps,
        np.diff(shifts, axis=0),
        walked + spread(lengths[:, 0], places, shifts),
    )


def spread(lengths: Floats, places: Sequence[int], shifts: Values) -> Values:
    """A shift for every station, interpolated by distance between the ``shifts`` at ``places``.

    Before the first and after the last of those stations, the shift stays constant.
    """
    position = np.interp(_running(lengths), _running(lengths)[list(places)], range(len(places)))
    before = position.astype(int)
    share = (position - before)[:, None]
    after = np.minimum(before + 1, len(places) - 1)
    return np.asarray(shifts[before] * (1 - share) + shifts[after] * share)


def _running(values: Values) -> Values:
    """The sums of the first 0, 1, 2 ... rows."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def _carried(chain: AngleChain, observations: Floats) -> tuple[Floats, Floats]:
    """A chain's angular misclosure, and the bearings of its lines once it is shared out equally."""
    turned = _running(observations[list(chain.angles)] - math.pi)
    zero = np.zeros(observations.shape[1])
    end = zero if chain.end is None else observations[chain.end]
    if chain.start is not None:
        start = observations[chain.start]
    else:
        start = zero if chain.end is None else end - turned[-1]
    misclosure = signed(end - start - turned[-1]) if chain.closes else zero
    shares = np.linspace(0, 1, len(turned))[:, None]
    return misclosure, start + turned + shares * misclosure
