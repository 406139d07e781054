# SPDX-License-Identifier: GPL-3.0-or-later
"""B2B with overflow="steer"."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ...arguments import Floats, frozen, integer
from ...targets import exact
from ...targets.target import Target
from ..design import MAX_N, Design, Fields, fitting_m
from .cost import MOST_COUNTED_BITS, cost_bound, counted_cost
from .steering import Steering

_steering_for = lru_cache(maxsize=16)(Steering)


class Steered(Design):
    """What B2B(..., overflow="steer") makes. The help of B2B has the arguments."""

    name = "b2b"
    _codec_kind = "steered"
    _quick_n = MAX_N
    overflow = "steer"
    _steering: Steering
    _origin: "Steered | None" = None

    def __init__(
        self,
        target: ArrayLike,
        n: int,
        m: int | None = None,
        *,
        overflow: str = "steer",
        scramble: bool = True,
        seed: int = 0,
        **others: Any,
    ) -> None:
        for name, value in others.items():
            if value is not None or name not in ("j", "k", "max_error"):
                raise ValueError(f"{name} does not apply with overflow={overflow!r}; leave it out")
        self._size(_steering_for(Target.of(target)), n, m, scramble, seed)

    def _size(self, steering: Steering, n: int, m: int | None, scramble: bool, seed: int) -> None:
        n = integer("n", n, 1, MAX_N)
        m = _pick_m(steering, n) if m is None else fitting_m(m, steering.capacity(n), n)
        Design.__init__(self, m, n, len(steering.target), scramble, seed)
        self._set(_steering=steering, _target=steering.target)

    def resized(self, n: int, m: int | None = None) -> "Steered":
        """The same design for another block, with shared tables. Left out, m is picked."""
        other = object.__new__(Steered)
        other._size(self._steering, n, m, self.scramble, self.seed)
        other._set(_origin=self._origin or self)
        return other

    @property
    def label(self) -> str:
        return "steered"

    @cached_property
    def codec(self) -> _native.Codec:
        """The C++ codec that NumPy calls and blocks run."""
        return self._origin.codec.resized(self.n, self.m) if self._origin else super().codec

    def _arguments(self) -> dict[str, Any]:
        return {"target": self.target.tolist(), "n": self.n, "m": self.m, "overflow": "steer"}

    def _fields(self) -> Fields:
        ladder = self._steering.ladder
        return {
            "target": self._target.weights,
            "order": self._target.order,
            "capacity": ladder.capacity,
            "slots": ladder.slots.ravel().tolist(),
            "thresholds": ladder.thresholds.tolist(),
            "least": ladder.least.tolist(),
            "costs": self._steering.ending.costs,
        }

    @property
    def _has_few_inputs(self) -> bool:
        return self.m <= 16 and self.n << self.m <= 1 << 25

    @cached_property
    def distribution(self) -> Floats:
        if self._has_few_inputs:
            symbols = self.encode(np.arange(1 << self.m)[:, None] >> np.arange(self.m) & 1)
            return frozen(np.bincount(symbols.ravel(), minlength=self.alphabet) / symbols.size)
        by_rank = self._steering.mean_counts(self.m, self.n, self._steering.coarse_grid)
        counts = self._target.by_symbol(by_rank)
        return frozen(counts / counts.sum())

    @property
    def _is_all_ending(self) -> bool:
        return self.n <= self._steering.ending.longest

    @cached_property
    def _block_cost(self) -> float:
        if self._is_all_ending:
            return self.n * self._target.cost(self.distribution[list(self._target.order)])
        if self.m <= MOST_COUNTED_BITS:
            return counted_cost(self, self._steering)
        return cost_bound(self, self._steering)

    @property
    def divergence(self) -> float:
        """Informational divergence from the target, in bit per symbol.

        It is exact if m is at most 16, or if there are at most 2^62 sequences of n symbols.
        Otherwise it is an upper bound: a numerical result, raised by more than its estimated error.
        """
        return max(self._block_cost - self.m, 0.0) / self.n

    @property
    def divergence_is_exact(self) -> bool:
        return self._is_all_ending or self.m <= MOST_COUNTED_BITS

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "B2B", 1)


def _pick_m(steering: Steering, n: int) -> int:
    """The bits that give the target: its entropy, less what each lane loses."""
    target, lanes = steering.target, steering.lanes(0, n)
    spread = 1 + 4 * target.cost_variance * n / lanes
    bits = n * target.entropy - lanes * exact.log2(*spread.as_integer_ratio()) / exact.ONE / 2
    whole = min(int(bits + 4), steering.capacity(n)) // 8 * 8
    return whole if n * target.entropy >= 32 else max(min(int(bits + 0.5), steering.capacity(n)), 1)
