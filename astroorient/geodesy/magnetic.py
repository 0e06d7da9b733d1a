"""Magnetic declination by the World Magnetic Model of NOAA and the British Geological Survey."""

import math
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from astroorient.base.angles import DEGREE, Metres, Radians
from astroorient.base.errors import InputError

_FIRST, _LAST, _LIFE = 2010, 2029, 5  # years; each model serves five
_FIRST_WITH_ERRORS = 2015.0


class ModelDeclination(NamedTuple):
    """The azimuth of magnetic north. The sigma allows for the crust and for daily variation."""

    value: Radians
    sigma: Radians
    model: str


def model_declination(
    latitude: Radians, longitude: Radians, height: Metres, day: date
) -> ModelDeclination:
    if not _FIRST <= day.year <= _LAST:
        raise InputError(
            f"the magnetic model serves from {_FIRST} to {_LAST}, not on {day}. Add that day's "
            'declination yourself, and give the azimuth the kind "astronomic" and a sigma.'
        )
    epoch = day.year - day.year % _LIFE
    start, end = date(day.year, 1, 1), date(day.year + 1, 1, 1)
    year = day.year + (day - start) / (end - start)
    field = _model(epoch).calculate(
        math.degrees(latitude), math.degrees(longitude), height / 1e3, year
    )
    field.time = max(year, _FIRST_WITH_ERRORS)  # the oldest model takes its successor's errors
    return ModelDeclination(
        field.d * DEGREE, field.calculate_uncertainty().d * DEGREE, f"WMM{epoch}"
    )


@cache
def _model(epoch: int) -> Any:
    from pygeomag import GeoMag

    return GeoMag(base_year=epoch)
