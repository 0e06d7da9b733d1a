"""The options that choose other sky data than the installed ones."""

from pathlib import Path
from typing import Annotated

import typer

EphemerisOption = Annotated[
    Path | None,
    typer.Option("--ephemeris", metavar="FILE", help="A JPL ephemeris (.bsp) instead of DE421."),
]
IersOption = Annotated[
    Path | None,
    typer.Option(
        "--iers",
        metavar="FILE",
        help="An IERS table (finals2000A or C04) instead of the installed.",
    ),
]
