from datetime import datetime

import pytest
from pyproj import Proj

VIENNA = "--lat", "48.2", "--lon", "16.37", "--timezone", "Europe/Vienna", "--date", "2025-06-16"


def test_the_json_contract(cli):
    run = cli(
        *("plan", "--lat", "-33.9", "--lon", "-70.7", "--date", "2025-06-16"),
        *("--timezone", "America/Santiago", "--body", "sun", "--accuracy", "5", "--json"),
    )
    assert (run.status, run.json["warnings"], run.json["accuracy_arcsec"]) == (0, [], 5)
    assert len(run.json["windows"]) == 2
    for window in run.json["windows"]:
        start, best, end = (datetime.fromisoformat(window[k]) for k in ("start", "best", "end"))
        assert start < best < end
        assert window["best"].endswith("-04:00")
        assert (window["body"], window["sigma_arcsec"] <= 5) == ("sun", True)


def test_the_text_begins_with_what_to_do_and_fits_the_terminal(cli):
    out = cli("plan", *VIENNA, "--accuracy", "1.5 mgon", "--angles", "gon").out
    lines = out.splitlines()
    assert lines[0] == "Plan for 1.50 mgon on Mon 2025-06-16, times in Europe/Vienna"
    assert lines[2].split()[:6] == ["Best", "2", "sets", "on", "the", "sun,"]
    assert out.isascii()
    assert max(map(len, lines)) <= 100
    assert "without a filter" in out


def test_the_glance_puts_daylight_and_windows_at_their_hours(cli):
    lines = cli("plan", *VIENNA, "--body", "sun").out.splitlines()
    daylight, sun = (line.split("|")[1] for line in lines if "|" in line)
    assert (daylight.index("=") / 3, daylight.rindex("=") / 3) == pytest.approx((5, 20.7), abs=0.2)
    assert sun.index("O") / 3 == pytest.approx(6.3, abs=0.2)
    assert sun[13 * 3] == " "


def test_a_range_is_a_calendar(cli):
    week = cli("plan", *VIENNA, "--until", "2025-06-22").out
    assert sum("|" in line for line in week.splitlines()) == 7
    season = cli("plan", *VIENNA, "--until", "2025-08-31", "--body", "sun").out
    assert sum("|" in line for line in season.splitlines()) == 11


def test_the_hour_that_comes_twice_is_told_apart(cli):
    options = "--date", "2025-10-26", "--body", "Polaris", "--finder", "30"
    out = cli("plan", *VIENNA, *options).out
    assert "02:30 CEST" in out
    assert "02:30 CET" in out


def test_a_grid_bearing_to_the_mark_allows_for_the_convergence(cli):
    grid = Proj("EPSG:25833")
    east, north = grid(17.9, 60)
    run = cli(
        *("plan", "--crs", "EPSG:25833", "--east", east, "--north", north),
        *("--date", "2025-06-16", "--mark-bearing", "100", "--angles", "gon", "--json"),
    )
    assert (run.json["latitude_deg"], run.json["longitude_deg"]) == pytest.approx((60, 17.9))
    row = run.json["finder"][0]
    mark = 90 + grid.get_factors(17.9, 60).meridian_convergence
    assert (row["azimuth_deg"] - row["circle_deg"]) % 360 == pytest.approx(mark, abs=1e-4)


def test_a_transfer_is_planned_for_a_second_station(cli):
    out = cli("plan", *VIENNA, "--to-lat", "48.25", "--to-lon", "16.4").out
    assert out.startswith("Transfer for 10.0 arcsec")


def test_no_window_is_an_answer_and_not_an_error(cli):
    run = cli("plan", *VIENNA, "--accuracy", "0.5", "--json")
    assert (run.status, run.json["windows"], run.codes) == (0, [], ["accuracy-unreachable"])


def test_all_faulty_options_are_listed_at_once(cli):
    run = cli("plan", "--lat", "148", "--lon", "x", "--body", "Siruis", "--accuracy", "5 feet")
    assert run.status == 2
    flags = [line.split(":")[0] for line in run.err.splitlines()]
    assert flags == ["--lat", "--lon", "--body", "--accuracy"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "Say where"),
        (("--lat", "48"), "either --lat and --lon"),
        (("--east", "500000", "--north", "5000000"), "Add --crs"),
        (("--crs", "EPSG:25833", "--east", "5300000", "--north", "500000"), "swapped"),
    ],
)
def test_a_place_that_is_incomplete_or_off_its_grid_is_refused(cli, options, words):
    run = cli("plan", *options)
    assert (run.status, words in run.err) == (2, True)


def test_the_second_station_of_a_transfer_is_checked_against_the_grid_too(cli):
    # Zone 33 ends at 18° E.
    places = "--lat", "48.2", "--lon", "17.9", "--to-lat", "48.2", "--to-lon", "18.6"
    run = cli(
        "plan", "--crs", "EPSG:25833", *places, "--date", "2025-06-15", "--body", "sun", "--json"
    )
    assert "outside-area" in run.codes
    assert [origin["what"] for origin in run.json["provenance"]].count("Grid") == 1


def test_a_quadrant_bearing_counts_from_north_on_a_south_oriented_grid(cli):
    place = "--crs EPSG:2053 --lat -26.2 --lon 29 --date 2025-06-15 --body sun --json"
    quadrant, written = (
        cli("plan", *place.split(), "--mark-bearing", bearing).json["finder"][0]
        for bearing in ("N 10 E", "190")
    )
    assert quadrant["circle_deg"] == pytest.approx(written["circle_deg"])
    assert quadrant["circle_deg"] == pytest.approx((quadrant["azimuth_deg"] - 10) % 360, abs=0.01)
