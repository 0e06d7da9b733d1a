"""The main job: from pointings and given azimuths to the orientation of each line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from astroorient.base.angles import ARCSEC, DEGREE, wrap
from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.results import record_table
from astroorient.base.threads import one_blas_thread
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook, require_usable
from astroorient.fieldbook.observations import Pointing
from astroorient.jobs.alignments import (
    HorizonPoint,
    MagneticNorth,
    declinations,
    horizon_point,
    magnetic_north,
)
from astroorient.jobs.basis.note import basis_of
from astroorient.jobs.basis.placing import placed
from astroorient.jobs.deflections import Deflection, deflections_of
from astroorient.jobs.faces import trying_faces
from astroorient.jobs.figures import BookResult, Figure
from astroorient.jobs.job import Job
from astroorient.jobs.stored.bearings import job_rotation, rotation_notices, rotations
from astroorient.orientation.budget import REMEDIES
from astroorient.orientation.calibration import CalibrationCorrections
from astroorient.orientation.horizon import behind_the_mark
from astroorient.orientation.lines import OrientedLine
from astroorient.orientation.missing_input import (
    markless_sets,
    nothing_to_reduce,
    skyless_sets,
    unplaced_stations,
)
from astroorient.orientation.session import Session
from astroorient.orientation.unchecked import Unchecked, by_topic, extra_observation


@dataclass(frozen=True)
class Orientation:
    """The direction of one line. The bearing counts from grid south on a south-oriented grid.

    ``sigma_arcsec`` and its budget belong to the grid bearing and the geodetic azimuth. The
    astronomic azimuth has ``sigma_astronomic_arcsec``, since the plumb line acts on it otherwise.
    ``scatter_arcsec`` is what the residuals alone make of it, blind to all common errors.
    """

    station: str
    target: str
    methods: tuple[str, ...]
    astronomic_azimuth_deg: float
    geodetic_azimuth_deg: float
    grid_bearing_deg: float | None
    sigma_arcsec: float
    budget_arcsec: Mapping[str, float]
    scatter_arcsec: float | None
    working: OrientedLine = field(repr=False, compare=False)
    magnetic: MagneticNorth | None = None  # if the line has a compass azimuth
    horizon: HorizonPoint | None = None  # if the mark has a zenith angle
    sigma_astronomic_arcsec: float = field(kw_only=True)


class ReductionWorking(NamedTuple):
    units: Units
    sessions: Sequence[Session]
    corrections: CalibrationCorrections
    book: FieldBook


@dataclass(frozen=True, kw_only=True, repr=False)
class Reduction(BookResult):
    """The orientations. A failed session gives none, and nor does the calibration line.

    ``deflections`` has the stations whose bodies stood in different enough directions.
    ``unchecked`` has what the orientations assume and no reading confirms, with at most one entry
    a topic. ``extra_observation`` names the one that would rule out most of those mistakes.
    """

    orientations: tuple[Orientation, ...]
    deflections: tuple[Deflection, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    extra_observation: str | None = None
    working: ReductionWorking = field(repr=False, compare=False)

    def to_table(self) -> Any:
        """The orientations as an astropy ``QTable``."""
        angles = ["astronomic_azimuth_deg", "geodetic_azimuth_deg", "grid_bearing_deg"]
        names = ["station", "target", *angles, "sigma_arcsec", "sigma_astronomic_arcsec"]
        records = [
            {name: getattr(one, name) for name in names} | declinations(one.horizon, one.magnetic)
            for one in self.orientations
        ]
        return record_table(records, names)

    def _figures(self) -> Iterator[Figure]:
        for line in self.orientations:
            name = f'the line from "{line.station}" to "{line.target}"'
            yield Figure.angle(name, line.geodetic_azimuth_deg, line.sigma_arcsec)
            if horizon := line.horizon:
                sigma = horizon.sigma_declination_deg * 3600
                yield Figure.angle(f"the declination of {name}", horizon.declination_deg, sigma)
        for at in self.deflections:
            yield Figure.angle(f'xi at "{at.station}"', at.xi_arcsec / 3600, at.sigma_xi_arcsec)
            yield Figure.angle(f'eta at "{at.station}"', at.eta_arcsec / 3600, at.sigma_eta_arcsec)
        yield from super()._figures()


@one_blas_thread()
@trying_faces
def reduce(
    book: FieldBook, *, ephemeris: PathLike | None = None, iers: PathLike | None = None
) -> Reduction:
    """Reduce a book's sky pointings and given azimuths to azimuths and grid bearings.

    Parameters
    ----------
    book : FieldBook
        The job's observations, from ``read``.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.

    Returns
    -------
    Reduction
        Its ``orientations`` have each line's azimuths and grid bearing in degrees, and their
        standard deviation in arc seconds. Use them only if it has ``passed``, and read what is
        ``unchecked``.

    Raises
    ------
    InputError
        If nothing in the book orients a line, a row lacks its reading, a body is below the horizon
        at its time, a station is not where its grid is used, or the sky data do not reach the date.

    Examples
    --------
    >>> import astroorient
    >>> result = astroorient.reduce(astroorient.read("fieldsheets/sun.csv"))
    >>> line = result.orientations[0]
    >>> print(result.passed, line.station, line.target, f"{line.grid_bearing_deg:.3f}")
    True A1 Spire 251.048
    """
    require_usable(book)
    job, solution = placed(Job(book, ephemeris, iers)).oriented()
    book, units = solution.book, book.settings.units
    unplaced = unplaced_stations(book, solution.stations)
    deflections = tuple(deflections_of(solution))
    # Stars with no mark at all were observed for the deflection alone.
    markless = [] if deflections and not solution.lines else list(markless_sets(solution))
    failed = any(one.fails for one in solution.warnings)
    if not (solution.lines or solution.calibration.line or deflections or failed):
        raise InputError([*unplaced, *markless] or [nothing_to_reduce(book)])
    unused = (
        *(Notice("no-position", one.message, one.source) for one in unplaced),
        *(Notice("no-mark", one.message, one.source) for one in markless),
        *skyless_sets(solution),
    )
    bearings = {
        (one.chain.station.name, one.chain.target): one.bearing.value for one in solution.lines
    }
    turned = rotations(book, bearings if job.site.frame else {}, {})
    rotation = rotation_notices(book, job_rotation(turned))
    at_marks: dict[tuple[str, str], list[Pointing]] = {}
    for row in book.pointings:
        at_marks.setdefault((row.station, row.target), []).append(row)
    warnings = job.warnings([*unused, *solution.warnings, *rotation])
    lines = {(one.chain.station.name, one.chain.target): one.bearing for one in solution.lines}
    return Reduction(
        orientations=tuple(_orientation(line, at_marks, units) for line in solution.lines),
        deflections=deflections,
        unchecked=by_topic(solution.hidden),
        extra_observation=extra_observation(solution.hidden),
        basis=basis_of(job, lines, {}) if lines else None,
        working=ReductionWorking(units, solution.sessions, solution.calibration, book),
        warnings=warnings,
        provenance=job.provenance(solution.provenance),
    )


def _orientation(
    line: OrientedLine, pointings: Mapping[tuple[str, str], Sequence[Pointing]], units: Units
) -> Orientation:
    """The public form of a line, in degrees and arc seconds."""
    budget, scatter = line.bearing.budget, line.scatter
    point = behind_the_mark(line, pointings.get((line.chain.station.name, line.chain.target), ()))
    return Orientation(
        line.chain.station.name,
        line.chain.target,
        tuple(dict.fromkeys(method for part in line.parts for method in part.methods)),
        wrap(line.astronomic.value) / DEGREE,
        wrap(line.geodetic) / DEGREE,
        units.axes.written_bearing(line.bearing.value) / DEGREE if line.chain.frame else None,
        line.bearing.sigma / ARCSEC,
        {name: budget[name] / ARCSEC for name in REMEDIES if budget.get(name, 0) > 1e-3 * ARCSEC},
        None if scatter is None else scatter / ARCSEC,
        line,
        magnetic_north(line.compass) if line.compass else None,
        horizon_point(point) if point else None,
        sigma_astronomic_arcsec=line.astronomic.sigma / ARCSEC,
    )
