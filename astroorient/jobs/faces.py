"""Lets a job's own checks decide the faces that a book without any leaves in doubt."""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from functools import cache, wraps
from typing import Any, NamedTuple, TypeVar, cast

from astroorient.base.angles import DEGREE, wrap
from astroorient.base.errors import InputError, Notice
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.observations import Pointing
from astroorient.jobs.doubts import judged
from astroorient.jobs.figures import BookResult, Figure

JobFunction = TypeVar("JobFunction", bound=Callable[..., BookResult])
_Doubt = tuple[Pointing, ...]  # rows that are in the other face together, or not at all

_OBJECTIONS = ("known-bearing", "outlier", "rejected")  # those that do not fail a result
_MOST_DOUBTS = 20  # each costs a run; more are tried only all together
_SAME_ANGLE, _SAME_LENGTH = 0.05 * DEGREE, 0.05


class _Outcome(NamedTuple):
    objections: tuple[float, int]
    figures: Sequence[Figure]

    def rivals(self, other: "_Outcome") -> bool:
        """Whether it is as good as the other, and yet another result."""
        differs = len(self.figures) != len(other.figures) or any(
            one.gap(two) > (_SAME_ANGLE if one.is_angle else _SAME_LENGTH)
            for one, two in zip(self.figures, other.figures, strict=True)
        )
        return self.objections == other.objections and differs


def trying_faces(job: JobFunction) -> JobFunction:
    """Decorates a job, so that it decides the faces and then judges the book's other doubts."""

    @wraps(job)
    def tested(book: FieldBook, *args: Any, **options: Any) -> BookResult:
        if not isinstance(book, FieldBook):
            return job(book, *args, **options)  # which says what it takes
        if any(row.face_in_doubt for row in book.pointings):
            book = _decided(book, lambda trial: job(trial, *args, **options))
        return judged(book, lambda one: job(one, *args, **options))

    return cast(JobFunction, tested)


def _decided(book: FieldBook, run: Callable[[FieldBook], BookResult]) -> FieldBook:
    """The book in the faces to which the job objects least. It fails where others do as well."""
    doubts = _doubts(book)

    @cache
    def outcome(turned: frozenset[_Doubt]) -> _Outcome:
        # Only the half turn is tried. With the axis errors reversed too, noise could decide.
        trial = _changed(book, turned, lambda row: replace(row, hz=wrap((row.hz or 0) + math.pi)))
        try:
            result = run(replace(trial, warnings=()))
        except InputError:
            return _Outcome((math.inf, 0), ())
        fails = sum(one.fails for one in result.warnings)
        others = sum(one.code in _OBJECTIONS for one in result.warnings)
        return _Outcome((fails, others), list(result._figures()))

    every, best = frozenset(doubts), frozenset[_Doubt]()
    singles = [frozenset([doubt]) for doubt in doubts if len(doubts) <= _MOST_DOUBTS]
    for change in (every, *singles):
        best = min(best, best ^ change, key=lambda turned: outcome(turned).objections)

    def undecided(*changes: frozenset[_Doubt]) -> set[_Doubt]:
        rivals = (one for one in changes if outcome(best ^ one).rivals(outcome(best)))
        return {doubt for one in rivals for doubt in one}

    failing = undecided(*singles) or undecided(every)
    doubt_at = {row.source: doubt for doubt in doubts for row in doubt}
    warnings = (
        _verdict(one, doubt, turned=doubt in best, fails=doubt in failing)
        if one.fails and (doubt := doubt_at.get(one.source))
        else one
        for one in book.warnings
    )
    return replace(_changed(book, best, _in_the_other_face), warnings=tuple(warnings))


def _doubts(book: FieldBook) -> list[_Doubt]:
    """A station's sets on the same targets confirm each other in either face, so they are one."""
    doubts: dict[Hashable, list[Pointing]] = {}
    for key, rows in book.sets.items():
        if own := [row for row in rows if row.face_in_doubt]:
            alike = key.station, frozenset(row.target for row in rows)
            doubts.setdefault(alike, []).extend(own)
    return [tuple(rows) for rows in doubts.values()]


def _changed(
    book: FieldBook, doubts: Collection[_Doubt], change: Callable[[Pointing], Pointing]
) -> FieldBook:
    changed = {row: change(row) for doubt in doubts for row in doubt}
    return replace(book, pointings=tuple(changed.get(row, row) for row in book.pointings))


def _in_the_other_face(row: Pointing) -> Pointing:
    return replace(row, face=2 if row.face == 1 else 1, zenith=row.zenith and math.tau - row.zenith)


def _verdict(notice: Notice, doubt: _Doubt, *, turned: bool, fails: bool) -> Notice:
    row = next(row for row in doubt if row.source == notice.source)
    face = (_in_the_other_face(row) if turned else row).face
    if fails:
        return replace(notice, message=notice.message.replace(f"Face {row.face}", f"Face {face}"))
    message = (
        f'no face is booked, and "{row.target}" was taken to be in face {face} here. The other '
        'fits the rest of the job worse, or changes nothing. Add the column "face" to be sure.'
    )
    return replace(notice, message=message, fails=False)
