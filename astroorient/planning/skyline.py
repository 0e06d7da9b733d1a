"""A horizon profile from a file."""

import re
from pathlib import Path

import numpy as np

from astroorient.base.angles import DEGREE
from astroorient.base.errors import InputError, Problem, Source
from astroorient.base.files import PathLike
from astroorient.base.notation import parse_angle
from astroorient.base.units import AngleUnit
from astroorient.planning.tracks import Profile

_LARGEST_FILE = 1_000_000  # bytes
_HEIGHT_FIRST = re.compile(r"\b(alt|elev|zenit|h[öo]e?he)[^;,\t]*[;,\t ]+\W*az")
_REMEDY = 'Give an azimuth and an altitude in degrees on each line, such as "135, 12.5".'


def read_profile(path: PathLike) -> Profile:
    """Lines of azimuth and altitude. A heading may swap them, or say "zenith" or "gon"."""
    text = _text(Path(path))
    points: list[tuple[float, float]] = []
    problems: list[Problem] = []
    heading = ""
    for number, line in enumerate(text.splitlines(), start=1):
        content = line.partition("#")[0].strip()
        if not content.strip(",;\t "):
            continue
        if not points and not problems and not re.search(r"\d", content):
            heading += f" {content.lower()}"
            continue
        try:
            points.append(_point(content, heading))
        except InputError as error:
            problems.append(Problem(str(error), Source(str(path), number)))
    if problems or not points:
        raise InputError(problems or f"holds no skyline. {_REMEDY}", Source(str(path)))
    azimuth, altitude = np.array(points).T
    # A wall is two heights at one azimuth: keep them in the order in which they were written.
    return Profile(azimuth + np.arange(azimuth.size) * 1e-12, altitude)


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", Source(str(path))) from error
    if len(data) > _LARGEST_FILE:
        raise InputError(f"is too large to be a skyline. {_REMEDY}", Source(str(path)))
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _point(line: str, heading: str) -> tuple[float, float]:
    separator = next((mark for mark in ";\t," if mark in line), None)
    cells = [text for cell in line.split(separator) if (text := cell.strip(' \t"'))]
    # A third cell may hold a remark, but one that begins with a digit is half of a split number.
    if len(cells) < 2 or (len(cells) > 2 and not cells[2][0].isalpha()):
        raise InputError(f'"{line}" is not two angles. {_REMEDY}')
    cells = cells[1::-1] if _HEIGHT_FIRST.search(heading) else cells[:2]
    unit = AngleUnit.GON if "gon" in heading else AngleUnit.DEG
    azimuth, height = (parse_angle(cell, unit) for cell in cells)
    altitude = 90 * DEGREE - height if "zenit" in heading else height
    if not (0 <= azimuth <= 360.001 * DEGREE and abs(altitude) <= 90.001 * DEGREE):
        raise InputError(f'"{line}" is not a direction in the sky. {_REMEDY}')
    return azimuth, altitude
