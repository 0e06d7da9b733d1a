"""Makes the picture of the field page in the README, from simulated readings.

python -m tests.live.screenshot
"""

import io
import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.live.phone import Phone, dms, launch
from tests.live.servers import Served
from tests.paths import ROOT
from tests.simulate import Errors, Place, Session, simulate

WIDTH, HEIGHT, MARGIN = 720, 1360, 24  # pixels, at two to each of the phone's points


def screens(phone):
    place = Place(name="A1", mark="Spire")
    rows = simulate(place, [Session(sets=2)], Errors(direction=2, time=0.2), seed=3).rows
    phone.describe_station(place, "degrees, minutes, seconds")
    phone.shows("bodies", "Sun")
    yield
    phone.start("Sun")
    phone.check_clock()
    for row in rows[:4]:
        phone.observe(row, dms)
    phone.is_saved()
    yield
    phone.take(rows[4])
    phone.key_in(dms(rows[4].hz)[:-1])
    yield
    phone.tap("Book")
    for row in rows[5:]:
        phone.observe(row, dms)
    phone.check_clock()
    phone.is_saved()
    phone.go_to("Result")
    phone.tap("Red mode")
    yield


def main():
    picture = Image.new("RGB", (4 * WIDTH + 5 * MARGIN, HEIGHT + 2 * MARGIN), "#8a929b")
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Served(Path(folder) / "day1.csv")) as server,
        sync_playwright() as playwright,
        closing(launch(playwright)) as browser,
        Phone(browser, server.address, "2025-06-15 05:05", size=(360, 680), scale=2) as phone,
    ):
        for number, _ in enumerate(screens(phone)):
            screen = Image.open(io.BytesIO(phone.page.screenshot()))
            picture.paste(screen, (MARGIN + number * (WIDTH + MARGIN), MARGIN))
    picture = picture.resize((picture.width * 2 // 3, picture.height * 2 // 3), Image.LANCZOS)
    picture.quantize(256, Image.FASTOCTREE).save(ROOT / "docs/images/observe.png", optimize=True)


if __name__ == "__main__":
    main()
