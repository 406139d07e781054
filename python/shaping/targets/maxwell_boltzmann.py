# SPDX-License-Identifier: GPL-3.0-or-later
"""The distribution of amplitudes 1, 3, 5, ... with the least energy for its entropy."""

from collections.abc import Callable
from decimal import Decimal, localcontext

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Floats, integer, real
from . import exact
from .target import MAX_ALPHABET


def maxwell_boltzmann(
    amplitudes: int, entropy: float | None = None, *, parameter: float | None = None
) -> Floats:
    """P(a) proportional to exp(-parameter * a**2) for the amplitudes a = 1, 3, 5, ...

    Give either the `entropy` in bit or the `parameter`. The result is the same on every machine.
    """
    size = integer("amplitudes", amplitudes, 2, MAX_ALPHABET)
    if (entropy is None) == (parameter is None):
        raise ValueError("give either entropy or parameter, such as entropy=0.9")
    if entropy is None:
        exponent = Decimal(-8 * real("parameter", parameter, 0, 100))
        return _distribution(size, exponent.exp(exact.CONTEXT))
    most = exact.log2(size) / exact.ONE
    wanted = real("entropy", entropy, 1e-6, most + 1e-12)
    if wanted > most - 1e-12:
        return _distribution(size, Decimal(1))
    with localcontext(exact.CONTEXT):
        nats = Decimal(wanted) * Decimal(2).ln()
    return _solve(size, lambda ratio, total, level: total.ln() - level * ratio.ln() < nats)


def with_energy(amplitudes: int, energy: float) -> Floats:
    """The Maxwell-Boltzmann distribution of this mean energy; at most the uniform one's."""
    return _solve(amplitudes, lambda ratio, total, level: 1 + 8 * level < Decimal(energy))


def mean_energy(distribution: ArrayLike) -> float:
    p = np.asarray(distribution, np.float64)
    return float(p @ (2 * np.arange(len(p)) + 1) ** 2)


def levels(amplitudes: int) -> list[int]:
    """Each amplitude's energy is 1 + 8 times its level."""
    return [a * (a + 1) // 2 for a in range(amplitudes)]


def _distribution(size: int, ratio: Decimal) -> Floats:
    with localcontext(exact.CONTEXT):
        weights = [ratio**level for level in levels(size)]
        return np.array([float(weight / sum(weights)) for weight in weights])


def _solve(size: int, too_low: Callable[[Decimal, Decimal, Decimal], bool]) -> Floats:
    """Bisects the ratio P(3) / P(1), given the sum of the weights and the mean level."""
    low, high = Decimal(0), Decimal(1)
    with localcontext(exact.CONTEXT):
        for _ in range(72):
            ratio = (low + high) / 2
            weights = {level: ratio**level for level in levels(size)}
            total = sum(weights.values(), Decimal(0))
            mean = sum(level * weight for level, weight in weights.items()) / total
            low, high = (ratio, high) if too_low(ratio, total, mean) else (low, ratio)
    return _distribution(size, high)
