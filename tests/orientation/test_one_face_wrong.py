"""What is wrong in one face alone must not pass for an error of the instrument."""

from dataclasses import replace

import pytest

from tests.notices import codes, failures
from tests.reductions import error_arcsec, reduced
from tests.simulate import USUAL, Place, Session, simulate

PLACE = Place()
THREE_AND_THREE = Session(order=((1, "right"),) * 3 + ((2, "left"),) * 3)


def misread_in_face_two(sets, seed):
    sheet = simulate(PLACE, [replace(THREE_AND_THREE, sets=sets)], USUAL, seed)
    for row in sheet.at_sky[3:6]:
        row.hz += 1 / 6
    return sheet


@pytest.mark.parametrize("seed", range(5))
def test_ten_minutes_in_one_face_of_a_single_set_fail(seed):
    (failure,) = failures(reduced(misread_in_face_two(1, seed)))
    assert "in face" in failure.message


def test_a_second_set_shows_which_face_it_is():
    sheet = misread_in_face_two(2, 0)
    result = reduced(sheet)
    assert [one.source.line for one in result.warnings] == [sheet.line_of(sheet.at_sky[3])]
    assert result.passed and abs(error_arcsec(result, PLACE)) < 20


def by_altitude(sets):
    """In opposite quadrants: upper right in face 1, and lower left in face 2."""
    session = Session(sets=sets, order=((1, "right"), (2, "left")), zenith=True)
    upper, lower = (
        simulate(PLACE, [replace(session, edge=edge)], USUAL, settings={"method": "altitude"})
        for edge in ("upper", "lower")
    )
    upper.rows = [
        one if one.face == 1 else two for one, two in zip(upper.rows, lower.rows, strict=True)
    ]
    return upper


@pytest.mark.parametrize("limb", ["lower right", "upper left"])
def test_a_wrong_limb_in_one_face_is_no_index_error(limb):
    sheet = by_altitude(3)
    assert not codes(reduced(sheet))
    for row in sheet.at_sky[1::2]:
        row.limb = limb
    (failure,) = failures(reduced(sheet))
    assert failure.code == "limb" and "in face 2" in failure.message


def test_the_list_covers_a_slip_that_passes_for_the_index_error():
    passed = 0
    for minutes in range(2, 16, 2):
        sheet = by_altitude(1)
        sheet.at_sky[1].hz += minutes / 60
        if (result := reduced(sheet)).passed:
            passed += minutes > 4
            (entry,) = [one for one in result.unchecked if one.topic == "readings"]
            assert abs(error_arcsec(result, PLACE)) < entry.effect_deg * 3600
    assert passed
