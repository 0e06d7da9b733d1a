import pytest
from pytest import approx

from astroorient import InputError, survey
from astroorient.base.errors import Source
from astroorient.fieldbook.observations import StaffReading
from astroorient.survey.levelling import levelled_differences

THEISSEN = [
    ("A", 2.416, None, None),
    ("1", 1.542, None, 0.112),
    ("2", 0.423, None, 2.016),
    ("3", 0.857, None, 1.176),
    ("4", 1.807, None, 1.628),
    ("E", None, None, 2.982),
]
WITH_SIDE_SHOT = [
    ("A", 1.5, None, None),
    ("1", 1.0, None, 0.5, 30),
    ("kerb", None, 1.25, None),
    ("B", None, None, 2.0, 90),
]


def heights(line):
    return {point.name: point.height_m for point in line.points}


def test_levelling_line_of_theissen():
    (line,) = survey.level_lines(THEISSEN, {"A": 207.123, "E": 206.258})
    assert line.misclosure_m == approx(0.004)
    assert (heights(line)["3"], heights(line)["E"]) == approx((208.202, 206.258), abs=5e-4)
    assert (line.set_ups, line.length_m) == (5, None)


def test_the_misclosure_is_spread_by_distance_and_reaches_intermediate_sights():
    (line,) = survey.level_lines(WITH_SIDE_SHOT, {"A": 10.0, "B": 10.008})
    assert heights(line) == approx({"A": 10.0, "1": 11.002, "kerb": 10.758, "B": 10.008})
    assert line.length_m == 120


@pytest.mark.parametrize("known", ["A", "B"])
def test_a_line_with_one_known_end_has_no_misclosure(known):
    (line,) = survey.level_lines(WITH_SIDE_SHOT, {known: 10.0})
    assert line.misclosure_m is None
    assert heights(line)["1"] == approx(11)


def test_a_loop_closes_on_its_start_and_a_later_line_starts_from_it():
    loop = [("A", 1.5, None, None), ("1", 1.0, None, 0.5), ("A", None, None, 1.996)]
    first, spur = survey.level_lines([*loop, ("1", 2, None, None), ("2", None, None, 1)], {"A": 10})
    assert first.misclosure_m == approx(-0.004)
    assert heights(spur)["2"] == approx(11.998)


def test_a_bench_mark_on_the_way_splits_the_line():
    lines = survey.level_lines(WITH_SIDE_SHOT, {"A": 10, "1": 11.003, "B": 10})
    assert [line.misclosure_m for line in lines] == approx([0.003, -0.003])


def test_differences_run_from_each_backsight():
    rows = levelled_differences([StaffReading(*row) for row in WITH_SIDE_SHOT])
    assert [(row.station, row.target, row.difference, row.distance) for row in rows] == [
        ("A", "1", 1.0, 30),
        ("1", "kerb", -0.25, 90),
        ("1", "B", -1.0, 90),
    ]


def test_all_booking_faults_are_listed_with_their_lines():
    readings = [{"fore": 1}, {"back": 1}, {}, {"back": 1}, {"intermediate": 1, "fore": 1}]
    rows = [
        StaffReading("P", **cells, source=Source("f", n)) for n, cells in enumerate(readings, 1)
    ]
    with pytest.raises(InputError) as refusal:
        levelled_differences([*rows, StaffReading("Q", back=1, source=Source("f", 6))])
    assert sorted(problem.source.line for problem in refusal.value.problems) == [1, 2, 3, 5, 6]


def test_a_line_without_a_bench_mark_is_refused():
    with pytest.raises(InputError, match="no known height"):
        survey.level_lines(THEISSEN, {})


def test_the_peg_test_finds_a_simulated_collimation_error():
    def reading(axis, peg, distance, error=2e-4):
        return axis - peg + error * distance + 0.87 * distance**2 / (2 * 6_371_000)

    test = survey.two_peg_test(
        (reading(1.5, 0, 30), reading(1.5, 0.4, 30)),
        (reading(1.7, 0, 3), reading(1.7, 0.4, 63)),
        (3, 63),
    )
    assert (test.difference_m, test.collimation_rad) == approx((0.4, 2e-4))
    assert test.readings_m == approx((reading(1.7, 0, 3, 0), reading(1.7, 0.4, 63, 0)))
    with pytest.raises(InputError, match="close to one peg"):
        survey.two_peg_test((1, 1), (1, 1), (30, 30))


@pytest.mark.parametrize("length", [-50.0, float("nan")])
def test_a_set_up_with_no_real_length_is_refused(length):
    with pytest.raises(InputError, match='"B" has a distance of'):
        survey.level_lines([("A", 1.5, None, None), ("B", None, None, 1.2, length)], {"A": 100.0})
