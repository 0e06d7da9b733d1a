"""What zenith angles say of a mistake, where the sheet does not mean them as observations.

They may be careful, taken on the wire at the booked instant. Or they are rough: rounded, read a
while later, or with the wire anywhere on the disc. Only their own spread tells which, so that is a
variance component like any other.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from astroorient.base.angles import ARCSEC, DEGREE, GON, Floats, Radians, signed
from astroorient.fieldbook.coarseness import FACTORS, posterior
from astroorient.fieldbook.tolerances import BLUNDER
from astroorient.orientation.model import Model, altitude_rate
from astroorient.orientation.search.batch import LARGE_DEFLECTION, Batch
from astroorient.orientation.search.likelihood import Likelihood, allowed_for
from astroorient.orientation.sighting import Observation

CAREFUL = 8 * ARCSEC  # of one reading that nobody meant to use, beyond the instrument's own error
_ROUGH = 0.25  # the share of sheets whose zenith angles are not careful
_SHARED = 3.0  # what rough readings have in common, over their spread
_ROUGHEST = 30.0  # times careful: a reading that is half a minute late
_LOOSE_TIME = 180.0  # seconds by which the times of the altitude method may be out
_UNNAMED_EDGE = math.log(0.2)  # the wire was on the upper limb, though none is booked, or the lower
_OTHER_CAUSE = 0.004  # the chance that all are wrong for a reason that is not tried


class RoughZeniths:
    def __init__(self, batch: Batch, columns: Sequence[int]) -> None:
        """``columns`` are the places of those that count among the batch's rough zenith angles."""
        self.columns, readings = columns, [batch.rough_zeniths[at] for at in columns]
        model = Model(batch.station, [(readings, batch.sigmas)])
        self.misclosures, errors = model.misclosures, allowed_for(model, LARGE_DEFLECTION)
        sessions = np.array([id(batch.session_of[one.pointing]) for one in readings])
        own, shared = np.eye(len(readings)), np.equal.outer(sessions, sessions) * 1.0
        azimuths = np.array([one.sighting.azimuth for one in readings])
        self.rising = altitude_rate(azimuths, batch.station.latitude)
        step = _step([abs(signed(one.pointing.zenith or 0.0)) for one in readings])
        covariance = errors @ errors.T + CAREFUL**2 * own + step**2 / 12 * (own + shared)
        if batch.sheet.method == "altitude":
            covariance += np.outer(self.rising, self.rising) * _LOOSE_TIME**2
        excesses = CAREFUL**2 * np.array([own + _SHARED**2 * shared, _SHARED**2 * shared])
        self._likelihood = Likelihood.of(own[:, :0], covariance, excesses)
        discs = [_unnamed_radius(one) for one in readings]
        self._edges = np.outer([1, -1], discs) if any(discs) else np.empty((0, len(discs)))

    def __call__(self, changes: Floats) -> Floats:
        """The log-likelihood with each row of changes. One reading may be a blunder."""
        misclosures, likelihood = self.misclosures + changes, self._likelihood
        log_odds = BLUNDER if len(self.columns) > 2 else -math.inf
        logs = [likelihood.allowing_a_blunder(misclosures, _prior(), log_odds)]
        logs += [likelihood(misclosures + edge, _prior()) + _UNNAMED_EDGE for edge in self._edges]
        return np.asarray(np.logaddexp.reduce(logs))

    def fit(self, changes: Floats | float = 0.0) -> bool:
        """Whether careful or rough work explains what the readings have in common."""
        misclosures = self.misclosures + changes
        misclosures = np.vstack([misclosures, misclosures + self._edges])
        logs = np.logaddexp.reduce(self._likelihood.by_hypothesis(misclosures))
        chances = posterior(_prior(), logs)
        middle = np.abs(np.median(misclosures, axis=1)).min()
        return bool(chances[0, FACTORS < _ROUGHEST].sum() > 0.1 or middle < _ROUGHEST * CAREFUL / 3)


@cache
def _prior() -> Floats:
    """Most are careful. The factor of the others is as likely to be 2 to 4 as 10 to 20."""
    widths = np.gradient(np.log(FACTORS)) * (FACTORS > 1)
    rough = widths * np.where(FACTORS < _ROUGHEST, 1.0, _OTHER_CAUSE)
    prior = np.array([_ROUGH * rough / rough.sum(), _OTHER_CAUSE * widths / widths.sum()])
    prior[0, 0] = 1 - prior.sum()
    return prior


def _step(readings: Sequence[Radians]) -> Radians:
    """The round figure to which all readings are booked, or zero."""
    steps = (step * unit for step in (5, 1, 0.5, 0.1) for unit in (DEGREE, GON))
    whole = (s for s in steps if all(abs(math.remainder(one / s, 1)) < 2e-5 for one in readings))
    return next(whole, 0.0)


def _unnamed_radius(reading: Observation) -> Radians:
    sighting = reading.sighting
    return 0.0 if reading.pointing.edge else sighting.half_width * math.sin(sighting.zenith)
