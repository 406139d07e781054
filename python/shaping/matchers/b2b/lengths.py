# SPDX-License-Identifier: GPL-3.0-or-later
"""The distribution of the summed length of many words, and from it the chance of overflow."""

import math
import sys
from dataclasses import dataclass

import numpy as np

from ...arguments import Floats

_NEGLIGIBLE = 1e-14  # of the largest value: a little above the noise of an FFT


@dataclass(frozen=True)
class Lengths:
    """Probabilities of the lengths start, start + 1, ...; they need not sum to 1."""

    start: int
    values: Floats

    @property
    def end(self) -> int:
        return self.start + len(self.values)

    def trimmed(self) -> "Lengths":
        kept = np.flatnonzero(self.values > _NEGLIGIBLE * self.values.max())
        return Lengths(self.start + int(kept[0]), self.values[kept[0] : kept[-1] + 1])

    def then(self, other: "Lengths") -> "Lengths":
        """The distribution of the sum."""
        a, b = self.values, other.values
        if min(len(a), len(b)) <= 400:
            values = np.convolve(a, b)
        else:
            count = len(a) + len(b) - 1
            size = 1 << count.bit_length()
            values = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size))[:count].clip(0)
        return Lengths(self.start + other.start, values).trimmed()

    def repeated(self, k: int) -> "Lengths":
        total = self
        for bit in f"{k:b}"[1:]:
            total = total.then(total)
            if bit == "1":
                total = total.then(self)
        return total

    def split(self, last: int) -> tuple["Lengths", "Lengths"]:
        """The lengths up to `last`, and those above."""
        cut = min(max(last + 1 - self.start, 0), len(self.values))
        return Lengths(self.start, self.values[:cut]), Lengths(self.start + cut, self.values[cut:])

    def __add__(self, other: "Lengths") -> "Lengths":
        start = min(self.start, other.start)
        values = np.zeros(max(self.end, other.end) - start)
        for part in (self, other):
            values[part.start - start : part.end - start] += part.values
        return Lengths(start, values)


def overflow_probability(distribution: Floats, k: int, n: int) -> float:
    """P(k words are longer than n), to about ten digits however small it is.

    The word lengths are tilted until their sum is centred on n. The tail is then the bulk of a
    distribution, where floating point is accurate, and the tilt is taken out again at the end.
    """
    lengths = np.flatnonzero(distribution)
    if k * int(lengths[-1]) <= n:
        return 0.0
    if k * int(lengths[0]) > n:
        return 1.0
    excess = lengths - (n + 0.5) / k
    logs = np.log(distribution[lengths])

    def tilted(slope: float) -> tuple[Floats, float]:
        exponents = logs + slope * excess
        weights = np.exp(exponents - exponents.max())
        return weights / weights.sum(), exponents.max() + math.log(weights.sum())

    low, slope = 0.0, 128.0
    for _ in range(48):
        middle = (low + slope) / 2
        low, slope = (middle, slope) if tilted(middle)[0] @ excess < 0 else (low, middle)
    weights, log_scale = tilted(slope)
    _, tail = Lengths(0, np.bincount(lengths, weights).astype(float)).trimmed().repeated(k).split(n)
    untilted = tail.values @ np.exp(-slope * (np.arange(tail.start, tail.end) - n - 0.5))
    return min(max(float(untilted) * math.exp(k * log_scale), sys.float_info.min), 1.0)


def largest_k(distribution: Floats, n: int, max_error: float, most: int) -> int:
    """The most words, up to `most`, that overflow with probability at most max_error; or 0."""
    # The margin lets a probability that equals max_error pass on every machine. One that lands
    # on the margin itself is refused, as rounding could then pick a different mapping elsewhere.
    limit = max_error * (1 + 2**-20)
    low, high = 0, most + 1
    while high - low > 1:
        k = (low + high) // 2
        probability = overflow_probability(distribution, k, n)
        if abs(probability - limit) < 2**-26 * limit:
            raise ValueError(f"max_error={max_error} is too close to call; give k={k} or k={k - 1}")
        low, high = (k, high) if probability <= limit else (low, k)
    return low
