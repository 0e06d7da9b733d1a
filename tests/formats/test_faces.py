"""Faces as they are booked."""

import math

import pytest

from astroorient import read, reduce
from astroorient.ground.rounds import reduce_rounds
from astroorient.orientation.budget import curvature_of_a_mean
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


@pytest.mark.parametrize("hours", [-5, -1.5, 0.5, 3])
def test_the_curvature_of_a_mean_is_that_of_the_bodys_path(hours):
    latitude, declination = math.radians(35), math.radians(20)

    def place(seconds):
        hour_angle = math.radians(15 * hours + seconds / 239.345)
        toward, pole = math.cos(declination) * math.cos(hour_angle), math.sin(declination)
        east = -math.cos(declination) * math.sin(hour_angle)
        north = pole * math.cos(latitude) - toward * math.sin(latitude)
        up = pole * math.sin(latitude) + toward * math.cos(latitude)
        return math.atan2(east, north), math.acos(up)

    excess = (place(-90)[0] + place(90)[0]) / 2 - place(0)[0]
    assert curvature_of_a_mean(*place(0), latitude) == pytest.approx(excess, rel=0.002)


def test_only_a_mean_is_charged_with_curvature():
    (mean,) = reduce(read(MEANS)).orientations
    (single,) = reduce(read(MEANS.replace("mean", "1").replace("I+II", "1"))).orientations
    assert mean.budget_arcsec["curvature"] > 1
    assert "curvature" not in single.budget_arcsec


def test_the_collimation_of_other_targets_is_not_taken_from_a_mean(write):
    rows = "A,1,B,0.01,90.01\nA,2,B,179.99,270.01\nA,mean,C,50,80\nA,,D,70,85\n"
    rounds = reduce_rounds(read(write(f"angles,deg\nstation,face,target,hz,zenith\n{rows}")))
    (directions,) = rounds.directions.values()
    assert [math.degrees(directions[name].value) for name in "CD"] == pytest.approx([50, 70])
    assert [math.degrees(one.value) for one in rounds.zeniths.values()] == pytest.approx(
        [90, 80, 85]
    )
    assert not rounds.warnings


def booked(order):
    """A set without faces. "M1 S2" is the mark in face 1, then the sun in face 2."""
    readings = {"M": 0.0075, "S": 322.9, "B": 150.0, "C": 250.0}
    rows = "".join(
        f"A,{'sun' if name == 'S' else name},{f'15:{minute:02d}:01.5' * (name == 'S')},"
        f"{(readings[name] + 0.3 * minute * (name == 'S') + 200 * (face == '2')) % 400:.4f}\n"
        for minute, (name, face) in enumerate(order.split())
    )
    return read(f"angles,gon\ndate,2018-09-26\ntimezone,UTC\nstation,target,time,hz\n{rows}")


@pytest.mark.parametrize(
    ("order", "sure"),
    [
        ("M1 S1 S1 S2 S2 M2", True),
        ("M1 B1 C1 M2 B2 C2", True),
        ("M1 C1 B1 B2 M2", True),
        ("M1 B1 B2 C2 M2", True),
        ("M1 B1 C1 M1", True),
        ("M1 M2 S1 S2 S2 S1", False),
        ("M1 M2 B1 C1", False),
        ("M1 S1 S1 M2", False),
    ],
)
def test_the_readings_show_the_faces_and_the_order_joins_them(order, sure):
    book = booked(order)
    assert [row.face_name for row in book.pointings] == [step[1] for step in order.split()]
    assert codes(book) == ["face-assumed"] * (not sure)


def test_the_sun_in_the_morning_and_in_the_evening_is_no_change_of_face():
    rows = "A,M,,0\nA,sun,06:00:00.1,90\nA,sun,18:00:00.1,270\n"
    book = read(f"angles,deg\ndate,2026-03-21\ntimezone,UTC\nstation,target,time,hz\n{rows}")
    assert {row.face for row in book.pointings} == {1}


def test_one_face_that_is_booked_wrongly_is_not_taken_for_a_reduced_one():
    head = "angles,gon\nstation,face,target,hz\nA,1,B,50\nA,2,B,50.001\n"
    slip = read(f"{head}A,1,C,0\nA,2,C,200\n")
    assert "half turn" in reduce_rounds(slip).warnings[0].message
    assert codes(read(head)) == ["face-assumed"]
