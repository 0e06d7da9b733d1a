"""Survey files that are known but not read, and what to export instead."""

import re
from typing import NamedTuple

from astroorient.base.errors import InputError, Source

_A_TABLE = "a CSV table with the columns station, target, hz, zenith and slope"


class ForeignFormat(NamedTuple):
    name: str
    sign: str  # matches the start of a line
    least: int  # lines that must match
    instead: str


_FORMATS = (
    ForeignFormat(
        "a Trimble DC file", r"\x02?00[A-Z]{2}SC ?V ?\d", 1, "Export the job as JobXML (.jxl)"
    ),
    ForeignFormat(
        "a Star*Net input file",
        r"(?i:\.(units|order|[23]d|sep|delta)\b)"
        r"|(D[VN]?|M|A|B|SS|L|V) +\w+-\w+(-\w+)? +[-\d?NS]|C +\S+ +[\d. -]+[!*]|[DT][BE]\b *\w* *$"
        r"|(T|D[NM]) +\S+ +\d+-\d\d-\d\d",
        3,
        f"Give the collector's raw file that it was made from, or {_A_TABLE}",
    ),
    ForeignFormat(
        "an Autodesk field book (FBK)",
        r"(?i:((F[12]|AD) +VA|NEZ?) +[^\s,;]+ +[\d-]|PRISM +[\d.]+"
        r"|(STN|BS) +\"?\w+\"?( +[\d.]+)?( +\".*)? *$|UNITS? +(meter|metre|u?s?foot|feet))",
        3,
        "Export the job from the collector as RW5, SDR33, GSI or JobXML",
    ),
    ForeignFormat(
        "a Geodimeter job or area file",
        r"(2|3|5|6|7|8|9|21|37|38|39|62)=\S",
        4,
        f"Convert it to GSI, SDR33 or M5 with the maker's software, or give {_A_TABLE}",
    ),
    ForeignFormat("a Zeiss R4 or R5 file", r"For[ _]R[45]\|", 1, "Set the instrument to record M5"),
    ForeignFormat(
        "a Leica IDEX file", r"(END )?(HEADER|DATABASE|THEODOLITE) *$", 3, "Export the job as GSI"
    ),
    ForeignFormat(
        "a Topcon GTS-6 or FC-5 file", r"\x02?_['+!]\S*_? ?[?(]", 1, "Export the job as GTS-7"
    ),
    ForeignFormat(
        "a GNSS receiver's file (RINEX or NMEA)",
        r".{60}RINEX VERSION|\$G[PNLAB](GGA|RMC),",
        1,
        "Compute its positions first, and give them as a table of points",
    ),
)
_HEADER_ROW = re.compile(r"(?im)^ *(station|point|from)\W+(target|to|east|north|set|face)\b")


def refuse_foreign(head: str, name: str) -> None:
    """Raises if the start of a file shows one of these formats."""
    if _HEADER_ROW.search(head):
        return
    for known in _FORMATS:
        if len(re.findall(f"(?m)^ *(?:{known.sign})", head)) >= known.least:
            raise InputError(f"is {known.name}, which is not read. {known.instead}.", Source(name))


def refuse_foreign_xml(root: str | None, name: str) -> None:
    if root == "LandXML":
        raise InputError(
            "is a LandXML file, which is not read. Export the raw observations as GSI, RW5, SDR33 "
            "or JobXML, and points as a CSV table.",
            Source(name),
        )
