"""Whether sigma and verdict hold for observers who state no sigmas: the tables of
docs/performance.md. It takes some ten minutes, and exits with 1 if a target is missed.

python -m tests.benchmarks.observers [SHEETS]
"""

import sys

import numpy as np

import astroorient
from tests.observers import (
    OBSERVERS,
    SLIPS,
    Record,
    ground_outcome,
    resection_sheet,
    sky_outcome,
    sky_sheet,
    slipped,
    traverse_sheet,
    widths,
)
from tests.records import EXPECTED

SITES, GROUND_SITES, SETS = 100, 10, (1, 2, 5)
MATCHING = OBSERVERS["matches the defaults"]
GROUND_JOBS = {
    "traverse": (traverse_sheet, astroorient.traverse),
    "traverse, adjusted": (traverse_sheet, astroorient.adjust),
    "resection, adjusted": (resection_sheet, astroorient.adjust),
    "resection by find": (resection_sheet, astroorient.find),
}


def shown(label, figures, met):
    print(f"{label:56} {figures}{'' if met else '  MISSED'}", flush=True)
    return met


def judged(label, outcomes, least, most):
    record = Record.of(outcomes)
    figures = f"{record.coverage:6.1%} inside, {record.alarms:5.1%} failed or blamed"
    return shown(label, figures, record.coverage >= least and record.alarms <= most)


def bearings(count):
    for name, observer in OBSERVERS.items():
        for sets in SETS:
            sheets = (sky_sheet(observer, sets, seed, SITES) for seed in range(count))
            yield judged(f"{name}, {sets} sets", [sky_outcome(*one) for one in sheets], 0.93, 0.03)


def points(count):
    for name, (sheet, job) in GROUND_JOBS.items():
        sheets = (sheet(OBSERVERS["student"], seed, GROUND_SITES) for seed in range(count))
        yield judged(f"student, {name}", [ground_outcome(job, *one) for one in sheets], 0.9, 0.1)


def width(count):
    for sets in SETS:
        ratios = widths(MATCHING, sets, count, SITES)
        figures = f"{np.median(ratios):.2f} times as wide in the median, {np.mean(ratios):.2f} mean"
        yield shown(f"against stated sigmas, {sets} sets", figures, sets < 2 or ratios.mean() < 1.2)


def slips(count):
    for sets in SETS[:2]:
        for slip in SLIPS:
            random = np.random.default_rng(sets)
            sheets = (sky_sheet(MATCHING, sets, seed, SITES) for seed in range(count))
            outcomes = [sky_outcome(*one) for one in sheets if slipped(one[0], slip, random)]
            share = np.mean([one.is_grossly_wrong for one in outcomes])
            figures = f"{share:6.1%} pass over 4 sigma wrong"
            yield shown(f"a wrong {slip}, {sets} sets", figures, share <= 0.01)


def real_records():
    for expected in EXPECTED:
        line, miss = expected.found()
        figures = f"{miss:+6.1f} arcsec from {expected.basis}, sigma {line.sigma_arcsec:.1f}"
        yield shown(f"{expected.record} to {expected.mark}", figures, True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    parts = (
        real_records(),
        bearings(count),
        points(count // 4),
        width(count // 3),
        slips(count // 2),
    )
    met = [one for part in parts for one in part]
    sys.exit(not all(met))
