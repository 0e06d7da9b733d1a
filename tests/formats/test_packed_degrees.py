"""D.MMSS that is read as decimal degrees shows in its digits."""

import numpy as np

from astroorient import read
from astroorient.fieldbook.misreadings import chance_of_packed

PACKED = ["12.5019", "97.1409", "143.4230", "201.0549", "266.3358", "305.2741", "350.1812"]


def codes(write, text):
    return [notice.code for notice in read(write(text)).warnings]


def readings(values, unit="deg"):
    rows = "".join(f"A,P{n},{value}\n" for n, value in enumerate(values))
    return f"angles,{unit}\n[pointings]\nstation,target,hz\n{rows}"


def test_readings_that_never_reach_sixty_are_named(write):
    assert codes(write, readings(PACKED)) == ["packed-degrees"]
    assert not codes(write, readings([*PACKED, "15.2871"]))
    assert not codes(write, readings(PACKED, "dmmss"))
    assert not codes(write, readings(PACKED, "gon"))
    assert not codes(write, readings(f"{10 * n}.5" for n in range(18)))


def test_positions_that_never_reach_sixty_are_named(write):
    pairs = ["47.0412,15.2633", "47.1158,15.3105", "47.2347,15.4422", "47.3501,15.5219"]
    rows = "".join(f"P{n},{pair}\n" for n, pair in enumerate(pairs))
    assert codes(write, f"[points]\npoint,latitude,longitude\n{rows}") == ["packed-degrees"]


def test_true_decimals_look_packed_as_seldom_as_is_said():
    rounds = np.random.default_rng(1).uniform(0, 180, (4000, 2)).round(5)
    chances = [chance for values in rounds if (chance := chance_of_packed(values))]
    assert abs(len(chances) / len(rounds) - np.median(chances)) < 0.015
