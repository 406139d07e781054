# SPDX-License-Identifier: GPL-3.0-or-later
"""A Quadrant, whose I and Q are shaped together."""

import math
from collections.abc import Sequence

import numpy as np

from ... import _native
from ...arguments import Floats
from ...matchers.design import Design
from ...targets.points import point_target
from ..codes.code import Code
from ..constellations.quadrant import Quadrant
from .designs import fitted_design, steered
from .layout import EXPONENTS, Layout, Room, Word

_LEAST_SYMBOLS = 16  # the demapper's widest vector


class QuadrantLayout(Layout):
    """The matcher gives one point for each symbol. Level 0 is both signs."""

    unit = "points in a quadrant"

    def __init__(self, quadrant: Quadrant, word: Word, limit: str = "mean") -> None:
        self.quadrant, self.word, self.limit = quadrant, word, limit
        self.size, self.alphabet = 4 * len(quadrant), len(quadrant)
        self.name, self.levels = str(quadrant), quadrant.label_bits + 1
        least = self.word_bits(_LEAST_SYMBOLS, 0)
        if word.n < least:
            raise ValueError(
                f"code has n={word.n}, but this quadrant needs {least} or more; use "
                "shaping.Constellation(quadrant)"
            )

    @property
    def symbols(self) -> int:
        whole, rest = divmod(self.word.n, self.levels + 1)
        return (whole // 15 + 1) * 15 if rest else whole

    def word_bits(self, symbols: int, sent_data: int, block: int = 1) -> int:
        return (self.levels + 1) * symbols

    def room(self, k: int, block: int = 1) -> Room:
        symbols = self.symbols
        return Room(symbols, symbols, symbols, self.quadrant.label_bits * symbols)

    def best_k(self, ks: Sequence[int], bits: int) -> int:
        """The one nearest to the usual parity, of those that leave something to shape."""
        # The bits a symbol with which the real decoder needed the least SNR.
        parity = 1.05 if self.limit == "mean" else 1.6 if self.size <= 16 else 1.4

        def misfit(k: int) -> tuple[int, float]:
            matched = bits - k + self.room(k).label_bits
            too_many = matched + self.symbols // 8 - self.matched_bits(self.symbols)
            too_few = self.symbols // 4 - matched
            return max(too_many, too_few, 0), abs((self.word.n - k) / self.symbols - parity)

        return min(ks, key=misfit)

    def best_order(self, k: int, shaped: bool) -> Sequence[int]:
        return range(self.levels)[::-1]

    def design(self, matcher: str, values: int, m: int) -> Design:
        if matcher == "ess":
            raise ValueError("matcher 'ess' shapes I and Q apart; use 'steered' here")
        if matcher == "steered":
            return steered(self._steered_target()).resized(values, m)
        energies = np.round(abs(self.quadrant.points / abs(self.quadrant.points).max()), 9)
        least, most = math.log2(np.sum(energies == energies.min())), math.log2(self.alphabet)

        def target(entropy: float) -> Sequence[float]:
            wanted = min(max(entropy, least, 1e-3), most)
            return point_target(self.quadrant.points, wanted, EXPONENTS[self.limit]).tolist()

        return fitted_design(matcher, target, values, m, most)

    def codec(
        self, code: Code, design: Design | None, shares: Floats, order: Sequence[int]
    ) -> _native.Link:
        points, labels = self.quadrant.points.tolist(), self.quadrant.labels
        matcher = design.codec if design else None
        return _native.Link(code.codec, matcher, points, labels, shares.tolist(), order)

    def _steered_target(self) -> tuple[float, ...]:
        """All points stay possible."""
        sizes = self.quadrant.points.real**2 + self.quadrant.points.imag**2
        energies = np.prod([sizes / sizes.max()] * (EXPONENTS[self.limit] // 2), 0)
        weights = [math.exp(-4 * energy) for energy in energies]
        return tuple(round(weight / sum(weights), 9) for weight in weights)
