"""The basis of bearings: which north a result has, where it came from, and the note for a plat."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from statistics import median

from astroorient.base.angles import ARCSEC, DEGREE, Metres, Radians, bearing_of, signed
from astroorient.base.errors import listed
from astroorient.base.units import AngleUnit, LengthUnit, format_angle
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Azimuth, Direction, Distance, Pointing
from astroorient.ground.lines import Line
from astroorient.ground.site import Coordinates
from astroorient.jobs.basis.rough import placed_within
from astroorient.jobs.job import Job
from astroorient.orientation.estimate import Estimate

_FAILED = "There is no basis of bearings, as the result failed its checks."
_UNIT_NAMES = {"m": "metres", "ft": "international feet", "us-ft": "US survey feet"}
_GIVEN = {
    "gyro": "gyro observation",
    "magnetic": "compass, corrected for declination",
    "astronomic": "a given astronomic azimuth",
    "geodetic": "a given geodetic azimuth",
}


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The north of a result. ``note`` says it all, in a paragraph for the plat.

    ``rotation_deg`` is to be added to the job's assumed bearings, and has been, unless they are
    left as assumed. ``sigma_arcsec`` is that of north. Convergence and combined factor hold at the
    ``anchor``: a grid bearing is the true one less the first, and a grid distance the one on the
    ground times the second. ``sigma_position_m`` says how well a rough position places the whole
    job on the earth, and ``placement`` says so in words.
    """

    north: str
    note: str
    anchor: str
    grid: str | None = None
    rotation_deg: float | None = None
    sigma_arcsec: float | None = None
    convergence_deg: float | None = None
    combined_factor: float | None = None
    sigma_position_m: float | None = None
    placement: str | None = None

    def _withdrawn(self) -> "Basis":
        """That of a result which failed, with no note to paste."""
        return replace(self, note=_FAILED)


def basis_of(job: Job, bearings: Mapping[Line, Estimate], coordinates: Coordinates) -> Basis | None:
    """From the lines that the sky orients and the points that were computed.

    A plane job has none, and nor have several stations on no grid, as each has its own north.
    """
    if job.site.frame is None and len({station for station, _ in bearings}) > 1:
        return None
    bearings = job.anchor.bearings or bearings if job.anchor else bearings
    held = [name for name in coordinates if name in job.site.controls]
    names = [job.anchor.point.name] if job.anchor else [*(line[0] for line in bearings), *held]
    for name in names:
        if position := job.site.position(name, coordinates.get(name)):
            return _Note(job, name, position, bearings, coordinates).basis()
    return None


class _Note:
    def __init__(
        self,
        job: Job,
        name: str,
        position: tuple[Radians, Radians],
        bearings: Mapping[Line, Estimate],
        coordinates: Coordinates,
    ) -> None:
        self.job, self.book, self.anchor, self.site = job, job.book, job.anchor, job.site
        self.name, self.position, self.computed = name, position, coordinates
        self.units = job.book.settings.units
        self.line = next(iter(bearings), None)
        self.bearing = bearings[self.line] if self.line else None
        self.rotation = self.anchor.rotation if self.anchor else None
        self.stays = bool(self.anchor) and self.book.settings.basis == "assumed"
        self.grid = (
            self.anchor.grid if self.anchor else self.site.frame and self.site.frame.grid.name
        )
        self.convergence = self.factor = None
        self.height = self._height()
        if self.grid and (frame := self.site.frame):
            self.convergence = -signed(frame.terms(*position, 0.0, None).convergence)
            at = frame.to_grid(*position)
            scale = frame.point_scale(*at, self.height)
            self.factor = self.anchor.combined_factor if self.anchor else scale
        self.within = self.anchor.point.sigma_position if self.anchor else placed_within(self.book)

    def basis(self) -> Basis:
        north = self.rotation or self.bearing
        sentences = [self._north(), *self._source(), *self._turn(), *self._distances()]
        placement = self._placement()
        return Basis(
            north="assumed north"
            if self.stays
            else "grid north"
            if self.grid
            else f"true north at {self.name}",
            note=" ".join([*sentences, *filter(None, [placement])]),
            anchor=self.name,
            grid=self.grid or None,
            rotation_deg=self.rotation.value / DEGREE if self.rotation else None,
            sigma_arcsec=north.sigma / ARCSEC if north else None,
            convergence_deg=None if self.convergence is None else self.convergence / DEGREE,
            combined_factor=self.factor,
            sigma_position_m=self.within,
            placement=placement,
        )

    @property
    def _where(self) -> str:
        latitude, longitude = (
            "{}°{}′{}″ {}".format(*format_angle(abs(angle), AngleUnit.DMS).split(), ways[angle < 0])
            for angle, ways in zip(map(float, self.position), ("NS", "EW"), strict=True)
        )
        return f"point {self.name} (latitude {latitude}, longitude {longitude}, WGS 84)"

    def _north(self) -> str:
        if self.stays:
            return "Bearings are assumed."
        if self.grid:
            pole = "south" if self.units.axes.south_oriented else "north"
            return f"Bearings are based on grid {pole} of {self.grid}."
        return f"Bearings are based on true (geodetic) north at {self._where}."

    def _source(self) -> Iterator[str]:
        """What gave north: the control points, or else the line that the sky orients."""
        observed = _observed(self.book) if self.computed else ()
        controls = [name for name in self.site.controls if name in observed]
        how = self.line and _method(self.book, self.line)
        if not self.anchor and self.site.frame and len(controls) > 1:
            sky = f", and on {how}" if how else ""
            yield f"They rest on the control points {_unquoted(controls)}{sky}."
        elif self.line and self.bearing:
            start, end = self.line
            true = self.bearing.value + (self.rotation.value if self.stays and self.rotation else 0)
            text = self.units.bearing_text(true)
            sigma = self.units.small_angle(1.96 * self.bearing.sigma, named=True)
            sigma = sigma.replace(" arcsec", "″")
            yield (
                f"The line from point {start} to point {end} bears {text}"
                f"{' from true north' * self.stays} by {how}, ±{sigma} at 95%."
            )
            if start in self.computed and end in self.computed:
                (east, north), (to_east, to_north) = self.computed[start], self.computed[end]
                own = bearing_of(to_east - east, to_north - north)
                if abs(signed(own - true)) > ARCSEC:
                    own_text = self.units.bearing_text(own)
                    yield f"By the coordinates of this survey it bears {own_text}."

    def _turn(self) -> Iterator[str]:
        if self.rotation:
            way = "clockwise" if self.rotation.value >= 0 else "counterclockwise"
            turn = f"{self.units.angle_text(abs(self.rotation.value))} {way}"
            if self.stays:
                yield f"For true (geodetic) north at {self._where}, rotate all bearings {turn}."
            else:
                yield f"The survey's assumed bearings were rotated {turn} about point {self.name}."
        if self.convergence is not None:
            way = "east" if self.convergence >= 0 else "west"
            yield (
                f"At {self._where} the convergence is "
                f"{self.units.angle_text(self.convergence, sign=True)}: grid north lies {way} of "
                "true north."
            )

    def _distances(self) -> Iterator[str]:
        if not self.site.frame:
            return
        unit = _unit_name(self.units.lengths)
        scales = {row.scale for row in self.book.pointings} - {1.0}
        if not self.anchor or (self.book.settings.distances == "grid" and not scales):
            yield f"Distances are grid distances in {unit}."
        elif scales and self.book.settings.distances == "ground":
            yield f"Distances are in {unit}, times the instrument's scale of {median(scales):.8g}."
        else:
            yield f"Distances are ground distances in {unit}."
        if self.factor:
            height = _length(self.height, self.units.heights)
            yield (
                f"The combined factor there, from ground to grid, is {self.factor:.7f} at "
                f"{height} above the ellipsoid."
            )

    def _height(self) -> Metres:
        if self.anchor:
            return self.anchor.height
        heights: Mapping[str, Metres] = self.book.listed_heights
        if heights and self.name not in heights and self.site.frame:
            heights = self.job.ground.heights
        height = heights.get(self.name, median([*heights.values()] or [0.0]))
        at = self.computed.get(self.name) or self.site.coordinates.get(self.name)
        return height + (float(self.site.geoid_height(*at)) if at else 0.0)

    def _placement(self) -> str | None:
        size = _length(self.within or 0.0, self.units.lengths)
        if self.anchor:
            within = f", to {size} (one standard deviation)" if self.within else ""
            return (
                "Coordinates are local, and only the latitude and longitude of point "
                f"{self.name} place them on the earth{within}."
            )
        if self.within and self.site.frame:
            return (
                f"The whole survey is placed on the grid only to {size} (one standard deviation), "
                "by a rough position: its coordinates are not control."
            )
        return None


def _unquoted(names: list[str]) -> str:
    return listed(names, 6).replace('"', "")


def _length(length: Metres, unit: LengthUnit) -> str:
    """A rough length. Which foot it is in does not matter."""
    size = length / unit.metres
    return f"{size:z.{0 if abs(size) >= 10 or not size else 1}f} {unit.name.removeprefix('us-')}"


def _unit_name(unit: LengthUnit) -> str:
    return _UNIT_NAMES.get(unit.name, unit.name)


def _observed(book: FieldBook) -> set[str]:
    rows: list[Pointing | Direction | Distance | Azimuth]
    rows = [*book.pointings, *book.directions, *book.distances, *book.azimuths]
    names = {name for row in rows for name in (row.station, row.target)}
    return names.union(name for row in book.angles for name in (row.station, row.back, row.fore))


def _method(book: FieldBook, line: Line) -> str:
    """Such as "observation of the Sun (hour-angle method) on 15 September 2026"."""
    sets = {row.set_key for row in book.pointings if (row.station, row.target) == line}
    rows = [row for key in book.sets if key in sets for row in book.sets[key] if row.body]
    kinds = (row.kind for row in book.azimuths if {row.station, row.target} == set(line))
    ways = list(dict.fromkeys(_GIVEN[kind] for kind in kinds if kind != "grid"))
    if len(ways) + bool(rows) > 1:  # beside anything else, a compass is only a check
        ways = [way for way in ways if way != _GIVEN["magnetic"]]
    if rows:
        bodies = dict.fromkeys(row.body or "" for row in rows)
        names = [f"the {name.lower()}" if name in ("Sun", "Moon") else name for name in bodies]
        methods = dict.fromkeys(row.sheet.method if row.time else "transfer" for row in rows)
        days = sorted({row.time.date() for row in rows if row.time})
        ends = dict.fromkeys(f"{day.day} {day:%B %Y}" for day in (*days[:1], *days[-1:]))
        when = f" {'on' if len(ends) == 1 else 'from'} {' to '.join(ends)}" if ends else ""
        ways.insert(0, f"observation of {_unquoted(names)} ({' and '.join(methods)} method){when}")
    known = book.settings.calibration
    calibrated = f", calibrated on the line {known.station} to {known.target}" if known else ""
    return " and ".join(ways) + calibrated
