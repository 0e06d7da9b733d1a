"""The subcommands of ``calc`` for heights."""

from typing import Annotated

from astroorient import survey
from astroorient.cli.calc.words import Angle, Answer, Distance, Height, Number, Staff, Zenith
from astroorient.jobs.calc.book import checked_lines
from astroorient.jobs.calc.context import CalcContext
from astroorient.report.calc import (
    FINE_HEIGHT,
    FINE_RISE,
    HEIGHT,
    LENGTH,
    NUMBER,
    RISE,
    SMALL_ANGLE,
    TEXT,
    Listing,
    number,
)
from astroorient.report.cautions import UNCHECKED

Slope = Annotated[Distance | None, "The slope distance."]
Level = Annotated[Distance | None, "The horizontal distance, in place of --slope."]
Refraction = Annotated[
    Number | None, "The coefficient k. Default: the book's, or 0.13. With 1 the earth is flat."
]


def height(
    context: CalcContext,
    zenith: Zenith,
    *,
    slope: Slope = None,
    distance: Level = None,
    hi: Annotated[Height, "The instrument's height above its mark. Default: 0."] = 0.0,
    ht: Annotated[Height, "The target's height above its mark. Default: 0."] = 0.0,
    refraction: Refraction = None,
) -> Answer:
    """A height difference from a zenith angle.

    Example: 94.1310 --slope 850.125 --hi 1.55 --ht 1.50 --angles gon
    """
    k = context.refraction(refraction)
    difference, flat = (
        survey.one_way_height_difference(
            zenith_rad=zenith,
            slope_m=slope,
            distance_m=distance,
            instrument_height_m=hi,
            target_height_m=ht,
            refraction=coefficient,
        )
        for coefficient in (k, 1.0)
    )
    items = [
        RISE("difference", difference),
        RISE("without_curvature_and_refraction", flat),
        NUMBER("refraction", k),
    ]
    return Answer("Trigonometric height", items)


def reciprocal(
    context: CalcContext,
    zenith: Zenith,
    back_zenith: Zenith,
    *,
    slope: Slope = None,
    distance: Level = None,
    hi: Annotated[tuple[Height, Height], "Instrument heights: forward sight, back sight."] = (0, 0),
    ht: Annotated[tuple[Height, Height], "Target heights: forward sight, back sight."] = (0, 0),
) -> Answer:
    """A height difference from zenith angles at both ends.

    Example: 94.1310 105.8801 --slope 850.125 --hi 1.55 1.60 --ht 1.50 1.60 --angles gon
    """
    found = survey.reciprocal_height_difference(
        zenith_rad=zenith,
        back_zenith_rad=back_zenith,
        slope_m=slope,
        distance_m=distance,
        instrument_heights_m=hi,
        target_heights_m=ht,
    )
    items = [RISE("difference", found.difference_m), number(2)("refraction", found.refraction)]
    return Answer("Reciprocal trigonometric height", items, found.warnings)


def tower_in_line(
    context: CalcContext,
    base: Distance,
    far_axis: Height,
    far_zenith: Zenith,
    near_axis: Height,
    near_zenith: Zenith,
    *,
    refraction: Refraction = None,
) -> Answer:
    """An inaccessible height from two stations in line.

    FAR_AXIS and NEAR_AXIS are the levels of the instrument's trunnion axis at the stations.

    Example: 72.954 101.08 92.791 102.90 86.437 --angles gon
    """
    axes, zeniths, k = (
        (far_axis, near_axis),
        (far_zenith, near_zenith),
        context.refraction(refraction),
    )
    found = survey.remote_height_in_line(base, axes, zeniths_rad=zeniths, refraction=k)
    items = [
        HEIGHT("height", found.height_m),
        LENGTH("distance_from_far", found.distances_m[0]),
        LENGTH("distance_from_near", found.distances_m[1]),
    ]
    return Answer("Height of an inaccessible point", [*items, UNCHECKED], found.warnings)


def tower_across(
    context: CalcContext,
    base: Distance,
    first_axis: Height,
    first_zenith: Zenith,
    first_angle: Angle,
    second_axis: Height,
    second_zenith: Zenith,
    second_angle: Angle,
    *,
    refraction: Refraction = None,
) -> Answer:
    """An inaccessible height from both ends of a base.

    For each station give the level of the trunnion axis, the zenith angle, and the inner
    horizontal angle between the base and the sight.

    Example: 88.15 186.86 77.4430 60.4320 192.44 86.0880 45.7480 --angles gon
    """
    found = survey.remote_height_across_base(
        base,
        (first_axis, second_axis),
        zeniths_rad=(first_zenith, second_zenith),
        angles_rad=(first_angle, second_angle),
        refraction=context.refraction(refraction),
    )
    rows = [
        [TEXT("station", name), LENGTH("distance", distance), HEIGHT("height", top)]
        for name, distance, top in zip(
            ("first", "second"), found.distances_m, found.heights_m, strict=True
        )
    ]
    items = HEIGHT("height", found.height_m), Listing("stations", rows)
    return Answer("Height of an inaccessible point", items, found.warnings)


def level(context: CalcContext) -> Answer:
    """Heights and misclosures of a [levelling] table.

    The bench marks are the points of the book that have a height.

    Example: --book fieldsheets/levelling.csv
    """
    lines = checked_lines(context.book)
    points = [
        [
            TEXT("point", point.name),
            FINE_HEIGHT("back", point.back_m),
            FINE_HEIGHT("intermediate", point.intermediate_m),
            FINE_HEIGHT("fore", point.fore_m),
            FINE_RISE("correction", point.correction_m),
            FINE_HEIGHT("height", point.height_m),
        ]
        for line, _, _ in lines
        for point in line.points
    ]
    closures = [
        [
            TEXT("from", line.points[0].name),
            TEXT("to", line.points[-1].name),
            NUMBER("set_ups", line.set_ups, label="Set-ups"),
            LENGTH("length", line.length_m),
            FINE_RISE("misclosure", line.misclosure_m),
            FINE_HEIGHT("limit", limit),
        ]
        for line, limit, _ in lines
    ]
    items = Listing("points", points), Listing("lines", closures)
    return Answer("Levelling", items, [notice for each in lines for notice in each.warnings])


def peg_test(
    context: CalcContext,
    *,
    middle: Annotated[tuple[Staff, Staff], "The readings on both pegs from midway."],
    end: Annotated[tuple[Staff, Staff], "The readings on both pegs from near one of them."],
    distances: Annotated[tuple[Distance, Distance], "From that second set-up to the pegs."],
) -> Answer:
    """A level's collimation error, from two pegs.

    The error is positive if the line of sight rises.

    Example: --middle 1.524 1.186 --end 1.612 1.280 --distances 3 63
    """
    found = survey.two_peg_test(middle, end, distances)
    items = [
        SMALL_ANGLE("collimation", found.collimation_rad),
        FINE_RISE("second_above_first", found.difference_m),
        FINE_HEIGHT("first_should_read", found.readings_m[0]),
        FINE_HEIGHT("second_should_read", found.readings_m[1]),
    ]
    return Answer("Two-peg test", items)


SUBCOMMANDS = (height, reciprocal, tower_in_line, tower_across, level, peg_test)
