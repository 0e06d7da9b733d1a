"""The programme of stars: when it is proposed, and that it can be observed."""

import json
from datetime import UTC, timedelta
from itertools import pairwise

import numpy as np
import pytest

import astroorient
from tests.simulate import Place
from tests.stars import as_planned, observe_stars

FINE = {"sigma_direction_arcsec": 1, "sigma_time_s": 0.1, "sigma_deflection_arcsec": 15}
GRAZ = 47.07, 15.44, "2025-09-20"


def plan(*where, **more):
    return astroorient.plan(*(where or GRAZ), **{"accuracy_arcsec": 1, **FINE, **more})


def test_it_is_proposed_where_needed_or_asked_for():
    assert plan(accuracy_arcsec=10).programme is None
    assert plan(accuracy_arcsec=10, measure_deflection=True).programme.sets == 2
    needed = plan()
    assert not needed.windows
    assert needed.programme.sigma_arcsec <= 1
    assert not needed.warnings


def test_it_is_not_proposed_where_it_would_not_do_either():
    assert plan(accuracy_arcsec=0.1).programme is None
    assert plan(accuracy_arcsec=0.1, measure_deflection=True).programme.sets == 6


@pytest.mark.parametrize("stated", [0.01, 0.2])
def test_the_clock_that_it_needs(stated):
    """At 47°, 0.1 s alone would turn the bearing by 1.1″."""
    programme = plan(sigma_clock_s=stated).programme
    assert programme.clock_s == 0.05
    assert programme.budget_arcsec["clock"] == pytest.approx(11 * min(stated, 0.05), rel=0.02)


def test_on_the_equator_the_clock_is_needed_for_eta_alone():
    """There it does not turn the bearing, but 0.05 s is 0.75″ of η."""
    tropics, coarser = (1.35, 103.8, "2025-03-11"), {"sigma_time_s": 0.3, "sigma_clock_s": 0.05}
    for_the_bearing = plan(*tropics, **coarser).programme
    assert for_the_bearing.sigma_arcsec < 1 < for_the_bearing.sigma_eta_arcsec
    assert for_the_bearing.clock_s == 0.05
    for_all = plan(*tropics, **coarser, measure_deflection=True).programme
    assert for_all.sigma_eta_arcsec <= 1
    assert for_all.clock_s <= 0.05


@pytest.mark.parametrize(("latitude", "longitude"), [(47.07, 15.44), (-33.9, 18.4), (1.3, 103.8)])
def test_the_settings_find_the_stars_in_a_dark_sky(latitude, longitude):
    programme = plan(latitude, longitude, "2025-09-20", mark_azimuth_deg=251).programme
    place = Place(latitude, longitude, 0, None)
    sheet = observe_stars(place, as_planned(programme))
    zeros = {row.set: row.hz for row in sheet.rows if row.face == 1 and not row.time}
    for step, row in zip(programme.steps, sheet.at_sky, strict=True):
        assert (row.hz - zeros[row.set] - step.circle_deg + 180) % 360 == pytest.approx(
            180, abs=0.03
        )
        assert row.zenith == pytest.approx(step.zenith_deg, abs=0.03)
        assert 39.9 < min(row.zenith, 360 - row.zenith) < 75.1
    times = [step.time for step in programme.steps]
    assert min(after - before for before, after in pairwise(times)) >= timedelta(minutes=1)
    assert programme.begin < times[0] < times[-1] < programme.finish
    moments = np.array([t.astimezone(UTC).replace(tzinfo=None) for t in times], "datetime64[s]")
    assert astroorient.sky_position("sun", moments, latitude, longitude).zenith_deg.min() > 96


def test_it_keeps_to_the_stars_that_are_named_and_to_the_skyline(write):
    assert plan(bodies=["polaris", "altair", "sun"]).programme.stars == ("polaris", "altair")
    wall = write("azimuth,altitude\n0,0\n179,0\n180,60\n350,60\n351,0\n")
    steps = plan(horizon=wall, measure_deflection=True).programme.steps
    assert all(not 180 < step.azimuth_deg < 350 for step in steps)


def test_a_white_night_has_none():
    result = plan(69.6, 18.9, "2025-06-21", measure_deflection=True)
    assert result.programme is None
    assert any("dark sky" in notice.message for notice in result.warnings)


def test_the_command_and_its_form(cli, tmp_path):
    place = "--lat", "47.07", "--lon", "15.44", "--date", "2025-09-20"
    form = tmp_path / "form.html"
    run = cli("plan", *place, "--measure-deflection", "--form", str(form), "--json")
    programme = json.loads(run.out)["programme"]
    assert len(programme["steps"]) == 8 * programme["sets"]
    assert all(form.read_text("utf-8").count(star) >= 8 for star in programme["stars"])
