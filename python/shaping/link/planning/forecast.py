# SPDX-License-Identifier: GPL-3.0-or-later
"""How much noise a link on any points will bear, without running its decoder.

A code corrects a frame while the receiver's doubt about the bits, the sum of H(bit | y), is well
below its parity. The doubt is taken over a fixed lattice of points and noise. This picks codes,
so it keeps to the arithmetic of exact.py: exponentials and logarithms are tables of integers.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...arguments import Floats
from ...matchers.steered.ladder import LOG2, ONE_BIT, SLOT_BITS, SLOTS, Integers
from ...targets import exact

_STEPS = 64  # to a bit, and to a doubling of the SNR
RAREST = 30 * _STEPS
_LOG2_E = 1.4426950408889634

# By how much each normal DVB-S2 code falls short of an ideal one, in thousandths of a bit for each
# bit of the word, at the mean least SNR of a few frames. The first is measured on QPSK. The second
# is on shaped OOK, whose data bits have priors and whose parity bits have none.
_SHORTFALLS = {
    "1/4": (36, 43),
    "1/3": (31, 40),
    "2/5": (31, 33),
    "1/2": (39, 40),
    "3/5": (40, 32),
    "2/3": (42, 48),
    "3/4": (30, 35),
    "4/5": (23, 26),
    "5/6": (22, 23),
    "8/9": (22, 22),
    "9/10": (19, 20),
}
_UNEQUAL_LEVELS = Fraction(3, 2)  # they fall further short where some bits are much weaker


class Section(NamedTuple):
    """Symbols that share their points and priors."""

    symbols: int
    coordinates: Integers
    """Rows of I and Q."""
    labels: Integers
    rarities: Integers
    """-log2 of each point's probability in _STEPS, but for a constant."""


def rarities_for(costs: Sequence[int], entropy: Fraction) -> Integers:
    """Of the distribution of least mean cost that has this entropy, or the nearest to it."""
    least, most = min(costs), max(*costs, 1)
    scaled = np.array([((cost - least) << 24) // most for cost in costs])

    def tilted(slope: int) -> Integers:
        return ((scaled * slope) >> 24).clip(0, RAREST)

    low, high = 0, 1 << 24
    while high - low > 1:
        middle = (low + high) // 2
        weights = _weights()[tilted(middle)]
        total = int(weights.sum())
        found = Fraction(int(weights @ tilted(middle)), total * _STEPS)
        found += Fraction(exact.log2(total, int(_weights()[0])), exact.ONE)
        low, high = (middle, high) if found > entropy else (low, middle)
    return tilted(low)


def mean_of(sections: Sequence[Section], costs: Sequence[Sequence[int]]) -> Fraction:
    """Over a frame, given the costs of each section's points."""
    total = Fraction(0)
    for section, own in zip(sections, costs, strict=True):
        weights = _weights()[section.rarities].tolist()
        weighted = sum(weight * cost for weight, cost in zip(weights, own, strict=True))
        total += Fraction(section.symbols * weighted, sum(weights))
    return total / sum(section.symbols for section in sections)


def bearable_variance(
    sections: Sequence[Section], k: int, n: int, is_enough: Callable[[Fraction], bool]
) -> Fraction | None:
    """E|noise|^2 at the threshold, at the scale of the coordinates. None unless it is enough.

    Finding that out takes only one look at the doubt.
    """
    nearest = min(_SHORTFALLS, key=lambda rate: abs(Fraction(rate) - Fraction(k, n)))
    on_qpsk, on_ook = _SHORTFALLS[nearest]
    shortfall = on_ook if len(sections[0].labels) == 2 else _UNEQUAL_LEVELS * on_qpsk
    bearable = n - k - shortfall * Fraction(n, 1000)
    power = mean_of(sections, [(own.coordinates**2).sum(1).tolist() for own in sections])

    def variance(step: int) -> Fraction:
        return power * _falling(step)

    def works(step: int) -> bool:
        noise = max(float(variance(step)), 1e-9)
        return sum(own.symbols * _doubt(own, noise) for own in sections if own.symbols) <= bearable

    steps = range(-6 * _STEPS + 1, 20 * _STEPS + 1)
    enough = steps[: bisect_left(steps, True, key=lambda step: not is_enough(variance(step)))]
    if not enough or not works(enough[-1]):
        return None
    back = _STEPS // 4  # a code that beats another seldom does so by much
    while back < len(enough) and works(enough[-back]):
        back *= 8
    near = enough[-back:]
    return variance(near[bisect_left(near, True, hi=len(near) - 1, key=works)])


@cache
def _falling(step: int) -> Fraction:
    return Fraction(exact.CONTEXT.power(2, exact.CONTEXT.divide(-step, _STEPS)))


def capacity_snr(bits: Fraction, is_real: bool) -> Fraction:
    """The SNR at which a Gaussian channel carries so much in a symbol, but for a factor."""
    return _falling(-round(bits * _STEPS * (2 if is_real else 1)) - 1) - 1


def _doubt(section: Section, variance: float) -> Fraction:
    """In bit for each symbol."""
    count = min(max((1 << 18) // len(section.labels), 256), 4096)
    cumulative = np.cumsum(_weights()[section.rarities])
    sent = cumulative.searchsorted((2 * np.arange(count) + 1) * cumulative[-1] // (2 * count))
    points = section.coordinates / np.sqrt(variance)
    received = points[sent] + _noise()[:count]
    across, up = (np.subtract.outer(received[:, axis], points[:, axis]) for axis in (0, 1))
    metrics = (across * across + up * up) * (_STEPS * _LOG2_E) + section.rarities
    behind = (metrics - metrics.min(1, keepdims=True)).clip(0, RAREST).astype(np.intp)
    # Whole numbers below 2**53, so their sums are exact in any order.
    weights = _weights().astype(float)[behind]
    bits = (section.labels[:, None] >> np.arange((len(section.labels) - 1).bit_length())) & 1
    ones, total = weights @ bits.astype(float), weights.sum(1, keepdims=True)
    right = np.where(bits[sent], ones, total - ones)
    slots = np.rint(right / total * SLOTS).astype(np.intp)
    return Fraction(int((SLOT_BITS * ONE_BIT - LOG2[slots]).sum()), ONE_BIT * count)


@cache
def _weights() -> Integers:
    """2**-(i / _STEPS) up to RAREST, where it is 1."""
    powers = (exact.CONTEXT.divide(RAREST - i, _STEPS) for i in range(_STEPS))
    first = np.array([int(exact.CONTEXT.power(Decimal(2), power)) for power in powers])
    steps = np.arange(RAREST + 1)
    return first[steps % _STEPS] >> (steps // _STEPS)


@cache
def _noise() -> Floats:
    """Rows of I and Q, of variance 1 together. Any first rows cover the plane evenly."""
    # None lies so near a step of the rounding that machines differ.
    quantiles = np.round([NormalDist(0, 0.7088).inv_cdf((i + 0.5) / 256) for i in range(256)], 3)
    steps = 49471, 37345  # 2**16 over the plastic number and over its square
    lattice = np.outer(np.arange(4096), steps) + 32768
    return quantiles[(lattice % 65536) >> 8]
