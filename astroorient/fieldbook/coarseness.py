"""Variance components: how much coarser than its sigmas the work in a file is.

A sigma that a sheet states is knowledge, and a default is a guess. So each file has a list of
hypotheses, "this kind of work is so many times coarser", which Bayes' rule weighs. Tests sum over
them, and results take the sigma that they lead one to expect.

A prior or a log-likelihood is an array with a row for each kind and a column for each factor.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from astroorient.base.angles import Floats
from astroorient.fieldbook.tolerances import BLUNDER, KNOWN_SLIP

# From work that matches its sigmas to readings that are all round the circle.
FACTORS = np.concatenate([1.2 ** np.arange(19), 30 * 3.0 ** np.arange(1, 10)])
COARSEST = 10.0  # work coarser than this is not taken on trust: the sheet must state its sigmas

# The prior was set so that tests/benchmarks/observers.py holds for fine and for coarse observers.
# The chance that work is coarser than the defaults. Both uses err on the safe side: a test that
# expected much coarse work would let mistakes pass for it, and a result that expected little would
# give a student's single set too small a sigma.
FOR_TESTS, FOR_RESULTS = 0.45, 0.75
_UNDERSTATED = 1e-4  # the same for a stated sigma, so that a wrong one is not laid to the others
_DEFAULT_FIRST = 10.0  # the odds that a surprise is due to a default, not to a stated sigma
_USUAL_FACTOR, _SPREAD = 5.5, 0.4  # of such work: the median, and the sigma of its logarithm
_USUAL = np.exp(-((np.log(FACTORS / _USUAL_FACTOR) / _SPREAD) ** 2) / 2) / _SPREAD / math.tau**0.5
_USUAL += 0.02 / FACTORS  # a thin tail, for whatever else may be wrong
_WIDTHS = 1.2 ** np.arange(0, 16.6, 0.5)  # the factors that a result can get: up to 20
_PROOF = 0.99  # the chance above which coarse work is worth a warning


class Kind(NamedTuple):
    """A kind of coarse work: how common it is, and each component's share in the excess."""

    weight: float
    shares: Mapping[str, float]
    most: float = math.inf  # the largest factor that it reaches

    @property
    def sigmas(self) -> set[str]:
        """A zenith angle is read as well as a direction, so stating its sigma closes no kind."""
        return self.shares.keys() - {"zenith"} or {"zenith"}


class VarianceFactor(NamedTuple):
    """What the readings make of a sigma, in multiples of the one that the sheet has."""

    factor: float  # for results
    likeliest: float  # the median
    proven: bool  # that the sheet's sigmas are too fine


@dataclass(frozen=True, eq=False)
class Components:
    """Sigmas that tend to be too small together, and the kinds of coarse work that do that."""

    sigmas: tuple[str, ...]  # a sheet that states all of these has nothing left to learn
    kinds: Sequence[Kind]
    lesser: tuple[str, ...] = ()  # learnt along with the others

    def guessed(self, stated: Collection[str]) -> list[str]:
        """The sigmas that the readings are to teach."""
        if all(name in stated for name in self.sigmas):
            return []
        return [name for name in (*self.sigmas, *self.lesser) if name not in stated]

    def variances(self, component: str) -> Floats:
        """By how much each hypothesis multiplies the variance of one component."""
        return _variances(self, component)

    def prior(self, stated: frozenset[str], too_fine: float = FOR_RESULTS) -> Floats:
        """The chance of each hypothesis before any reading is seen."""
        return _prior(self, stated, too_fine)

    def surprise(self, stated: frozenset[str]) -> Floats:
        """The prior of work that is not as expected: as often a little coarser as much coarser."""
        return _surprise(self, stated)

    def alone(self, component: str, density: Floats = _USUAL) -> Floats:
        """The prior of work that is coarse in one component, and in no other."""
        prior = self.spread(density) * [[kind.shares.keys() == {component}] for kind in self.kinds]
        return np.asarray(prior / prior.sum())

    def spread(self, density: Floats) -> Floats:
        """The chance of each hypothesis of coarse work, from a density in the factor's log."""
        shape = density * np.gradient(np.log(FACTORS)) * (FACTORS > 1)
        shapes = shape * np.less_equal.outer(FACTORS, [kind.most for kind in self.kinds]).T
        weights = np.array([kind.weight for kind in self.kinds])
        return np.asarray(shapes * (weights / weights.sum() / shapes.sum(axis=1))[:, None])

    def factors(self, chances: Floats, names: Sequence[str]) -> dict[str, VarianceFactor]:
        """The factor of each named sigma under these chances of the hypotheses.

        An error is then a mixture of normal ones. Its factor is the one whose 95% interval holds
        95% of that mixture, as Student's t has it for a single kind of work.
        """
        if not names:
            return {}
        variances, chances = np.array([self.variances(name) for name in names]), chances.ravel()
        proven = bool(chances @ (variances > 1).any(axis=0).ravel() > _PROOF)
        factors = {}
        for name in names:
            beyond, coarser = _exceedances(self, name) @ chances
            factor = math.exp(np.interp(-math.log(0.05), -np.log(beyond), np.log(_WIDTHS)))
            factors[name] = VarianceFactor(factor, float(_WIDTHS[np.argmax(coarser < 0.5)]), proven)
        return factors


@cache
def _variances(components: Components, name: str) -> Floats:
    shares = [kind.shares.get(name, 0.0) for kind in components.kinds]
    return 1 + np.outer(shares, FACTORS**2 - 1)


@cache
def _exceedances(components: Components, name: str) -> Floats:
    """By width and hypothesis: the chance to miss the 95% interval, and whether it is coarser."""
    factors = np.minimum(np.sqrt(components.variances(name).ravel()), _WIDTHS[-1])
    distinct, places = np.unique(factors, return_inverse=True)
    limits = np.outer(_WIDTHS, NormalDist().inv_cdf(0.975) / math.sqrt(2) / distinct)
    beyond = np.vectorize(math.erfc)(limits)[:, places] + 1e-300
    return np.array([beyond, factors > _WIDTHS[:, None] * 1.001])


@cache
def _prior(components: Components, stated: frozenset[str], too_fine: float) -> Floats:
    guessing = bool(components.guessed(stated))
    about = (kind.sigmas for kind in components.kinds)
    chances = [too_fine if guessing and own.isdisjoint(stated) else _UNDERSTATED for own in about]
    prior = components.spread(_USUAL) * np.array(chances)[:, None]
    prior[0, 0] = 1 - prior.sum()
    return np.asarray(prior)


@cache
def _surprise(components: Components, stated: frozenset[str]) -> Floats:
    defaults = {*components.sigmas, *components.lesser} - stated
    odds = [[_DEFAULT_FIRST if kind.sigmas <= defaults else 1.0] for kind in components.kinds]
    prior = (components.spread(_USUAL) + components.spread(FACTORS**-2)) * np.array(odds)
    return np.asarray(prior / prior.sum())


# Two components that only the tests know. Setting the wire inside or outside both limbs cancels in
# the result, and a zenith far from its place is measured and judged there.
HABIT, PLUMB_LINE = "habit", "plumb line"
AIMING = Components(
    ("direction", "time"),
    [
        Kind(8, {"direction": 1, "zenith": 1, "time": 1, "tilt": 1}),
        Kind(14, {"direction": 1, "zenith": 1, "time": 0.3, "tilt": 0.3}),
        Kind(2, {"direction": 1, "zenith": 1}),
        Kind(2, {"time": 1}),
        Kind(1, {"tilt": 1}),
        Kind(1, {"zenith": 1}),
        Kind(0.5, {HABIT: 1}, most=5),
        Kind(0.3, {PLUMB_LINE: 1}),
    ],
    lesser=("tilt",),
)
RANGING = Components(("distance",), [Kind(1, {"distance": 1})])
# Heights from zenith angles have no sigma of their own in a sheet, and are learnt under this name.
TRIGONOMETRIC = "trigonometric heights"


class Evidence(NamedTuple):
    """What some of a file's readings say: their log-likelihood under each hypothesis."""

    file: str
    components: Components
    log_likelihood: Floats
    of_sky: bool = False


def marginal(prior: Floats, log_likelihood: Floats) -> Floats:
    """The log-likelihood whichever hypothesis holds. Hypotheses are the last two axes."""
    joint = log_likelihood + log_of(prior)
    most = joint.max(axis=(-2, -1), keepdims=True)
    # Below 50 a term adds nothing, and the exponential is slow where it underflows.
    terms = np.exp(np.maximum(joint - most, -50.0))
    return np.asarray(most[..., 0, 0] + np.log(terms.sum(axis=(-2, -1))))


def posterior(prior: Floats, log_likelihood: Floats | float) -> Floats:
    """The chance of each hypothesis after the readings."""
    joint = log_likelihood + log_of(prior)
    chances = np.exp(joint - joint.max())
    return np.asarray(chances / chances.sum())


def log_of(chances: Floats) -> Floats:
    return np.asarray(np.log(chances, out=np.full(chances.shape, -np.inf), where=chances > 0))


def variance_factors(
    components: Components, stated: frozenset[str], evidence: Iterable[Evidence]
) -> dict[str, VarianceFactor]:
    """The factor of each sigma that a file leaves open, by all of its evidence."""
    total = sum((one.log_likelihood for one in evidence if one.components is components), 0.0)
    chances = posterior(components.prior(stated), total)
    return components.factors(chances, components.guessed(stated))


def independent_errors(
    variances: Floats, errors: Floats, shares: Floats, weights: Floats, slips: Floats
) -> Floats:
    """The log-likelihood of independent errors, each of which may be a blunder.

    ``errors`` are in their own standard deviations, of whose variance the ``shares`` grow with
    ``variances``. ``weights`` are their degrees of freedom. ``slips`` marks those that are as
    large as a misread figure.
    """
    growth, places = np.unique(variances, return_inverse=True)
    spread = 1 + np.outer(growth - 1, shares)
    sound = -(errors**2 / spread + np.log(spread)) / 2
    each = np.logaddexp(sound, np.where(slips, KNOWN_SLIP, BLUNDER))
    return np.asarray((each @ weights)[places].reshape(variances.shape))
