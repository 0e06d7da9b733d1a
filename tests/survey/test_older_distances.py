import math

import pytest
from pytest import approx

from astroorient import InputError, survey
from astroorient.survey import GON
from tests.notices import codes


def test_stadia_of_theissen():
    station = 335.07, 737.11
    sight = survey.stadia(1.958, 1.041, zenith_rad=109.40 * GON, instrument_height_m=1.50)
    heading = survey.inverse(station, (446.20, 722.89)).bearing_rad + 368.51 * GON
    point = survey.polar(station, bearing_rad=heading, distance_m=sight.distance_m).point
    assert point == approx((418.799, 769.333), abs=5e-4)
    # The notes leave out curvature and refraction.
    flat = sight.difference_m - survey.curvature_and_refraction(sight.distance_m)
    assert 131.74 + flat == approx(118.397, abs=5e-4)


def test_the_middle_wire_checks_the_others():
    assert codes(survey.stadia(1.958, 1.041, zenith_rad=1.6, middle_m=1.500)) == []
    assert codes(survey.stadia(1.858, 1.041, zenith_rad=1.6, middle_m=1.500)) == ["misfit"]


def test_subtense_bar_of_theissen():
    found = survey.subtense(angle_rad=1.3622 * GON, sigma_rad=1e-6)
    assert found.distance_m == approx(93.466, abs=5e-4)
    shifted = survey.subtense(angle_rad=1.3622 * GON - 1e-6)
    assert found.sigma_m == approx(shifted.distance_m - found.distance_m, rel=1e-3)


def test_a_warm_taut_tape_reads_short():
    taped = survey.taped_distance(
        50,
        temperature_celsius=30,
        tension_newtons=100,
        standard_tension_newtons=50,
        cross_section_m2=2.5e-6,
    )
    assert (taped.temperature_m, taped.tension_m) == approx((0.00575, 0.005))
    assert taped.distance_m == approx(50.01075)


@pytest.mark.parametrize("spans", [1, 2])
def test_sag_is_that_of_a_catenary(spans):
    parameter, half = 100 / (0.02 * 9.80665), 25 / spans
    across = math.sqrt(parameter**2 - half**2)  # the pull is along the tape, not level
    chord = 2 * spans * across * math.asinh(half / across)
    taped = survey.taped_distance(50, tension_newtons=100, mass_kg_per_m=0.02, spans=spans)
    assert taped.distance_m == approx(chord, abs=1e-4)


def test_the_slope_is_taken_out():
    assert survey.taped_distance(50, rise_m=-30).distance_m == approx(40)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: survey.stadia(1.5, 1.5, zenith_rad=1.6), "between the wires is zero"),
        (lambda: survey.subtense(angle_rad=0), "between zero"),
        (lambda: survey.taped_distance(50, standard_tension_newtons=50), "all three"),
        (lambda: survey.taped_distance(50, tension_newtons=50), "corrects nothing"),
        (lambda: survey.taped_distance(50, tension_newtons=50, mass_kg_per_m=20), "kg/m"),
        (lambda: survey.taped_distance(50, rise_m=60), "rise"),
        (lambda: survey.taped_distance(50, spans=1.5), "whole number"),
        (lambda: survey.taped_distance(50, temperature_celsius=68), "Fahrenheit, give 20.0"),
    ],
)
def test_degenerate_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
