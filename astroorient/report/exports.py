"""Coordinates for other programs. Those of a result that failed its checks say so on each point."""

import io
import json
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from astroorient.base.angles import DEGREE
from astroorient.base.errors import InputError
from astroorient.base.results import Result
from astroorient.base.units import format_number
from astroorient.base.version import __version__
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Point, Role
from astroorient.ground.points import ComputedPoint
from astroorient.ground.site import Site
from astroorient.jobs.traverse.job import Traverse
from astroorient.report.json import provenance_list
from astroorient.report.next_job import site_settings, with_deflection
from astroorient.report.points import point_list
from astroorient.report.text import printable

if TYPE_CHECKING:
    from astroorient.jobs.adjust.job import Adjustment

Computed: TypeAlias = "Traverse | Adjustment"

_FAILED = "FAILED its checks"
_DECIMALS = 4
_DXF_UNITS = {"m": 6, "ft": 2, "us-ft": 21}  # the codes of $INSUNITS


def computed(result: Result) -> Computed:
    """The result, if it is of a kind that has coordinates to pass on."""
    if isinstance(result, Traverse):
        return result
    from astroorient.jobs.adjust.job import Adjustment  # slow to import

    if isinstance(result, Adjustment):
        return result
    raise InputError("only traverse and adjust give coordinates. Use .html, .png, .svg or .pdf.")


def _book_of(result: Computed) -> FieldBook:
    return result.working.ground.book if isinstance(result, Traverse) else result.working.book


def coordinate_rows(result: Computed, number: Callable[[str], str]) -> Iterator[list[str]]:
    """Rows of point, north, east and height in the book's units. Numbers go through ``number``."""
    columns, mark = ["north", "east", "height"], [] if result.passed else [_FAILED]
    yield ["point", *columns, *["note"] * len(mark)]
    for point in point_list(result.points, result.working.units):
        values = (point[column] for column in columns)
        texts = ("" if one is None else number(format_number(one, _DECIMALS)) for one in values)
        yield [point["name"], *texts, *mark]


def next_book(result: Computed) -> tuple[str, FieldBook]:
    """A remark on where the points came from, and a book with them as controls of another job.

    The points that a failed result computed get the role "new", so that no job holds them fixed.
    """
    book = _book_of(result)
    settings, measured = book.settings, result.working.deflections if result.passed else {}

    def control(point: ComputedPoint) -> Point:
        def role(*, given: bool) -> Role:
            return "fixed" if given or result.passed else "new"

        listed = with_deflection(book.point_named.get(point.name, Point(point.name)), measured)
        east, north, height = (
            None if value is None else round(value / unit.metres, _DECIMALS) * unit.metres
            for value, unit in (
                (point.east_m, settings.units.coordinates),
                (point.north_m, settings.units.coordinates),
                (point.height_m, settings.units.heights),
            )
        )
        return Point(
            point.name,
            east,
            north,
            height=height,
            xi=listed.xi,
            eta=listed.eta,
            laplace=listed.laplace,
            sigma_xi=listed.sigma_xi,
            sigma_eta=listed.sigma_eta,
            role="new" if east is None else role(given=point.fixed),
            height_role="new" if height is None else role(given=point.sigma_height_m is None),
        )

    remark = f"Computed by astroorient {__version__}."
    if not result.passed:
        remark += f" The result {_FAILED}: its new points are only rough."
    points = tuple(map(control, result.points))
    return remark, FieldBook(settings=site_settings(settings), points=points, files=book.files)


def geojson_bytes(result: Computed) -> bytes:
    """RFC 7946. Heights stay among the properties, as they are not above the WGS 84 ellipsoid."""
    frame, units = Site(_book_of(result)).frame, result.working.units
    if frame is None:
        raise InputError(
            "GeoJSON holds latitudes and longitudes, and this job is not on a map grid. Name its "
            "grid, as with --set crs=EPSG:25833, or write .csv or .dxf."
        )
    places = np.array([(one.east_m, one.north_m) for one in result.points], dtype=float)
    latitudes, longitudes = (np.round(one / DEGREE, 10) for one in frame.to_geographic(*places.T))
    features = [
        {
            "type": "Feature",
            "geometry": None
            if point["east"] is None
            else {"type": "Point", "coordinates": [longitude, latitude]},
            "properties": _rounded(point) | {"passed": result.passed},
        }
        for point, latitude, longitude in zip(
            point_list(result.points, units), latitudes.tolist(), longitudes.tolist(), strict=True
        )
    ]
    collection = {
        "type": "FeatureCollection",
        "passed": result.passed,
        "units": {"coordinates": units.coordinates.name, "heights": units.heights.name},
        "provenance": provenance_list(result),
        "features": features,
    }
    return json.dumps(collection).encode() + b"\n"


def dxf_bytes(result: Computed) -> bytes:
    """X is east and Y north. Z is in the unit of the other two, and zero if there is no height."""
    from ezdxf import zoom
    from ezdxf.filemanagement import new

    unit = result.working.units.coordinates
    points = [one for one in result.points if one.east_m is not None]
    if not points:
        raise InputError("a drawing needs plane coordinates, and this job has none. Write .csv.")
    rows = [(one.east_m, one.north_m, one.height_m or 0.0) for one in points]
    places = np.array(rows, dtype=float) / unit.metres
    low, high = places.min(axis=0), places.max(axis=0)
    extent = max(float((high - low)[:2].max()), 1.0)
    size = float(f"{extent / (60 + 6 * len(points) ** 0.5):.1g}")
    drawing = new("R2010", units=_DXF_UNITS.get(unit.name, 0))
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = 34, size / 2  # a cross in a circle
    space, prefix = drawing.modelspace(), "" if result.passed else "FAILED-"

    def layer(name: str, colour: int = 7) -> dict[str, Any]:
        if prefix + name not in drawing.layers:
            drawing.layers.add(prefix + name, color=colour if result.passed else 1)
        return {"layer": prefix + name}

    for point, place in zip(points, places.tolist(), strict=True):
        space.add_point(place, dxfattribs=layer("CONTROL", 5) if point.fixed else layer("NEW", 3))
        # The name starts exactly on its point, which is how importers pair the two.
        style = layer("NAMES") | {"insert": place}
        space.add_text(_dxf_text(point.name), height=size, dxfattribs=style)
    if not result.passed:
        style = layer("NOTE") | {"insert": (low[0], high[1] + 3 * size)}
        space.add_text(f"{_FAILED}: do not use", height=2 * size, dxfattribs=style)
    zoom.center(space, (low + high)[:2] / 2, (1.3 * extent, 1.3 * extent))
    text = io.StringIO()
    drawing.write(text)
    return bytes(drawing.encode(text.getvalue()))


def _dxf_text(name: str) -> str:
    """A caret starts a control character in DXF, and two per cent signs a symbol."""
    text = printable(name).replace("^", "^ ")
    return text.replace("%", "%%%") if "%%" in text else text


def _rounded(point: dict[str, Any]) -> dict[str, Any]:
    return {key: round(one, 5) if isinstance(one, float) else one for key, one in point.items()}
