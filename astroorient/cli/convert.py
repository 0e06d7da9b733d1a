"""``astroorient convert``"""

from pathlib import Path
from typing import Annotated

import typer

from astroorient.base.errors import InputError
from astroorient.cli.inputs import (
    Files,
    SettingOptions,
    parse_settings,
    sources,
    with_setting_flags,
)
from astroorient.cli.output import AsJson, finish
from astroorient.formats.read import load
from astroorient.formats.write import write_sheet
from astroorient.jobs.convert import conversion
from astroorient.report.convert import content, document


@with_setting_flags
def command(
    files: Files,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The sheet to write: .csv or .xlsx."),
    ] = None,
    settings: SettingOptions = None,
    as_json: AsJson = False,
) -> None:
    """Show what a file holds, or write it as a field sheet.

    Example: astroorient convert job.gsi --output job.csv
    """
    book, problems = load(sources(files), parse_settings(settings), draft=True)
    if problems:
        raise InputError(problems)
    if output:
        write_sheet(book, output)
    finish(conversion(book, str(output) if output else None), document, content, as_json)
