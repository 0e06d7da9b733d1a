"""At the telescope: few taps, slips that are mended, sets that are lost, and setting out."""

import math
import re

import pytest
from playwright.sync_api import expect

import astroorient
from tests.live.phone import GRAZ, dms, gon
from tests.simulate import Errors, Session, simulate

ROWS = simulate(GRAZ, [Session(sets=3, zenith=True)], Errors(collimation=12), seed=4).rows
DMS = "degrees, minutes, seconds"
COUNT_TAPS = "window.taps = 0; addEventListener('pointerdown', () => taps++, true)"


def to_the_second(degrees):
    return dms(round(degrees * 3600) / 3600)[:-1]


def type_the_least(phone, row):
    """Type what the keypad asks for, and leave it to a pause to go on."""
    keys = to_the_second(row.hz)
    is_short = "Minutes and seconds" in phone["above-keys"].inner_text()
    phone.key_in(keys[-4:] if is_short else keys.replace(".", "" if len(keys) == 8 else "."))
    if phone["key-enter"].inner_text() == "Next":
        phone.wait(2)
        phone.key_in(to_the_second(row.zenith).replace(".", "")[:-2])
    phone.wait(2)
    if phone["keypad"].is_visible():
        phone["key-enter"].tap()
    expect(phone["observing"]).to_be_visible()
    return is_short


def test_a_set_takes_a_third_fewer_taps_than_its_63_keys(begin, sheet):
    phone = begin(angles=DMS, zeniths="Once")
    phone.page.evaluate(COUNT_TAPS)
    short, taps = [], []
    for row in ROWS:
        phone.take(row)
        short.append(type_the_least(phone, row))
        taps.append(phone.page.evaluate("taps"))
    # The first set has the mark and the sun whole in both faces. Each later face begins whole.
    assert short == [0, 0, 1, 0, 1, 0] + [0, 1, 1, 0, 1, 1] * 2
    assert taps[5] <= 48 + 1  # 56°56′32″ may be the beginning of a whole reading, so it waits
    assert taps[11] - taps[5] <= 37
    phone.is_saved()
    booked = [math.degrees(row.hz) for row in astroorient.read(sheet).pointings]
    assert booked == pytest.approx([row.hz % 360 for row in ROWS], abs=0.51 / 3600)


def test_no_degrees_are_supplied_to_a_reading_that_is_not_expected_or_follows_a_slip(begin, sheet):
    phone = begin()
    phone.point(GRAZ)
    first = phone.point(GRAZ, slip=1)  # nothing can tell yet
    phone["take"].tap()
    phone.key_in(gon(first.hz + 0.1)[-5:])  # the same limb again
    phone.tap("Book")
    phone.shows("keypad-hint", "type the whole reading")
    phone.tap("Time again")
    phone.point(GRAZ, slip=1)
    phone.point(GRAZ)
    phone["take"].tap()
    expect(phone["keypad-advice"]).to_be_hidden()


def test_a_queried_hz_is_typed_again_into_hz(begin, sheet):
    phone = begin(zeniths="All")
    for row in ROWS[:2]:
        phone.observe(row)
    phone.take(ROWS[2])
    phone.page.keyboard.type(f"{gon(ROWS[2].hz + 9)}\n{gon(ROWS[2].zenith)}\n")
    phone.tap("Type Hz again")
    phone.page.keyboard.type(f"{gon(ROWS[2].hz)}\n\n")
    phone.shows("step-name", "Face 2")
    phone.is_saved()
    last = astroorient.read(sheet).pointings[-1]
    readings = [math.degrees(last.hz), math.degrees(last.zenith)]
    assert readings == pytest.approx([ROWS[2].hz % 360, ROWS[2].zenith], abs=1e-5)


def test_a_slip_at_the_mark_is_named_voided_and_repeated(begin):
    phone = begin()
    phone.check_clock()
    phone.observe_set(GRAZ)
    for slip in (0.05, 0, 0, 0, 0, 0):
        phone.point(GRAZ, slip)
    phone.comes_to_show("glance", "Face 1, Spire does not fit")
    phone.go_to("Result")
    phone.tap("Set 2, face 1, Spire")
    phone.tap("Void it")
    phone.go_to("Observe")
    phone.comes_to_show("glance", "Finish set 2")
    expect(phone["step-advice"]).to_have_text("Change face. Aim at the mark.")
    expect(phone["progress"].get_by_role("button")).to_have_count(5)
    phone.point(GRAZ)
    phone.comes_to_show("glance", "checks passed")


def test_sets_that_are_lost_to_cloud_leave_no_warning(begin, sheet):
    phone = begin()
    phone.check_clock()
    phone.point(GRAZ)
    phone.wait(3700)
    for _ in range(2):
        phone.point(GRAZ)
    phone.tap("Skip")
    phone.tap("End set 2 as it is")
    phone.comes_to_show("glance", "Observe a whole set")
    phone.observe_set(GRAZ)
    phone.observe_set(GRAZ)
    phone.comes_to_show("glance", "Accuracy reached, checks passed")
    assert astroorient.reduce(astroorient.read(sheet)).warnings == ()


def test_no_reading_is_set_out_on_a_circle_that_may_have_slipped_at_the_end(begin):
    phone = begin()
    phone.check_clock()
    for step in range(18):
        phone.point(GRAZ, slip=0.1 * (step == 17))
    phone.is_saved()
    phone.go_to("Result")
    phone.tap("Set out a direction")
    phone.comes_to_show("stakeout-note", "in face 1, and read the circle")
    expect(phone["stakeout-hz"]).to_be_hidden()


def test_the_circle_reading_for_any_direction(begin):
    def reading():
        return float(re.search(r"[\d.]+", phone["stakeout-hz"].inner_text())[0]) * 0.9

    phone = begin()
    phone.check_clock()
    mark, *_ = phone.observe_set(GRAZ)
    phone.is_saved()
    phone.go_to("Result")
    phone.tap("Set out a direction")
    assert reading() == pytest.approx((mark.hz - GRAZ.truth) % 360, abs=0.3 / 3600)

    phone.choose("True")
    phone.tap("Tap to change it")
    phone.key_in("150")
    phone.tap("Done")
    assert reading() == pytest.approx((mark.hz - GRAZ.azimuth + 135) % 360, abs=0.3 / 3600)

    phone.wait(3700)  # in which the instrument may have been touched
    phone.go_to("Result")
    phone.tap("Set out a direction")
    expect(phone["stakeout-hz"]).to_be_hidden()
    phone.tap("Read the mark again")
    phone.key_in("100.0")
    phone.tap("Done")
    assert reading() == pytest.approx((90 - GRAZ.azimuth + 135) % 360, abs=0.3 / 3600)
