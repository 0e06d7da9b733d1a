"""North from the sky: sun, moon and star pointings to grid bearings and coordinates."""

from importlib import import_module
from typing import Any

from astroorient.errors import InputError, Notice
from astroorient.version import __version__

# Loaded on first use, so that a command pays only for the libraries that it needs.
_HOMES = {
    "FieldBook": "fieldbook.book",
    "read": "formats.read",
    "reduce": "workflow.reduce",
    "traverse": "workflow.traverse",
    "adjust": "workflow.adjust",
    "design": "workflow.design",
    "find": "workflow.find",
    "plan": "workflow.plan",
    "almanac": "workflow.almanac",
    "sky_position": "sky.position",
    "save": "saving",
    "figures": "saving",
    "booking_form": "saving",
}

__all__ = ["InputError", "Notice", "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
