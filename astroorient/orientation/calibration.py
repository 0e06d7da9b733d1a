"""Local calibration on a line of known bearing (Gerstbach's 3b), and a gyro's constant."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from astroorient.base.angles import ARCMIN, DEGREE, signed
from astroorient.base.errors import InputError, Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.geodesy.frame import geodesic
from astroorient.ground.site import Site
from astroorient.orientation.checks.agreement import CheckedMean, checked_mean
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.methods.gyro import ENDS_EXCHANGED, GYRO_ADVICE
from astroorient.orientation.runs import Runs
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.station import Station
from astroorient.orientation.to_grid import from_far_end, known_astronomic, known_objection

_LARGEST_DEFLECTION = 1.5 * ARCMIN
_HALF_TURN = 178 * DEGREE  # a constant may be large: one published gyro has 91°


@dataclass(frozen=True)
class CalibrationCorrections:
    """Known less observed on the calibration line: to be added to every orientation of its kind."""

    sky: Estimate | None = None
    gyro: Estimate | None = None
    notices: tuple[Notice, ...] = ()
    line: tuple[str, str] | None = None
    sights: Sequence[tuple[ReducedSession, str]] = ()  # the sessions on it, each with its mark

    @property
    def is_excessive(self) -> bool:
        """Whether the sky's correction is more than a plumb line or a datum explains."""
        return bool(self.sky and abs(self.sky.value) > _LARGEST_DEFLECTION + 3 * self.sky.sigma)

    def spent(self, station: str, target: str, method: str) -> bool:
        """Whether this observation went into a correction, and so has nothing more to give."""
        return {station, target} == set(self.line or ()) and bool(self.of(method).errors)

    def of(self, method: str) -> Estimate:
        """A transferred or a given bearing is already tied to the grid, and takes none."""
        by_sky = dict.fromkeys(("hour-angle", "altitude", "astronomic"), self.sky)
        return {**by_sky, "gyro": self.gyro}.get(method) or Estimate()


def calibrate(
    book: FieldBook,
    site: Site,
    stations: Mapping[str, Station],
    sessions: Sequence[ReducedSession],
    runs: Runs,
) -> CalibrationCorrections:
    """The corrections from the calibration line, which may be observed from either end."""
    line = book.settings.calibration
    if line is None:
        return CalibrationCorrections(notices=tuple(_uncalibrated(book, None)))
    name = f'the calibration line from "{line.station}" to "{line.target}"'
    ends = [(stations[at], to) for at, to in (line[:2], line[1::-1]) if at in stations]
    if not ends:
        message = f"{name} was not applied: its station has no position, or was not oriented."
        unused = Notice("calibration-unused", message, line.source)
        return CalibrationCorrections(notices=(unused, *_uncalibrated(book, None)))
    station, target = max(ends, key=lambda end: end[1] in end[0].marks)
    given = runs.on(station.name, target)
    by_gyro = _mean([azimuth for row, azimuth in given if row.kind == "gyro"], "gyro")
    astronomic = [azimuth for row, azimuth in given if row.kind == "astronomic"]
    sights = [
        (session, mark)
        for session in sessions
        for mark in session.azimuths
        if session.method != "transfer" and {session.station.name, mark} == set(line[:2])
    ]
    observed = [
        one.azimuths[mark]
        if mark == target
        else from_far_end(one.azimuths[mark], one.station, station)
        for one, mark in sights
    ]
    by_sky = _mean([*observed, *astronomic], "sky")
    if by_sky is by_gyro is None:
        raise InputError(f"{name} was not observed by sky or gyro. Check its names.", line.source)
    known = known_astronomic(book, site, station, target)
    if known is None and not (by_sky and by_gyro):
        raise InputError(
            f"{name} has no known bearing. List both ends in [points], or its grid bearing in "
            "[azimuths].",
            line.source,
        )
    sky, gyro = _difference(known, by_sky), _difference(known or by_sky, by_gyro)
    notices = [*_uncalibrated(book, gyro), *_out_of_range(book, station, stations)]
    units = book.settings.units
    if by_sky:
        notices += by_sky.objection(f"the sessions on {name}", units, line.source)
    if by_gyro:
        notices += by_gyro.objection(f"the gyro runs on {name}", units, line.source, GYRO_ADVICE)
    if gyro and abs(gyro.value) > _HALF_TURN:
        constant = units.angle(gyro.value, sign=True)
        message = f"{name} gives the gyro a constant of {constant}.{ENDS_EXCHANGED}"
        notices.append(Notice("calibration", message, line.source, fails=True))
    if known:
        notices += known_objection(known, line[:2], book)
    corrections = CalibrationCorrections(sky, gyro, (), line[:2], sights)
    if sky and corrections.is_excessive:
        message = (
            f"{name} is {units.angle(sky.value, sign=True)} off its known bearing, "
            "more than a plumb line or a datum explains. Check its coordinates and the times."
        )
        notices.append(Notice("calibration", message, line.source, fails=True))
    return replace(corrections, notices=tuple(notices))


def _mean(estimates: Sequence[Estimate], kind: str) -> CheckedMean | None:
    return checked_mean(estimates, ("calibration", kind)) if estimates else None


def _difference(known: CheckedMean | None, observed: CheckedMean | None) -> Estimate | None:
    if known is None or observed is None:
        return None
    difference = known.estimate - observed.estimate
    return difference.at(signed(difference.value))


def _uncalibrated(book: FieldBook, constant: Estimate | None) -> Iterator[Notice]:
    first = next((row for row in book.azimuths if row.kind == "gyro"), None)
    if first and constant is None:
        message = (
            "the gyro's constant is taken as zero, and its error is not in the budget. Unless it "
            'is already applied, observe a line of known bearing and name it in "calibration".'
        )
        yield Notice("gyro-constant", message, first.source)


def _out_of_range(
    book: FieldBook, origin: Station, stations: Mapping[str, Station]
) -> Iterator[Notice]:
    reach = book.settings.calibration_range
    for other in stations.values():
        distance = geodesic(origin.latitude, origin.longitude, other.latitude, other.longitude)[1]
        if distance > reach:
            message = (
                f'"{other.name}" is {distance / 1000:.1f} km from the calibration line, beyond the '
                f"calibration range of {reach / 1000:g} km. The plumb line may differ there."
            )
            yield Notice("calibration-range", message)
