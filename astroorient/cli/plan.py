"""``astroorient plan``"""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from astroorient.base.angles import ARCSEC
from astroorient.base.bearings import parse_bearing
from astroorient.base.errors import InputError
from astroorient.base.notation import parse_angle, parse_length, parse_seconds, parse_small_angle
from astroorient.base.units import AngleUnit, Axes, Units
from astroorient.cli import place_options as where
from astroorient.cli.output import AsJson, HtmlOption, PlotOption, checked_outputs, finish
from astroorient.cli.place_options import OptionParser, option
from astroorient.cli.sky_options import EphemerisOption, IersOption
from astroorient.sky.bodies import body_named

Text = str | None


def command(
    lat: where.Latitude = None,
    lon: where.Longitude = None,
    date: where.Date = None,
    until: where.Until = None,
    timezone: where.Zone = None,
    accuracy: Annotated[
        str, option("--accuracy", "ANGLE", "The standard deviation wanted; arcsec if bare.", True)
    ] = "10",
    body: Annotated[
        list[str] | None,
        option("--body", "NAME", "May be repeated.", "sun, moon, pole star and the best stars"),
    ] = None,
    most_sets: Annotated[int, option("--most-sets", "N", "In one session.", True)] = 6,
    crs: where.Crs = None,
    east: where.East = None,
    north: where.North = None,
    height: where.Height = None,
    sigma_direction: Annotated[
        Text, option("--sigma-direction", "ANGLE", "Of one pointing.", "3 arcsec")
    ] = None,
    sigma_zenith: Annotated[
        Text, option("--sigma-zenith", "ANGLE", "Of one zenith angle.", "as --sigma-direction")
    ] = None,
    sigma_time: Annotated[Text, option("--sigma-time", "TIME", "Of one pointing.", "0.3 s")] = None,
    sigma_clock: Annotated[Text, option("--sigma-clock", "TIME", "Of the watch.", "0.2 s")] = None,
    sigma_tilt: Annotated[
        Text, option("--sigma-tilt", "ANGLE", "Of levelling.", "5 arcsec; 1 if read")
    ] = None,
    sigma_deflection: Annotated[
        Text, option("--sigma-deflection", "ANGLE", "Of the plumb line.", "5 arcsec; 1 if known")
    ] = None,
    sigma_position: Annotated[
        Text, option("--sigma-position", "LENGTH", "Of the station; metres if bare.", "0")
    ] = None,
    sigma_centring: Annotated[
        Text, option("--sigma-centring", "LENGTH", "Counts with --mark-distance.", "1 mm")
    ] = None,
    tilt_read: Annotated[
        bool, typer.Option("--tilt-read", help="The tilt is read at each pointing.")
    ] = False,
    deflection_known: Annotated[
        bool, typer.Option("--deflection-known", help="The station has xi and eta.")
    ] = False,
    measure_deflection: Annotated[
        bool, typer.Option("--measure-deflection", help="Propose stars that give xi and eta too.")
    ] = False,
    mark_distance: Annotated[Text, option("--mark-distance", "LENGTH", "Metres if bare.")] = None,
    mark_bearing: Annotated[
        Text,
        option("--mark-bearing", "ANGLE", "Rough, for the finder table; on the grid with --crs."),
    ] = None,
    lowest: Annotated[Text, option("--lowest", "DEG", "The lowest usable altitude.", "10")] = None,
    steepest: Annotated[
        Text, option("--steepest", "DEG", "The highest; more with a diagonal eyepiece.", "50")
    ] = None,
    horizon: Annotated[
        Path | None, option("--horizon", "FILE", "The skyline: azimuth, altitude on each line.")
    ] = None,
    to_lat: Annotated[Text, option("--to-lat", "DEG", "The second station of a transfer.")] = None,
    to_lon: Annotated[Text, option("--to-lon", "DEG", "Its longitude.")] = None,
    to_east: Annotated[Text, option("--to-east", "NUMBER", "The same on the grid: east.")] = None,
    to_north: Annotated[Text, option("--to-north", "NUMBER", "And north.")] = None,
    to_horizon: Annotated[Path | None, option("--to-horizon", "FILE", "Its skyline.")] = None,
    finder: Annotated[
        int | None, option("--finder", "MINUTES", "A finder table for every window, at this step.")
    ] = None,
    angles: where.Angles = None,
    ephemeris: EphemerisOption = None,
    iers: IersOption = None,
    html: HtmlOption = None,
    plot: PlotOption = None,
    form: Annotated[
        Path | None, option("--form", "FILE", "Write a booking form with the finder table: .html.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say when to observe, on what, and how many sets.

    Example: astroorient plan --lat 48.2 --lon 16.37 --timezone Europe/Vienna --accuracy 5
    """
    from astroorient.jobs.plan import plan
    from astroorient.report import plan as report

    outputs = checked_outputs([horizon, to_horizon], html=html, plot=plot, form=form)
    read = OptionParser()
    place = read.place(crs, (lat, lon), (east, north))
    second = read.place(crs, (to_lat, to_lon), (to_east, to_north), "--to-")
    day, last, zone = read.days(date, until, timezone)
    unit = read.angles(angles)
    for name in body or ():
        read.value("--body", name, body_named)
    axes = place.axes if place else Axes()
    bearing = read.value(
        "--mark-bearing",
        mark_bearing,
        partial(parse_bearing, unit=unit or AngleUnit.DEG, axes=axes),
    )
    seconds, metres = partial(parse_seconds, bare=1.0), partial(parse_length, bare=1.0)
    numbers = {
        "accuracy_arcsec": read.value("--accuracy", accuracy, _arcsec),
        "height_m": read.value("--height", height, metres) or 0.0,
        "sigma_direction_arcsec": read.value("--sigma-direction", sigma_direction, _arcsec),
        "sigma_zenith_arcsec": read.value("--sigma-zenith", sigma_zenith, _arcsec),
        "sigma_time_s": read.value("--sigma-time", sigma_time, seconds),
        "sigma_clock_s": read.value("--sigma-clock", sigma_clock, seconds),
        "sigma_tilt_arcsec": read.value("--sigma-tilt", sigma_tilt, _arcsec),
        "sigma_deflection_arcsec": read.value("--sigma-deflection", sigma_deflection, _arcsec),
        "sigma_position_m": read.value("--sigma-position", sigma_position, metres),
        "sigma_centring_m": read.value("--sigma-centring", sigma_centring, parse_length),
        "mark_distance_m": read.value("--mark-distance", mark_distance, metres),
        "lowest_deg": read.value("--lowest", lowest, _degrees),
        "steepest_deg": read.value("--steepest", steepest, _degrees),
    }
    read.check()
    if place is None:
        raise InputError("Say where: --lat 48.2 --lon 16.37, or --crs with --east and --north.")
    result = plan(
        place.latitude_deg,
        place.longitude_deg,
        day,
        until=last,
        timezone=zone,
        bodies=body,
        most_sets=most_sets,
        sigma_datum_arcsec=place.twist_sigma / ARCSEC,
        tilt_read=tilt_read,
        deflection_known=deflection_known,
        measure_deflection=measure_deflection,
        mark_azimuth_deg=None if bearing is None else place.azimuth_deg(bearing),
        horizon=horizon,
        transfer_to=second and (second.latitude_deg, second.longitude_deg),
        transfer_horizon=to_horizon,
        finder_step_min=finder,
        ephemeris=ephemeris,
        iers=iers,
        **numbers,
    )
    result = replace(result, working=result.working._replace(units=Units(unit or AngleUnit.DMS)))
    result = second.noted_in(result) if second else result
    finish(place.noted_in(result), report.document, report.content, as_json, outputs)


def _arcsec(text: str) -> float:
    return parse_small_angle(text, bare=ARCSEC) / ARCSEC


def _degrees(text: str) -> float:
    return math.degrees(parse_angle(text, AngleUnit.DEG))
