# SPDX-License-Identifier: GPL-3.0-or-later
"""Böcherer and Amjad's block-to-block matcher."""

from functools import cached_property, update_wrapper
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats, choice, frozen, integer, real
from ...targets import exact
from ...targets.target import Target
from ..design import MAX_N, Design, Fields, fitting_m
from ..steered.design import Steered
from . import guard
from .counted_code import MAX_J
from .fixed_to_variable import FixedToVariable
from .lengths import Lengths, largest_k, overflow_probability
from .plan import Planner
from .word_code import WordCode

OVERFLOWS = ("guard", "error", "steer")
DEFAULT_MAX_ERROR = 1e-9

_PADDING_RING = 1 << 16


class B2B(Design):
    """Maps j bits at a time to words of varying length, and pads the block to n symbols.

    >>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
    >>> symbols = design.encode(np.zeros(design.m, np.uint8))
    >>> bits, ok = design.decode(symbols)
    >>> print(design.m, round(symbols.mean(), 1), ok)
    736 0.2 True

    target: 2 to 256 probabilities; zeros are allowed.
    n: symbols in a block, up to 2**24.
    m: bits in a block. Left out, it follows the target closely and is a multiple of 8.
    j: bits in a word, 1 to 62. A binary target with j <= 16 uses FixedToVariable, the fastest.
    k: words in a block, another way to give m = j * k.
    overflow: "steer" loses least. It takes each word from a code that suits the bits and symbols
        that are left, so every input comes back; it has no j or k, and can be resized().
        "guard" keeps to one code, and ends a block unshaped when room runs short.
        "error" is the paper's matcher, which cuts such a block short and reports it.
    max_error: with "error", picks the largest k that overflows at most this often (1e-9).
    scramble: whether bits are whitened first, so that any data gives the target.
    seed: of the scrambler and the padding.
    """

    name = "b2b"
    _codec_kind = "b2b"
    _quick_n = 1 << 16

    j: int
    k: int
    overflow: str
    code: WordCode
    """The inner code."""
    _planner: Planner

    def __new__(cls, *given: Any, overflow: str = "guard", **named: Any) -> "B2B":
        if cls is B2B and choice("overflow", overflow, OVERFLOWS) == "steer":
            return cast(B2B, Steered(*given, **named))
        return super().__new__(cls)

    def __init__(
        self,
        target: ArrayLike,
        n: int,
        m: int | None = None,
        *,
        j: int | None = None,
        k: int | None = None,
        overflow: str = "guard",
        max_error: float | None = None,
        scramble: bool = True,
        seed: int = 0,
    ) -> None:
        checked = Target.of(target)
        n = integer("n", n, 1, MAX_N)
        guarded = choice("overflow", overflow, OVERFLOWS[:2]) == "guard"
        j = None if j is None else integer("j", j, 1, MAX_J)
        if k is not None:
            if j is None:
                raise ValueError("k counts words of j bits, so give j too, such as j=10")
            product = j * integer("k", k, 1, 8 * MAX_N // j)
            if m not in (None, product):
                raise ValueError(f"m={m} is not j * k = {product}; give only one of m and k")
            m = product
        if max_error is not None and (guarded or m is not None):
            raise ValueError("max_error picks k, so it needs overflow='error' and neither k nor m")

        planner = Planner(checked, n)
        m = None if m is None else fitting_m(m, planner.capacity, n)
        if guarded:
            j = j or planner.pick_j(m)
            m = m or planner.pick_m(j)
        else:
            j, m = _whole_words(planner, j, m, max_error)
        super().__init__(m, n, len(checked), scramble, seed)
        self._set(j=j, k=m // j, overflow=overflow, code=planner.code(j))
        self._set(_target=checked, _planner=planner)

    def resized(self, n: int, m: int | None = None) -> "B2B":
        raise ValueError("only a steered design takes any length; use overflow='steer'")

    @cached_property
    def _tail(self) -> guard.Tail | None:
        return self._planner.tail(self.m) if self.overflow == "guard" else None

    @cached_property
    def _codes(self) -> list[WordCode]:
        return self._planner.ladder(self.j, self._tail) if self._tail else [self.code]

    @cached_property
    def _padding(self) -> list[int]:
        return exact.apportion(self._target.weights, _PADDING_RING)

    def _arguments(self) -> dict[str, Any]:
        sizes = {"n": self.n, "m": self.m, "j": self.j}
        return {"target": self.target.tolist(), **sizes, "overflow": self.overflow}

    def _fields(self) -> Fields:
        fields: Fields = {
            "target": self._target.weights,
            "order": self._target.order,
            "widths": [code.j for code in self._codes],
            "tail_base": self._tail.base if self._tail else 0,
            "padding": self._padding,
        }
        if isinstance(self.code, FixedToVariable):
            return {**fields, "lengths": self.code.lengths}
        return {
            **fields,
            "costs": self._planner.counts.costs,
            "window": self._planner.counts.window,
        }

    @cached_property
    def _data_counts(self) -> Floats:
        """The mean number of each symbol before the padding, by rank."""
        if self._tail:
            return guard.mean_counts(self._codes, self._tail, self.m, self.n)
        # What an overflow cuts off is taken to have the words' mean frequencies.
        total = Lengths(0, self.code.length_distribution).trimmed().repeated(self.k)
        kept = total.values @ np.minimum(np.arange(total.start, total.end), self.n)
        return np.array(self.code.mean_counts) * kept / self.code.mean_length

    @cached_property
    def distribution(self) -> Floats:
        padded = max(self.n - self._data_counts.sum(), 0)
        counts = self._target.by_symbol(self._data_counts)
        counts += padded * np.array(self._padding) / _PADDING_RING
        return frozen(counts / counts.sum())

    @property
    def divergence(self) -> float:
        """Informational divergence from the target, in bit per symbol.

        As in the paper, padding counts as truly random; `rate_loss` and `energy_gap` charge for
        it. With overflow="error" this is the paper's upper bound.
        """
        if self._tail:
            return max(self._target.cost(self._data_counts.tolist()) - self.m, 0.0) / self.n
        return self.code.divergence * max(1.0, self.k * self.code.mean_length / self.n)

    @property
    def divergence_is_exact(self) -> bool:
        return self.overflow == "guard"

    @cached_property
    def error_probability(self) -> float:
        if self._tail:
            return 0.0
        return overflow_probability(self.code.length_distribution, self.k, self.n)


B2B.register(Steered)  # it shares no code with B2B, and is one to isinstance()
update_wrapper(B2B.__new__, B2B.__init__, ())  # so that help() shows the true signature


def _whole_words(
    planner: Planner, j: int | None, m: int | None, max_error: float | None
) -> tuple[int, int]:
    """j and m = j * k for a block without a guard."""
    n = planner.n
    if m is None:
        j = j or planner.pick_j(None)
        limit = DEFAULT_MAX_ERROR if max_error is None else real("max_error", max_error, 0, 0.999)
        k = largest_k(planner.code(j).length_distribution, n, limit, planner.capacity // j)
        if k == 0:
            raise ValueError(
                f"no word of j={j} bits fits in n={n} symbols with max_error={limit:g}; "
                f"use n={planner.code(j).longest} or more, or a smaller j"
            )
        return j, j * k
    j = j or max(size for size in range(1, planner.pick_j(m) + 1) if m % size == 0)
    if m % j:
        raise ValueError(
            f"with overflow='error', m must be a multiple of j={j}, such as m={max(m - m % j, j)}"
        )
    shortest = int(np.flatnonzero(planner.code(j).length_distribution)[0])
    return j, fitting_m(m, n // shortest * j, n)
