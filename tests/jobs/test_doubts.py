"""What can be read two ways fails a result, unless it is harmless or the job's checks settle it."""

import pytest

from astroorient import InputError, adjust, read, reduce, traverse
from astroorient.formats.write import write_sheet
from tests.formats.test_as_saved import rows_of, workbook

CONTROL = "angles,deg\n[points]\npoint,east,north\nA,1000,5000\nB,1000,5100\n"
SHOTS = "[pointings]\nstation,target,hz,distance\n"
# Simulated, with the watch on summer time. The line's azimuth is 123.4568°.
POLARIS = """angles,deg
date,{date}
timezone,{zone}
[points]
point,latitude,longitude,height
A1,40.7°,-74.0°,0
[pointings]
station,face,target,time,hz
A1,1,M1,,86.33280
A1,1,Polaris,22:00:00.34,322.78734
A1,1,Polaris,22:00:40.36,322.79028
A1,2,Polaris,22:01:20.69,142.79324
A1,2,Polaris,22:02:00.63,142.79367
A1,2,M1,,266.33321
"""
JUNE = POLARIS.format(date="2025-06-14", zone="UTC-4")
ON_UTM = "crs,EPSG:32719\nangles,deg\n[points]\npoint,east,north\nA,500000,8170000\n"
ON_UTM += f"B,500000,8170200\n{SHOTS}"


def verdict(result, code):
    """Whether the doubt fails the result. Nothing else may."""
    (notice,) = (one for one in result.warnings if one.code == code)
    assert result.passed != notice.fails
    return notice.fails


def place(result, name):
    (point,) = (one for one in result.points if one.name == name)
    return pytest.approx((point.east_m, point.north_m), abs=0.001)


@pytest.mark.parametrize("zone", ["EST", "Etc/GMT+4"])
def test_a_zone_with_two_meanings(zone):
    result = reduce(read(POLARIS.format(date="2025-06-14", zone=zone)))
    assert verdict(result, "timezone")
    assert "timezone,UTC-04:00" in result.warnings[0].message
    assert reduce(read(POLARIS.format(date="2025-06-14", zone="UTC-04:00"))).passed


def test_est_in_winter_has_one_meaning():
    assert not read(POLARIS.format(date="2025-01-14", zone="EST")).warnings


def test_a_zone_that_times_only_marks_does_not_matter():
    shots = "[pointings]\nstation,target,time,hz,distance\nA,B,10:00:00,0\nA,P,10:01:00,90,50\n"
    book = read(f"date,2025-06-14\ntimezone,EST\n{CONTROL}{shots}")
    assert not verdict(traverse(book), "timezone")


@pytest.mark.parametrize(("seconds", "fails"), [(90, True), (0.1, False)])
def test_a_hidden_clock_is_judged_by_its_size(seconds, fails):
    clock = [["time", "correction"], ["22:00:00", seconds]]
    data = workbook({"job": rows_of(JUNE), "clock": clock}, hidden="clock")
    assert verdict(reduce(read(data)), "worksheet-skipped") == fails


@pytest.mark.parametrize(("backsight", "fails"), [("", True), ("30.48", False)])
@pytest.mark.parametrize("job", [traverse, adjust])
def test_a_bare_distance_beside_feet_unless_control_checks_it(job, backsight, fails):
    sheet = CONTROL.replace("east,north", "east [ft],north [ft]")
    book = read(f"{sheet}{SHOTS}A,B,0,{backsight}\nA,P,90,100\n")
    assert verdict(job(book), "length-unit") == fails


@pytest.mark.parametrize("crs", ["", "crs,EPSG:6427\n"])
def test_the_two_feet_on_large_coordinates(crs):
    points = "[points]\npoint,N (ft),E (ft),Z (m)\nA,1698400,3140500,1600\nB,1698500,3140500\n"
    sheet = f"{crs}angles,deg\nlengths,m\n{points}{SHOTS}A,B,0\nA,P,90,10\n"
    assert verdict(traverse(read(sheet)), "which-foot")
    assert traverse(read(sheet.replace("(ft)", "(us-ft)"))).passed


@pytest.mark.parametrize(
    ("backsight", "shot", "fails"),
    [
        ("", 1000, True),
        ("", 5, False),
        (200 / 0.9996, 1000, False),  # at sea level
        (200 / 0.9996 * (1 + 1000 / 6.35e6), 1000, True),  # 1,000 m high, and 31 mm out
    ],
)
@pytest.mark.parametrize("job", [traverse, adjust])
def test_no_height_on_a_grid(job, backsight, shot, fails):
    result = job(read(f"{ON_UTM}A,B,0,{backsight}\nA,P,90,{shot}\n"))
    assert result.passed != fails
    assert [one.fails for one in result.warnings if one.code == "no-height"] == [fails]


@pytest.mark.parametrize(("shot", "fails"), [(2000, True), (10, False)])
def test_a_guessed_height_in_the_mountains(shot, fails):
    sheet = ON_UTM.replace("north", "north,height").replace("0000\n", "0000,1000\n")
    sheet = sheet.replace("0200\n", "0200,2000\n")
    assert verdict(traverse(read(f"{sheet}A,B,0\nA,P,90,{shot}\n")), "nearest-height") == fails


@pytest.mark.parametrize(
    ("heights", "fails"),
    [(",1.5", True), (",", False), ("1.5,", False)],
    ids=["hi", "both", "spire"],
)
def test_a_missing_instrument_height(heights, fails):
    sheet = CONTROL.replace("north", "north,height").replace("5000", "5000,100")
    shots = (
        f"[pointings]\nstation,target,hz,zenith,slope,hi,ht\nA,B,0\nA,P,90,88.5,50.5,{heights}\n"
    )
    assert verdict(traverse(read(sheet + shots)), "heights-assumed") == fails


@pytest.mark.parametrize(("line", "status"), [(("A", "B"), 0), (("A", "C"), 1)])
def test_a_calculation_fails_only_for_a_doubt_that_moves_it(cli, write, line, status):
    points = "point,east (ft),north (ft)\nA,0,0\nB,0,100\n[points]\npoint,east,north\nC,50,0\n"
    assert cli("calc", "inverse", *line, "--book", write(f"angles,deg\n{points}")).status == status


def test_one_target_alike_in_both_faces_leaves_another_in_doubt():
    shots = "[pointings]\nstation,target,face,hz,distance\nA,B,1,0\nA,B,2,0\nA,P,{},90,50\n"
    assert verdict(traverse(read(CONTROL + shots.format(2))), "face-assumed")
    assert not verdict(traverse(read(CONTROL + shots.format(1))), "face-assumed")


@pytest.mark.parametrize(("leg", "fails"), [(2000, True), (50, False)])
def test_true_azimuths_without_a_grid(leg, fails):
    calls = "".join(f"{line},90,astronomic,3,{leg}\n" for line in ("A,P", "P,Q"))
    book = read(f"{CONTROL}[azimuths]\nfrom,to,azimuth,kind,sigma,distance\n{calls}")
    assert verdict(adjust(book), "no-grid") == fails


def test_a_latitude_that_may_be_packed():
    sheet = JUNE.replace("deg", "dmmss").replace("40.7°,-74.0°", "40.42,-74.0°")
    rows = "[pointings]\nstation,target,time,hz\nA1,M1,,10\nA1,sun,10:00:00.1,100\n"
    rows += "A1,sun,10:00:01.1,100.0018\n" * 2
    assert verdict(reduce(read(sheet.partition("[pointings]")[0] + rows)), "decimal-degrees")


@pytest.mark.parametrize("title", ["units,feet", "lengths ft"])
def test_a_title_that_may_be_a_setting(title):
    assert verdict(traverse(read(f"{title}\n{CONTROL}{SHOTS}A,B,0\nA,P,90,100\n")), "title")


def test_a_vertical_angle_that_may_be_an_altitude():
    shots = "[pointings]\nstation,target,hz,V,slope\nA,B,0\nA,P,90,30,100\n"
    assert verdict(traverse(read(CONTROL + shots)), "vertical-angle")
    assert traverse(read(CONTROL + shots.replace("V", "zenith"))).passed


def test_a_station_whose_name_starts_with_a_hash():
    result = traverse(read(f"{CONTROL}{SHOTS}A,B,0,100\n,#3,90,100\n#3,A,0,100\n,Q,90,50\n"))
    assert result.passed
    assert place(result, "Q") == (1100, 5050)


def test_a_fault_in_such_a_row_is_reported():
    with pytest.raises(InputError, match='hz "O" is not an angle'):
        read(f"{CONTROL}{SHOTS}A,#3,90,100\n#3,A,O,100\n")


def test_such_a_name_may_be_in_another_file():
    book = read("point,east,north\n#1,0,0\n#2,0,9\n#3,9,9\n", "from,to,distance\nP,#2,5\n")
    assert [point.name for point in book.points] == ["#2"]


@pytest.mark.parametrize("start", ["#", "# ", "# kicked: "])
def test_the_rows_below_a_comment_keep_its_station(start):
    shots = f"{SHOTS}A,B,0\n,P,90,100\n{start}B,A,17\n,A,0\n,Q,90,50\n"
    result = traverse(read(CONTROL + shots))
    assert place(result, "Q") == (950, 5100)
    assert not verdict(result, "comment")


def test_a_comment_that_leaves_the_station_in_doubt():
    shots = f"{SHOTS}A,B,0\n# B,A,0\n,Q,90,50\n"
    try:
        result = traverse(read(CONTROL + shots))
    except InputError as error:
        assert "Write the station" in str(error)
    else:
        assert any(one.fails and "Write the station" in one.message for one in result.warnings)


@pytest.mark.parametrize(
    "comment", ["# windy, 3 m off", "# A,P,80,100", "# bad,P,80,100", "# Station B,,,", "# a, b, c"]
)
def test_other_comments_raise_no_doubt(comment):
    assert not read(f"{CONTROL}{SHOTS}A,B,0\n{comment}\n,Q,90,50\n").warnings


# A is shot from A: the instrument has moved to B without a record.
MOVED = """110001+0000000A 84..10+01000000 85..10+05000000 86..10+00050000 88..10+00001500
110002+0000000B 21.322+00000000 22.322+10000000 31..00+00100000 87..10+00001500
110003+0000000A 21.322+20000000 22.322+10000000 31..00+00100002 87..10+00001500
110004+0000000Q 21.322+10000000 22.322+10000000 31..00+00050000 87..10+00001500
"""


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_what_fails_a_file_fails_its_sheet(cli, write, tmp_path, ending):
    sheet, again = tmp_path / f"job.{ending}", tmp_path / "again.csv"
    assert cli("convert", write(MOVED, "job.gsi"), "-o", sheet).status == 1
    write_sheet(read(sheet), again)
    for path in (sheet, again):
        (notice,) = (one for one in traverse(read(path)).warnings if one.fails)
        assert "job.gsi:3" in notice.message
        assert notice.message.count("delete this line") == 1
    lines = again.read_text().splitlines()
    assert traverse(read("\n".join(one for one in lines if "unresolved" not in one))).passed


@pytest.mark.parametrize(("seconds", "fails"), [(90, True), (0.1, False)])
def test_the_note_of_the_basis_follows_the_verdict_on_a_doubt(seconds, fails):
    clock = [["time", "correction"], ["22:00:00", seconds]]
    result = reduce(read(workbook({"job": rows_of(JUNE), "clock": clock}, hidden="clock")))
    assert result.basis.note.startswith("There is no basis") == fails


@pytest.mark.parametrize("job", [traverse, adjust])
def test_a_doubt_that_fails_only_at_the_end_leaves_no_note_to_paste(job):
    result = job(read(f"{ON_UTM}A,B,0\nA,P,90,1000\n"))
    assert verdict(result, "no-height")
    assert result.basis.note.startswith("There is no basis")
