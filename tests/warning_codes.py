"""The warning codes that the source can give."""

import ast

from tests.paths import ROOT

_WARNERS = {"Notice", "warn", "warn_once"}  # each takes the code first


def warning_codes(package=ROOT / "astroorient"):
    """Every text that is given to a warning as its code, or to a variable named ``code``."""
    codes = set()
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and _name(node.func) in _WARNERS and node.args:
                codes.update(_texts(node.args[0]))
            elif isinstance(node, ast.Assign) and _name(node.targets[0]) == "code":
                codes.update(_texts(node.value))
    return codes


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _texts(node):
    if isinstance(node, ast.IfExp):
        return [*_texts(node.body), *_texts(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []
