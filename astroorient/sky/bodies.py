"""The bodies that can be observed, and the names they go by."""

import csv
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from astroorient.base.angles import ARCSEC, Metres, Radians
from astroorient.base.errors import InputError, did_you_mean
from astroorient.base.files import shipped


class Astrometry(NamedTuple):
    """A star's entry in the Hipparcos catalogue: ICRS, epoch 1991.25."""

    ra_rad: float
    dec_rad: float
    parallax_mas: float
    ra_mas_per_year: float
    dec_mas_per_year: float


@dataclass(frozen=True, slots=True)
class Body:
    """A star, which has ``astrometry``, or a body of the solar system, which has a ``radius``."""

    name: str
    number: int  # in the Hipparcos catalogue, or in JPL's ephemerides
    magnitude: float  # typical, for the moon and the planets
    radius: Metres = 0.0
    astrometry: Astrometry | None = None
    sigma: Radians = 0.0  # how far what one sees of a double star may lie from the catalogue place
    aliases: tuple[str, ...] = ()


SUN = Body("Sun", 10, -26.7, 696_000e3, aliases=("Sonne",))
MOON = Body("Moon", 301, -10.0, 1737.4e3, aliases=("Mond",))
# Ephemerides give the barycentres of planets with moons, at most 0.1″ from the planet itself.
PLANETS = (
    Body("Mercury", 1, 0.0, 2440.5e3, aliases=("Merkur",)),
    Body("Venus", 2, -4.1, 6051.8e3),
    Body("Mars", 4, 0.7, 3396.2e3),
    Body("Jupiter", 5, -2.2, 71_492e3),
    Body("Saturn", 6, 0.5, 60_268e3),
)


@cache
def stars() -> tuple[Body, ...]:
    """The stars of the shipped catalogue."""
    names = {row["hip"]: row for row in _rows("star-names.csv")}
    return tuple(_star(row, names[row["hip"]]) for row in _rows("stars.csv"))


def find_body(name: str) -> Body | None:
    """The body of that name, Bayer designation or HIP number, in any case and spacing."""
    key = _key(name)
    return _index((SUN, MOON, *PLANETS)).get(key) or _star_index().get(key)


def body_named(name: str) -> Body:
    """The body of this name. Raises ``InputError`` if there is none."""
    body = find_body(str(name))
    if body is None:
        hint = did_you_mean(str(name), body_names()) or (
            ' Give sun, moon, a planet, or a star to magnitude 3 by name or as "HIP 32349".'
        )
        raise InputError(f'"{name}" is not a body that the program knows.{hint}')
    return body


def body_names() -> list[str]:
    """Every name, for suggesting one. HIP numbers are left out: a similar number is no help."""
    return [name for body in (SUN, MOON, *PLANETS, *stars()) for name in (body.name, *body.aliases)]


def _rows(file: str) -> list[dict[str, str]]:
    return list(csv.DictReader((shipped("ephemerides") / file).read_text("utf-8").splitlines()))


def _star(entry: dict[str, str], naming: dict[str, str]) -> Body:
    letter = naming["letter"].capitalize()
    names = [name for name in naming["names"].split("|") if name]
    names += [f"{letter} {naming['genitive']}", f"{letter} {naming['constellation']}"]
    name, *aliases = dict.fromkeys(names)
    return Body(
        name,
        int(entry["hip"]),
        float(entry["magnitude"]),
        astrometry=Astrometry(*(float(entry[field]) for field in Astrometry._fields)),
        sigma=float(naming["sigma_arcsec"] or 0) * ARCSEC,
        aliases=tuple(aliases),
    )


@cache
def _index(bodies: tuple[Body, ...]) -> dict[str, Body]:
    return {_key(name): body for body in bodies for name in (body.name, *body.aliases)}


@cache
def _star_index() -> dict[str, Body]:
    return _index(stars()) | {f"hip{star.number}": star for star in stars()}


def _key(name: str) -> str:
    """A name without case, accents, spaces or punctuation, and with Greek letters spelt out."""
    letters = filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())
    spelt = (
        unicodedata.name(letter).split()[-1].lower() if "α" <= letter <= "ω" else letter
        for letter in letters
    )
    return "".join(spelt).replace("lamda", "lambda")
