"""The measured deflection in the jobs on the ground, in the next job, and as planned."""

import math
from dataclasses import replace

import numpy as np
import pytest

import astroorient
from tests.reductions import error_arcsec, read_sheets, reduced
from tests.simulate import ARCSEC, Place
from tests.stars import (
    BY_HAND,
    FINE,
    ONE_SIDED,
    ROUND,
    as_planned,
    in_turn,
    observe_stars,
    planned,
    stated,
    together,
)

PLACE = Place(xi=-25, eta=30, height=1500, distance=2000)
WIDE = replace(FINE, deflection=40)
JOBS = astroorient.traverse, astroorient.adjust


def across(point, place):
    """By how many arc seconds a computed mark lies off its true bearing."""
    east, north = np.subtract((point.east_m, point.north_m), place.grid())
    return math.remainder(math.atan2(east, north) - math.radians(place.truth), math.tau) / ARCSEC


def mark_of(result, name="M"):
    return next(point for point in result.points if point.name == name)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("arranged", [together, in_turn])
def test_stars_on_one_side_turn_no_point(job, arranged):
    """Each of these stars alone is over 20″ out, and all to the same side."""
    place = replace(PLACE, xi=25, eta=-30)
    settings = stated(WIDE, sigma_deflection="100 arcsec")
    result = job(read_sheets(observe_stars(place, arranged(ONE_SIDED), settings=settings)))
    assert abs(across(mark_of(result), place)) < 0.2
    assert result.passed


@pytest.mark.parametrize("arranged", [together, in_turn])
def test_the_adjustment_gives_the_bearing_of_reduce(arranged):
    book = read_sheets(observe_stars(PLACE, arranged(ONE_SIDED), FINE, 3, stated(WIDE)))
    adjusted = across(mark_of(astroorient.adjust(book)), PLACE)
    assert adjusted == pytest.approx(error_arcsec(astroorient.reduce(book), PLACE), abs=0.15)


@pytest.mark.parametrize("arranged", [together, in_turn])
@pytest.mark.parametrize("zeniths", [False, True])
def test_the_adjustment_counts_no_reading_twice(arranged, zeniths):
    """The mark lies due grid north, so its sigma in east is the bearing's."""
    place = replace(PLACE, azimuth=0.32)
    settings = stated(WIDE, zeniths=zeniths)
    book = read_sheets(observe_stars(place, arranged(ONE_SIDED), settings=settings))
    sigma = mark_of(astroorient.adjust(book)).sigma_east_m / place.distance / ARCSEC
    assert sigma == pytest.approx(astroorient.reduce(book).orientations[0].sigma_arcsec, rel=0.02)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("arranged", [together, in_turn])
def test_steep_sights_and_slopes_are_reduced_as_with_a_given_deflection(job, arranged):
    steep = replace(PLACE, mark="N", azimuth=40, mark_zenith=65, distance=900)
    points = []
    for given in (False, True):
        settings = stated(FINE if given else WIDE)
        sheet = observe_stars(
            PLACE, arranged(ROUND), None, 0, settings, others=[steep], given=given
        )
        points.append(mark_of(job(read_sheets(str(sheet).replace("distance\n", "slope\n"))), "N"))
    measured, known = ((point.east_m, point.north_m) for point in points)
    assert math.dist(measured, known) < 0.001  # where leaving it out costs 70 mm
    assert abs(across(points[0], steep)) < 0.2


def test_the_next_station_s_steep_sights_get_it_too():
    near = replace(PLACE, distance=150)
    sheet = observe_stars(near, together(ROUND), settings=stated(WIDE))
    onward = f"{sheet}M,1,1,A,,,,0,,\nM,1,1,P,,,,100,65,500\n"
    listed = f"\nM,,,,{PLACE.xi},{PLACE.eta}\n[pointings]"
    measured, known = (
        mark_of(astroorient.traverse(read_sheets(text)), "P")
        for text in (onward, onward.replace("\n[pointings]", listed))
    )
    assert math.dist((measured.east_m, measured.north_m), (known.east_m, known.north_m)) < 0.001


@pytest.mark.parametrize("job", [astroorient.reduce, *JOBS])
def test_the_next_job_takes_it_over_with_its_sigmas(job, tmp_path):
    book = read_sheets(observe_stars(PLACE, together(["polaris", "altair"]), None, 0, stated(WIDE)))
    astroorient.save(job(book), path := tmp_path / "next.sheet.csv")
    (first,) = astroorient.reduce(book).deflections
    point = astroorient.read(path).point_named["A"]
    assert point.sigma_xi / ARCSEC == pytest.approx(first.sigma_xi_arcsec, abs=0.01)

    polaris = observe_stars(PLACE, together(["polaris"]), settings=stated(FINE))
    result = reduced(polaris, path.read_text("utf-8-sig"))
    assert abs(error_arcsec(result, PLACE)) < 0.5
    budget = result.orientations[0].budget_arcsec
    assert budget["deflection"] == pytest.approx(1.07 * first.sigma_eta_arcsec, rel=0.1)


def test_one_star_leaves_nothing_to_take_over(tmp_path):
    result = reduced(observe_stars(PLACE, together(["polaris"])))
    with pytest.raises(astroorient.InputError, match="no deflection was measured"):
        astroorient.save(result, tmp_path / "next.sheet.csv")


@pytest.mark.parametrize("place", [Place(), Place(-33.9, 18.4, crs="EPSG:32734")])
def test_reduce_reports_the_sigmas_that_the_plan_promised(place):
    programme = planned(place, BY_HAND)
    result = reduced(
        observe_stars(place, as_planned(programme), None, 0, stated(BY_HAND, zeniths=True))
    )
    (line,), (one,) = result.orientations, result.deflections
    assert (line.sigma_arcsec, one.sigma_xi_arcsec, one.sigma_eta_arcsec) == pytest.approx(
        (programme.sigma_arcsec, programme.sigma_xi_arcsec, programme.sigma_eta_arcsec), rel=0.04
    )


@pytest.mark.slow
def test_an_hour_as_planned_gives_bearing_xi_and_eta_to_a_second():
    work = replace(BY_HAND, time=0.2)
    programme, random, errors = planned(Place(), work), np.random.default_rng(1), []
    assert (programme.finish - programme.begin).total_seconds() <= 3600
    for seed in range(200):
        xi, eta = random.normal(0, 15, 2)
        place = Place(xi=xi, eta=eta)
        settings = stated(work, zeniths=True)
        result = reduced(observe_stars(place, as_planned(programme), work, seed, settings))
        for one in result.deflections:
            errors.append((error_arcsec(result, place), one.xi_arcsec - xi, one.eta_arcsec - eta))
    assert len(errors) >= 197
    assert np.sqrt(np.mean(np.square(errors), axis=0)).max() < 1
