"""The likelihood ratio of each mistake of a whole sheet, against the sheet as booked.

Either reading of the sheet may hold a blunder too, and may be coarser work than its sigmas say.
Ratios and odds are natural logarithms.
"""

from collections.abc import Callable, Sequence

import numpy as np

from astroorient.base.angles import Floats
from astroorient.fieldbook.coarseness import log_of
from astroorient.fieldbook.tolerances import BLUNDER
from astroorient.orientation.search.blunders import Screening
from astroorient.orientation.search.mistakes import Mistake
from astroorient.orientation.search.rough_zeniths import RoughZeniths
from astroorient.orientation.search.suspects import patterns_of, references
from astroorient.orientation.search.trials import Trials
from astroorient.orientation.sighting import short_way

DECISIVE = 5.3  # one sheet in 200 is taken to have the commonest mistake, so that it then leads
SUGGESTIVE = 3.0  # worth a warning: 20 times as likely with the mistake as without
RULED_OUT = -6.0  # the true reading of a sheet fits so much worse once in 2,000 times
_AS_GOOD = 3.0  # a mistake within this of the best is named beside it
_OTHER_CAUSE = -4.3  # that a whole session or a given bearing is wrong for a reason not tried


class MistakeTest:
    """Arrays have a row for each trial."""

    def __init__(
        self, trials: Trials, screening: Screening, prior: Floats, zeniths: RoughZeniths | None
    ) -> None:
        """``prior`` is that of coarse work."""
        self.trials, self._zeniths = trials, zeniths
        likelihood, booked = trials.batch.likelihood, trials.batch.model.misclosures
        misclosures = np.vstack([booked, short_way(booked + trials.changes)])
        logs = likelihood.allowing_a_blunder(misclosures, prior, BLUNDER)
        squares = likelihood.squares_but_the_worst(misclosures)
        if screening.aside:
            logs = np.maximum(logs, screening.likelihood(misclosures, prior) + screening.log_odds)
            squares = np.minimum(squares, screening.likelihood.squares(misclosures))
        # What a mistake explains may as well be one wrong session, or a circle that moved.
        if suspects := [*references(trials.batch), *screening.unplaced]:
            patterns = patterns_of(suspects, len(booked))
            sizes, sigmas = screening.likelihood.blunders(booked, patterns)
            each = screening.likelihood.with_blunder(booked, patterns, prior) + screening.log_odds
            logs[0] = np.logaddexp.reduce([logs[0], *(each + other_cause(sizes / sigmas))])
        if zeniths:
            self._of_zeniths = trials.of_zeniths[:, zeniths.columns]
            logs += zeniths(np.vstack([np.zeros(len(zeniths.columns)), self._of_zeniths]))
        self.log_ratios: Floats = np.where(trials.possible, logs[1:] - logs[0], -np.inf)
        self._plausible = squares[1:] < likelihood.most_squares

    def explanations(self, margin: float) -> list[int]:
        """The trials that lead by the margin, and with which the batch would pass."""
        return likeliest(self.trials.mistakes, self.log_ratios, margin, self._passes)

    def _passes(self, row: int) -> bool:
        by_zeniths = self._zeniths is None or self._zeniths.fit(self._of_zeniths[row])
        return bool(self._plausible[row]) and by_zeniths


def other_cause(normalised: Floats) -> Floats:
    """The odds of an unexplained slip. All sizes are alike, so x sigmas are x times as rare."""
    return np.asarray(_OTHER_CAUSE - np.log(np.maximum(np.abs(normalised), 1.0)))


def likeliest(
    mistakes: Sequence[Mistake], log_ratios: Floats, margin: float, passes: Callable[[int], bool]
) -> list[int]:
    """The best that leads by the margin with its prior odds, then others that are nearly as good.

    Two of a kind are enough, which leaves room for other kinds.
    """
    leads = log_ratios + log_of(np.array([one.odds for one in mistakes]))
    best: list[int] = []
    for row in np.argsort(-leads, kind="stable").tolist():
        if leads[row] <= margin:
            break
        alike = [mistakes[one].remedy for one in best if mistakes[one].name == mistakes[row].name]
        if len(alike) < 2 and mistakes[row].remedy not in alike and passes(row):
            best.append(row)
            margin = max(margin, leads[row] - _AS_GOOD)
    return best
