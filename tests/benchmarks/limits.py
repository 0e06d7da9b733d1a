"""Times the refusal of input that is past a limit, with the excess at the end of a large file.

    python -m tests.benchmarks.limits [CASE...]

Writes up to 500 MB at a time to the temporary folder.
"""

import io
import sys
import tempfile
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from astroorient.formats import limits
from tests.benchmarks.adjust import measure
from tests.paths import ROOT

SHEET, ROW = b"angles,gon\n[pointings]\nstation,target,hz,distance\n", b"A,B,100.1234,55.123\n"
GAMA = b'<gama-local><network><points-observations distance-stdev="3">\n'
GAMA_END = b"</points-observations></network></gama-local>\n"
MANY = 1_000_000


def workbook(rows):
    import openpyxl

    blank, filled = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append(["point", "east", "north"])
    book.save(blank)
    with zipfile.ZipFile(blank) as old, zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            content = old.read(part).replace(b"</sheetData>", rows + b"</sheetData>")
            new.writestr(part, content, compresslevel=1)
    return filled.getvalue()


CASES = {
    "bytes": lambda: b" " * (limits.FILE_BYTES + 1),
    "lines": lambda: SHEET + ROW * limits.ROWS,
    "lines-not-utf8": lambda: SHEET + ROW.replace(b"A", b"\xc4") * limits.ROWS,
    "columns": lambda: SHEET + ROW * MANY + b"1," * limits.COLUMNS + b"1\n",
    "cell": lambda: SHEET + ROW * MANY + b"A,B" + b"x" * limits.CELL_CHARACTERS + b",1,1\n",
    "titles": lambda: b"some words\n" * MANY,
    "sheet-faults": lambda: SHEET + b"A,B,north,far\n" * MANY,
    "damaged-records": lambda: b"110001+00000001 21.322+0000000x\n" * MANY,
    "xml-elements": lambda: GAMA + b"<obs/>" * limits.XML_ELEMENTS + GAMA_END,
    "xml-depth": lambda: GAMA + b"<obs>" * MANY,
    "gama-faults": lambda: GAMA + b'<point id="A" x="?" y="1"/>\n' * MANY + GAMA_END,
    "gama-set-faults": lambda: GAMA + b"<obs>" + b"<distance/>\n" * MANY + b"</obs>" + GAMA_END,
    "workbook-rows": lambda: workbook(b"<row><c><v>1</v></c></row>" * limits.ROWS),
    "workbook-cells": lambda: workbook(
        (b"<row>" + b"<c/><c/><c></c>" * 300 + b"</row>") * (limits.WORKSHEET_CELLS // 890)
    ),
}


def write_case(case, path):
    return path.write_bytes(CASES[case]())


def main(cases):
    print(f"{'case':18}{'file MB':>8}{'wall s':>8}{'CPU s':>8}{'MB':>7}{'exit':>6}")
    for case in cases:
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as apart:
            path = Path(folder, case)
            size = apart.submit(write_case, case, path).result() / limits.MEGABYTE
            wall, processor, megabytes, status = measure(ROOT, "adjust", path)
        print(
            f"{case:18}{size:8.0f}{wall:8.1f}{processor:8.1f}{megabytes:7.0f}{status:6}", flush=True
        )


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
