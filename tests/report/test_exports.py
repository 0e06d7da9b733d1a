import csv
import json

import openpyxl
import pyproj
import pytest
from ezdxf import recover

import astroorient
from tests.paths import FIELDSHEETS
from tests.report.jobs import AWKWARD, BRACKETS, FORMULA, MARKUP, awkward_traverse

US_FOOT = 1200 / 3937


def polar_job(crs, columns, first, second):
    """From A, with a backsight 1000 units along the first column, to P at right angles."""
    return (
        f"crs,{crs}\nangles,deg\ndistances,grid\n[points]\npoint,{columns},height\n"
        f"A,{first},{second},-12.5\nZ,{first + 1000},{second},\n"
        "[angles]\nstation,from,to,angle\nA,Z,P,90\n[distances]\nfrom,to,distance\nA,P,100\n"
    )


# The job, and the true east and north of P in the grid's unit.
GRIDS = {
    "EPSG:31256": (polar_job("EPSG:31256", "east,north", -15000, 339000), (-15000, 338900)),
    "EPSG:2053": (polar_job("EPSG:2053", "y,x", 5000, 2900000), (-5000, -2899900)),
    "EPSG:2263": (polar_job("EPSG:2263", "east,north", 990000, 200000), (990000, 199900)),
}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def entities(path):
    """The entities of a DXF file as dictionaries of group codes, read without ezdxf."""
    lines = path.read_text("utf-8").partition("ENTITIES\n")[2].partition("ENDSEC")[0].splitlines()
    found = []
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        found += [{}] * (int(code) == 0)
        found[-1][int(code)] = value
    return found


@pytest.mark.parametrize("command", ["traverse", "adjust"])
@pytest.mark.parametrize("crs", GRIDS)
def test_every_format_puts_the_point_in_its_place(cli, write, tmp_path, command, crs):
    text, (east, north) = GRIDS[crs]
    paths = [tmp_path / f"out{end}" for end in (".csv", ".geojson", ".dxf", ".sheet.csv", ".xlsx")]
    run = cli(command, write(text), "--json", *(part for one in paths for part in ("-o", one)))
    assert run.status == 0, run.out

    header, *rows = rows_of(paths[0])
    assert header == ["point", "north", "east", "height"]
    listed = {name: values for name, *values in rows}
    assert [float(one) for one in listed["P"][:2]] == pytest.approx([north, east], abs=0.01)
    assert (listed["A"][2], listed["P"][2]) == ("-12.5000", "")

    features = json.loads(paths[1].read_bytes())["features"]
    place = next(one["geometry"] for one in features if one["properties"]["name"] == "P")
    sign = -1 if crs == "EPSG:2053" else 1
    onto_grid = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    found = onto_grid.transform(*place["coordinates"])
    assert found == pytest.approx((sign * east, sign * north), abs=0.01)

    name = next(one for one in entities(paths[2]) if one.get(1) == "P")
    point = next(one for one in entities(paths[2]) if one[0] == "POINT" and one[8] == "NEW")
    for entity in (name, point):
        assert [float(entity[10]), float(entity[20])] == pytest.approx([east, north], abs=0.01)
    drawing, auditor = recover.readfile(paths[2])
    assert not auditor.has_errors
    assert drawing.units == (21 if crs == "EPSG:2263" else 6)

    unit = US_FOOT if crs == "EPSG:2263" else 1
    for path in paths[3:]:
        book = astroorient.read(path)
        point = book.point_named["P"]
        assert (book.settings.crs, point.role) == (crs, "fixed")
        assert [point.east / unit, point.north / unit] == pytest.approx([east, north], abs=0.01)
        assert book.point_named["A"].height == pytest.approx(-12.5 * unit)


def test_names_stay_text_in_every_format(write, tmp_path):
    result = astroorient.traverse(astroorient.read(write(awkward_traverse())))
    for suffix in (".csv", ".geojson", ".dxf", ".sheet.csv", ".xlsx"):
        astroorient.save(result, tmp_path / f"out{suffix}")
    names = set(AWKWARD.values())
    assert {MARKUP, BRACKETS, f"'{FORMULA}"} <= {row[0] for row in rows_of(tmp_path / "out.csv")}
    features = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    assert names <= {one["properties"]["name"] for one in features}
    texts = recover.readfile(tmp_path / "out.dxf")[0].modelspace().query("TEXT")
    assert names <= {text.plain_text() for text in texts}
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows()]
    assert [cell.data_type for cell in cells if cell.value == FORMULA] == ["s"]
    for sheet in ("out.sheet.csv", "out.xlsx"):
        assert names <= astroorient.read(tmp_path / sheet).point_named.keys()


def test_the_coordinates_of_a_failed_result_cannot_pass_for_good_ones(cli, write, tmp_path):
    paths = [tmp_path / f"out{end}" for end in (".csv", ".geojson", ".dxf", ".sheet.csv")]
    sheet = write(awkward_traverse(blunder=True))
    run = cli("traverse", sheet, *(part for path in paths for part in ("--output", path)))
    assert run.status == 1
    assert "marked as FAILED" in run.out
    assert all("FAILED" in row[-1] for row in rows_of(paths[0])[1:])
    features = json.loads(paths[1].read_bytes())["features"]
    assert {one["properties"]["passed"] for one in features} == {False}
    assert all(one[8].startswith("FAILED-") for one in entities(paths[2]))
    points = astroorient.read(paths[3]).point_named
    assert (points["A"].role, points[BRACKETS].role) == ("fixed", "new")
    assert points[BRACKETS].height_role == "new"


@pytest.mark.parametrize(
    ("name", "words"), [("out.geojson", "--set crs="), ("out.dxf", "plane coordinates")]
)
def test_a_format_that_the_job_cannot_fill_is_refused_and_nothing_is_written(
    cli, tmp_path, name, words
):
    outputs = "-o", tmp_path / "out.csv", "-o", tmp_path / name
    run = cli("adjust", FIELDSHEETS / "levelling.csv", *outputs)
    assert run.status == 2
    assert words in run.err
    assert not list(tmp_path.iterdir())


def test_the_library_never_overwrites_the_field_book(write):
    sheet = write(awkward_traverse())
    with pytest.raises(astroorient.InputError, match="never overwritten"):
        astroorient.save(astroorient.traverse(astroorient.read(sheet)), sheet)
    assert sheet.read_text("utf-8") == awkward_traverse()
