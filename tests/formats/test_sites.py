"""A flat table whose rows carry their site's position, date and zone."""

import csv
import io
import re

import pytest

from astroorient import read, reduce
from astroorient.formats.write import write_sheet
from tests.formats.books import essence, faults

# Simulated. The axes have the azimuths 97.25° and 141.6°.
SITES = """site,latitude,longitude,height,date,timezone,target,time,hz
Site 1,38.78227,-7.75514,156,2026-04-03,Europe/Lisbon,axis,,280.6185
Site 1,38.78227,-7.75514,156,2026-04-03,Europe/Lisbon,sun,09:15:32.7,285.5172
Site 1,38.78227,-7.75514,156,2026-04-03,Europe/Lisbon,sun,09:15:58.0,285.5906
Site 2,40.0767,8.80101,364,2026-06-03,Europe/Rome,axis,,306.5906
Site 2,40.0767,8.80101,364,2026-06-03,Europe/Rome,sun,17:40:27.8,77.3020
Site 2,40.0767,8.80101,364,2026-06-03,Europe/Rome,sun,17:41:13.2,77.4200
"""
HEADER, *ROWS = SITES.splitlines()
DEG = {"angles": "deg"}


def said_once(mark):
    rows = [row if "axis" in row else f"{mark}," * 6 + row.split(",", 6)[6] for row in ROWS]
    return "\n".join([HEADER, *rows, ""])


@pytest.mark.parametrize(
    "source",
    [
        SITES,
        said_once(""),
        said_once("〃"),
        "\n".join([HEADER, *(ROWS[index] for index in (0, 3, 1, 4, 2, 5)), ""]),
        SITES.replace("Lisbon,axis", "Lisbon,,,\n,,,,,,axis"),
        re.sub(r"2026[^,]*,[^,]*,axis", ",,axis", SITES),
        list(csv.DictReader(io.StringIO(SITES))),
    ],
    ids=["full", "empty", "ditto", "interleaved", "a row for the site", "dated times", "in memory"],
)
def test_each_site_is_a_part(source):
    book = read(source, settings=DEG)
    lines = reduce(book).orientations
    assert [one.geodetic_azimuth_deg for one in lines] == pytest.approx([97.25, 141.6], abs=0.001)
    assert len({row.sheet.watch.name for row in book.pointings}) == 2


def test_the_table_is_written_as_points_and_parts(tmp_path):
    book = read(SITES, settings=DEG)
    write_sheet(book, tmp_path / "sheet.csv")
    assert essence(read(tmp_path / "sheet.csv").pointings) == essence(book.pointings)


def test_a_clock_table_holds_for_every_site():
    book = read(f"angles,deg\n[clock]\ncorrection\n2\n[pointings]\n{SITES}")
    watches = [row.sheet.watch for row in book.pointings]
    assert {(one.name, one.checks[0].correction) for one in watches} == {(watches[0].name, 2)}


@pytest.mark.parametrize(
    ("second", "day", "sets"),
    [
        ("A,48,16,2026-06-16,Vega,00:10:00,2", 16, 1),  # the same night
        ("A,48,16,2026-06-16,Vega,23:55:00,2", 16, 2),  # a second visit
        ("B,48,17,,Vega,00:10:00,2", 16, 2),
    ],
)
def test_dates_run_on_past_midnight(second, day, sets):
    table = "site,lat,lon,date,target,time,hz\nA,48,16,2026-06-15,Vega,23:50:00.5,1\n"
    book = read(f"angles,deg\ntimezone,UTC\n{table}{second}\n")
    assert (book.pointings[1].time.day, len(book.sets)) == (day, sets)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (SITES.replace("38.78227", "38.78228", 1), '3: "Site 1" is given twice with different'),
        (SITES.replace("Europe/Rome", "Europe/Rom"), '5: timezone "Europe/Rom" is not a time zone'),
        ("station,target,hz,height\nA,B,10,1.5\n", '2: height "1.5" is that of the site'),
    ],
)
def test_faults(table, fault):
    (found,) = faults(table, **DEG)
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("name", "place", "advice"),
    [
        ("CST", "29.8,-95.4", "UTC-06:00, as in America/Chicago"),
        ("CST", "39.9,116.4", "UTC+08:00, as in Asia/Shanghai"),
        ("pdt", "44.3,-121.7", "UTC-07:00, as in America/Los_Angeles"),
        ("IST", "28.6,77.2", "UTC+05:30, as in Asia/Kolkata"),
        ("IST", "53.3,-6.3", "UTC+01:00, as in Europe/Dublin"),
        ("BRT", "-23.5,-46.6", "America/Sao_Paulo"),
    ],
)
def test_an_unknown_zone_is_explained_for_the_stations_part_of_the_world(name, place, advice):
    (fault,) = faults(f"timezone,{name}\npoint,lat,lon\nA,{place}\n")
    assert advice in fault


def test_also_on_a_grid():
    (fault,) = faults("crs,EPSG:32614\npoint,east,north\nA,700000,3600000\n", timezone="CDT")
    assert "UTC-05:00, as in America/Chicago" in fault
