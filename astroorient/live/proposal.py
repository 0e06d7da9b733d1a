"""The planner's programme of stars for an observer who is ready now."""

from datetime import datetime

from astroorient.base.angles import ARCSEC, DEGREE, Radians
from astroorient.base.errors import InputError
from astroorient.fieldbook.settings import Sigmas
from astroorient.planning.goal import Goal
from astroorient.planning.programme import propose
from astroorient.planning.tracks import PlannedStation
from astroorient.report.json import Json
from astroorient.sky.arguments import number_of
from astroorient.sky.places import Sky

_MOST_SETS = 6  # as for ``plan``


def proposal(
    sky: Sky, latitude: float, longitude: float, time: datetime, accuracy: float, sigma: Radians
) -> Json:
    """``accuracy`` is in arc seconds, and ``sigma`` that of one reading on either circle."""
    station = PlannedStation(
        number_of(latitude, "latitude", "deg", -90, 90) * DEGREE,
        number_of(longitude, "longitude", "deg", -180, 180) * DEGREE,
    )
    goal = Goal(
        number_of(accuracy, "accuracy", "arcsec", 0.001, 36_000) * ARCSEC,
        Sigmas(direction=sigma, zenith=sigma),
        tilt_read=False,
        deflection_known=False,
        mark_distance=None,
        most_sets=_MOST_SETS,
    )
    programme = propose(sky, station, goal, time)
    if programme is None:
        raise InputError("The sky does not get dark enough for stars in the next hours.")
    return {
        "stars": programme.stars,
        "sets": programme.sets,
        "begin": programme.begin.timestamp() * 1000,
        "sigma": programme.sigma_arcsec,
        "sigmaClock": programme.clock_s,
    }
