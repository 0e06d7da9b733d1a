"""A report as a structure of finished text, from which the terminal and HTML forms are both set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from astroorient.base.errors import Notice, ToConfirm, counted
from astroorient.base.results import Result
from astroorient.base.version import __version__


class Column(NamedTuple):
    title: str
    unit: str = ""
    numeric: bool = True

    @property
    def heading(self) -> str:
        """The title with a capital, unless it starts with a symbol such as x or w."""
        is_word = len(self.title.partition(" ")[0]) > 1 and self.title not in ("hz", "hi", "ht")
        return self.title[0].upper() + self.title[1:] if is_word else self.title


@dataclass(frozen=True)
class Table:
    """Rows of text. The last ``totals`` rows stand under a rule. Empty columns are not shown."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    totals: int = 0

    def with_column(self, column: Column, cells: Sequence[str]) -> "Table":
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return Table([*self.columns, column], rows, self.totals)

    def without_empty_columns(self) -> "Table":
        used = [i for i in range(len(self.columns)) if any(row[i] for row in self.rows)]
        return Table(
            [self.columns[i] for i in used],
            [[row[i] for i in used] for row in self.rows],
            self.totals,
        )


@dataclass(frozen=True)
class Facts:
    """Labelled statements, one a line."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Sketch:
    """Lines of fixed-width characters that stand in for a picture in the terminal."""

    lines: Sequence[str]


Block: TypeAlias = str | Table | Facts | Sketch


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Checklist:
    items: Sequence[ToConfirm] = ()
    advice: str = ""

    def facts(self, *, short: bool = False) -> Facts:
        """In the ``short`` form, a topic's first statement stands for many others."""
        rows = []
        for topic, (first, *more), mistakes in self.items:
            others = [f"({len(more)} more like this.)"] if short and len(more) > 1 else more
            rows.append((topic, " ".join([first, *others, f"Not ruled out: {mistakes}."])))
        return Facts(rows)


@dataclass(frozen=True)
class Document:
    """A report, which is set in the order of these fields with its verdict first.

    The warnings stand before what is to ``confirm``. The short form of a report leaves out its
    ``working`` and its sources. A report that has no working has only one form, in which the
    ``sections`` take its place at the end.
    """

    title: str
    result: Result
    answer: Sequence[Block]
    sections: Sequence[Section] = ()
    confirm: Checklist = Checklist()
    working: Iterable[Section] = ()  # may be a generator, to be built only if it is shown
    checked: bool = True  # or else it is a forecast or a list, and printed without a verdict
    failure: str = "FAILED its checks. Do not use this result until the cause is found."

    @property
    def notices(self) -> list[Notice]:
        """The warnings, less one that only says what is to confirm."""
        return [notice for notice in self.result.warnings if not notice.working]

    @property
    def checklist(self) -> Checklist:
        warned = [item for notice in self.result.warnings for item in notice.working]
        return self.confirm if self.confirm.items else Checklist(warned)

    @property
    def body(self) -> Sequence[Section]:
        """The sections that belong to the answer."""
        return self.sections if self.working else ()

    @property
    def appendix(self) -> Iterable[Section]:
        return self.working or self.sections

    @property
    def sources(self) -> Facts:
        origins = [(origin.what, origin.description) for origin in self.result.provenance]
        return Facts([*origins, ("Program", f"astroorient {__version__}")])

    @property
    def verdict(self) -> str:
        count = len(self.notices)
        if not self.result.passed:
            return self.failure
        if count:
            return f"Passed its checks, with {counted(count, 'warning')}."
        return "Passed its checks."
