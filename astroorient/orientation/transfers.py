"""Passes orientations on from station to station, by the events that both have seen."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from astroorient.base.errors import Notice
from astroorient.base.groups import grouped
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.tolerances import CONTROL_ALLOWANCE
from astroorient.ground.site import Site
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.agreement import CheckedMean, checked_mean
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.findings.readings import weaknesses
from astroorient.orientation.methods.transfer import (
    SimultaneousPointings,
    impossible_zenith,
    out_of_step,
    transferred,
    unlike_limbs,
)
from astroorient.orientation.search.batch import Batch, batches
from astroorient.orientation.search.experience import Experience
from astroorient.orientation.sighting import Sighting, horizontal_observations
from astroorient.orientation.station import Station
from astroorient.orientation.to_grid import given_astronomic, known_astronomic, known_objection

_WILD = 3.0  # times the sheet's sigmas


class Relay:
    """The order in which events pass an orientation on. Each step is a list of known and new."""

    def __init__(
        self,
        book: FieldBook,
        site: Site,
        stations: Mapping[str, Station],
        events: Sequence[Sequence[Pointing]],
        timed: Collection[SetKey],
    ) -> None:
        placed = ([row for row in rows if row.station in stations] for rows in events)
        waiting = [rows for rows in placed if len(rows) > 1]
        sets = dict.fromkeys(row.set_key for rows in waiting for row in rows)
        sighted = [key for key in sets if any(_references(book, site, stations[key.station], key))]
        oriented = {*timed, *sighted}
        self.steps: list[list[tuple[Pointing, Pointing]]] = []
        while reached := [rows for rows in waiting if any(r.set_key in oriented for r in rows)]:
            waiting = [rows for rows in waiting if all(r.set_key not in oriented for r in rows)]
            self.steps.append([])
            for rows in reached:
                # Of two that could be the known end, it is the one that read the zenith angle.
                known = min(
                    (r for r in rows if r.set_key in oriented), key=lambda r: r.zenith is None
                )
                self.steps[-1] += [(known, new) for new in rows if new is not known]
            oriented |= {new.set_key for _, new in self.steps[-1]}
        used = {known.set_key for step in self.steps for known, _ in step}
        self.referenced = [key for key in sighted if key in used]  # by a line of known bearing
        self.unreached = [row for rows in waiting for row in rows]


@dataclass
class Transfers:
    references: list[Adjustment] = field(default_factory=list)  # of the known ends
    adjustments: list[Adjustment] = field(default_factory=list)
    sessions: list[list[Sighting]] = field(default_factory=list)
    partners: dict[SetKey, dict[SetKey, Estimate]] = field(default_factory=dict)  # and their zeros


def transfers(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    relay: Relay,
    timed: Sequence[Adjustment],
    experience: Experience,
) -> Transfers:
    """``timed`` are the adjustments that give each circle's zero from the sky alone."""
    found, known = Transfers(), {key: one for one in timed for key in one.sets}

    def adjusted(name: str, sightings: Sequence[Sighting], doubts: list[Notice]) -> Adjustment:
        observations = horizontal_observations(sightings, stations[name], book.sets)
        sheets = grouped(observations, lambda one: one.pointing.sheet.name)
        parts = [batch for own in sheets.values() for batch in batches(stations[name], own)]
        verdicts = experience.judge(parts, book.settings.units)
        verdicts[0].add(doubts)
        adjustment = Adjustment(stations[name], verdicts)
        if any(map(_is_wild, parts)):
            verdicts[0].notices += map(out_of_step, missed_events(book, adjustment)[:1])
        if adjustment.sound:
            stray = adjustment.stray_mark(book.settings.units)
            verdicts[0].add([stray] if stray else weaknesses(adjustment.observations))
        found.sessions.append(list(sightings))
        return adjustment

    for name, (sightings, doubts) in _known_lines(book, site, stations, relay.referenced).items():
        found.references.append(adjusted(name, sightings, doubts))
    on_references = {key: one.apart for one in found.references for key in one.sets}
    for step in relay.steps:
        known |= on_references
        zeros = {k: known[k].zero(k) for k in {row.set_key for row, _ in step} if k in known}
        receivers: dict[str, dict[tuple[str, str | None], list[SimultaneousPointings]]] = {}
        for row, new in step:
            if zero := zeros.get(row.set_key):
                events = receivers.setdefault(new.station, {}).setdefault(
                    (row.station, row.body), []
                )
                events.append(SimultaneousPointings(row, new, zero))
                found.partners.setdefault(new.set_key, {})[row.set_key] = zero
        for name, senders in receivers.items():
            sightings, doubts, tainted = [], [], False
            for (sender, _), events in senders.items():
                ends = stations[sender], stations[name]
                sightings += transferred(events, *ends)
                doubts += *impossible_zenith(events, *ends), *unlike_limbs(events)
                tainted |= not all(known[one.known.set_key].sound for one in events)
            found.adjustments.append(adjustment := adjusted(name, sightings, doubts))
            for verdict in adjustment.verdicts:
                verdict.withheld |= tainted
            known = dict.fromkeys(adjustment.sets, adjustment.apart) | known
    return found


def _is_wild(batch: Batch) -> bool:
    """Whether the readings scatter as events out of step would, and few observers do."""
    likelihood = batch.likelihood
    return bool(likelihood.squares(batch.model.misclosures) > _WILD**2 * likelihood.redundancy)


def missed_events(book: FieldBook, transfer: Adjustment) -> list[Pointing]:
    """The pointings in a transfer's sets, at either end, that have no partner in it."""
    read = (one.sighting for own in transfer.verdicts for one in own.batch.observations)
    paired = [end.pointing for one in read if one.partner for end in (one, one.partner)]
    events, sets = {row.event for row in paired}, dict.fromkeys(row.set_key for row in paired)
    alone = (row for key in sets for row in book.sets[key] if row.event and not row.time)
    return [row for row in alone if row.event not in events]


def _known_lines(
    book: FieldBook, site: Site, stations: Mapping[str, Station], sets: Sequence[SetKey]
) -> dict[str, tuple[list[Sighting], list[Notice]]]:
    """For each station, its sightings along lines of known bearing, and the doubts about those."""
    found: dict[str, tuple[list[Sighting], list[Notice]]] = {}
    references = {key: list(_references(book, site, stations[key.station], key)) for key in sets}
    lines = {(row.station, row.target) for own in references.values() for row, _ in own}
    controls = Counter(station for station, _ in lines)
    for key in sets:
        station = stations[key.station]
        sightings, doubts = found.setdefault(key.station, ([], []))
        for row, known in references[key]:
            doubts += known_objection(known, (row.station, row.target), book)
            zenith, distance = station.marks[row.target]
            centring = row.sheet.sigmas.centring / distance if distance else 0.0
            azimuth = known.estimate + uncertain("centring", (row.station, row.target), centring)
            # One control point defines the bearing. Several differ, by more on a short sight.
            stated = azimuth.budget.get("reference") or "azimuth" in azimuth.budget
            if distance and controls[key.station] > 1 and not stated:
                allowance = math.sqrt(2) * CONTROL_ALLOWANCE / distance
                azimuth += uncertain("reference", (row.station, row.target), allowance)
            sightings.append(Sighting(row, azimuth.value, zenith, errors=azimuth))
    return found


def _references(
    book: FieldBook, site: Site, station: Station, key: SetKey
) -> Iterator[tuple[Pointing, CheckedMean]]:
    """A set's readings along lines between control points, or with rows in [azimuths]."""
    for row in book.sets[key]:
        if row.body is None and row.hz is not None:
            known = known_astronomic(book, site, station, row.target)
            rows = [
                one
                for one in book.azimuths
                if (one.station, one.target) == (row.station, row.target)
            ]
            if rows and not known:
                given = [given_astronomic(book, site, station, one) for one in rows]
                known = checked_mean(given, (row.station, row.target, "known"))
            if known:
                yield row, known


def stranded(pointing: Pointing, paired: bool) -> str:
    """Why a pointing with no time is of no use."""
    if paired:
        return (
            f'no station of event "{pointing.event}" has a line of known bearing in the same set. '
            "Sight a second control point there, or give a bearing in [azimuths]."
        )
    return (
        f'event "{pointing.event}" has no time, and no pointing from another station. Give the '
        "other observer's sheet too, and check the label."
    )
