"""A session: one station's sets on one body, screened and averaged to azimuths of its marks."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

from astroorient.base.angles import Radians, median_direction, wrap
from astroorient.base.errors import Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.coarseness import AIMING, COARSEST, Evidence
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.fieldbook.settings import Sigmas
from astroorient.orientation.budget import RANDOM
from astroorient.orientation.checks.blunders import Screening, screen
from astroorient.orientation.checks.fit import Fit, Scatter, agreement, session_source
from astroorient.orientation.checks.trials import Verdict, examine
from astroorient.orientation.estimate import Error, Estimate, best_weights, mean, uncertain
from astroorient.orientation.methods.altitude import azimuth_per_zenith
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.sets import BySet, set_means
from astroorient.orientation.sighting import Sighting, circle_reading, reduced_reading
from astroorient.orientation.station import Station

Method: TypeAlias = Literal["hour-angle", "altitude", "transfer", "reference"]


@dataclass(frozen=True, eq=False)
class ReducedSession:
    """One station's sets on one body, screened and averaged. All azimuths are astronomic."""

    station: Station
    method: Method
    body: str
    sightings: Sequence[Sighting]  # in the order of booking
    residuals: Mapping[Sighting, Radians]  # of those that count and that others check
    aside: frozenset[Sighting]
    circles: Mapping[SetKey, Estimate]  # the azimuth of each set's zero
    sets: Mapping[str, Mapping[SetKey, Estimate]]  # of each mark, set by set
    azimuths: Mapping[str, Estimate]
    scatter: Scatter
    face_difference: Radians | None  # half of face 1 less face 2, at the body
    notices: tuple[Notice, ...]
    verdict: Verdict | None  # on the mistakes that may run through a timed session
    fit: Fit
    # What a measured deflection adds to the azimuth of each pointing at the body.
    turns: Mapping[Sighting, Radians] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return any(notice.fails for notice in self.notices)

    @property
    def sigmas(self) -> Sigmas:
        """Those of the session's sheet, with what its readings have taught."""
        return session_source(self.sightings).sheet.sigmas

    @cached_property
    def evidence(self) -> Evidence:
        """What the readings that count say of their file's sigmas."""
        first, costs = session_source(self.sightings), self.fit.odds.by_hypothesis(self.fit.misfits)
        return Evidence(first.sheet.name, AIMING, costs, first.source)

    @property
    def collimation(self) -> Radians | None:
        return self.station.collimation.value if self.station.collimation.pairs else None

    @property
    def index_error(self) -> Radians | None:
        """The index error from the marks, or else from the faces of the altitude method."""
        if self.station.index_error.pairs:
            return self.station.index_error.value
        if self.method != "altitude" or self.face_difference is None or self.collimation is None:
            return None
        body = [row for row in self.sightings if row.azimuth]
        azimuth, zenith = self.azimuth_of(middle := body[len(body) // 2]), middle.zenith
        rest = self.collimation / math.sin(zenith) - self.face_difference
        return rest / azimuth_per_zenith(azimuth or 0.0, zenith, self.station.latitude)

    def azimuth_of(self, sighting: Sighting) -> Radians | None:
        """The azimuth of the body's limb, or of a mark by this reading and its set's zero."""
        if sighting.azimuth:
            return wrap(sighting.azimuth.value + self.turns.get(sighting, 0.0))
        circle = self.circles.get(sighting.pointing.set_key)
        return None if circle is None else wrap(circle.value + sighting.reading.value)


def reduce_session(
    book: FieldBook,
    station: Station,
    method: Method,
    oriented: Sequence[Sighting],
    timed: TimedPointings | None = None,
    doubts: Collection[Notice] = (),
    denied: Collection[Hashable] = (),
) -> ReducedSession:
    """``oriented`` are the pointings whose azimuth is known; the marks are those of their sets.

    ``doubts`` are what the method itself has against them, and ``denied`` the keys of the mistakes
    that other bodies rule out.
    """
    sightings = list(_with_marks(book, station, oriented))
    readings = Counter(row.pointing.target for row in sightings)
    checked = [row for row in sightings if row.azimuth or readings[row.pointing.target] > 1]
    screening = screen(checked, book.settings.units)
    notices, verdict = list(screening.notices), None
    if timed:
        verdict = examine(
            timed, checked, screening, [row.pointing for row in sightings], book, denied
        )
        if verdict.mistake:  # what looked like single blunders were only its symptoms
            screening, notices = Screening(screening.unscreened, screening.unscreened), []
        notices += verdict.notices
    # After a fault in the sheet's settings, whatever else was found may be only its symptom.
    notices = [*doubts] if any(one.fails for one in doubts) else [*notices, *doubts]

    aside = frozenset(checked[row] for row in screening.aside)
    kept = [row for row in sightings if row not in aside]
    circles, sets, face_difference = set_means(kept)
    scatter = _worst_scatter(screening.fit, sets)
    sets = {mark: _widened(own, scatter.widening) for mark, own in sets.items()}
    residuals = dict(zip(checked, screening.fit.residuals.tolist(), strict=True))
    session = ReducedSession(
        station,
        method,
        oriented[0].pointing.body or oriented[0].pointing.target,
        sightings,
        {row: value for row, value in residuals.items() if row not in aside and scatter.ratio},
        aside,
        _widened(circles, scatter.widening),
        sets,
        {mark: _mean_of_sets(station, mark, own, oriented[0]) for mark, own in sets.items()},
        scatter,
        face_difference,
        tuple(notices),
        verdict,
        screening.fit,
    )
    if session.failed:
        return session
    return replace(session, notices=(*notices, *_weaknesses(session, book)))


def _with_marks(
    book: FieldBook, station: Station, oriented: Sequence[Sighting]
) -> Iterator[Sighting]:
    sets: dict[SetKey, dict[Pointing, Sighting]] = {}
    for row in oriented:
        sets.setdefault(row.pointing.set_key, {})[row.pointing] = row
    for key, own in sets.items():
        zero = median_direction([row.zero.value for row in own.values()])
        for pointing in book.sets[key]:
            if pointing in own:
                yield own[pointing]
            elif pointing.body is None and pointing.hz is not None:
                zenith = station.marks[pointing.target].zenith
                azimuth = zero + reduced_reading(pointing, zenith)
                yield Sighting(pointing, circle_reading(pointing, station, azimuth, zenith), zenith)


def _worst_scatter(fit: Fit, marks: Mapping[str, BySet]) -> Scatter:
    """The larger scatter: that of all residuals, or that of a mark's sets against each other."""
    scatters = [fit.scatter, *(agreement([*sets.values()]) for sets in marks.values())]
    # An absurd misfit must not vanish into an error that the readings share.
    whole = Scatter(fit.squares, max(fit.scatter.redundancy, 1.0))
    if whole.widening > COARSEST:
        scatters.append(whole)
    return max(scatters, key=lambda scatter: scatter.widening)


def _widened(sets: BySet, ratio: float) -> BySet:
    if ratio == 1:
        return sets
    excess = math.sqrt(ratio**2 - 1)
    widened = {}
    for key, estimate in sets.items():
        random = estimate.only(lambda error: error.source in RANDOM).errors
        more = {Error("scatter", error): excess * size for error, size in random.items()}
        widened[key] = estimate + Estimate(0.0, more)
    return widened


def _mean_of_sets(station: Station, mark: str, sets: BySet, first: Sighting) -> Estimate:
    """Sets are weighed by what differs between them, so like sets get the plain mean."""
    own = [one.only(lambda e: e.source in {*RANDOM, "axes"}) for one in sets.values()]
    distance = station.marks[mark].distance or math.inf
    centring = uncertain("centring", (station.name, mark), first.pointing.sheet.sigmas.centring)
    return mean(list(sets.values()), best_weights(own)) + centring * (1 / distance)


def _irreconcilable(session: ReducedSession) -> float | None:
    """The scatter over that of the sheet's sigmas, if it is more than coarse work explains.

    Against guessed sigmas, a few residuals get the benefit of the doubt.
    """
    if not AIMING.guessed(session.sigmas.stated):
        return session.scatter.ratio if session.scatter.widening > COARSEST else None
    odds = session.fit.odds
    squares = float(odds.squares(session.fit.misfits))
    return math.sqrt(squares / odds.redundancy) if squares > odds.most_squares else None


def _weaknesses(session: ReducedSession, book: FieldBook) -> Iterator[Notice]:
    kept = [row for row in session.sightings if row.azimuth and row not in session.aside]
    source, scatter = kept[0].pointing.source, session.scatter
    subject = f'{session.body} at "{session.station.name}"'
    if misfit := _irreconcilable(session):
        message = (
            f"the pointings to {subject} cannot be reconciled: they scatter {misfit:.0f} "
            "times as much as the sheet's sigmas allow, and no single mistake explains it. Check "
            f"the body, limbs, faces and sets, and the angle unit ({book.settings.units.angles}). "
            'For a coarse instrument, set "sigma direction" and "sigma time".'
        )
        yield Notice("readings-disagree", message, source, fails=True)
    elif scatter.chance < 0.001:
        message = (
            f"the pointings to {subject} scatter {scatter.widening:.1f} times as much as the "
            "sheet's sigmas expect. The uncertainty was widened to match."
        )
        yield Notice("scatter", message, source)
    if len(kept) == 1:
        message = f"there is a single pointing to {subject}, and nothing checks it. Repeat it."
        yield Notice("single-pointing", message, source)
    if {row.pointing.face_sign for row in kept} in ({1}, {-1}):
        message = (
            f"{subject} was observed in one face only, so the instrument's axis errors stay in "
            "the result. The budget allows for those of an ordinary adjustment."
        )
        yield Notice("one-face", message, source)
