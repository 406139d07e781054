# SPDX-License-Identifier: GPL-3.0-or-later
"""What a steered block is made of on average.

The information that is left takes a random walk, which steering bends towards the ending. Its
distribution is followed on a grid, stretch by stretch, by the rules of lib/matching/steered.
"""

import itertools
from functools import cached_property

import numpy as np

from ...arguments import Floats
from ...targets.target import Target
from .ending import Ending
from .ladder import ONE_BIT, SLOT_BITS, SLOTS, Ladder

_LANE_SYMBOLS, _MAX_LANES = 5400, 4
_LEAD, _GUARD_MARGIN = 1, 1 / 8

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


class Steering:
    """The tables that all sizes of a design share."""

    def __init__(self, target: Target) -> None:
        self.target, self.ladder, self.ending = target, Ladder(target), Ending(target)
        self._carried: dict[tuple[int, int], Spread] = {}

    def capacity(self, n: int) -> int:
        return n * self.ladder.capacity // ONE_BIT

    def lanes(self, m: int, n: int) -> int:
        lanes = min(max(n // _LANE_SYMBOLS, 1), _MAX_LANES)
        return lanes if -(-m // lanes) <= self.capacity(n // lanes) else 1

    @cached_property
    def _word_counts(self) -> Floats:
        """Of each rank in a word, for each code and last for unshaped words."""
        ladder = self.ladder
        words = np.array(list(itertools.product(ladder.symbols, repeat=ladder.word_length)))
        shares = np.vstack([ladder.slots / SLOTS, np.full(len(words), 1 / len(words))])
        return shares @ (words[:, :, None] == np.array(self.target.order)).sum(1)

    def _carried_by(self, code: int, words: int) -> Spread:
        if (code, words) not in self._carried:
            slots = self.ladder.slots
            if words > 1:
                values, weights = self._carried_by(code, words // 2)
                spread = np.add.outer(values, values), np.outer(weights, weights)
            elif code < len(slots):
                spread = SLOT_BITS - np.log2(slots[code].clip(1)), slots[code] / SLOTS
            else:
                spread = np.log2([slots.shape[1]]), np.ones(1)
            self._carried[code, words] = _on_grid(*spread, 96)
        return self._carried[code, words]

    def _steer(self, left: Floats, symbols: int, words: int) -> Floats:
        ladder = self.ladder
        known = np.floor(left) + 2 ** (left % 1) - 1
        nearest = ladder.thresholds.searchsorted((known + _LEAD) / symbols * ONE_BIT, "right")
        room = (symbols - words * ladder.word_length) * ladder.capacity / ONE_BIT
        least = np.r_[ladder.least / ONE_BIT * words, np.inf]
        safe = least >= (known + _GUARD_MARGIN - room)[:, None]
        return (safe & (np.arange(len(least)) >= nearest[:, None])).argmax(1) * (known > 0)

    def _lane_counts(self, m: int, n: int, words_left: int) -> Floats:
        left, weights = np.array([float(m)]), np.ones(1)
        used = np.zeros(len(self._word_counts))
        while words_left:
            words = 1 << max(words_left // 8, 1).bit_length() - 1
            codes = self._steer(left, n, words)
            used += np.bincount(codes, weights * words, len(used))
            distinct, which = np.unique(codes, return_inverse=True)
            spreads = np.array([self._carried_by(int(code), words) for code in distinct])[which]
            left, weights = _on_grid(
                (left[:, None] - spreads[:, 0]).clip(-2), weights[:, None] * spreads[:, 1], 160
            )
            words_left, n = words_left - words, n - words * self.ladder.word_length
        return used @ self._word_counts + self.ending.mean_counts(
            n, np.exp2(left.clip(0, 62)), weights
        )

    def mean_counts(self, m: int, n: int) -> Floats:
        """The mean number of each rank in a block."""
        lanes = self.lanes(m, n)
        last = n // lanes + n % lanes
        words = -(-max(last - self.ending.longest, 0) // self.ladder.word_length)
        sizes = [
            (m * (i + 1) // lanes - m * i // lanes, last if i == lanes - 1 else n // lanes)
            for i in range(lanes)
        ]
        return np.sum(
            [sizes.count(size) * self._lane_counts(*size, words) for size in set(sizes)], 0
        )
