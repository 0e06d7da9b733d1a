"""Judges what a book leaves in doubt by running the job on the other side of each doubt.

A doubt fails the result if the other side passes the job's checks too, and moves a figure by more
than its standard deviation. Otherwise it is only a warning.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from astroorient.base.angles import ARCSEC
from astroorient.base.errors import InputError, Notice
from astroorient.base.units import Units
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point, Pointing
from astroorient.jobs.figures import BookResult, Figure

R = TypeVar("R", bound=BookResult)

_CLEARLY = 5.0  # the ratio of two misfits that decides between them
_LEAST_LENGTH, _LEAST_ANGLE = 0.005, 0.1 * ARCSEC  # smaller shifts never count
_LEAST_MISFIT = 0.002  # the centring of two points
_CONVERGENCE = 30 * ARCSEC / 1000  # for each metre east, in middle latitudes
_HIGH_GROUND = 2000.0  # metres: tried for a job without heights, where it is worth 314 ppm
_OTHER_WAYS = {
    "no-height": f"At {_HIGH_GROUND:,.0f} m",
    "nearest-height": "With other heights",
    "heights-assumed": "With hi equal to ht",
    "adjusted-apart": "On a flat earth",
    "no-grid": "Allowing for that",
}


def judged(book: FieldBook, run: Callable[[FieldBook], R]) -> R:
    """The job's result, with a verdict on each doubt."""
    doubts = [doubt for doubt, _ in book.rivals]
    try:
        result = run(book)
    except InputError as error:
        error.warnings = tuple(dict.fromkeys([*error.warnings, *doubts]))
        raise
    rivals = [
        *book.rivals,
        *_other_heights(book, result),
        *_other_tripods(book, result),
        *_other_meridians(book, result),
        *_flat_earth(book),
    ]
    is_sound = not _failures(result, book)
    verdicts: dict[Notice, Notice] = {}
    if all(figure.is_angle for figure in result._figures()):
        verdicts = {one: replace(one, fails=False) for one in book.warnings if one._of_lengths}
    for doubt, rival in rivals:
        try:
            other = run(rival)
        except InputError:
            other = None
        if other is None or (is_sound and (_failures(other, rival) or _fits_worse(other, result))):
            verdict, fails = "the job fits worse, so that is ruled out", False
        elif shift := _shift(result._figures(), other._figures(), book.settings.units):
            verdict, fails = shift, True
        else:
            verdict, fails = "the result is the same within its uncertainty", False
        if fails or doubt not in verdicts:
            way = _OTHER_WAYS.get(doubt.code, "Read the other way")
            message = f"{doubt.message} {way}, {verdict}."
            verdicts[doubt] = replace(doubt, message=message, fails=fails)
    warnings = tuple(verdicts.get(one, one) for one in result.warnings)
    if result.basis and any(one.fails for one in warnings):
        result = replace(result, basis=result.basis._withdrawn())
    return replace(result, warnings=warnings)


def _failures(result: BookResult, book: FieldBook) -> list[Notice]:
    """Those that the job found, as against those that came with its book."""
    of_the_book = set(book.warnings)
    return [one for one in result.warnings if one.fails and one not in of_the_book]


def _fits_worse(other: BookResult, result: BookResult) -> bool:
    """Whether measured lengths speak against the other, even if they stay within their limits."""
    return other._misfit() > _CLEARLY * max(result._misfit(), _LEAST_MISFIT)


def _other_heights(book: FieldBook, result: BookResult) -> Iterator[tuple[Notice, FieldBook]]:
    """Books with other heights in the place of those that were guessed to reduce distances."""
    for notice in result.warnings:
        if notice.code in ("no-height", "nearest-height"):
            points = result._points()
            known = {one.name: one.height_m for one in points if one.height_m is not None}
            known |= book.listed_heights
            names = [*book.point_named, *(one.name for one in points)]
            ends = {min(known.values()), max(known.values())} if known else {_HIGH_GROUND}
            for height in sorted(ends) if names else ():
                listed = dict(book.point_named)
                for name in (name for name in names if name not in known):
                    point = listed.get(name, Point(name, role="new"))
                    listed[name] = replace(point, height=height, height_role="new")
                yield notice, replace(book, points=tuple(listed.values()))


def _flat_earth(book: FieldBook) -> Iterator[tuple[Notice, FieldBook]]:
    """A Gama file does not say whether its zenith angles are freed of the earth's curvature."""
    for notice in book.warnings:
        if notice.code == "adjusted-apart" and "refraction" not in dict(book.options):
            yield notice, replace(book, settings=replace(book.settings, refraction=1.0))


def _other_tripods(book: FieldBook, result: BookResult) -> Iterator[tuple[Notice, FieldBook]]:
    """The book in which a sheet's forgotten ``hi`` or ``ht`` is as large as the other, not zero."""
    with_poles = {row.sheet.name for row in book.pointings if row.target_height}

    def filled(row: Pointing) -> Pointing:
        hi, ht = row.instrument_height, row.target_height
        if row.sheet.angles and hi is None and ht:
            return replace(row, instrument_height=ht)
        if row.sheet.angles and ht is None and hi and row.slope and row.sheet.name in with_poles:
            return replace(row, target_height=hi)
        return row

    for notice in (one for one in result.warnings if one.code == "heights-assumed"):
        if (rows := tuple(map(filled, book.pointings))) != book.pointings:
            yield notice, replace(book, pointings=rows)


def _other_meridians(book: FieldBook, result: BookResult) -> Iterator[tuple[Notice, FieldBook]]:
    """Books whose true azimuths, taken as bearings, are turned as north or south of the equator."""
    for notice in (one for one in result.warnings if one.code == "no-grid"):
        points = result._points()
        east = {one.name: one.east_m for one in points if one.east_m is not None}
        true = [row for row in book.azimuths if row.kind != "grid" and row.station in east]
        away = {row: east[row.station] - east[true[0].station] for row in true}
        for rate in (_CONVERGENCE, -_CONVERGENCE) if any(away.values()) else ():
            rows = (
                replace(row, azimuth=row.azimuth + rate * away[row])
                if row in away and row.azimuth is not None
                else row
                for row in book.azimuths
            )
            yield notice, replace(book, azimuths=tuple(rows))


def _shift(figures: Iterable[Figure], rivals: Iterable[Figure], units: Units) -> str:
    """The figure that moves most for its uncertainty, in words. Empty if none moves beyond it."""
    others = {(one.name, one.place): one for one in rivals}
    most, words = 1.0, ""
    for figure in figures:
        if (other := others.get((figure.name, figure.place))) is None:
            return f"{figure.name} is not found"
        gap, least = figure.gap(other), _LEAST_ANGLE if figure.is_angle else _LEAST_LENGTH
        if (ratio := gap / max(figure.sigma, least)) > most:
            size = units.small_angle if figure.is_angle else units.length
            most, words = ratio, f"{figure.name} differs by {size(gap, named=True)}"
    return words
