"""Which sky data are in use, how far they reach, and how to refresh them."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from astroorient.base.files import PathLike, shipped
from astroorient.base.results import Result
from astroorient.sky.bodies import Body, stars
from astroorient.sky.earth import C04_BEGINS, REFRESH
from astroorient.sky.places import STAR_CATALOGUE, open_sky
from astroorient.sky.times import calendar_date


class DataSet(NamedTuple):
    what: str
    name: str
    path: str
    reach: str
    refresh: str


@dataclass(frozen=True, kw_only=True)
class SkyData(Result):
    """The data sets, and what is known of UT1 − UTC on one day."""

    sets: tuple[DataSet, ...]
    stars: tuple[Body, ...]
    measured_until: str
    table_until: str
    day: date
    dut1_s: float
    sigma_s: float
    status: str


def sky_data(
    day: date, *, ephemeris: PathLike | None = None, iers: PathLike | None = None
) -> SkyData:
    sky = open_sky(ephemeris, iers)
    jpl, table = sky.ephemeris, sky.earth.table
    measured, last = calendar_date(table.last_measured), calendar_date(table.last)
    reach = f"measured from {calendar_date(min(C04_BEGINS, table.first))} to {measured}"
    leap_days, offsets = sky.earth.leap_seconds
    sets = (
        DataSet(
            "Earth rotation",
            sky.earth.describe(table),
            str(table.path),
            (reach if last == measured else f"{reach}, predicted to {last}")
            + f"; last leap second on {calendar_date(leap_days[-1] - 1)} "
            f"(TAI - UTC = {offsets[-1]:.0f} s)",
            f'run "{REFRESH}" (released weekly), or fetch finals2000A.all from the IERS on any '
            "computer and give it with --iers",
        ),
        DataSet(
            "Sun, moon and planets",
            jpl.description,
            str(jpl.path),
            f"from {calendar_date(jpl.first)} to {calendar_date(jpl.last - 1)}",
            "never needed; for other years give JPL's de440.bsp with --ephemeris",
        ),
        DataSet(
            "Stars",
            STAR_CATALOGUE,
            str(shipped("ephemerides") / "stars.csv"),
            f"{len(stars())} stars: all to magnitude 3, and Sigma Octantis; --stars lists them",
            "never needed",
        ),
    )
    midnight = np.array([day], dtype="datetime64[us]")
    dut1, sigma, status = (column[0] for column in sky.rotation(midnight))
    return SkyData(
        sets=sets,
        stars=stars(),
        measured_until=measured,
        table_until=last,
        day=day,
        dut1_s=float(dut1),
        sigma_s=float(sigma),
        status=str(status),
        warnings=sky.notices(midnight),
    )
