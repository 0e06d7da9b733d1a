import math

import pytest
from skyfield.api import load_constellation_map, position_of_radec
from skyfield.named_stars import named_star_dict

from astroorient.sky.bodies import body_names, find_body, stars


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("SUN", "Sun"),
        ("Sonne", "Sun"),
        ("mond", "Moon"),
        ("Polarstern", "Polaris"),
        ("α UMi", "Polaris"),
        ("sigma oct", "Sigma Octantis"),
        ("σ Octantis", "Sigma Octantis"),
        ("sigma-octantis", "Sigma Octantis"),
        ("hip104382", "Sigma Octantis"),
        ("HIP 32349", "Sirius"),
        ("Wega", "Vega"),
        ("λ Sco", "Shaula"),
        ("Alpha Boötis", "Arcturus"),
        ("Al Na'ir", "Alnair"),
    ],
)
def test_spellings(name, meant):
    assert find_body(name).name == meant


@pytest.mark.parametrize("name", ["", "32349", "P1", "Kirchturm", "HIP 1", "sun1", "A"])
def test_the_names_of_points_are_not_bodies(name):
    assert find_body(name) is None


def test_no_name_serves_two_bodies():
    assert all(find_body(name) == star for star in stars() for name in (star.name, *star.aliases))
    assert len(set(body_names())) == len(body_names())


def test_each_star_lies_in_the_constellation_of_its_designation():
    constellation = load_constellation_map()
    for star in stars():
        ra, dec, *_ = map(math.degrees, star.astrometry)
        assert star.aliases[-1].split()[-1] == constellation(position_of_radec(ra / 15, dec))


def test_names_agree_with_skyfields_list():
    shared = {name: find_body(name) for name in named_star_dict if find_body(name)}
    different = {name for name, star in shared.items() if star.number != named_star_dict[name]}
    assert len(shared) > 80
    # That list is older than the IAU's, which settled these three names on other stars.
    assert different == {"Algenib", "Gienah", "Markab"}
