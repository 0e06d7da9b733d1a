"""What repeated readings at marks say of a file's ``sigma direction`` and ``sigma distance``."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import signed
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.coarseness import (
    AIMING,
    FOR_TESTS,
    RANGING,
    Components,
    Evidence,
    independent_errors,
    marginal,
)
from astroorient.fieldbook.faces import Reading, direction_reading
from astroorient.fieldbook.misreadings import LEAST_ANGLE_SLIP, LEAST_LENGTH_SLIP
from astroorient.fieldbook.observations import Distance, Pointing

_MOST = 2000  # samples of one file; more teach nothing more


class _Sample(NamedTuple):
    """One measure of a quantity that should be the same each time, and its variance."""

    value: float
    guessed: float  # by the sigma that is to be learnt
    other: float


def repeat_evidence(book: FieldBook) -> list[Evidence]:
    """The evidence of each file that repeats something whose sigma it does not state."""
    angles = _evidence(_angles(book), AIMING, LEAST_ANGLE_SLIP, math.tau)
    # Distances are repeated too seldom to confirm their default, so they can only contradict it.
    lengths = _evidence(_lengths(book), RANGING, LEAST_LENGTH_SLIP, math.inf)
    prior = RANGING.prior(frozenset(), FOR_TESTS)
    doubted = [
        one for one in lengths if marginal(prior, one.log_likelihood) > one.log_likelihood[0, 0]
    ]
    return [*angles, *doubted]


def _evidence(
    samples: Iterable[tuple[str, Hashable, _Sample]],
    components: Components,
    slip: float,
    period: float,
) -> Iterator[Evidence]:
    """``samples`` come with their file and with the quantity that they measure."""
    files: dict[str, dict[Hashable, list[_Sample]]] = {}
    for file, quantity, sample in samples:
        files.setdefault(file, {}).setdefault(quantity, []).append(sample)
    for file, quantities in files.items():
        if errors := [one for own in quantities.values() for one in _errors(own, slip, period)]:
            columns = np.array(errors[:: len(errors) // _MOST + 1]).T
            variances = components.variances(components.sigmas[0])
            yield Evidence(file, components, independent_errors(variances, *columns))


def _angles(book: FieldBook) -> Iterator[tuple[str, Hashable, _Sample]]:
    """A set that sights the sky is left out: its station's adjustment speaks for it."""
    for key, pointings in book.sets.items():
        stated = "direction" in pointings[0].sheet.sigmas.stated
        if not stated and not any(row.body for row in pointings):
            yield from ((key.sheet, *one) for one in _samples_of_set(pointings))
    for row in book.angles:
        file = book.file_of(row.source)
        if file and row.angle is not None and not (row.sigma or "direction" in file.sigmas.stated):
            variances = 2 * file.sigmas.direction**2, 2 * file.sigmas.of_rounding**2
            yield file.path, (row.station, row.back, row.fore), _Sample(row.angle, *variances)


def _lengths(book: FieldBook) -> Iterator[tuple[str, Hashable, _Sample]]:
    """One horizontal distance a set and target, since its two faces are hardly two measurements."""
    rows: list[Pointing | Distance] = [
        *{(row.set_key, row.target): row for row in book.pointings if row.distance}.values(),
        *(row for row in book.distances if not row.sigma),
    ]
    for row in rows:
        file = book.file_of(row.source)
        if file and row.distance and "distance" not in file.sigmas.stated:
            variances = file.sigmas.of_distance(row.distance) ** 2, file.sigmas.centring**2
            yield file.path, frozenset((row.station, row.target)), _Sample(row.distance, *variances)


def _samples_of_set(pointings: Sequence[Pointing]) -> Iterator[tuple[Hashable, _Sample]]:
    """Readings that repeat a face, differences between faces, and angles between targets.

    The three are independent of each other.
    """
    station = pointings[0].station
    targets: dict[str, dict[int, list[Reading]]] = {}
    for row in pointings:
        if row.hz is not None and not row.preset:
            reading = direction_reading(row, row.hz, row.zenith and abs(signed(row.zenith)))
            targets.setdefault(row.target, {}).setdefault(row.face_sign, []).append(reading)
    means = {}
    for target, faces in targets.items():
        halves = {}
        for sign, readings in faces.items():
            samples = list(map(_sample, readings))
            yield from ((readings[0].pointing, sample) for sample in samples if len(samples) > 1)
            halves[sign] = _combined(samples, [1 / len(samples)] * len(samples))
        if halves.keys() == {1, -1}:
            yield "collimation", _face_difference(halves[1], halves[-1], faces[1][0])
        means[target, *sorted(faces)] = _combined([*halves.values()], [1 / len(faces)] * len(faces))
    for one, other in list(pairwise(sorted(means)))[::2]:
        angle = signed(means[other].value - means[one].value)
        sample = _Sample(angle, *np.add(means[one][1:], means[other][1:]))
        yield (station, one, other), sample


def _sample(reading: Reading) -> _Sample:
    row, (aim, lean, _, trunnion) = reading.pointing, reading.errors
    centring = row.sheet.sigmas.centring / (row.distance or row.slope or math.inf)
    other = math.hypot(row.sheet.sigmas.of_rounding, centring, lean, trunnion)
    return _Sample(reading.value, aim**2, other**2)


def _combined(samples: Sequence[_Sample], shares: Sequence[float]) -> _Sample:
    """The weighted mean."""
    first, pairs = samples[0].value, list(zip(samples, shares, strict=True))
    return _Sample(
        first + sum(share * signed(one.value - first) for one, share in pairs),
        sum(share**2 * one.guessed for one, share in pairs),
        sum(share**2 * one.other for one, share in pairs),
    )


def _face_difference(one: _Sample, two: _Sample, reading: Reading) -> _Sample:
    """Twice the collimation error, as a level sight would show it."""
    sine = 1 / reading.steepness
    variances = sine**2 * (one.guessed + two.guessed), sine**2 * (one.other + two.other)
    return _Sample(sine * signed(one.value - two.value), *variances)


def _errors(
    samples: Sequence[_Sample], slip: float, period: float
) -> Iterator[tuple[float, float, float, bool]]:
    """Each sample less the median, as ``independent_errors`` takes it."""
    if len(samples) < 2:
        return
    offsets = [math.remainder(one.value - samples[0].value, period) for one in samples]
    middle, redundancy = median(offsets), 1 - 1 / len(samples)
    for offset, (_, guessed, other) in zip(offsets, samples, strict=True):
        error, variance = offset - middle, guessed + other
        is_slip = abs(error) / redundancy > slip
        yield error / math.sqrt(variance * redundancy), guessed / variance, redundancy, is_slip
