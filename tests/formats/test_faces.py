"""Faces as they are booked."""

import math

import pytest

from astroorient import read, reduce
from astroorient.ground.rounds import reduce_rounds
from tests.notices import codes

# Real readings, from github.com/fifi1ous/155VTTG_sk1 TRG/xml_soubory/den1_13_1001_1.xml.
MEANS = """crs,EPSG:5513
angles,gon
date,2025-06-13
timezone,UTC
[points]
point,y,x,height
1001,565725.159,1055386.291,833.214
[pointings]
station,set,face,target,time,hz
1001,1,mean,1004,,0.0000
,,,sun,09:37:35.4,91.3944
,,,sun,09:41:26.7,93.1741
,2,I+II,1004,,0.0000
,,,sun,09:49:09.5,96.8369
,,,sun,09:52:11.3,98.3112
"""


def test_means_of_both_faces_are_not_charged_with_axis_errors(write):
    means = reduce(read(write(MEANS)))
    one_face = reduce(read(write(MEANS.replace("mean", "1").replace("I+II", "1"))))
    # The azimuth is from GNSS.
    assert means.orientations[0].geodetic_azimuth_deg == pytest.approx(62.377888, abs=20 / 3600)
    assert means.orientations[0].sigma_arcsec < one_face.orientations[0].sigma_arcsec / 2
    assert "one-face" in codes(one_face)
    assert "one-face" not in codes(means)


def test_the_collimation_of_other_targets_is_not_taken_from_a_mean(write):
    rows = "A,1,B,0.01,90.01\nA,2,B,179.99,270.01\nA,mean,C,50,80\nA,,D,70,85\n"
    rounds = reduce_rounds(read(write(f"angles,deg\nstation,face,target,hz,zenith\n{rows}")))
    (directions,) = rounds.directions.values()
    assert [math.degrees(directions[name].value) for name in "CD"] == pytest.approx([50, 70])
    assert [math.degrees(one.value) for one in rounds.zeniths.values()] == pytest.approx(
        [90, 80, 85]
    )
    assert not rounds.warnings
