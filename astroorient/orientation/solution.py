"""The one way from a book to checked orientations. ``reduce`` and the ground jobs are its views."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from astroorient.base.angles import ARCSEC, Metres, signed, wrap
from astroorient.base.errors import InputError, Notice, Problem
from astroorient.base.results import Origin
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.ground.site import Coordinates, Site
from astroorient.orientation.adjustment import Adjustment
from astroorient.orientation.agreement import CheckedMean, checked_mean
from astroorient.orientation.calibration import calibrate, on_the_line
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.findings.hidden import hidden_mistakes
from astroorient.orientation.findings.untried import untried_mistakes
from astroorient.orientation.lines import OrientedLine, determinations, oriented_lines
from astroorient.orientation.methods.compass import from_placed_ends
from astroorient.orientation.methods.gyro import given_value
from astroorient.orientation.runs import Runs
from astroorient.orientation.search.comparisons import Comparison, JobTest, Share, shares_of
from astroorient.orientation.search.experience import Experience
from astroorient.orientation.session import Session, sessions_of
from astroorient.orientation.sessions import is_observation, shared_events, timed_sessions
from astroorient.orientation.set_orientations import GridOrientations, unused_azimuths
from astroorient.orientation.station import Station
from astroorient.orientation.stations import missing_deflections, oriented_stations
from astroorient.orientation.timed import TimedStations
from astroorient.orientation.to_grid import zero_to_grid
from astroorient.orientation.transfers import Relay, Transfers, stranded, transfers
from astroorient.orientation.unchecked import HiddenMistake
from astroorient.sky.places import Sky

_USUAL_CALIBRATION = 25 * ARCSEC  # the deflection in mountains, and a twisted network


class OrientationSolution:
    """All that a book's sky pointings and given azimuths say, with the one verdict on them."""

    def __init__(
        self,
        book: FieldBook,
        site: Site,
        sky: Callable[[], Sky],
        coordinates: Coordinates | None = None,
        heights: Mapping[str, Metres] | None = None,
    ) -> None:
        """Orient every station that has a position. ``sky`` is opened only if it is needed.

        Computed ``coordinates`` and ``heights`` take the place of listed ones. Rough coordinates
        give a rough answer, so a job that computes them repeats this.
        """
        assumed = oriented_stations(
            book, site, {**site.coordinates, **(coordinates or {})}, heights
        )
        self.book, self.site = from_placed_ends(book, assumed), site
        self.experience, self._notices = Experience(), list[Notice]()
        self._provenance: tuple[Origin, ...] = ()
        relay = self._adjust_the_timed(assumed, sky)
        self.plumb_lines = self._timed.plumb_lines
        self.stations, self._at_station = self.plumb_lines.measured(self._timed.adjustments)
        self._transfers = self._pass_on(relay)
        self.partners = self._transfers.partners
        timed = [*self._at_station.values(), *self._timed.unsound]
        self.adjustments = [*timed, *self._transfers.adjustments]

        self._runs = Runs(self.book, site, self.stations)
        self._on_calibration = on_the_line(self.book, timed)
        self.calibration = calibrate(
            self.book, site, self.stations, self._on_calibration, self._runs
        )
        calibrated = all(one.sound for one, _ in self._on_calibration)
        self._sound = [
            one for one in self.adjustments if one.sound and (calibrated or not one.sessions)
        ]
        found = determinations(self._sound, self._timed.widenings, self._runs)
        self.lines = list(oriented_lines(self.book, site, self.stations, found, self.calibration))

    def _adjust_the_timed(self, stations: Mapping[str, Station], sky: Callable[[], Sky]) -> Relay:
        """A time beside a shared event is not used, unless no orientation reaches that event."""
        at_sky = [row for row in self.book.pointings if is_observation(row)]
        events = shared_events(at_sky)
        shared = {row for rows in events for row in rows}
        at_sky = [row for row in at_sky if row.station in stations]
        oriented = {row.set_key for row in at_sky if row.time and row not in shared}
        relay = Relay(self.book, self.site, stations, events, oriented)
        unreached = set(relay.unreached)
        rows = [row for row in at_sky if row not in shared or row in unreached]
        timed = [row for row in rows if row.time]
        unused = [Problem(stranded(row, row in shared), row.source) for row in rows if not row.time]
        if unused and not (timed or relay.steps):
            raise InputError(unused)
        self._notices += (Notice("event-unused", one.message, one.source) for one in unused)
        opened = sky() if timed else None
        sessions = list(timed_sessions(timed, stations, opened)) if opened else []
        self._timed = TimedStations(self.book, stations, sessions, self.experience)
        if opened:
            tabled = [
                one.times
                for one in sessions
                if not one.sheet.watch.shows_ut1 and one.sheet.watch.dut1 is None
            ]
            self._notices += opened.notices(np.concatenate(tabled)) if tabled else ()
            self._provenance = opened.provenance(np.concatenate([one.times for one in sessions]))
        return relay

    def _pass_on(self, relay: Relay) -> Transfers:
        """The first round teaches the sigmas of the known ends, whose own readings are few."""
        found = Transfers()
        for _ in range(2 * bool(relay.steps)):
            known = [*self._timed.unsound, *self._apart[1].values()]
            found = transfers(self.book, self.site, self.stations, relay, known, self.experience)
        return found

    @cached_property
    def _apart(self) -> tuple[dict[str, Station], dict[str, Adjustment]]:
        """The stations and their adjustments by the sky alone, without the readings at marks."""
        return self.plumb_lines.measured(
            {n: one.apart for n, one in self._timed.adjustments.items()}
        )

    @cached_property
    def sessions(self) -> list[Session]:
        groups = [one.sightings for one in self._timed.sessions] + self._transfers.sessions
        return list(
            sessions_of(groups, [*self._transfers.references, *self.adjustments], self.stations)
        )

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        passed_on = *self._transfers.references, *self._transfers.adjustments
        verdicts = self._timed.verdicts + [own for one in passed_on for own in one.verdicts]
        units = self.book.settings.units
        notices = [
            *missing_deflections(self.book, self.site, self.stations),
            *self._notices,
            *(notice for verdict in verdicts for notice in verdict.notices),
            *self._timed.notices,
            *self._runs.notices,
            *self.calibration.notices,
            *(notice for line in self.lines for notice in line.objections(units)),
            *self._test.explanations(),
        ]
        return tuple(dict.fromkeys(notices))

    @property
    def provenance(self) -> tuple[Origin, ...]:
        return *self._provenance, *(one.compass.origin for one in self.lines if one.compass)

    @cached_property
    def hidden(self) -> tuple[HiddenMistake, ...]:
        """The mistakes that would have passed every check."""
        sound, found, fixes = self._sound, (self.lines, self.calibration), self.plumb_lines.fixes
        return (
            *hidden_mistakes(sound, *found, fixes, self._test, self._calibrating),
            *untried_mistakes(self.book, sound, self._transfers.references, *found),
        )

    @cached_property
    def _calibrating(self) -> list[Share]:
        """The calibration is known less observed, so it holds its own line's batches negatively."""
        sights = [(one, mark) for one, mark in self._on_calibration if one.sound]
        return [share for sight in sights for share in shares_of(*sight, -1 / len(sights))]

    @cached_property
    def _test(self) -> JobTest:
        comparisons = [*self._timed.comparisons, *filter(None, map(self._on_line, self.lines))]
        if self.calibration.sky and self._calibrating:
            usual = uncertain("deflection", "calibration", _USUAL_CALIBRATION)
            azimuths = [(self.calibration.sky, self._calibrating), (usual, [])]
            subject = "the known bearing of the calibration line"
            comparisons.append(Comparison(subject, azimuths, self.calibration.is_excessive))
        return JobTest((one for one in self._timed.verdicts if one.sound), comparisons)

    def _on_line(self, line: OrientedLine) -> Comparison | None:
        """A line that timed pointings give, beside whatever else gives it."""
        station, mark = line.chain.station.name, line.chain.target
        azimuths = [part.azimuth + self.calibration.of(part.method) for part in line.parts]
        objections = {"the sessions": not line.mean.agrees}
        if line.compass:
            azimuths.append(line.compass.azimuth + line.compass.model)
            objections["the compass"] = line.compass.disagrees
        if line.known:
            azimuths.append(line.known + uncertain("reference", "control", line.control_error / 2))
            objections["the known bearing"] = line.misses_known
        if len(azimuths) == 1 or line.parts[0].method not in ("hour-angle", "altitude"):
            return None
        shares = [*shares_of(self._at_station[station], mark), *self._calibrating]
        subject = max(reversed(objections), key=objections.__getitem__)
        pairs = [(azimuths[0], shares), *((other, []) for other in azimuths[1:])]
        return Comparison(f'{subject} from "{station}" to "{mark}"', pairs, objections[subject])

    @cached_property
    def circles(self) -> dict[SetKey, CheckedMean]:
        """The bearing of each set's zero, from its pointings at the sky alone.

        A set that failed keeps its zero, so that a job on the ground can be computed and then fail
        with the sky's own warning.
        """
        stations, timed = self._apart
        others = [one.apart for one in (*self._timed.unsound, *self._transfers.adjustments)]
        sets: dict[SetKey, list[tuple[bool, Estimate]]] = {}
        for adjustment in (*timed.values(), *others):
            name, method = adjustment.station.name, adjustment.methods[0]
            station = (
                stations[name] if name in timed and adjustment.sessions else self.stations[name]
            )
            shift = zero_to_grid(station, self.site.frame) + self.calibration.of(method)
            spent = {
                mark for mark in adjustment.marks if self.calibration.spent(name, mark, method)
            }
            used = {one.pointing.set_key for one in adjustment.observations if one.mark in spent}
            for key in (key for key in adjustment.sets if key not in used):
                sets.setdefault(key, []).append((adjustment.sound, adjustment.zero(key) + shift))
        return {
            key: checked_mean([zero for sound, zero in zeros if sound] or [zeros[0][1]], key)
            for key, zeros in sets.items()
        }

    def on_the_grid(self) -> GridOrientations:
        """The view that a traverse or an adjustment takes, in which no reading counts twice."""
        circles = {key: mean.estimate for key, mean in self.circles.items()}
        return GridOrientations(
            circles,
            dict(self._links(circles)),
            tuple(self._given_bearings()),
            (*self.warnings, *unused_azimuths(self.book, self.stations)),
            (*self.provenance, *(_origin(self.stations[name]) for name in self.plumb_lines.fixes)),
            self.hidden,
            evidence=list(self.experience),
            sessions=self.sessions,
            deflections=self.plumb_lines.for_the_ground(self.stations),
        )

    def _links(
        self, circles: Mapping[SetKey, Estimate]
    ) -> Iterator[tuple[SetKey, tuple[SetKey, Estimate]]]:
        """Each transferred circle as a difference from the circle of its known station."""
        timed = {key for one in self.adjustments if one.sessions for key in one.sets}
        for key, partners in self.partners.items():
            if len(partners) == 1 and key in circles and key not in timed:
                ((partner, zero),) = partners.items()
                to_grid = zero_to_grid(self.stations[partner.station], self.site.frame)
                link = circles[key] - zero - to_grid
                yield key, (partner, link.at(signed(link.value)))

    def _given_bearings(self) -> Iterator[tuple[Azimuth, Estimate]]:
        """The rows of [azimuths] that count, each as a grid bearing, in the order of booking."""
        reduced = {
            part.row: bearing
            for line in self.lines
            for part, bearing in zip(line.parts, line.mean.parts, strict=True)
            if part.row and part.row.station == line.chain.station.name
        }
        for row in self.book.azimuths:
            if row.kind == "grid" and row.azimuth is not None:
                yield row, given_value(self.book, row)
            elif row in reduced:
                yield row, reduced[row].at(wrap(reduced[row].value))


def _origin(station: Station) -> Origin:
    xi, eta = (
        f"{one.value / ARCSEC:+z.1f} ± {one.sigma / ARCSEC:.1f}"
        for one in (station.xi, station.eta)
    )
    return Origin("Deflection", f'measured at "{station.name}": xi {xi}, eta {eta} arcsec')
