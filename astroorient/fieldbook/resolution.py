"""How finely a circle and a watch were read, as the readings themselves show it."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from astroorient.base.angles import ARCMIN, ARCSEC, DEGREE, MGON, MIL, Floats, Radians
from astroorient.fieldbook.observations import Pointing

# The steps in which circles are read, the coarsest first. Finer ones vanish in the pointing error.
_STEPS = sorted(
    [
        *(seconds * ARCSEC for seconds in (30, 20, 15, 10, 6, 5)),
        *(minutes * ARCMIN for minutes in (20, 10, 5, 2, 1)),
        *(degrees * DEGREE for degrees in (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005)),
        *(mgon * MGON for mgon in (1000, 500, 250, 200, 100, 50, 20, 10, 5, 2)),
        *(mils * MIL for mils in (10, 5, 1, 0.5, 0.1, 0.05)),
    ],
    reverse=True,
)
# A mark's reading as round as this was set on the circle, and says nothing of its step.
_SET_VALUES = 0.5 * DEGREE, 500 * MGON
_NO_COINCIDENCE = 500  # the odds against readings to the second all falling on a coarser step
_MOST = 0.75  # of the readings: the others may have been read to a further digit
_APART = 20 * ARCSEC  # by which two fine readings of a slow star differ, in the two faces
_EXACT = 0.002 * ARCSEC


def circle_step(at_marks: Iterable[Radians], at_sky: Iterable[Radians] = ()) -> Radians:
    """The step that the readings fall on least by chance, or zero if they show none."""
    marks, sky = (np.round(np.fromiter(own, float) % math.pi, 10) for own in (at_marks, at_sky))
    seen = np.unique(sky)
    readings = np.concatenate([np.unique(_not_set(marks)), seen])
    # The circle may have been set on the body too, so of its round readings only one is evidence.
    count, were_set = len(readings), len(seen) - max(len(_not_set(seen)), min(len(seen), 1))
    best, found = math.log(_NO_COINCIDENCE), 0.0
    on_steps = (_off_step(readings[:, None], np.array(_STEPS)) < _EXACT).sum(axis=0)
    for step, on in zip(_STEPS, on_steps.tolist(), strict=True):
        if on >= _MOST * count:
            odds = (on - were_set) * math.log(step / ARCSEC) - math.log(math.comb(count, on))
            # A body that reads the same again shows that there is a step, but not how large.
            odds += (len(sky) - len(seen)) * math.log(min(step, _APART) / ARCSEC)
            best, found = (odds, step) if odds > best else (best, found)
    return found


def watch_step(pointings: Sequence[Pointing]) -> float:
    """Seconds: 60 or 1 for times in whole minutes or whole seconds, and zero for finer ones.

    Three times that end in ".0" were not read to the tenth, however they are written.
    """
    written = min(row.time_step for row in pointings)
    if written >= 1:
        return written
    whole = all(row.time and not row.time.microsecond for row in pointings)
    return 1.0 if whole and len(pointings) > 2 else 0.0


def _not_set(readings: Floats) -> Floats:
    """Without the round values to which a circle is set."""
    were_set = np.any([_off_step(readings, step) < _EXACT for step in _SET_VALUES], axis=0)
    return np.asarray(readings[~were_set])


def _off_step(values: Floats, step: Radians | Floats) -> Floats:
    return np.abs(values - np.round(values / step) * step)
