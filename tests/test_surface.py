"""A program written against a release keeps working in every later one."""

import math
import re

import pytest

import astroorient
from astroorient.cli.main import COMMANDS
from tests.paths import ROOT, SHEETS
from tests.surface import pinned, surface


@pytest.fixture(scope="module")
def present():
    return surface()


def test_nothing_public_has_changed_or_gone(present):
    assert sorted(pinned() - present) == []


def test_nothing_has_become_public_by_accident(present):
    assert sorted(present - pinned()) == [], "If they are meant, run: python -m tests.surface"


def test_the_reference_names_all_that_is_public():
    pages = (ROOT / "docs" / f"{name}.md" for name in ("reference", "planning", "calculations"))
    words = {word for page in pages for word in re.findall(r"\w+", page.read_text("utf-8"))}
    named = r"python (?:astroorient\.(?:survey\.)?|[A-Z]\w*\.)(\w+)"
    names = {re.match(named, line)[1] for line in pinned() if line.startswith("python")}
    assert sorted({*names, *COMMANDS} - words) == []


@pytest.mark.parametrize("path", sorted(SHEETS.glob("*.csv")), ids=lambda path: path.stem)
def test_a_sheet_of_format_1_opens_whole(path):
    text = path.read_text("utf-8")
    rows = text.partition("[pointings]")[2].partition("\n[")[0].strip().splitlines()[1:]
    assert len(astroorient.read(path).pointings) == len(rows)


@pytest.mark.parametrize("name", ["every-table.csv", "every-table.xlsx"])
def test_every_table_of_format_1_keeps_its_meaning(name):
    book = astroorient.read(SHEETS / "format-1" / name)
    tables = book.points, book.pointings, book.angles, book.distances, book.azimuths
    assert [*map(len, tables), len(book.height_differences), len(book.levelling)] == [
        4,
        4,
        1,
        1,
        2,
        1,
        3,
    ]
    station, moon = book.points[0], book.pointings[0]
    assert (station.east, station.north) == pytest.approx((37083.4323, -3730457.3609), abs=1e-6)
    assert math.degrees(moon.hz) == pytest.approx(360 - 0.1 / 3600, abs=1e-9)
    assert (moon.body, moon.side, moon.edge, moon.sheet.method) == (
        "Moon",
        "left",
        "upper",
        "altitude",
    )
    assert f"{moon.sheet.watch.true_time(moon.time):%d %H:%M:%S}" == "29 00:01:02"
    assert book.pointings[2].slope == pytest.approx(30.48)
    assert math.degrees(book.azimuths[0].azimuth) == pytest.approx(190.5)  # booked from grid south
    assert (book.settings.limits.ratio, book.settings.calibration[:2]) == (10_000, ("A", "B"))
