"""Which report and which pictures belong to each kind of result."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from astroorient.base.errors import InputError
from astroorient.base.results import Result
from astroorient.jobs.find.job import Search
from astroorient.jobs.plan import Plan
from astroorient.jobs.reduce import Reduction
from astroorient.jobs.traverse.job import Traverse
from astroorient.report import find, plan, reduce, traverse
from astroorient.report.document import Document
from astroorient.report.figures.canvas import Picture
from astroorient.report.figures.find import pictures as find_pictures
from astroorient.report.figures.plan import pictures as plan_pictures
from astroorient.report.figures.reduce import pictures as reduce_pictures
from astroorient.report.figures.traverse import pictures as traverse_pictures


class Views(NamedTuple):
    document: Callable[[Any], Document]
    pictures: Callable[[Any], Iterable[Picture]]


_VIEWS: dict[type[Result], Views] = {
    Reduction: Views(reduce.document, reduce_pictures),
    Traverse: Views(traverse.document, traverse_pictures),
    Plan: Views(plan.document, plan_pictures),
    Search: Views(find.document, find_pictures),
}


def views_of(result: Result) -> Views:
    views = _VIEWS.get(type(result)) or _network_views().get(type(result))
    if views is None:
        raise InputError(
            f"a {type(result).__name__} has no report to save and no pictures. Give the result of "
            "reduce, traverse, adjust, design, plan or find."
        )
    return views


def _network_views() -> dict[type[Result], Views]:
    """The views of an adjustment and a design. They load scipy, which other jobs do without."""
    from astroorient.jobs.adjust.design import Design
    from astroorient.jobs.adjust.job import Adjustment
    from astroorient.report import adjust, design
    from astroorient.report.figures.adjust import pictures as adjust_pictures
    from astroorient.report.figures.design import pictures as design_pictures

    return {
        Adjustment: Views(adjust.document, adjust_pictures),
        Design: Views(design.document, design_pictures),
    }
