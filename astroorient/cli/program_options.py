"""``astroorient --help`` and ``astroorient --version``"""

from typing import Annotated

import typer

from astroorient.base.version import __version__


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"astroorient {__version__}")
        raise typer.Exit


def program_options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """North from the sky: sun, moon and star pointings to grid bearings and coordinates.

    \b
    To see how it works:
      astroorient new sun first.csv --example
      astroorient reduce first.csv
    """
