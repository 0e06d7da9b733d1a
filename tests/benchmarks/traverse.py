"""How the ground reduction and the traverse grow with the job: python -m tests.benchmarks.traverse

Each job is timed at two sizes in one run, without reading the file. Linear growth is a ratio of 10.
"""

import tempfile
import time
from pathlib import Path

import astroorient
from astroorient.ground.lines import reduce_ground
from astroorient.ground.site import Site
from astroorient.ground.to_grid import reduce_to_grid
from tests.survey.figures import step
from tests.traverses import Job, zigzag

HEAD = """crs,EPSG:25833
angles,gon
[points]
point,east,north,height
A,500000,5200000,400
R,500000,5201000,400
[pointings]
station,face,target,hz,zenith,slope,hi,ht
A,1,R,0,,,,
A,2,R,200,,,,
"""


def shots(count):
    """Two-face side shots with slope distances, on a grid."""
    return HEAD + "\n".join(
        f"A,{face},S{n},{(n * 0.37 + turn) % 400:.4f},{zenith},{20 + n % 400},1.5,1.6"
        for n in range(count)
        for face, turn, zenith in ((1, 0, 99), (2, 200, 301))
    )


def legs(count):
    points, route = zigzag(count)
    return Job(points, "R A B F").walk(route, "R", "F").sheet()


def reduce_only(book):
    site = Site(book)
    places = {row.target: step((5e5, 5.2e6), row.hz, row.slope or 1000) for row in book.pointings}
    reduce_to_grid(reduce_ground(book), site, places | site.coordinates)


def seconds(job, sheet):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job.csv"
        path.write_text(sheet, encoding="utf-8")
        book = astroorient.read(path)
    start = time.process_time()
    job(book)
    return time.process_time() - start


if __name__ == "__main__":
    seconds(astroorient.traverse, shots(10))  # imports
    for name, job, make, size in (
        ("ground reduction, points", reduce_only, shots, 10_000),
        ("traverse, side shots", astroorient.traverse, shots, 1_000),
        ("traverse, legs", astroorient.traverse, legs, 1_000),
    ):
        small, large = (seconds(job, make(count)) for count in (size, 10 * size))
        times = f"{size} in {small:.2f} s, {10 * size} in {large:.2f} s"
        print(f"{name}: {times}, ratio {large / small:.1f}")
