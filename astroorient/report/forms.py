"""Booking forms: the pointings of a session in their order, with room for the readings."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from astroorient.base.errors import InputError
from astroorient.base.units import format_position
from astroorient.report.cautions import SUN_FILTER
from astroorient.report.document import Column, Section, Table
from astroorient.sky.bodies import MOON, SUN, body_named

if TYPE_CHECKING:
    from astroorient.jobs.plan import Plan

_USUAL_SETS, _MOST_SETS = 3, 48
_NONE = "–"  # in a cell that takes no reading
_POSITION = "Latitude, or north", "Longitude, or east"
_WATCH = "Time zone", "Watch before", "True time then", "Watch after", "True time then"
_LEVEL = "Level carefully before each set, and move the circle between sets."
_LIMBS = "Left and right are as the naked eye sees the sky, whatever the telescope does."
_ON_LIMBS = {SUN: [_LIMBS], MOON: ["Take the bright limb, and book which it is.", _LIMBS]}
_TIMED = (
    "Check the watch against a time signal before and after, and book both times as they "
    "stand. Set the wire just ahead of the body, and note the time at which they meet."
)
_BOTH_CIRCLES = 'Stop each star on the crossing of the wires, and give the sheet a "sigma zenith".'
_TRANSFER = (
    "No watch is needed. Both observers follow the same limb, and stop on one command: that is "
    "an event. Swap the command between sets. The known station also reads the zenith angle."
)


class Form(NamedTuple):
    """One sheet to fill in. A field with no value is a blank."""

    title: str
    fields: Sequence[tuple[str, str]]
    danger: str
    advice: Sequence[str]
    pointings: Table
    set_rows: int
    appendix: Sequence[Section] = ()


def form_pages(session: "str | Plan", sets: int | None) -> list[Form]:
    if sets is not None and not 1 <= sets <= _MOST_SETS:
        raise InputError(f'"{sets}" sets do not make a form. Ask for 1 to {_MOST_SETS}.')
    if not isinstance(session, str):
        return list(_planned(session, sets))
    if session.casefold() == "transfer":
        return list(_transfer("sun", None, sets or _USUAL_SETS, {}))
    try:
        return [_timed(session, None, sets or _USUAL_SETS, {})]
    except InputError as error:
        raise InputError(f'{error} For a direction transfer, give "transfer".') from error


def _planned(plan: "Plan", sets: int | None) -> Iterator[Form]:
    from astroorient.report.plan import finder_section, programme_section

    schedule, programme = plan.working.schedule, plan.programme
    section = programme_section(plan) if programme else finder_section(plan)
    finder = [Section(section.title, [one]) for one in section.blocks if isinstance(one, Table)]
    first = schedule.scene.station
    position = format_position(first.latitude, first.longitude)
    known = {
        **dict(zip(_POSITION, position.split(", "), strict=True)),
        "Time zone": str(schedule.scene.timeline.zone),
        "Angles in": str(plan.working.units.angles),
    }
    if programme:
        known["Date"] = f"{programme.begin:%Y-%m-%d}, from {programme.begin:%H:%M}"
        yield _of_stars(programme.stars, sets or programme.sets, known)._replace(appendix=finder)
        return
    for session in schedule.first_choice or [None]:
        body, limb, needed = next(iter(schedule.tracks)), None, _USUAL_SETS
        if session:
            # Only a second set shows a blunder.
            body, limb, needed = session.body, session.limb, max(session.sets, 2)
            known["Date"] = f"{session.begin:%Y-%m-%d}, from {session.begin:%H:%M}"
        if len(schedule.scene.stations) > 1:
            here, there = _transfer(body, limb, sets or needed, known)
            yield from (here._replace(appendix=finder), there)
        else:
            yield _timed(body, limb, sets or needed, known)._replace(appendix=finder)


def _timed(name: str, limb: str | None, sets: int, known: dict[str, str]) -> Form:
    body = body_named(name)
    limbs = {SUN: ["right", "left"], MOON: [limb or ""]}.get(body, [_NONE])
    return Form(
        f"Booking form: {'the ' + body.name.lower() if body in (SUN, MOON) else body.name}",
        _fields("Mark", _WATCH, known),
        SUN_FILTER * (body == SUN),
        [_LEVEL, _TIMED, *_ON_LIMBS.get(body, ())],
        _pointings([name], limbs, sets, "time"),
        2 * len(limbs) + 2,
    )


def _of_stars(stars: Sequence[str], sets: int, known: dict[str, str]) -> Form:
    return Form(
        "Booking form: programme of stars",
        _fields("Mark", (*_WATCH, "Temperature", "Pressure"), known),
        "",
        [_LEVEL, _TIMED, _BOTH_CIRCLES],
        _pointings(stars, [_NONE], sets, "time"),
        2 * len(stars) + 2,
    )


def _transfer(name: str, limb: str | None, sets: int, known: dict[str, str]) -> Iterator[Form]:
    body = body_named(name)
    limbs = 2 * [limb or {SUN: "right", MOON: ""}.get(body, _NONE)]
    shared = {label: text for label, text in known.items() if label not in _POSITION}
    for end, mark, filled in (("known", "reference", known), ("new", "mark", shared)):
        yield Form(
            f"Booking form: direction transfer, {end} station",
            _fields(mark.capitalize(), ["Other station"], filled),
            SUN_FILTER * (body == SUN),
            [_LEVEL, _TRANSFER, *_ON_LIMBS.get(body, ())],
            _pointings([name], limbs, sets, "event", mark),
            2 * len(limbs) + 2,
        )


def _fields(mark: str, more: Sequence[str], known: dict[str, str]) -> list[tuple[str, str]]:
    labels = "Job", "Observer", "Instrument", "Angles in", "Station", *_POSITION, "Height"
    return [(one, known.get(one, "")) for one in (*labels, mark, "Its distance", "Date", *more)]


def _pointings(
    bodies: Sequence[str], limbs: Sequence[str], sets: int, when: str, mark: str = "mark"
) -> Table:
    """Mark and bodies in face 1, then the same backwards in face 2."""
    events, rows = count(1), []
    for number in range(1, sets + 1):
        at_body = [
            [face, name, limb, f"e{next(events)}" if when == "event" else ""]
            for face, names in (("1", bodies), ("2", bodies[::-1]))
            for name in names
            for limb in limbs
        ]
        aims = [["1", mark, _NONE, _NONE], *at_body, ["2", mark, _NONE, _NONE]]
        rows += [[str(number), *aim, "", "", ""] for aim in aims]
    titles = "set", "face", "target", "limb", when, "hz", "zenith", "tilt"
    optional = mark != "reference" and len(bodies) == 1
    units = {"time": "h m s", "tilt": "if read", "zenith": "if read" * optional}
    return Table([Column(title, units.get(title, ""), numeric=False) for title in titles], rows)
