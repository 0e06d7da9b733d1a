"""Names and labels that look alike, but are not spelt alike."""

import re
from collections.abc import Callable, Iterable, Iterator
from unicodedata import category, normalize

from astroorient.base.errors import Notice, Source
from astroorient.fieldbook.book import FieldBook
from astroorient.formats.transcript import Transcript

# Cyrillic and Greek capitals, and other dashes, by the Latin sign that each looks like.
_TWINS = str.maketrans("АВЕКМНОРСТХІΑΒΕΖΗΙΚΜΝΟΡΤΥΧ−–—‐", "ABEKMHOPCTXIABEZHIKMNOPTYX----")
_DIGITS = str.maketrans("lIO", "110")


def _as_meant(label: str) -> str:
    """Without what a keyboard or a spreadsheet adds: wide forms, spaces, ".0", unseen signs."""
    if not label.isascii():
        label = "".join(char for char in normalize("NFKC", label) if category(char) != "Cf")
        label = re.sub(r"\d", lambda digit: str(int(digit[0])), label)
    return re.sub(r"^(\d+)(?:[.,]0*)$", r"\1", "".join(label.split()))


def _look(label: str) -> str:
    if label.isascii() and label.isalnum() and label[0] != "0":
        return label.upper()
    return re.sub(r"^0+(?=\d)", "", _as_meant(label).upper().translate(_TWINS))


def spell_labels_alike(file: Transcript) -> None:
    """Gives a set or an event the spelling that it had first, where no one would mean two."""
    for column in ("set", "event"):
        first = {"1": "1"}  # as a row without a set is in set 1
        spelt: dict[str, str] = {}
        for row in (*file.tables["pointings"], *file.tables["angles"]):
            if label := row.cells.get(column):
                if label not in spelt:
                    spelt[label] = first.setdefault(_as_meant(label), label)
                row.cells[column] = spelt[label]


def similar_names(book: FieldBook) -> Iterator[Notice]:
    """Names are text, so m1 is not M1; but it is seldom meant to be another point or set."""
    points = [(point.name, point.source) for point in book.points]
    points += [(row.station, row.source) for row in book.pointings]
    points += [(row.target, row.source) for row in book.pointings if not row.body]
    points += [(name, row.source) for row in book.angles for name in (row.back, row.fore)]
    for rows in (book.distances, book.azimuths, book.height_differences):
        points += [(name, row.source) for row in rows for name in (row.station, row.target)]
    points += [(row.station, row.source) for row in book.angles]
    points += [(row.point, row.source) for row in book.levelling]
    yield from _similar("points", points, _look)
    sets: dict[tuple[str, str], list[tuple[str, Source | None]]] = {}
    for key, pointings in book.sets.items():
        sets.setdefault((key.sheet, key.station), []).append((key.label, pointings[0].source))
    for labels in sets.values():
        yield from _similar(
            "sets", labels, lambda label: _look(_as_meant(label).translate(_DIGITS))
        )


def _similar(
    what: str, named: Iterable[tuple[str, Source | None]], look: Callable[[str], str]
) -> Iterator[Notice]:
    first: dict[str, str] = {}
    seen = set()
    for name, source in named:
        if name not in seen and (other := first.setdefault(look(name), name)) != name:
            message = f'"{name}" and "{other}" are taken as two {what}. If not, spell them alike.'
            if odd := [char for char in name + other if (char in name) != (char in other)]:
                signs = (f"U+{ord(char):04X}" for char in odd if not char.isascii())
                message += "".join(f" One has the sign {sign}." for sign in [*signs][:1])
            yield Notice("similar-names", message, source)
        seen.add(name)
