"""What a header row tells: which table it heads, and the units of its columns."""

import re
from collections.abc import Mapping, Sequence

from astroorient.base.notation import ANGLE_WORDS, LENGTH_WORDS, plain
from astroorient.base.units import AngleUnit
from astroorient.formats.vocabulary import COLUMNS, SETTINGS

_NAMING = frozenset(("point", "station", "target", "from", "to"))

# What makes a header row that of a table, when no heading says so: each group must be present.
_SIGNS = {
    "angles": ({"angle"}, {"from"}),
    "azimuths": ({"azimuth"}, {"to"}),
    "heights": ({"difference"}, {"to"}),
    "levelling": ({"back"}, {"fore"}),
    "pointings": ({"target"}, {"hz", "zenith", "slope"}),
    "points": ({"point"}, {"east", "north", "x", "y", "latitude", "longitude", "height"}),
    "distances": ({"from"}, {"to"}, {"distance"}),
    "clock": ({"time"}, {"correction", "true"}),
    "times": ({"time"}, {"limb", "event"}),
}


def name_and_unit(title: str) -> tuple[str, str]:
    """Splits "hz [gon]", "east (m)" and "slope_m". A pattern such as (hh:mm:ss) is no unit."""
    match = re.fullmatch(r"([^\[(]+)[\[(]([^\[(]*)[\])]:?", title) or re.fullmatch(
        r"(?i)(.+)_(m|ft|gon|deg|mil|arcsec)", title
    )
    if not match:
        return title, ""
    is_pattern = re.search("hh|yy|jj|/|°.|^°$", plain(match[2]))
    return match[1].strip(), "" if is_pattern else match[2].strip()


def with_unit(cell: str, unit: str) -> str:
    """The cell as if its column's unit had been typed after it."""
    if ANGLE_WORDS.get(plain(unit)) is AngleUnit.DEG:
        # People head D.MMSS columns so too. The sign leaves it to the "angles" setting.
        return f"{cell}°" if re.fullmatch(r"[+-]?[\d.,]+", cell) else cell
    return f"{cell} {unit}" if unit and cell[-1].isdigit() else cell


def units_in(cells: Mapping[str, str]) -> dict[str, str] | None:
    """The units, if this is a row of them under the header."""
    units = {
        column: name_and_unit(f"of ({cell.strip('[]()')})")[1] for column, cell in cells.items()
    }
    known = {"", "s", '"', "arcsec", "mgon", *ANGLE_WORDS, *LENGTH_WORDS}
    if units.keys() & _NAMING or not set(map(plain, units.values())) <= known:
        return None
    return {column: unit for column, unit in units.items() if unit}


def table_of(cells: Sequence[str], expected: str | None) -> str | None:
    """The table whose header row this is, if it is one."""
    titles = [name_and_unit(cell)[0] for cell in cells if cell]
    if len(titles) < 2 and not expected:
        return None
    found = {table: {COLUMNS[table].get(title) for title in titles} - {None} for table in _SIGNS}
    if expected in found and len(found[expected]) > len(titles) / 2:
        return expected
    fitting = [table for table in _SIGNS if all(group & found[table] for group in _SIGNS[table])]
    if not fitting and len(titles) > 2 and SETTINGS.get(titles[0]) in (None, "station", "date"):
        # A misspelt column may be the very one that tells, and should be reported as such.
        enough = max(2, len(titles) / 2)
        fitting = [table for table in ("pointings", "points") if len(found[table]) >= enough]
    return max(fitting, key=lambda table: len(found[table]), default=None)
