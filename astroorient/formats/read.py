"""Files to a field book. Each file's format is told from its content."""

import hashlib
import os
import stat
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path

from astroorient.errors import InputError, Problem, Source
from astroorient.fieldbook.book import FieldBook, InputFile
from astroorient.files import PathLike
from astroorient.formats import limits
from astroorient.formats.assemble import assemble
from astroorient.formats.delimited import read_delimited
from astroorient.formats.points import merge_points
from astroorient.formats.text import decode, split_lines
from astroorient.formats.transcript import Transcript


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

    A ``draft`` is only to be written out again, so it may lack stations, zones and times.
    """
    if not paths:
        raise InputError('no file was given. Call it like read("day1.csv").')
    problems: list[Problem] = []
    files: dict[str, InputFile] = {}
    contents: list[Transcript | FieldBook] = []
    for path in paths:
        name = os.fspath(path)
        try:
            data = _bytes(Path(name), name)
            digest = hashlib.sha256(data).hexdigest()
            if digest in files:
                message = (
                    f"is the same as {files[digest].path}, and would count twice. Give it once."
                )
                raise InputError(message, Source(name))
            content = _content(data, name)
        except InputError as error:
            problems += error.problems
            continue
        contents.append(content)
        kind = content.format if isinstance(content, Transcript) else "GNU Gama XML"
        files[digest] = InputFile(name, kind, digest)
    transcripts = [content for content in contents if isinstance(content, Transcript)]
    book, faults = assemble(transcripts, settings or {}, draft=draft)
    for index, network in enumerate(part for part in contents if isinstance(part, FieldBook)):
        book = _joined(book, network, faults) if transcripts or index else network
    order = {os.fspath(path): index for index, path in enumerate(paths)}

    def place(problem: Problem) -> tuple[int, str, int]:
        file, line = problem.source or Source("")
        return order.get(file.partition("[")[0], order.get(file, -1)), file, line or 0

    problems = sorted(dict.fromkeys(problems + faults), key=place)
    return replace(book, files=tuple(files.values())), problems


def _bytes(path: Path, name: str) -> bytes:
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


def _content(data: bytes, name: str) -> Transcript | FieldBook:
    """Readers other than the plain sheet's are imported only when needed, to start quickly."""
    if data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        from astroorient.formats import gama

        if gama.recognises(data):
            return gama.read_gama(data, name)
    text, _ = decode(data, name)
    return read_delimited(split_lines(text, name), name)


def _joined(book: FieldBook, network: FieldBook, problems: list[Problem]) -> FieldBook:
    """A book with a ready-made network added. The book's own settings stay."""
    tables = {
        field.name: getattr(book, field.name) + getattr(network, field.name)
        for field in fields(FieldBook)
        if field.name != "settings"
    }
    tables["points"] = merge_points(tables["points"], problems)
    return replace(book, **tables)
