"""``astroorient calc``"""

import typer

from astroorient.cli.calc import (
    distances,
    heights,
    points,
    quantities,
    stakes,
    stations,
)
from astroorient.cli.calc.subcommand import add_subcommand

command = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Compute resections, heights, setting out, areas and more.\n\n"
    "A point is EAST,NORTH, or a name from --book FILE. Each subcommand's --help has an example.",
)

_TOPICS = points, stations, stakes, heights, quantities, distances

for _module in _TOPICS:
    for _function in _module.SUBCOMMANDS:
        add_subcommand(command, _function)
