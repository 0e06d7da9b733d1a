"""The one XML parser: streaming, with line numbers and limits, and never expanding an entity."""

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from astroorient.base.errors import InputError, Source
from astroorient.formats import limits

_CHUNK = 1 << 16


class Element:
    """An element, named without its namespace prefix."""

    __slots__ = ("attributes", "children", "line", "parent", "tag", "text")

    def __init__(
        self, tag: str, attributes: dict[str, str], line: int, parent: "Element | None"
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.parent = parent
        self.text = ""
        self.children: list[Element] = []

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def text_of(self, tag: str) -> str:
        """The trimmed text of a child; empty if there is no such child."""
        child = self.find(tag)
        return child.text.strip() if child else ""


def root_tag(data: bytes) -> str | None:
    """The name of the root element, from a look at the file's start; None if it is not XML."""
    head = data[:_CHUNK].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not head.startswith(b"<"):
        return None
    match = re.search(
        rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]{0,60})", re.sub(rb"(?s)<!--.*?(-->|$)", b"", head)
    )
    return match[1].decode() if match else None


def iterparse(data: bytes, name: str, *, depth: int) -> Iterator[Element]:
    """Each element down to ``depth`` (the root is 0), as it ends.

    Those at ``depth`` hold all their descendants in ``children``. Those above it hold none, so
    memory stays small; their attributes are within reach through ``parent`` before they end.
    """
    if _count_elements(data) > limits.XML_ELEMENTS:
        limits.refuse("XML elements", limits.XML_ELEMENTS, Source(name))
    builder = _TreeBuilder(name, depth)
    try:
        for start in range(0, len(data) + 1, _CHUNK):
            builder.parser.Parse(data[start : start + _CHUNK], start + _CHUNK > len(data))
            yield from builder.finished
            builder.finished.clear()
    except expat.ExpatError as error:
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
            raise MemoryError from None
        raise InputError(
            f"the XML is damaged or cut short ({expat.ErrorString(error.code)}). "
            "Copy or export the file again.",
            Source(name, error.lineno),
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError(
            "the XML declares an encoding that cannot be read. Save it as UTF-8.", Source(name, 1)
        ) from None


def _count_elements(data: bytes) -> int:
    """The opening tags, told from the bytes in a moment; parsing them may take half a minute."""
    if len(data) < limits.XML_ELEMENTS:
        return 0  # too few to be worth counting
    return data.count(b"<") - data.count(b"<\0/" if b"\0" in data[:4] else b"</")


class _TreeBuilder:
    def __init__(self, name: str, depth: int) -> None:
        self.name = name
        self.depth = depth
        self.current: Element | None = None
        self.pieces: list[str] = []  # the text of the elements that are open
        self.starts: list[int] = []  # for each of them, its first piece
        self.finished: list[Element] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.pieces.append
        self.parser.EntityDeclHandler = self.refuse_entity
        self.parser.SkippedEntityHandler = self.refuse_entity

    @property
    def source(self) -> Source:
        return Source(self.name, self.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.starts) > limits.XML_DEPTH:
            limits.refuse("levels of XML", limits.XML_DEPTH, self.source)
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        self.current = Element(tag, attributes, self.parser.CurrentLineNumber, self.current)
        self.starts.append(len(self.pieces))

    def end(self, _tag: str) -> None:
        element, start = self.current, self.starts.pop()
        assert element is not None
        if start < len(self.pieces):
            element.text = "".join(self.pieces[start:])
            del self.pieces[start:]
        self.current = parent = element.parent
        if parent is not None and len(self.starts) > self.depth:
            parent.children.append(element)
        else:
            self.finished.append(element)

    def refuse_entity(self, entity: str, *_details: object) -> NoReturn:
        raise InputError(
            f'the XML uses the entity "{entity}", and entities are never expanded. '
            "Write its text out in full.",
            self.source,
        )
