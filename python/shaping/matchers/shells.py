# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's two zero-error matchers, which rank binary sequences shell by shell.

A shell is all sequences with the same number of rare symbols. Both codebooks are the first 2**m
sequences from some shell on, so they differ only in where they start.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..arguments import Floats, frozen, integer, real
from ..targets import exact
from ..targets.target import DENOMINATOR, Target
from .design import Design, Fields, fitting_m

MAX_N = 1 << 18
MAX_M = 1 << 16
MAX_SEARCHED_M = 1 << 14


class _Shells(Design):
    _codec_kind = "shells"
    _fewest: int

    def _fields(self) -> Fields:
        common = self._target.order[0]
        return {"target": self._target.weights, "common": common, "fewest": self._fewest}

    @cached_property
    def distribution(self) -> Floats:
        left, rare = 1 << self.m, 0
        for weight, size in _shells(self.n, self._fewest):
            rare += weight * min(size, left)
            left -= size
            if left <= 0:
                break
        share = rare / (self.n << self.m)
        return frozen(self._target.by_symbol([1 - share, share]))


class OneToOne(_Shells):
    """The optimal one-to-one matcher: the 2**m most probable sequences of a binary target.

    >>> design = shaping.OneToOne([0.8, 0.2], m=2, n=3, scramble=False)
    >>> design.encode([[0, 0], [0, 1], [1, 0], [1, 1]]).tolist()
    [[0, 0, 0], [0, 0, 1], [0, 1, 0], [1, 0, 0]]

    Left out, n is the length with the least divergence per symbol; m is then at most 16384.
    """

    name = "one-to-one"

    def __init__(
        self,
        target: ArrayLike,
        m: int,
        n: int | None = None,
        *,
        scramble: bool = True,
        seed: int = 0,
    ) -> None:
        checked = Target.of(target, binary_for="OneToOne")
        m = integer("m", m, 1, MAX_SEARCHED_M if n is None else MAX_M)
        n = _best_n(checked, m) if n is None else integer("n", n, 1, MAX_N)
        super().__init__(fitting_m(m, n, n), n, 2, scramble, seed)
        self._set(_target=checked, _fewest=0)

    def _arguments(self) -> dict[str, Any]:
        return {"target": self.target.tolist(), "m": self.m, "n": self.n}


class TypicalSet(_Shells):
    """The 2**m most probable of the letter-typical sequences of a binary target.

    >>> design = shaping.TypicalSet([0.8, 0.2], n=200, epsilon=0.1)
    >>> print(36 <= design.encode(np.zeros(design.m, np.uint8)).sum() <= 44)
    True

    In those, each symbol's frequency is within epsilon * P of its probability P. Left out, m is
    the most that they carry.
    """

    name = "typical-set"
    epsilon: float

    def __init__(
        self,
        target: ArrayLike,
        n: int,
        epsilon: float,
        m: int | None = None,
        *,
        scramble: bool = True,
        seed: int = 0,
    ) -> None:
        checked = Target.of(target, binary_for="TypicalSet")
        n = integer("n", n, 1, min(MAX_N, int(MAX_M / checked.entropy)))
        epsilon = real("epsilon", epsilon, 0, 1)
        mean = Fraction(n * min(checked.weights), DENOMINATOR)
        spread = mean * Fraction(str(epsilon))
        fewest, most = math.ceil(mean - spread), math.floor(mean + spread)
        sizes = zip(range(fewest, most + 1), _shells(n, fewest), strict=False)
        count = sum(size for _, (_, size) in sizes)
        if count < 2:
            raise ValueError(
                f"n={n} and epsilon={epsilon} leave fewer than two typical sequences; raise either"
            )
        super().__init__(fitting_m(m, count.bit_length() - 1, n), n, 2, scramble, seed)
        self._set(_target=checked, _fewest=fewest, epsilon=epsilon)

    def _arguments(self) -> dict[str, Any]:
        return {"target": self.target.tolist(), "n": self.n, "epsilon": self.epsilon, "m": self.m}


def _shells(n: int, first: int) -> Iterator[tuple[int, int]]:
    """(rare symbols, sequences) for each shell."""
    size = math.comb(n, first)
    for weight in range(first, n + 1):
        yield weight, size
        size = size * (n - weight) // (weight + 1)


def _best_n(target: Target, m: int) -> int:
    """The shortest n of least divergence, up to 2**m - 1.

    From there on no word has two rare symbols, and more length is only more common ones.
    """
    if m > MAX_N * target.entropy:
        raise ValueError(
            f"m={m} needs n above {MAX_N} with this target; use m={int(MAX_N * target.entropy)} "
            "or less, or B2B"
        )
    common, rare = target.costs
    words = 1 << m
    # The codebook ends in shell `last`, of `size` sequences; `within` counts up to its end.
    last, size, within = m, 1, words
    best_n, best = 0, 0
    for n in range(m, min(MAX_N, words - 1) + 1):
        while within - size >= words:
            within -= size
            size = size * last // (n - last + 1)
            last -= 1
        rares = (n * within - (n - last) * size) // 2 - (within - words) * last
        excess = ((rare - common) * rares >> m) - m * exact.ONE  # n * (divergence - common)
        if not best_n or excess * best_n < best * n:
            best_n, best = n, excess
        # `excess` never falls below -m, so no longer block can do better.
        if -m * exact.ONE * best_n >= best * n:
            break
        within = 2 * within - size
        size = size * (n + 1) // (n + 1 - last)
    return best_n
