# SPDX-License-Identifier: GPL-3.0-or-later
"""Long words on any alphabet, counted instead of listed.

Symbols cost -log2 P, rounded to whole units of about 1/32 bit. A word starts with a budget and
ends when 1 to `window` units are left; symbols that it cannot pay for are left out. The window is
the largest remainder that is worth more than what its continuations leave together, which makes
the words the cheapest prefix-free set of their number (Varn's problem).
"""

import bisect
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...arguments import Floats, frozen
from ...targets import exact
from ...targets.target import DENOMINATOR, Target
from .word_code import WordCode

MAX_J = 62

_FIELD = 96  # bits for one symbol's total; a total is below 2**62 words * 2**22 symbols


class WordCounts:
    """For each budget, the number of words and how often each symbol occurs in them."""

    @classmethod
    def fitted(cls, target: Target) -> "WordCounts":
        """Words of a skewed target hold so few rare symbols that they miss its frequencies by
        up to a fifth. Raising the cheapest cost in proportion corrects that."""
        counts = cls(target, target.costs[0])
        wanted = Fraction(DENOMINATOR - max(target.weights), DENOMINATOR)
        if wanted > Fraction(1, 10):
            return counts
        totals = CountedCode(counts, MAX_J).totals
        factor = wanted / Fraction(sum(totals[1:]), sum(totals))
        if factor < Fraction(51, 50):
            return counts
        return cls(target, int(target.costs[0] * factor))

    def __init__(self, target: Target, cheapest: int) -> None:
        self.target = target
        # The cheapest symbol, whose error would add up most, costs whole units. Only a very
        # skewed target meets the floor that bounds the table.
        rows = min(1 << 16, (1 << 19) // len(target.costs))
        floor = (MAX_J * exact.ONE + cheapest + target.costs[1]) // rows
        unit = max(cheapest // max(1, _nearest(32 * cheapest, exact.ONE)), floor)
        self.costs = [max(1, _nearest(cost, unit)) for cost in (cheapest, *target.costs[1:])]
        self.window = min(
            sum(self.costs[:size]) // (size - 1) for size in range(2, len(self.costs) + 1)
        )
        self.words = [0] + [1] * self.window
        self.totals = [0] * len(self.words)  # all symbols' totals in one integer
        self._budgets = [1]  # by j

    def options(self, budget: int) -> Iterator[tuple[int, int]]:
        """(rank, budget left) for each symbol that may follow."""
        return enumerate(
            budget - cost for cost in self.costs[: bisect.bisect_left(self.costs, budget)]
        )

    def budget(self, j: int) -> int:
        """The least budget with 2**j words."""
        while len(self._budgets) <= j:
            words = totals = 0
            for rank, left in self.options(len(self.words)):
                words += self.words[left]
                totals += self.totals[left] + (self.words[left] << _FIELD * rank)
            self.words.append(words)
            self.totals.append(totals)
            self._budgets += [len(self.words) - 1] * (words.bit_length() - len(self._budgets))
        return self._budgets[j]

    def longest(self, j: int) -> int:
        return -((self.window - self.budget(j)) // self.costs[0])


class CountedCode(WordCode):
    """The first 2**j words, in lexicographic order by rank, of the least budget that has them."""

    _counts: WordCounts

    def __init__(self, counts: WordCounts, j: int) -> None:
        self._set(j=j, _counts=counts, _target=counts.target)

    # Running a design needs neither, and counting takes time.
    @cached_property
    def longest(self) -> int:  # type: ignore[override]
        return self._counts.longest(self.j)

    @cached_property
    def totals(self) -> list[int]:  # type: ignore[override]
        counts = self._counts
        packed = sum(
            counts.totals[left] + counts.words[left] * prefix
            for _, left, prefix in self._subtrees()
        )
        mask = (1 << _FIELD) - 1
        return [packed >> _FIELD * rank & mask for rank in range(len(counts.costs))]

    def _subtrees(self) -> Iterator[tuple[int, int, int]]:
        """The code as whole subtrees: each one's depth, budget and packed prefix counts."""
        counts = self._counts
        budget, wanted, depth, prefix = counts.budget(self.j), 1 << self.j, 0, 0
        while wanted:
            depth += 1
            for rank, left in counts.options(budget):
                path = prefix + (1 << _FIELD * rank)
                if counts.words[left] > wanted:
                    budget, prefix = left, path
                    break
                wanted -= counts.words[left]
                yield depth, left, path

    @cached_property
    def length_distribution(self) -> Floats:
        from scipy import sparse  # slow to import, and only analysis needs it

        counts = self._counts
        budget = counts.budget(self.j)
        # A prefix's state is what it cost above as many cheapest symbols. Skewed targets have
        # long words but few such states.
        extras = [cost - counts.costs[0] for cost in counts.costs]
        reached = np.zeros(budget, bool)
        reached[0] = True
        for state in range(budget):
            if reached[state]:
                reached[[state + extra for extra in extras if state + extra < budget]] = True
        states = np.flatnonzero(reached)
        after = states[:, None] + extras
        source, rank = np.nonzero(after < budget)
        edges = (np.searchsorted(states, after[source, rank]), source)
        step = sparse.csr_matrix((np.ones(len(source)), edges), (len(states),) * 2)

        roots: dict[int, list[int]] = {}
        for depth, left, _ in self._subtrees():
            roots.setdefault(depth, []).append(left)
        prefixes = np.zeros(len(states))
        lengths = np.zeros(self.longest + 1)
        for depth in range(1, self.longest + 1):
            most = budget - depth * counts.costs[0]
            prefixes = step @ prefixes
            for left in roots.get(depth, ()):
                prefixes[states.searchsorted(most - left)] += 1
            unfinished, affordable = states.searchsorted([most - counts.window, most])
            lengths[depth] = prefixes[unfinished:affordable].sum()
            prefixes[unfinished:] = 0
        return frozen(lengths / 2.0**self.j)


def _nearest(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)
