from pathlib import Path

import astropy_iers_data
import numpy as np
import pytest

from astroorient import InputError
from astroorient.sky.places import open_sky


def at(*times):
    return np.array(times, dtype="datetime64[us]")


def finals(first, values, predicted_from=99):
    """A made-up table in the layout of finals2000A, which ends with a day that has no values."""
    lines = [
        f"{'':7}{first + k:8.2f} {flag}  0.100000 0.000100  0.300000 0.000100  "
        f"{flag}{dut1:10.7f} 0.0100000"
        for k, dut1 in enumerate(values)
        for flag in "IP"[k >= predicted_from]
    ]
    return "\r\n".join([*lines, f"{'':7}{first + len(values):8.2f}", ""])


MJD_2030 = 62_502  # 2030-01-01


def test_ut1_jumps_at_the_leap_second_and_not_before():
    # IERS Bulletin B: −0.4078 s on 2016-12-31 and +0.5913 s on 2017-01-01.
    dut1, _, status = open_sky().rotation(at("2016-12-31", "2016-12-31T23:59:59", "2017-01-01"))
    assert dut1 == pytest.approx([-0.4078, -0.4087, 0.5913], abs=0.0001)
    assert set(status) == {"measured"}


def test_the_steps_before_1972_are_not_smoothed_over():
    before, after = open_sky().rotation(at("1965-02-28T23:59:59", "1965-03-01")).dut1
    assert after - before == pytest.approx(0.1, abs=0.001)


def test_times_before_1962_are_taken_as_ut1():
    dut1, sigma, status = open_sky().rotation(at("1950-06-01"))
    assert (dut1[0], status[0]) == (0, "universal")
    assert sigma[0] > 0.01


def test_uncertainty_grows_from_measured_to_predicted_to_beyond(write):
    sky = open_sky(iers=write(finals(MJD_2030, [0.3, 0.299, 0.298, 0.297], predicted_from=2)))
    times = at("2030-01-01T12:00", "2030-01-03", "2030-01-10", "2040-01-01")
    dut1, sigma, status = sky.rotation(times)
    assert list(status) == ["measured", "predicted", "beyond", "beyond"]
    assert dut1 == pytest.approx([0.2995, 0.298, 0.295, 0], abs=0.0003)
    assert sigma[0] < sigma[1] < 0.5 <= sigma[2]
    assert sky.notices(times[:2]) == ()
    (notice,) = sky.notices(times)
    assert notice.code == "ut1-beyond-table"
    assert "2030-01-04" in notice.message


def test_days_before_a_short_table_come_from_the_installed_one(write):
    sky = open_sky(iers=write(finals(MJD_2030, [0.3, 0.3])))
    assert sky.rotation(at("2017-01-01")).dut1 == pytest.approx(0.5913, abs=0.0001)
    assert "astropy-iers-data" in sky.provenance(at("2017-01-01"))[1].description


def test_a_newer_table_brings_its_own_leap_second(write):
    earth = open_sky(iers=write(finals(MJD_2030 - 1, [-0.5, 0.499, 0.498]))).earth
    days, offsets = earth.leap_seconds
    assert (days[-1], offsets[-1] - offsets[-2]) == (MJD_2030, 1)


def test_the_c04_series_agrees_with_the_finals():
    times = at("2005-05-05T05:00", "2019-09-09T19:00")
    c04 = open_sky(iers=astropy_iers_data.IERS_B_FILE)
    assert c04.rotation(times).dut1 == pytest.approx(open_sky().rotation(times).dut1, abs=0.0001)
    assert Path(astropy_iers_data.IERS_B_FILE).name in c04.provenance(times)[1].description


def test_the_older_c04_layout_is_read(write):
    rows = [
        f"2030 1 {day} {MJD_2030 + day - 1} 0.1 0.3 {dut1} 0.001 0 0 0.01 0.01 0.002 0.001 0 0"
        for day, dut1 in ((1, 0.2), (2, 0.198))
    ]
    table = write("\n".join(["EOP (IERS) 14 C04", "", *rows]))
    dut1, sigma, _ = open_sky(iers=table).rotation(at("2030-01-01T12:00"))
    assert (dut1[0], sigma[0]) == pytest.approx((0.199, 0.002))


@pytest.mark.parametrize("text", ["", "<html>Not found</html>", "1,2,3\n4,5,6\n"])
def test_a_file_that_is_no_table_is_refused(write, text):
    with pytest.raises(InputError, match="not an IERS table"):
        open_sky(iers=write(text))


def test_a_missing_day_is_found_and_not_papered_over(write):
    lines = finals(MJD_2030, [0.3] * 5).splitlines()
    table = write("\n".join(lines[:2] + lines[3:]), "gap.all")
    with pytest.raises(InputError, match=r"gap\.all:3: .* missing"):
        open_sky(iers=table).rotation(at("2030-01-03"))


@pytest.mark.parametrize("spoilt", [0.8, 1.3, 0.35])
def test_a_damaged_value_is_not_taken_for_a_step_of_utc(write, spoilt):
    sky = open_sky(iers=write(finals(MJD_2030, [0.3, 0.3, spoilt, 0.3]), "bad.all"))
    for line, day in ((2, "2030-01-02"), (3, "2030-01-03")):
        with pytest.raises(InputError, match=rf"bad\.all:{line}: UT1 - UTC jumps"):
            sky.rotation(at(day))


def test_every_day_of_the_installed_tables_is_sound():
    days = np.arange("1962-01-01", "2026-01-01", dtype="datetime64[D]")
    dut1, _, status = open_sky().rotation(days + np.timedelta64(12, "h"))
    assert (np.abs(dut1).max() < 0.9, set(status)) == (True, {"measured"})


@pytest.mark.parametrize("start", ["\ufeff", "\r\n"])
def test_a_table_that_went_through_an_editor_is_read(write, start):
    sky = open_sky(iers=write(start + finals(MJD_2030, [0.3, 0.298])))
    assert sky.rotation(at("2030-01-01T12:00")).dut1 == pytest.approx(0.299)


def test_days_between_the_installed_table_and_a_short_new_one_are_a_guess(write):
    sky = open_sky(iers=write(finals(MJD_2030 + 8000, [0.3, 0.3])))
    between = at("2050-01-01")
    assert list(sky.rotation(between).status) == ["beyond"]
    assert "pip install" in sky.notices(between)[0].message


def test_the_data_command_says_how_far_the_tables_reach(cli, write):
    table = write(finals(MJD_2030, [0.3, 0.299, 0.298], predicted_from=2))
    run = cli("data", "--iers", table, "--date", "2030-01-02", "--json")
    assert run.status == 0
    assert (run.json["measured_until"], run.json["table_until"]) == ("2030-01-02", "2030-01-03")
    assert (run.json["dut1_s"], run.json["status"]) == (pytest.approx(0.299), "measured")
    assert cli("data", "--iers", table, "--date", "2031-01-01", "--json").codes == [
        "ut1-beyond-table"
    ]
    assert "pip install --upgrade astropy-iers-data" in cli("data", "--date", "2020-01-01").out
    assert "Polarstern" in cli("data", "--stars").out
