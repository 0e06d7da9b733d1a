"""What repeated readings at marks say of a file's ``sigma direction``.

A set that sights the sky is left out: its session speaks for all of its readings.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import ARCSEC, Radians, signed
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.coarseness import AIMING, Evidence, costs_of_errors
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.settings import Sigmas

_TRUNNION_ERROR = 5 * ARCSEC  # between the faces of a steep sight
_MOST = 2000  # samples of one file; more teach nothing more


class _Sample(NamedTuple):
    """One measure of a quantity that should be the same each time, and its variance."""

    value: Radians
    aiming: float  # by the file's sigma direction
    other: float


def repeat_evidence(book: FieldBook) -> list[Evidence]:
    """The evidence of each file that repeats something and states no ``sigma direction``."""
    files: dict[str, dict[Hashable, list[_Sample]]] = {}
    for key, pointings in book.sets.items():
        stated = "direction" in pointings[0].sheet.sigmas.stated
        if not stated and not any(row.body for row in pointings):
            for quantity, sample in _samples_of_set(pointings):
                files.setdefault(key.sheet, {}).setdefault(quantity, []).append(sample)
    for row in book.angles:
        sigmas, file = book.sigmas_of(row.source), book.file_of(row.source)
        if file and row.angle is not None and not (row.sigma or "direction" in sigmas.stated):
            quantity = row.station, row.back, row.fore
            sample = _Sample(row.angle, 2 * sigmas.direction**2, 2 * sigmas.of_rounding**2)
            files.setdefault(file.path, {}).setdefault(quantity, []).append(sample)
    evidence = []
    for name, quantities in files.items():
        if errors := [one for samples in quantities.values() for one in _errors(samples)]:
            columns = np.array(errors[:: len(errors) // _MOST + 1]).T
            costs = costs_of_errors(AIMING.variances("direction"), *columns)
            evidence.append(Evidence(name, AIMING, costs))
    return evidence


def _samples_of_set(pointings: Sequence[Pointing]) -> Iterator[tuple[Hashable, _Sample]]:
    """Readings that repeat a face, differences between faces, and angles between targets.

    The three are independent of each other.
    """
    station, sigmas = pointings[0].station, pointings[0].sheet.sigmas
    targets: dict[str, dict[int, list[Pointing]]] = {}
    for row in pointings:
        if row.hz is not None and not row.preset:
            targets.setdefault(row.target, {}).setdefault(row.face_sign, []).append(row)
    means = {}
    for target, faces in targets.items():
        halves = {}
        for sign, rows in faces.items():
            samples = [_reading(row, sigmas) for row in rows]
            yield from ((rows[0], sample) for sample in samples if len(samples) > 1)
            halves[sign] = _combined(samples, [1 / len(samples)] * len(samples))
        if halves.keys() == {1, -1}:
            yield "collimation", _collimation(halves[1], halves[-1], faces[1][0])
        means[target, *sorted(faces)] = _combined([*halves.values()], [1 / len(faces)] * len(faces))
    for one, other in list(pairwise(sorted(means)))[::2]:
        angle = signed(means[other].value - means[one].value)
        sample = _Sample(angle, *np.add(means[one][1:], means[other][1:]))
        yield (station, one, other), sample


def _reading(row: Pointing, sigmas: Sigmas) -> _Sample:
    assert row.hz is not None
    sine = _sine(row)
    centring = sigmas.centring / (row.distance or row.slope or math.inf)
    other = sigmas.of_rounding**2 + centring**2 + _TRUNNION_ERROR**2 * (1 / sine**2 - 1)
    return _Sample(row.hz - math.pi * (row.face == 2), (sigmas.direction / sine) ** 2, other)


def _sine(row: Pointing) -> float:
    return 1.0 if row.zenith is None else max(abs(math.sin(row.zenith)), 0.01)


def _combined(samples: Sequence[_Sample], shares: Sequence[float]) -> _Sample:
    """The weighted mean."""
    first, pairs = samples[0].value, list(zip(samples, shares, strict=True))
    return _Sample(
        first + sum(share * signed(one.value - first) for one, share in pairs),
        sum(share**2 * one.aiming for one, share in pairs),
        sum(share**2 * one.other for one, share in pairs),
    )


def _collimation(one: _Sample, two: _Sample, row: Pointing) -> _Sample:
    share = _sine(row) / 2
    return _Sample(
        share * signed(one.value - two.value),
        share**2 * (one.aiming + two.aiming),
        share**2 * (one.other + two.other),
    )


def _errors(samples: Sequence[_Sample]) -> Iterator[tuple[float, float, float]]:
    """Each sample less the median, in its sigmas; the share of aiming in it; its redundancy."""
    if len(samples) < 2:
        return
    offsets = [signed(one.value - samples[0].value) for one in samples]
    middle, redundancy = median(offsets), 1 - 1 / len(samples)
    for offset, (_, aiming, other) in zip(offsets, samples, strict=True):
        variance = aiming + other
        yield (offset - middle) / math.sqrt(variance * redundancy), aiming / variance, redundancy
