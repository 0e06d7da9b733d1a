"""The one way from a book to checked orientations. ``reduce`` and the ground jobs are its views."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from astroorient.base.angles import ARCSEC, Metres, signed, wrap
from astroorient.base.errors import Notice
from astroorient.base.results import Origin
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, SetKey
from astroorient.ground.site import Coordinates, Site
from astroorient.orientation.calibration import CalibrationCorrections, calibrate
from astroorient.orientation.checks.agreement import CheckedMean, checked_mean
from astroorient.orientation.checks.hidden import hidden_mistakes
from astroorient.orientation.checks.rivals import Rivals
from astroorient.orientation.deflection import PlumbLines, plumb_lines
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.lines import OrientedLine, oriented_lines
from astroorient.orientation.methods.compass import from_placed_ends
from astroorient.orientation.methods.gyro import given_value
from astroorient.orientation.runs import Runs
from astroorient.orientation.sessions import Sessions, reduce_sessions
from astroorient.orientation.set_orientations import GridOrientations, unused_azimuths
from astroorient.orientation.station import Station
from astroorient.orientation.stations import missing_deflections, oriented_stations
from astroorient.orientation.to_grid import zero_to_grid
from astroorient.orientation.unchecked import HiddenMistake
from astroorient.sky.places import Sky


@dataclass(frozen=True)
class OrientationSolution:
    """All that a book's sky pointings and given azimuths say, with the one verdict on them."""

    book: FieldBook
    site: Site
    stations: Mapping[str, Station]
    sessions: Sessions
    calibration: CalibrationCorrections
    lines: Sequence[OrientedLine]
    circles: Mapping[SetKey, CheckedMean]  # the bearing of each set's zero
    warnings: tuple[Notice, ...]
    rivals: Rivals
    plumb_lines: PlumbLines

    @property
    def provenance(self) -> tuple[Origin, ...]:
        return *self.sessions.provenance, *(one.compass.origin for one in self.lines if one.compass)

    @cached_property
    def hidden(self) -> tuple[HiddenMistake, ...]:
        """The mistakes that would have passed every check."""
        return tuple(hidden_mistakes(self.book, self.rivals, self.plumb_lines))

    def on_the_grid(self) -> GridOrientations:
        """The view that a traverse or an adjustment takes, in which no reading counts twice."""
        sky, plumb = self, self.plumb_lines
        if plumb.fixes:
            sky = _solved(self.book, self.site, plumb, *plumb.measured(marks=False), self.rivals)
        circles = {key: mean.estimate for key, mean in sky.circles.items()}
        return GridOrientations(
            circles,
            dict(sky._links(circles)),
            tuple(sky._given_bearings()),
            (*self.warnings, *unused_azimuths(self.book, self.stations)),
            (*self.provenance, *(_origin(self.stations[name]) for name in plumb.fixes)),
            self.hidden,
            evidence=self.sessions.evidence,
            deflections=plumb.for_the_ground(self.stations),
        )

    def _links(
        self, circles: Mapping[SetKey, Estimate]
    ) -> Iterator[tuple[SetKey, tuple[SetKey, Estimate]]]:
        """Each transferred circle as a difference from the circle of its known station."""
        found = self.sessions.found
        timed = {key for one in found if one.method != "transfer" for key in one.circles}
        for key, partners in self.sessions.partners.items():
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


def solve_orientations(
    book: FieldBook,
    site: Site,
    sky: Callable[[], Sky],
    coordinates: Coordinates | None = None,
    heights: Mapping[str, Metres] | None = None,
) -> OrientationSolution:
    """Orient every station that has a position, and check the result.

    Computed ``coordinates`` and ``heights`` take the place of listed ones. Rough coordinates give a
    rough answer, so a job that computes them repeats this. ``sky`` is opened only if it is needed.
    """
    stations = oriented_stations(book, site, {**site.coordinates, **(coordinates or {})}, heights)
    book = from_placed_ends(book, stations)
    plumb = plumb_lines(book, stations, sky, lambda each: reduce_sessions(book, site, each, sky))
    assumed = _solved(book, site, plumb, plumb.stations, plumb.sessions)
    return _solved(book, site, plumb, *plumb.measured(), assumed.rivals) if plumb.fixes else assumed


def _solved(
    book: FieldBook,
    site: Site,
    plumb: PlumbLines,
    stations: Mapping[str, Station],
    sessions: Sessions,
    rivals: Rivals | None = None,
) -> OrientationSolution:
    """Mistakes are tried on the assumed plumb lines, as a measured one would have absorbed them."""
    units = book.settings.units
    runs = Runs(book, site, stations)
    calibration = calibrate(book, site, stations, sessions.found, runs)
    lines = list(oriented_lines(book, site, stations, sessions, runs, calibration))
    circles = _circles(site, sessions, calibration)
    rivals = rivals or Rivals(list(sessions.trusted()), lines, calibration)
    explanation = list(rivals.explanation())
    warnings = [
        *missing_deflections(book, site, stations),
        *sessions.notices,
        *sessions.objections(),
        *plumb.remarks,
        *(() if any(notice.fails for notice in explanation) else plumb.refusals),
        *runs.notices,
        *calibration.notices,
        *(notice for line in lines for notice in line.objections(units)),
        *explanation,
    ]
    blamed = {line.chain.station.name for line in lines if not line.mean.agrees}
    for key, circle in circles.items():
        if key.station not in blamed:
            subject = f'the bodies in set {key.label} at "{key.station}"'
            warnings += circle.objection(subject, units, book.sets[key][0].source)
    notices = tuple(dict.fromkeys(warnings))
    return OrientationSolution(
        book, site, stations, sessions, calibration, lines, circles, notices, rivals, plumb
    )


def _origin(station: Station) -> Origin:
    xi, eta = (
        f"{one.value / ARCSEC:+z.1f} ± {one.sigma / ARCSEC:.1f}"
        for one in (station.xi, station.eta)
    )
    return Origin("Deflection", f'measured at "{station.name}": xi {xi}, eta {eta} arcsec')


def _circles(
    site: Site, sessions: Sessions, calibration: CalibrationCorrections
) -> dict[SetKey, CheckedMean]:
    """The bearing of each set's zero, from its pointings at the sky alone.

    A set with only failed sessions keeps the first one's zero, so that a job on the ground can be
    computed and then fail with the session's own warning.
    """
    trusted = set(sessions.trusted())
    sets: dict[SetKey, list[tuple[bool, Estimate]]] = {}
    for session in sessions.found:
        shift = zero_to_grid(session.station, site.frame) + calibration.of(session.method)
        spent = {
            key
            for target, own in session.sets.items()
            if calibration.spent(session.station.name, target, session.method)
            for key in own
        }
        for key, circle in session.circles.items():
            if key not in spent:
                sets.setdefault(key, []).append((session in trusted, circle + shift))
    return {
        key: checked_mean([zero for sound, zero in zeros if sound] or [zeros[0][1]], key)
        for key, zeros in sets.items()
    }
