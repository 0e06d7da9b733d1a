"""Puts labels beside points where they cover no other label, and as little else as possible."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from astroorient.base.angles import Floats
from astroorient.report.figures.canvas import FONT_SIZE

_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
_GAPS = 4.0, 8.0, 13.0
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.8}


def text_width(text: str, size: float = FONT_SIZE, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return float(width)


class Labels:
    """The labels of one plot. Places are in data coordinates, so the axes' limits must be final."""

    def __init__(self, axes: Axes) -> None:
        self._axes, self._dots = axes, axes.figure.dpi / 72
        self._frame = axes.bbox.get_points() / self._dots
        self._taken = np.empty((0, 2, 2))  # boxes, by their lower left and upper right corners
        self._ink = np.empty((0, 2))

    def keep_clear(self, places: ArrayLike, radius: float) -> None:
        """Keep all labels ``radius`` points away from these places."""
        centres = self._on_paper(places)[:, None]
        self._taken = np.concatenate([self._taken, centres + np.array([[-radius], [radius]])])

    def avoid(self, places: ArrayLike) -> None:
        """Have labels cover as few of these places as they can."""
        self._ink = np.concatenate([self._ink, self._on_paper(places)])

    def beside(
        self, place: ArrayLike, text: str, gaps: Iterable[float] = _GAPS, **look: Any
    ) -> bool:
        """Write the text next to the place. ``False`` if there is no room."""
        half = self._half_size(text, look)
        offsets = np.concatenate([_SIDES * (half + gap) for gap in gaps])
        return self._write(self._on_paper(place) + offsets, half, text, look)

    def upon(self, places: ArrayLike, text: str, **look: Any) -> bool:
        """Write the text on the first of the places that has room."""
        half = self._half_size(text, look)
        return self._write(self._on_paper(places), half, text, look)

    def _write(self, centres: Floats, half: Floats, text: str, look: dict[str, Any]) -> bool:
        low, high = (centres - half)[:, None], (centres + half)[:, None]
        inside = ((low >= self._frame[0]) & (high <= self._frame[1])).all(axis=2)[:, 0]
        overlaps = (low < self._taken[:, 1]) & (high > self._taken[:, 0])
        clash = (overlaps[..., 0] & overlaps[..., 1]).any(axis=1)
        free = np.flatnonzero(inside & ~clash)
        if not free.size:
            return False
        covered = ((self._ink > low[free]) & (self._ink < high[free])).all(axis=2).sum(axis=1)
        best = free[np.argmin(covered + free / len(_SIDES))]
        self._taken = np.concatenate([self._taken, [[low[best, 0], high[best, 0]]]])
        x, y = self._axes.transData.inverted().transform(centres[best] * self._dots)
        self._axes.text(x, y, text, ha="center", va="center", bbox=_BACKING, zorder=9, **look)
        return True

    @staticmethod
    def _half_size(text: str, look: dict[str, Any]) -> Floats:
        size, turn = float(look.get("size", FONT_SIZE)), math.radians(look.get("rotation", 0))
        width, height = text_width(text, size, look.get("weight", "normal")) + 2, size + 1
        cosine, sine = abs(math.cos(turn)), abs(math.sin(turn))
        return np.array(
            [(width * cosine + height * sine) / 2, (width * sine + height * cosine) / 2]
        )

    def _on_paper(self, places: ArrayLike) -> Floats:
        return np.asarray(self._axes.transData.transform(np.reshape(places, (-1, 2))) / self._dots)
