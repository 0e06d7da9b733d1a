"""The standard deviation that a plan promises is the one that the field work then has."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np
import pytest
from scipy.special import chdtri

import astroorient
from tests.observers import STATED
from tests.simulate import STAR_SET, SUN_SET, USUAL, Place, Session, simulate, simulate_transfer

PLACE = Place()
SHEETS = 100
KNOWN = {"sigma_direction_arcsec": 3, "sigma_time_s": 0.3}


def planned(body, accuracy, **more):
    return astroorient.plan(
        PLACE.latitude,
        PLACE.longitude,
        "2025-06-15",
        bodies=body,
        accuracy_arcsec=accuracy,
        mark_distance_m=PLACE.distance,
        lowest_deg=20,
        **more,
    )


def simulated(session):
    """Sets that are centred on the session's middle."""
    start = session.best.astimezone(UTC) - timedelta(seconds=165 * session.sets - 100)
    order = SUN_SET if session.body == "sun" else STAR_SET
    return Session(session.body, f"{start:%Y-%m-%d %H:%M:%S}", session.sets, order)


def observed(write, sessions, seed, settings=STATED):
    sheet = write(
        str(simulate(PLACE, list(map(simulated, sessions)), USUAL, seed, settings=settings))
    )
    return astroorient.reduce(astroorient.read(sheet)).orientations[0]


@pytest.mark.parametrize(("body", "accuracy"), [("sun", 4), ("polaris", 7)])
def test_simulated_sheets_scatter_as_promised(write, body, accuracy):
    window = planned(body, accuracy, **KNOWN).recommended
    results = [observed(write, [window], seed) for seed in range(SHEETS)]
    errors = np.array([result.grid_bearing_deg - PLACE.truth for result in results]) * 3600
    least, most = chdtri(SHEETS, [0.995, 0.005])
    assert least < np.sum((errors / window.sigma_arcsec) ** 2) < most
    reported = np.median([result.sigma_arcsec for result in results])
    assert reported == pytest.approx(window.sigma_arcsec, rel=0.02)


@pytest.mark.parametrize(("body", "accuracy"), [("sun", 5), ("polaris", 9), ("polaris", 6.6)])
def test_the_promise_allows_for_a_sheet_that_states_no_sigmas(write, body, accuracy):
    window = planned(body, accuracy).recommended
    reported = [observed(write, [window], seed, {}).sigma_arcsec for seed in range(40)]
    assert np.median(reported) == pytest.approx(window.sigma_arcsec, rel=0.03)


def test_reduce_reports_the_sigma_that_was_promised_for_a_pair(write):
    (pair,) = planned("sun", 3.2, **KNOWN).pairs
    reported = observed(write, [pair.first, pair.second], seed=0).sigma_arcsec
    assert reported == pytest.approx(pair.sigma_arcsec, rel=0.02)


@pytest.mark.parametrize(("body", "north"), [("sun", 0.02), ("sun", 0.12), ("vega", 0.1)])
def test_reduce_reports_the_sigma_that_was_promised_for_a_transfer(write, body, north):
    new = replace(PLACE, latitude=PLACE.latitude + north, name="B", mark="N", azimuth=77)
    window = planned(body, 15, transfer_to=(new.latitude, new.longitude), **KNOWN).recommended
    sheet = simulate_transfer(PLACE, new, replace(simulated(window), zenith=True))
    sheet.settings |= STATED
    (result,) = astroorient.reduce(astroorient.read(write(str(sheet)))).orientations
    assert result.sigma_arcsec == pytest.approx(window.sigma_arcsec, rel=0.02)
