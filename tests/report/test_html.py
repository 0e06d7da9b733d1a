import hashlib
import html
import json
import os
import re
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pytest

import astroorient
from tests.paths import FIELDSHEETS
from tests.report.jobs import AWKWARD, JOBS, MARKUP, awkward_traverse, result_of

PAGES = (*JOBS, "awkward", "form")
PHONE, A4 = 320, 680  # CSS pixels; those of A4, the narrower paper, are between the margins

# Opens each page in a frame as wide as a phone, and in one as wide as paper with the print rules.
HARNESS = """<!DOCTYPE html><body>%s<pre id="found"></pre><script>
const iframes = [...document.querySelectorAll("iframe")];
onload = () => found.textContent = JSON.stringify(iframes.map(f => {
  const page = f.contentDocument, root = page.documentElement;
  for (const rule of page.styleSheets[0].cssRules)
    if (f.dataset.print && rule.media)
      rule.media.mediaText = rule.media.mediaText == "print" ? "all" : "not all";
  return {
    page: f.name, print: Boolean(f.dataset.print), overflow: root.scrollWidth - root.clientWidth,
    figures: [...page.querySelectorAll("figure svg")].map(svg => [
      svg.clientWidth, svg.getBBox().height, svg.querySelectorAll("text").length]),
    requests: f.contentWindow.performance.getEntriesByType("resource").map(entry => entry.name),
    italics: page.querySelectorAll("i").length, text: page.body.textContent};
}));
</script>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for job in JOBS:
        astroorient.save(result_of(job), folder / f"{job}.html")
    (folder / "awkward.csv").write_text(awkward_traverse(blunder=True), encoding="utf-8")
    awkward = astroorient.traverse(astroorient.read(folder / "awkward.csv"))
    astroorient.save(awkward, folder / "awkward.html")
    astroorient.booking_form(result_of("plan"), folder / "form.html")
    return folder


@pytest.fixture(scope="module")
def browsed(folder):
    """What Chromium found in each frame, what it asked the server for, and its console."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    frames = "".join(
        f'<iframe name="{page}" src="{page}.html" width="{width}" data-print="{mark}"></iframe>'
        for page in PAGES
        for width, mark in ((PHONE, ""), (A4, "yes"))
    )
    (folder / "harness.html").write_text(HARNESS % frames, encoding="utf-8")
    asked = set()

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.add(self.path)

    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync hide-scrollbars enable-logging=stderr dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        command = [chromium, *(f"--{flag}" for flag in flags.split())]
        command += [f"--user-data-dir={folder / 'profile'}"]
        command += [f"http://127.0.0.1:{server.server_port}/harness.html"]
        try:
            run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180)
        finally:
            server.shutdown()
    found = re.search(r'<pre id="found">(.+?)</pre>', run.stdout, re.DOTALL)
    assert found, run.stderr
    console = [line for line in run.stderr.splitlines() if "CONSOLE" in line]
    return json.loads(html.unescape(found[1])), asked, console


def read(folder, page):
    return (folder / f"{page}.html").read_text(encoding="utf-8")


def test_the_browser_shows_the_figures(browsed):
    frames = [frame for frame in browsed[0] if frame["page"] != "form"]
    assert len(frames) == 2 * (len(PAGES) - 1)
    for frame in frames:
        assert frame["figures"], frame["page"]
        assert all(
            wide > 280 and high > 100 and words > 5 for wide, high, words in frame["figures"]
        )


def test_the_browser_asks_for_nothing_else_and_has_no_complaint(browsed):
    frames, asked, console = browsed
    assert not [frame["requests"] for frame in frames if frame["requests"]]
    assert asked - {"/harness.html", "/favicon.ico"} == {f"/{page}.html" for page in PAGES}
    assert not console


def test_nothing_scrolls_sideways_on_a_phone_or_is_cut_off_on_paper(browsed):
    assert not [(one["page"], one["print"]) for one in browsed[0] if one["overflow"] > 0]


def test_the_browser_shows_names_as_they_were_typed(browsed):
    frame = next(one for one in browsed[0] if one["page"] == "awkward")
    assert frame["italics"] == 0
    assert all(name in frame["text"] for name in AWKWARD.values())


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_self_contained(folder, page):
    text = read(folder, page)
    assert "<script" not in text
    assert "http:" not in text
    ids = re.findall(r' id="([^"]+)"', text)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', text)) <= set(ids)
    for source in re.findall(r"<svg.*?</svg>", text, re.DOTALL):
        svg = ElementTree.fromstring(source)
        assert svg.findtext("title")
        assert svg.findtext("desc")


def test_a_page_leads_with_the_answer_and_records_its_sources(folder, cli):
    text = read(folder, "reduce")
    bearing = re.search(r"\d+ \d\d \d\d\.\d", cli("reduce", FIELDSHEETS / "sun.csv").out)[0]
    assert text.index("Passed its checks") < text.index(bearing) < text.index("<figure>")
    checksum = hashlib.sha256((FIELDSHEETS / "sun.csv").read_bytes()).hexdigest()
    for source in (checksum, f"astroorient {astroorient.__version__}", "DE421", "to WGS 84"):
        assert source in text.partition("Data used")[2]
    assert "FAILED" not in text


def test_a_failed_page_says_so_in_its_title_before_its_numbers_and_on_every_sheet(folder):
    text = read(folder, "awkward")
    assert "<title>FAILED" in text
    assert re.search(r"@top-center[^}]*FAILED", text)
    assert text.index("FAILED its checks") < text.index("Most likely") < text.index("<table")
    assert f">{html.escape(MARKUP, quote=False)}</text>" in text


def test_the_terminals_sketch_gives_way_to_the_picture(folder):
    assert "####" not in read(folder, "plan")
