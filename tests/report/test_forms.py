import re

import pytest

import astroorient
from tests.report.jobs import VIENNA


def tables(path):
    """The filled cells of each row of each table."""
    return [
        [
            " ".join(filter(None, re.findall(r"<td[^>]*>(.*?)</td>", row)))
            for row in re.findall(r"<tr>(<td.*?)</tr>", table, re.DOTALL)
        ]
        for table in re.findall(r"<table.*?</table>", path.read_text("utf-8"), re.DOTALL)
    ]


def test_a_set_on_the_sun_has_both_limbs_in_both_faces_between_two_marks(cli, tmp_path):
    assert cli("form", "sun", tmp_path / "form.html", "--sets", 2).status == 0
    aims = "1 mark – –", "1 sun right", "1 sun left", "2 sun right", "2 sun left", "2 mark – –"
    assert tables(tmp_path / "form.html") == [[f"{n} {aim}" for n in (1, 2) for aim in aims]]
    assert "without a filter" in (tmp_path / "form.html").read_text("utf-8")


def test_a_star_has_no_limb(tmp_path):
    astroorient.booking_form("Polaris", tmp_path / "form.html", sets=1)
    (rows,) = tables(tmp_path / "form.html")
    assert rows == ["1 1 mark – –", "1 1 Polaris –", "1 2 Polaris –", "1 2 mark – –"]


def test_both_stations_of_a_transfer_get_the_same_events_and_limbs(tmp_path):
    astroorient.booking_form("transfer", tmp_path / "form.html")
    known, new = ([row for row in rows if "sun" in row] for rows in tables(tmp_path / "form.html"))
    assert known == new
    assert len({row.split()[-1] for row in known}) == 12


def test_the_form_of_a_plan_carries_its_finder_table(cli, tmp_path):
    options = "--body", "Polaris", "--angles", "gon", "--mark-bearing", "100"
    run = cli("plan", *VIENNA, *options, "--form", tmp_path / "form.html")
    pointings, finder = tables(tmp_path / "form.html")
    assert "1 1 Polaris –" in pointings
    assert len(finder) >= 3
    assert all(row in " ".join(run.out.split()) for row in finder)
    assert "Europe/Vienna" in (tmp_path / "form.html").read_text("utf-8")


def test_a_plan_without_a_window_still_gives_a_blank_form(cli, tmp_path):
    cli("plan", *VIENNA, "--body", "Canopus", "--form", tmp_path / "form.html")
    (pointings,) = tables(tmp_path / "form.html")
    assert "1 1 Canopus –" in pointings


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("polarris", "form.html"), 'Did you mean "Polaris"'),
        (("sun", "form.pdf"), "Use .html"),
        (("sun", "form.html", "--sets", "0"), "1 to 48"),
    ],
)
def test_bad_requests(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    run = cli("form", *arguments)
    assert run.status == 2
    assert words in run.err
    assert not list(tmp_path.iterdir())
