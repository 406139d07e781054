# SPDX-License-Identifier: GPL-3.0-or-later
"""Grids that hold the distribution of the information that a lane has left.

A grid shares each amount between its two nearest points. That keeps the mean but widens the
distribution, and so blurs which code is taken. The error in a block's cost falls with the step. It
is largest where a word's information takes a few values that lie far apart, as with rare symbols.
"""

import math
from typing import Protocol

import numpy as np

from ...arguments import Floats
from .ladder import SLOT_BITS, SLOTS, Integers, Ladder

_USED_UP = -2
"""Bit. All amounts below 0 steer and end alike, so lower ones are gathered here."""

Spread = tuple[Floats, Floats]
"""Amounts of information in bit, and their probabilities."""


def _on_grid(values: Floats, weights: Floats, points: int) -> Spread:
    """Each weight is shared between two points, so that the mean stays."""
    likely = values[weights > 1e-11]
    grid, step = np.linspace(likely.min(), likely.max() + 1e-6, points, retstep=True)
    places = ((values - grid[0]) / step).clip(0, points - 1.000001).ravel()
    lower = places.astype(np.intp)
    upper = weights.ravel() * (places - lower)
    shared = np.bincount(lower, weights.ravel() - upper, points)
    return grid, np.add(shared, np.bincount(lower + 1, upper, points))


def _carried_by_word(ladder: Ladder, code: int) -> Spread:
    """The code after the ladder's last stands for unshaped words."""
    slots = ladder.slots
    if code < len(slots):
        return SLOT_BITS - np.log2(slots[code].clip(1)), slots[code] / SLOTS
    return np.log2([slots.shape[1]]), np.ones(1)


class Grid(Protocol):
    def after(self, left: Floats, weights: Floats, codes: Integers, words: int) -> Spread:
        """What is left after a stretch of `words`, in which each amount takes its code."""


class CoarseGrid:
    """Quick, and good for symbol frequencies.

    A link takes its scale from those, so any change here changes the signal.
    """

    def __init__(self, ladder: Ladder) -> None:
        self._ladder = ladder
        self._carried: dict[tuple[int, int], Spread] = {}

    def _carried_by(self, code: int, words: int) -> Spread:
        if (code, words) not in self._carried:
            if words > 1:
                values, weights = self._carried_by(code, words // 2)
                spread = np.add.outer(values, values), np.outer(weights, weights)
            else:
                spread = _carried_by_word(self._ladder, code)
            self._carried[code, words] = _on_grid(*spread, 96)
        return self._carried[code, words]

    def after(self, left: Floats, weights: Floats, codes: Integers, words: int) -> Spread:
        distinct, which = np.unique(codes, return_inverse=True)
        spreads = np.array([self._carried_by(int(code), words) for code in distinct])[which]
        rest = (left[:, None] - spreads[:, 0]).clip(_USED_UP)
        return _on_grid(rest, weights[:, None] * spreads[:, 1], 160)


class FineGrid:
    """Up to about `points` multiples of a power of two, so that a sum is a convolution."""

    def __init__(self, ladder: Ladder, points: int) -> None:
        self._ladder, self._points = ladder, points
        self._carried: dict[tuple[int, int], Spread] = {}

    def _step_for(self, width: float) -> float:
        return 2.0 ** math.ceil(math.log2(max(width, 1) / self._points))

    def _carried_by(self, code: int, words: int) -> Spread:
        if (code, words) not in self._carried:
            if words > 1:
                half = self._carried_by(code, words // 2)
                step = self._step_for(2 * float(np.ptp(half[0])))
                spread = _without_tails(*_sum_of(half, half, step))
            else:
                values, weights = _carried_by_word(self._ladder, code)
                spread = values[weights > 0], weights[weights > 0]
            self._carried[code, words] = spread
        return self._carried[code, words]

    def after(self, left: Floats, weights: Floats, codes: Integers, words: int) -> Spread:
        carried = {code: self._carried_by(code, words) for code in np.unique(codes).tolist()}
        widest = max(np.ptp(values) for values, _ in carried.values())
        step = self._step_for(float(np.ptp(left) + widest))
        parts = [
            _sum_of((left[codes == code], weights[codes == code]), (-values, chances), step)
            for code, (values, chances) in carried.items()
        ]
        rest = np.concatenate([values for values, _ in parts]).clip(_USED_UP)
        rest_weights = np.concatenate([chances for _, chances in parts])
        return _without_tails(*_on_multiples(rest, rest_weights, step))


def _on_multiples(values: Floats, weights: Floats, step: float) -> Spread:
    """Each weight is shared between two multiples of the step, so that the mean stays."""
    first = math.floor(values.min() / step)
    places = values / step - first
    lower = places.astype(np.intp)
    upper = weights * (places - lower)
    points = int(lower.max()) + 2
    shared = np.add(
        np.bincount(lower, weights - upper, points), np.bincount(lower + 1, upper, points)
    )
    return (first + np.arange(points, dtype=float)) * step, shared


def _sum_of(one: Spread, other: Spread, step: float) -> Spread:
    """Of two independent amounts."""
    values, weights = _on_multiples(*one, step)
    other_values, other_weights = _on_multiples(*other, step)
    summed = np.convolve(weights, other_weights)
    return values[0] + other_values[0] + np.arange(len(summed), dtype=float) * step, summed


def _without_tails(values: Floats, weights: Floats) -> Spread:
    """Amounts that next to never occur would only widen the step."""
    (likely,) = np.nonzero(weights > 1e-14)
    kept = slice(likely[0], likely[-1] + 1)
    return values[kept], weights[kept] / weights[kept].sum()
