"""Standard output and error, made fit for any terminal and for a reader that goes away."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

_PLAIN_SIGNS = {"°": "d", "′": "'", "″": '"', "±": "+-", "−": "-", "–": "-", "×": "x", "²": "2"}


def prepare_streams() -> None:
    """Windows consoles and C locales lack some characters; that must not cost the report.

    Raises ``OSError`` if the program was started with its standard output closed.
    """
    sys.stderr = sys.stderr or io.StringIO()
    if not sys.stdout:
        raise OSError(errno.EBADF, "standard output is closed")
    codecs.register_error("astroorient-plain", _plain_spelling)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="astroorient-plain")


def print_if_possible(stream: TextIO | None, lines: Iterable[str] = ()) -> None:
    """The last words of a run that exits with 2, whether or not anybody can read them."""
    if not stream:
        return
    try:
        stream.writelines(f"{line}\n" for line in lines)
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would then report the failure and exit with 120.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _plain_spelling(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    base = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _PLAIN_SIGNS.get(char) or base or ascii(char)[1:-1], error.start + 1
