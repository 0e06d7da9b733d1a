"""``astroorient find``"""

from typing import Annotated

import typer

from astroorient.cli.inputs import Files, SettingOptions, open_book, with_setting_flags
from astroorient.cli.output import AsJson, HtmlOption, PlotOption, checked_outputs, finish
from astroorient.cli.sky_options import EphemerisOption, IersOption


@with_setting_flags
def command(
    files: Files,
    point: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The lost point.", show_default="the one not sighted"),
    ] = None,
    station: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The trial station.", show_default="the last one"),
    ] = None,
    settings: SettingOptions = None,
    ephemeris: EphemerisOption = None,
    iers: IersOption = None,
    html: HtmlOption = None,
    plot: PlotOption = None,
    as_json: AsJson = False,
) -> None:
    """Say how far and which way to walk to a lost point.

    Set up near it, and book the angles or the readings between three or more controls.

    Example: astroorient find fieldsheets/lost-point.csv
    """
    from astroorient.jobs.find.job import find
    from astroorient.report import find as report

    outputs = checked_outputs(files, html=html, plot=plot)
    book = open_book(files, settings, ephemeris, iers)
    result = find(book, point, station=station, ephemeris=ephemeris, iers=iers)
    finish(result, report.document, report.content, as_json, outputs)
