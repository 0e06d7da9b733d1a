"""Shared errors as unknowns, against the same errors as one dense covariance matrix."""

from dataclasses import fields, replace

import numpy as np
import pytest

import astroorient
from astroorient.network.analysis import analyse
from astroorient.network.model import Correlation
from astroorient.network.precision import Cofactors
from astroorient.network.reliability import detectable_together
from astroorient.network.solver import solve
from tests.network.sun_traverse import sun_traverse


@pytest.mark.parametrize("left_out", [0, 3])
def test_every_figure_is_that_of_the_dense_covariance(left_out):
    network = astroorient.adjust(astroorient.read(sun_traverse(12))).working.plane.analysis.network
    serials, errors, sizes = network.shared
    members, rows = np.unique(serials, return_inverse=True)
    effects = np.zeros((len(members), errors.max() + 1))
    effects[rows, errors] = sizes / network.observations.sigma[serials]
    matrix = effects @ effects.T
    np.fill_diagonal(matrix, 1)
    network = network.keeping(~np.isin(network.observations.serial, members[:left_out]))
    dense = replace(network, shared=None, correlations=(Correlation(members, matrix),))

    solutions = solve(network), solve(dense)
    found, expected = (analyse(Cofactors(solution)) for solution in solutions)
    assert found.dof == expected.dof
    assert found.network.coordinates == pytest.approx(expected.network.coordinates, abs=1e-7, rel=0)
    assert found.covariances == pytest.approx(expected.covariances, rel=1e-6)
    for field in fields(found.reliability):
        one, other = (getattr(part.reliability, field.name) for part in (found, expected))
        assert one == pytest.approx(other, rel=1e-4, abs=1e-9, nan_ok=True), field.name
    sky = np.isin(network.observations.serial, members)
    assert detectable_together(solutions[0], sky) == pytest.approx(
        detectable_together(solutions[1], sky)
    )
