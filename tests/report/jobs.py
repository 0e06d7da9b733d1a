"""One result of each kind, and a traverse whose names would be markup or formulas elsewhere."""

import re
from functools import cache

import astroorient
from tests.paths import FIELDSHEETS

MARKUP, BRACKETS, FORMULA = "<i>$a^$</i>&", "[red]x", "=1+1"
LONG = "Boundary_stone_behind_the_old_mill_at_the_bend_of_the_river_測量点"
AWKWARD = {"P1": MARKUP, "P2": BRACKETS, "P3": LONG, "S1": FORMULA}
SHEETS = {
    "reduce": "sun.csv",
    "traverse": "traverse.csv",
    "adjust": "network.csv",
    "design": "design.csv",
    "find": "lost-point.csv",
}
JOBS = (*SHEETS, "plan")
VIENNA = "--lat", "48.2", "--lon", "16.37", "--date", "2026-06-15", "--timezone", "Europe/Vienna"


@cache
def result_of(job):
    if job == "plan":
        return astroorient.plan(48.2, 16.37, "2026-06-15", timezone="Europe/Vienna")
    return getattr(astroorient, job)(astroorient.read(FIELDSHEETS / SHEETS[job]))


def awkward_traverse(*, blunder=False):
    """The example's text with other names; the blunder is 0.1 gon in the angle at P2."""
    text = (FIELDSHEETS / "traverse.csv").read_text(encoding="utf-8")
    if blunder:
        text = re.sub(r"(P2,\d,P3,,,)([\d.]+)", lambda m: f"{m[1]}{float(m[2]) + 0.1:.4f}", text)
    return re.sub(r"\b(P[123]|S1)\b", lambda found: AWKWARD[found[0]], text)
