"""Says which points a network does not determine, or hardly does, and what they lack."""

from collections import Counter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from astroorient.base.angles import Flags, Floats, Indices
from astroorient.base.errors import InputError, Notice, counted, listed
from astroorient.base.units import Units
from astroorient.network.approximate import Twins
from astroorient.network.datum import Freedom, defect_of
from astroorient.network.equations import Unknowns, linearise, residuals_of, starting_state
from astroorient.network.model import NONE, Kind, Network
from astroorient.network.precision import Lines

_DETAILED = 5
# A line's ends are this uncertain against each other: in metres, and as a share of its length.
_WEAK = 0.05, 1e-3
_HOPELESS = 0.1, 0.02
_REMEDIES: dict[Freedom, str] = {
    "rotation": "an azimuth or a set with pointings at the sun or a star",
    "scale": "a distance",
}
_APPROXIMATE = 'approximate coordinates in [points] with the role "new"'


def disconnected(network: Network) -> Flags:
    """The parts that reach no control point; in a free network, all but the largest."""
    near, far = network.sights
    count = len(network.names)
    graph = sparse.csr_array((np.ones(len(near)), (near, far)), shape=(count, count))
    _, part = connected_components(graph, directed=False)
    held = part[network.anchors]
    unused_controls = network.fixed.any() and not (network.located & network.observed).any()
    if not len(held) and not unused_controls:
        held = np.bincount(part, network.observed).argmax()
    adrift: Flags = network.observed & ~np.isin(part, held)
    return adrift


def disconnected_notice(network: Network, points: Flags) -> Notice:
    goal = "a control point" if network.is_plane else "a known height"
    goal = goal if (network.anchors | network.fixed).any() else "the rest of the network"
    # Heights that come along with slope distances may not have been wanted at all.
    seen = network.observations[network.observations.touching(points)]
    incidental = bool(seen.of(Kind.TRIGONOMETRIC_HEIGHT).all())
    message = (
        f"no observation joins {listed(network.named(points))} to {goal}, so they get no "
        f"{'coordinates' if network.is_plane else 'heights'}. Check the spelling of the names, or "
        "observe a link."
    )
    return Notice("disconnected", message, fails=not incidental)


def loose_points(network: Network, shifts: Floats) -> Flags:
    """The points that move in a motion that no observation notices."""
    motion = shifts @ (1j, 1) if network.is_plane else shifts[:, 0]
    size = 1e-6 * np.abs(motion).max()
    options = [np.abs(motion) > size]
    if network.is_plane and defect_of(network):
        # A free network moves as a whole too. Its firm part is the most that one line carries.
        places = network.coordinates @ (1j, 1)
        near, far = network.lines
        for line in np.unique(np.linspace(0, len(near) - 1, 50, dtype=int)):
            one, other = near[line], far[line]
            rate = (motion[other] - motion[one]) / (places[other] - places[one])
            off = np.abs(motion - motion[one] - rate * (places - places[one])) > size
            if not (off & network.anchors).any():
                options.append(off)
    loose: list[Flags] = [option & network.computed for option in options]
    return min((option for option in loose if option.any()), key=np.count_nonzero)


def undetermined_notice(network: Network, points: Flags, *, unplaced: bool) -> Notice:
    message = f"the observations do not determine {listed(network.named(points))}. "
    message += _lacks(network, points)
    if unplaced and _has_enough(network, points):
        message += f" If the figure is sound after all, give {_APPROXIMATE}."
    return Notice("undetermined", message, fails=True)


def twin_notices(network: Network, twins: Twins, units: Units) -> list[Notice]:
    notices = []
    for point, places in list(twins.items())[:_DETAILED]:
        one, other = (", ".join(units.position(z.imag, z.real, decimals=1)) for z in places)
        message = (
            f'"{network.names[point]}" fits two places equally well, ({one}) and ({other}). '
            f"Say which is right with {_APPROXIMATE}, or add an observation from another point."
        )
        notices.append(Notice("ambiguous", message, fails=True))
    return notices


def direction_only_notice(network: Network, points: Flags, *, from_one: bool) -> Notice:
    cause = (
        "sighted from one station only, with no distance."
        if from_one
        else "the sights do not meet at a usable angle, and there is no distance. That is as it "
        "should be for a far mark; for a near point, check the name and the readings."
    )
    message = f"no coordinates for {listed(network.named(points))}: {cause}"
    if (points & network.observed).any():
        message += " The sights still serve to orient the sets that they are in."
    return Notice("direction-only", message)


def distance_only_notice(network: Network, points: Flags) -> Notice:
    message = (
        f"no coordinates for {listed(network.named(points))}: a distance from one point, with no "
        "direction. Check the spelling of the name, or add a direction."
    )
    return Notice("not-computed", message)


def hopeless_points(network: Network, lines: Lines) -> Flags:
    """The ends of the lines that are too uncertain to use."""
    weak = _weak(lines, *_HOPELESS)
    return network.flags(np.append(lines.near[weak], lines.far[weak]))


def weak_notices(network: Network, lines: Lines, units: Units) -> list[Notice]:
    for limits, fails in ((_HOPELESS, True), (_WEAK, False)):
        weak = _weak(lines, *limits)
        if len(weak):
            points = network.flags(np.append(lines.near[weak], lines.far[weak])) & ~network.anchors
            if not points.any():
                continue
            worst = weak[np.argmax(lines.sigma[weak] / lines.length[weak])]
            message = (
                f"the figure at {listed(network.named(points))} is "
                f"{'too weak to use' if fails else 'weak'}: "
                f'"{network.names[lines.near[worst]]}" and "{network.names[lines.far[worst]]}" are '
                f"known against each other only to {units.length(lines.sigma[worst], named=True)}. "
            )
            return [Notice("weak-figure", message + _lacks(network, points), fails=fails)]
    return []


def datum_error(network: Network) -> InputError:
    defect, anchors = defect_of(network), network.named(network.anchors)
    if not anchors:
        return InputError(
            f"this free network has only {listed(network.named(network.datum & network.computed))} "
            "to place it. Make at least two points, well apart, datum points."
        )
    return InputError(
        f"{listed(anchors)} is the only control point that the observations reach, so nothing "
        f"gives the {' or the '.join(defect)} of {listed(network.named(network.computed))}. Add "
        f"{' and '.join(_REMEDIES[freedom] for freedom in defect)}, or a second control point. To "
        'keep to the approximate coordinates of another point instead, give it the role "datum".'
    )


def divergence_error(network: Network, restless: Flags) -> InputError:
    seen, state = network.observations, starting_state(network)
    computed, _ = linearise(seen, state, Unknowns(network))
    worst = int(np.argmax(np.abs(residuals_of(seen, computed)) / seen.sigma))
    return InputError(
        f"the adjustment does not converge at {listed(network.named(restless))}. "
        f"{_lacks(network, restless)} Or there is a gross error in a name, a unit, a reading or an "
        f"approximate coordinate: at the start, the {network.describe(worst)} fitted worst."
    )


def _weak(lines: Lines, metres: float, share: float) -> Indices:
    return np.flatnonzero(lines.sigma > np.maximum(metres, share * lines.length))


def _has_enough(network: Network, points: Flags) -> bool:
    """Whether there are as many observations as unknowns."""
    seen = network.observations[network.observations.touching(points)]
    circles = np.unique(seen.circle[points[seen.station] & (seen.circle != NONE)])
    return bool(len(seen) - len(circles) >= 2 * points.sum())


def _lacks(network: Network, points: Flags) -> str:
    """What the first few points have, and what would help them."""
    sentences, remedies = [], []
    for point in np.flatnonzero(points)[:_DETAILED]:
        seen = network.observations[network.observations.touching(network.flags(point))]
        counts = Counter(Kind(kind).label for kind in seen.kind)
        others = network.flags(np.concatenate([seen.station, seen.target, seen.back]))
        others[point] = False
        has = " and ".join(counted(n, label) for label, n in counts.items())
        sentences.append(f'"{network.names[point]}" has {has} with {listed(network.named(others))}')
        resection = seen.of(Kind.DIRECTION, Kind.ANGLE).all() and (seen.station == point).all()
        if resection and others.sum() > 2:
            sentences[-1] += ", and may lie on or near the circle through them (the danger circle)"
        if resection and others.sum() > 1:
            remedies.append("an orientation by the sun or a star")
        elif "distance" in counts and {"direction", "angle"} & counts.keys():
            remedies.append("an orientation (a backsight, an azimuth or the sun)")
    remedies = [*remedies[:1], "a distance", "a sight that crosses these at a good angle"]
    return f"{'; '.join(sentences)}. Add {', '.join(remedies[:-1])} or {remedies[-1]}."
