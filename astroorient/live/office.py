"""What the page asks of the library: booking, reducing, reporting and planning."""

from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from astroorient.base.angles import Radians
from astroorient.base.errors import InputError
from astroorient.fieldbook.book import FieldBook
from astroorient.formats.read import read
from astroorient.jobs.reduce import Reduction, reduce
from astroorient.live.almanac import page_almanac
from astroorient.live.answer import NO_ANSWER, answer, refusal
from astroorient.live.places import known_places
from astroorient.live.proposal import proposal
from astroorient.live.sheet import LiveSheet, content_of, earlier_work
from astroorient.live.sheet_text import PageRow, SheetText
from astroorient.report.json import Json
from astroorient.report.saving import PAGES
from astroorient.sky.places import open_sky

_ALMANAC_DAYS = 8


class Office:
    """The computations for one sheet. Only one thread may use it, as PROJ has global switches."""

    def __init__(
        self, sheet: LiveSheet, ephemeris: Path | None = None, iers: Path | None = None
    ) -> None:
        self.sheet = sheet
        self._sky = open_sky(ephemeris, iers)
        self._ephemeris, self._iers = ephemeris, iers
        self._last: tuple[bytes, Json] | None = None

    def book(self, rows: list[PageRow], derived: list[PageRow] | None) -> Json:
        """Write the rows, if there are any, and say how the sheet stands."""
        if rows or derived is not None:
            self.sheet.book(rows, derived)
        data = self.sheet.data()
        if self._last is None or self._last[0] != data:
            self._last = data, sheet_state(data, self.sheet.name, self._reduced)
        return self._last[1]

    def try_out(self, rows: list[PageRow]) -> Json:
        """The places that the sheet would have with these rows. Nothing is written."""
        return known_places(content_of(self.sheet.changed(rows, None), self.sheet.name).book)

    def places_in(self, data: bytes, name: str) -> Json:
        """The places in another sheet, which the observer has picked on the page."""
        book, _, problems = content_of(data, name)
        if problems and not book.points:
            raise InputError(problems)
        return known_places(book)

    def almanac(self, day: date) -> Json:
        return page_almanac(self._sky, day, _ALMANAC_DAYS)

    def programme(
        self, latitude: float, longitude: float, time: datetime, accuracy: float, sigma: Radians
    ) -> Json:
        return proposal(self._sky, latitude, longitude, time, accuracy, sigma)

    def report(self) -> bytes:
        return PAGES[".html"](self._reduced())

    def _reduced(self) -> Reduction:
        return reduce(read(self.sheet.name), ephemeris=self._ephemeris, iers=self._iers)


def sheet_state(data: bytes, name: str, reduced: Callable[[], Reduction] | None = None) -> Json:
    """All that the page shows of a sheet: the type ``SheetState`` of static/types.js."""
    text, book = SheetText(data, name), content_of(data, name).book
    rows = text.rows()
    places, result = known_places(FieldBook()), NO_ANSWER
    try:
        places = known_places(book)
        if reduced and any(pointing.body for pointing in book.pointings):
            result = answer(reduced(), book.settings.units, rows)
    except InputError as error:
        result = refusal(error, rows)
    return {
        "rows": [vars(row) for row in rows.values()],
        "earlier": earlier_work(text),
        "places": places,
        "answer": result,
    }
