"""Files to a field book. Each file's format is told from its content."""

import hashlib
import os
import stat
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

from astroorient.base.errors import InputError, Problem, Source
from astroorient.base.files import PathLike
from astroorient.fieldbook.book import FieldBook, InputFile
from astroorient.formats import limits
from astroorient.formats.assemble import assemble
from astroorient.formats.points import merge_points
from astroorient.formats.recognise import RawFile, open_content
from astroorient.formats.settings import option_entries
from astroorient.formats.transcript import OPTIONS, Transcript


def read(*paths: PathLike, settings: Mapping[str, str] | None = None) -> FieldBook:
    """Read field sheets, plain tables and instrument files into one field book.

    ``settings`` are written as in a sheet, such as ``{"angles": "gon"}``. Raises ``InputError``
    with every fault that was found.
    """
    book, problems = load(paths, settings)
    if problems:
        raise InputError(problems)
    return book


def load(
    paths: Sequence[PathLike], settings: Mapping[str, str] | None = None, *, draft: bool = False
) -> tuple[FieldBook, list[Problem]]:
    """The book of all sound rows, and every fault in the order of files and lines.

    A ``draft`` is only to be written out again, so it may lack zones and times.
    """
    if not paths:
        raise InputError('no file was given. Call it like read("day1.csv").')
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(
            'each file is one path. Call it like read("a.csv", "b.csv") or read(*paths).'
        )
    names = [os.fspath(path) for path in paths]
    problems: list[Problem] = []
    options = option_entries(settings or {}, problems)
    opened = _open_each(names, problems)
    sheets = [content for _, content in opened.values() if isinstance(content, Transcript)]
    if len(sheets) == len(names) and all(sheet.is_blank for sheet in sheets):
        message = "is not filled in yet. Enter its settings, and its rows under each header."
        problems += [Problem(message, Source(sheet.name)) for sheet in sheets]
    stated = ChainMap(options, *(sheet.settings for sheet in sheets))
    transcripts, networks = [], []
    for digest, (name, content) in opened.items():
        with _noting(problems):
            if isinstance(content, RawFile):
                content = content.read({key: entry.text for key, entry in stated.items()})
            if isinstance(content, Transcript):
                transcripts.append(replace(content, sha256=digest))
            else:
                sigmas = content.settings.sigmas
                file = InputFile(name, "GNU Gama XML", digest, Path(name).absolute(), sigmas)
                networks.append(replace(content, files=(file,)))
    book = assemble(transcripts, options, problems, draft=draft)
    if options and networks and not transcripts:
        problems.append(Problem("a Gama file has its own settings. Leave these out.", OPTIONS))
    for index, network in enumerate(networks):
        book = _joined(book, network, problems) if transcripts or index else network
    given = tuple((name, entry.text) for name, entry in options.items())
    return replace(book, options=given), _in_order(problems, names)


def _open_each(
    names: Sequence[str], problems: list[Problem]
) -> dict[str, tuple[str, Transcript | RawFile | FieldBook]]:
    """Name and content of each file that can be opened, by its SHA-256."""
    opened: dict[str, tuple[str, Transcript | RawFile | FieldBook]] = {}
    for name in names:
        with _noting(problems):
            data = _bytes(name)
            digest = hashlib.sha256(data).hexdigest()
            if digest in opened:
                twin, _ = opened[digest]
                message = f"is the same as {twin}, and would count twice. Give it once."
                raise InputError(message, Source(name))
            opened[digest] = name, open_content(data, name)
    return opened


@contextmanager
def _noting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _in_order(problems: list[Problem], names: Sequence[str]) -> list[Problem]:
    def place(problem: Problem) -> tuple[int, str, int]:
        file, line = problem.source or Source("")
        return (
            next((i for i, name in enumerate(names) if file.startswith(name)), -1),
            file,
            line or 0,
        )

    return sorted(dict.fromkeys(problems), key=place)


def _bytes(name: str) -> bytes:
    path = Path(name)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("is a folder. Name the files in it.", Source(name))
        with path.open("rb") as file:
            # Pipes and devices have no size to check beforehand.
            too_large = status.st_size > limits.FILE_BYTES
            data = b"" if too_large else file.read((status.st_size or limits.FILE_BYTES) + 1)
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror}). Check its name and folder.", Source(name)
        ) from None
    if too_large or len(data) > limits.FILE_BYTES:
        limits.refuse("bytes", limits.FILE_BYTES, Source(name))
    return data


def _joined(book: FieldBook, network: FieldBook, problems: list[Problem]) -> FieldBook:
    """A book with a ready-made network added. The book's own settings stay."""
    tables = {
        field.name: getattr(book, field.name) + getattr(network, field.name)
        for field in fields(FieldBook)
        if field.name != "settings"
    }
    tables["points"] = merge_points(tables["points"], problems)
    return replace(book, **tables)
