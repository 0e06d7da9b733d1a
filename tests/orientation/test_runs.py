"""Gyro runs and given azimuths: bad runs, back runs, and calibration from either end."""

from dataclasses import replace

import numpy as np
import pytest

import astroorient
from tests.notices import codes
from tests.paths import SHEETS
from tests.reductions import arcsec_between, error_arcsec, reduced
from tests.simulate import GEOD, Place, Session, simulate

PLACE = Place(distance=8000)
_LONGITUDE, _LATITUDE, _BACK = GEOD.fwd(PLACE.longitude, PLACE.latitude, 251, 8000)
FAR = replace(PLACE, latitude=_LATITUDE, longitude=_LONGITUDE, azimuth=_BACK, name="M", mark="A")


def sheet(*runs, crs=PLACE.crs, role="new", more=""):
    """Runs from A or M with their errors in arc seconds; no deflection, so all kinds are alike."""
    head, here = replace(PLACE, crs=crs).points().splitlines()
    there = replace(FAR, crs=crs).points().splitlines()[1]
    rows = [
        f"{at},{place.mark},{(place.azimuth + arcsec / 3600) % 360:.7f},gyro"
        for at, arcsec in runs
        for place in [PLACE if at == "A" else FAR]
    ]
    settings = f"crs,{crs}\n" * bool(crs) + f"angles,deg\n{more}"
    points = f"{head},role\n{here},fixed\n{there},{role}"
    return f"{settings}\n[points]\n{points}\n[azimuths]\nfrom,to,azimuth,kind\n" + "\n".join(rows)


def record(name):
    return astroorient.reduce(astroorient.read(SHEETS / "records" / f"{name}.csv"))


def test_the_real_run_that_is_out_is_set_aside():
    result = record("real-czech-2018-gyro")
    (outlier,) = [one for one in result.warnings if one.code == "outlier"]
    assert result.passed and outlier.source.line == 12 and "gyro run" in outlier.message
    mean = (75.9997 + 76.0040 + 75.9975) / 3 * 0.9
    assert result.orientations[0].astronomic_azimuth_deg == pytest.approx(mean, abs=1e-6)


def test_the_published_line_is_reproduced_from_both_ends():
    result = record("published-gyro-moscow-1")
    forward, back = (one.grid_bearing_deg for one in result.orientations)
    assert not result.warnings
    assert abs(arcsec_between(forward, 120 + 3 / 60 + 20.6 / 3600)) < 1
    assert abs(arcsec_between(back, forward + 180)) < 0.02


@pytest.mark.parametrize("crs", [PLACE.crs, None])
def test_forward_and_back_runs_are_one_line(crs):
    result = reduced(sheet(("A", 12), ("M", -4), crs=crs))
    for place in (PLACE, FAR):
        assert error_arcsec(result, replace(place, crs=crs)) == pytest.approx(4, abs=0.1)
    assert result.orientations[0].budget_arcsec["azimuth"] == pytest.approx(20 / 2**0.5, abs=0.01)


@pytest.mark.parametrize(
    ("errors", "aside", "cause"),
    [
        ((3, 400, -3), [400], "set aside"),
        ((3, 648_000, -3), [648_000], "half turn"),
        ((3, -3, 3600), [3600], "whole degrees"),
        ((500, 3, -900, 0, -3), [500, -900], "set aside"),
        ((30, -30, 0), [], ""),
    ],
)
def test_bad_runs_are_set_aside_from_either_end(errors, aside, cause):
    result = reduced(sheet(*zip("AMAMA", errors, strict=False)))
    outliers = [one for one in result.warnings if one.code == "outlier"]
    assert sorted(errors[one.source.line - 10] for one in outliers) == sorted(aside)
    assert all(cause in one.message for one in outliers)
    assert result.passed and abs(error_arcsec(result, PLACE)) < 0.2  # the ends weigh unequally


@pytest.mark.parametrize("errors", [(0, 400), (0, 0, 400, 400), (0, 400, 800)])
def test_runs_with_no_majority_fail_once_and_in_a_gyros_words(errors):
    (failure,) = [w for w in reduced(sheet(*zip("AMAM", errors, strict=False))).warnings if w.fails]
    assert "the gyro runs" in failure.message and "settled" in failure.message
    assert "watch" not in failure.message


def test_sound_runs_are_seldom_blamed():
    draws = np.random.default_rng(3).normal(0, 20, (100, 4))
    found = [codes(reduced(sheet(*zip("AMAM", draw, strict=True)))) for draw in draws]
    assert found.count(["gyro-constant"]) >= 99


@pytest.mark.parametrize("line", ["A,M", "M,A"])
@pytest.mark.parametrize("runs", [[("A", -90)], [("M", -90)], [("A", -80), ("M", -100)]])
def test_a_calibration_run_counts_in_either_direction(line, runs):
    result = reduced(sheet(*runs, role="fixed", more=f"calibration,{line}"))
    assert np.degrees(result.working.corrections.gyro.value) * 3600 == pytest.approx(90, abs=0.2)
    assert result.orientations == () and not result.warnings


def test_the_sky_calibrates_on_a_bearing_that_is_given_the_other_way():
    sky = simulate(PLACE, [Session(sets=1)], settings={"calibration": "M,A"})
    sky.more = f"[azimuths]\nfrom,to,azimuth,kind\nM,A,{(PLACE.truth + 180 + 9 / 3600) % 360},grid"
    found = reduced(sky).working.corrections.sky
    assert np.degrees(found.value) * 3600 == pytest.approx(9, abs=0.1)


def test_an_adjustment_takes_each_sound_run_once(adjusted):
    runs = sheet(("A", 12), ("M", -4), ("A", 700), ("A", 4))
    result = adjusted(f"{runs}\n[distances]\nfrom,to,distance\nA,M,8000")
    assert result.passed and "outlier" in codes(result) and result.dof == 2


def test_a_constant_of_a_half_turn_is_an_exchange_of_the_ends():
    result = reduced(sheet(("A", 648_000 + 40), role="fixed", more="calibration,A,M"))
    assert codes(result) == ["calibration"] and not result.passed
    assert "exchanged" in result.warnings[0].message
