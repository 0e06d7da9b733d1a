"""``astroorient calc``"""

import typer

from astroorient.cli import (
    calc_distances,
    calc_heights,
    calc_points,
    calc_quantities,
    calc_stakes,
    calc_stations,
)
from astroorient.cli.calc_command import add_subcommand

command = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Single computations: resection, heights, setting out, areas and more.\n\n"
    "A point is EAST,NORTH, or a name from --book FILE. Each subcommand's --help has an example.",
)

_TOPICS = calc_points, calc_stations, calc_stakes, calc_heights, calc_quantities, calc_distances

for _module in _TOPICS:
    for _function in _module.SUBCOMMANDS:
        add_subcommand(command, _function)
