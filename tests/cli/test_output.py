import pytest

import astroorient
from astroorient.report import saving
from tests.cli.processes import in_a_process
from tests.paths import FIELDSHEETS, ROOT
from tests.report.jobs import SHEETS, VIENNA, awkward_traverse, result_of

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def arguments_of(job):
    return (*VIENNA, "--body", "sun") if job == "plan" else (FIELDSHEETS / SHEETS[job],)


def run_apart(*arguments, **environment):
    """In a process of its own, which ends by listing the large libraries that it loaded."""
    large = "matplotlib", "matplotlib.pyplot", "jinja2", "ezdxf"
    report = f"print([m for m in {large} if m in sys.modules])"
    return in_a_process(*arguments, before="import sys", after=report, **environment)


@pytest.mark.parametrize(
    ("job", "kind"), list(zip([*SHEETS, "plan"], 2 * [*SIGNATURES], strict=True))
)
def test_each_command_writes_its_page_and_plot_and_json_stays_one_object(cli, tmp_path, job, kind):
    page, plot = tmp_path / "report.html", tmp_path / f"plot.{kind.upper()}"
    run = cli(job, *arguments_of(job), "--html", page, "--plot", plot, "--json")
    assert (run.status, run.err, run.json["passed"]) == (0, "", True)
    assert b"<svg" in page.read_bytes()
    assert plot.read_bytes().startswith(SIGNATURES[kind])


def test_all_faults_in_the_names_are_listed_before_any_work(cli, write, tmp_path):
    sheet = write("not a field sheet")
    (tmp_path / "folder.dxf").mkdir()
    names = sheet, "twice.csv", "TWICE.csv", "missing/out.csv", "folder.dxf", "out.shp"
    outputs = [part for name in names for part in ("--output", tmp_path / name)]
    run = cli("traverse", sheet, *outputs, "--plot", tmp_path / "a.gif", "--json")
    faults = ".png, .svg or .pdf", "an input", "two outputs", "not exist", "a folder", ".geojson"
    assert run.status == 2
    assert all(
        words in error["message"] for words, error in zip(faults, run.json["errors"], strict=True)
    )
    assert sheet.read_text() == "not a field sheet"


def test_a_result_with_nothing_to_draw_still_gives_its_plot(cli, write, tmp_path):
    sheet = write(
        "[points]\npoint,height\nA,10\nB,11\n[heights]\nfrom,to,difference,sigma\nA,B,1,1 mm"
    )
    assert cli("adjust", sheet, "--plot", tmp_path / "plot.svg").status == 0
    assert "Nothing to draw" in (tmp_path / "plot.svg").read_text("utf-8")


def test_files_repeat_byte_for_byte_in_another_process_without_a_home_folder(cli, write, tmp_path):
    def options(name):
        return "--html", tmp_path / f"{name}.html", "--plot", tmp_path / f"{name}.pdf"

    sheet, nowhere = write(awkward_traverse()), str(write("", "file") / "home")
    cli("traverse", sheet, *options("here"))
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), nowhere)
    run = run_apart("traverse", sheet, *options("there"), "-o", tmp_path / "out.dxf", **homes)
    assert (run.returncode, run.stderr) == (0, b"")
    assert run.stdout.splitlines()[-1] == b"['matplotlib', 'jinja2', 'ezdxf']"
    for suffix in ("html", "pdf"):
        here, there = (tmp_path / f"{name}.{suffix}" for name in ("here", "there"))
        assert here.read_bytes() == there.read_bytes()


def test_nothing_is_loaded_for_files_that_are_not_asked_for(tmp_path):
    run = run_apart("traverse", FIELDSHEETS / "traverse.csv", "-o", tmp_path / "out.csv")
    assert (run.returncode, run.stdout.splitlines()[-1]) == (0, b"[]")


@pytest.mark.parametrize("job", SHEETS)
def test_the_library_never_overwrites_an_input(job, tmp_path, monkeypatch):
    sheet, text = tmp_path / "job (1).html", (FIELDSHEETS / SHEETS[job]).read_bytes()
    sheet.write_bytes(text)
    monkeypatch.chdir(tmp_path)
    result = getattr(astroorient, job)(astroorient.read(sheet.name))
    monkeypatch.setitem(saving.PAGES, ".html", lambda _: b"a page")  # to save the time of drawing
    for folder, content in ((ROOT, text), (tmp_path, text + b"# edited since\n")):
        monkeypatch.chdir(folder)
        sheet.write_bytes(content)
        with pytest.raises(astroorient.InputError, match="never overwritten"):
            astroorient.save(result, sheet)
        assert sheet.read_bytes() == content


def test_the_library_never_overwrites_a_skyline(write):
    skyline = write("azimuth,altitude\n0,5\n180,10\n", "skyline.html")
    plan = astroorient.plan(48.2, 16.37, "2026-06-15", bodies=["sun"], horizon=skyline)
    for save in (astroorient.save, astroorient.booking_form):
        with pytest.raises(astroorient.InputError, match="never overwritten"):
            save(plan, skyline)


def test_the_library_says_what_it_cannot_save(tmp_path):
    with pytest.raises(astroorient.InputError, match=r"Use \.html"):
        astroorient.save(result_of("reduce"), tmp_path / "out.dxf")
    with pytest.raises(astroorient.InputError, match="no pictures"):
        astroorient.figures(astroorient.read(FIELDSHEETS / "sun.csv"))
