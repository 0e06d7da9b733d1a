"""The [clock] table with the signal's time, and the settings and digits that checks rely on."""

import pytest

from astroorient import read
from astroorient.formats.write import write_sheet
from tests.formats.books import essence, faults

SHEET = """angles,dms
date,2025-06-15
timezone,Europe/Vienna
{more}
[clock]
{clock}
[pointings]
station,target,time,hz
A,polaris,{time},10 00 00
"""


def sheet(write, clock, time="23:50:00", more=""):
    return write(SHEET.format(clock=clock, time=time, more=more))


@pytest.mark.parametrize(
    ("clock", "seconds"),
    [
        ("time,true\n23:40:16.3,23:40:00", -16.3),
        ("watch,signal\n23:39:58,23:40", 2.0),
        ("time,TRUE\n23:59:55,00:00:03.5", 8.5),
        ("time,true\n00:00:04,23:59:58", -6.0),
        ("time,true\n23:40:16.3,21:40:00 UTC", -16.3),
        ("time,true\n23:40:16.3,2025-06-15T21:40:00Z", -16.3),
        ("time,true\n22:40:10,23:40:00 UTC+2", 3590.0),
        ("time,true,correction\n23:40:16.3,23:40:00,-16.3", -16.3),
    ],
)
def test_the_signals_time_gives_the_correction(write, tmp_path, clock, seconds):
    book = read(sheet(write, clock))
    (check,) = book.pointings[0].sheet.watch.checks
    assert check.correction == pytest.approx(seconds) and check.from_signal
    write_sheet(book, tmp_path / "again.csv")
    assert essence(read(tmp_path / "again.csv")) == essence(book)


def test_a_stopwatch_is_checked_against_the_signal(write):
    path = sheet(write, "time,true\n5:00.4,23:35:00", "20:00.0", "stopwatch start,23:30:00")
    assert read(path).pointings[0].sheet.watch.checks[0].correction == pytest.approx(-0.4)


@pytest.mark.parametrize(
    ("clock", "words"),
    [
        ("time,true\n23:40:16.3,21:40:00", "Write the signal's zone"),
        ("time,true,correction\n23:40:16.3,23:40:00,16.3", "-16.3 s, not +16.3 s"),
        ("time,true\n,23:40:00", "Fill in both"),
        ("time,true\n23:40:00,2024-06-15 23:40:00", "more than a day"),
    ],
)
def test_a_doubtful_signal_is_refused(write, clock, words):
    (fault,) = faults(sheet(write, clock))
    assert fault.startswith("7: ") and words in fault


def test_sigma_position_is_read_and_written(write, tmp_path):
    book = read(sheet(write, "time,correction\n23:40,1", more="sigma position,100 ft"))
    write_sheet(book, tmp_path / "again.csv")
    assert read(tmp_path / "again.csv").settings.sigmas.position == pytest.approx(30.48)
