import math

import pytest

import astroorient
from astroorient.base.angles import ARCSEC, GON, MGON, signed
from astroorient.ground.joined_sets import join_sets
from astroorient.ground.rounds import reduce_rounds

# Theißen, Vermessungskunde, lecture notes of the Ruhr-Universität Bochum.
BOCHUM = [
    "2.2280/202.2285 6.7760/206.7770 46.3330/246.3335 71.9925/271.9935 88.1225/288.1220",
    "102.3760/302.3765 106.9260/306.9245 146.4800/346.4815 172.1420/372.1430 188.2705/388.2720",
]
PUBLISHED = [0, 4.5486, 44.1048, 69.7655, 85.8945]


@pytest.fixture
def rounds(write):
    def reduce(rows, columns="station,set,face,target,hz", unit="gon"):
        sheet = "\n".join([f"angles,{unit}", "[pointings]", columns, *rows])
        return reduce_rounds(astroorient.read(write(sheet)))

    return reduce


def booked(sets, old="", new=""):
    """Rows from line 4 on, two for each target."""
    return [
        f"S,{number},{face},T{target},{hz}"
        for number, text in enumerate(sets, 1)
        for target, pair in enumerate((text.replace(old, new) if old else text).split(), 1)
        for face, hz in enumerate(pair.split("/"), 1)
    ]


def directions(result):
    (bundle,) = join_sets(result.directions)
    return [(bundle.directions[f"T{n}"] - bundle.directions["T1"]) / GON % 400 for n in range(1, 6)]


def first_set(result):
    return {
        target: mean.value / GON for target, mean in next(iter(result.directions.values())).items()
    }


def test_bochum_directions(rounds):
    result = rounds(booked(BOCHUM))
    assert directions(result) == pytest.approx(PUBLISHED, abs=0.00006)
    assert first_set(result)["T1"] == pytest.approx(2.22825)
    assert result.warnings == ()


def test_scatter_of_two_sets_is_that_of_their_differences(rounds):
    (bundle,) = join_sets(rounds(booked(BOCHUM)).directions)
    differences = [148.0, 148.75, 147.5, 149.5, 149.0]  # of the face means, mgon over 100 gon
    squares = sum((value - sum(differences) / 5) ** 2 for value in differences)
    assert bundle.scatter / MGON == pytest.approx(math.sqrt(squares / 2 / 4))


def test_bochum_zenith_angle_and_index_error(rounds):
    pairs = [(66.2345, 333.7405), (66.2351, 333.7402), (66.2340, 333.7430)]
    rows = [f"S,{n},T,{zenith}" for n, pair in enumerate(pairs) for zenith in pair]
    result = rounds(rows, "station,set,target,zenith")
    ((mean,), (error,)) = result.zeniths.values(), result.index_error.values()
    assert mean.value / GON == pytest.approx(66.2466, abs=0.00005)
    assert -error.value / GON == pytest.approx(0.0121, abs=0.00005)
    assert mean.sigma == pytest.approx(3 * ARCSEC / math.sqrt(6))


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cause"),
    [
        ("46.3330/", "43.6330/", 8, "swapped: 46.33300 would fit"),
        ("/246.3335", "/247.3335", 9, "whole gon"),
        ("/246.3335", "/46.3335", 9, "half turn"),
    ],
)
def test_the_other_set_shows_which_face_is_misread(rounds, right, wrong, line, cause):
    result = rounds(booked(BOCHUM, right, wrong))
    (notice,) = result.warnings
    assert (notice.code, notice.source.line, notice.fails) == ("outlier", line, False)
    assert cause in notice.message
    assert directions(result) == pytest.approx(PUBLISHED, abs=0.0003)


def test_two_faces_that_disagree_with_nothing_to_decide_fail(rounds):
    (notice,) = rounds(booked(BOCHUM[:1], "246.3335", "243.6335")).warnings
    assert (notice.code, notice.fails) == ("readings-disagree", True)
    assert "line 8" in notice.message


@pytest.mark.parametrize("target", [0, 2])
@pytest.mark.parametrize("bad_set", [0, 2])
def test_a_target_wrong_in_both_faces_is_outvoted_by_two_sets(rounds, bad_set, target):
    sets = [text.split() for text in (*BOCHUM, BOCHUM[0])]
    sets[bad_set][target] = "/".join(
        f"{float(hz) + 1:.4f}" for hz in sets[bad_set][target].split("/")
    )
    result = rounds(booked(map(" ".join, sets)))
    assert [(n.code, n.source.line) for n in result.warnings] == [
        ("outlier", 4 + 10 * bad_set + 2 * target)
    ]
    assert directions(result) == pytest.approx(PUBLISHED, abs=0.0005)


def test_two_sets_that_disagree_fail(rounds):
    result = rounds(booked(BOCHUM, "46.3330/246.3335", "46.4330/246.4335"))
    assert [notice.code for notice in result.warnings] == ["readings-disagree"]


@pytest.mark.parametrize(
    ("unit", "good", "bad"), [("dms", "12 34 56", "12 43 56"), ("dmmss", "12.3456", "12.4356")]
)
def test_swapped_minutes(rounds, unit, good, bad):
    (notice,) = rounds([f"S,1,1,T,{hz}" for hz in (good, bad, good)], unit=unit).warnings
    assert f"swapped: {good}" in notice.message


def test_a_target_in_one_face_loses_the_collimation_that_the_others_show(rounds):
    result = rounds(["S,1,1,A,10.0100", "S,1,2,A,209.9900", "S,1,1,B,50.0100", "S,1,2,C,279.9900"])
    assert first_set(result) == pytest.approx({"A": 10, "B": 50, "C": 80})
    assert [notice.code for notice in result.warnings] == ["one-face"]


def test_faces_weigh_equally_and_average_across_zero(rounds):
    result = rounds(["S,1,1,A,0.0100", "S,1,1,A,0.0100", "S,1,1,A,0.0100", "S,1,2,A,199.9900"])
    assert signed(first_set(result)["A"] * GON) == pytest.approx(0, abs=1e-12)


def test_tilt_is_applied_in_both_faces(rounds):
    rows = ["S,1,A,10,50,32.4", "S,2,A,210,350,32.4"]
    assert first_set(rounds(rows, "station,face,target,hz,zenith,tilt"))["A"] == pytest.approx(
        10.01
    )


@pytest.mark.parametrize(
    ("faces", "arcsec"), [(1, math.hypot(3 * 2**0.5, 5, 15)), (2, math.hypot(3, 5))]
)
def test_a_steep_sight_keeps_the_lean_and_in_one_face_the_trunnion_error(rounds, faces, arcsec):
    """At 45°, cot z is 1 and 1 / sin z is √2."""
    rows = ["S,1,A,10.0001,50", "S,2,A,210.0001,350"][:faces]
    (means,) = rounds(rows, "station,face,target,hz,zenith").directions.values()
    assert means["A"].sigma / ARCSEC == pytest.approx(arcsec)
