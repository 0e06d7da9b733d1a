"""Which report and which pictures belong to each kind of result."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from astroorient.errors import InputError
from astroorient.report import find, plan, reduce, traverse
from astroorient.report.document import Document
from astroorient.report.figures.canvas import Picture
from astroorient.report.figures.find import pictures as find_pictures
from astroorient.report.figures.plan import pictures as plan_pictures
from astroorient.report.figures.reduce import pictures as reduce_pictures
from astroorient.report.figures.traverse import pictures as traverse_pictures
from astroorient.results import Result
from astroorient.workflow.find.job import Search
from astroorient.workflow.orient.reduce import Reduction
from astroorient.workflow.plan import Plan
from astroorient.workflow.traverse.job import Traverse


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
    """These load scipy, which the other jobs need not wait for."""
    from astroorient.report import adjust, design
    from astroorient.report.figures.adjust import pictures as adjust_pictures
    from astroorient.report.figures.design import pictures as design_pictures
    from astroorient.workflow.adjust.design import Design
    from astroorient.workflow.adjust.job import Adjustment

    return {
        Adjustment: Views(adjust.document, adjust_pictures),
        Design: Views(design.document, design_pictures),
    }
