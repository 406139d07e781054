# SPDX-License-Identifier: GPL-3.0-or-later
"""Constant composition distribution matching. lib/matching/ccdm.h argues that it is lossless."""

from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..arguments import Floats, frozen, integer
from ..targets import exact
from ..targets.target import DENOMINATOR, Target
from .design import MAX_N, Design, Fields, fitting_m


class CCDM(Design):
    """Every block has the same `composition`, the one of least divergence from the target.

    >>> design = shaping.CCDM([0.5, 0.3, 0.2], n=100)
    >>> print(np.bincount(design.encode(np.zeros(design.m, np.uint8))))
    [50 30 20]

    Left out, m is the most that fits: floor(log2(sequences)), or rarely one less.
    """

    name = "ccdm"
    _codec_kind = "ccdm"
    _quick_n = MAX_N
    composition: tuple[int, ...]

    def __init__(
        self,
        target: ArrayLike,
        n: int,
        m: int | None = None,
        *,
        scramble: bool = True,
        seed: int = 0,
    ) -> None:
        checked = Target.of(target)
        n = integer("n", n, 2, MAX_N)
        composition = tuple(map(int, checked.by_symbol(_composition(checked, n))))
        super().__init__(fitting_m(m, _capacity(composition), n), n, len(checked), scramble, seed)
        self._set(_target=checked, composition=composition)

    def _arguments(self) -> dict[str, Any]:
        return {"target": self.target.tolist(), "n": self.n, "m": self.m}

    def _fields(self) -> Fields:
        return {"target": self._target.weights, "composition": self.composition}

    @cached_property
    def distribution(self) -> Floats:
        return frozen([count / self.n for count in self.composition])


def _composition(target: Target, n: int) -> list[int]:
    """Counts by rank. The divergence is convex in each, so single moves find the minimum."""
    counts = [n * target.weights[symbol] // DENOMINATOR for symbol in target.order]
    ranks = range(len(counts))

    def price(rank: int, count: int) -> int:
        """What the count-th symbol of this rank adds to n times the divergence."""
        before = (count - 1) * exact.log2(count - 1) if count > 1 else 0
        return count * exact.log2(count) - before + target.costs[rank]

    while True:
        added, cheapest = min((price(rank, counts[rank] + 1), rank) for rank in ranks)
        if sum(counts) == n:
            saved, dearest = max(
                (price(rank, counts[rank]), rank) for rank in ranks if counts[rank]
            )
            if saved <= added:
                return counts
            counts[dearest] -= 1
        counts[cheapest] += 1


def _capacity(composition: tuple[int, ...]) -> int:
    n = sum(composition)
    if max(composition) == n - 1 and n.bit_count() == 1:  # the arithmetic is exact
        return n.bit_length() - 1
    sequences = exact.log2_factorial(n) - sum(map(exact.log2_factorial, composition))
    # The coder's rounding, n**2 / 2**61, and that of the logarithms.
    return (sequences - 8 * n * n - (1 << 16)) // exact.ONE
