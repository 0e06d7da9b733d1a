import pytest
from pytest import approx

from astroorient import InputError, survey
from astroorient.errors import Source
from astroorient.survey import StaffReading as Row
from astroorient.survey.levelling import levelled_differences

THEISSEN = [
    Row("A", back=2.416),
    Row("1", back=1.542, fore=0.112),
    Row("2", back=0.423, fore=2.016),
    Row("3", back=0.857, fore=1.176),
    Row("4", back=1.807, fore=1.628),
    Row("E", fore=2.982),
]
WITH_SIDE_SHOT = [
    Row("A", back=1.5),
    Row("1", back=1.0, fore=0.5, distance=30),
    Row("kerb", intermediate=1.25),
    Row("B", fore=2.0, distance=90),
]


def heights(line):
    return {point.reading.point: point.height for point in line.points}


def test_levelling_line_of_theissen():
    (line,) = survey.level_lines(THEISSEN, {"A": 207.123, "E": 206.258})
    assert line.misclosure == approx(0.004)
    assert (heights(line)["3"], heights(line)["E"]) == approx((208.202, 206.258), abs=5e-4)
    assert (line.set_ups, line.length) == (5, None)


def test_the_misclosure_is_spread_by_distance_and_reaches_intermediate_sights():
    (line,) = survey.level_lines(WITH_SIDE_SHOT, {"A": 10.0, "B": 10.008})
    assert heights(line) == approx({"A": 10.0, "1": 11.002, "kerb": 10.758, "B": 10.008})
    assert line.length == 120


@pytest.mark.parametrize("known", ["A", "B"])
def test_a_line_with_one_known_end_has_no_misclosure(known):
    (line,) = survey.level_lines(WITH_SIDE_SHOT, {known: 10.0})
    assert line.misclosure is None
    assert heights(line)["1"] == approx(11)


def test_a_loop_closes_on_its_start_and_a_later_line_starts_from_it():
    loop = [Row("A", back=1.5), Row("1", back=1.0, fore=0.5), Row("A", fore=1.996)]
    first, spur = survey.level_lines([*loop, Row("1", back=2), Row("2", fore=1)], {"A": 10})
    assert first.misclosure == approx(-0.004)
    assert heights(spur)["2"] == approx(11.998)


def test_a_bench_mark_on_the_way_splits_the_line():
    lines = survey.level_lines(WITH_SIDE_SHOT, {"A": 10, "1": 11.003, "B": 10})
    assert [line.misclosure for line in lines] == approx([0.003, -0.003])


def test_differences_run_from_each_backsight():
    rows = levelled_differences(WITH_SIDE_SHOT)
    assert [(row.station, row.target, row.difference, row.distance) for row in rows] == [
        ("A", "1", 1.0, 30),
        ("1", "kerb", -0.25, 90),
        ("1", "B", -1.0, 90),
    ]


def test_all_booking_faults_are_listed_with_their_lines():
    readings = [{"fore": 1}, {"back": 1}, {}, {"back": 1}, {"intermediate": 1, "fore": 1}]
    rows = [Row("P", **cells, source=Source("f", n)) for n, cells in enumerate(readings, 1)]
    with pytest.raises(InputError) as refusal:
        levelled_differences([*rows, Row("Q", back=1, source=Source("f", 6))])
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
    assert (test.difference, test.collimation) == approx((0.4, 2e-4))
    assert test.readings == approx((reading(1.7, 0, 3, 0), reading(1.7, 0.4, 63, 0)))
    with pytest.raises(InputError, match="close to one peg"):
        survey.two_peg_test((1, 1), (1, 1), (30, 30))
