"""Turns a typed function into a subcommand of ``calc``.

The function takes a ``CalcContext`` and then its values, annotated with the aliases of ``words``:
positional parameters become arguments, keyword-only ones options. A list repeats, and a tuple
takes one word for each member. So all subcommands read, refuse and echo their input alike.
"""

import inspect
import types
import typing
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from astroorient.base.errors import InputError, Problem
from astroorient.base.message_units import messages_in
from astroorient.base.notation import parse_angle_unit, parse_length_unit
from astroorient.cli.calc.words import Answer, Word
from astroorient.cli.inputs import SettingOptions, open_book
from astroorient.cli.output import AsJson, finish
from astroorient.fieldbook.book import FieldBook
from astroorient.jobs.calc.context import ANGLES_NEEDED, CalcContext
from astroorient.jobs.doubts import judged
from astroorient.report import calc as report
from astroorient.report.calc import Calculation, Item, Listing, label_of

_SKY_OPTIONS = "ephemeris", "iers"


def _common(
    sky_files: Sequence[Path | None],
    book: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A field book: its point names, units, axes and grid."),
    ] = None,
    crs: Annotated[
        str | None, typer.Option(metavar="GRID", help="The book's grid, such as EPSG:25833.")
    ] = None,
    settings: SettingOptions = None,
    angles: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="gon, deg, dms, dmmss or mil. Default: the book's."),
    ] = None,
    lengths: Annotated[
        str | None, typer.Option(metavar="UNIT", help="m, ft or us-ft. Default: the book's, or m.")
    ] = None,
    as_json: AsJson = False,
) -> tuple[FieldBook | None, Callable[[FieldBook | None], CalcContext], bool]:
    """The options that every subcommand has, and what makes a context of their book.

    ``sky_files`` are the subcommand's own ephemeris and IERS table, to check a faulty book with.
    """
    settings = [*([f"crs={crs}"] if crs else []), *(settings or ())]
    if settings and not book:
        raise InputError("--crs and --set change the settings of a book. Give one with --book.")
    units = (
        parse_angle_unit(angles) if angles else None,
        parse_length_unit(lengths) if lengths else None,
    )
    opened = open_book(book, settings, *sky_files) if book else None
    return opened, lambda one: CalcContext(one, *units, sky_files=sky_files), as_json


@dataclass(frozen=True)
class _Input:
    """One parameter of a subcommand."""

    parameter: inspect.Parameter
    words: list[Word]
    repeats: bool
    help: str

    @classmethod
    def of(cls, parameter: inspect.Parameter) -> "_Input":
        parts = list(_parts(parameter.annotation))
        words = [part for part in parts if isinstance(part, Word)]
        helps = [part for part in parts if isinstance(part, str)]
        return cls(parameter, words, list in parts, helps[-1] if helps else "")

    @property
    def is_option(self) -> bool:
        return self.parameter.kind is inspect.Parameter.KEYWORD_ONLY

    @property
    def name(self) -> str:
        name = self.parameter.name
        return f"--{name.replace('_', '-')}" if self.is_option else name.upper()

    def for_typer(self) -> inspect.Parameter:
        """The same parameter as plain text, which is all that Typer has to understand."""
        metavar = " ".join(word.metavar for word in self.words)
        shape: Any = list[str] if self.repeats else str
        if len(self.words) > 1 and not self.repeats:
            shape = types.GenericAlias(tuple, (str,) * len(self.words))
        if self.is_option:
            info = typer.Option(self.name, metavar=metavar, help=self.help, show_default=False)
        else:
            metavar = f"{metavar}..." if self.repeats else self.name
            info = typer.Argument(metavar=metavar, help=self.help, hidden=not self.help)
        required = self.parameter.default is inspect.Parameter.empty
        return inspect.Parameter(
            self.parameter.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=self.parameter.default if required else None,
            annotation=Annotated[shape if required else shape | None, info],
        )

    def read(
        self, context: CalcContext, typed: str | Sequence[str], problems: list[Problem]
    ) -> Any:
        texts, size = [typed] if isinstance(typed, str) else typed, len(self.words)
        if strays := [text for text in texts if text.startswith("--")]:
            raise InputError(f'"{strays[0]}" is not an option here. See --help.')
        if len(texts) % size:
            group = " ".join(word.metavar for word in self.words)
            raise InputError(f"the values come in groups of {group}, and the last is incomplete.")
        values = []
        for index, text in enumerate(texts):
            try:
                values.append(self.words[index % size].read(context, text))
            except InputError as error:
                values.append(None)
                problems += [self._named(problem) for problem in error.problems]
        rows = values if size == 1 else list(zip(*[iter(values)] * size, strict=True))
        return rows if self.repeats else rows[0]

    def _named(self, problem: Problem) -> Problem:
        if problem.source or problem.message == ANGLES_NEEDED:
            return problem
        return Problem(f"{self.name}: {problem.message}")

    def echo(self, value: Any) -> list[Item]:
        """The value as it was understood, for the report's list of what was given."""
        key = self.parameter.name
        if not self.repeats and len(self.words) == 1:
            return [self.words[0].kind(key, value)]
        if not self.repeats:
            pairs = enumerate(zip(self.words, value, strict=True), 1)
            return [
                word.kind(key, each, label=f"{label_of(key)}, {n}") for n, (word, each) in pairs
            ]
        rows = value if len(self.words) > 1 else [(each,) for each in value]
        keys = [key if self.is_option else word.metavar.lower() for word in self.words]
        columns = list(zip(self.words, keys, strict=True))
        table = [
            [word.kind(column, each) for (word, column), each in zip(columns, row, strict=True)]
            for row in rows
        ]
        return [Listing(key, table)]


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation's type and, depth first, all the types and metadata inside it."""
    yield typing.get_origin(annotation) or annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)


def add_subcommand(group: typer.Typer, function: Callable[..., Answer]) -> None:
    _, *own = inspect.signature(function).parameters.values()
    inputs = list(map(_Input.of, own))
    _, *common = inspect.signature(_common).parameters.values()

    def run(**typed: Any) -> None:
        sky_files = [Path(typed[name]) if typed.get(name) else None for name in _SKY_OPTIONS]
        book, context_of, as_json = _common(
            sky_files, **{one.name: typed[one.name] for one in common}
        )
        if book:
            result = judged(book, lambda one: calculate(context_of(one), typed))
        else:
            result = calculate(context_of(None), typed)
        finish(result, report.document, report.content, as_json)

    def calculate(context: CalcContext, typed: dict[str, Any]) -> Calculation:
        problems: list[Problem] = []
        given = [each for each in inputs if typed[each.parameter.name] not in (None, [])]
        values = {
            each.parameter.name: each.read(context, typed[each.parameter.name], problems)
            for each in given
        }
        if problems:
            raise InputError(problems)
        with messages_in(context.units):
            title, items, warnings = function(context, **values)
        shown = (each for each in report.values(items) if each.value is not None)
        if not context.knows_angles and any(each.kind.angular for each in shown):
            raise InputError(ANGLES_NEEDED)
        return Calculation(
            title=title,
            answer=items,
            given=[item for each in given for item in each.echo(values[each.parameter.name])],
            units=context.units,
            warnings=(*context.warnings, *warnings),
            provenance=context.provenance,
        )

    shared = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in common]
    parameters = [*(each.for_typer() for each in inputs), *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    name = function.__name__.replace("_", "-")
    text, _, example = inspect.cleandoc(function.__doc__ or "").partition("\n\nExample: ")
    group.command(
        name,
        help=text,
        epilog=f"\b\nExample:\n  astroorient calc {name} {' '.join(example.split())}",
        # So that -12.5,300 is a point and not an option.
        context_settings={"ignore_unknown_options": True},
    )(run)
