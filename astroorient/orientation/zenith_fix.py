"""What the bodies of one station say of its plumb line, whatever was assumed of it before."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from astroorient.base.angles import ARCSEC, DEGREE, Radians
from astroorient.fieldbook.observations import Pointing
from astroorient.orientation.budget import RANDOM
from astroorient.orientation.conditions import Conditions, Selection, enlarged
from astroorient.orientation.estimate import Error, Estimate, covariance, inverse, mean
from astroorient.orientation.misclosures import between_sets, within_sets
from astroorient.orientation.session import ReducedSession
from astroorient.orientation.station import Station

_UNKNOWN = DEGREE / 4  # a sigma that says nothing of a deflection
TELLING = 10 * ARCSEC  # twice the usual deflection: a larger sigma would not improve on a guess
_SIGNIFICANT = 6.6  # χ² of one degree of freedom at 1%
_OUTLIER = 4.0  # sigmas: one sound zenith angle in 16,000 is so far out
_MEDIAN_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class ZenithFix:
    """One station's misclosures, boiled down to the few sums that bear on ξ, η and a bearing."""

    station: Station
    sessions: Sequence[ReducedSession]
    misclosures: Sequence[Estimate]
    xi: Estimate  # by these bodies alone
    eta: Estimate
    scatter: float  # of the misclosures that no plumb line explains, over that expected
    zenith_scatter: float  # the same of the zenith angles alone, before they lost weight
    aside: Mapping[Pointing, Radians]  # zenith angles, with how far each is off

    @property
    def offsets(self) -> tuple[Estimate, Estimate]:
        """ξ and η less their assumed values, which are taken as exact."""
        return self.xi - self.station.xi.value, self.eta - self.station.eta.value

    @property
    def moved(self) -> Station:
        """The station with this zenith for its assumed one."""
        xi, eta = self.station.xi.at(self.xi.value), self.station.eta.at(self.eta.value)
        return replace(self.station, xi=xi, eta=eta)

    @property
    def least_offset(self) -> Radians:
        """How far the plumb line is at least from the assumed one, allowing two sigmas."""
        offsets = self.offsets
        variances, axes = np.linalg.eigh(covariance(offsets))
        along = np.abs(axes.T @ [one.value for one in offsets])
        return math.hypot(*np.maximum(along - 2 * np.sqrt(np.abs(variances)), 0.0))

    def surprise(self, assumed: Station) -> float:
        """The χ² of the offsets, against their own sigmas and those of the assumed deflection."""
        values = np.array([one.value for one in self.offsets])
        prior = np.diag([assumed.xi.sigma**2, assumed.eta.sigma**2])
        return float(values @ inverse(covariance(self.offsets) + prior) @ values)


def fix_zenith(
    station: Station,
    sessions: Sequence[ReducedSession],
    zeniths: Mapping[Pointing, Estimate],
    *,
    marks: bool = True,
) -> ZenithFix | None:
    """The fix, if the bodies stand in different enough directions to give one.

    ``zeniths`` are the misfits of zenith angles. ``marks`` also compares different sets.
    """
    assumed = min(station.xi.sigma, station.eta.sigma)
    if not assumed or (len(sessions) < 2 and not zeniths):
        return None

    def freed(estimate: Estimate) -> Estimate:
        return enlarged(estimate, lambda error: error.source == "deflection", _UNKNOWN / assumed)

    def widened(misclosures: list[Estimate], wanted: Selection) -> tuple[list[Estimate], float]:
        if not misclosures:
            return [], 1.0
        factor, gain = Conditions([*map(freed, misclosures)]).excess(wanted)
        if gain < _SIGNIFICANT:
            return misclosures, 1.0
        return [_with_scatter(one, wanted, factor) for one in misclosures], factor

    aside = _outliers({row: freed(misfit) for row, misfit in zeniths.items()})
    misclosures = [misfit for row, misfit in zeniths.items() if row not in aside]
    misclosures, zenith_scatter = widened(misclosures, lambda error: error.source == "pointing")
    misclosures += within_sets(sessions)
    if marks and len(sessions) > 1:
        misclosures += between_sets(sessions)
    if not misclosures:
        return None
    misclosures, scatter = widened(misclosures, lambda error: error.source in RANDOM)
    free, real = Conditions([*map(freed, misclosures)]), Conditions(misclosures)
    zenith = [free.corrected(freed(part)) for part in station.zenith_errors]
    if np.linalg.eigvalsh(covariance(zenith))[0] > max(TELLING, assumed) ** 2:
        return None
    xi, eta = freed(station.xi), freed(station.eta)
    revealed = [xi, eta]
    if zeniths:  # they also tell how early or late each star was timed
        zeros = (mean([*session.circles.values()]) for session in sessions)
        revealed += [zero.only(lambda error: error.source == "timing") for zero in zeros]
    errors = [real.weighted(free.gains(one)) for one in revealed if one.sigma]
    xi, eta = free.corrected(xi), free.corrected(eta)
    return ZenithFix(station, sessions, errors, xi, eta, scatter, zenith_scatter, aside)


def _outliers(misfits: Mapping[Pointing, Estimate]) -> dict[Pointing, Radians]:
    """Data snooping against the scatter of the rest. At most one in four may go."""
    kept, aside = dict(misfits), {}
    for _ in range(len(misfits) // 4):
        tests = np.abs(Conditions([*kept.values()]).standardised())
        worst = [*kept][int(tests.argmax())]
        misfit = kept.pop(worst)
        rest = Conditions([*kept.values()])
        noise = max(_MEDIAN_TO_SIGMA * float(np.median(np.abs(rest.standardised()))), 1.0)
        if tests.max() < _OUTLIER * noise:
            break
        aside[worst] = rest.corrected(misfit).value
    return aside


def _with_scatter(misclosure: Estimate, wanted: Selection, factor: float) -> Estimate:
    excess, errors = math.sqrt(factor**2 - 1), misclosure.only(wanted).errors
    more = {Error("scatter", (error, factor)): excess * size for error, size in errors.items()}
    return misclosure + Estimate(0.0, more)
