"""Times `astroorient adjust FILE --json` on simulated networks, as a whole process.

    python -m tests.benchmarks.adjust            # up to 10,000 points
    python -m tests.benchmarks.adjust grid-316   # any cases; this one has 99,856 points

A case is grid-SIDE or traverse-LEGS, with -free for no fixed points and -bare for no approximate
coordinates. Needs a system with wait4, such as Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.network import simulated

CASES = (
    *("grid-32", "grid-50", "grid-100", "grid-100-free", "grid-100-bare"),
    *("traverse-10000", "traverse-10000-bare"),
)
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


def measure(case, folder):
    shape, size, *options = case.split("-")
    points, sights, fixed = getattr(simulated, shape)(int(size))
    path = Path(folder, "network.gkf")
    fixed = () if "free" in options else fixed
    path.write_text(simulated.observed(points, sights, fixed, approximate="bare" not in options))
    start = time.perf_counter()
    with Path(folder, "result.json").open("wb") as result:
        command = [sys.executable, "-m", "astroorient", "adjust", str(path), "--json"]
        process = subprocess.Popen(command, stdout=result)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    wall, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return len(points), wall, processor, usage.ru_maxrss / MEGABYTE, process.returncode


def main(cases):
    print(f"{'case':22}{'points':>8}{'wall s':>8}{'CPU s':>8}{'MB':>7}{'exit':>6}{'/ first':>9}")
    first = None
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            points, wall, processor, memory, status = measure(case, folder)
        first = first or wall
        figures = f"{points:8}{wall:8.1f}{processor:8.1f}{memory:7.0f}{status:6}"
        print(f"{case:22}{figures}{wall / first:9.1f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
