import math

import numpy as np
import pytest
from hypothesis import given, strategies
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import GON
from tests.notices import codes
from tests.survey.figures import bearing, bearings, places, step

SHAPE = [(0, 0), (310, 40), (270, 390), (-50, 220)]


def test_similarity_of_sartorius():
    fit = survey.similarity(
        [(73030.99, 88361.29), (72178.59, 90491.93)], [(63952.19, 89649.62), (63187.56, 91813.42)]
    )
    assert fit.rotation_rad / GON == approx(2.60298, abs=5e-6)
    assert fit.scale == approx(1.00004528, abs=5e-9)
    assert fit.apply((73573.28, 88916.69)) == approx((64516.755, 90182.413), abs=5e-4)
    # The thesis prints 63828.11, 90331.67 after miscopying its own angle.
    assert fit.apply((72878.21, 89037.46)) == approx((63827.171, 90331.501), abs=5e-4)
    assert fit.sigma_m is None


@given(places, bearings, strategies.floats(0.3, 3.3))
def test_a_random_similarity_is_recovered(shift, turn, scale):
    moved = [step(shift, bearing((0, 0), each) + turn, scale * math.hypot(*each)) for each in SHAPE]
    fit = survey.similarity(SHAPE[:3], moved[:3])
    assert math.dist(fit.apply(SHAPE[3]), moved[3]) < 1e-6
    assert (fit.scale, math.remainder(fit.rotation_rad - turn, math.tau)) == approx(
        (scale, 0), abs=1e-9
    )
    assert fit.warnings == ()


def test_residuals_are_those_of_general_least_squares():
    given_points = np.array(SHAPE) + np.random.default_rng(3).normal(500, 0.02, (4, 2))
    design = np.array([row for e, n in SHAPE for row in ([e, n, 1, 0], [n, -e, 0, 1])], dtype=float)
    solution, (squares,), *_ = np.linalg.lstsq(design, given_points.ravel())
    fit = survey.similarity(SHAPE, given_points)
    assert np.ravel(fit.residuals) == approx(given_points.ravel() - design @ solution)
    assert fit.sigma_m == approx(math.sqrt(squares / 4))


def test_swapped_axes_fail():
    assert codes(survey.similarity(SHAPE, [point[::-1] for point in SHAPE])) == ["mirrored"]


def test_a_miscopied_point_is_named():
    (notice,) = survey.similarity(SHAPE, [*SHAPE[:2], (270, 391), SHAPE[3]]).warnings
    assert (notice.code, notice.fails) == ("large-residual", False)
    assert notice.message.startswith("common point 3 ")


def test_too_few_or_coincident_points_are_refused():
    with pytest.raises(InputError, match="two or more"):
        survey.similarity(SHAPE[:1], SHAPE[:1])
    with pytest.raises(InputError, match="coincide"):
        survey.similarity(SHAPE[:2], [(5, 5), (5, 5)])
