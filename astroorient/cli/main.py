"""The entry point. It loads only the command that was asked for, to start quickly."""

import codecs
import gc
import io
import sys
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from astroorient.base.errors import InputError
from astroorient.base.version import __version__
from astroorient.report.json import render_json_error
from astroorient.report.text import printable

# Each is a module of this package whose ``command`` is a function or a group of them.
COMMANDS = (
    "plan",
    "almanac",
    "new",
    "form",
    "observe",
    "reduce",
    "traverse",
    "adjust",
    "design",
    "find",
    "calc",
    "convert",
    "data",
)
MOST_PROBLEMS = 100
_PLAIN_SIGNS = {"°": "d", "′": "'", "″": '"', "±": "+-", "−": "-", "–": "-", "×": "x", "²": "2"}


def application(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
    app.callback()(_options)
    for name in commands:
        command = import_module(f"astroorient.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 for a result that passed, 1 for one that failed a check, 2 for bad input."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    gc.set_threshold(100_000)  # a run makes many small objects and next to no cycles
    _tolerate_any_terminal()
    asked = [name for name in arguments[:1] if name in COMMANDS]
    try:
        typer.main.get_command(application(asked or COMMANDS))(arguments, prog_name="astroorient")
    except InputError as error:
        for problem in error.problems[:MOST_PROBLEMS]:
            print(printable(str(problem)), file=sys.stderr)
        if len(error.problems) > MOST_PROBLEMS:
            print(f"... and {len(error.problems) - MOST_PROBLEMS} more.", file=sys.stderr)
        for notice in error.warnings:
            print(printable(f"[{notice.code}] {notice}"), file=sys.stderr)
        if "--json" in arguments:
            print(render_json_error(error))
        sys.exit(2)
    except OSError as error:  # a full disk or a closed pipe must not pass for a failed check
        print(printable(f"The output could not be written: {error}"), file=sys.stderr)
        sys.exit(2)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"astroorient {__version__}")
        raise typer.Exit


def _options(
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


def _tolerate_any_terminal() -> None:
    """Windows consoles and C locales lack some characters; that must not cost the report."""
    codecs.register_error("astroorient-plain", _plain_spelling)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="astroorient-plain")


def _plain_spelling(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    base = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _PLAIN_SIGNS.get(char) or base or ascii(char)[1:-1], error.start + 1
