"""Simulated networks as GNU Gama's XML, for the tests and the benchmark."""

import math
import random

SIGMA_DIRECTION_CC, SIGMA_DISTANCE_MM = 10.0, 3.0


def gama(body, network='axes-xy="en"', variance="apriori"):
    return (
        f'<?xml version="1.0"?>\n<gama-local><network {network}>\n'
        f'<parameters sigma-act="{variance}"/>\n'
        f'<points-observations direction-stdev="{SIGMA_DIRECTION_CC}" angle-stdev="10" '
        f'azimuth-stdev="10" distance-stdev="{SIGMA_DISTANCE_MM}">\n{body}\n'
        "</points-observations></network></gama-local>\n"
    )


def observed(points, sights, fixed=(), *, kinds="rd", approximate=True, noise=1.0, seed=1):
    """A set at each station of ``sights``: directions (r) and distances (d) to its targets.

    With nothing fixed, every point is a datum point.
    """
    draw, lines = random.Random(seed), []
    for name, (east, north) in points.items():
        if name in fixed:
            lines.append(f'<point id="{name}" x="{east:.6f}" y="{north:.6f}" fix="xy"/>')
            continue
        x, y = (value + draw.gauss(0, 0.05) for value in (east, north))
        place = f' x="{x:.3f}" y="{y:.3f}"' if approximate else ""
        lines.append(f'<point id="{name}"{place} adj="{"xy" if fixed else "XY"}"/>')
    for station, targets in sights.items():
        zero = draw.uniform(0, 400)
        lines.append(f'<obs from="{station}">')
        for target in targets:
            east, north = (to - at for to, at in zip(points[target], points[station], strict=True))
            reading = math.atan2(east, north) * 200 / math.pi - zero
            reading += draw.gauss(0, noise * SIGMA_DIRECTION_CC / 10_000)
            length = math.hypot(east, north) + draw.gauss(0, noise * SIGMA_DISTANCE_MM / 1000)
            if "r" in kinds:
                lines.append(f'<direction to="{target}" val="{reading % 400:.7f}"/>')
            if "d" in kinds:
                lines.append(f'<distance to="{target}" val="{length:.6f}"/>')
        lines.append("</obs>")
    return gama("\n".join(lines))


def grid(side, spacing=100.0):
    """Points on a square grid, each sighting its eight neighbours; and the four corners."""
    cells = {(i, j): f"{i}_{j}" for i in range(side) for j in range(side)}
    steps = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
    points = {name: (5e5 + spacing * i, 5e6 + spacing * j) for (i, j), name in cells.items()}
    sights = {
        name: [cells[i + di, j + dj] for di, dj in steps if (i + di, j + dj) in cells]
        for (i, j), name in cells.items()
    }
    return points, sights, {cells[i, j] for i in (0, side - 1) for j in (0, side - 1)}


def traverse(legs, leg=100.0, swing=20.0):
    """A line of stations that sight back and fore; and the two points at each end."""
    names = [f"T{number}" for number in range(legs + 1)]
    points = {name: (leg * i, swing * math.sin(i)) for i, name in enumerate(names)}
    sights = {name: [names[i], names[i + 2]] for i, name in enumerate(names[1:-1])}
    return points, sights, {*names[:2], *names[-2:]}


def worst_miss(result, points):
    """The greatest distance between a true point and its adjusted place."""
    found = {point.name: (point.east_m, point.north_m) for point in result.points}
    return max(math.dist(found[name], place) for name, place in points.items())


def side_shots(count):
    """A field sheet: one resected station on a local plane, with shots in rings around it."""
    controls = {"A": (-900, 200), "B": (300, 1100), "C": (800, -700)}
    lines = ["angles,gon", "[points]", "point,east,north,height", "P,,,100"]
    lines += [f"{name},{east},{north}," for name, (east, north) in controls.items()]
    lines += ["[pointings]", "station,target,hz,zenith,slope,hi,ht"]
    lines += [
        f"P,{name},{math.atan2(*at) * 200 / math.pi % 400:.5f}" for name, at in controls.items()
    ]
    lines += [
        f"P,S{n},{n * 7.31 % 400:.4f},{95 + n % 10},{20 + n % 399},1.6,2" for n in range(count)
    ]
    return "\n".join(lines) + "\n"
