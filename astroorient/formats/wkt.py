"""A grid given as well-known text: on several lines, or in a .prj file."""

import re
from pathlib import Path

from astroorient.base.errors import InputError
from astroorient.formats import limits
from astroorient.formats.text import decode

START = r"(?:PROJCS|GEOGCS|COMPD_CS|LOCAL_CS|(?:PROJ|GEOG|GEOD|COMPOUND|BOUND)CRS) ?\["


def is_unfinished(text: str) -> bool:
    """Whether this is the start of WKT whose brackets are not all closed yet."""
    if not re.match(START, text):
        return False
    bare = re.sub('"[^"]*"', "", text.replace('""', '"'))
    return bare.count("[") > bare.count("]")


def on_one_line(text: str) -> str:
    return re.sub(r"\s*[\r\n]\s*", "", text.strip())


def crs_text(value: str, folder: Path) -> str:
    """The value of ``crs``, or if that names a .prj or .wkt file in the folder, what is in it."""
    if not value.lower().endswith((".prj", ".wkt")):
        return value
    try:
        with (folder / value).open("rb") as file:
            text = on_one_line(decode(file.read(10 * limits.CELL_CHARACTERS), value)[0])
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", "it is no text")
        raise InputError(
            f'"{value}" cannot be read ({reason}). Check its name and folder.'
        ) from None
    if not re.match(rf"{START}|\+proj=|(?i:epsg):\d+$", text):
        raise InputError(f'"{value}" holds no grid in WKT. Give the grid\'s EPSG code instead.')
    return text
