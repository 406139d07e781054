# SPDX-License-Identifier: GPL-3.0-or-later
"""What a b2b design picks when it is not told: the codes, the tail, j and m.

These choices fix mappings, so they keep to the arithmetic of exact.py.
"""

import math
from functools import cached_property

from ...targets import exact
from ...targets.target import DENOMINATOR, Target
from .counted_code import MAX_J, CountedCode, WordCounts
from .fixed_to_variable import MAX_TREE_J, FixedToVariable
from .guard import Tail
from .word_code import WordCode


class Planner:
    def __init__(self, target: Target, n: int) -> None:
        self.target = target
        self.n = n
        self.capacity = Tail(len(target.order)).capacity(n)
        self._codes: dict[int, WordCode] = {}

    @cached_property
    def counts(self) -> WordCounts:
        return WordCounts.fitted(self.target)

    def is_tree(self, j: int) -> bool:
        return len(self.target) == 2 and j <= MAX_TREE_J

    def code(self, j: int) -> WordCode:
        if j not in self._codes:
            self._codes[j] = (
                FixedToVariable(self.target.probabilities, j)
                if self.is_tree(j)
                else CountedCode(self.counts, j)
            )
        return self._codes[j]

    def ladder(self, j: int, tail: Tail) -> list[WordCode]:
        """The codes of a guarded block. Halving j near its end uses the room that the longest
        word would otherwise keep free. The paper's tree stands alone."""
        codes = [self.code(j)]
        while not self.is_tree(j) and codes[-1].j // 2 >= max(3, (tail.base**2).bit_length() - 1):
            codes.append(CountedCode(self.counts, codes[-1].j // 2))
        return codes

    def _tail_price(self, base: int) -> float:
        """The divergence that a tail adds for each bit it carries beyond the target's entropy."""
        rate = exact.log2(base) / exact.ONE
        gain = rate - self.target.entropy
        divergence = sum(self.target.costs[:base]) / (base * exact.ONE) - rate
        return divergence / gain if gain > 1e-9 else math.inf

    def tail(self, m: int = 0) -> Tail:
        """The cheapest tail that can hold m bits. Rare symbols in it would cost much energy."""
        tails = (Tail(base) for base in range(len(self.target.order), 1, -1))
        fitting = (tail for tail in tails if tail.capacity(self.n) >= m)
        return min(fitting, key=lambda tail: self._tail_price(tail.base))

    def _misfit(self, j: int) -> int:
        code = self.code(j)
        return round((code.divergence + abs(j / code.mean_length - self.target.entropy)) * 2**40)

    def pick_j(self, m: int | None) -> int:
        """The best of the longest words that a block has room for."""
        tail = self.tail()
        bits = int(self.n * self.target.entropy)
        spare = max(self.n - tail.length(bits), 0)
        top = max(min(MAX_J, bits, m or MAX_J), 1)
        while top > 1 and self.counts.longest(top) - tail.length(top) > spare // 2 + 1:
            top -= 1
        counted = MAX_TREE_J + 1
        if (
            self.is_tree(top)
            and (m or bits) >= counted
            and self.counts.longest(counted) <= self.n // 2
        ):
            return counted  # a counted code, whose ladder suits a short block
        lowest = top - 2 if self.is_tree(top) else top - top // 4
        candidates = list(range(top, max(lowest, 1) - 1, -1))
        # Past 0.999 the counted code's table is too coarse, and a tree of long runs may do better.
        runs = (DENOMINATOR // max(min(self.target.weights), 1)).bit_length()
        if self.is_tree(runs) and 10 < runs < lowest and 2 << runs <= spare:
            candidates.append(runs)
        return min(candidates, key=self._misfit)

    def pick_m(self, j: int) -> int:
        """The multiple of 8 that balances padding against an unshaped tail."""
        if self.capacity < 8:
            raise ValueError(
                f"n={self.n} holds less than a byte; give m={self.capacity} or raise n"
            )
        tail = self.tail()
        codes = self.ladder(j, tail)
        reserves = [max(code.longest - tail.length(code.j), 0) for code in codes]
        reserve = reserves[-1] + (reserves[0] - reserves[-1]) / 10
        # A block's words take about n +- deviation symbols. Each one short wastes the entropy on
        # padding; each one over costs the tail's price, counted twice as it also bends the
        # distribution. The best margin is a normal quantile of those odds, here a logistic one.
        deviation = math.sqrt(self.n * self.target.cost_variance) / self.target.entropy
        odds = min(max(2 * self._tail_price(tail.base), 1.0), 1000.0)
        margin = 0.42 * deviation * exact.log2(*odds.as_integer_ratio()) / exact.ONE
        bits = (self.n - reserve - margin) * j / codes[0].mean_length
        return 8 * max(min(int(bits + 2), tail.capacity(self.n)) // 8, 1)
