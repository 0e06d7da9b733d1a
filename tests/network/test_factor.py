"""The sparse factor against NumPy's dense inverse."""

import numpy as np
import pytest
from scipy import sparse

from astroorient.network.factor import Factor
from astroorient.network.fronts import plan_elimination


def factor_of(matrix, weak=False):
    design, count = sparse.csr_array(matrix), matrix.shape[1]
    plan = plan_elimination(abs(design), np.arange(count) // 2)
    return Factor(design, plan, np.ones(count), weak=weak)


def random_equations(seed, count=400):
    draw = np.random.default_rng(seed)
    matrix = np.zeros((3 * count, count))
    for number, row in enumerate(matrix):
        row[(number + np.append(0, draw.integers(-15, 15, 3))) % count] = draw.normal(size=4)
    return matrix


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("weak", [False, True], ids=["Cholesky", "QR"])
def test_solution_and_selected_inverse_equal_the_dense_ones(seed, weak):
    matrix = random_equations(seed)
    inverse, factor = np.linalg.inv(matrix.T @ matrix), factor_of(matrix, weak)
    right = np.random.default_rng(seed).normal(size=(len(inverse), 2))
    tied = np.abs(matrix.T) @ np.abs(matrix) > 0
    half = factor.selected_inverse().toarray()
    assert (factor.undetermined, factor.weak) == ([], weak)
    assert factor.solve(right) == pytest.approx(inverse @ right, abs=1e-10)
    assert half + half.T == pytest.approx(inverse * tied, abs=1e-10)


def test_a_slender_beam_is_not_left_to_cholesky():
    """Second differences: the end of a cantilever has the variance 1² + 2² + ... + n²."""
    count = 2000
    factor = factor_of(np.eye(count) - 2 * np.eye(count, k=-1) + np.eye(count, k=-2))
    end = 2 * factor.selected_inverse()[count - 1, count - 1]
    assert factor.weak
    assert end == pytest.approx(count * (count + 1) * (2 * count + 1) / 6, rel=1e-7)


def test_the_side_shots_of_one_station_share_fronts_and_make_no_long_row():
    count = 2000
    matrix = np.eye(count)
    matrix[:, 0] = 1
    design = sparse.csr_array(matrix)
    plan = plan_elimination(design, np.arange(count))
    half = Factor(design, plan, np.ones(count)).selected_inverse()
    assert len(plan.fronts) < count / 20
    assert np.diff(half.indptr).max() < 100


def test_as_many_unknowns_are_held_as_the_rank_lacks():
    matrix = random_equations(5)
    matrix[:, 7] = 0
    matrix[:, 100] = matrix[:, 90] - 2 * matrix[:, 300]
    held = set(factor_of(matrix).undetermined)
    assert len(held) == 2
    assert held & {7}
    assert held & {90, 100, 300}
