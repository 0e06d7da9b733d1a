import math

import numpy as np
import pytest
from pytest import approx

from astroorient import InputError
from astroorient.survey.ellipse import ellipse_axes, error_ellipse


def test_axes_are_the_eigenvectors_of_the_covariance():
    roots = np.random.default_rng(7).normal(size=(40, 2, 2))
    matrices = roots @ roots.transpose(0, 2, 1)
    major, minor, bearing = ellipse_axes(matrices[:, 0, 0], matrices[:, 1, 1], matrices[:, 0, 1])
    values, vectors = np.linalg.eigh(matrices)
    assert np.stack([minor, major], axis=1) ** 2 == approx(values)
    assert bearing == approx(np.arctan2(vectors[:, 0, 1], vectors[:, 1, 1]) % math.pi)


def test_an_ellipse_gives_back_its_sigmas_even_when_flat():
    ellipse = error_ellipse(0.09, 0.16, 0.12)
    assert (ellipse.major_m, ellipse.minor_m) == approx((0.5, 0), abs=1e-8)
    assert (ellipse.sigma_east_m, ellipse.sigma_north_m) == approx((0.3, 0.4))


def test_a_bearing_in_degrees_is_refused():
    with pytest.raises(InputError, match="too large for radians"):
        error_ellipse(4.0, 1.0, 0.0).sigma_along_m(bearing_rad=90)
