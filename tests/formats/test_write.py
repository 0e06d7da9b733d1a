"""A converted file reads back to the same book."""

import csv

import openpyxl
import pytest

from astroorient import read
from astroorient.formats.read import load
from tests.formats.books import essence
from tests.formats.samples import JOBS
from tests.formats.test_instruments import REAL
from tests.paths import SHEETS

EVERYTHING = """\
crs,EPSG:2048
angles,dmmss
lengths,ft
heights,m
date,2026-03-28
timezone,Europe/London
dut1,-0.11
method,altitude
temperature,59 F
pressure,29.92 inHg
distances,grid
geoid height,31.2
refraction,0.2
calibration,A,B
calibration range,2 km
limit angular,6 mgon
limit along,0.06 m
limit across,0.2
limit height,20 mm
limit ratio,1:10000
sigma direction,0.6 mgon
sigma tilt,2 arcsec
sigma distance,1 mm + 1.5 ppm
sigma levelling,0.7 mm
[points]
point,x,y,latitude,longitude,height,laplace,role,height role,sigma,sigma height
A,3730457.3609,-37083.4323,,,90,1.5,,,,
B,,,33 42 00.123 S,18.6,,,,,5 mm,
C,3730000,1,,,2,,datum,fixed,,
D,,,,,3,,,,,2 mm
[clock]
time,correction
23:00,+1:02.5
29.03.2026 08:00,63
[pointings]
station,set,face,target,limb,time,event,hz,zenith,slope,hi,ht,tilt
A,a,1,moon,upper left,23:59:59.95,e1,359.59599,45.3,,1.5,,-2.5
A,a,2,polaris,,03:00,,0.0000001,,,,,
A,b,1,B,,,,12.3,91,100,,2,
A,b,1,C
[angles]
station,from,to,angle,sigma
A,B,C,-10.3,2
[distances]
from,to,distance,sigma
A,B,,3 mm
[azimuths]
from,to,azimuth,kind
A,B,10.3,grid
A,C,10.3,gyro
[heights]
from,to,difference,distance
A,D,-87.001,1200
[levelling]
point,back,intermediate,fore,distance
A,1.5
X,,-0.25
D,,,0.5,60
"""
NAMES = [
    "=1+1",
    "-5",
    "@x",
    "+1",
    "#7",
    "BM # 2",
    "[x]",
    "'=a",
    "'b",
    "007",
    'a,"b";c',
    "Ünï",
    "1e5",
]


@pytest.fixture(params=["csv", "xlsx"])
def converted(request, cli, tmp_path):
    def convert(*paths):
        output = tmp_path / f"converted.{request.param}"
        run = cli("convert", *paths, "--output", output)
        assert run.status == 0, run.err
        return output

    return convert


def same_book(original, copy):
    (one, faults), (other, more) = load([original], draft=True), load([copy], draft=True)
    assert not faults + more
    assert essence(other) == essence(one)


@pytest.mark.parametrize(
    "path", [*sorted(SHEETS.glob("s*.csv")), *REAL], ids=lambda path: path.name
)
def test_files(converted, path):
    same_book(path, converted(path))


@pytest.mark.parametrize("text", [EVERYTHING, *JOBS.values()], ids=["everything", *JOBS])
def test_texts(converted, write, text):
    same_book(write(text), converted(write(text)))


def test_names_stay_text_and_negative_numbers_stay_numbers(converted, write):
    guarded = (
        f"'{name}" if name[0] in "#[" or "#" in name or name == "'=a" else name for name in NAMES
    )
    rows = "".join(
        '"{}",-{},2\n'.format(name.replace('"', '""'), i + 1) for i, name in enumerate(guarded)
    )
    output = converted(write(f"[points]\npoint,east,north\n{rows}"))
    assert [point.name for point in read(output).points] == NAMES
    if output.suffix == ".xlsx":
        cells = list(openpyxl.load_workbook(output).active.rows)[-len(NAMES) :]
        assert {(row[0].data_type, row[1].data_type) for row in cells} == {("s", "n")}
        assert (cells[0][0].value, cells[0][1].value) == ("=1+1", -1)
    else:
        cells = list(csv.reader(output.read_text("utf-8-sig").splitlines()))[-len(NAMES) :]
        assert not [row for row in cells if row[0][0] in "=+-@"]
        assert cells[0] == ["'=1+1", "-1.000", "2.000"]


def test_sets_of_two_files_stay_apart(converted, write):
    book = read(converted(write(JOBS["GSI-8"], "one"), write(JOBS["GSI-16"], "two")))
    assert len(book.sets) == 2


def test_what_cannot_be_written(cli, write, tmp_path):
    one, two = SHEETS / "sun-altitude.csv", SHEETS / "fault-wrong-limb.csv"
    assert "one at a time" in cli("convert", one, two, "-o", tmp_path / "both.csv").err
    assert ".csv or .xlsx" in cli("convert", one, "-o", tmp_path / "sheet.pdf").err
    own = write(EVERYTHING)
    assert "never overwritten" in cli("convert", own, "-o", own).err
    assert own.read_text() == EVERYTHING
