"""A session as the report shows it: one body's pointings, with what the adjustment made of each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from astroorient.base.angles import ARCSEC, Radians, wrap
from astroorient.base.groups import grouped
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.settings import Sigmas
from astroorient.fieldbook.tolerances import INDEX_ERROR
from astroorient.orientation.adjustment import Adjustment, Method, method_of
from astroorient.orientation.agreement import Scatter
from astroorient.orientation.model import INDEX, MARK, ZERO
from astroorient.orientation.search.verdict import Verdict
from astroorient.orientation.sighting import Observation, Sighting
from astroorient.orientation.station import Station


@dataclass(frozen=True, eq=False, slots=True)
class AdjustedPointing:
    sighting: Sighting
    azimuth: Radians | None  # of the body's limb, or of a mark by this reading and its set's zero
    residual: Radians | None = None  # of one that counts and that others check
    sigma: Radians = 0.0  # of this reading alone
    turn: Radians | None = None  # what the measured zenith and clock add to a body's azimuth
    aside: bool = False
    adjusted: Radians = 0.0  # a mark's azimuth by all readings

    @property
    def pointing(self) -> Pointing:
        return self.sighting.pointing


@dataclass(frozen=True, eq=False)
class Session:
    """All azimuths are astronomic."""

    station: Station
    method: Method
    body: str
    rows: Sequence[AdjustedPointing]  # in the order of booking, with the marks of its sets
    sets: Mapping[str, Mapping[SetKey, Radians]]  # each mark's azimuth by each set alone
    scatter: Scatter  # of the station's adjustment
    sigmas: Sigmas  # as stated or learnt
    index_error: Radians | None
    failed: bool
    assumed: Station  # with the plumb line that the sightings were computed for

    @property
    def collimation(self) -> Radians | None:
        return self.station.collimation.value if self.station.collimation.pairs else None


def sessions_of(
    groups: Sequence[Sequence[Sighting]],
    adjustments: Sequence[Adjustment],
    stations: Mapping[str, Station],
) -> Iterator[Session]:
    """``groups`` are the sightings of each session, and ``adjustments`` hold them all."""
    owners: dict[Sighting, tuple[Adjustment, Verdict, Observation]] = {}
    sets: dict[tuple[SetKey, Method | None], list[AdjustedPointing]] = {}
    for adjustment in adjustments:
        adjusted = _adjusted(adjustment)
        for verdict in adjustment.verdicts:
            for one in verdict.batch.observations:
                if one.sighting not in owners:  # a zenith angle has the row of its pointing
                    owners[one.sighting] = adjustment, verdict, one
                    azimuth = None if one.mark else one.sighting.azimuth
                    unused = AdjustedPointing(one.sighting, azimuth, aside=one in verdict.aside)
                    place = _place(adjustment, one.pointing.set_key)
                    sets.setdefault(place, []).append(adjusted.get(one, unused))
    for group in groups:
        (adjustment, verdict, first), own = owners[group[0]], set(group)
        in_sets = {one.pointing.set_key: list[AdjustedPointing]() for one in group}
        for key, rows in in_sets.items():
            of_the_set = sets[_place(adjustment, key)]
            rows += (row for row in of_the_set if row.sighting in own or not row.sighting.known)
        yield Session(
            stations[adjustment.station.name],
            method_of(first),
            first.pointing.body or first.pointing.target,
            [row for rows in in_sets.values() for row in rows],
            _by_set(in_sets),
            Scatter(*adjustment.solution.scatter),
            verdict.sigmas,
            _index_error(adjustment, first.pointing),
            not verdict.sound,
            adjustment.station,
        )


def _place(adjustment: Adjustment, key: SetKey) -> tuple[SetKey, Method | None]:
    """One set may be timed, and be an end of a transfer too."""
    return key, None if adjustment.sessions else adjustment.methods[0]


def _adjusted(adjustment: Adjustment) -> dict[Observation, AdjustedPointing]:
    solution = adjustment.solution
    terms, checked = solution.model.terms, Scatter(*solution.scatter).ratio is not None
    of_zeros = solution.effect(np.array([term == ZERO for term in terms]))
    common = [term.is_common and term.source not in ("axes", "pointing") for term in terms]
    turns = solution.effect(np.array(common))
    rows, table = {}, np.transpose([solution.residuals, solution.sigmas, of_zeros, turns]).tolist()
    for one, (residual, sigma, of_zero, turn) in zip(adjustment.observations, table, strict=True):
        azimuth = one.sighting.azimuth + (
            one.misclosure - of_zero if one.mark else turn * one.orients
        )
        shown = turn if adjustment.sees_zenith and one.orients else None
        adjusted = one.sighting.azimuth + solution.value((MARK, one.mark)) * ARCSEC
        rows[one] = AdjustedPointing(
            one.sighting,
            wrap(azimuth),
            residual if checked else None,
            sigma,
            shown,
            False,
            adjusted,
        )
    return rows


def _by_set(sets: Mapping[SetKey, Sequence[AdjustedPointing]]) -> dict[str, dict[SetKey, Radians]]:
    """A mark's mean over the faces, moved by what this body's pointings leave over in its set."""
    marks: dict[str, dict[SetKey, Radians]] = {}
    for key, rows in sets.items():
        at_body = [row.residual or 0.0 for row in rows if row.sighting.known and row.sigma]
        at_marks = (row for row in rows if at_body and not row.sighting.known and row.sigma)
        for mark, readings in grouped(at_marks, lambda row: row.pointing.target).items():
            residual = fmean(row.residual or 0.0 for row in readings) - fmean(at_body)
            marks.setdefault(mark, {})[key] = wrap(readings[0].adjusted + residual)
    return marks


def _index_error(adjustment: Adjustment, first: Pointing) -> Radians | None:
    """From the marks, or else from the two faces of the bodies."""
    station, unknown = adjustment.station, (INDEX, (first.sheet.name, first.station))
    if station.index_error.pairs:
        return station.index_error.value
    return (
        adjustment.solution.value(unknown) * INDEX_ERROR
        if unknown in adjustment.given_by_faces
        else None
    )
