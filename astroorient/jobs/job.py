"""What every job starts from: a book, and what is worked out of it only once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from astroorient.base.angles import Metres
from astroorient.base.errors import InputError, Notice
from astroorient.base.files import PathLike
from astroorient.base.results import Origin
from astroorient.fieldbook.book import FieldBook
from astroorient.fieldbook.coarseness import AIMING, Evidence
from astroorient.fieldbook.learning import taught, with_circle_steps
from astroorient.fieldbook.repeats import repeat_evidence
from astroorient.fieldbook.sigma_texts import coarse_work, learnt_sigmas
from astroorient.ground.lines import Ground, Line, reduce_ground
from astroorient.ground.site import Coordinates, Site
from astroorient.jobs.basis.anchor import Anchor, sighted_bearings, sky_lines
from astroorient.jobs.basis.turn import TurnErrors
from astroorient.jobs.stored.bearings import with_stored
from astroorient.orientation.estimate import Estimate
from astroorient.orientation.set_orientations import GridOrientations, as_bearings, needs_reducing

if TYPE_CHECKING:
    from astroorient.orientation.solution import OrientationSolution
    from astroorient.sky.places import Sky

Run = TypeVar("Run")


@dataclass(frozen=True)
class Job:
    """A book with its sky data. Each part, and its libraries, is loaded when it is first used."""

    book: FieldBook
    ephemeris: PathLike | None = None
    iers: PathLike | None = None
    anchor: Anchor | None = None  # of a job in its own coordinates; see ``basis.placing``

    @cached_property
    def site(self) -> Site:
        return Site(self.book, self.anchor.frame if self.anchor else None)

    @cached_property
    def ground(self) -> Ground:
        return reduce_ground(self.book)

    @property
    def turn(self) -> TurnErrors:
        return self.anchor.turn if self.anchor else TurnErrors()

    def sky(self) -> "Sky":
        from astroorient.sky.places import open_sky

        return open_sky(self.ephemeris, self.iers)

    def learning(
        self, run: Callable[["Job"], Run], evidence: Callable[[Run], Sequence[Evidence]]
    ) -> tuple["Job", Run]:
        """Run a computation at the sigmas that the book's readings show, and not at guesses.

        Repeated readings teach before it. Its own ``evidence``, which needs its coordinates, comes
        after it, and then it is run once more.
        """
        book = with_circle_steps(self.book)
        job = self.with_sigmas_of(taught(book, repeat_evidence(book)))
        try:
            first = run(job)
        except InputError as error:
            # What the job lacks may stand in a record that was set aside.
            error.warnings += tuple(n for n in book.warnings if n.code == "damaged-record")[:5]
            raise
        wiser = job._taught(evidence(first))
        return wiser, first if wiser is job else run(wiser)

    def _taught(self, evidence: Sequence[Evidence]) -> "Job":
        """The job with this evidence added to what its files have, where they leave sigmas open."""
        guessing = {f.path: f.sigmas for f in self.book.files if AIMING.guessed(f.sigmas.stated)}
        news = [one for one in evidence if one.file in guessing]
        earlier = (one for file in {one.file for one in news} for one in guessing[file].evidence)
        return self.with_sigmas_of(taught(self.book, [*earlier, *news])) if news else self

    def with_sigmas_of(self, book: FieldBook) -> "Job":
        """The same job on the same book with other sigmas, which leave its site as it is."""
        job = replace(self, book=book)
        vars(job)["site"] = self.site
        return job

    def solution(
        self, coordinates: Coordinates | None = None, heights: Mapping[str, Metres] | None = None
    ) -> "OrientationSolution":
        """The checked orientations, with computed coordinates and heights for the listed ones."""
        from astroorient.orientation.solution import OrientationSolution

        book = self.book
        if self.anchor:
            book, coordinates, heights = self.anchor.for_the_sky(
                book, self.site, coordinates, heights
            )
        return OrientationSolution(book, self.site, self.sky, coordinates, heights)

    def oriented(self) -> tuple["Job", "OrientationSolution"]:
        """The checked orientations of the listed stations, at the sigmas that the book shows."""
        job, solution = self.learning(Job.solution, lambda _: ())
        return job._taught(list(solution.experience)), solution

    def sky_bearings(self) -> tuple[dict[Line, Estimate], tuple[Notice, ...]]:
        """The mean bearing of each line that the sky orients, even by a session that failed."""
        _, solution = self.oriented()
        circles = {key: mean.estimate for key, mean in solution.circles.items()}
        bearings = sighted_bearings(self.ground, circles)
        means = {(one.chain.station.name, one.chain.target): one.bearing for one in solution.lines}
        bearings |= {line: means[line] for line in sky_lines(self.book) if line in means}
        return bearings, solution.warnings

    def orientations(
        self, coordinates: Coordinates, heights: Mapping[str, Metres] | None = None
    ) -> GridOrientations:
        """The checked orientations as a job on the ground takes them."""
        if self.anchor and self.anchor.untied:
            raise self.anchor.untied
        if needs_reducing(self.book, self.site):
            found = self.solution(coordinates, heights).on_the_grid()
            found = self.anchor.for_the_ground(self.book, found) if self.anchor else found
        else:
            found = as_bearings(self.book)
        if any(rows[0].orientation is not None for rows in self.book.sets.values()):
            return with_stored(found, self.ground, self.site.controls, coordinates)
        return found

    def warnings(self, notices: Iterable[Notice]) -> tuple[Notice, ...]:
        """The warnings of the book and its site, then a result's own, each once."""
        if self.anchor:  # whose basis says what became of the instrument's north
            held = bool(self.anchor.turn) or self.book.settings.basis == "assumed"
            said = ["rotation", *["stored-orientation"] * held]
            notices = [
                *self.anchor.warnings,
                *(n for n in notices if n.fails or n.code not in said),
            ]
        return tuple(
            dict.fromkeys(
                [*self.book.warnings, *self.site.warnings, *notices, *coarse_work(self.book)]
            )
        )

    def ground_warnings(
        self, orientations: GridOrientations, notices: Iterable[Notice]
    ) -> tuple[Notice, ...]:
        """The warnings of a job on the ground: those of its readings and its sky come first.

        A reading at a mark is checked with its round and with its session, and is named once.
        """
        by_sky = {(one.source, one.code, one.fails) for one in orientations.warnings}
        rounds = [
            one for one in self.ground.warnings if (one.source, one.code, one.fails) not in by_sky
        ]
        return self.warnings([*rounds, *orientations.warnings, *notices])

    def provenance(self, origins: Iterable[Origin]) -> tuple[Origin, ...]:
        """What the book and its site rest on, then a result's own origins, each once."""
        given = *self.book.provenance, *learnt_sigmas(self.book), *self.site.provenance
        return tuple(dict.fromkeys([*given, *origins]))
