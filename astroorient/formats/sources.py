"""What can be read: a path, an open file, text or bytes, or tables in memory."""

import os
import re
import stat
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import IO, Any, TypeAlias

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits

# Any stands for the tables of astropy and pandas, which are not imported for their types.
Readable: TypeAlias = str | bytes | os.PathLike[str] | IO[str] | IO[bytes] | Mapping[str, Any] | Any


def is_text(source: Readable) -> bool:
    """A string is a path, unless it has a line break."""
    return isinstance(source, str) and bool(re.search("[\r\n]", source))


def is_file(source: Readable) -> bool:
    """Whether it holds a file's content. An astropy table has a ``read`` too."""
    content = isinstance(source, str | bytes | bytearray | os.PathLike)
    return content or (hasattr(source, "read") and not hasattr(source, "columns"))


def name_of(source: Readable, taken: Collection[str]) -> str:
    """What messages call it. The name also keeps its sets apart from those of other sources."""
    if isinstance(source, os.PathLike | str) and not is_text(source):
        return os.fsdecode(source)
    name = "<text>" if is_text(source) else "<file>" if is_file(source) else "<tables>"
    own = getattr(source, "name", None) if is_file(source) else None
    name = own if isinstance(own, str) and own else name
    return name if name not in taken else f"{name} ({len(taken) + 1})"


def content_of(source: Any, name: str) -> bytes:
    """The bytes of a file, however it was given. One that is open is read on, and left open."""
    try:
        if isinstance(source, bytes | bytearray) or is_text(source):
            content = source
        elif isinstance(source, os.PathLike | str):
            content = _file_bytes(Path(name), name)
        else:
            content = _rest_of(source)
    except UnicodeError as error:
        message = f'is not in the encoding that it was opened with ({error}). Open it with "rb".'
        raise InputError(message, Source(name)) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None)
        advice = "Check its name and folder" if reason else "Open it for reading"
        raise InputError(f"cannot be read ({reason or error}). {advice}.", Source(name)) from None
    if len(content) > limits.FILE_BYTES:
        limits.refuse("bytes", limits.FILE_BYTES, Source(name))
    if isinstance(content, str):
        # Text is decoded already, whatever its XML declaration says.
        return re.sub(r"^(\W*<\?xml[^>]*?) encoding=\S+?['\"]", r"\1", content).encode(
            errors="replace"
        )
    return bytes(content)


def _file_bytes(path: Path, name: str) -> bytes:
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError("is a folder. Name the files in it.", Source(name))
    if status.st_size > limits.FILE_BYTES:
        limits.refuse("bytes", limits.FILE_BYTES, Source(name))
    with path.open("rb") as file:
        return bytes(_rest_of(file))


def _rest_of(file: IO[Any]) -> Any:
    """Piece by piece and no further than the limit, as a pipe has no size to check beforehand."""
    pieces, size = [], 0
    while size <= limits.FILE_BYTES and (piece := file.read(limits.MEGABYTE)):
        pieces.append(piece)
        size += len(piece)
    return pieces[0][:0].join(pieces) if pieces else b""
