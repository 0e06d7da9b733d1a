"""The subcommands of ``calc`` for areas and volumes."""

from typing import Annotated

from astroorient import survey
from astroorient.base.errors import InputError
from astroorient.cli.calc.words import (
    Answer,
    Area,
    Chainage,
    Height,
    Point,
    SigmaOfLength,
    Spot,
    Text,
)
from astroorient.jobs.calc.context import CalcContext
from astroorient.report.calc import AREA, LAND, LENGTH, NUMBER, VOLUME, Item


def area(
    context: CalcContext,
    corners: list[Point],
    *,
    sigma: Annotated[
        SigmaOfLength | None,
        "Of each coordinate, such as 2cm. Default: the corners' own in the book, if all have one.",
    ] = None,
) -> Answer:
    """The area and the perimeter of a parcel.

    List the corners in order. With a book that has a crs, the area on the ground is given too.

    Example: 24.56,48.35 48.32,33.98 41.90,-5.96 7.08,-12.49 --sigma 2cm
    """
    sigmas = context.sigmas(corners) if sigma is None else sigma
    found = survey.parcel([corner.at for corner in corners], sigma_m=sigmas)
    ground = context.grid.on_the_ground(corners, found)
    items: list[Item] = [
        LAND("area", found.area_m2),
        AREA("sigma_area", found.sigma_area_m2),
        LENGTH("perimeter", found.perimeter_m),
        LENGTH("sigma_perimeter", found.sigma_perimeter_m),
        LAND("ground_area", ground and ground.area_m2),
        LENGTH("ground_perimeter", ground and ground.perimeter_m),
    ]
    if ground:
        items.append("Area and perimeter are on the grid. The ground is level, at the mean height.")
    return Answer("Area", items)


def sections(context: CalcContext, sections: list[tuple[Chainage, Area]]) -> Answer:
    """The volume between cross-sections.

    By end areas, and by Simpson's rule if every second section lies midway.

    Example: 0 12.4 20 18.9 40 14.1
    """
    by_end_areas = survey.end_area_volume(sections)
    try:
        by_simpson, note = survey.simpson_volume(sections), ""
    except InputError as refusal:
        by_simpson, note = None, str(refusal)
    items: list[Item] = [VOLUME("end_areas", by_end_areas), VOLUME("simpson", by_simpson), note]
    return Answer("Volume between sections", items)


def triangles(
    context: CalcContext,
    spots: list[Spot],
    *,
    level: Annotated[Height, "The height that cut and fill count from."],
    triangle: Annotated[
        list[Text] | None, "Three spots, by name or number, such as 1,2,4. May be repeated."
    ] = None,
) -> Answer:
    """Cut and fill over triangles between spot heights.

    A spot is EAST,NORTH,HEIGHT or a name. Without --triangle, Delaunay triangles cover the
    spots' convex hull.

    Example: 0,0,99 40,0,103 40,10,103 0,10,99 --level 100
    """
    faces = [context.triangle(text, spots) for text in triangle] if triangle else None
    work = survey.triangle_volume([(*each.at, each.height or 0.0) for each in spots], level, faces)
    items: list[Item] = [
        VOLUME("cut", work.cut_m3),
        VOLUME("fill", work.fill_m3),
        AREA("area", work.area_m2),
        NUMBER("triangles", len(work.triangles)),
        "The plan is that of the grid, not of the ground." if context.grid.projected else "",
    ]
    return Answer("Volume over triangles", items)


SUBCOMMANDS = (area, sections, triangles)
