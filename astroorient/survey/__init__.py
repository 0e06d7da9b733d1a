"""Closed-form computations of plane surveying.

Unlike the rest of the public interface, this package names no units: angles are radians and
lengths metres. ``math.radians`` converts degrees, and ``50 * GON`` is 50 gon. Points are
(east, north) pairs, and bearings run clockwise from north. Input that has no answer raises
``InputError``; a doubtful answer carries ``warnings``.
"""

from astroorient.angles import ARCSEC, GON
from astroorient.fieldbook.observations import StaffReading
from astroorient.survey.areas import Parcel, parcel
from astroorient.survey.curves import CircularCurve, CurvePoint, circular_curve
from astroorient.survey.ellipse import Ellipse
from astroorient.survey.figure import Fix
from astroorient.survey.heights import (
    ReciprocalHeight,
    RemoteHeight,
    curvature_and_refraction,
    height_difference,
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
from astroorient.survey.levelling import (
    LevelledPoint,
    LevelLine,
    PegTest,
    level_lines,
    two_peg_test,
)
from astroorient.survey.older_distances import (
    StadiaSight,
    SubtenseDistance,
    TapedDistance,
    stadia,
    subtense,
    taped_distance,
)
from astroorient.survey.plane import Polar, Position, inverse
from astroorient.survey.resections import (
    ResectedSides,
    free_station,
    oriented_resection,
    resection,
    resection_from_sides,
)
from astroorient.survey.stakeout import Offsets, Stake, offsets, point_from_offsets, setting_out
from astroorient.survey.transformation import Similarity, similarity
from astroorient.survey.volumes import Earthwork, end_area_volume, simpson_volume, triangle_volume

__all__ = [
    "ARCSEC",
    "GON",
    "CircularCurve",
    "CurvePoint",
    "Earthwork",
    "Ellipse",
    "Fix",
    "LevelLine",
    "LevelledPoint",
    "Offsets",
    "Parcel",
    "PegTest",
    "Polar",
    "Position",
    "ReciprocalHeight",
    "RemoteHeight",
    "ResectedSides",
    "Similarity",
    "StadiaSight",
    "StaffReading",
    "Stake",
    "SubtenseDistance",
    "TapedDistance",
    "arc_section",
    "circular_curve",
    "curvature_and_refraction",
    "end_area_volume",
    "free_station",
    "height_difference",
    "intersection",
    "intersection_by_angles",
    "inverse",
    "level_lines",
    "offsets",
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
