"""How much input is read. Each limit is well above what a network of 100,000 points needs."""

from typing import NoReturn

from astroorient.base.errors import InputError, Source

MEGABYTE = 1_000_000

FILE_BYTES = 500 * MEGABYTE
EXPANDED_WORKBOOK_BYTES = 1000 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 1000
WORKSHEET_CELLS = 50_000_000
CELL_CHARACTERS = 10_000
RECORD_CHARACTERS = 1000  # a line of an instrument's file
TITLE_ROWS = 200
FAULTS = 1000  # in one file; after as many, the rest would tell nothing new
XML_ELEMENTS = 20_000_000
XML_DEPTH = 100


def refuse(what: str, most: int, source: Source) -> NoReturn:
    raise InputError(
        f"has more than {most:,} {what}, which is the limit. "
        "Check that this is the right file, or split it.",
        source,
    )
