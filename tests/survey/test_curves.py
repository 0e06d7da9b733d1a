import math

import pytest
from hypothesis import given, strategies
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import GON


def test_curve_of_theissen():
    curve = survey.circular_curve(80 * GON, radius=200)
    assert (curve.tangent, curve.rise, curve.arc) == approx((145.31, 38.20, 251.33), abs=5e-3)


def test_point_on_a_curve_of_theissen():
    point = survey.circular_curve(50 * GON, radius=300).point(14.172)
    lengths = point.along_tangent, point.off_tangent, point.chord
    assert lengths == approx((14.167, 0.335, 14.171), abs=5e-4)
    assert point.deflection / GON == approx(1.5037, abs=5e-5)


@given(strategies.floats(0.05, 3.0), strategies.floats(10, 3000))
def test_pegs_lie_on_the_circle_however_they_are_set_out(turn, radius):
    curve = survey.circular_curve(turn, radius=radius)
    assert survey.circular_curve(turn, tangent=curve.tangent).radius == approx(radius)
    assert survey.circular_curve(turn, chord=curve.chord).radius == approx(radius)
    assert math.hypot(curve.tangent, radius) == approx(radius + curve.external)
    pegs = curve.pegs(curve.arc / 5)
    assert [peg.arc for peg in pegs] == approx([curve.arc * n / 5 for n in range(1, 6)])
    for peg in pegs:
        assert math.dist((peg.along_tangent, peg.off_tangent), (0, radius)) == approx(radius)
        centre = curve.chord / 2, curve.rise - radius
        assert math.dist((peg.along_chord, peg.off_chord), centre) == approx(radius)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: survey.circular_curve(math.pi, radius=10), "half circle"),
        (lambda: survey.circular_curve(1), "exactly one"),
        (lambda: survey.circular_curve(1, radius=10, chord=5), "exactly one"),
        (lambda: survey.circular_curve(1, radius=10).point(11), "not on the curve"),
        (lambda: survey.circular_curve(1, radius=1000).pegs(0.001), "longer one"),
    ],
)
def test_impossible_curves_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
