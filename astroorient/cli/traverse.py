"""``astroorient traverse``"""

from typing import Annotated

import typer

from astroorient.cli.inputs import Files, SettingOptions, open_book, with_setting_flags
from astroorient.cli.output import (
    AsJson,
    HtmlOption,
    OutputOption,
    PlotOption,
    checked_outputs,
    finish,
)
from astroorient.cli.sky_options import EphemerisOption, IersOption
from astroorient.jobs.traverse.job import traverse
from astroorient.report.traverse import content, document

RouteOption = Annotated[
    str | None,
    typer.Option(
        "--route",
        metavar="A,P1,...,B",
        help="The points of the main traverse in order. Without it the route is found.",
    ),
]


@with_setting_flags
def command(
    files: Files,
    route: RouteOption = None,
    settings: SettingOptions = None,
    ephemeris: EphemerisOption = None,
    iers: IersOption = None,
    html: HtmlOption = None,
    plot: PlotOption = None,
    coordinates: OutputOption = None,
    as_json: AsJson = False,
) -> None:
    """Compute a traverse and check its misclosures.

    Backsights, azimuths and pointings at the sun or a star orient it, at any station.

    Example: astroorient traverse fieldsheets/traverse.csv
    """
    outputs = checked_outputs(files, html=html, plot=plot, coordinates=coordinates)
    book = open_book(files, settings, ephemeris, iers)
    names = None if route is None else route.split("," if "," in route else None)
    stops = names and [name.strip() for name in names]
    result = traverse(book, stops, ephemeris=ephemeris, iers=iers)
    finish(result, document, content, as_json, outputs)
