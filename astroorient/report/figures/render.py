"""Turns pictures into matplotlib figures, image files, and SVG for a page."""

import io
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from astroorient.report.figures.canvas import (
    GREY,
    INK,
    WIDTH,
    Canvas,
    Picture,
    StyledFigure,
    house_style,
)

_DOTS_PER_INCH = 160
_MARGIN, _TITLE_LINE, _CAPTION_LINE, _BANNER = 10.0, 14.0, 10.5, 24.0
_FAILED = "FAILED its checks: do not use this result"
_NOTHING = Picture("", "Nothing to draw", "The report says why.", 0, lambda _: None)
# Dates and versions would make the same picture a different file each time.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}


def titled_figure(pictures: Sequence[Picture], *, failed: bool) -> Figure:
    """The pictures one below the other, each with its title and caption."""
    texts = [(textwrap.wrap(one.title, 60), textwrap.wrap(one.caption, 95)) for one in pictures]
    heads = [2 * _MARGIN + _TITLE_LINE * len(title) for title, _ in texts]
    feet = [_MARGIN + _CAPTION_LINE * len(caption) for _, caption in texts]
    top = _BANNER * failed + sum(heads) + sum(feet) + sum(one.height for one in pictures)
    with house_style():
        figure = _blank(top)
        whole = Canvas(figure, 0.0, top)
        if failed:
            top -= _BANNER
            box = {"facecolor": INK, "pad": 4}
            whole.text(WIDTH / 2, top + 6, _FAILED, ha="center", c="w", weight="bold", bbox=box)
        for picture, (title, caption), head, foot in zip(pictures, texts, heads, feet, strict=True):
            whole.text(_MARGIN, top - _MARGIN, "\n".join(title), va="top", size=11, weight="bold")
            top -= head + picture.height
            picture.draw(Canvas(figure, top, picture.height))
            whole.text(_MARGIN, top - 2, "\n".join(caption), va="top", size=8, color=GREY)
            top -= foot
    return figure


def image_bytes(pictures: Sequence[Picture], kind: str, *, failed: bool) -> bytes:
    """PNG or SVG with all the pictures, or PDF with a page for each."""
    pictures = pictures or [_NOTHING]
    if kind != "pdf":
        return _saved(titled_figure(pictures, failed=failed), kind)
    from matplotlib.backends.backend_pdf import PdfPages

    data = io.BytesIO()
    with house_style(), PdfPages(data, metadata=_METADATA["pdf"]) as pages:
        for picture in pictures:
            pages.savefig(titled_figure([picture], failed=failed), dpi=_DOTS_PER_INCH)
    return data.getvalue()


def svg_elements(picture: Picture, prefix: str) -> str:
    """What goes between a page's own ``<svg>`` tags. Every id in it starts with the prefix."""
    with house_style():
        figure = _blank(picture.height)
        picture.draw(Canvas(figure, 0.0, picture.height))
    whole = _saved(figure, "svg").decode()
    body = whole[whole.index("</defs>") + len("</defs>") : whole.rindex("</svg>")]
    numbers: dict[str, int] = {}

    def renamed(found: re.Match[str]) -> str:
        return f"{found[1]}{prefix}-{numbers.setdefault(found[2], len(numbers))}"

    def tidied(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="[^"]*"', "<g", tag[0]).replace("xlink:href", "href")
        return re.sub(r'(\bid="|href="#|url\(#)([\w-]+)', renamed, " ".join(text.split()))

    # Text has its angle brackets escaped, so only tags match and users' names stay untouched.
    return re.sub(r">\s*\n\s*<", "><", re.sub(r"<[^>]+>", tidied, body)).strip()


def _blank(height: float) -> Figure:
    return StyledFigure(figsize=(WIDTH / 72, height / 72))


def _saved(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    with house_style():
        figure.savefig(data, format=kind, dpi=_DOTS_PER_INCH, metadata=_METADATA[kind])
    return data.getvalue()
