"""How much coarser than its sigmas a file's work is: what is believed, and what readings teach.

A sigma that a sheet states is knowledge, and a default is a guess. So each file has a list of
hypotheses, "this kind of work is so many times coarser", which Bayes' rule weighs. Tests sum over
them, and results take the variance that they lead one to expect.

Hypotheses are arrays with a row for each kind and a column for each of ``FACTORS``. A *cost* is
−2 ln of a probability, so it counts like χ².
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Floats
from astroorient.base.errors import Source

# From work that matches its sigmas to readings that are all round the circle.
FACTORS = np.concatenate([1.2 ** np.arange(19), 30 * 3.0 ** np.arange(1, 10)])
# Work coarser than this is not taken on trust: the sheet must state its sigmas.
COARSEST = 10.0

# The prior was set so that tests/benchmarks/observers.py holds for fine and for coarse observers.
_GUESS_TOO_FINE = 0.5  # the chance that work is coarser than the defaults
_UNDERSTATED = 0.1  # the same for stated sigmas, which a test doubts before it blames a reading
_TRUSTED = 1e-4  # and which a result does not, unless the readings leave no choice
_USUAL_FACTOR, _SPREAD = 5.0, 0.4  # of such work: the median, and the sigma of its logarithm
_WILD = 0.02  # the share of a tail that falls off only as 1 / factor
_UNLIKE = 0.1  # the chance that one part of a file was not observed like the rest
_PROOF = 0.99  # the chance above which coarse work is worth a warning
ONE_BLUNDER = 18.0  # in χ², how unlikely a blunder in one given reading is
KNOWN_SLIP = 6.0  # and one that looks like a common slip


class Roughness(NamedTuple):
    """One kind of coarse work: how common it is, and each sigma's share in the excess variance."""

    weight: float
    shares: Mapping[str, float]
    most: float = math.inf  # the largest factor that it reaches


@dataclass(frozen=True, eq=False)
class Craft:
    """Work whose sigmas tend to be too small together, and the kinds of roughness that it has."""

    sigmas: tuple[str, ...]  # a sheet that states all of these has nothing left to learn
    kinds: Sequence[Roughness]
    lesser: tuple[str, ...] = ()  # learnt along with the others

    def guessed(self, stated: Collection[str]) -> list[str]:
        """The sigmas that the readings are to teach."""
        if all(name in stated for name in self.sigmas):
            return []
        return [name for name in (*self.sigmas, *self.lesser) if name not in stated]

    def variances(self, sigma: str) -> Floats:
        """By how much each hypothesis multiplies the square of one sigma."""
        return 1 + np.outer([kind.shares.get(sigma, 0.0) for kind in self.kinds], FACTORS**2 - 1)

    def prior(self, stated: Collection[str], understated: float = _UNDERSTATED) -> Floats:
        """The chance of each hypothesis before any reading is seen."""
        weights = np.array([kind.weight for kind in self.kinds])
        is_open = [kind.shares.keys().isdisjoint(stated) for kind in self.kinds]
        chances = np.where(is_open, _GUESS_TOO_FINE, understated) * weights / weights.sum()
        logs = np.log(FACTORS)
        usual = np.exp(-(((logs - math.log(_USUAL_FACTOR)) / _SPREAD) ** 2) / 2)
        usual /= _SPREAD * math.sqrt(math.tau)
        shape = (usual + _WILD / FACTORS) * np.gradient(logs) * (logs > 0)
        shapes = shape * np.less_equal.outer(FACTORS, [kind.most for kind in self.kinds]).T
        prior: Floats = shapes * (chances / shapes.sum(axis=1))[:, None]
        prior[0, 0] = 1 - chances.sum()
        return prior


# Setting the wire inside or outside both limbs. No sheet states it, and it cancels in the result.
HABIT = "habit"
AIMING = Craft(
    ("direction", "time"),
    [
        Roughness(10, {"direction": 1, "time": 1, "tilt": 1}),
        Roughness(4, {"direction": 1, "time": 0.3, "tilt": 0.3}),
        Roughness(1, {"direction": 1}),
        Roughness(2, {"time": 1}),
        Roughness(1, {"tilt": 1}),
        Roughness(1, {HABIT: 1}, most=5),
    ],
    lesser=("tilt",),
)
RANGING = Craft(("distance",), [Roughness(1, {"distance": 1})])
# Heights from zenith angles have no sigma of their own in a sheet, and are learnt under this name.
TRIGONOMETRIC = "trigonometric heights"


class Evidence(NamedTuple):
    """What some of a file's readings say: their cost under each hypothesis of a craft."""

    file: str
    craft: Craft
    costs: Floats
    session: Source | None = None  # the first pointing, if the readings are a session's


def cost(prior: Floats, costs: Floats) -> Floats:
    """The cost of readings, whichever hypothesis holds. Hypotheses are the last two axes."""
    with np.errstate(divide="ignore"):
        costs = costs - 2 * np.log(prior)
    least = costs.min(axis=(-2, -1), keepdims=True)
    chances = np.exp((least - costs) / 2).sum(axis=(-2, -1))
    return np.asarray(least[..., 0, 0] - 2 * np.log(chances))


def _posterior(prior: Floats, costs: Floats) -> Floats:
    return np.asarray(prior * np.exp(np.minimum((cost(prior, costs) - costs) / 2, 700)))


class Experience:
    """All the evidence of a file on one craft, with each session's share of it."""

    def __init__(self, craft: Craft, evidence: Iterable[Evidence] = ()) -> None:
        self.craft = craft
        self.costs = np.zeros((len(craft.kinds), len(FACTORS)))
        self.sessions: dict[Source | None, Floats] = {}
        for one in (one for one in evidence if one.craft is craft):
            self.costs += one.costs
            if one.session:
                self.sessions[one.session] = one.costs + self.sessions.get(one.session, 0.0)

    def expectation(self, stated: Collection[str], session: Source | None) -> Floats:
        """What to expect of one session, from the rest of its file."""
        prior, rest = self.craft.prior(stated), self.costs - self.sessions.get(session, 0.0)
        return (1 - _UNLIKE) * _posterior(prior, rest) + _UNLIKE * prior


class Lesson(NamedTuple):
    """What the readings make of a guessed sigma, in multiples of its default."""

    factor: float  # the root of the expected variance
    likeliest: float  # the median
    proven: bool  # that the defaults of its craft are too fine


def lessons(
    craft: Craft, stated: Collection[str], evidence: Iterable[Evidence]
) -> dict[str, Lesson]:
    """The lesson for each guessed sigma.

    Results take the expected variance: 1.96 times its root holds close to 95% of the errors,
    whatever the mixture of normal distributions.
    """
    chances = _posterior(craft.prior(stated, _TRUSTED), Experience(craft, evidence).costs).ravel()
    coarser = np.any([craft.variances(name) > 1 for name in craft.guessed(stated)], axis=0)
    found, proven = {}, bool(np.sum(chances * np.ravel(coarser)) > _PROOF)
    for name in craft.guessed(stated):
        variances = np.minimum(craft.variances(name), (2 * COARSEST) ** 2).ravel()
        order = variances.argsort()
        median = variances[order[np.searchsorted(chances[order].cumsum(), 0.5)]]
        found[name] = Lesson(math.sqrt(chances @ variances), math.sqrt(median), proven)
    return found


def costs_of_errors(
    variances: Floats, errors: Floats, shares: Floats, weights: Floats, slips: Floats
) -> Floats:
    """The cost of independent errors, each of which may be a blunder.

    ``errors`` are in their own standard deviations, of whose variance the ``shares`` grow with
    ``variances``. ``weights`` are their degrees of freedom. ``slips`` marks those that are as
    large as a misread figure.
    """
    growth, places = np.unique(variances, return_inverse=True)
    spread = 1 + np.outer(growth - 1, shares)
    blunders = np.where(slips, KNOWN_SLIP, ONE_BLUNDER)
    costs = -2 * np.logaddexp(-(errors**2 / spread + np.log(spread)) / 2, -blunders / 2)
    return np.asarray((costs @ weights)[places].reshape(variances.shape))
