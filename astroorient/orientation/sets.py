"""Averages the readings of each set, so that the two faces count equally."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Radians, signed
from astroorient.fieldbook.observations import SetKey
from astroorient.orientation.estimate import Estimate, mean
from astroorient.orientation.sighting import Sighting

BySet: TypeAlias = dict[SetKey, Estimate]


class SetMeans(NamedTuple):
    circles: BySet  # the azimuth of each set's zero
    azimuths: dict[str, BySet]  # of each mark
    face_difference: Radians | None  # half of face 1 less face 2, at the body


def set_means(kept: Sequence[Sighting]) -> SetMeans:
    faces: dict[SetKey, set[int]] = {}
    groups: dict[str | None, dict[SetKey, list[Sighting]]] = {}  # by mark; None is the body
    for row in kept:
        faces.setdefault(row.pointing.set_key, set()).add(row.pointing.face_sign)
        target = None if row.azimuth else row.pointing.target
        groups.setdefault(target, {}).setdefault(row.pointing.set_key, []).append(row)
    halves = {
        target: {key: _half_sets(rows) for key, rows in sets.items()}
        for target, sets in groups.items()
    }
    differences = {target: _face_difference(sets) for target, sets in halves.items()}
    of_any_mark = next((one for target, one in differences.items() if target and one), None)
    means: dict[str | None, BySet] = {}
    for target, sets in halves.items():
        # A set in one face throughout is left alone: most of its error cancels within it.
        difference = differences[target] or of_any_mark
        means[target] = {
            key: _balanced(own, difference if len(faces[key]) > 1 else None)
            for key, own in sets.items()
        }
    circles = {key: value * -1.0 for key, value in means.pop(None).items()}
    azimuths = {
        target: {key: circles[key] + value for key, value in sets.items() if key in circles}
        for target, sets in means.items()
        if target and sets.keys() & circles.keys()
    }
    at_body = differences[None]
    return SetMeans(circles, azimuths, at_body.value if at_body else None)


def _half_sets(rows: Sequence[Sighting]) -> dict[int, Estimate]:
    """The mean reading in each face; at a body, less the body's azimuth."""
    faces: dict[int, list[Estimate]] = {}
    for row in rows:
        faces.setdefault(row.pointing.face_sign, []).append(row.reading - (row.azimuth or 0.0))
    return {sign: mean(values) for sign, values in faces.items()}


def _face_difference(sets: Mapping[SetKey, Mapping[int, Estimate]]) -> Estimate | None:
    pairs = [halves[1] - halves[-1] for halves in sets.values() if halves.keys() >= {1, -1}]
    if not pairs:
        return None
    difference = mean(pairs)
    return difference.at(signed(difference.value)) * 0.5


def _balanced(halves: Mapping[int, Estimate], difference: Estimate | None) -> Estimate:
    """The faces count equally, however many readings each has left."""
    if not sum(halves) or difference is None:
        return mean(list(halves.values()))
    return mean([half - difference * sign for sign, half in halves.items()])
