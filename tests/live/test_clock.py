"""A clock that is wrong, or wrongly checked, gives no bearing that looks sound."""

from dataclasses import replace
from datetime import date

import pytest

import astroorient
from astroorient.live.export import export_page
from tests.live.phone import GRAZ
from tests.live.test_losses import times_of, true_times
from tests.simulate import Session, simulate

ROWS = simulate(GRAZ, [Session(sets=1)]).rows
DAY = 86_400  # seconds
# What the page is told of a receiver that knows UTC, for a phone that is so many seconds slow.
RECEIVER = """slow => {
    const others = fetch;
    const receiver = {offset: slow, settled: true, latitude: 47.07, longitude: 15.44};
    window.fetch = async (address, options) => address.startsWith("time?")
        ? Response.json({now: Date.now(), receiver})
        : others(address, options);
}"""


def observe_the_set(phone):
    for row in ROWS:
        phone.observe(row)
    phone.is_saved()


def test_a_mistyped_check_is_queried_and_counts_in_the_sigma_until_it_is_voided(begin, sheet):
    phone = begin()
    phone.check_clock(mistyped=3)
    observe_the_set(phone)
    phone.wait(3000)
    phone.tap_along()
    phone.shows("dialog", "Before, it was 3.0 s slow")
    phone.tap("Yes, book the check")
    phone.shows("clock-text", "checks disagree")
    phone.go_to("Observe")
    phone.comes_to_show("glance", "checks disagree")
    (line,) = astroorient.reduce(astroorient.read(sheet)).orientations
    assert 20 < abs(line.grid_bearing_deg - GRAZ.truth) * 3600 < 1.1 * line.sigma_arcsec

    phone["glance"].tap()
    phone["checks"].get_by_role("button").last.tap()
    phone.tap("Void it")
    phone.go_to("Observe")
    phone.comes_to_show("glance", "checks passed")
    assert true_times(sheet) == pytest.approx(times_of(ROWS), abs=0.002, rel=0)


def test_a_check_that_agrees_with_the_last_is_not_queried_again(begin):
    phone = begin(slow=40)
    phone.tap_along()
    phone.tap("Yes, book the check")
    phone.check_clock()


def test_a_date_that_the_computer_contradicts_does_not_pass(begin):
    phone = begin(slow=DAY)
    phone.set_computer(DAY)
    phone.comes_to_show("glance", "differ by 24.0 hours")
    phone.check_clock()
    observe_the_set(phone)
    phone.shows("glance", "Accuracy reached, with 1 warning")
    phone.shows("glance", "differ by 24.0 hours")

    phone.set_computer(90)  # the signal has settled the minutes
    phone.comes_to_show("glance", "checks passed")


def test_a_warning_shows_also_when_the_accuracy_is_out_of_reach(begin):
    phone = begin(slow=20)
    phone.set_computer(20)
    observe_the_set(phone)
    phone.comes_to_show("glance", "The clock is too unsure for 3.00 mgon, with 1 warning")
    phone.go_to("Result")
    phone.shows("findings", "differ by 20.0 s")


def test_a_signal_keeps_the_date_that_a_receiver_gave(begin, sheet):
    phone = begin(slow=DAY)
    phone.page.evaluate(RECEIVER, DAY)
    phone.go_to("Clock")
    phone.comes_to_show("checks", "by the receiver")
    phone.check_clock()
    observe_the_set(phone)
    assert true_times(sheet) == pytest.approx(times_of(ROWS), abs=0.002, rel=0)


def test_the_next_day_needs_its_own_check_and_leaves_those_of_the_first(begin, sheet):
    phone = begin(slow=1)
    phone.page.evaluate(RECEIVER, 1)
    phone.go_to("Clock")
    phone.comes_to_show("checks", "by the receiver")
    phone.go_to("Observe")
    observe_the_set(phone)

    phone.page.reload()  # without the receiver
    phone.slow *= 0  # the network sets it overnight
    phone.sleep(DAY)
    phone.comes_to_show("clock-flag", "unchecked")
    phone.check_clock()
    phone.is_saved()
    assert true_times(sheet) == pytest.approx(times_of(ROWS), abs=0.01, rel=0)


@pytest.mark.parametrize(("set_by", "watches"), [(0, 1), (-40, 2)])
def test_lines_share_the_error_of_a_clock_until_it_is_set(begin, sheet, set_by, watches):
    phone, other = begin(), replace(GRAZ, name="B", latitude=47.08)
    phone.observe_set(GRAZ)
    phone.sleep(5, set_by=set_by)
    phone.set_up("New station")
    phone.describe_station(other)
    phone.start("Sun")
    phone.observe_set(other)
    phone.is_saved()
    parts = {row.sheet for row in astroorient.read(sheet).pointings}
    assert (len(parts), len({part.watch.name for part in parts})) == (2, watches)


def only_line(sheet):
    (line,) = astroorient.reduce(astroorient.read(sheet)).orientations
    return abs(line.grid_bearing_deg - GRAZ.truth) * 3600, line.sigma_arcsec


@pytest.mark.parametrize(("slow", "hidden"), [(-42, 10), (-42, 100), (42, 10)])
def test_a_clock_that_is_set_right_in_the_settings_needs_a_new_check(begin, sheet, slow, hidden):
    """Only the first shows on the phone itself, as time that has run backward."""
    phone = begin(slow=slow)
    phone.set_computer(slow)
    phone.check_clock()
    phone.hears_the_computer()
    phone.sleep(hidden, set_by=slow)
    phone.comes_to_show("glance", "The clock has jumped")
    phone.shows("clock-flag", "unchecked")
    phone.hears_the_computer()
    phone.observe_set(GRAZ)
    phone.comes_to_show("glance", "The clock is too unsure")
    error, sigma = only_line(sheet)
    assert error < 1 and sigma < 30


def test_a_clock_that_is_set_with_no_link_counts_in_the_sigma_once_that_is_known(begin, sheet):
    phone = begin(slow=42)
    phone.set_computer(42)
    phone.check_clock()
    phone.hears_the_computer()
    phone.context.set_offline(True)
    phone.sleep(10, set_by=42)
    phone.observe_set(GRAZ)
    phone.context.set_offline(False)
    phone.hears_the_computer()
    phone.is_saved()
    phone.go_to("Result")
    phone.shows("findings", "The clock was set by 42.0")
    error, sigma = only_line(sheet)
    assert error < 1.2 * sigma


def test_a_computer_whose_clock_is_set_does_not_undo_the_check(begin):
    phone = begin()
    phone.check_clock()
    phone.hears_the_computer()
    phone.wait(1)
    phone.set_computer(3)
    phone.hears_the_computer()
    phone.sleep(60)
    phone.hears_the_computer()
    assert not phone["clock-flag"].is_visible()


@pytest.mark.parametrize("set_overnight", [True, False])
def test_yesterdays_check_is_not_applied_and_is_not_forgotten(phones, tmp_path, set_overnight):
    """With no computer, nothing tells whether the clock is still 20 s fast."""
    export_page(tmp_path / "page.html", None, date(2025, 2, 1))
    phone = phones((tmp_path / "page.html").as_uri(), "2025-06-14 05:05", slow=-20)
    phone.describe_station(GRAZ)
    phone.start("Sun")
    phone.check_clock()
    phone.sleep(DAY, set_by=-20 * set_overnight)
    phone.shows("glance", "The clock is unchecked")
    phone.observe_set(GRAZ)
    error, sigma = only_line(phone.download(tmp_path / "saved.csv"))
    assert error < (1 if set_overnight else 1.2 * sigma)


def test_a_receiver_with_another_date_is_named_and_not_booked(begin):
    phone = begin()
    phone.page.evaluate(RECEIVER, -1024 * 7 * DAY)
    phone.comes_to_show("notice", "The receiver’s date is 7168 days from this device’s")
    phone.shows("clock-flag", "unchecked")
