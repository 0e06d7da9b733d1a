"""The sparse factor against NumPy's dense inverse."""

import numpy as np
import pytest
from scipy import sparse

from astroorient.network.factor import Factor
from astroorient.network.fronts import plan_elimination


def factor_of(matrix):
    design, count = sparse.csr_array(matrix), matrix.shape[1]
    return Factor(design, plan_elimination(abs(design), np.arange(count) // 2), np.ones(count))


def random_equations(seed, count=400):
    draw = np.random.default_rng(seed)
    matrix = np.zeros((3 * count, count))
    for number, row in enumerate(matrix):
        row[(number + np.append(0, draw.integers(-15, 15, 3))) % count] = draw.normal(size=4)
    return matrix


@pytest.mark.parametrize("seed", range(3))
def test_solution_and_selected_inverse_equal_the_dense_ones(seed):
    matrix = random_equations(seed)
    inverse, factor = np.linalg.inv(matrix.T @ matrix), factor_of(matrix)
    right = np.random.default_rng(seed).normal(size=(len(inverse), 2))
    tied = np.abs(matrix.T) @ np.abs(matrix) > 0
    assert not factor.undetermined
    assert factor.solve(right) == pytest.approx(inverse @ right, abs=1e-10)
    assert factor.selected_inverse().toarray() == pytest.approx(inverse * tied, abs=1e-10)


def test_as_many_unknowns_are_held_as_the_rank_lacks():
    matrix = random_equations(5)
    matrix[:, 7] = 0
    matrix[:, 100] = matrix[:, 90] - 2 * matrix[:, 300]
    held = set(factor_of(matrix).undetermined)
    assert len(held) == 2
    assert held & {7}
    assert held & {90, 100, 300}
