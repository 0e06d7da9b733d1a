"""The <cov-mat> of GNU Gama's XML: a covariance matrix written as its upper band, row by row."""

from collections.abc import Sequence

import numpy as np

from astroorient.base.errors import InputError
from astroorient.base.notation import parse_number
from astroorient.formats.xml import Element

LARGEST_BLOCK = 3000  # observations that are correlated with one another


def covariance_blocks(
    element: Element, units: Sequence[float]
) -> list[tuple[int, list[list[float]]]]:
    """The matrix in radians and metres, cut into independent blocks, each with its first row."""
    size, band = (parse_number(element.attributes.get(name, "0")) for name in ("dim", "band"))
    if size != len(units) or band not in range(max(len(units), 1)):
        raise InputError(
            f'<cov-mat> has dim "{size:g}" and band "{band:g}" for {len(units)} observations. '
            f"Make dim {len(units)}, and band less than that."
        )
    values = np.array([parse_number(word) for word in element.text.split()])
    widths = np.minimum(int(band) + 1, np.arange(len(units), 0, -1))
    if len(values) != widths.sum():
        raise InputError(
            f"<cov-mat> holds {len(values)} numbers where its dim and band call for "
            f"{widths.sum()}. Write the upper band, row by row."
        )
    rows = np.split(values, np.cumsum(widths))[:-1]
    blocks, start, reach = [], 0, 0
    for index, row in enumerate(rows):
        reach = max(reach, index + int(np.flatnonzero(row).max(initial=0)))
        if reach == index:
            blocks.append((start, _block(rows[start : index + 1], units[start : index + 1])))
            start = index + 1
    return blocks


def _block(rows: Sequence[np.ndarray], units: Sequence[float]) -> list[list[float]]:
    if len(rows) > LARGEST_BLOCK:
        raise InputError(
            f"<cov-mat> correlates {len(rows)} observations, and the limit is {LARGEST_BLOCK}. "
            "Split them into independent groups."
        )
    matrix = np.zeros((len(rows), len(rows)))
    for index, row in enumerate(rows):
        within = row[: len(rows) - index]
        matrix[index, index : index + len(row)] = matrix[index : index + len(row), index] = within
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise InputError(
            "<cov-mat> is not positive definite, so it is no covariance matrix. Check its numbers."
        ) from None
    block: list[list[float]] = (matrix * np.outer(units, units)).tolist()
    return block
