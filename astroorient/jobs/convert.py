"""What was read from a job's files, as a result that can be reported."""

from dataclasses import dataclass

from astroorient.base.results import Result
from astroorient.fieldbook.book import FieldBook


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    book: FieldBook
    output: str | None  # the sheet that was written


def conversion(book: FieldBook, output: str | None = None) -> Conversion:
    return Conversion(book=book, output=output, warnings=book.warnings, provenance=book.provenance)
