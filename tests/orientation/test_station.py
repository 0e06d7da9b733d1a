"""The deflection's errors at many stations, against the correlation that they stand for."""

import numpy as np
import pytest
from pyproj import Geod

from astroorient.orientation.estimate import covariance
from astroorient.orientation.station import deflection_errors

REACH = 10_000.0


@pytest.mark.parametrize(("count", "tolerance"), [(2, 1e-7), (20, 1e-5), (1000, 3e-4)])
def test_the_stations_of_a_traverse_have_few_errors_with_the_right_correlation(count, tolerance):
    along = 150.0 * np.arange(count)
    starts = np.zeros(count)
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(starts + 15, starts + 47, starts + 50, along)
    errors = deflection_errors(np.radians([latitude, longitude]).T.tolist(), REACH, "ξ")
    apart = np.abs(along[:, None] - along) / REACH
    assert np.abs(covariance(errors) - (1 + apart) * np.exp(-apart)).max() < tolerance
    assert max(len(one.errors) for one in errors) < 50
