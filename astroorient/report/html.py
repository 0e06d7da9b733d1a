"""Sets a document, or booking forms, as one page that needs nothing else."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from astroorient.report.document import Document, Facts, Table
from astroorient.report.text import printable

if TYPE_CHECKING:
    from astroorient.report.figures.canvas import Picture
    from astroorient.report.forms import Form


def render_html(document: Document, pictures: Sequence["Picture"]) -> bytes:
    from astroorient.report.figures.canvas import WIDTH
    from astroorient.report.figures.render import svg_elements

    result = document.result
    figures = [
        (picture, Markup(svg_elements(picture, f"figure{number}")))
        for number, picture in enumerate(pictures, start=1)
    ]
    return _page(
        title=document.title,
        failed=not result.passed,
        document=document,
        notices=result.warnings,
        figures=figures,
        figure_width=WIDTH,
        sources=document.sources,
        forms=(),
    )


def render_forms(forms: Sequence["Form"]) -> bytes:
    return _page(title=forms[0].title, failed=False, document=None, forms=forms)


def _page(**content: Any) -> bytes:
    return _template().render(**content).encode(errors="backslashreplace")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("astroorient.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["facts"] = lambda block: isinstance(block, Facts)
    return environment.get_template("page.html")
