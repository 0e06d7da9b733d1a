"""Damaged, cut and oversized files give an error or a warning: no traceback and no hang."""

import io
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from astroorient.formats import limits
from astroorient.formats.read import load
from astroorient.formats.write import sheet_rows
from tests.formats.books import essence, faults
from tests.formats.samples import JOBS, jobxml
from tests.formats.test_as_saved import CLEAN, rows_of, workbook
from tests.formats.test_write import EVERYTHING

FILES = {name: text.encode() for name, text in JOBS.items()} | {
    "CSV": EVERYTHING.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "xlsx": workbook({"Sheet": rows_of(CLEAN)}),
}
SPLINTERS = st.sampled_from([b"", b",", b"\n", b'"', b"-", b"9" * 30, b"e999", b"\0", "²".encode()])
DAMAGE = st.tuples(st.floats(0, 1), st.integers(0, 8), SPLINTERS | st.binary(max_size=4))


@pytest.mark.parametrize("name", FILES)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(damages=st.lists(DAMAGE, min_size=1, max_size=4))
def test_damage_is_reported_with_its_file(write, name, damages):
    data = FILES[name]
    for place, lost, splinter in damages:
        start = int(place * len(data))
        data = data[:start] + splinter + data[start + lost :]
    path = write(data)
    book, problems = load([path], draft=True)
    assert all(problem.source.file.startswith(str(path)) for problem in problems)
    assert problems or list(sheet_rows(book))


@pytest.mark.parametrize("name", [*JOBS, "xlsx"])
def test_a_cut_never_changes_a_reading_unnoticed(write, name):
    def readings(book):
        return [essence((row.target, row.hz, row.zenith, row.slope)) for row in book.pointings]

    data = FILES[name]
    whole = readings(load([write(data)])[0])
    for length in range(len(data) - 1, 0, -max(3, len(data) // 100)):
        book, problems = load([write(data[:length])])
        noticed = problems or {"truncated", "damaged-record"} & {n.code for n in book.warnings}
        at_a_line_end = data[length - 1] in b"\r\n"
        assert noticed or at_a_line_end or readings(book) == whole


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE JOBFile [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>',
        '<!DOCTYPE JOBFile [<!ENTITY b SYSTEM "secret.txt">]>',
        '<!DOCTYPE JOBFile SYSTEM "entities.dtd">',
    ],
)
def test_entities_are_never_expanded(write, doctype):
    (fault,) = faults(write(jobxml("<Note>&b;</Note>").replace("<JOBFile>", f"{doctype}<JOBFile>")))
    assert "never expanded" in fault


def repacked(change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as original,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in original.namelist():
            part = original.read(name)
            copy.writestr(name, change(part) if name.endswith("sheet1.xml") else part)
    return packed.getvalue()


def test_workbooks_that_would_swell(write):
    assert "when unpacked" in faults(write(repacked(lambda part: part + b" " * 20_000_000)))[0]
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    assert (
        "never expanded" in faults(write(repacked(lambda p: p.replace(b"<worksheet", entity))))[0]
    )


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        *(("FILE_BYTES", "CSV"), ("ROWS", "CSV"), ("ROWS", "RW5"), ("ROWS", "xlsx")),
        *(("COLUMNS", "CSV"), ("CELL_CHARACTERS", "CSV"), ("WORKSHEET_CELLS", "xlsx")),
        *(("XML_ELEMENTS", "JobXML"), ("XML_DEPTH", "JobXML")),
    ],
)
def test_limits(write, monkeypatch, limit, name):
    monkeypatch.setattr(limits, limit, 3)
    (fault,) = faults(write(FILES[name]))
    assert "more than 3 " in fault


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged or password-protected"),
        (b"\xff\x0a\0\0\0\x0cJXL \r\n", "no text file"),
        (b"<html><body/></html>", 'root "html"'),
        (b"PK\x03\x04junk", "not an .xlsx workbook"),
    ],
)
def test_other_kinds_of_file(write, data, cause):
    assert cause in faults(write(data, "job.jxl"))[0]
