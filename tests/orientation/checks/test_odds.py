"""The spectral shortcuts against the restricted likelihood as scipy computes it."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.stats import chi2, multivariate_normal

from astroorient.fieldbook.coarseness import AIMING, COARSEST, FACTORS
from astroorient.orientation.checks.odds import Odds

RANDOM = np.random.default_rng(0)
ROOTS = {name: RANDOM.normal(size=(9, 3)) for name in ("time", "tilt", "habit")}
PARTS = {"direction": np.eye(9)} | {name: root @ root.T for name, root in ROOTS.items()}
COVARIANCE = PARTS["direction"] + PARTS["time"] + PARTS["tilt"]
DESIGN, MISFITS = RANDOM.normal(size=(9, 2)), RANDOM.normal(0, 6, 9)
PRIOR = AIMING.prior(()) * (FACTORS < 100)  # scipy takes the wildest for singular
ODDS = Odds.of(DESIGN, COVARIANCE, PARTS, PRIOR)


def direct_cost(design):
    checks, chance = null_space(design.T), 0.0
    for (kind, factor), prior in np.ndenumerate(PRIOR):
        excess = sum(share * PARTS[name] for name, share in AIMING.kinds[kind].shares.items())
        covariance = checks.T @ (COVARIANCE + (FACTORS[factor] ** 2 - 1) * excess) @ checks
        chance += prior and prior * multivariate_normal(cov=covariance).pdf(MISFITS @ checks)
    peak = multivariate_normal(cov=checks.T @ COVARIANCE @ checks).pdf(0 * MISFITS @ checks)
    return -2 * np.log(chance / peak)


def test_the_cost_sums_over_all_hypotheses():
    assert ODDS.cost(MISFITS) == pytest.approx(direct_cost(DESIGN))


def test_a_blunder_is_one_more_unknown():
    pattern = np.eye(9)[[4]]
    expected = direct_cost(np.hstack([DESIGN, pattern.T]))
    assert ODDS.cost_without(MISFITS, pattern)[0] == pytest.approx(expected)
    assert ODDS.without([4]).cost(MISFITS) == pytest.approx(expected)


def test_the_limit_of_coarse_work_against_scipy():
    assert ODDS.most_squares / COARSEST**2 == pytest.approx(chi2.isf(0.01, 7), rel=0.06)


@pytest.mark.parametrize("stated", [(), ("time",), ("direction", "time")])
def test_the_prior_is_a_distribution(stated):
    assert AIMING.prior(stated).sum() == pytest.approx(1)
