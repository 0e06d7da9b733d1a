import numpy as np
import pytest

from astroorient.base.angles import ARCSEC
from astroorient.fieldbook.resolution import circle_step
from tests.reductions import reduced
from tests.simulate import Place, Session, simulate


@pytest.mark.parametrize("arcsec", [60, 32.4, 20, 10, 6.48, 5, 36])
def test_the_step_of_a_circle_shows_in_its_readings(arcsec):
    readings = np.random.default_rng(1).integers(0, 1_296_000 / arcsec, 8) * arcsec * ARCSEC
    assert circle_step(readings) == pytest.approx(arcsec * ARCSEC)


def test_readings_to_the_second_seldom_look_coarse():
    sheets = np.random.default_rng(2).integers(0, 1_296_000, (1000, 3)) * ARCSEC
    assert sum(circle_step(readings) > 0 for readings in sheets) <= 3


@pytest.mark.parametrize(
    "degrees", [[], [0, 90, 45.5, 270], [0, 180, 12 + 7 / 60, 192 + 7 / 60], [9, 31.5, 100.35]]
)
def test_round_values_and_a_single_reading_prove_no_step(degrees):
    assert circle_step(np.radians(degrees)) == 0


@pytest.mark.parametrize(("whole", "seconds"), [(1, 0.2), (4, np.hypot(0.2, 0.5))])
def test_only_a_watch_that_always_shows_whole_seconds_may_have_cut_them_off(whole, seconds):
    sheet = simulate(Place(), [Session(sets=1)])
    per_second = reduced(sheet).orientations[0].budget_arcsec["clock"] / 0.2
    for row in sheet.at_sky[:whole]:
        row.time = row.time.replace(microsecond=0)
    clock = reduced(sheet).orientations[0].budget_arcsec["clock"]
    assert clock == pytest.approx(per_second * seconds, rel=0.01)
