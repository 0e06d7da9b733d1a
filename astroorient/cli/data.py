"""``astroorient data``"""

from datetime import UTC, datetime
from typing import Annotated

import typer

from astroorient.base.notation import parse_date
from astroorient.cli.output import AsJson, finish
from astroorient.cli.sky_options import EphemerisOption, IersOption


def command(
    date: Annotated[
        str | None, typer.Option(metavar="DATE", help="For its UT1 - UTC.", show_default="today")
    ] = None,
    stars: Annotated[bool, typer.Option("--stars", help="List the stars by name.")] = False,
    ephemeris: EphemerisOption = None,
    iers: IersOption = None,
    as_json: AsJson = False,
) -> None:
    """Show the sky data in use, and how to refresh them.

    Example: astroorient data --stars
    """
    from astroorient.jobs.data import sky_data
    from astroorient.report import data as report

    day = parse_date(date) if date else datetime.now(UTC).date()
    result = sky_data(day, ephemeris=ephemeris, iers=iers)
    if stars:
        finish(result, report.star_list, report.star_content, as_json)
    finish(result, report.document, report.content, as_json)
