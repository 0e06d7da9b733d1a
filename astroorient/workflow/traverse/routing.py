"""Decides which routes are computed, and in which order."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from astroorient.errors import InputError, Problem, did_you_mean
from astroorient.survey.traverse_routes import Net, Route, next_routes
from astroorient.workflow.ground import line_of
from astroorient.workflow.traverse.run import Run, run_traverse
from astroorient.workflow.traverse.ties import Framework

HOW_TO_ORIENT = (
    "Add a sight from one known point to another, a row in [azimuths], or pointings at the sun "
    "or a star"
)


def run_all(framework: Framework, wanted: Sequence[str] | None) -> list[Run]:
    """The wanted or the main traverse, then those that branch off what is known by then."""
    net = _net(framework)
    runs: list[Run] = []
    if wanted is not None:
        route = _checked(wanted, net, framework)
        run = run_traverse(route, framework, may_assume=True)
        if run is None:
            raise InputError(_unoriented(route))
        runs.append(run)
    while True:
        routes, rivals = next_routes(net, framework.places)
        if rivals and not runs:
            raise InputError(_ambiguous([_as_booked(rival, net, framework) for rival in rivals]))
        count = len(runs)
        for route in routes:
            # Open routes into one group of stations overlap, and the first takes them.
            if len(runs) == count or not any(name in framework.places for name in route[1:-1]):
                route = _as_booked(route, net, framework)
                runs += filter(None, [run_traverse(route, framework, may_assume=not runs)])
        if routes and not runs:
            raise InputError(_unoriented(routes[0]))
        if len(runs) == count:
            return runs


def _net(framework: Framework) -> Net:
    figure = framework.figure
    neighbours: dict[str, list[str]] = {}
    for one, other in figure.legs:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    stations = [circle.station for circle in figure.circles]
    for row, _ in framework.azimuths:
        # A point that a booked bearing and a distance lead to is a station too.
        is_leg = line_of(row.station, row.target) in figure.legs
        stations += [row.station, row.target] if is_leg else []

    def passable(back: str, station: str, fore: str) -> bool:
        return figure.has_angle(back, station, fore) or (
            framework.has_bearing(back, station) and framework.has_bearing(station, fore)
        )

    return Net(neighbours, {name: n for n, name in enumerate(dict.fromkeys(stations))}, passable)


def _as_booked(route: Route, net: Net, framework: Framework) -> Route:
    return route if framework.figure.is_as_booked(route, net.occupied) else route[::-1]


def _checked(wanted: Sequence[str], net: Net, framework: Framework) -> Route:
    """The user's route, less a backsight or foresight at its ends. A loop starts on a control."""
    figure, route = framework.figure, list(wanted)
    names = {*net.neighbours, *framework.places, *(t for c in figure.circles for t in c.targets)}
    if strangers := [name for name in route if name not in names]:
        raise InputError(
            Problem(f'the route has "{name}", which is not in the book.{did_you_mean(name, names)}')
            for name in strangers
        )
    for end, inner in ((0, 1), (-1, -2)):
        if len(route) > 2 and route[0] != route[-1] and route[inner] in framework.places:
            is_leg = line_of(route[end], route[inner]) in figure.legs
            if route[end] in framework.places or not is_leg:
                del route[end]
    first = next((n for n, name in enumerate(route) if name in framework.places), 0)
    if len(route) > 1 and route[0] == route[-1]:
        route = route[first:-1] + route[: first + 1]
    if problems := [Problem(fault) for fault in _faults(route, net, framework)]:
        raise InputError(problems)
    return tuple(route)


def _faults(route: Sequence[str], net: Net, framework: Framework) -> Iterator[str]:
    is_loop = len(route) > 3 and route[0] == route[-1]
    if len(route) < 2 or len(set(route)) < len(route) - is_loop:
        yield "a route needs two points or more, and only a loop's first may come again, last."
        return
    if not any(name in framework.places for name in route):
        yield "no point of the route has known coordinates. Begin it at a control point."
    for one, other in pairwise(route):
        if line_of(one, other) not in framework.figure.legs:
            yield f'the route goes from "{one}" to "{other}", but the book has no such distance.'
    for back, station, fore in zip(route, route[1:], route[2:], strict=False):
        if station not in framework.places and not net.passable(back, station, fore):
            yield f'the route needs the angle at "{station}" from "{back}" to "{fore}". Book it.'


def _unoriented(route: Route) -> str:
    return (
        f'nothing orients the traverse from "{route[0]}" to "{route[-1]}". {HOW_TO_ORIENT}, '
        'or end it on a second control point. If new stations sight one, use "astroorient adjust".'
    )


def _ambiguous(rivals: Sequence[Route]) -> str:
    options = " or ".join(f'--route "{",".join(route)}"' for route in rivals[:3])
    return (
        f"the book holds more than one traverse through the same points. Choose the main one, "
        f'with {options}; the rest are then hung on it. Or use "astroorient adjust", which takes '
        "them all at once."
    )
