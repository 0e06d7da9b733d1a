import math

import numpy as np
import pytest
from pytest import approx

from astroorient import InputError, survey

RAMP = [(0, 0, -1), (40, 0, 3), (40, 10, 3), (0, 10, -1)]


def test_simpson_is_exact_for_a_cone_and_end_areas_overstate_it():
    sections = [(height, math.pi * (height / 2) ** 2) for height in (0, 3, 6, 7, 8)]
    assert survey.simpson_volume(sections) == approx(math.pi * 4**2 * 8 / 3)
    assert survey.end_area_volume(sections) > survey.simpson_volume(sections)


def test_end_areas_are_exact_for_a_wedge():
    assert survey.end_area_volume([(100, 0), (110, 5), (140, 20)]) == approx(40 * 20 / 2)


@pytest.mark.parametrize("triangles", [None, [(0, 1, 2), (0, 2, 3)], [(3, 1, 0), (1, 2, 3)]])
def test_a_ramp_through_the_level_splits_into_two_wedges(triangles):
    work = survey.triangle_volume(RAMP, 0, triangles)
    assert (work.cut_m3, work.fill_m3, work.area_m2) == approx(
        (30 * 3 * 10 / 2, 10 * 1 * 10 / 2, 400)
    )


def test_spots_scattered_on_the_ramp_change_nothing_even_on_a_national_grid():
    inner = np.random.default_rng(2).uniform((0, 0), (40, 10), (60, 2))
    spots = [*RAMP, *((east, north, east / 10 - 1) for east, north in inner)]
    work = survey.triangle_volume(np.add(spots, (3.5e6, 5.7e6, 200)), 200)
    assert (work.cut_m3, work.fill_m3) == approx((450, 50))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: survey.end_area_volume([(0, 1)]), "two or more"),
        (lambda: survey.end_area_volume([(0, 1), (0, 2)]), "rising chainage"),
        (lambda: survey.end_area_volume([(0, 1), (5, -2)]), "negative area"),
        (lambda: survey.simpson_volume([(0, 1), (5, 2)]), "odd number"),
        (lambda: survey.simpson_volume([(0, 1), (5, 2), (20, 1)]), "midway"),
        (lambda: survey.triangle_volume(RAMP, 0, [(0, 1, 2), (0, 1, 3)]), "overlaps"),
        (lambda: survey.triangle_volume(RAMP, 0, [(0, 1, 4)]), "three different"),
        (lambda: survey.triangle_volume([*RAMP, (20, 0, 1)], 0, [(0, 4, 1)]), "in a line"),
        (lambda: survey.triangle_volume([(0, 0, 1), (1, 1, 1), (2, 2, 1)], 0), "in a line"),
        (lambda: survey.triangle_volume([*RAMP, (40, 0, 9)], 0), "spots 2 and 5"),
    ],
)
def test_degenerate_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
