import math
import shlex
import subprocess
import sys

import pytest
from pytest import approx

from astroorient import survey
from astroorient.cli.calc import command
from tests.paths import FIELDSHEETS, ROOT

SUBCOMMANDS = [each.name for each in command.registered_commands]
BOOK = """angles,gon
[points]
point,east,north,height,sigma
Church,11700,65900,100,0.02
Mast,12250,65800,103,0.02
Tower,12750,65600,106,0.02
Level,,,50,
"""


@pytest.fixture
def calc(cli):
    return lambda line, *more: cli("calc", *shlex.split(line), *more)


def pick(content, path):
    for key in path.split("."):
        content = content[int(key) if key.isdigit() else key]
    return content


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_the_example_in_each_help_works_as_text_and_as_json(name, calc, monkeypatch):
    monkeypatch.chdir(ROOT)
    example = calc(f"{name} --help").out.partition("astroorient calc ")[2].partition("Example:")[2]
    example = example.strip().removeprefix("astroorient calc ")
    text = calc(example)
    assert (text.status, text.err) == (0, "")
    assert max(map(len, text.out.splitlines())) <= 100
    assert calc(example, "--json").json["warnings"] == []


# The published figures of tests/survey, to show that each word reaches its parameter.
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("polar 2515.70,1433.25 235.6840 98.97", {"point.east_m": 2463.085}),
        ("inverse 450.66,619.17 307.16,807.08", {"bearing_deg": 322.6324, "distance_m": 236.437}),
        (
            "intersection 3214.12,1557.10 124.2642 3288.20,1542.74 303.7950 "
            "--first-backsight 3003.36,1614.22 --second-backsight 3504.78,1700.12",
            {"point.east_m": 3249.234, "point.north_m": 1603.695},
        ),
        ("rays -100,-100 50 100,-100 350", {"point.east_m": 0, "point.north_m": 0}),
        (
            "resection 2213.24,4627.43 2324.48,4446.23 2547.13,4514.41 29.6713 34.1226",
            {"point.east_m": 2266.372, "point.north_m": 4270.001},
        ),
        ("resection-sides 30 40 100 100 100", {"to_left_m": 18, "to_right_m": 32}),
        ("oriented-resection 0,100 0 100,0 100 --orientation 0", {"point.east_m": 0}),
        (
            "arc-section 38164.522,-23364.073 79.290 38263.445,-23472.939 78.310 left",
            {"point.north_m": -23399.873},
        ),
        ("free-station 0,100 300 100 50,0 0 50", {"point.north_m": 0, "orientation_deg": 90}),
        (
            "similarity 73030.99,88361.29 63952.19,89649.62 72178.59,90491.93 63187.56,91813.42 "
            "--apply 73573.28,88916.69 --apply 72878.21,89037.46",
            {"points.0.new.east_m": 64516.755, "points.1.new.north_m": 90331.501},
        ),
        ("setout 0,0 -30,0 --backsight 0,-9 --reading 50", {"targets.0.reading_deg": 135}),
        ("setout 0,0 -30,0 --orientation 0", {"targets.0.reading_deg": 270}),
        (
            "offsets 57684.75,17820.45 57692.82,17813.66 57688.55,17814.37",
            {"points.0.along_m": 6.822, "points.0.right_m": 2.206},
        ),
        (
            "from-offsets 2535135.67,5633689.32 2535184.46,5633784.66 80.45 -68.90 --taped 107",
            {"points.0.point.east_m": 2535110.962, "points.0.point.north_m": 5633792.420},
        ),
        ("curve 80 --radius 300 --at 14.172", {"pegs.0.off_tangent_m": 0.335}),
        ("height 100 --slope 1000 --hi 1.5 --ht 2", {"difference_m": 0.068 - 0.5}),
        ("reciprocal 100 100 --distance 10 --hi 1.5 1.2 --ht 1.2 1.5", {"difference_m": 0.3}),
        (
            "tower-in-line 72.954 101.08 92.791 102.90 86.437 --refraction 1",
            {"height_m": 116.555, "distance_from_near_m": 63.123},
        ),
        ("tower-across 88.15 186.86 77.4430 60.4320 192.44 86.0880 45.7480", {"height_m": 208.43}),
        ("peg-test --middle 1.5 1.1 --end 1.6 1.2 --distances 3 63", {"second_above_first_m": 0.4}),
        ("area 0,0 30,0 30,40", {"area_m2": 600, "perimeter_m": 120}),
        ("sections 0 0 3 9 6 36", {"simpson_m3": 72, "end_areas_m3": 81}),
        ("triangles 0,0,0 6,0,0 0,6,3 9,9,9 --level 0 --triangle 1,2,3", {"cut_m3": 18}),
        ("stadia 1.958 1.041 109.40 --hi 1.5", {"distance_m": 89.715}),
        ("subtense 1.3622", {"distance_m": 93.466}),
        (
            "tape 50 --tension 100 --standard-tension 50 --cross-section 2.5 --modulus 100000",
            {"distance_m": 50.01},
        ),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_known_figures(calc, line, expected):
    content = calc(line, "--angles", "gon", "--json").json
    assert {path: pick(content, path) for path in expected} == approx(expected, abs=5e-4)


def test_names_units_and_sigmas_come_from_a_book(calc, write):
    book = write(BOOK)
    run = calc("resection Church Mast Tower 59.0334 46.2595 --sigma-angle 1mgon --book", book)
    assert "east 12000.000 m, north 65300.000 m" in run.out
    assert "Ellipse, major" in run.out
    assert "SHA-256" in run.out
    assert calc("area Church Mast Tower --json --book", book).json["sigma_area_m2"] > 0
    volume = calc("triangles Church Mast Tower --level 100 --json --book", book).json
    assert volume["cut_m3"] == approx(3 * volume["area_m2"])


@pytest.mark.parametrize(
    ("unit", "bearing"),
    [("deg", "30.5"), ("dms", "30-30-00"), ("dms", "'N 30 30 00 E'"), ("dmmss", "30.3000")],
)
def test_every_notation_and_feet(calc, unit, bearing):
    line = f"polar 1000,0 {bearing} 100 --lengths ft --angles {unit}"
    east = 1000 + 100 * math.sin(math.radians(30.5))
    assert f"east {east:.3f} ft" in calc(line).out
    assert calc(line, "--json").json["point"]["east_m"] == approx(east * 0.3048)


def test_messages_speak_in_the_users_unit(calc):
    assert "80.00 ft shorter" in calc("arc-section 0,0 10 100,0 10 left --lengths ft").err
    assert (
        "1000.00 ft along" in calc("curve 80 --radius 200 --at 1000 --angles gon --lengths ft").err
    )
    misread = calc("stadia 6.0 3.0 90 --middle 5.5 --angles deg --lengths us-ft --json")
    assert "is 1.00 us-ft from" in misread.json["warnings"][0]["message"]


def test_land_is_also_given_in_hectares_or_acres(calc):
    assert "10000.00 m2, 1.0000 ha" in calc("area 0,0 100,0 100,100 0,100").out
    assert "1.0000 acres" in calc("area 0,0 660,0 660,66 0,66 --lengths us-ft").out


def test_the_unit_of_angles_is_never_guessed(calc, write):
    silent = write(BOOK.removeprefix("angles,gon"))
    runs = [
        calc("resection 0,9 5,9 9,9 30 30"),
        calc("inverse 0,0 1,1"),
        calc("polar Mast 100 50 --book", silent),
        calc("polar Mast 100.5 50 --book", silent),
    ]
    assert [(run.status, run.err.count("Add --angles")) for run in runs] == [(2, 1)] * 4


def test_all_faults_of_a_line_are_listed(calc, write):
    run = calc("resection Curch Level 1,2,3 412 x --book", write(BOOK))
    assert run.status == 2
    expected = ['"Church"?', "no plane coordinates", "EAST,NORTH", "full circle", "RIGHT_ANGLE"]
    assert all(map(str.__contains__, run.err.splitlines(), expected))
    assert len(run.err.splitlines()) == 5


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("area 0,0 9,0 0,9 9,9", "crosses itself"),
        ("area 0,0 9,0 0,9 --sgima 1cm", '"--sgima" is not an option'),
        ("area A B C", "add --book"),
        ("area 0,0 9,0 0,9 --lengths yd", "not a length unit"),
        ("area 0,0 9,0 0,9 --crs EPSG:25833", "--book"),
        ("free-station 0,0 1 5 9,9 2 --angles gon", "groups of POINT READING DISTANCE"),
        ("polar 0,0 5 5 --angles gon --sigma-bearing 3", "has no unit"),
        ("setout 0,0 5,5 --angles gon", "nothing orients"),
        ("setout 0,0 5,5 --backsight 1,0 --orientation 0 --angles gon", "either"),
        ("triangles 0,0,0 6,0,0 0,6,3 --level 0 --triangle 1,2,4", "not among the spots"),
        ("level", "[levelling]"),
    ],
)
def test_unusable_input_exits_with_2(calc, line, cause):
    run = calc(line, "--json")
    assert run.status == 2
    assert cause in run.json["errors"][0]["message"]


def test_a_weak_figure_warns_and_a_misfit_fails(calc):
    weak = calc("rays 0,0 3 100,0 397 --angles gon --json")
    assert (weak.status, weak.codes) == (0, ["weak-figure"])
    for line in ("free-station 0,100 300 101 50,0 0 50", "offsets 0,0 100,0 5,5 --taped 110"):
        run = calc(line, "--angles", "gon", "--json")
        assert (run.status, run.codes) == (1, ["misfit"])


def test_levelling_is_held_against_its_limit(calc, write):
    sheet = (FIELDSHEETS / "levelling.csv").read_text()
    passed = calc("level --json --book", write(sheet)).json
    assert passed["lines"][0]["misclosure_m"] == approx(0.004)
    assert passed["points"][4]["height_m"] == approx(208.202, abs=5e-4)
    strict = calc("level --json --set 'limit height=3 mm' --book", write(sheet))
    misread = calc("level --json --book", write(sheet.replace("1.176", "1.276")))
    assert [(run.status, run.codes) for run in (strict, misread)] == [(1, ["misclosure"])] * 2
    assert calc("level --json --book", write(sheet.replace("BM2,206.258", ""))).codes == [
        "unchecked"
    ]


def test_the_library_is_light_and_documented():
    code = "import sys, astroorient.survey; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert "astroorient.survey" in loaded.stdout.split()
    assert not {"scipy", "pyproj", "astropy", "typer"} & set(loaded.stdout.split())
    assert all(getattr(survey, name).__doc__ for name in survey.__all__)
