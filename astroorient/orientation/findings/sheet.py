"""The warnings of a mistake that runs through a sheet."""

import math
from collections.abc import Sequence
from statistics import median

from astroorient.base.angles import DEGREE
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.orientation.findings.readings import bodies_of, pointings_to
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.rough_zeniths import RoughZeniths
from astroorient.orientation.search.trials import Trials

_LONGEST_LINEAR = 1800.0  # seconds, over which a body rises at nearly one rate


def shown_by_the_sky(trials: Trials, rows: Sequence[int], *, beyond_doubt: bool) -> Notice:
    """For the first of some trials, which a batch's own readings favour."""
    subject, best = pointings_to(trials.sessions[rows[0]]), trials.mistakes[rows[0]]
    if best.odds > 1:  # only the digits can make a mistake likelier than the commonest
        message = (
            f"{subject} have no 60 or more where the minutes and seconds of D.MMSS would stand, "
            f"and they fit with {best.advice}. Check which the instrument showed."
        )
        return Notice("packed-degrees", message, trials.source(rows[0]), beyond_doubt)
    finding = "do not match the sky as booked. They fit" if beyond_doubt else "fit"
    return mistake_found(f"{subject} {finding}", [(trials, row) for row in rows], beyond_doubt)


def mistake_found(finding: str, found: Sequence[tuple[Trials, int]], beyond_doubt: bool) -> Notice:
    """For the first of some trials. ``finding`` ends with "fit"."""
    (best, source), *others = ((one.mistakes[row], one.source(row)) for one, row in found[:4])
    if not beyond_doubt:
        names = dict.fromkeys([best.name, *(one.name for one, _ in others[:2])])
        message = (
            f"{finding} better with {best.advice}. That may be chance, but rule out "
            f"{' and '.join(names)} before you sign."
        )
        return Notice("time-doubt", message, source)
    message = f"{finding} with {best.advice}"
    if others:
        rest = (one.advice + f" at {at}" * (at != source) for one, at in others)
        message += f", but nearly as well with {', or '.join(rest)}"
    if best.trial.body:
        return Notice("wrong-body", f"{message}. Check which star it was.", source, fails=True)
    if best.topic == "body":
        message += (
            ". Book the limb on every row, as the naked eye sees the sky, not as an inverting "
            "telescope or a projection shows it."
        )
        return Notice("limb", message, source, fails=True)
    if best.topic == "units":
        return Notice("wrong-unit", f"{message}.", source, fails=True)
    message += ". Check the date, the timezone, the watch and the station's position."
    return Notice("time-offset", message, source, fails=True)


def stray_zeniths(batch: Batch, zeniths: RoughZeniths, units: Units) -> Notice:
    """For zenith angles that miss the body, though no mistake on the list explains it."""
    off, rising = median(zeniths.misclosures.tolist()), median(zeniths.rising.tolist())
    message = (
        f"the zenith angles booked for {bodies_of(batch.sessions)} are "
        f"{units.angle_text(off, sign=True)} off the computed ones. Check the body's name, the "
        "station's position, the date and the watch."
    )
    late = -off / rising if rising else math.inf
    if abs(late) < _LONGEST_LINEAR and zeniths.fit(zeniths.rising * late):
        message += f" They would fit with every time moved by {late:+.0f} s."
    source = batch.rough_zeniths[zeniths.columns[0]].pointing.source
    return Notice("zenith", message, source, fails=abs(off) > DEGREE)
