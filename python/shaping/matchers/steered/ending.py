# SPDX-License-Identifier: GPL-3.0-or-later
"""The ranked ending of a steered block."""

import itertools
from functools import cached_property

import numpy as np

from ...arguments import Floats
from ...targets.target import Target


class Ending:
    """Sequences of up to `longest` symbols, in the order of their summed `costs`, then by rank."""

    def __init__(self, target: Target) -> None:
        self.longest = max(n for n in range(63) if len(target.order) ** n <= 1 << 62)
        extras = [cost - target.costs[0] for cost in target.costs]
        dearest = max(extras[-1], 1)

        # The dearest costs the least number of units with which the worst rounding, in whole 2**-13
        # of that cost, is least. Small costs keep the table small.
        top, least, distinct = 1, 1 << 13, set(extras)
        for units in range(1, 4096 // self.longest + 1):
            errors = (
                (min(x * units % dearest, -x * units % dearest) << 13) // (dearest * units)
                for x in distinct
            )
            better = list(itertools.takewhile(least.__gt__, errors))
            if len(better) == len(distinct):
                top, least = units, max(better)
        self.costs = [(2 * extra * top + dearest) // (2 * dearest) for extra in extras]

    @cached_property
    def _sequences(self) -> Floats:
        """By length and cost. A cost below 0 counts from the end, where there are zeros."""
        table = np.zeros((self.longest + 1, (self.longest + 1) * self.costs[-1] + 1))
        table[0, 0], one = 1, np.bincount(self.costs)
        for length in range(self.longest):
            table[length + 1] = np.convolve(table[length], one)[: table.shape[1]]
        return table

    def mean_counts(self, length: int, inputs: Floats, weights: Floats) -> Floats:
        """Of each rank in the first so many sequences, averaged over numbers of `inputs`."""
        table, costs = self._sequences, np.array(self.costs)
        total = np.cumsum(table[length])
        rest = inputs.clip(1, total[-1])
        each = weights / rest
        cost = total.searchsorted(rest)
        rest -= np.r_[0, total][cost]

        # The sequences are whole sets of one length and cost, each after some prefix.
        sets = np.zeros_like(table)
        sets[length, :-1] = np.cumsum(np.bincount(cost, each, table.shape[1])[:0:-1])[::-1]
        counts = np.zeros(len(costs))
        for left in reversed(range(length)):
            after = cost[:, None] - costs
            sizes = table[left, after]
            whole = np.cumsum(sizes, 1) < rest[:, None]
            counts += each @ (sizes * whole)
            np.add.at(sets[left], after[whole], np.repeat(each, whole.sum(1)))
            rank = whole.sum(1).clip(max=len(costs) - 1)
            rest = np.minimum(rest - (sizes * whole).sum(1), sizes[np.arange(len(rank)), rank])
            counts += np.bincount(rank, each * rest, len(costs))
            cost = (cost - costs[rank]).clip(0)
        for left in range(1, length + 1):
            (used,) = sets[left].nonzero()
            counts += left * sets[left, used] @ table[left - 1, used[:, None] - costs]
        return counts
