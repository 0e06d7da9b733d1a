"""The readings that are tested together: those of one sheet at one station.

A test takes the cube of their number, so a long sheet is cut into several batches.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

from astroorient.base.angles import ARCSEC
from astroorient.base.groups import grouped, joined_groups
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.settings import Sheet, Sigmas
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.model import Model
from astroorient.orientation.search.likelihood import Likelihood
from astroorient.orientation.search.misplacements import misplacements
from astroorient.orientation.search.mistakes import Mistake, wrong_units
from astroorient.orientation.sessions import measures_zenith
from astroorient.orientation.sighting import Observation, horizontal_observations
from astroorient.orientation.station import Station
from astroorient.sky.bodies import MOON, SUN

_MOST = 100  # readings; more would sharpen no test
HIGHLAND = 500.0  # metres, above which mountains are taken to be near
LARGE_DEFLECTION = 20 * ARCSEC  # the sigma that a test allows for, where a large one is believed


@dataclass(frozen=True, eq=False)
class Batch:
    station: Station
    observations: Sequence[Observation]
    sessions: Sequence[TimedPointings] = ()  # none, if the azimuths do not come from the almanac
    rough_zeniths: Sequence[Observation] = ()  # that are no observations, but can show a mistake
    mistakes: Sequence[Mistake] = ()  # of the station's position and the sheet's units
    elsewhere: Sequence[Observation] = ()  # of known azimuth, which its sets have in other batches

    @property
    def first(self) -> Pointing:
        """The pointing by which the batch is known: the first with a known azimuth, if any."""
        return next(
            (one for one in self.observations if not one.mark), self.observations[0]
        ).pointing

    @property
    def sheet(self) -> Sheet:
        return self.observations[0].pointing.sheet

    @property
    def sets(self) -> set[SetKey]:
        return {one.pointing.set_key for one in self.observations}

    @property
    def sees_zenith(self) -> bool:
        """Whether the readings can tell anything of the plumb line: one session's cannot."""
        return len(self.sessions) > 1 or any(one.vertical for one in self.observations)

    @property
    def may_surprise(self) -> bool:
        return self.sees_zenith and may_surprise(self.station, self.sessions)

    @cached_property
    def sigmas(self) -> Sigmas:
        """As the sheet has them, before anything is learnt."""
        sigmas = self.sheet.sigmas
        return sigmas.scaled({}) if sigmas.factors else sigmas

    @cached_property
    def model(self) -> Model:
        return Model(self.station, [(self.observations, self.sigmas)])

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood.of_model(self.model, self.sigmas, LARGE_DEFLECTION * self.may_surprise)

    @cached_property
    def session_of(self) -> dict[Pointing, TimedPointings]:
        return {row: timed for timed in self.sessions for row in timed.pointings}

    @cached_property
    def series(self) -> dict[TimedPointings, Hashable]:
        """The sessions, parted where no mark ties their sets, each with all that it is tied to.

        Only tied sets check each other, so the others may have a mistake of their own.
        """
        links = ((o.pointing.set_key, o.mark or o.pointing.set_key) for o in self.observations)
        ties = {one: group for group in map(frozenset, joined_groups(links)) for one in group}
        return {
            part: ties[part.pointings[0].set_key]
            for timed in self.sessions
            for part in timed.parted(lambda row: ties[row.set_key])
        }


def may_surprise(station: Station, sessions: Sequence[TimedPointings]) -> bool:
    """Whether a deflection beyond its assumed sigma is believed: from stars, or in mountains.

    On lower land, sessions on the sun or the moon that disagree more often hold a mistake.
    """
    stars = sum(timed.body not in (SUN, MOON) for timed in sessions)
    return stars > 1 or stars == len(sessions) or station.height >= HIGHLAND


def timed_batches(book: FieldBook, sessions: Sequence[TimedPointings]) -> Iterator[Batch]:
    of_units = wrong_units(book, {timed.sheet.name for timed in sessions})
    for station, here in grouped(sessions, lambda timed: timed.station).items():
        sheets = grouped(here, lambda timed: timed.sheet.name)
        sightings = [one for own in sheets.values() for timed in own for one in timed.sightings]
        counted: dict[str, list[Observation]] = {name: [] for name in sheets}
        rough: dict[str, list[Observation]] = {name: [] for name in sheets}
        for one in horizontal_observations(sightings, station, book.sets):
            counted[one.pointing.sheet.name].append(one)
        for sighting in sightings:
            if sighting.almanac and (row := sighting.pointing).zenith is not None:
                one = Observation(sighting, sighting.almanac.zenith_misclosure, vertical=True)
                (counted if measures_zenith(row) else rough)[row.sheet.name].append(one)
        misplaced = list(misplacements(station))
        for name, own in sheets.items():
            yield from batches(station, counted[name], own, rough[name], misplaced + of_units[name])


def batches(
    station: Station,
    observations: Sequence[Observation],
    sessions: Sequence[TimedPointings] = (),
    rough_zeniths: Sequence[Observation] = (),
    mistakes: Sequence[Mistake] = (),
) -> Iterator[Batch]:
    """One sheet's observations at a station, with the parts of its sessions that each batch has."""
    session_of = {row: timed for timed in sessions for row in timed.pointings}
    rough = {one.pointing: one for one in rough_zeniths}
    known = grouped((one for one in observations if not one.mark), lambda one: one.pointing.set_key)
    for part in _parts(observations):
        pointings = dict.fromkeys(one.pointing for one in part if one.pointing in session_of)
        timed = [
            whole if len(rows) == len(whole.pointings) else TimedPointings(rows, station, whole.sky)
            for whole, rows in grouped(pointings, session_of.__getitem__).items()
        ]
        zeniths, here = [rough[row] for row in pointings if row in rough], set(part)
        sets = dict.fromkeys(one.pointing.set_key for one in part)
        elsewhere = [one for key in sets for one in known.get(key, ()) if one not in here]
        yield Batch(station, part, timed, zeniths, mistakes, elsewhere)


def _parts(observations: Sequence[Observation]) -> Iterator[Sequence[Observation]]:
    """Halves by sets, by marks or by turns, as far as possible keeping repetitions together."""
    if len(observations) <= _MOST:
        yield observations
        return
    sets: list[Hashable] = [one.pointing.set_key for one in observations]
    marks: list[Hashable] = [one.mark for one in observations]
    labels = max(sets, marks, key=lambda own: len(set(own)))
    if len(set(sets)) == 1 and len(set(marks)) <= 2:  # each half gets both faces, and all the time
        turns: dict[Hashable, Iterator[int]] = defaultdict(lambda: cycle((0, 1)))
        pointings = {one.pointing: one.mark for one in observations}
        halves = {row: next(turns[mark, row.face_sign]) for row, mark in pointings.items()}
        labels = [halves[one.pointing] for one in observations]
    # The sky stays with the first marks.
    distinct = sorted(dict.fromkeys(labels), key=lambda label: label is not None)
    earlier = set(distinct[: (len(distinct) + 1) // 2])
    for half in (True, False):
        pairs = zip(observations, labels, strict=True)
        yield from _parts([one for one, label in pairs if (label in earlier) == half])
