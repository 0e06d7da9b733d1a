"""Shared by the tests of ``reduce``."""

import tempfile
from pathlib import Path

import astroorient


def read_sheets(*sheets):
    """Sheets as text, or as anything whose ``str`` is one."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"sheet{number}.csv") for number in range(len(sheets))]
        for path, sheet in zip(paths, sheets, strict=True):
            path.write_text(str(sheet), encoding="utf-8")
        return astroorient.read(*paths)


def reduced(*sheets):
    return astroorient.reduce(read_sheets(*sheets))


def arcsec_between(one_deg, other_deg):
    return ((one_deg - other_deg + 180) % 360 - 180) * 3600


def error_arcsec(result, place):
    (orientation,) = [one for one in result.orientations if one.station == place.name]
    found = orientation.grid_bearing_deg if place.crs else orientation.geodetic_azimuth_deg
    return arcsec_between(found, place.truth)
