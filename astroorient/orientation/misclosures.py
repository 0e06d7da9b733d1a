"""What must agree among the bodies of one station, if its plumb line is where it is taken to be."""

from collections.abc import Iterator, Sequence

import numpy as np

from astroorient.base.angles import signed
from astroorient.fieldbook.observations import Pointing, SetKey
from astroorient.orientation.budget import altitude_rate
from astroorient.orientation.estimate import Estimate, uncertain
from astroorient.orientation.methods.altitude import zenith_angle_errors
from astroorient.orientation.methods.hour_angle import TimedPointings, Trial
from astroorient.orientation.session import ReducedSession


def within_sets(sessions: Sequence[ReducedSession]) -> Iterator[Estimate]:
    """The bodies of a set must give its circle the same zero."""
    first: dict[SetKey, Estimate] = {}
    for session in sessions:
        for key, zero in session.circles.items():
            if first.setdefault(key, zero) is not zero:
                yield _difference(zero, first[key])


def between_sets(sessions: Sequence[ReducedSession]) -> Iterator[Estimate]:
    """All sets must give a mark the same azimuth. These contain the readings at the marks."""
    marks: dict[str, dict[SetKey, Estimate]] = {}
    for session in sessions:
        for mark, sets in session.sets.items():
            marks[mark] = {**sets, **marks.get(mark, {})}
    for first, *others in map(dict.values, marks.values()):
        yield from (_difference(other, first) for other in others)


def has_zenith_angle(pointing: Pointing) -> bool:
    """Whether the sheet means this zenith angle as an observation, timed to the second."""
    sheet = pointing.sheet
    meant = sheet.sigmas.zenith is not None and sheet.method == "hour-angle"
    return meant and None not in (pointing.body, pointing.zenith, pointing.time)


def zenith_misfits(timed: TimedPointings) -> Iterator[tuple[Pointing, Estimate]]:
    """Each zenith angle of a star, freed of refraction, less the computed one."""
    if timed.body.astrometry is None or any(timed.faults()):
        return
    aims, station = timed.aims([Trial()]), timed.station
    wander = uncertain("star", (timed.body.name, "zenith"), timed.body.sigma)
    columns = aims.azimuth[0], aims.zenith[0], aims.zenith_misfit[0]
    rows = np.column_stack([*columns, timed.sky.rotation(timed.times)[1]]).tolist()
    for pointing, (azimuth, zenith, misfit, ut1_sigma) in zip(timed.pointings, rows, strict=True):
        rising = altitude_rate(azimuth, station.latitude)
        errors = zenith_angle_errors(pointing, station, azimuth, zenith) + wander
        yield pointing, (errors + timed.time_errors(pointing, rising, ut1_sigma)).at(misfit)


def _difference(one: Estimate, other: Estimate) -> Estimate:
    return (one - other).at(signed(one.value - other.value))
