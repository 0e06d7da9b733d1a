"""What a script or a notebook can do with any result."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from multiprocessing import get_context
from xml.etree import ElementTree

import numpy as np
import pytest

import astroorient
from tests.paths import FIELDSHEETS, SHEETS
from tests.reductions import reduced

SHEET_JOBS = {
    "reduce": "sun.csv",
    "traverse": "traverse.csv",
    "adjust": "traverse.csv",
    "design": "design.csv",
    "find": "lost-point.csv",
}
OTHERS = {
    "plan": lambda: astroorient.plan(47.07, 15.44, "2025-06-15", timezone="Europe/Vienna"),
    "almanac": lambda: astroorient.almanac("moon", "2025-06-15", 47.07, 15.44),
    "sky_position": lambda: astroorient.sky_position("sun", datetime(2025, 6, 1, tzinfo=UTC), 0, 0),
}


def result_of(name):
    if name in OTHERS:
        return OTHERS[name]()
    return getattr(astroorient, name)(astroorient.read(FIELDSHEETS / SHEET_JOBS[name]))


@pytest.mark.parametrize("name", SHEET_JOBS)
def test_text_and_json_are_those_of_the_command(cli, name):
    result, path = result_of(name), FIELDSHEETS / SHEET_JOBS[name]
    assert result.to_text() + "\n" == cli(name, path).out
    assert json.loads(result.to_json()) == cli(name, path, "--json").json


@pytest.mark.parametrize("name", [*SHEET_JOBS, *OTHERS])
def test_a_result_is_summed_up_and_survives_pickling(name):
    result = result_of(name)
    assert str(result) == repr(result)
    assert len(str(result).splitlines()) < 30
    assert "Passed its checks" in str(result)
    assert ElementTree.fromstring(result._repr_html_()).find("table") is not None
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_text(), copy.to_json()) == (result.to_text(), result.to_json())
    assert len(copy.to_table()) == len(result.to_table())


def test_a_process_pool_returns_results_and_errors():
    books = [
        astroorient.read(path)
        for path in (SHEETS / "sun-gauss-krueger.csv", FIELDSHEETS / "network.csv")
    ]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        good, bad = (pool.submit(astroorient.reduce, book) for book in books)
        assert good.result().orientations == astroorient.reduce(books[0]).orientations
        assert "has no position" in bad.exception().problems[0].message


def test_a_failed_result_says_so_at_the_prompt_and_in_a_notebook():
    result = astroorient.reduce(astroorient.read(SHEETS / "fault-summer-time.csv"))
    for shown in (str(result), result._repr_html_()):
        assert "FAILED" in shown
        assert "[time-offset]" in shown


def test_names_stay_text_in_a_notebook():
    text = (FIELDSHEETS / "sun.csv").read_text("utf-8").replace("Spire", "<img src=x>")
    page = ElementTree.fromstring(reduced(text)._repr_html_())
    assert "<img src=x>" in [cell.text for cell in page.iter("td")]


def test_a_long_table_is_cut_short():
    times = np.datetime64("2025-06-15") + np.arange(1000) * np.timedelta64(1, "m")
    assert "and 990 more rows" in str(astroorient.sky_position("sun", times, 47, 15))


@pytest.mark.parametrize("name", ["traverse", "adjust"])
def test_the_json_names_the_unit_of_its_coordinates(cli, name):
    found = cli(name, SHEETS / "sun-state-plane.csv", "--json").json
    assert (found["length_unit"], found["height_unit"]) == ("us-ft", "m")
