# SPDX-License-Identifier: GPL-3.0-or-later
"""The guard: its fixed-length tail, and what a guarded block is made of on average."""

import heapq
import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...arguments import Floats
from .lengths import Lengths
from .word_code import WordCode

_NEGLIGIBLE = 1e-13


class Tail:
    """Groups of bits as numbers in a base; the digits are the most probable symbols."""

    def __init__(self, base: int) -> None:
        self.base = base
        # The bits that 0, 1, 2, ... digits hold.
        self._holds = [(base**g).bit_length() - 1 for g in range(63) if base**g <= 1 << 62]
        sizes = range(1, len(self._holds))
        self._group = max(sizes, key=lambda g: (self._holds[g] / g, g))
        self._bits = self._holds[self._group]

    def capacity(self, symbols: int) -> int:
        """The most bits that fit."""
        groups, rest = divmod(symbols, self._group)
        return groups * self._bits + self._holds[rest]

    def length(self, bits: int) -> int:
        groups, rest = divmod(bits, self._bits)
        return groups * self._group + next(g for g, held in enumerate(self._holds) if held >= rest)

    def mean_counts(self, bits: int) -> Floats:
        """The mean number of each digit."""
        groups, rest = divmod(bits, self._bits)
        whole = _digit_counts(self.base, self._bits, self._group)
        return groups * whole + _digit_counts(self.base, rest, self.length(rest))


@cache
def _digit_counts(base: int, bits: int, digits: int) -> Floats:
    counts = [0] * base
    for place in (base**i for i in range(digits)):
        cycles, rest = divmod(1 << bits, base * place)
        for digit in range(base):
            counts[digit] += cycles * place + min(max(rest - digit * place, 0), place)
    return np.array([count / (1 << bits) for count in counts])


def mean_counts(codes: Sequence[WordCode], tail: Tail, m: int, n: int) -> Floats:
    """The mean number of each symbol, by rank, in the words and the tail of a block.

    A block is a random walk over (bits left, symbols used). The guard looks only at what came
    before a word, so the words that are sent are still uniform, and their number is all it takes.
    """
    # Very long words are followed on a coarser grid that still has thousands of points.
    grid = 1 + codes[0].longest * math.isqrt(m // codes[0].j + 1) // 2**15
    counts = np.zeros(len(codes[0].mean_counts))
    states = {m: Lengths(0, np.ones(1))}
    for code in codes:
        words, states = _run(code, tail, n, grid, states)
        counts += words * np.array(code.mean_counts)
    for bits, used in states.items():
        counts[: tail.base] += used.values.sum() * tail.mean_counts(bits)
    return counts


def _run(
    code: WordCode, tail: Tail, n: int, grid: int, states: dict[int, Lengths]
) -> tuple[float, dict[int, Lengths]]:
    """The mean number of words that one code sends, and the states in which it stops."""
    distribution = code.length_distribution
    cell, offset = np.divmod(np.arange(len(distribution)), grid)
    upper = distribution * offset / grid  # a length is shared out so that the mean stays
    shared = np.bincount(np.r_[cell, cell + 1], np.r_[distribution - upper, upper])
    powers = [Lengths(0, shared.astype(float)).trimmed()]  # of 1, 2, 4, ... words

    def last_start(bits: int) -> int:
        if bits < code.j:
            return -1
        return (n - code.longest - tail.length(bits - code.j) - (grid - 1) // 2) // grid

    words = 0.0
    stopped = {}
    queue = sorted(-bits for bits in states)
    while queue:
        bits = -heapq.heappop(queue)
        going, ending = states.pop(bits).split(last_start(bits))
        if ending.values.sum() > _NEGLIGIBLE:
            stopped[bits] = ending
        mass = float(going.values.sum())
        if mass <= _NEGLIGIBLE:
            continue
        # Far from the guard, many words are taken in one step.
        level = 0
        while going.end + 2 * powers[level].end <= last_start(bits - (code.j << level + 1)):
            level += 1
            if level == len(powers):
                powers.append(powers[-1].then(powers[-1]))
        words += mass * (1 << level)
        bits -= code.j << level
        after = going.then(powers[level])
        if bits not in states:
            heapq.heappush(queue, -bits)
        states[bits] = states[bits] + after if bits in states else after
    return words, stopped
