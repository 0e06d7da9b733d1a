"""The one JSON object that a command prints."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from astroorient.base.errors import InputError, Notice, Problem
from astroorient.base.memory import require_memory
from astroorient.base.results import Result
from astroorient.base.version import __version__

Json: TypeAlias = dict[str, Any]

_MANY_ENTRIES = 2000  # from about here on, orjson saves more time than it takes to load
_ENTRY_BYTES = 1000  # three times the text of one, for a buffer that grows by doubling


def render_json(result: Result, content: Mapping[str, Any]) -> str:
    """A command's own keys, with those that every result has."""
    whole = {
        **content,
        "passed": result.passed,
        "warnings": list(map(_warning, result.warnings)),
        "provenance": provenance_list(result),
        "version": __version__,
    }
    entries = sum(len(value) for value in whole.values() if isinstance(value, list))
    if entries > _MANY_ENTRIES:
        require_memory(entries * _ENTRY_BYTES)
        with suppress(TypeError):  # such as a file's name that is not Unicode
            return _quickly(whole)
    try:
        return json.dumps(whole, allow_nan=False)
    except ValueError:
        return json.dumps(_finite(whole))


def render_json_error(error: InputError) -> str:
    """The object for input that could not be used."""
    errors, warnings = list(map(_remark, error.problems)), list(map(_warning, error.warnings))
    return json.dumps({"errors": errors, "passed": False, "warnings": warnings})


def provenance_list(result: Result) -> list[Json]:
    return [{"what": what, "description": text} for what, text, _ in result.provenance]


def _quickly(whole: Json) -> str:
    """The same values, ten times as fast. As ASCII too, which every terminal and pipe takes."""
    import orjson

    text = orjson.dumps(whole, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    if text.isascii():
        return text
    return re.sub(r"[^\0-\x7f]+", lambda found: json.dumps(found[0])[1:-1], text)


def _warning(notice: Notice) -> Json:
    return {"code": notice.code, **_remark(notice), "fails": bool(notice.fails)}


def _remark(remark: Notice | Problem) -> Json:
    file, line = remark.source or (None, None)
    return {"message": str(remark), "file": file, "line": line}


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN: they become null."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
