"""Slope distances with no zenith angle, which Gama would adjust and which are not used here."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from astroorient.base.errors import Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.ground.points import ComputedPoint


def with_slopes_checked(
    book: FieldBook, computed: Iterable[ComputedPoint], warnings: Iterable[Notice]
) -> Iterator[Notice]:
    """The warnings, failing for a slope distance that Gama would adjust and that does not fit."""
    is_gama = any(one.code == "adjusted-apart" for one in book.warnings)
    rows = {row.source: row for row in book.pointings if is_gama}
    points = {point.name: point for point in computed}
    for notice in warnings:
        row = rows.get(notice.source) if notice.code == "slope-without-zenith" else None
        if row is None or not row.slope:
            yield notice
            continue
        places, sigmas = [], [row.sheet.sigmas.distance]
        for name, lift in ((row.station, row.instrument_height), (row.target, row.target_height)):
            if (at := points.get(name)) and at.east_m is not None and at.height_m is not None:
                places.append((at.east_m, at.north_m or 0.0, at.height_m + (lift or 0.0)))
                own = at.sigma_east_m, at.sigma_north_m, at.sigma_height_m
                sigmas.append(max(filter(None, own), default=0.0))
        if len(places) == 2:
            miss = abs(row.slope - math.dist(*places))
            verdict = f"It is {book.settings.units.length(miss, named=True)} off the result."
        else:
            miss, verdict = math.inf, "Nothing shows whether it fits."
        message = (
            f'the slope distance from "{row.station}" to "{row.target}" has no zenith angle and '
            f"was not used. {verdict} Add its <z-angle>, reduce it to a <distance>, or remove it."
        )
        yield replace(notice, message=message, fails=miss > 3 * math.hypot(*sigmas))
