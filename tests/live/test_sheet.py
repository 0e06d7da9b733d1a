"""The sheet on the disk: rows are booked once, and what others wrote stays byte for byte."""

import pytest

import astroorient
from astroorient import InputError
from astroorient.live.sheet import LiveSheet, earlier_work
from astroorient.live.sheet_text import PageRow, SheetText
from tests.paths import FIELDSHEETS

EARLIER = (FIELDSHEETS / "sun.csv").read_text().replace("Spire", "Türmchen")
GERMAN = EARLIER.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
SAVED_AS = {
    "plain": EARLIER.encode(),
    "no last line end": EARLIER.rstrip().encode(),
    "byte-order mark": EARLIER.encode("utf-8-sig"),
    "German Excel": GERMAN.encode("cp1252"),
    "Unicode text": EARLIER.replace(",", "\t").encode("utf-16"),
    "old Mac": EARLIER.replace("\n", "\r").encode(),
}
CELLS = {"station": "A1", "set": "3", "face": "1", "target": "Sun", "limb": "leading"}
CELLS |= {"time": "2025-06-15 07:20:00.250+02:00", "hz": "12 30 36.5"}
POINTING = PageRow("one", "pointings", CELLS, {"step": "1", "mark": "Tür 1, 50%"})
MARK = PageRow(
    "two", "pointings", {"station": "A1", "set": "3", "target": "Türmchen", "hz": "1 00"}
)


def sigma_clock(value):
    return [PageRow("sigma-clock", "settings", {"name": "sigma clock", "value": value})]


def rows_in(path):
    return list(SheetText(path.read_bytes(), path.name).rows().values())


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
def test_a_sheet_is_continued_as_it_was_saved(write, data):
    sheet = LiveSheet(path := write(data))
    sheet.require_usable()
    earlier = earlier_work(SheetText(data, path.name))
    assert (earlier["lastSet"], earlier["angles"], earlier["points"]) == (2, "dms", ["A1"])
    sheet.book([POINTING, MARK], sigma_clock("0.35 s"))
    assert path.read_bytes().startswith(data)
    *_, pointing, mark = astroorient.read(path).pointings
    assert pointing.time.isoformat() == "2025-06-15T07:20:00.250000+02:00"
    assert pointing.hz == pytest.approx(45036.5 / 206264.80625)
    assert (mark.target, pointing.sheet.sigmas.clock) == ("Türmchen", 0.35)
    assert rows_in(path)[:2] == [POINTING, MARK]


def test_a_row_counts_once_and_stays_void(write):
    sheet = LiveSheet(path := write(EARLIER))
    void = PageRow(**vars(POINTING) | {"void": True})
    better = PageRow("new", "pointings", CELLS | {"hz": "12 30 37"}, {"corrects": "one"})
    for rows in ([POINTING, MARK], [POINTING, MARK], [void, better], [POINTING], [void, better]):
        sheet.book(rows, None)
    assert rows_in(path) == [void, better, MARK]
    assert len(astroorient.read(path).pointings) == 12 + 2


def test_what_is_typed_into_the_sheet_meanwhile_is_kept(write):
    sheet = LiveSheet(path := write(EARLIER))
    sheet.book([POINTING], None)
    edited = path.read_text().replace("12 30 36.5", "12 30 40") + "# Clouds came.\n[angles]\n"
    path.write_text(edited)
    sheet.book([POINTING, MARK], None)
    assert set(edited.splitlines()) < set(path.read_text().splitlines())
    assert [row.cells["hz"] for row in rows_in(path)] == ["12 30 40", "1 00"]


def test_a_stated_sigma_clock_yields_as_a_comment_and_comes_back(write):
    sheet = LiveSheet(path := write("sigma clock,0.1 s\n" + EARLIER))
    sheet.book([POINTING], sigma_clock("2 s"))
    assert path.read_text().startswith("# replaced by observe: sigma clock,0.1 s\n")
    assert astroorient.read(path).settings.sigmas.clock == 2
    sheet.book([], [])
    assert path.read_text().startswith("sigma clock,0.1 s\n" + EARLIER)


def test_rows_that_would_spoil_the_sheet_are_all_refused(write):
    sheet = LiveSheet(path := write(EARLIER))
    with pytest.raises(InputError, match="more than a full circle"):
        sheet.book([MARK, PageRow("big", "pointings", CELLS | {"hz": "400 00 00"})], None)
    early = {"time": "2025-06-15 07:12:00+02:00", "correction": "9"}
    with pytest.raises(InputError, match="would change the times of the earlier pointings"):
        sheet.book([PageRow("check", "clock", early)], None)
    assert path.read_text() == EARLIER


def test_a_blank_sheet_is_filled_in(write):
    sheet = LiveSheet(path := write((FIELDSHEETS / "sun-blank.csv").read_bytes()))
    sheet.require_usable()
    sheet.book([PageRow("unit", "settings", {"name": "angles", "value": "dms"}), POINTING], None)
    assert len(astroorient.read(path).pointings) == 1


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("day1.xlsx", "", "keeps its sheet as CSV"),
        ("raw.csv", "110001+0000A001 21.322+07416296\n", "no field sheet"),
        ("list.csv", "1,5213170.066,533368.804,365\n2,5213171.1,533369.8,366\n", "no field sheet"),
        ("day1.csv", EARLIER.replace("168 54 49", "168 74 49"), "168 74 49"),
        ("day1.csv", EARLIER.replace("Europe/Vienna", "UT1"), "UT1"),
        ("day1.csv", "method,altitude\n" + EARLIER, "altitude method"),
        ("day1.csv", EARLIER.partition("[pointings]")[0], "rows of another watch"),
        ("day1.csv", EARLIER.replace("07:00:00,+1.4\n07:30:00", ""), "another clock"),
    ],
    ids=["workbook", "GSI", "no header", "faulty", "UT1", "altitude", "clock", "untimed check"],
)
def test_a_sheet_that_cannot_be_continued_is_refused_at_the_start(write, name, content, complaint):
    with pytest.raises(InputError, match=complaint):
        LiveSheet(write(content, name)).require_usable()
