"""Times `astroorient adjust FILE --json` on simulated networks, as a whole process.

    python -m tests.benchmarks.adjust                    # the usual cases
    python -m tests.benchmarks.adjust grid-316           # any cases; this one has 99,856 points
    python -m tests.benchmarks.adjust sun-100 sun-1000   # "/ first" compares them
    python -m tests.benchmarks.adjust grid-50 --against REVISION --runs 9

A case is grid-SIDE, traverse-LEGS, shots-COUNT or sun-STATIONS. The first two are Gama files,
and take -free for no fixed points and -bare for no approximate coordinates. The runs of all cases
and revisions take turns, and each figure is a median. Needs wait4, as on Linux or macOS.
"""

import argparse
import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.paths import ROOT

CASES = (
    *("grid-32", "grid-50", "grid-100", "grid-100-free", "grid-100-bare"),
    *("traverse-10000", "traverse-10000-bare", "shots-20000", "sun-100", "sun-1000"),
)
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


class Run(NamedTuple):
    wall: float
    processor: float
    megabytes: float
    status: int


def write_case(case, path):
    """Write the case's file, and return the number of its points."""
    from tests.network import simulated
    from tests.network.sun_traverse import sun_traverse

    shape, size, *options = case.split("-")
    if sheet := {"shots": simulated.side_shots, "sun": sun_traverse}.get(shape):
        path.write_text(sheet(int(size)))
        return int(size)
    points, sights, fixed = getattr(simulated, shape)(int(size))
    fixed = () if "free" in options else fixed
    path.write_text(simulated.observed(points, sights, fixed, approximate="bare" not in options))
    return len(points)


def measure(tree, *arguments):
    """One run of the program whose source is in the folder ``tree``."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as result:
        command = [sys.executable, "-m", "astroorient", *map(str, arguments)]
        process = subprocess.Popen(command, stdout=result, stderr=result, cwd=tree)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    wall, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Run(wall, processor, usage.ru_maxrss / MEGABYTE, process.returncode)


def checked_out(revision, folder):
    archive = subprocess.run(
        ["git", "archive", revision], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def main(cases, against, runs, folder):
    trees = [ROOT, *([checked_out(against, folder / "other")] if against else [])]
    for tree in trees:
        compileall.compile_dir(tree / "astroorient", quiet=1)
    paths = [folder / case for case in cases]
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts at that of its parent
        counts = list(apart.map(write_case, cases, paths))
    found = {(path, tree): [] for path in paths for tree in trees}
    for _ in range(runs):
        for (path, tree), own in found.items():
            own.append(measure(tree, "adjust", path, "--json"))

    def ratio(these, those):
        return median(a.processor / b.processor for a, b in zip(these, those, strict=True))

    titles = (
        "points",
        "wall s",
        "CPU s",
        "MB",
        "exit",
        "/ first",
        *([f"/ {against}"] * bool(against)),
    )
    print(f"{'case':22}", *(f"{title:>9}" for title in titles))
    for case, path, count in zip(cases, paths, counts, strict=True):
        own = found[path, ROOT]
        wall, processor, megabytes, status = map(median, zip(*own, strict=True))
        others = [found[paths[0], ROOT], *(found[path, tree] for tree in trees[1:])]
        figures = f"{count:9} {wall:9.2f} {processor:9.2f} {megabytes:9.0f} {status:9.0f}"
        print(f"{case:22}", figures, *(f"{ratio(own, other):9.2f}" for other in others))
    print("The ratios are of CPU time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--against", metavar="REVISION", help="also time this git revision")
    parser.add_argument("--runs", type=int, default=3)
    with tempfile.TemporaryDirectory() as scratch:
        main(**vars(parser.parse_args()), folder=Path(scratch))
