"""Finds the traverses in a net of measured legs."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, TypeAlias

Route: TypeAlias = tuple[str, ...]
_Graph: TypeAlias = dict[str, list[str]]

# A net with more ways through it than this search can try is a network, not a traverse.
_SPARE_STEPS = 50_000


@dataclass(frozen=True)
class Net:
    """The points of a book, and the measured legs that join them."""

    neighbours: Mapping[str, Sequence[str]]  # joined by a distance
    occupied: Mapping[str, int]  # the stations, numbered in the order of booking
    passable: Callable[[str, str, str], bool]  # whether back, station, fore carry a bearing on


class Routes(NamedTuple):
    """The routes to compute next. ``rivals`` are equally good ones through the same points."""

    routes: list[Route]
    rivals: list[Route]


def next_routes(net: Net, known: Collection[str]) -> Routes:
    """One route into each group of new stations: closed if possible, the longest first.

    Call again when their points are known, for the branches. A point that is only sighted is a
    side shot and on no route, unless it ends an open one.
    """
    closed, opened, rivals = [], [], []
    for graph in _groups(net, known):
        core = _without_dead_ends(graph, known)
        best = _best_closed(net, core, known)
        if best:
            closed.append(best[0])
            rivals += best if len(best) > 1 else []
        else:
            opened += _open(net, graph, core, known)
    joined = sorted(_joined(net, closed), key=len, reverse=True)
    return Routes(joined or sorted(opened, key=len, reverse=True), rivals)


def _groups(net: Net, known: Collection[str]) -> Iterator[_Graph]:
    """Each connected group of new stations, with the known points that its legs reach."""
    stations = {
        name
        for name, around in net.neighbours.items()
        if name not in known
        and (
            name in net.occupied
            or any(net.passable(a, name, b) for a, b in combinations(around, 2))
        )
    }
    seen: set[str] = set()
    for first in net.neighbours:
        if first not in stations or first in seen:
            continue
        graph, queue = _Graph(), [first]
        seen.add(first)
        for name in queue:
            graph[name] = [n for n in net.neighbours[name] if n in stations or n in known]
            for other in graph[name]:
                if other in known:
                    graph.setdefault(other, []).append(name)
                elif other not in seen:
                    seen.add(other)
                    queue.append(other)
        yield graph


def _without_dead_ends(graph: _Graph, known: Collection[str]) -> _Graph:
    core = {name: list(around) for name, around in graph.items()}
    queue = list(core)
    for name in queue:
        if name in core and name not in known and len(core[name]) < 2:
            for other in core.pop(name):
                core[other].remove(name)
                queue.append(other)
    return core


def _best_closed(net: Net, core: _Graph, known: Collection[str]) -> list[Route]:
    """The best route between known points that takes in every station, or else the best few."""
    stations = {name for name in core if name not in known and name in net.occupied}

    def merit(route: Route) -> tuple[int, int, int, bool]:
        order = [net.occupied[name] for name in route[1:-1] if name in stations]
        ends = (route[0] in net.occupied) + (route[-1] in net.occupied)
        as_booked = sorted(order) in (order, order[::-1])
        return len(order), ends, len(order) - len(route), as_booked

    # Routes through the same new stations count as one. The unused end point becomes a check.
    ways: dict[Route, Route] = {}
    for route in sorted(_paths(net, core, known), key=merit, reverse=True):
        ways.setdefault(min(route[1:-1], route[-2:0:-1]), route)
    ranked = list(ways.values())
    if ranked and merit(ranked[0])[0] == len(stations):
        return [route for route in ranked[:3] if merit(route) == merit(ranked[0])]
    return ranked[:3]


def _paths(net: Net, core: _Graph, known: Collection[str]) -> Iterator[Route]:
    """The routes from one known point to another, or back to itself, found depth first."""
    for start in [name for name in core if name in known]:
        steps = _SPARE_STEPS + 8 * len(core)
        path, visited, pending = [start], set[str](), [iter(core[start])]
        while pending and steps > 0:
            steps -= 1
            name = next(pending[-1], None)
            if name is None:
                pending.pop()
                visited.discard(path.pop())
            elif len(path) > 1 and (name == path[-2] or not net.passable(path[-2], path[-1], name)):
                continue
            elif name in known:
                steps -= len(path)
                yield (*path, name)
            elif name not in visited:
                path.append(name)
                visited.add(name)
                pending.append(iter(core[name]))


def _open(net: Net, graph: _Graph, core: _Graph, known: Collection[str]) -> list[Route]:
    """The longest open route from each known point. It stops where a loop begins."""
    routes = []
    for start in [name for name in graph if name in known]:
        previous, queue = {start: start}, [start]
        for name in queue:
            if name != start and len(core.get(name, ())) > 2:
                queue.append(name)
                break
            for other in graph[name]:
                free = other not in previous and other not in known
                if free and (name == start or net.passable(previous[name], name, other)):
                    previous[other] = name
                    queue.append(other)
        route = [queue[-1]]
        while route[-1] != start:
            route.append(previous[route[-1]])
        beyond = [name for name in net.neighbours[route[0]] if name != route[1]]
        ends_there = len(beyond) == 1 and beyond[0] not in graph
        if ends_there and net.passable(route[1], route[0], beyond[0]):
            route.insert(0, beyond[0])
        routes.append(tuple(route[::-1]))
    return routes


def _joined(net: Net, routes: Sequence[Route]) -> list[Route]:
    """The routes, with two made one where only they meet at a known point and have an angle."""
    pieces = dict(enumerate(map(list, routes)))
    ends: dict[str, list[int]] = {}
    for number, route in pieces.items():
        for name in (route[0], route[-1]):
            ends.setdefault(name, []).append(number)
    # The point that was booked first is joined last, so a ring starts there.
    for name in sorted(ends, key=lambda name: -net.occupied.get(name, 0)):
        if len(set(ends[name])) == len(ends[name]) == 2:
            kept, merged = ends[name]
            first = pieces[kept] if pieces[kept][-1] == name else pieces[kept][::-1]
            second = pieces[merged] if pieces[merged][0] == name else pieces[merged][::-1]
            if net.passable(first[-2], name, second[1]):
                pieces[kept] = first + second[1:]
                del pieces[merged]
                ends[second[-1]] = [kept if n == merged else n for n in ends[second[-1]]]
    return [tuple(route) for route in pieces.values()]
