"""``astroorient form``"""

from pathlib import Path
from typing import Annotated

import typer

from astroorient.report.saving import booking_form
from astroorient.report.text import printable


def command(
    session: Annotated[
        str, typer.Argument(metavar="SESSION", help="sun, polaris, another body, or transfer.")
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The page to write: .html.")],
    sets: Annotated[
        int | None, typer.Option(metavar="N", help="How many sets.", show_default="3")
    ] = None,
) -> None:
    """Write a booking form to print.

    For one with a finder table, use: astroorient plan --form FILE

    Example: astroorient form sun form.html
    """
    booking_form(session, file, sets=sets)
    print(printable(f"Written: {file}. Open it in a browser and print it."))
