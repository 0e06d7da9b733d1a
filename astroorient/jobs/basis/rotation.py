"""The rotation of an assumed job: the sky's bearings of some lines, less the job's own."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from astroorient.base.angles import signed
from astroorient.base.errors import Notice, listed
from astroorient.geodesy.distances import EARTH_RADIUS
from astroorient.ground.lines import Line, line_of
from astroorient.jobs.basis.anchor import Anchor
from astroorient.jobs.basis.assumed import ASSUMED, AssumedJob
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.orientation.agreement import checked_mean
from astroorient.orientation.estimate import Estimate, uncertain

_MOST_PASSES = 4
_SETTLED = 1.0  # metres by which a station may yet move: 0.03″ of its bearings
_ALLOWANCE, _ALLOWANCE_LENGTH = "allowance", 0.02  # metres across a line between sound points
_PHONE = 10.0  # metres, of a position that states no sigma


def with_rotation(anchor: Anchor, assumed: AssumedJob, *, held: bool) -> Anchor:
    """The anchor with its frame turned to the job's own north.

    The rotation moves every station but the anchor, so it is found again until they rest. A job
    that is not ``held`` as one piece is oriented by the sky itself, and has its own checks.
    """
    job, places = assumed.job, assumed.places
    reach = max((math.dist(places[name], anchor.at) for name in assumed.adrift), default=0.0)
    for _ in range(_MOST_PASSES):
        bearings, sky_warnings = replace(job, anchor=anchor).sky_bearings()
        bearings = {line: bearing + anchor.north for line, bearing in bearings.items()}
        rotation, weights, objections = _mean(assumed, bearings, held=held)
        before, anchor = anchor, replace(anchor, north=rotation.value if rotation else 0.0)
        if abs(signed(anchor.north - before.north)) * reach < _SETTLED:
            break
    misplaced = _misplaced(anchor, assumed, rotation) if rotation else ()
    if rotation and held and anchor.settings.basis != "assumed":
        own = rotation.budget.get(ASSUMED, 0.0)
        sky = rotation.only(lambda error: error.source != ASSUMED).sigma
        anchor = replace(anchor, turn=TurnErrors(sky, own, weights))
    return replace(
        anchor,
        rotation=rotation if assumed.has_north else None,
        bearings=dict(sorted(bearings.items(), key=lambda item: item[0] not in assumed.bearings)),
        warnings=(*anchor.warnings, *objections, *misplaced),
        sky_warnings=sky_warnings,
    )


def _mean(
    assumed: AssumedJob, bearings: Mapping[Line, Estimate], *, held: bool
) -> tuple[Estimate | None, dict[Line, float], list[Notice]]:
    """The rotation, the weight in it of each of the job's own bearings, and the objections."""
    parts = {}
    for line in (line for line in bearings if line in assumed.bearings):
        ends = [assumed.places[name] for name in line if name in assumed.places]
        length = (math.dist(*ends) if len(ends) == 2 else 0.0) or math.inf
        allowance = uncertain(_ALLOWANCE, line_of(*line), _ALLOWANCE_LENGTH / length)
        parts[line] = bearings[line] - assumed.bearings[line].bearing + allowance
    if not parts:
        return None, {}, []
    mean = checked_mean([*parts.values()], "rotation")
    weights: dict[Line, float] = {}
    for line, weight in zip(parts, mean.weights, strict=True):
        known = assumed.bearings[line].of
        weights[known] = weights.get(known, 0.0) + weight
    names = listed([" to ".join(line) for line in parts])
    subject = f"the rotations that the sky gives on the lines {names}"
    notices = [
        Notice("rotations-disagree", one.message, fails=held)
        for one in mean.objection(subject, assumed.job.book.settings.units, None, _DISAGREEING)
    ]
    if not assumed.shape.passed and assumed.has_north and not assumed.survey:
        notices.append(Notice("rotation-doubtful", _FAILED_SHAPE, fails=held))
    apart = (_ALLOWANCE,) if held else (_ALLOWANCE, ASSUMED)
    rotation = mean.estimate.only(lambda error: error.source not in apart)
    return rotation.at(signed(rotation.value)), weights, notices


def _misplaced(anchor: Anchor, assumed: AssumedJob, rotation: Estimate) -> Iterator[Notice]:
    """Other latitudes and longitudes check the anchor's."""
    book = assumed.job.book
    for point in book.points:
        if point.latitude is None or point.name not in assumed.shape.coordinates:
            continue
        there = anchor.frame.to_grid(point.latitude, point.longitude)
        gap = math.dist(there, assumed.places[point.name])
        sigmas = (one.sigma_position or _PHONE for one in (point, anchor.point))
        if gap > max(5 * math.hypot(*sigmas), _PHONE):
            size = book.settings.units.length(gap, decimals=0, named=True)
            message = (
                f'the latitudes and longitudes of "{anchor.point.name}" and "{point.name}" miss '
                f"the survey between them by {size}. Mend the wrong one, or remove it: one is "
                "enough. If both are right, check the date and the clock."
            )
            turn = gap / EARTH_RADIUS / math.cos(point.latitude)
            yield Notice("positions-disagree", message, point.source, fails=turn > rotation.sigma)


_DISAGREEING = (
    "Check the marks' names, the job's coordinates and angles between these lines, and each "
    "set's date and clock."
)
_FAILED_SHAPE = (
    "the rotation rests on an adjustment of the job's own readings, which fails its checks. "
    '"astroorient adjust" shows why.'
)
