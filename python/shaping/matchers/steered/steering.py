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
from .grids import CoarseGrid, Grid
from .ladder import ONE_BIT, SLOTS, Integers, Ladder

_LANE_SYMBOLS, _MAX_LANES = 5400, 4
_LEAD, _GUARD_MARGIN = 1, 1 / 8


class Steering:
    """The tables that all sizes of a design share."""

    def __init__(self, target: Target) -> None:
        self.target, self.ladder, self.ending = target, Ladder(target), Ending(target)
        self.coarse_grid = CoarseGrid(self.ladder)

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

    def _steer(self, left: Floats, symbols: int, words: int) -> Integers:
        ladder = self.ladder
        known = np.floor(left) + 2 ** (left % 1) - 1
        nearest = ladder.thresholds.searchsorted((known + _LEAD) / symbols * ONE_BIT, "right")
        room = (symbols - words * ladder.word_length) * ladder.capacity / ONE_BIT
        least = np.r_[ladder.least / ONE_BIT * words, np.inf]
        safe = least >= (known + _GUARD_MARGIN - room)[:, None]
        return (safe & (np.arange(len(least)) >= nearest[:, None])).argmax(1) * (known > 0)

    def _lane_counts(self, m: int, n: int, words_left: int, grid: Grid) -> Floats:
        left, weights = np.array([float(m)]), np.ones(1)
        used = np.zeros(len(self._word_counts))
        while words_left:
            words = 1 << (max(words_left // 8, 1).bit_length() - 1)
            codes = self._steer(left, n, words)
            used += np.bincount(codes, weights * words, len(used))
            left, weights = grid.after(left, weights, codes, words)
            words_left, n = words_left - words, n - words * self.ladder.word_length
        return used @ self._word_counts + self.ending.mean_counts(
            n, np.exp2(left.clip(0, 62)), weights
        )

    def mean_counts(self, m: int, n: int, grid: Grid) -> Floats:
        """The mean number of each rank in a block."""
        lanes = self.lanes(m, n)
        last = n // lanes + n % lanes
        words = -(-max(last - self.ending.longest, 0) // self.ladder.word_length)
        sizes = [
            (m * (i + 1) // lanes - m * i // lanes, last if i == lanes - 1 else n // lanes)
            for i in range(lanes)
        ]
        return np.sum(
            [sizes.count(size) * self._lane_counts(*size, words, grid) for size in set(sizes)], 0
        )
