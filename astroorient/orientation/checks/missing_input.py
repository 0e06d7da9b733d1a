"""What a book lacks, or has wrong, before its stations or sets can orient a line."""

from collections.abc import Callable, Iterator, Mapping

from astroorient.base.errors import InputError, Notice, Problem, Source, did_you_mean
from astroorient.fieldbook.book import FieldBook
from astroorient.ground.site import Site
from astroorient.orientation.sessions import Sessions, timed_groups
from astroorient.orientation.station import Station
from astroorient.orientation.stations import oriented_stations
from astroorient.sky.places import Sky


def unplaced_stations(book: FieldBook, stations: Mapping[str, Station]) -> list[Problem]:
    sources = {row.station: row.source for row in book.azimuths[::-1] if row.kind != "grid"}
    sources |= {row.station: row.source for row in book.pointings[::-1] if row.body}
    problems = []
    for name in [name for name in reversed(sources) if name not in stations]:
        if name in book.point_named and book.point_named[name].east is not None:
            remedy = ' Set "crs" to the grid of its coordinates, or give latitude and longitude.'
        else:
            remedy = did_you_mean(name, book.point_named.keys() - {name}) + (
                " List it in [points] with coordinates, or let traverse or adjust find them."
            )
        message = f'station "{name}" has no position on the earth, so it cannot be oriented.'
        problems.append(Problem(message + remedy, sources[name]))
    return problems


def markless_sets(sessions: Sessions) -> Iterator[Problem]:
    passed = {key for own in sessions.partners.values() for key in own}  # or already named
    for session in sessions.found:
        marked = {row.pointing.set_key for row in session.sightings if not row.azimuth}
        firsts = {row.pointing.set_key: row.pointing for row in session.sightings[::-1]}
        for key in session.circles:
            if key not in marked | passed:
                passed.add(key)
                message = (
                    f'set {key.label} at "{key.station}" has no reading to a mark, so it orients '
                    "no line. Add the mark's rows, with the same station and set."
                )
                yield Problem(message, firsts[key].source)


def skyless_sets(book: FieldBook, sessions: Sessions) -> Iterator[Notice]:
    """A mistyped set label would otherwise drop its reading without a word."""
    stations = {session.station.name for session in sessions.found}
    for key, rows in book.sets.items():
        if key.station in stations and not any(row.body for row in rows):
            stations.remove(key.station)
            message = (
                f'set {key.label} at "{key.station}" has no pointing at the sky, so its readings '
                "are not used, nor those of any other such set there. Check its label."
            )
            yield Notice("set-unused", message, rows[0].source)


def nothing_to_reduce(book: FieldBook) -> Problem:
    return Problem(
        "there is nothing to reduce: no pointing at the sun, the moon or a star, and no azimuth "
        "that is not on the grid already. For a sheet to start from, run: astroorient new sun FILE",
        Source(book.files[0].path) if book.files else None,
    )


def sky_faults(book: FieldBook, sky: Callable[[], Sky]) -> list[Problem]:
    """What the sky has against the readable rows of a faulty book, to list with the rest."""
    timed = [row for row in book.pointings if row.body and row.time and not row.event]
    try:
        stations = oriented_stations(book, Site(book))
        groups = timed_groups(timed, stations, sky()) if timed else ()
        return [problem for group in groups for problem in group.faults()]
    except InputError as error:
        return list(error.problems)
