"""The sheet on the disk, which is the page's only store."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from astroorient.base.errors import InputError, Problem, Source
from astroorient.base.files import write_atomically
from astroorient.base.notation import plain
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.formats.assemble import assemble
from astroorient.formats.recognise import open_content
from astroorient.formats.setting_values import PARSERS
from astroorient.formats.transcript import Transcript
from astroorient.live.sheet_text import PageRow, SheetText
from astroorient.report.json import Json

_ANOTHER_SHEET = "Name a new .csv sheet. Its set-up can take the station from this file."
_NO_CONTENT = re.compile(rb"\xef\xbb\xbf|#[^\r\n]*|\[settings\]|\s")  # the first is UTF-8's mark
_SAME_INSTANT = 0.001  # seconds


class SheetContent(NamedTuple):
    """What the reader makes of a sheet's bytes."""

    book: FieldBook
    transcript: Transcript
    problems: list[Problem]


@lru_cache(maxsize=8)
def content_of(data: bytes, name: str) -> SheetContent:
    """Of a sheet, which may be empty so far."""
    if not _NO_CONTENT.sub(b"", data):
        return SheetContent(FieldBook(), Transcript(name, "CSV"), [])
    transcript = open_content(data, name)
    if not isinstance(transcript, Transcript):
        raise InputError("is no field sheet. See: astroorient convert", Source(name))
    problems: list[Problem] = []
    return SheetContent(assemble([transcript], {}, problems, draft=False), transcript, problems)


class LiveSheet:
    """A sheet that is read afresh for each change, so that it may be edited meanwhile."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path = path.resolve()  # a link stays a link

    def data(self) -> bytes:
        try:
            return self.path.read_bytes() if self.path.exists() else b""
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}).", Source(self.name)) from None

    def require_usable(self) -> None:
        """Raise now, and not at the first pointing, if the page could not continue this sheet."""
        source = Source(self.name)
        if Path(self.name).suffix.lower() not in (".csv", ".txt"):
            raise InputError(f"the page keeps its sheet as CSV. {_ANOTHER_SHEET}", source)
        if not self.path.parent.is_dir():
            raise InputError("cannot be written: its folder does not exist.", source)
        content = content_of(self.data(), self.name)
        if content.transcript.format != "CSV" or content.transcript.loose_rows:
            raise InputError(f"is no field sheet with headers in CSV. {_ANOTHER_SHEET}", source)
        if content.problems:
            raise InputError(content.problems)
        text = SheetText(self.data(), self.name)
        if obstacle := _obstacle(content_of(text.without_the_page(), self.name)):
            raise InputError(f"{obstacle} {_ANOTHER_SHEET}", source)
        hold = earlier_work(text)["hold"]
        now = {"time": datetime.now(UTC).isoformat(" ", "seconds"), "correction": "0"}
        trial = [PageRow(f"trial-{i}", "clock", one) for i, one in enumerate([hold, now]) if one]
        try:
            self.changed([], trial)
        except InputError as error:
            remedy = Problem(f"cannot be continued with another clock. {_ANOTHER_SHEET}", source)
            raise InputError([remedy, *error.problems]) from None

    def book(self, rows: Sequence[PageRow], derived: Sequence[PageRow] | None) -> None:
        """Put the rows safely on the disk: all of them, or none."""
        if (data := self.changed(rows, derived)) != self.data():
            write_atomically(self.path, data)

    def changed(self, rows: Sequence[PageRow], derived: Sequence[PageRow] | None) -> bytes:
        """The sheet with these rows. Raises if they would bring a fault, or change others' rows."""
        before = self.data()
        text = SheetText(before, self.name)
        text.book(rows)
        if derived is not None:
            text.derive(derived)
        after = bytes(text)
        old, new = content_of(before, self.name), content_of(after, self.name)
        if len(new.problems) > len(old.problems):
            known = {problem.message for problem in old.problems}
            raise InputError(Problem(p.message) for p in new.problems if p.message not in known)
        ours = text.rows()
        others = _instants(content_of(text.without_the_page(), self.name).book, {})
        moved = zip(others, _instants(new.book, ours), strict=False)
        if any(abs((one - other).total_seconds()) > _SAME_INSTANT for one, other in moved):
            raise InputError(
                "a new [clock] row would change the times of the earlier pointings. Give each "
                "earlier [clock] row its date."
            )
        return after


def earlier_work(text: SheetText) -> Json:
    """What the page must respect of the rows that others wrote.

    ``hold`` is the [clock] row that keeps their watch's correction from running on into the
    page's, between which the reader would interpolate.
    """
    book, transcript, _ = content_of(text.without_the_page(), text.name)
    settings = {key: entry.text for key, entry in transcript.settings.items()}
    labels = (row.set for row in book.pointings)
    timed = [(row.time, row.sheet.watch) for row in book.pointings if row.time]
    hold = None
    if timed:
        watch = timed[0][1]
        last = max([time for time, _ in timed] + [check.time for check in watch.checks])
        last += timedelta(seconds=1)
        hold = {"time": last.isoformat(" "), "correction": f"{watch.correction(last):.4f}"}
    return {
        "settings": settings,
        "angles": book.settings.units.angles.value if "angles" in settings else None,
        "points": [point.name for point in book.points],
        "lastSet": max((int(label) for label in labels if label.isdecimal()), default=0),
        "sigmaClock": book.settings.sigmas.clock,
        "hold": hold,
    }


def _obstacle(earlier: SheetContent) -> str | None:
    """What in a sound sheet would spoil the page's pointings."""
    book, transcript, _ = earlier
    settings = {key: plain(entry.text) for key, entry in transcript.settings.items()}
    if settings.get("timezone") == "ut1":
        return "has its times in UT1, and the page has not."
    if "method" in settings and PARSERS["method"](settings["method"], Units()) != "hour-angle":
        return "is for the altitude method, and the page observes by the hour angle."
    if transcript.tables["clock"] and not any(row.time for row in book.pointings):
        return "has [clock] rows of another watch, which would correct the page's times."
    return None


def _instants(book: FieldBook, ours: dict[int, PageRow]) -> list[datetime]:
    """The true times of the pointings that are not on the page's lines."""
    return [
        row.sheet.watch.true_time(row.time)
        for row in book.pointings
        if row.time and row.source and row.source.line not in ours
    ]
