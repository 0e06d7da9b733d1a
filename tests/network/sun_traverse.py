"""A simulated traverse with a set on the sun at every station, as a field sheet.

It is for measuring speed and for comparing two ways of solving: its sun is this project's own.
"""

import random

import numpy as np
from pyproj import Geod, Transformer

import astroorient

CRS, LEG = "EPSG:25833", 150.0
_STATIONS_A_DAY = 20
_ARCSEC = 1 / 3600


def sun_traverse(count, seed=1):
    """The sheet of ``count`` stations, of which the first and the last are control points."""
    draw, geod, numbers = random.Random(seed), Geod(ellps="GRS80"), np.arange(count)
    east = 450_000 + 0.8 * LEG * numbers + 30 * np.cos(numbers)
    north = 5_200_000 + 0.6 * LEG * numbers + 30 * np.sin(numbers)
    longitude, latitude = Transformer.from_crs(CRS, 4258, always_xy=True).transform(east, north)
    day, turn = np.divmod(numbers, _STATIONS_A_DAY)
    minutes = day * 1440 + turn * 15 + (turn >= _STATIONS_A_DAY // 2) * 330  # not around noon
    times = np.datetime64("2025-05-01T05:30:00") + 60 * minutes[:, None] + 40 * np.arange(4)
    sun = astroorient.sky_position("sun", times, latitude[:, None], longitude[:, None]).azimuth_deg

    lines = [f"crs,{CRS}", "angles,deg", "timezone,UTC", "[points]", "point,east,north,height"]
    lines += [f"T{n},{east[n]:.4f},{north[n]:.4f},0" for n in (0, count - 1)]
    lines += ["[pointings]", "station,face,target,limb,date,time,hz,distance"]
    for n in range(count):
        sights = []
        for other in (other for other in (n - 1, n + 1) if 0 <= other < count):
            ends = longitude[n], latitude[n], longitude[other], latitude[other]
            azimuth, _, length = geod.inv(*ends)
            distance = f"{length + draw.gauss(0, 0.001):.4f}"
            sights += [(face, f"T{other},,,", azimuth, distance) for face in (1, 2)]
        for face, time, azimuth in zip((1, 1, 2, 2), times[n], sun[n], strict=True):
            sights.append((face, f"sun,centre,{str(time).replace('T', ',')}", azimuth, ""))
        zero = draw.uniform(0, 360)
        for face, target, azimuth, distance in sights:
            reading = azimuth - zero + 180 * (face - 1) + draw.gauss(0, 1.5 * _ARCSEC)
            lines.append(f"T{n},{face},{target},{reading % 360:.6f},{distance}")
    return "\n".join(lines) + "\n"
