"""A page of the almanac, for any body and at any step."""

import datetime as dt
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from astroorient.base.angles import ARCSEC, wrap
from astroorient.base.errors import InputError
from astroorient.base.files import PathLike
from astroorient.base.results import Result, quantity_table
from astroorient.sky.arguments import days_of, number_of, place_of, zone_notices, zone_of
from astroorient.sky.bodies import body_named
from astroorient.sky.horizon import EQUATORIAL_RADIUS
from astroorient.sky.places import open_sky
from astroorient.sky.times import as_datetime64

_MOST_ROWS = 600_000  # a year of minutes
_MOST_DAYS = 100_000
_DAY = dt.timedelta(days=1)


@dataclass(frozen=True, slots=True)
class AlmanacRow:
    """A body's apparent place at one time. Only azimuth and zenith angle are not geocentric.

    Attributes
    ----------
    time : datetime
        In the zone that was asked for.
    gha_deg, declination_deg : float
        The Greenwich hour angle, westward from 0 to 360, and the declination, in degrees.
    semidiameter_arcsec, parallax_arcsec : float
        The semidiameter and the equatorial horizontal parallax, in seconds of arc.
    dut1_s : float
        UT1 − UTC, in seconds.
    azimuth_deg, zenith_deg : float or None
        From the place, if one was given, in degrees and without refraction.
    """

    time: dt.datetime
    gha_deg: float
    declination_deg: float
    semidiameter_arcsec: float
    parallax_arcsec: float
    dut1_s: float
    azimuth_deg: float | None = None
    zenith_deg: float | None = None


COLUMNS = tuple(field.name for field in fields(AlmanacRow))


@dataclass(frozen=True, kw_only=True, repr=False)
class Almanac(Result):
    """A table of a body's apparent places.

    Attributes
    ----------
    body : str
        The body's usual name.
    rows : tuple of AlmanacRow
        One for each time.
    latitude_deg, longitude_deg : float or None
        The place, if one was given, in degrees north and east.
    """

    body: str
    rows: tuple[AlmanacRow, ...]
    latitude_deg: float | None
    longitude_deg: float | None

    def to_table(self) -> Any:
        """The rows as a table.

        Returns
        -------
        astropy.table.QTable
            A column for each attribute of `AlmanacRow`. A suffix such as ``_deg`` becomes its unit.

        Examples
        --------
        >>> import astroorient
        >>> table = astroorient.almanac("sun", "2025-06-21").to_table()
        >>> print(f"{table['declination'][0]:.2f}")
        23.44 deg
        """
        return quantity_table(self.rows, COLUMNS)


def almanac(
    body: str,
    date: dt.date | str,
    latitude: Any = None,
    longitude: Any = None,
    *,
    until: dt.date | str | None = None,
    timezone: dt.tzinfo | str = "UTC",
    step_s: Any = 3600.0,
    height_m: Any = 0.0,
    ephemeris: PathLike | None = None,
    iers: PathLike | None = None,
) -> Almanac:
    """A body's apparent place at equal steps of time, as an almanac prints it.

    Parameters
    ----------
    body : str
        "sun", "moon", a planet, or a star by name, Bayer designation or HIP number.
    date : date, str or datetime
        The first day, from its midnight. An aware datetime is the time of the first row.
    latitude, longitude : float or Quantity, optional
        A place on WGS 84, in degrees north and east. It adds azimuth and zenith angle.
    until : date, str or datetime, optional
        The last day, to its end, or an aware datetime to end at. The default is the first day.
    timezone : str or tzinfo, default "UTC"
        The zone of the days and the rows, such as "Europe/Vienna" or "UTC+2". "UT1" gives the
        argument of the printed almanacs.
    step_s : float or Quantity, default 3600
        The time between rows, in seconds.
    height_m : float or Quantity, default 0
        The place's height above the ellipsoid, in metres.
    ephemeris, iers : path, optional
        A JPL ephemeris (.bsp) and an IERS table (finals2000A or C04), in place of those installed.

    Returns
    -------
    Almanac
        Its ``rows`` have hour angle, declination, semidiameter, parallax and UT1 − UTC.

    Raises
    ------
    InputError
        If the body, a date or the zone is not understood, a datetime has no zone, the place lacks a
        coordinate, or a number is out of range. If the table would end before it starts, exceed
        600,000 rows or 100,000 days, or leave the ephemeris. If a file cannot be used.

    Examples
    --------
    At the June solstice, the sun's declination is the obliquity of the ecliptic:

    >>> import astroorient
    >>> noon = astroorient.almanac("sun", "2025-06-21").rows[12]
    >>> print(f"{noon.time:%H:%M} {noon.declination_deg:.2f}")
    12:00 23.44
    """
    target, zone = body_named(body), zone_of(timezone)
    first, last = days_of(date, until, _MOST_DAYS)
    start, end = _instant(date, first, zone), _instant(until, last + _DAY, zone)
    step = dt.timedelta(seconds=number_of(step_s, "step", "s", 0.001, 1e9))
    moments = _moments(start, end, step, zone, closed=isinstance(until, dt.datetime))
    if (latitude is None) != (longitude is None):
        raise InputError("a place needs both its latitude and its longitude.")

    sky, ut1 = open_sky(ephemeris, iers), str(zone) == "UT1"
    times = np.array([as_datetime64(moment) for moment in moments])
    centre = sky.greenwich_places(target, times, ut1=ut1)
    columns = [
        np.degrees(wrap(centre.hour_angle)),
        np.degrees(centre.declination),
        centre.semidiameter / ARCSEC,
        np.arcsin(EQUATORIAL_RADIUS / centre.distance) / ARCSEC,
        sky.rotation(times).dut1,
    ]
    if latitude is not None:
        latitude = number_of(latitude, "latitude", "deg", -90, 90)
        longitude = number_of(longitude, "longitude", "deg", -360, 360)
        seen = sky.places(target, times, *place_of(latitude, longitude, height_m), ut1=ut1)
        columns += [np.degrees(seen.azimuth), np.degrees(seen.zenith)]
    rows = (
        AlmanacRow(moment.astimezone(zone), *values)
        for moment, values in zip(moments, np.transpose(columns).tolist(), strict=True)
    )
    return Almanac(
        body=target.name,
        rows=tuple(rows),
        latitude_deg=latitude,
        longitude_deg=longitude,
        warnings=() if ut1 else (*zone_notices(zone), *sky.notices(times)),
        provenance=sky.provenance(times),
    )


def _moments(
    start: dt.datetime, end: dt.datetime, step: dt.timedelta, zone: dt.tzinfo, *, closed: bool
) -> list[dt.datetime]:
    """The times of the rows. Unless ``closed``, the end is the midnight after the last day."""
    if not step % _DAY:  # whole days keep to the clock when summer time begins or ends
        start, end = start.astimezone(zone), end.astimezone(zone)
    if step >= _DAY and not closed:
        end -= dt.timedelta.resolution  # that midnight would be a day too many
    count = (end - start) // step + 1
    if count < 1:
        raise InputError(
            "the table would end before it starts. Swap the two times, or give the last day."
        )
    if count > _MOST_ROWS:
        raise InputError(f"that would be {count} rows. Take a longer step, or fewer days.")
    return [start + number * step for number in range(count)]


def _instant(given: object, day: dt.date, zone: dt.tzinfo) -> dt.datetime:
    """The given time in UTC, or the start of the day if no time was given."""
    if not isinstance(given, dt.datetime):
        return dt.datetime.combine(day, dt.time(), zone).astimezone(dt.UTC)
    if given.utcoffset() is None:
        raise InputError(f'"{given}" has no zone. Give a date, or a datetime with a tzinfo.')
    return given.astimezone(dt.UTC)
