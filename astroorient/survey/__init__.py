"""Closed-form computations of plane surveying.

Points are (east, north) pairs in metres, and bearings run clockwise from north. Every other number
names its unit, and angles are given by keyword only, as in ``bearing_rad=235.684 * GON``.

Input that has no answer raises ``InputError``; a doubtful answer carries ``warnings``. Besides what
each function lists, these are refused: a coordinate or a reading that is not finite, an angle of
over two turns (it cannot be in radians), and a measurement's sigma that is not positive.
"""

from astroorient.base.angles import ARCSEC, DEGREE, GON
from astroorient.survey.areas import parcel
from astroorient.survey.curves import circular_curve
from astroorient.survey.heights import (
    curvature_and_refraction,
    one_way_height_difference,
    reciprocal_height_difference,
    remote_height_across_base,
    remote_height_in_line,
)
from astroorient.survey.intersections import (
    arc_section,
    intersection,
    intersection_by_angles,
    polar,
)
from astroorient.survey.levelling import level_lines, two_peg_test
from astroorient.survey.older_distances import stadia, subtense, taped_distance
from astroorient.survey.plane import inverse
from astroorient.survey.resections import (
    free_station,
    oriented_resection,
    resection,
    resection_from_sides,
)
from astroorient.survey.stakeout import offsets, point_from_offsets, setting_out
from astroorient.survey.transformation import similarity
from astroorient.survey.volumes import end_area_volume, simpson_volume, triangle_volume

__all__ = [
    "ARCSEC",
    "DEGREE",
    "GON",
    "arc_section",
    "circular_curve",
    "curvature_and_refraction",
    "end_area_volume",
    "free_station",
    "intersection",
    "intersection_by_angles",
    "inverse",
    "level_lines",
    "offsets",
    "one_way_height_difference",
    "oriented_resection",
    "parcel",
    "point_from_offsets",
    "polar",
    "reciprocal_height_difference",
    "remote_height_across_base",
    "remote_height_in_line",
    "resection",
    "resection_from_sides",
    "setting_out",
    "similarity",
    "simpson_volume",
    "stadia",
    "subtense",
    "taped_distance",
    "triangle_volume",
    "two_peg_test",
]
