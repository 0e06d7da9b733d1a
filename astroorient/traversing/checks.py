"""Holds a traverse's misclosures against their limits, and says what nothing checks."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from astroorient.base.angles import Metres, Radians
from astroorient.base.errors import Notice
from astroorient.fieldbook.settings import Limits
from astroorient.traversing.computation import ComputedRoute
from astroorient.traversing.control import TraverseControl

SIGMAS_IN_LIMIT = 3
# The floor of a default limit, in metres per root of the number of legs. Everyday work closes no
# better, whatever the sigmas promise.
LEAST_LIMIT = 0.015
_SAME_MARK = 1.0  # metres: an open end this near to a control may be that control


class Check(NamedTuple):
    """A misclosure, known minus observed, with its limit, in radians or metres.

    For the kind ``ratio``, they are the length of the misclosure and the length that the sheet's
    ratio allows.
    """

    kind: Literal["angular", "along", "across", "ratio", "height"]
    start: str
    end: str
    number: int  # of its section or span
    value: float
    limit: float | None
    from_sheet: bool
    length: Metres = 0.0

    @property
    def share(self) -> float:
        """How much of its limit the misclosure takes."""
        return abs(self.value) / self.limit if self.limit else 0.0

    @property
    def exceeded(self) -> bool:
        return self.share > 1 + 1e-9

    @property
    def ratio(self) -> float:
        """The n of 1:n."""
        return self.length / abs(self.value) if self.value else math.inf


def checks_of(run: ComputedRoute, limits: Limits) -> list[Check]:
    checks = []
    for number, (section, chain) in enumerate(zip(run.sections, run.plan.chains, strict=True)):
        if chain.closes:
            start, end = (run.route[section.steps[n].place] for n in (0, -1))
            start = end if section.first == section.steps[-1].onto else start
            value = float(run.solution.angular[number, 0])
            limit = limits.angular or SIGMAS_IN_LIMIT * float(run.precision.angular[number])
            checks.append(Check("angular", start, end, number, value, limit, bool(limits.angular)))
    for number, (first, last) in enumerate(run.plan.spans):
        misclosure = complex(run.solution.linear[number, 0] * np.exp(-1j * run.axes[number]))
        along, across = default_limits(run, number)
        length = run.length(first, last)
        most = length / limits.ratio if limits.ratio else None
        span = Check(
            "ratio", run.route[first], run.route[last], number, abs(misclosure), most, True, length
        )
        checks.append(_part(span, "along", misclosure.real, limits.along, along))
        if run.plan.fit != (number, number + 1):  # turning a span to fit leaves nothing across
            checks.append(_part(span, "across", misclosure.imag, limits.across, across))
        checks.append(span)
    return checks


def least_turn_revealed(checks: Sequence[Check], control: TraverseControl) -> Radians:
    """The least error common to all orientations that is sure to make a span exceed its limit."""
    places = control.places
    turns = [
        2 * check.limit / reach
        for check in checks
        if check.kind in ("across", "ratio") and check.limit
        if (reach := math.dist(places[check.start].position, places[check.end].position))
    ]
    return min(turns, default=math.inf)


def default_limits(run: ComputedRoute, span: int) -> tuple[Metres, Metres]:
    """The limits of a span's misclosure along and across, if the sheet sets none."""
    first, last = run.plan.spans[span]
    least = LEAST_LIMIT * math.sqrt(last - first)
    along, across = run.precision.along[span], run.precision.across[span]
    return max(SIGMAS_IN_LIMIT * float(along), least), max(SIGMAS_IN_LIMIT * float(across), least)


def _part(
    span: Check, kind: Literal["along", "across"], value: Metres, own: Metres | None, usual: Metres
) -> Check:
    """The check of a span along or across. If the sheet sets a ratio, no default limit applies."""
    limit = own or (None if span.limit else usual)
    return span._replace(kind=kind, value=value, limit=limit, from_sheet=bool(own))


def blind_spots(run: ComputedRoute, control: TraverseControl, *, on_grid: bool) -> Iterator[Notice]:
    """Warnings of the mistakes that no misclosure of this traverse can show."""
    route, anchors = run.route, [anchor.station for anchor in run.plan.anchors]
    name = f'the traverse from "{route[0]}" to "{route[-1]}"'
    if run.is_open:
        loose = route[: anchors[0]] + route[anchors[-1] + 1 :]
        points = f'"{loose[0]}"' + f' to "{loose[-1]}"' * (len(loose) > 1)
        closed = all(chain.closes for chain in run.plan.chains)
        message = (
            f"{name} is open, and unchecked: a wrong {'' if closed else 'angle or '}distance "
            f"would move {points} and show nowhere. Close it on a known point."
        )
        yield Notice("open-traverse", message + _near_miss(route[-1], control))
    if run.plan.fit:
        message = (
            f"{name} has no orientation, and was turned to fit its known points. "
            + (
                "Only its length is checked: on a straight run a wrong angle hardly shows. "
                if len(anchors) == 2 and not run.is_loop
                else "Nothing but their coordinates checks its bearing. "
            )
            + "A sun set or a backsight would check it."
        )
        yield Notice("no-orientation", message)
    elif not run.is_oriented:
        message = (
            f'nothing orients the loop, so "{route[0]}" to "{route[1]}" was given a bearing of '
            "zero. Shape and misclosures hold, but the coordinates are local ones"
            f"{' and not on the grid' * on_grid}. Add a backsight, an azimuth or a sun set; "
            'or, if new stations sight a second control point, use "astroorient adjust".'
        )
        yield Notice("assumed-north", message, fails=on_grid)


def _near_miss(end: str, control: TraverseControl) -> str:
    """A hint, if an open traverse ends beside a control.

    Data collectors make their users close on a control point under another name.
    """
    at = control.places[end].position
    gap, name = min((math.dist(at, control.places[n].position), n) for n in control.controls)
    if name == end or gap > _SAME_MARK:
        return ""
    return (
        f' "{end}" comes out {control.units.length(gap, named=True)} from "{name}": if it is the '
        "same mark, list it in [points] with the same coordinates."
    )
