"""How every command hands over its result."""

from collections.abc import Callable
from typing import Annotated, NoReturn, TypeVar

import typer

from astroorient.report.document import Document
from astroorient.report.json import Json, render_json
from astroorient.report.text import render_text
from astroorient.results import Result

R = TypeVar("R", bound=Result)

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]


def finish(
    result: R, document: Callable[[R], Document], content: Callable[[R], Json], as_json: bool
) -> NoReturn:
    """Print the result and exit with 0 if it passed its checks, else with 1."""
    print(render_json(result, content(result)) if as_json else render_text(document(result)))
    raise typer.Exit(0 if result.passed else 1)
