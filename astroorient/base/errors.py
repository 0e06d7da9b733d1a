"""Errors for input that cannot be used, and the warnings that go with a result."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple


class Source(NamedTuple):
    """The place in a file where something was written."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


def located(message: str, source: Source | None) -> str:
    """A message with its place in front, as compilers print it."""
    return f"{source}: {message}" if source else message


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in the input. The message quotes the value and gives the remedy."""

    message: str
    source: Source | None = None

    def __str__(self) -> str:
        return located(self.message, self.source)


class InputError(ValueError):
    """Input that cannot be used. ``problems`` lists every fault; ``warnings`` may explain them."""

    def __init__(
        self,
        problems: str | Iterable[Problem],
        source: Source | None = None,
        warnings: Iterable["Notice"] = (),
    ) -> None:
        self.warnings = tuple(warnings)
        found = [Problem(problems, source)] if isinstance(problems, str) else problems
        self.problems: tuple[Problem, ...] = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, (*self.problems, *self.warnings)))


class ToConfirm(NamedTuple):
    """Something that the user stated and no reading can test, and the mistakes that may hide."""

    topic: str
    statements: tuple[str, ...]  # one for each session, watch or station that differs
    mistakes: str


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning that goes with a result. One that ``fails`` means: do not sign this."""

    code: str
    message: str
    source: Source | None = None
    fails: bool = False
    # Internal: it is a doubt of distances alone, and cannot move a result that has only angles.
    _of_lengths: bool = field(default=False, repr=False, compare=False, kw_only=True)
    # Internal: a report lists these in the place of the message.
    working: tuple[ToConfirm, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        return located(self.message, self.source)


def listed(names: Collection[str], most: int = 12) -> str:
    """Names in quotes for a sentence: "A", "B" and 3 more."""
    quoted = [f'"{name}"' for name in islice(names, most)]
    *words, last = quoted + ([f"{len(names) - most} more"] if len(names) > most else [])
    return f"{', '.join(words)} and {last}" if words else last


def counted(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun: 1 set, 2 sets."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The sentence ' Did you mean "x"?' if one of the choices is close, else nothing."""
    spellings = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), spellings, n=1, cutoff=0.7)
    return f' Did you mean "{spellings[close[0]]}"?' if close else ""
