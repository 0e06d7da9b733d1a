"""The warnings of readings that do not belong, that scatter, or that little checks."""

import math
from collections.abc import Iterable, Iterator, Sequence

from astroorient.base.angles import signed
from astroorient.base.errors import Notice
from astroorient.base.units import Units
from astroorient.fieldbook.coarseness import COARSEST, VarianceFactor
from astroorient.fieldbook.misreadings import angle_slip
from astroorient.fieldbook.observations import Pointing
from astroorient.fieldbook.tolerances import CRITICAL
from astroorient.orientation.methods.hour_angle import TimedPointings
from astroorient.orientation.search.batch import Batch
from astroorient.orientation.search.blunders import Blunder
from astroorient.orientation.sighting import Observation

# A blunder that cannot be placed is left in, and widens the result, up to this many standard
# deviations of one pointing. Among four readings it then moves the mean by less than two.
_HARMLESS = 8.0
_NOTABLE = 1.5  # times the expected scatter; less is an optimistic data sheet
_LIMBS = {1: "right limb", -1: "left limb", 0: "centre"}
_LIMB_LEFT_OUT = (
    "this pointing names a limb, yet agrees with others that name none and so count as the centre. "
    'An empty limb does not mean "as above": book it on every row.'
)
_MOVED = " The circle or the tripod has moved; if on purpose, start a new set here."
_COARSE = 'For a coarse instrument, set "sigma direction" and "sigma time".'


class Finding:
    """A blunder in words."""

    def __init__(self, batch: Batch, blunder: Blunder, units: Units) -> None:
        self._batch, self._blunder, self._units = batch, blunder, units
        self._reading = batch.observations[blunder.suspect.first]
        self._code, self._text, self.cause = self._described()

    @property
    def explained(self) -> bool:
        """Whether it looks like a common slip."""
        of_one_reading = self._blunder.suspect.kind == "reading"
        return self._code == "limb" or (of_one_reading and bool(self.cause))

    def set_aside(self) -> Notice:
        pointing, kind = self._reading.pointing, self._blunder.suspect.kind
        if self._limb_left_out():
            return Notice("limb", _LIMB_LEFT_OUT, pointing.source, fails=True)
        if kind == "session":
            return odd_session(self._text, pointing)
        whole_set = len(self._blunder.suspect.lost) > len(self._blunder.suspect.pattern)
        what = "It was" if kind == "reading" else "The set was" if whole_set else "They were"
        message = f"{self._text}{self.cause} {what} set aside."
        if self._reading.sighting.partner:
            message += f' The fault may be at either station of event "{pointing.event}".'
        return Notice(self._code, message, pointing.source)

    def undecided(self, *, mends: bool) -> Notice:
        """For a blunder that cannot be placed, or that would leave too little."""
        blunder, source = self._blunder, self._reading.pointing.source
        if self._limb_left_out():
            return Notice("limb", _LIMB_LEFT_OUT, source, fails=True)
        cause = self.cause if mends else ""
        rows = self._batch.observations
        others = (rows[one.first].pointing.source for one in blunder.alternatives)
        lines = sorted({other.line for other in others if other and other.line})[:4]
        doubt = "Too little else remains"
        if lines:
            doubt = f"The fault may as well be on line {' or '.join(map(str, lines))}"
        sigma = self._batch.model.random_sigma(blunder.suspect.first) * blunder.coarseness
        fails = abs(blunder.size) > _HARMLESS * sigma or blunder.suspect.kind == "session"
        outcome = "Mend the sheet or observe again." if fails else "The uncertainty was widened."
        if fails and not cause and abs(blunder.size) < _HARMLESS * COARSEST * sigma:
            outcome += f" {_COARSE}"
        message = f"{self._text}{cause} {doubt}, so nothing was set aside. {outcome}"
        code = "readings-disagree" if self._code == "outlier" else self._code
        return Notice(code, message, source, fails)

    def _described(self) -> tuple[str, str, str]:
        """A warning's code, the finding, and the likely cause if there is one."""
        pointing, kind = self._reading.pointing, self._blunder.suspect.kind
        size = self._units.angle_text(signed(self._blunder.size), sign=True)
        target, where = f'"{pointing.target}"', f'set {pointing.set} at "{pointing.station}"'
        if self._reading.vertical:
            return "outlier", f"the zenith angle of {target} is {size} off the others.", ""
        if kind == "moved":
            text = f"from this line on, the readings of {where} are {size} off."
            return "circle-moved", text, _MOVED
        if kind == "session":
            return "sessions-disagree", f"this session on {target} is {size} off the others.", ""
        if kind == "control":
            text = f"the known bearing to {target} is {size} off that of the other control points."
            return "outlier", text, ' Check the marks and their coordinates, or state a "sigma".'
        code, cause = self._cause()
        if kind == "limbs":
            text = f"the limbs of {target} in {where} are each {size} out of place."
            return code, text, " Left and right are exchanged." if code == "limb" else ""
        if kind == "face":
            text = (
                f"the pointings to {target} in face {pointing.face} of {where} are all {size} off."
            )
            return code, text, cause
        if kind == "set":
            text = f"the pointings to {target} in {where} are all {size} off."
            return code, text, cause or " Was the instrument level, and the right mark sighted?"
        return code, f"the pointing to {target} is {size} off the others.", cause

    def _cause(self) -> tuple[str, str]:
        sighting, pointing, blunder = self._reading.sighting, self._reading.pointing, self._blunder
        if (limb := self._limb_that_fits()) is not None:
            booked = pointing.side or "the centre"
            return "limb", f" It is booked as {booked}, but fits the {_LIMBS[limb]}."
        assert pointing.hz is not None
        slip = angle_slip(pointing.hz, blunder.size, CRITICAL * blunder.sigma, self._units)
        if blunder.suspect.kind != "reading" and abs(signed(blunder.size)) < math.pi / 2:
            slip = ""  # a wrong face runs through a set, a misread digit does not
        if sighting.almanac and sighting.rate and pointing.sheet.method == "hour-angle":
            late, blur = -blunder.size / sighting.rate, blunder.sigma / abs(sighting.rate)
            minutes = round(late / 60)
            whole = abs(late - 60 * minutes) < CRITICAL * blur + 0.01 * abs(late)
            # For a slow body, any error would pass for whole minutes.
            if whole and 0 < abs(minutes) <= 10 and CRITICAL * blur < 15:
                count = "a minute" if abs(minutes) == 1 else f"{abs(minutes)} minutes"
                slip = f" Its time may be booked {count} {'late' if late > 0 else 'early'}.{slip}"
        return "outlier", slip

    def _limb_left_out(self) -> bool:
        rows, body = self._batch.observations, self._reading.pointing.body
        blank = any(one.pointing.body == body and not one.pointing.side for one in rows)
        of_a_body = self._blunder.suspect.kind in ("reading", "set", "face")
        return blank and of_a_body and self._limb_that_fits() == 0

    def _limb_that_fits(self) -> int | None:
        """The limb, other than the booked one, that would explain the blunder; 0 is the centre."""
        sighting, size = self._reading.sighting, self._blunder.size
        half_width = 0.0 if self._reading.vertical else sighting.half_width
        tolerance = CRITICAL * self._blunder.sigma + 0.01 * min(abs(size), half_width)
        for limb in _LIMBS:
            shift = (limb - sighting.limb) * half_width
            if shift and abs(size - shift) < min(tolerance, half_width / 4):
                return limb
        return None


def odd_session(finding: str, first: Pointing) -> Notice:
    advice = "Check its date, its watch, its limbs and its mark, and mend or remove it."
    return Notice("sessions-disagree", f"{finding} {advice}", first.source, fails=True)


def stray_mark(first: Pointing, size: float, units: Units) -> Notice:
    message = (
        f'from this line on, "{first.target}" is {units.angle_text(size, sign=True)} off its '
        f'direction in the other sets at "{first.station}". Check that it is the same mark.'
    )
    return Notice("sessions-disagree", message, first.source, fails=True)


def irreconcilable(batch: Batch, ratio: float, units: Units) -> Notice:
    message = (
        f"{_subject(batch)} cannot be reconciled: they scatter {ratio:.0f} times as much as the "
        "sheet's sigmas allow, and no single mistake explains it. Check the body, limbs, faces and "
        f"sets, and the angle unit ({units.angles}). {_COARSE}"
    )
    return Notice("readings-disagree", message, batch.first.source, fails=True)


def scatter(batch: Batch, factors: dict[str, VarianceFactor]) -> Iterator[Notice]:
    """For a batch that is coarser than its stated sigmas, or than the rest of its file."""
    if (ratio := max((one.likeliest for one in factors.values()), default=1.0)) > _NOTABLE:
        subject = _subject(batch)
        if [name for name, one in factors.items() if one.likeliest > 1] == ["zenith"]:
            subject = f'the zenith angles at "{batch.station.name}"'
        message = (
            f"{subject} scatter {ratio:.1f} times as much as the sheet's sigmas expect. The "
            "uncertainty was widened to match."
        )
        yield Notice("scatter", message, batch.first.source)


def weaknesses(kept: Iterable[Observation]) -> Iterator[Notice]:
    """What little checks the pointings with a known azimuth at one station."""
    rows = [one.pointing for one in kept if one.orients]
    if len(rows) == 1:
        message = (
            f'there is a single pointing to {rows[0].body or rows[0].target} at "{rows[0].station}"'
            ", and nothing checks it. Repeat it."
        )
        yield Notice("single-pointing", message, rows[0].source)
    faces: dict[str, set[int]] = {}
    for row in rows:
        faces.setdefault(row.sheet.name, set()).add(row.face_sign)
    for row in {row.sheet.name: row for row in rows[::-1]}.values():
        if faces[row.sheet.name] in ({1}, {-1}):
            message = (
                f'{row.body or row.target} at "{row.station}" was observed in one face only, so '
                "the instrument's axis errors stay in the result. The uncertainty allows for those "
                "of an ordinary adjustment."
            )
            yield Notice("one-face", message, row.source)


def _subject(batch: Batch) -> str:
    if batch.sessions:
        return pointings_to(batch.sessions)
    return f'the pointings to {batch.first.body or batch.first.target} at "{batch.station.name}"'


def pointings_to(sessions: Sequence[TimedPointings]) -> str:
    return f'the pointings to {bodies_of(sessions)} at "{sessions[0].station.name}"'


def bodies_of(sessions: Sequence[TimedPointings]) -> str:
    return ", ".join(dict.fromkeys(timed.body.name for timed in sessions))
