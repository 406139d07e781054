# SPDX-License-Identifier: GPL-3.0-or-later
"""Enumerative sphere shaping: all amplitude sequences up to an energy, in lexicographic order."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, count, islice
from typing import Any

from ..arguments import Floats, frozen, integer
from ..targets.maxwell_boltzmann import levels, with_energy
from ..targets.target import Target
from .design import Design, Fields, fitting_m

MAX_N = 4096
MAX_TABLE_BYTES = 2 << 30


class ESS(Design):
    """Sequences of n amplitudes 1, 3, 5, ... whose squares sum to at most `max_energy`.

    >>> design = shaping.ESS(4, n=96, max_energy=1120)
    >>> amplitudes = 2 * design.encode(np.ones(design.m, np.uint8)).astype(int) + 1
    >>> print(design.m, sum(amplitudes**2) <= 1120)
    168 True

    Give `max_energy`, and m is the most that fits; or `m`, and max_energy is the least that
    does; or both. Symbol a stands for amplitude 2a + 1. The mapping is that of pyrsess, which is
    why scrambling is off by default. `target` is the Maxwell-Boltzmann distribution of the same
    mean energy.
    """

    name = "ess"
    _codec_kind = "ess"
    max_energy: int

    def __init__(
        self,
        amplitudes: int,
        n: int,
        max_energy: int | None = None,
        m: int | None = None,
        *,
        scramble: bool = False,
        seed: int = 0,
    ) -> None:
        size = integer("amplitudes", amplitudes, 2, 64)
        n = integer("n", n, 1, MAX_N)
        top = n * levels(size)[-1]
        if max_energy is not None:
            top = min(top, (integer("max_energy", max_energy, n + 8, 2**40) - n) // 8)
        elif m is None:
            raise ValueError(f"give max_energy or m, such as m={max(n * 3 // 4, 1)}")
        else:
            m = fitting_m(m, (size**n).bit_length() - 1, n)

        for budget, sequences in enumerate(accumulate(_sequences(size, n))):
            bits = sequences.bit_length() - 1
            if _table_bytes(n, budget, bits if max_energy else m or 0) > MAX_TABLE_BYTES:
                raise ValueError(
                    f"ESS with n={n} and these amplitudes needs tables above the limit of 2 GiB; "
                    f"try n={n // 2} at the same rate, or B2B or CCDM for long blocks"
                )
            if budget == top or (max_energy is None and bits >= (m or 0)):
                break
        super().__init__(fitting_m(m, bits, n), n, size, scramble, seed)
        self._set(max_energy=n + 8 * budget)

    @property
    def _budget(self) -> int:
        return (self.max_energy - self.n) // 8

    def _arguments(self) -> dict[str, Any]:
        return {
            "amplitudes": self.alphabet,
            "n": self.n,
            "max_energy": self.max_energy,
            "m": self.m,
        }

    def _fields(self) -> Fields:
        return {"levels": self._budget}

    @cached_property
    def _target(self) -> Target:  # type: ignore[override]
        return Target.of(with_energy(self.alphabet, self.mean_energy))

    @cached_property
    def distribution(self) -> Floats:
        """Exact, for the 2**m sequences in use.

        They are whole subtrees along the path to the last one. In a subtree of r positions, a
        symbol is as frequent in each position as in the first.
        """
        costs = levels(self.alphabet)
        totals = [0] * self.alphabet
        budget, wanted = self._budget, 1 << self.m

        def within(length: int) -> list[int]:
            return list(accumulate(islice(_sequences(self.alphabet, max(length, 0)), budget + 1)))

        shorter = within(self.n - 1)
        for rest in reversed(range(self.n)):
            counts, shorter = shorter, within(rest - 1)
            for symbol, cost in enumerate(costs):
                left = budget - cost
                if counts[left] > wanted or not wanted:
                    totals[symbol] += wanted
                    budget = left
                    break
                wanted -= counts[left]
                totals[symbol] += counts[left]
                for other, other_cost in enumerate(costs):
                    totals[other] += rest * shorter[left - other_cost] if other_cost <= left else 0
                if not wanted:
                    break
            if not wanted:
                break
        return frozen([total / (self.n << self.m) for total in totals])


def _sequences(amplitudes: int, n: int) -> Iterator[int]:
    """How many sequences use exactly 0, 1, 2, ... levels.

    These are the coefficients of a polynomial's n-th power, by J. C. P. Miller's recurrence.
    """
    costs = levels(amplitudes)[1:]
    counts = [1]
    for total in count(1):
        yield counts[-1]
        terms = (((n + 1) * cost - total) * counts[-cost] for cost in costs if cost <= total)
        counts = [*counts[-costs[-1] :], sum(terms) // total]


def _table_bytes(n: int, budget: int, bits: int) -> float:
    """An estimate from above. Counts grow with the length, at first faster than in proportion."""
    return n * (budget + 1) * 8 * math.ceil(0.6 * bits / 64 + 1)
