# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link on a Quadrant picks when it is not told. These choices fix mappings."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...arguments import choice
from ...matchers.b2b.design import B2B
from ...matchers.design import Design
from ...targets.points import point_target
from ..codes.ldpc import FRAMES, data_bits
from ..constellations.quadrant import Quadrant
from .plan import Layout, fitted_design

EXPONENTS = {"mean": 2, "peak": 12}
"""For each limit, the power of |x| whose mean a target keeps low."""


class QuadrantLayout(Layout):
    """The matcher gives one point for each symbol. Level 0 is both signs."""

    unit = "points in a quadrant"

    def __init__(self, quadrant: Quadrant, frame: str, limit: str) -> None:
        self.quadrant, self.limit = quadrant, limit
        self.frame = choice("frame", frame, FRAMES)
        self.qam, self.amplitudes = 4 * len(quadrant), len(quadrant)
        self.levels = quadrant.label_bits + 1
        whole, rest = divmod(FRAMES[frame], self.levels + 1)
        self.values = self.symbols = (whole // 15 + 1) * 15 if rest else whole
        self.label_bits = quadrant.label_bits * self.symbols
        self.codes = data_bits(frame)
        self.shaped_codes = {rate: k for rate, k in self.codes.items() if k >= self.label_bits}

    @property
    def matched_bits(self) -> int:
        return math.floor(
            self.values * math.log2(self.amplitudes) - 1e-6 * (self.amplitudes.bit_count() > 1)
        )

    def best_code(self, bits: int) -> str:
        """The one nearest to the usual parity, of those that leave something to shape."""
        # The bits a symbol with which the real decoder needed the least SNR.
        parity = 1.05 if self.limit == "mean" else 1.6 if self.qam <= 16 else 1.4

        def misfit(code: str) -> tuple[int, float]:
            matched = bits - self.codes[code] + self.label_bits
            beyond = max(
                matched + self.symbols // 8 - self.matched_bits, self.symbols // 4 - matched, 0
            )
            return beyond, abs((FRAMES[self.frame] - self.codes[code]) / self.symbols - parity)

        return min(self.shaped_codes, key=misfit)

    def best_order(self, code: str, shaped: bool) -> Sequence[int]:
        return range(self.levels)[::-1]

    def design(self, matcher: str, m: int) -> Design:
        if matcher == "ess":
            raise ValueError("matcher 'ess' shapes I and Q apart; use 'steered' here")
        if matcher == "steered":
            return _steered(self.quadrant, self.limit).resized(self.values, m)
        energies = np.round(abs(self.quadrant.points / abs(self.quadrant.points).max()), 9)
        least, most = math.log2(np.sum(energies == energies.min())), math.log2(self.amplitudes)

        def target(entropy: float) -> Sequence[float]:
            wanted = min(max(entropy, least, 1e-3), most)
            return point_target(self.quadrant.points, wanted, EXPONENTS[self.limit]).tolist()

        return fitted_design(matcher, target, self.values, m, most)


@cache
def _steered(quadrant: Quadrant, limit: str) -> B2B:
    """Its codes include the targets of every entropy, and all points stay possible."""
    sizes = quadrant.points.real**2 + quadrant.points.imag**2
    energies = np.prod([sizes / sizes.max()] * (EXPONENTS[limit] // 2), 0)
    weights = [math.exp(-4 * energy) for energy in energies]
    return B2B([round(weight / sum(weights), 9) for weight in weights], 1024, overflow="steer")
