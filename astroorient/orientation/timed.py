"""From a book's timed pointings to one adjustment for each station."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from astroorient.base.errors import InputError, Notice, listed
from astroorient.base.groups import grouped
from astroorient.fieldbook.book import FieldBook
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.agreement import checked_mean, odd_ones_out
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.findings import plumb_line, readings
from astroorient.orientation.implausible import implausible
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.plumb import Fix, PlumbLines, fix_of
from astroorient.orientation.search.batch import LARGE_DEFLECTION, may_surprise, timed_batches
from astroorient.orientation.search.comparisons import Comparison, shares_of
from astroorient.orientation.search.experience import Experience
from astroorient.orientation.search.verdict import Verdict
from astroorient.orientation.station import Station


class TimedStations:
    """Each station's batches are searched, and its sound ones are then solved together."""

    def __init__(
        self,
        book: FieldBook,
        stations: Mapping[str, Station],
        sessions: Sequence[TimedPointings],
        experience: Experience,
    ) -> None:
        self.sessions, self._units = sessions, book.settings.units
        if problems := [problem for timed in sessions for problem in timed.faults()]:
            raise InputError(problems, warnings=_why_at_night(book, sessions))
        self.verdicts = experience.judge(list(timed_batches(book, sessions)), self._units)
        for verdict in self.verdicts:
            verdict.add(implausible(verdict))
            if verdict.failed:
                experience.forget(verdict.batch)
        _withhold_the_tainted(self.verdicts)

        self.notices: list[Notice] = []
        self.comparisons: list[Comparison] = []  # of the batches that share a mark
        self.widenings: dict[tuple[str, str], Estimate] = {}  # of lines on which they scatter
        self.adjustments: dict[str, Adjustment] = {}
        at_station = grouped(self.verdicts, lambda verdict: verdict.batch.station.name)
        fixes = [fix for own in at_station.values() if (fix := self._adjust(own))]
        self.plumb_lines = PlumbLines(stations, fixes, book.settings.calibration_range)
        for name, adjustment in self.adjustments.items():
            if (prior := self.plumb_lines.priors[name]) is not adjustment.station:
                self.adjustments[name] = Adjustment(prior, adjustment.verdicts)
                # A large deflection is no scatter.
                for mark, parts in _shared_marks(prior, adjustment.verdicts):
                    mean = checked_mean([part.azimuth(mark) for part in parts], (name, mark))
                    self.widenings[name, mark] = mean.widening

    @cached_property
    def unsound(self) -> list[Adjustment]:
        """Each batch that gives no bearing. A job on the ground still needs its circles to fail."""
        alone = (Adjustment(one.batch.station, [one]) for one in self.verdicts if not one.sound)
        return [one for one in alone if one.observations]

    def _adjust(self, verdicts: Sequence[Verdict]) -> Fix | None:
        """Solve one station, and judge the zenith that it finds."""
        station = verdicts[0].batch.station
        self._compare(station, [one for one in verdicts if one.sound])
        adjustment = Adjustment(station, [one for one in verdicts if one.sound])
        if not adjustment.observations:
            return None
        fix = fix_of(adjustment)
        if refusal := adjustment.stray_mark(self._units) or (fix and plumb_line.refusal(fix)):
            self.notices.append(refusal)
            for verdict in verdicts:
                verdict.withheld = True
            return None
        self.adjustments[station.name] = adjustment
        self.notices += readings.weaknesses(adjustment.observations)
        self.notices += plumb_line.remarks(fix) if fix else ()
        return fix

    def _compare(self, station: Station, verdicts: Sequence[Verdict]) -> None:
        """Hold a station's batches against each other on each mark. The odd ones out fail."""
        for mark, parts in _shared_marks(station, verdicts):
            line = f'from "{station.name}" to "{mark}"'
            azimuths = [part.azimuth(mark) for part in parts]
            odd = odd_ones_out(azimuths)
            for at, offset in odd.items():
                size, others = (
                    self._units.angle_text(offset.value, sign=True),
                    len(parts) - len(odd),
                )
                finding = f"this session {line} is {size} off the {others} others, which agree."
                parts[at].verdicts[0].notices.append(readings.odd_session(finding, parts[at].first))
            rest = checked_mean([one for at, one in enumerate(azimuths) if at not in odd], line)
            subject = f"the sessions {line}"
            self.notices += rest.objection(subject, self._units, parts[0].first.source)
            self.widenings[station.name, mark] = rest.widening
            pairs = zip(azimuths, (shares_of(part, mark) for part in parts), strict=True)
            self.comparisons.append(Comparison(subject, list(pairs), bool(odd) or not rest.agrees))


def _shared_marks(
    station: Station, verdicts: Sequence[Verdict]
) -> Iterator[tuple[str, list[Adjustment]]]:
    """Each mark that several batches have, with those batches solved alone."""
    if len(verdicts) < 2:
        return
    sessions = [timed for verdict in verdicts for timed in verdict.batch.sessions]
    allowed = LARGE_DEFLECTION * may_surprise(station, sessions)
    widths = (max(allowed / (one.sigma or 1), 1) for one in (station.xi, station.eta))
    marks: dict[str, list[Adjustment]] = {}
    for part in Adjustment(station.widened(*widths), verdicts).parts:
        for mark in part.marks:
            marks.setdefault(mark, []).append(part)
    yield from ((mark, parts) for mark, parts in marks.items() if len(parts) > 1)


def _why_at_night(book: FieldBook, sessions: Sequence[TimedPointings]) -> Iterator[Notice]:
    """The formulas hold below the horizon too, so the offset that would fit can still be found."""
    dark = [one for one in sessions if len(one.pointings) > 2 and one.all_below_horizon()]
    for verdict in Experience().judge(list(timed_batches(book, dark)), book.settings.units):
        yield from verdict.notices if verdict.mistake else ()


def _withhold_the_tainted(verdicts: Sequence[Verdict]) -> None:
    """A mistake that one batch shows may spoil others unnoticed, as of the same watch and day."""
    accused = {one.mistake.scope: one for one in verdicts[::-1] if one.mistake}
    tainted: dict[Verdict, dict[str, None]] = {}
    for verdict in (one for one in verdicts if accused and one.sound and one.batch.sessions):
        scopes = (mistake.scope for mistake in verdict.usual.trials.mistakes)
        if culprit := next(filter(None, map(accused.get, scopes)), None):
            verdict.withheld = True
            if verdict.batch.station is not culprit.batch.station:
                tainted.setdefault(culprit, {})[verdict.batch.station.name] = None
    for culprit, names in tainted.items():
        more = f" The same may hold at {listed(names, 4)}, so no bearing is given there either."
        culprit.notices[0] = replace(culprit.notices[0], message=culprit.notices[0].message + more)
