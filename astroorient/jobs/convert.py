"""What was read from a job's files, as a result that can be reported."""

from dataclasses import dataclass, replace

from astroorient.base.results import Result
from astroorient.fieldbook.book import FieldBook


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    book: FieldBook
    output: str | None  # the sheet that was written


def conversion(book: FieldBook, output: str | None = None) -> Conversion:
    """A reader's doubt fails only a sheet that is written, where its guess would pass as booked."""
    warnings = tuple(one if output else replace(one, fails=False) for one in book.warnings)
    return Conversion(book=book, output=output, warnings=warnings, provenance=book.provenance)
