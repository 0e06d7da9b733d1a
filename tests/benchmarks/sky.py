"""A year of minutes: sky_position beside pvlib's spa_python and plain Skyfield, in one run.

pip install ".[benchmark]"
python -m tests.benchmarks.sky
"""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
from pvlib.solarposition import spa_python

import astroorient
from astroorient.sky import places
from astroorient.sky.bodies import body_named
from tests.sky.direct import direct_position, separation_arcsec

PLACE = 48.2, 16.37, 200.0
# The year holds the leap second of 2016-12-31.
MINUTES = np.arange("2016-07-01", "2017-07-01", dtype="datetime64[m]")
SAMPLE = 53  # plain Skyfield needs 30 kB a time, so it gets every 53rd minute
PEAK_MEMORY = f"""
import numpy, astroorient
astroorient.sky_position("sun", numpy.arange("2016-07-01", "2017-07-01", dtype="M8[m]"), *{PLACE})
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def fastest(job, repeats=3):
    """The shortest of a few runs, each with nothing kept from the one before."""
    seconds = []
    for _ in range(repeats):
        places._ephemeris.cache_clear()
        places._installed_earth.cache_clear()
        start = time.process_time()
        result = job()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def main():
    index = pd.DatetimeIndex(MINUTES.astype("datetime64[ns]"), tz="UTC")
    pvlib, _ = fastest(lambda: spa_python(index, *PLACE))
    print(f"{MINUTES.size} times; pvlib's spa_python takes {pvlib:.2f} s of processor time")
    print("body      seconds  x pvlib  x Skyfield  largest difference from Skyfield")
    for name in ("sun", "moon", "Polaris", "Sirius"):
        body = body_named(name)
        ours, result = fastest(lambda name=name: astroorient.sky_position(name, MINUTES, *PLACE))
        plain, direct = fastest(lambda b=body: direct_position(b, MINUTES[::SAMPLE], *PLACE), 2)
        fast = result.azimuth_deg[::SAMPLE], result.zenith_deg[::SAMPLE]
        print(
            f"{name:8}  {ours:7.3f}  {pvlib / ours:7.1f}  {plain * SAMPLE / ours:10.0f}  "
            f"{separation_arcsec(fast, direct).max():.4f} arcsec"
        )
    if sys.platform == "linux":
        kilobytes = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY]))
        print(f"peak memory of a process that does the sun's year: {kilobytes / 1024:.0f} MB")
    for bodies in ("sun", None):
        seconds, _ = fastest(
            lambda bodies=bodies: astroorient.plan(
                *PLACE[:2], "2016-01-01", until="2016-12-31", bodies=bodies, accuracy_arcsec=10
            )
        )
        print(f"planning a year for {bodies or 'all bodies'}: {seconds:.2f} s")


if __name__ == "__main__":
    main()
