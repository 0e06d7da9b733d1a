"""What a plan must allow for a sheet that states no sigmas, so that ``reduce`` keeps its promise.

Few sets cannot prove that work matches the defaults, and ``reduce`` widens the result by what stays
open. So the station's model is put to a typical session whose readings scatter as the median does.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from astroorient.base.angles import DEGREE
from astroorient.fieldbook.coarseness import AIMING, posterior
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.settings import Sheet, Sigmas
from astroorient.orientation.budget import SCALED_BY
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.model import Model, azimuth_rate
from astroorient.orientation.search.likelihood import Likelihood
from astroorient.orientation.sighting import BodyPlace, Observation, Sighting
from astroorient.orientation.station import Station
from astroorient.planning.budget import PlannedSession

_PLENTY = 8  # sets, after which nothing stays open
_STATION = Station("", 45 * DEGREE, 0.0, 0.0, Estimate(), Estimate(), {})
# Azimuth and zenith angle by the pointings of a set: the sun in the east, and a star near the pole.
_TYPICAL = {4: (90 * DEGREE, 60 * DEGREE), 2: (10 * DEGREE, 45 * DEGREE)}


def with_doubt(
    budget: Mapping[str, Any], stated: frozenset[str], sessions: Sequence[PlannedSession]
) -> dict[str, Any]:
    """The budget as ``reduce`` will report it. The sessions have equal numbers of sets."""
    sets = np.clip(sessions[0].sets, 1, _PLENTY).astype(int)
    widened = dict(budget)
    for name, factors in _factors(stated, tuple(one.pointings for one in sessions)).items():
        for source in budget.keys() & SCALED_BY[name]:
            widened[source] = budget[source] * factors[sets - 1]
    return widened


@cache
def _factors(stated: frozenset[str], pointings: tuple[int, ...]) -> dict[str, Any]:
    """For each guessed sigma, its factor after 1, 2, ... sets of each session."""
    names, factors = AIMING.guessed(stated), []
    for sets in range(1, _PLENTY + 1) if names else ():
        logs = sum(_typical(sets, count) for count in pointings)
        factors.append(AIMING.factors(posterior(AIMING.prior(stated), logs), names))
    return {name: np.array([one[name].factor for one in factors]) for name in names}


@cache
def _typical(sets: int, pointings: int) -> Any:
    """The log-likelihood of so many sets, each with so many pointings and two at the mark."""
    sheet, (azimuth, zenith) = (
        Sheet(sigmas=Sigmas(stated=frozenset(["clock"]))),
        _TYPICAL[pointings],
    )
    rate = azimuth_rate(azimuth, zenith, _STATION.latitude)
    place = BodyPlace(np.datetime64(0, "s"), 0, 0, 0, 0, 0, sheet.sigmas.clock, 0, 0)
    sightings = []
    for label in map(str, range(sets)):
        for face in (1, 2):
            sightings.append(
                Sighting(Pointing("", "mark", sheet, label, face), 0.0, 90 * DEGREE, False)
            )
            for limb in (1, -1) if pointings > 2 else (0,):
                at_body = Pointing("", "body", sheet, label, face, "body")
                sightings.append(Sighting(at_body, azimuth, zenith, True, rate, 0.0, limb, place))
    model = Model(_STATION, [([Observation(one, 0.0) for one in sightings], sheet.sigmas)])
    return Likelihood.of_model(model, sheet.sigmas).of_the_median()
