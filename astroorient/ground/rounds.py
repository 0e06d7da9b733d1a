"""Reduces faces and sets of pointings at marks to mean directions and zenith angles."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, TypeAlias

from astroorient.base.angles import Metres, Radians, median_direction, signed
from astroorient.base.errors import Notice, listed
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.faces import (
    FaceError,
    Mean,
    Reading,
    balanced_mean,
    direction_reading,
    freed,
    pair_errors,
    typical_error,
    zenith_reading,
)
from astroorient.fieldbook.misreadings import agreeing, angle_slip, misfit
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.tolerances import MISFIT
from astroorient.ground.joined_sets import join_sets, rough_zeros


class Aim(NamedTuple):
    """Zenith angles that share this were measured along the same line in space."""

    sheet: str
    station: str
    target: str
    instrument_height: Metres | None
    target_height: Metres | None


Directions: TypeAlias = dict[SetKey, dict[str, Mean]]
_Readings: TypeAlias = dict[SetKey, dict[str, list[Reading]]]


@dataclass(frozen=True)
class Rounds:
    directions: Directions  # each set keeps its circle's zero
    zeniths: dict[Aim, Mean]
    collimation: dict[str, FaceError]  # by sheet
    index_error: dict[str, FaceError]
    warnings: tuple[Notice, ...]


def reduce_rounds(book: FieldBook) -> Rounds:
    """Mean the pointings at marks. Every reading that is left out has a warning.

    One that its repetitions outvote is set aside. Where nothing tells which of two is right,
    the first is used and the warning fails the result.
    """
    judge = _Judge(book.settings.units, [])
    sheets: dict[str, dict[SetKey, Sequence[Pointing]]] = {}
    for key, pointings in book.sets.items():
        sheets.setdefault(key.sheet, {})[key] = pointings
    directions, zeniths = Directions(), dict[Aim, Mean]()
    collimation, index_error = {}, {}
    for sheet, sets in sheets.items():
        own_zeniths, index_error[sheet] = _zeniths(sets.values(), judge)
        own_directions, collimation[sheet] = _directions(sets, own_zeniths, judge)
        zeniths |= own_zeniths
        directions |= own_directions
    return Rounds(directions, zeniths, collimation, index_error, tuple(judge.notices))


def aims(pointings: Sequence[Pointing]) -> Iterator[tuple[Pointing, Aim]]:
    """A set's pointings at marks. Heights that are booked once hold for the rest of the set."""
    booked = (row.instrument_height for row in pointings if row.instrument_height is not None)
    instrument = next(booked, None)
    targets = {
        row.target: row.target_height for row in pointings[::-1] if row.target_height is not None
    }
    for row in pointings:
        if row.instrument_height is not None:
            instrument = row.instrument_height
        if row.target_height is not None:
            targets[row.target] = row.target_height
        if row.body is None:
            heights = instrument, targets.get(row.target)
            yield row, Aim(row.sheet.name, row.station, row.target, *heights)


class _Judge(NamedTuple):
    """Decides which readings count, and keeps a notice of each that does not."""

    units: Units
    notices: list[Notice]

    def sound(
        self, circle: str, readings: list[Reading], error: FaceError, hint: Radians | None = None
    ) -> list[Reading]:
        """The readings that agree; between groups of equal size the one near the hint decides."""
        groups = _groups(readings, error)
        if len(groups[0]) == len(readings):
            return readings
        limit = _limit(readings, error)
        if hint is not None:
            near = [g for g in groups if abs(signed(freed(g[0], error) - hint)) < limit]
            groups = near or groups
        kept = groups[0]
        expected = balanced_mean(kept, error).value
        for reading in readings:
            if reading not in kept:
                offset = signed(freed(reading, error) - expected)
                self.report(circle, [reading], offset, limit, kept, decided=len(groups) == 1)
        return kept

    def report(
        self,
        circle: str,
        wrong: Sequence[Reading],
        offset: Radians,
        limit: Radians,
        others: Sequence[Reading],
        *,
        decided: bool,
    ) -> None:
        reading, units = wrong[0], self.units
        pointing = reading.pointing
        slip = -offset if circle == "zenith" and reading.lever < 0 else offset
        finding = (
            f'{circle} {units.booked(reading.booked)} at "{pointing.station}" to '
            f'"{pointing.target}"{", like its other readings in this set," * (len(wrong) > 1)} is '
            f"{units.angle_text(slip, sign=True)} off"
        )
        cause = angle_slip(reading.booked, slip, limit / 2, units)
        sources = [other.pointing.source for other in others]
        self.notices.append(misfit(finding, sources, cause, pointing.source, "direction", decided))


def _zeniths(
    sets: Iterable[Sequence[Pointing]], judge: _Judge
) -> tuple[dict[Aim, Mean], FaceError]:
    readings: dict[Aim, list[Reading]] = {}
    for pointings in sets:
        for row, aim in aims(pointings):
            if row.zenith is not None:
                readings.setdefault(aim, []).append(zenith_reading(row, row.zenith))
    error = typical_error(pair_errors(readings.values()))
    sound = {aim: judge.sound("zenith", group, error) for aim, group in readings.items()}
    return {aim: balanced_mean(group, error) for aim, group in sound.items()}, error


def _directions(
    sets: Mapping[SetKey, Sequence[Pointing]], zeniths: Mapping[Aim, Mean], judge: _Judge
) -> tuple[Directions, FaceError]:
    stations: dict[str, _Readings] = {}
    for key, pointings in sets.items():
        for row, aim in aims(pointings):
            if row.hz is not None:
                zenith = zeniths[aim].value if aim in zeniths else None
                targets = stations.setdefault(key.station, {}).setdefault(key, {})
                targets.setdefault(row.target, []).append(direction_reading(row, row.hz, zenith))
    every = (group for s in stations.values() for t in s.values() for group in t.values())
    collimation = typical_error(pair_errors(every))
    directions = Directions()
    for readings in stations.values():
        means = {
            key: _set_means(sets[key], targets, collimation, judge)
            for key, targets in _screened(readings, collimation, judge).items()
        }
        directions |= _compared(means, collimation, judge) if len(means) > 1 else means
    return directions, collimation


def _screened(readings: _Readings, collimation: FaceError, judge: _Judge) -> _Readings:
    """One station's sound readings. Its other sets decide between two that disagree."""
    errors = {
        key: typical_error(pair_errors(targets.values()), collimation)
        for key, targets in readings.items()
    }
    doubtful = [
        (key, target)
        for key, targets in readings.items()
        for target, group in targets.items()
        if len(group) > 1 and len(_groups(group, errors[key])[0]) < len(group)
    ]
    if not doubtful:
        return readings
    sure = {
        key: {
            t: balanced_mean(g, errors[key]) for t, g in targets.items() if (key, t) not in doubtful
        }
        for key, targets in readings.items()
    }
    bundle_of = {key: bundle for bundle in join_sets(sure) for key in bundle.zeros}
    screened = {key: dict(targets) for key, targets in readings.items()}
    for key, target in doubtful:
        direction = bundle_of[key].directions.get(target)
        hint = None if direction is None else direction - bundle_of[key].zeros[key]
        screened[key][target] = judge.sound("hz", readings[key][target], errors[key], hint)
    return screened


def _set_means(
    pointings: Sequence[Pointing],
    targets: Mapping[str, list[Reading]],
    collimation: FaceError,
    judge: _Judge,
) -> dict[str, Mean]:
    """Targets read in one face get the collimation of the others, or else that of the sheet."""
    if len({row.face_sign for row in pointings if row.hz is not None}) == 1:
        # The error goes into the circle's zero, as it does for the set's pointings at the sky.
        return {target: balanced_mean(group, FaceError()) for target, group in targets.items()}
    errors = pair_errors(targets.values())
    error = FaceError(fmean(errors), len(errors)) if errors else collimation
    single = [g[0].pointing for g in targets.values() if sum({r.face_sign for r in g})]
    if single and (not error.pairs or abs(error.value) > 2 * single[0].sheet.sigmas.direction):
        names = listed([row.target for row in single], 3)
        size = judge.units.small_angle(error.value, sign=True, named=True)
        outcome = (
            f"The collimation error of {size}, which other targets show, was taken out."
            if error.pairs
            else "No mark has both faces, so the collimation error stays in the result."
        )
        message = f'at "{single[0].station}", only one face counts for {names}. {outcome}'
        judge.notices.append(Notice("one-face", message, single[0].source))
    return {target: balanced_mean(group, error) for target, group in targets.items()}


def _compared(sets: Directions, collimation: FaceError, judge: _Judge) -> Directions:
    """One station's sets, without the directions that its other sets outvote."""
    kept = {key: dict(means) for key, means in sets.items()}
    for zeros in rough_zeros(sets):
        keys_of: dict[str, list[SetKey]] = {}
        for key in zeros:
            for target in sets[key]:
                keys_of.setdefault(target, []).append(key)
        shared = {target: keys for target, keys in keys_of.items() if len(keys) > 1}
        zeros = _polished(sets, zeros, shared)
        for target, keys in shared.items():
            means = [sets[key][target] for key in keys]
            values = [mean.value + zeros[key] for mean, key in zip(means, keys, strict=True)]
            offsets = [signed(value - values[0]) for value in values]
            limit = _limit([reading for mean in means for reading in mean.readings], collimation)
            best, *rivals = agreeing(offsets, limit)
            others = [reading for index in best for reading in means[index].readings]
            for index in sorted(set(range(len(keys))) - set(best)):
                offset = offsets[index] - offsets[best[0]]
                judge.report("hz", means[index].readings, offset, limit, others, decided=not rivals)
                if not rivals:
                    del kept[keys[index]][target]
    return kept


def _polished(
    sets: Directions, zeros: dict[SetKey, Radians], shared: Mapping[str, list[SetKey]]
) -> dict[SetKey, Radians]:
    """Zeros that a wrong direction in the first set does not spoil: one step of median polish."""
    middle = {
        target: median_direction([sets[key][target].value + zeros[key] for key in keys])
        for target, keys in shared.items()
    }
    turns = {
        key: [middle[target] - mean.value for target, mean in sets[key].items() if target in middle]
        for key in zeros
    }
    # Of two turns that disagree, neither is better: the first target is the set's reference.
    return {
        key: median_direction(own) if len(own) > 2 else own[0] if own else zeros[key]
        for key, own in turns.items()
    }


def _groups(readings: list[Reading], error: FaceError) -> list[list[Reading]]:
    if len(readings) == 1:
        return [readings]
    first = freed(readings[0], error)
    offsets = [signed(freed(reading, error) - first) for reading in readings]
    return [[readings[i] for i in group] for group in agreeing(offsets, _limit(readings, error))]


def _limit(readings: Sequence[Reading], error: FaceError) -> Radians:
    """How far two sound readings can be apart; more on a short or a steep sight."""
    first = readings[0]
    sigmas, (aim, lean, _, trunnion) = first.pointing.sheet.sigmas, first.errors
    lengths = (reading.pointing.distance or reading.pointing.slope for reading in readings)
    centring = sigmas.centring / next(filter(None, lengths), math.inf)
    sigma = math.hypot(max(aim, error.scatter * first.steepness), lean, trunnion, centring)
    return MISFIT * math.sqrt(2) * sigma + sigmas.circle_step
