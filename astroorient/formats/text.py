"""Bytes to lines of text, in whatever encoding and with whatever line ends they were saved."""

import codecs
import re

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """The text, and the code page if that had to be guessed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data[:400])
    try:
        return data.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"is damaged or cut short: it is not valid {error.encoding.upper()} here. "
                "Save or copy it again.",
                Source(name, data.count(b"\n", 0, error.start) + 1),
            ) from None
    lenient = data.decode("utf-8", "replace")
    if len(re.findall("[\x80-\ufffc]", lenient)) > 2 * lenient.count("\ufffd"):
        return lenient, "UTF-8 with stray bytes"
    page = _code_page(data)
    return data.decode(page, "replace"), page


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Western European, unless whole words are in another script.

    A sheet has too few letters to tell the Latin code pages apart by statistics.
    """
    words = [word for word in re.split(rb"[\s,;]", data[:100_000]) if not word.isascii()]
    if not any(re.search(rb"[\x80-\xff]{4}|(?:[\x80-\xff][@-~]?){5}", word) for word in words):
        return _WESTERN
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gbk", _WESTERN]
    best = from_bytes(b" ".join(words), cp_isolation=pages).best()
    return best.encoding if best else _WESTERN


def split_lines(text: str, name: str) -> list[str]:
    """The lines, numbered as an editor would: CR, LF, CRLF and CRs before an LF each end one."""
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        limits.refuse("lines", limits.ROWS, Source(name))
    text = text.replace("\x1a", "").rstrip("\0")  # the end-of-file marks of DOS, and padding
    return re.sub("\r{1,3}\n|\r", "\n", text).split("\n")
