# SPDX-License-Identifier: GPL-3.0-or-later
"""A target distribution in the exact form that constructions work with."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Floats, frozen
from . import exact

MAX_ALPHABET = 256

DENOMINATOR = 63 * 10**10
"""Probabilities are whole parts of this: ten decimals, thirds and sevenths stay exact."""


@dataclass(frozen=True)
class Target:
    weights: tuple[int, ...]

    @classmethod
    def of(cls, values: Any, binary_for: str = "") -> "Target":
        """Checks and normalises probabilities. `binary_for` names a user that needs just two."""
        shares = _fractions(values)
        size = len(shares)
        if not 2 <= size <= MAX_ALPHABET:
            raise ValueError(
                f"target must have 2 to {MAX_ALPHABET} values, such as [0.8, 0.2], not {size}"
            )
        if binary_for and size != 2:
            raise ValueError(f"{binary_for} needs a binary target such as [0.8, 0.2]; use B2B")
        if min(shares) < 0:
            raise ValueError("target has a negative probability; each must lie from 0 to 1")
        # Values rounded to three decimals may each be off by half a thousandth.
        total = sum(shares, Fraction())
        if abs(total - 1) > min(Fraction(max(size, 4), 2000), Fraction(1, 100)):
            shown = float(min(total, Fraction(10**99)))
            hint = "; write percentages as 80%" if 99 <= total <= 101 else ", as [0.8, 0.2] does"
            raise ValueError(f"target sums to {shown:.6g} but must sum to 1{hint}")
        weights = exact.apportion(shares, DENOMINATOR)
        for symbol, share in enumerate(shares):
            if share and not weights[symbol]:  # what is possible stays possible
                weights[symbol] = 1
                weights[weights.index(max(weights))] -= 1
        target = cls(tuple(weights))
        if len(target.order) < 2:
            raise ValueError(
                "target has one certain symbol, which carries no data; it needs two positive "
                "probabilities, such as [0.999, 0.001]"
            )
        return target

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def probabilities(self) -> Floats:
        return frozen([weight / DENOMINATOR for weight in self.weights])

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The possible symbols, most probable first. A symbol's place here is its rank."""
        possible = (symbol for symbol, weight in enumerate(self.weights) if weight)
        return tuple(sorted(possible, key=lambda symbol: -self.weights[symbol]))

    @cached_property
    def costs(self) -> tuple[int, ...]:
        """-log2 of each probability, by rank, in fixed point."""
        return tuple(exact.log2(DENOMINATOR, self.weights[symbol]) for symbol in self.order)

    def _moment(self, power: int) -> Fraction:
        ranked = zip(self.order, self.costs, strict=True)
        total = sum(self.weights[symbol] * cost**power for symbol, cost in ranked)
        return Fraction(total, DENOMINATOR * exact.ONE**power)

    @cached_property
    def entropy(self) -> float:
        return float(self._moment(1))

    @cached_property
    def cost_variance(self) -> float:
        return float(self._moment(2) - self._moment(1) ** 2)

    def cost(self, by_rank: Iterable[float]) -> float:
        """-log2 of the probability of a sequence with these numbers of each symbol."""
        return math.fsum(
            x * (cost / exact.ONE) for x, cost in zip(by_rank, self.costs, strict=True)
        )

    def by_symbol(self, by_rank: ArrayLike) -> Floats:
        values = np.zeros(len(self))
        values[list(self.order)] = by_rank
        return values


def entropy(distribution: ArrayLike) -> float:
    """The entropy of a distribution in bit."""
    p = np.asarray(distribution, np.float64)
    return float(-np.sum(p[p > 0] * np.log2(p[p > 0])))


def _fractions(values: Any) -> list[Fraction]:
    if (
        isinstance(values, (list, tuple))
        and values
        and all(isinstance(row, (list, tuple)) for row in values)
    ):
        values = np.array(values[: MAX_ALPHABET + 1], object)
    if isinstance(values, np.ndarray) and values.ndim in (1, 2):  # a grid counts row by row
        values = list(np.asarray(values).flat[: MAX_ALPHABET + 1])
    if isinstance(values, (str, bytes)) or not isinstance(values, Sequence):
        raise TypeError(
            f"target must be a list of probabilities such as [0.8, 0.2], not {values!r:.40}; "
            "read_target() takes text and files"
        )
    if len(values) > MAX_ALPHABET:
        raise ValueError(f"target has more than {MAX_ALPHABET} probabilities, which is the limit")
    shares = []
    for value in values:
        if isinstance(value, numbers.Rational):
            shares.append(Fraction(int(value.numerator), int(value.denominator)))
        elif not isinstance(value, (numbers.Real, Decimal)):
            raise TypeError(f"target must hold numbers such as 0.8, not {value!r:.40}")
        elif not math.isfinite(value):
            raise ValueError(f"target must hold probabilities from 0 to 1, not {value}")
        else:  # the shortest decimal that gives this float, so float32 means what float64 does
            shares.append(Fraction(str(float(value) if isinstance(value, Decimal) else value)))
    return shares
