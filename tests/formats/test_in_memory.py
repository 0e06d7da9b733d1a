"""Open files, text and tables in memory go through the same reader as a path."""

import csv
import io
import math
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import Angle, Latitude, Longitude
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked

from astroorient import InputError, read
from tests.formats.books import essence
from tests.formats.samples import JOBS
from tests.paths import ROOT, SHEETS

SHEET = SHEETS / "sun-gauss-krueger.csv"
SETTINGS = {"angles": "gon", "date": date(2026, 6, 15), "timezone": "Europe/Vienna"}
TEXT = """angles,gon
date,2026-06-15
timezone,Europe/Vienna
[points]
point,east,north
7,1000.1,2000
[pointings]
station,target,time,hz,distance
7,'#1,,50,1400.1
7,sun,07:10:36.3,100,
7,sun,07:11:00.0,0.00001,
"""
POINTS = {"point": [7], "east": [1000.1], "north": [2000]}
COLUMNS = {
    "station": [7, 7, 7],
    "target": ["#1", "sun", "sun"],
    "time": [None, time(7, 10, 36, 300_000), time(7, 11)],
    "hz": [50, 100, 0.00001],
    "distance": [1400.1, math.nan, None],
}
UTC_TIMES = ["2026-06-15 05:00:00", "2026-06-15 05:10:36.3", "2026-06-15 05:11:00"]
GAPS = [False, True, True]


def times(scale="utc"):
    moments = getattr(Time(UTC_TIMES), scale).copy()
    moments[0] = np.ma.masked
    return moments


def with_units(kind):
    table = kind({key: COLUMNS[key] for key in ("station", "target")})
    table["time"] = times()
    table["hz"] = Angle([45, 90, 9e-6], "deg").to("rad")
    lengths = [1.4001, 0, 0]
    table["distance"] = (
        Masked(lengths * u.km, GAPS)
        if kind is QTable
        else MaskedColumn(lengths, mask=GAPS, unit="km")
    )
    return table


TABLES = {
    "columns": lambda: COLUMNS,
    "rows": lambda: [
        dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)
    ],
    "frame": lambda: pd.DataFrame(COLUMNS).astype({"station": float, "distance": "float32"}),
    "nullable frame": lambda: pd.DataFrame(COLUMNS).convert_dtypes().set_index("station"),
    "aware frame": lambda: pd.DataFrame(COLUMNS).assign(
        time=pd.to_datetime([None, *UTC_TIMES[1:]], format="ISO8601", utc=True).tz_convert(
            "Asia/Tokyo"
        )
    ),
    "datetime64": lambda: (
        COLUMNS | {"time": np.array(["NaT", "2026-06-15T07:10:36.3", "2026-06-15T07:11"], "M8[ns]")}
    ),
    "Table": lambda: with_units(Table),
    "QTable": lambda: with_units(QTable),
    "TT": lambda: COLUMNS | {"time": times("tt")},
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_give_the_book_that_the_sheet_gives(kind):
    book = read({"settings": SETTINGS, "points": POINTS, "pointings": TABLES[kind]()})
    assert essence(book) == essence(read(TEXT))
    assert book.pointings[1].hz == pytest.approx(math.pi / 2)
    assert not book.warnings


def test_a_single_table_is_known_by_its_columns():
    book = read(pd.DataFrame(POINTS), TABLES["rows"](), settings=SETTINGS)
    assert essence(book.pointings) == essence(read(TEXT).pointings)
    assert [file.path for file in book.files] == ["<tables>", "<tables> (2)"]


def test_quantities_in_points_and_settings():
    points = QTable({"point": ["A"], "latitude": Latitude(["-33d52m"]), "xi": [2] * u.arcsec})
    points["eta"] = [0] * u.rad
    points["longitude"], points["height"] = Longitude(["10h"]), [100] * u.imperial.ft
    settings = {"angles": "dmmss", "sigma time": 200 * u.ms, "temperature": 288 * u.K}
    book = read(points, settings=settings | {"calibration": ("A", "B 1")})
    assert book.settings.calibration[:2] == ("A", "B 1")
    (point,) = book.points
    angles = [math.degrees(angle) for angle in (point.latitude, point.longitude, point.xi)]
    assert angles == pytest.approx([-33 - 52 / 60, 150, 2 / 3600])
    assert (point.height, book.settings.sigmas.time) == pytest.approx((30.48, 0.2))
    assert not book.warnings


@pytest.mark.parametrize("elapsed", [timedelta(seconds=96.5), 96.5 * u.s, TimeDelta(96.5 * u.s)])
def test_a_span_of_time_is_a_stopwatch_reading(elapsed):
    row = {"station": "A", "target": "sun", "time": elapsed, "hz": 1}
    (pointing,) = read([row], settings=SETTINGS | {"stopwatch start": time(7)}).pointings
    assert pointing.time.replace(tzinfo=None) == datetime(2026, 6, 15, 7, 1, 36, 500_000)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            {"pointings": COLUMNS | {"hz": [1, 412.3, 2]}},
            '<tables>[pointings]:2: hz "412.3" is more',
        ),
        (
            {"pointings": COLUMNS | {"hz": [1, 2, 3] * u.m}},
            '[pointings]:1: hz "1 m" is not an angle',
        ),
        ({"pointings": COLUMNS | {"horz": [1, 2, 3]}}, '[pointings]: "horz" is not a column'),
        ({"pointings": COLUMNS | {"hz": [1]}}, "differ in length"),
        ({"pointing": [{"target": "B"}]}, 'Did you mean "pointings"'),
        ({"crs": "EPSG:25833", "points": POINTS}, 'under "settings"'),
        ({"points": [["A", 1, 2]]}, "list of dicts"),
        ({"a": [1], "b": [2]}, "do not tell which table"),
        (None, "no file and no table"),
        ({}, "do not tell which table"),
    ],
)
def test_faults_name_table_and_row(source, message):
    with pytest.raises(InputError) as error:
        read(source, settings=SETTINGS)
    assert message in str(error.value)


@pytest.mark.parametrize("text", [SHEET.read_text(), *JOBS.values()], ids=["sheet", *JOBS])
def test_open_files_text_and_bytes(write, text):
    path = write(text)
    with path.open() as as_text, path.open("rb") as binary:
        given = as_text, binary, text, text.encode(), io.StringIO(text)
        assert [essence(read(one)) for one in given] == [essence(read(path))] * len(given)
        assert not binary.closed


def test_faults_name_an_open_file(write):
    path = write("angles,gon\nwrong,1\nü".encode("cp1252"))
    with path.open("rb") as file, pytest.raises(InputError, match=r"sheet.csv:2: "):
        read(file)
    with pytest.raises(InputError, match="closed file"):
        read(file)
    with path.open(encoding="utf-8") as file, pytest.raises(InputError, match='with "rb"'):
        read(file)


def test_a_dash_is_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SHEET.read_bytes())))
    piped, named = (cli("reduce", file, "--json").json for file in ("-", SHEET))
    assert piped["orientations"] == named["orientations"]
    assert "given twice" in cli("convert", "-", "-").err


def test_plain_tables_need_neither_pandas_nor_astropy():
    script = f"import astroorient, sys; astroorient.read({POINTS}); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, cwd=ROOT)
    assert not {b"pandas", b"astropy"} & set(run.stdout.split())


SUN_ROW = {"station": ["A"], "target": ["sun"], "hz": [10.0]}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([["A", "B", 100, 300.0]], columns=["station", "target", "hz I", "hz II"]),
        pd.DataFrame([["A", "B", 90, 0, 0.0]], columns=["station", "target", "deg", "min", "sec"]),
        pd.DataFrame({"station": ["A"], "target": ["B"], "hz in gon": [100]}),
        pd.read_csv(io.StringIO("station,target,hz,hz\n,,I,II\nA,B,100,300\n"), header=[0, 1]),
    ],
)
def test_every_title_of_a_sheet_has_its_values_read(frame):
    unit = "dms" if "deg" in frame else "gon"
    assert read(frame, settings={"angles": unit}).pointings[0].hz == pytest.approx(math.pi / 2)


def test_coordinates_that_have_lost_their_digits_are_refused():
    with pytest.raises(InputError, match='"north" is float32'):
        read(pd.DataFrame({"point": ["A"], "east": [0.5], "north": np.float32([5213170.066])}))


def test_gaps_that_have_become_text_are_gaps():
    frame = pd.DataFrame({"station": ["A", np.nan], "set": [1, np.nan], "target": ["B", "C"]})
    assert len(read(frame.map(str)).sets) == 1


def test_a_long_point_number_keeps_its_digits():
    assert read([{"point": 10**17 + 1, "height": 5}]).points[0].name == "100000000000000001"


def test_a_time_that_pandas_parsed_without_a_date():
    times = pd.to_datetime(["07:10:37.4"], format="%H:%M:%S.%f")
    (row,) = read(pd.DataFrame(SUN_ROW | {"time": times}), settings=SETTINGS).pointings
    assert row.time.isoformat() == "2026-06-15T07:10:37.400000+02:00"
    today = pd.DataFrame(SUN_ROW | {"time": [datetime(2026, 9, 1, 7, 10, 37)]})
    assert [one.code for one in read(today, settings=SETTINGS).warnings] == ["setting-differs"]


def test_the_zone_of_a_time_without_a_date_is_not_dropped():
    with pytest.raises(InputError, match="America/Denver"):
        read(SUN_ROW | {"time": [time(7, 1, 2, 0, ZoneInfo("America/Denver"))]}, settings=SETTINGS)


def test_surplus_cells_of_a_dict_reader():
    with pytest.raises(InputError, match=r":2: .*more cells"):
        read(csv.DictReader(io.StringIO("point,east,north\nA,1,2\nB,5,100.2,3\n")))
