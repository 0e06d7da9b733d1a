"""How every command that needs a field book asks for it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from astroorient.errors import InputError, Problem
from astroorient.fieldbook.book import FieldBook
from astroorient.formats.pointings import NO_STATION
from astroorient.formats.read import load

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Field sheets (CSV or xlsx), plain tables and instrument files of one job.",
        show_default=False,
    ),
]
SettingOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help='A setting as a sheet would give it, such as angles=gon or "sigma time=0.2 s". '
        "May be repeated.",
    ),
]


def parse_settings(options: Sequence[str] | None) -> dict[str, str]:
    settings = {}
    for option in options or ():
        name, _, value = option.partition("=")
        if not value.strip():
            raise InputError(f'--set "{option}" has no value. Write it like --set angles=gon.')
        settings[name] = value
    return settings


def open_book(files: Sequence[Path], options: Sequence[str] | None = None) -> FieldBook:
    """The book, or an error that lists all its faults, those that only the sky shows included."""
    book, problems = load(files, parse_settings(options))
    nowhere = {row.sheet.name: row.source for row in book.pointings[::-1] if not row.station}
    problems += [Problem(NO_STATION, source) for source in nowhere.values()]
    if not problems:
        return book
    if any(pointing.body for pointing in book.pointings):
        from astroorient.workflow.orient.circles import sky_faults

        problems += sky_faults(book)
    raise InputError(problems)
