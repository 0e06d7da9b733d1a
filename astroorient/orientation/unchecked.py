"""What a result rests on that nothing has checked, gathered into one entry for each topic."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from statistics import median_high
from typing import Literal, NamedTuple, TypeAlias, get_args

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, Radians
from astroorient.base.errors import ToConfirm
from astroorient.base.units import Units

Topic: TypeAlias = Literal["date", "clock", "position", "body", "units", "readings"]
NEGLIGIBLE = 3 * ARCSEC  # a mistake that turns a bearing by less is not listed
_MOST_ASSUMPTIONS = 3


class ExtraObservation(Enum):
    """From the least work to the most. Each reveals what those before it would."""

    ANOTHER_SET = "one more set, with the circle turned"
    BOTH_LIMBS = "one more set, on both limbs"
    ZENITH_ANGLES = "four more pointings, two in each face, each with its zenith angle"
    OTHER_BODY = "one more set to the same mark, on a body in another quarter of the sky"
    KNOWN_LINE = "a line whose bearing is known"
    SECOND_KNOWN_LINE = "a second line whose bearing is known"


class HiddenMistake(NamedTuple):
    """A mistake that all readings would fit, with what was assumed instead."""

    topic: Topic
    name: str
    assumption: str
    effect: Radians | None  # on a bearing; None if it has no size of its own
    shown_by: ExtraObservation = ExtraObservation.KNOWN_LINE


class UncheckedWorking(NamedTuple):
    assumptions: Sequence[str]
    effects: Mapping[str, Radians | None]  # by the mistakes' names


@dataclass(frozen=True)
class Unchecked:
    """An assumption that only the surveyor can confirm.

    ``topic`` is date, clock, position, body, units or readings. ``assumption`` restates what the
    sheet says, ``mistake`` names the mistakes that the readings would fit as well, and
    ``effect_deg`` is the most that one of them would turn a bearing, if that can be known.
    """

    topic: str
    assumption: str
    mistake: str
    effect_deg: float | None
    working: UncheckedWorking = field(repr=False, compare=False)


def by_topic(hidden: Iterable[HiddenMistake]) -> tuple[Unchecked, ...]:
    topics: dict[Topic, list[HiddenMistake]] = {topic: [] for topic in get_args(Topic)}
    for one in hidden:
        topics[one.topic].append(one)
    return tuple(_entry(topic, own) for topic, own in topics.items() if own)


def with_effects(entry: Unchecked, units: Units) -> str:
    """The mistakes of an entry, each with its effect."""
    return _either(
        f"{name} ({_at_most(effect, units)})" if effect else name
        for name, effect in entry.working.effects.items()
    )


def to_confirm(entry: Unchecked, units: Units) -> ToConfirm:
    statements = tuple(f"{one[0].upper()}{one[1:]}." for one in entry.working.assumptions)
    return ToConfirm(entry.topic.capitalize(), statements, with_effects(entry, units))


def extra_observation(hidden: Iterable[HiddenMistake]) -> str | None:
    """The least observation that would rule out most of the mistakes."""
    order, needed = list(ExtraObservation), dict[str, int]()
    for one in hidden:
        needed[one.name] = max(needed.get(one.name, 0), order.index(one.shown_by))
    return order[median_high(needed.values())].value if needed else None


def _entry(topic: Topic, hidden: list[HiddenMistake]) -> Unchecked:
    effects: dict[str, Radians | None] = {}
    for one in sorted(hidden, key=lambda one: one.effect or 0.0):
        effects[one.name] = one.effect
    effects = dict(sorted(effects.items(), key=lambda item: item[1] or math.inf))
    assumptions = list(dict.fromkeys(one.assumption for one in hidden))
    working = UncheckedWorking(tuple(assumptions), effects)
    if (more := len(assumptions) - _MOST_ASSUMPTIONS) > 0:
        assumptions[_MOST_ASSUMPTIONS:] = [f"and {more} more"]
    greatest = max(filter(None, effects.values()), default=None)
    effect_deg = greatest and greatest / DEGREE
    return Unchecked(topic, "; ".join(assumptions), _either(effects), effect_deg, working)


def _either(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _at_most(angle: Radians, units: Units) -> str:
    """An angle with its unit, rounded up to two digits."""
    name, size = units.angles.value, units.angles.radians
    if size == DEGREE:
        steps = ("deg", DEGREE), ("arcmin", ARCMIN), ("arcsec", ARCSEC)
        name, size = next((step for step in steps if angle >= step[1]), steps[-1])
    digit = 10.0 ** (math.floor(math.log10(angle / size)) - 1)
    return f"{math.ceil(angle / size / digit) * digit:.3g} {name}"
