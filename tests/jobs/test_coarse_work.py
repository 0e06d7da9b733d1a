"""On the ground, a default that was a poor guess fails nothing, and a blunder still does."""

from datetime import timedelta

import numpy as np
import pytest

import astroorient
from tests.notices import codes
from tests.observers import OBSERVERS, traverse_sheet
from tests.reductions import read_sheets

# Theißen, Vermessungskunde, lecture notes of the Ruhr-Universität Bochum: taped to the centimetre.
BOCHUM = """angles,gon
[points]
point,east,north
R,87973.15,2991.20
A,88258.64,2601.71
B,88543.85,2714.60
F,88635.35,3028.24
[angles]
station,from,to,angle
A,R,1,85.011
1,A,2,225.258
2,1,3,221.774
3,2,B,207.432
B,3,F,118.862
[distances]
from,to,distance
A,1,75.30
1,2,102.70
2,3,60.20
3,B,85.30
"""
CORNERS = {"A": (0, 0), "B": (900, 50), "C": (850, 800), "D": (-60, 700), "E": (400, 330)}


def adjusted(*sheets, **options):
    return astroorient.adjust(read_sheets(*sheets), **options)


def network(seed, *, aiming=3.0, setting_up=0.0, step=0.1, slip=0.0):
    """Every corner sights all others in both faces. Arc seconds; a slip is at one reading."""
    random, rows = np.random.default_rng(seed), []
    for station, here in CORNERS.items():
        zero = random.uniform(0, 360)
        for target, there in CORNERS.items():
            if target != station:
                bearing = np.degrees(np.arctan2(*np.subtract(there, here))) + zero
                arcsec = bearing * 3600 + random.normal(0, setting_up)
                for face in (1, 2):
                    error = random.normal(0, aiming) + slip * (len(rows) == 7)
                    hz = round((arcsec + error) / step) * step / 3600 + 180 * (face - 1)
                    rows.append(f"{station},{face},{target},{hz % 360:.8f}")
    head = "angles,deg\n[points]\npoint,east,north\nA,0,0\nB,900,50\n"
    return head + "[pointings]\nstation,face,target,hz\n" + "\n".join(rows)


def misses(result):
    """Each new coordinate's true error in its own standard deviations."""
    for point in result.points:
        if not point.fixed:
            found, sigmas = (point.east_m, point.north_m), (point.sigma_east_m, point.sigma_north_m)
            yield from np.subtract(found, CORNERS[point.name]) / sigmas


def test_the_taped_traverse_passes_with_the_sigmas_that_it_shows():
    result = adjusted(BOCHUM)
    assert (result.passed, codes(result)) == (True, ["scatter"])
    assert "sigma distance 1" in result.warnings[0].message
    middle = next(point for point in result.points if point.name == "2")
    assert abs(middle.east_m - 88398.841) < middle.sigma_east_m < 0.03


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("102.70", "102.60"),
        ("102.70", "107.20"),
        ("221.774", "221.794"),
        ("221.774", "221.874"),
        ("88543.85", "88543.58"),
        ("angles,gon", "angles,gon\nsigma distance,2 mm + 2 ppm"),
    ],
)
def test_a_blunder_in_it_still_fails_and_so_does_a_stated_sigma(right, wrong):
    assert not adjusted(BOCHUM.replace(right, wrong)).passed


@pytest.mark.parametrize(
    "work", [{"aiming": 15}, {"setting_up": 6}, {"step": 60}], ids=lambda work: next(iter(work))
)
def test_coarse_rounds_pass_and_their_points_get_honest_sigmas(work):
    results = [adjusted(network(seed, **work)) for seed in range(15)]
    assert sum(not result.passed for result in results) <= 1
    ratios = [miss for result in results if result.passed for miss in misses(result)]
    assert 0.6 < np.std(ratios) < 1.2


@pytest.mark.parametrize(("aiming", "slip"), [(3, 60), (15, 600)])
def test_a_slip_stands_out_from_fine_and_from_coarse_rounds(aiming, slip):
    result = adjusted(network(0, aiming=aiming, slip=slip))
    assert [one.code for one in result.warnings if one.source and one.source.line == 15]


@pytest.mark.parametrize("seed", [2, 3, 6, 7])
def test_a_wrong_watch_is_not_laid_to_the_directions(seed):
    sheet, _ = traverse_sheet(OBSERVERS["matches the defaults"], seed, 2)
    for row in sheet.at_sky:
        row.time += timedelta(seconds=3)
    assert not adjusted(sheet).passed


@pytest.mark.parametrize(("back", "passes"), [("75.32", True), ("75.40", False)])
def test_a_tape_may_differ_by_centimetres_but_not_by_a_decimetre(back, passes):
    assert astroorient.traverse(read_sheets(f"{BOCHUM}1,A,{back}\n")).passed == passes
