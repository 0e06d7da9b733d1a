"""A sheet's parts are read as files of their own are; and the words that are only for people."""

import math
import re

import pytest

from astroorient import read, reduce
from astroorient.formats.write import write_sheet
from tests.formats.books import essence, faults
from tests.paths import SHEETS
from tests.simulate import Place, Session, simulate

HEAD = "angles,deg\ntimezone,UTC\n[points]\npoint,latitude,longitude\nA,48,16\n"
SHOTS = "[pointings]\nstation,target,time,hz\nA,M,,10\nA,sun,07:00:01.5,100\n"
CLOCK = "[clock]\ntime,correction\n07:00:00,{}\n"
DAYS = [
    f"date,2026-06-15\nsigma direction,1 arcsec\n{CLOCK.format(2)}{SHOTS}",
    f"date,2026-06-16\ntimezone,UTC+1\nangles,gon\n{SHOTS}",
]


def copy_of(book, tmp_path, name="copy.csv"):
    write_sheet(book, tmp_path / name)
    return read(tmp_path / name)


@pytest.mark.parametrize("heading", ["[part]", "[Part 2: Tuesday],,", "[Teil]"])
def test_parts_are_read_as_files(write, heading):
    whole = read(write(f"{heading}\n".join([HEAD, *DAYS])))
    files = read(*(write(text, f"{index}.csv") for index, text in enumerate([HEAD, *DAYS])))
    assert essence(whole) == essence(files)
    assert len(whole.sets) == len({row.sheet.watch.name for row in whole.pointings}) == 2
    assert [origin.what for origin in whole.provenance] == ["Input"]


def test_two_sheets_in_one_file_give_the_same_bearings(write):
    paths = SHEETS / "sun-altitude.csv", SHEETS / "fault-wrong-limb.csv"
    joined = write("\n[part]\n".join(path.read_text("utf-8") for path in paths))
    one, other = (reduce(read(*files)).orientations for files in (paths, [joined]))
    assert [line.geodetic_azimuth_deg for line in one] == [
        line.geodetic_azimuth_deg for line in other
    ]


def test_a_part_with_no_readings_yet_lends_nothing(write):
    begun = f"[part]\nsigma time,2 s\n{CLOCK.format(9)}[pointings]\nstation,target,hz\n[part]\n"
    sheet = f"{HEAD}[part]\n{DAYS[1]}"
    assert essence(read(write(sheet + begun))) == essence(read(write(sheet)))


@pytest.mark.parametrize("heading", ["[calls]\n", "[distances]\n", ""])
def test_calls_by_bearing_and_distance(write, heading):
    book = read(write(f"angles,dms\n{heading}from,to,bearing,distance\n1,2,S 10 00 00 E,50\n"))
    assert math.degrees(book.azimuths[0].azimuth) == pytest.approx(170)
    assert book.distances[0].distance == 50


def test_a_fault_in_a_part_is_at_its_line_in_the_file(write):
    (fault,) = faults(write(f"{HEAD}[part]\n{SHOTS}"))
    assert fault.startswith('10: time "07:00:01.5" needs the setting "date"')


@pytest.mark.parametrize("name", ["copy.csv", "copy.xlsx"])
@pytest.mark.parametrize("lent", ["", CLOCK.format(-3)])
def test_parts_are_written_back_with_their_watches(write, tmp_path, lent, name):
    third = f"date,2026-06-15\n{SHOTS.replace('07:', '08:')}"
    book = read(write("[part]\n".join([HEAD + lent, DAYS[0], third, third])))
    copy = copy_of(book, tmp_path, name)
    assert essence(copy) == essence(book)
    assert len({row.sheet.watch.name for row in copy.pointings}) == (2 if lent else 3)


JOB = """project,Lot 4,Elm Street
client: ACME
surveyor,A. B.
basis,EPSG:2232
bearings,quadrant
limit relative,20 mm + 50 ppm
angles,deg
[points]
P,N,E,Z,D
1,5000.00,5000.00,100.00,FND 5/8 IR, bent
2,5100.00,5000.00,100.00,'=1+1
[points]
point,latitude,longitude,sigma,height
1,39,-105,10 m,1600
[pointings]
station,target,hz,code,description,note
1,3,10,IP,set,windy
[azimuths]
from,to,bearing,distance,description
2,4,N 10 00 00 E,50,STONE
"""


def test_the_words_of_an_assumed_job(write, tmp_path):
    book = read(write(JOB), settings={"instrument": "T2"})
    for one in (book, copy_of(book, tmp_path)):
        settings, anchor = one.settings, one.points[0]
        assert settings.title == ("Lot 4, Elm Street", "ACME", "A. B.", "T2")
        assert (settings.basis, settings.units.quadrant) == ("EPSG:2232", True)
        assert settings.limits.relative == pytest.approx((0.02, 50))
        assert one.descriptions == {
            "1": "FND 5/8 IR, bent",
            "2": "=1+1",
            "3": "IP set",
            "4": "STONE",
        }
        assert (anchor.east, anchor.latitude) == pytest.approx((5000, math.radians(39)))
        assert (anchor.height, anchor.rough_height) == (100, 1600)
        assert (anchor.role, anchor.sigma, anchor.sigma_position) == ("fixed", None, 10)
        assert [(row.station, row.target, row.distance) for row in one.distances] == [
            ("2", "4", 50)
        ]


def test_on_a_grid_a_point_has_one_position(write):
    assert "given twice" in faults(write(JOB), crs="EPSG:2232")[0]


@pytest.mark.parametrize("basis", ["magnetic", "EPSG:4326"])
def test_a_basis_is_a_north(write, basis):
    assert "Use true, assumed, or a grid" in faults(write(HEAD), basis=basis)[0]


def halves(write, *settings, lent=""):
    """The line by two parts of two sets each, and by the same four sets on one sheet."""
    sheet = simulate(Place(), [Session(sets=4)], settings={"sigma clock": None})
    head, header, text = re.split(r"(\[pointings\]\n.*\n)", str(sheet))
    rows = text.splitlines(keepends=True)
    parts = (
        f"[part]\n{own}\n{header}{''.join(rows[12 * n : 12 * n + 12])}\n"
        for n, own in enumerate(settings)
    )
    books = read(write(head + lent + "".join(parts))), read(write(str(sheet), "whole.csv"))
    return [reduce(book).orientations[0].budget_arcsec["clock"] for book in books]


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        (("watch name,Phone", "watch name,phone"), 1),
        (("watch name,phone", "watch name,wrist"), 0.5**0.5),
        (("", ""), 0.5**0.5),
        (("watch name,phone", "watch name,phone\nsigma clock,7 s"), 3.5 / math.hypot(1, 3.5)),
    ],
)
def test_the_error_of_one_watch_does_not_average_down(write, settings, share):
    parts, whole = halves(write, *settings)
    assert parts == pytest.approx(share * whole, rel=0.03)


@pytest.mark.parametrize("checked", [0, 1])
def test_a_check_holds_for_every_part_with_that_watchs_name(write, checked):
    names = "Casio", "casio", "phone"
    parts = [f"watch name,{name}\ndate,2026-06-15\n{SHOTS}" for name in names]
    parts[checked] += CLOCK.format(30)
    book = read(write("[part]\n".join([HEAD, *parts])))
    sheets = {row.sheet.name: row for row in book.pointings if row.time}
    assert [row.sheet.watch.correction(row.time) for row in sheets.values()] == [30, 30, 0]


def test_parts_that_trust_one_clock_differently_do_not_prove_it_right(write):
    lent = CLOCK.format(0).replace("07:", "2025-06-15 07:")
    parts, whole = halves(write, "sigma clock,2 s", "sigma clock,7 s", lent=lent)
    assert parts == pytest.approx(whole * 3.5 / math.hypot(1, 3.5), rel=0.03)
