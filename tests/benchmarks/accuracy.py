"""The accuracy figures of docs/performance.md.

python -m tests.benchmarks.accuracy
"""

import json
from dataclasses import replace

import numpy as np

import astroorient
from tests.observers import STATED
from tests.paths import OUTSIDE, SHEETS
from tests.reductions import arcsec_between, error_arcsec, reduced
from tests.simulate import STAR_SET, USUAL, Place, Session, simulate

RUNS = 1000
NOISE = replace(USUAL, collimation=20, trunnion=10)
SUN = Session(start="2025-06-15 07:10", sets=2)
POLARIS = Session("polaris", "2025-06-15 21:30", 4, STAR_SET)
COVERAGE = {
    "sun, 1 set": ([replace(SUN, sets=1)], NOISE),
    "sun, 2 sets": ([SUN], NOISE),
    "Polaris, 4 sets": ([POLARIS], NOISE),
    "sun and Polaris": ([SUN, POLARIS], NOISE),
    "sun, 2 sets, random errors twice those stated": (
        [SUN],
        replace(NOISE, direction=6, time=0.6, tilt=10),
    ),
    "Polaris, 4 sets, levelling four times its default": ([POLARIS], replace(NOISE, tilt=20)),
}


def reference_sheets():
    for path in sorted(SHEETS.glob("*.json")):
        expected, book = json.loads(path.read_bytes()), astroorient.read(path.with_suffix(".csv"))
        if expected["command"] == "adjust":
            found = {p.name: (p.east_m, p.north_m) for p in astroorient.adjust(book).points}
            misses = [np.subtract(found[name], at) for name, at in expected["east_north"].items()]
            print(f"{path.stem:26} {np.hypot(*np.transpose(misses)).max() * 1000:6.2f} mm")
        for wanted in expected.get("orientations", ()):
            (line,) = astroorient.reduce(book).orientations
            keys = [key for key in wanted if key.endswith("_deg")]
            worst = max(abs(arcsec_between(getattr(line, key), wanted[key])) for key in keys)
            print(f"{path.stem:26} {worst:6.3f} arcsec")


def coverage():
    print(f"{'of ' + str(RUNS) + ' sheets':52} rms error  inside 95%  warned  failed")
    for name, (sessions, errors) in COVERAGE.items():
        results = [
            reduced(simulate(Place(), sessions, errors, seed, settings=STATED))
            for seed in range(RUNS)
        ]
        passed = [result for result in results if result.passed]
        misses = np.array([error_arcsec(result, Place()) for result in passed])
        inside = np.abs(misses) < [1.96 * result.orientations[0].sigma_arcsec for result in passed]
        print(
            f"{name:52} {np.sqrt(np.mean(misses**2)):9.1f} {inside.mean():11.1%} "
            f"{sum(bool(result.warnings) for result in passed):7} {RUNS - len(passed):7}"
        )


def gama_networks():
    paths, shifts, shares = sorted((OUTSIDE / "gama").glob("*.gkf")), [0.0], [0.0]
    for path in paths:
        found = {point.name: point for point in astroorient.adjust(astroorient.read(path)).points}
        for name, values in json.loads(path.with_suffix(".json").read_bytes())["points"].items():
            for key, value in values.items():
                miss = abs(getattr(found[name], f"{key}_m") - value)
                if not key.startswith("sigma"):
                    shifts.append(miss)
                elif value > 1e-5:  # smaller ones are given to too few digits
                    shares.append(miss / value)
    print(f"{len(paths)} Gama networks: {max(shifts) * 1000:.4f} mm, sigmas {max(shares):.2%}")


if __name__ == "__main__":
    reference_sheets()
    gama_networks()
    coverage()
