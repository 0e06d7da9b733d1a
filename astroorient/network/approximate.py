"""Approximate coordinates for a plane network, from its observations alone."""

import cmath
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from astroorient.base.errors import InputError
from astroorient.network.datum import Freedom, defect_of
from astroorient.network.factor import Factor
from astroorient.network.fronts import plan_elimination
from astroorient.network.growth import PlacedPoints
from astroorient.network.linked_lines import LinkedLines
from astroorient.network.loci import clearly_less
from astroorient.network.model import NONE, Network
from astroorient.survey.plane import to_complex, to_position
from astroorient.survey.transformation import similarity

Places = dict[int, complex]
Twins = dict[int, tuple[complex, complex]]

_NOMINAL_BASE = 1000.0
_WIDE_GAP = 0.01  # of the length of the line in which it appears


def approximate(network: Network) -> tuple[Network, Twins]:
    """The network with all the coordinates that can be found, and the points that fit two places.

    What cannot be reached from the known points is built up in a local system and then fitted to
    them: a traverse without orientation, or Hansen's pair of stations.
    """
    if not (network.placed & ~network.located).any():
        return network, {}
    known = np.flatnonzero(network.observed & network.located).tolist()
    given = {point: to_complex(network.coordinates[point]) for point in known}
    job = PlacedPoints(LinkedLines(network))
    job.add(given)
    job.complete()
    while places := next(filter(None, _local_attempts(network, job)), None):
        job.add(places)
        job.complete()
    coordinates = network.coordinates.copy()
    for point, place in _close_gaps(job, given).items():
        coordinates[point] = place.imag, place.real
    return replace(network, coordinates=coordinates), job.twins


def _local_attempts(network: Network, job: PlacedPoints) -> Iterator[Places]:
    bases = [
        (near, far, tie)
        for near in np.flatnonzero(network.placed).tolist()
        if near not in job.places and (len(job.ties.of_point[near]) > 1 or len(job.places) < 2)
        for far, tie in job.ties.of_point[near].items()
    ]
    bases.sort(key=lambda base: (base[2].length is None, base[2].family == NONE))
    defect = defect_of(network)
    tried: set[tuple[int, int]] = set()
    for near, far, tie in bases:
        if (near, far) not in tried:
            local = PlacedPoints(job.ties, job, scaled=tie.length is not None)
            local.add({near: 0j, far: complex(tie.length or _NOMINAL_BASE)})
            local.complete()
            tried.update(
                (point, other)
                for point in local.places
                for other in job.ties.of_point[point].keys() & local.places.keys()
            )
            try:
                fits = len(local.common) > 1
                places = _fitted(local, job) if fits else _shifted(local, job, defect)
            except InputError:  # the common points coincide
                continue
            yield {point: place for point, place in places.items() if point not in job.places}


def _fitted(local: PlacedPoints, job: PlacedPoints) -> Places:
    """A local figure, turned and scaled onto the points that it shares with the job."""
    images = [local.places]
    if local.mirrorable:
        images.append({point: place.conjugate() for point, place in local.places.items()})
    targets = [to_position(job.places[point]) for point in local.common]
    fits = [
        (similarity([to_position(image[point]) for point in local.common], targets), image)
        for image in images
    ]
    (fit, image), *rivals = sorted(fits, key=lambda pair: pair[0].sigma_m or 0.0)
    size = max(abs(image[point] - image[local.common[0]]) for point in local.common)
    for rival, _ in rivals:
        if not clearly_less((fit.sigma_m or 0.0) / size, (rival.sigma_m or 0.0) / size):
            return {}
    return {point: to_complex(fit.apply(to_position(place))) for point, place in image.items()}


def _shifted(local: PlacedPoints, job: PlacedPoints, defect: tuple[Freedom, ...]) -> Places:
    """A local figure whose bearings are known, or are nowhere known in the whole network."""
    shared = local.zeros.keys() & job.zeros.keys() if not local.mirrorable else ()
    turns = [job.zeros[family] - local.zeros[family] for family in shared]
    alone = len(job.places) < 2
    if not (turns or (alone and "rotation" in defect)) or (local.mirrorable and job.places):
        return {}
    scales = [
        tie.length / abs(local.places[other] - place)
        for point, place in local.places.items()
        for other, tie in job.ties.of_point[point].items()
        if tie.length and other in local.places
    ]
    factor = cmath.rect(scales[0] if scales else 1, turns[0] if turns else 0.0)
    places = {point: place * factor for point, place in local.places.items()}
    sized = scales or (alone and "scale" in defect)
    if sized and not job.places:
        return places
    if sized and local.common:
        shift = job.places[local.common[0]] - places[local.common[0]]
        return {point: place + shift for point, place in places.items()}
    return _slid(places, job, scaled=bool(scales)) if turns else {}


def _slid(places: Places, job: PlacedPoints, *, scaled: bool) -> Places:
    """A rightly turned figure, shifted and scaled until its rays meet the job's points."""
    rays = [
        (place, tie.bearing + job.zeros[tie.family], job.places[other])
        for point, place in places.items()
        for other, tie in job.ties.of_point[point].items()
        if other in job.places and other not in places and tie.family in job.zeros
    ]
    common = places.keys() & job.places.keys()
    # A common point holds it as two crossing rays would.
    rays += [(places[point], way, job.places[point]) for point in common for way in (0, np.pi / 2)]
    starts, bearings, goals = np.array(rays, dtype=complex).reshape(-1, 3).T
    size, back = max(map(abs, places.values())), np.exp(-1j * bearings)
    slopes = [back, 1j * back] if scaled else [back, 1j * back, back * starts / size]
    across = np.column_stack(slopes).imag
    found, _, rank, _ = np.linalg.lstsq(across, (back * (goals - starts)).imag, rcond=1e-3)
    scale = 1 if scaled else 1 + found[2] / size
    if rank < len(found) or scale <= 0:
        return {}
    return {point: place * scale + complex(*found[:2]) for point, place in places.items()}


def _close_gaps(job: PlacedPoints, given: Places) -> Places:
    """Spread over all the polar lines the gaps that open where two runs of points meet.

    In a long traverse such a gap can be longer than the leg, and no iteration would recover.
    """
    places = {point: place for point, place in job.places.items() if point not in given}
    column = {point: number for number, point in enumerate(places)}
    lines = [
        (column[point], column.get(other, NONE), span, job.places[other] - place - span)
        for point, place in places.items()
        for other, tie in job.ties.of_point[point].items()
        if other in job.places and column.get(other, NONE) < column[point]
        if (span := job.span(tie))
    ]
    if all(abs(gap) < _WIDE_GAP * abs(span) for *_, span, gap in lines):
        return places
    near, far, _, gaps = map(np.array, zip(*lines, strict=True))
    count = len(places)
    points = sparse.eye_array(count + 1, count, format="csr")  # NONE picks the empty last row
    legs = points[near] - points[far]
    design = sparse.vstack([legs, 1e-7 * points[:count]], format="csr")
    factor = Factor(design, plan_elimination(abs(design), np.arange(count)), np.ones(count))
    shifts = factor.solve(legs.T @ np.column_stack([gaps.real, gaps.imag])) @ (1, 1j)
    return {point: place + shifts[column[point]] for point, place in places.items()}
