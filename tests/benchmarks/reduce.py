"""A whole ``astroorient reduce`` beside importing its two main libraries, in one run.

python -m tests.benchmarks.reduce [SHEET]
"""

import os
import subprocess
import sys
import time
from statistics import median

from tests.paths import FIELDSHEETS

ROUNDS = 21


def run(*arguments):
    """Seconds and peak megabytes of one process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(sheet=FIELDSHEETS / "sun.csv"):
    pairs = [
        (run("-c", "import skyfield.api, pyproj"), run("-m", "astroorient", "reduce", sheet))
        for _ in range(ROUNDS)
    ]
    for name, runs in zip(("imports", "reduce"), zip(*pairs, strict=True), strict=True):
        seconds, megabytes = map(median, zip(*runs, strict=True))
        print(f"{name:8} {seconds:.3f} s  {megabytes:.0f} MB")
    print(f"ratio    {median(whole[0] / imports[0] for imports, whole in pairs):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
