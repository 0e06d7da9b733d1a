"""Sorts a book's sky pointings into sessions and reduces each by its method."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from astroorient.base.errors import InputError, Notice, Problem
from astroorient.base.results import Origin
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.coarseness import Evidence
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.ground.site import Site
from astroorient.orientation.checks.agreement import CheckedMean, checked_mean
from astroorient.orientation.checks.implausible import implausible
from astroorient.orientation.checks.shared_mistakes import with_shared_mistakes
from astroorient.orientation.checks.shared_sets import (
    denied_mistakes,
    in_shared_sets,
    joint_evidence,
)
from astroorient.orientation.checks.today import future_date
from astroorient.orientation.estimate import Estimate, best_mean, uncertain
from astroorient.orientation.methods.hour_angle import TimedPointings, instant
from astroorient.orientation.methods.transfer import (
    SimultaneousPointings,
    impossible_zenith,
    transferred,
    unlike_limbs,
)
from astroorient.orientation.session import ReducedSession, reduce_session
from astroorient.orientation.sighting import Sighting, circle_reading
from astroorient.orientation.station import Station
from astroorient.orientation.to_grid import given_astronomic, known_astronomic, known_objection
from astroorient.sky.places import Sky

_BREAK = np.timedelta64(1, "h")  # a longer pause starts a new session


@dataclass
class Sessions:
    found: list[ReducedSession] = field(default_factory=list)
    references: list[ReducedSession] = field(default_factory=list)  # the known ends of transfers
    partners: dict[SetKey, dict[SetKey, Estimate]] = field(default_factory=dict)  # and their zeros
    notices: list[Notice] = field(default_factory=list)
    provenance: tuple[Origin, ...] = ()

    @property
    def evidence(self) -> list[Evidence]:
        """What the sound sessions say of their files' sigmas. A transfer speaks for both ends."""
        sound = [one for one in (*self.references, *self.found) if not one.failed]
        evidence = list(map(joint_evidence, in_shared_sets(sound)))
        for session in sound:
            known = {key.sheet for own in session.circles for key in self.partners.get(own, ())}
            files = {session.evidence.file, *known}
            evidence += [session.evidence._replace(file=file) for file in sorted(files)]
        return evidence

    def objections(self) -> list[Notice]:
        """The sessions' own warnings. A bad reading that several share is named once."""
        notices: dict[Hashable, Notice] = {}
        for notice in (one for own in (*self.references, *self.found) for one in own.notices):
            of_a_reading = notice.code in ("outlier", "readings-disagree") and notice.source
            key = of_a_reading or notice
            if key not in notices or notice.fails > notices[key].fails:
                notices[key] = notice
        return list(notices.values())

    def trusted(self) -> Iterator[ReducedSession]:
        """The sessions that passed, and rest on no wrong watch and no failed known station."""
        watches = {
            session.sightings[0].pointing.sheet.watch.name
            for session in self.found
            if session.verdict and session.verdict.taints_watch
        }
        spoilt = {key for one in self.references if one.failed for key in one.circles}
        for session in self.found:
            if session.method == "transfer":
                tainted = any(spoilt & self.partners[key].keys() for key in session.circles)
            else:
                tainted = session.sightings[0].pointing.sheet.watch.name in watches
            if session.failed or tainted:
                spoilt |= session.circles.keys()
            else:
                yield session


def reduce_sessions(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    sky: Callable[[], Sky],
) -> Sessions:
    sessions = Sessions()
    at_sky = [row for row in book.pointings if row.body and row.hz is not None]
    events = _events(at_sky)
    shared = {row for rows in events.values() for row in rows}
    alone = [row for row in at_sky if row not in shared]
    _reduce_timed(book, stations, [row for row in alone if row.time], sessions, sky)
    left = _reduce_transfers(book, site, stations, events, sessions)
    _reduce_timed(book, stations, [row for row in left if row.time], sessions, sky)
    untimed = [row for row in (*alone, *left) if not row.time and row.station in stations]
    if untimed and not sessions.found:
        raise InputError(Problem(_stranded(row, row in left), row.source) for row in untimed)
    for row in untimed:
        sessions.notices.append(Notice("event-unused", _stranded(row, row in left), row.source))
    return sessions


def timed_groups(
    pointings: Sequence[Pointing], stations: Mapping[str, Station], sky: Sky
) -> Iterator[TimedPointings]:
    """One sheet's pointings at one body from one station, parted where the observer paused."""
    groups: dict[tuple[str, str, str | None], list[Pointing]] = {}
    for row in pointings:
        if row.station in stations:
            groups.setdefault((row.sheet.name, row.station, row.body), []).append(row)
    for rows in groups.values():
        for run in _runs(rows):
            yield TimedPointings(run, stations[run[0].station], sky)


def _best_circles(sessions: Sequence[ReducedSession]) -> dict[SetKey, Estimate]:
    """Each set's zero to pass on. The solution tests that the bodies of one set agree."""
    sets: dict[SetKey, list[Estimate]] = {}
    for session in sessions:
        for key, circle in session.circles.items():
            sets.setdefault(key, []).append(circle)
    return {key: best_mean(own) for key, own in sets.items()}


def _runs(pointings: Sequence[Pointing]) -> list[list[Pointing]]:
    """A lone time far from its set's others is a slip to be found, not a session of its own."""
    times = np.array([instant(row) for row in pointings])
    order = np.argsort(times)
    labels = np.empty(len(times), dtype=int)
    labels[order] = np.cumsum(np.diff(times[order], prepend=times[order[0]]) > _BREAK)
    keys = [row.set_key for row in pointings]
    for lone in np.flatnonzero(np.bincount(labels)[labels] == 1):
        others = [i for i, key in enumerate(keys) if key == keys[int(lone)] and i != lone]
        if others:
            labels[lone] = labels[min(others, key=lambda i: abs(i - lone))]
    return [list(compress(pointings, labels == label)) for label in sorted(set(labels.tolist()))]


def _reduce_timed(
    book: FieldBook,
    stations: Mapping[str, Station],
    pointings: Sequence[Pointing],
    sessions: Sessions,
    open_sky: Callable[[], Sky],
) -> None:
    if not any(row.station in stations for row in pointings):
        return
    sky = open_sky()
    groups = list(timed_groups(pointings, stations, sky))
    if problems := [problem for group in groups for problem in group.faults()]:
        hints = [hint for group in groups for hint in _why_below_horizon(book, group)]
        raise InputError(problems, warnings=hints)
    sessions.found += with_shared_mistakes(_timed_sessions(book, groups))
    for group in groups:
        if not group.sheet.watch.shows_ut1 and group.sheet.watch.dut1 is None:
            sessions.notices += sky.notices(group.times)
    sessions.provenance += sky.provenance(np.concatenate([group.times for group in groups]))


def _timed_sessions(book: FieldBook, groups: Sequence[TimedPointings]) -> list[ReducedSession]:
    """A session that suspects a mistake is heard again, without those that other bodies deny."""
    found = [_timed_session(book, group) for group in groups]
    again = {
        one: _timed_session(book, one.verdict.trials.timed, denied)
        for together in in_shared_sets(found)
        for one in together
        if one.verdict and one.verdict.notices and (denied := denied_mistakes(one, together))
    }
    return [again.get(one, one) for one in found]


def _timed_session(
    book: FieldBook, group: TimedPointings, denied: Collection[Hashable] = ()
) -> ReducedSession:
    method, sightings = group.sheet.method, group.sightings()
    doubts = *future_date(group), *implausible(group)
    return reduce_session(book, group.station, method, sightings, group, doubts, denied)


def _why_below_horizon(book: FieldBook, group: TimedPointings) -> list[Notice]:
    """The formulas hold below the horizon too, so the offset that would fit can still be found."""
    if len(group.pointings) < 3 or not group.all_below_horizon():
        return []
    verdict = _timed_session(book, group).verdict
    return list(verdict.notices) if verdict and verdict.mistake else []


def _events(pointings: Sequence[Pointing]) -> dict[str, list[Pointing]]:
    """The events that more than one station saw."""
    events: dict[str, list[Pointing]] = {}
    problems = []
    for row in pointings:
        if row.event:
            own = events.setdefault(row.event, [])
            twin = next((o for o in own if o.station == row.station or o.body != row.body), None)
            if twin:
                message = (
                    f'event "{row.event}" is already the pointing from "{twin.station}" to '
                    f'"{twin.target}" at {twin.source}. Give each instant a label of its own.'
                )
                problems.append(Problem(message, row.source))
            own.append(row)
    if problems:
        raise InputError(problems)
    return {label: rows for label, rows in events.items() if len(rows) > 1}


def _reduce_transfers(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    events: Mapping[str, list[Pointing]],
    sessions: Sessions,
) -> list[Pointing]:
    """Pass orientations on, from station to station. Returns the pointings that none reaches."""
    placed = ([row for row in rows if row.station in stations] for rows in events.values())
    waiting = [rows for rows in placed if len(rows) > 1]
    sets = dict.fromkeys(row.set_key for rows in waiting for row in rows)
    references = _references(book, site, stations, list(sets))
    while True:
        circles = _best_circles(sessions.found) | _best_circles(references)
        pairs: dict[tuple[str, str, str | None], list[SimultaneousPointings]] = {}
        for rows in waiting:
            oriented = [row for row in rows if row.set_key in circles]
            # Of two that could be the known end, it is the one that read the zenith angle.
            for known in sorted(oriented, key=lambda row: row.zenith is None)[:1]:
                for new in (row for row in rows if row is not known):
                    event = SimultaneousPointings(known, new, circles[known.set_key])
                    pairs.setdefault((known.station, new.station, new.body), []).append(event)
                    sessions.partners.setdefault(new.set_key, {})[known.set_key] = event.zero
        waiting = [rows for rows in waiting if not any(row.set_key in circles for row in rows)]
        if not pairs:
            break
        for (start, end, _), own in pairs.items():
            sessions.found.append(_transfer_session(book, own, stations[start], stations[end]))
    used = {key for partners in sessions.partners.values() for key in partners}
    sessions.references += [session for session in references if used & session.circles.keys()]
    return [row for rows in waiting for row in rows]


def _transfer_session(
    book: FieldBook, events: Sequence[SimultaneousPointings], known: Station, new: Station
) -> ReducedSession:
    sightings = transferred(events, known, new)
    doubts = *impossible_zenith(events, known, new), *unlike_limbs(events)
    return reduce_session(book, new, "transfer", sightings, doubts=doubts)


def _references(
    book: FieldBook, site: Site, stations: Mapping[str, Station], sets: Sequence[SetKey]
) -> list[ReducedSession]:
    """A session on its lines of known bearing for each station that has some."""
    sightings: dict[str, list[Sighting]] = {}
    objections: dict[str, dict[Notice, None]] = {}
    for key in sets:
        station = stations[key.station]
        for row in book.sets[key]:
            at_mark = row.body is None and row.hz is not None
            if at_mark and (known := _reference(book, site, station, row.target)):
                found = known_objection(known, (row.station, row.target), book)
                objections.setdefault(key.station, {}).update(dict.fromkeys(found))
                azimuth = known.estimate + _centring(station, row)
                zenith = station.marks[row.target].zenith
                reading = circle_reading(row, station, azimuth.value, zenith)
                sightings.setdefault(key.station, []).append(
                    Sighting(row, reading, zenith, azimuth)
                )
    return [
        reduce_session(book, stations[name], "reference", own, doubts=objections[name])
        for name, own in sightings.items()
    ]


def _reference(book: FieldBook, site: Site, station: Station, target: str) -> CheckedMean | None:
    """A line's astronomic azimuth from control points, or else from its rows in [azimuths]."""
    if known := known_astronomic(book, site, station, target):
        return known
    rows = [row for row in book.azimuths if (row.station, row.target) == (station.name, target)]
    given = [given_astronomic(book, site, station, row) for row in rows]
    return checked_mean(given, (station.name, target, "known")) if given else None


def _centring(station: Station, row: Pointing) -> Estimate:
    distance = station.marks[row.target].distance
    centring = row.sheet.sigmas.centring / distance if distance else 0.0
    return uncertain("centring", (row.station, row.target), centring)


def _stranded(pointing: Pointing, paired: bool) -> str:
    if paired:
        return (
            f'no station of event "{pointing.event}" has a line of known bearing in the same set. '
            "Sight a second control point there, or give a bearing in [azimuths]."
        )
    return (
        f'event "{pointing.event}" has no time, and no pointing from another station. Give the '
        "other observer's sheet too, and check the label."
    )
