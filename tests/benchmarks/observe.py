"""From the key that books a reading to its answer on the page, on a sheet of ten sets.

python -m tests.benchmarks.observe
"""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

import astroorient
from astroorient.live.sheet import LiveSheet
from astroorient.live.sheet_text import PageRow
from tests.live.phone import Phone, launch
from tests.live.servers import Served, page_row, pointing_row, setup_rows
from tests.simulate import USUAL, Place, Session, simulate

SETS, PER_SET = 10, 6
BOOK_AND_AWAIT_THE_ANSWER = """() => new Promise(done => {
    document.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
    const saved = document.getElementById("saved");
    new MutationObserver(() => saved.matches(".waiting") || done())
        .observe(saved, {attributes: true, childList: true});
})"""


def seconds(task, *arguments):
    """By the wall clock, and of this process's processor time."""
    wall, processor = time.perf_counter(), time.process_time()
    task(*arguments)
    return time.perf_counter() - wall, time.process_time() - processor


def nine_sets(path, place, rows):
    setup = {"station": place.name, "mark": place.mark, "bodies": "Sun", "accuracy": "5"}
    booked = [*setup_rows(place), page_row("setup", "settings", setup | {"firstSet": "1"})]
    for number, row in enumerate(rows[:-PER_SET]):
        tags = {"step": str(number % PER_SET)} | ({"watch": "earlier"} if row.time else {})
        booked.append(pointing_row(number, row) | {"tags": tags})
    LiveSheet(path).book([PageRow(**row) for row in booked], None)


def main():
    place = Place()
    rows = simulate(place, [Session(sets=SETS)], USUAL).rows
    answers, reductions = [], []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        nine_sets(sheet := Path(folder) / "day1.csv", place, rows)
        with (
            closing(Served(sheet)) as server,
            closing(launch(playwright)) as browser,
            Phone(browser, server.address, "2025-06-15 05:59") as phone,
        ):
            for row in rows[-PER_SET:]:
                phone.take(row)
                phone.key_in(f"{row.hz % 360:.5f}")
                answers.append(seconds(phone.page.evaluate, BOOK_AND_AWAIT_THE_ANSWER)[0])
                reductions.append(seconds(lambda: astroorient.reduce(astroorient.read(sheet))))
    wall, processor = map(median, zip(*reductions, strict=True))
    print(f"key to answer    {median(answers):.3f} s, at worst {max(answers):.3f} s")
    print(f"read and reduce  {wall:.3f} s, of which {processor:.3f} s on the processor")
    print(f"ratio            {median(answers) / wall:.1f}")


if __name__ == "__main__":
    main()
