# SPDX-License-Identifier: GPL-3.0-or-later
"""The word codes of a steered design: the target, tilted to every entropy.

The tilt P^beta is the distribution nearest to the target for its entropy. The codes fix mappings,
so they keep to the arithmetic of exact.py.
"""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ...arguments import Floats
from ...targets import exact
from ...targets.target import Target

Integers = NDArray[np.int64]

SLOT_BITS = 13
SLOTS = 1 << SLOT_BITS
ONE_BIT = 1 << 32

# log2 of 0 (as 1) to SLOTS, rounded down to 2**-20. None lies so near a step that machines differ.
LOG2 = np.floor(np.log2(np.arange(SLOTS + 1).clip(1)) * 2**20 + 1e-6).astype(np.int64) << 12


class Ladder:
    """A row of `slots` is a code, from the lowest rate on, with a column for each word."""

    def __init__(self, target: Target) -> None:
        self.word_length = 8 // (len(target) - 1).bit_length()
        size = len(target.order)
        self.capacity = (exact.log2(size) >> 32) - (size.bit_count() > 1)
        self.symbols = sorted(target.order)
        weights = np.array([target.weights[symbol] for symbol in self.symbols], float)
        certain = np.eye(size)[weights.argmax()]
        rows = np.array([self._slots(tilt) for tilt in (certain, *self._tilts(weights))])
        information = (rows * (SLOT_BITS * ONE_BIT - LOG2[rows])).sum(1)
        rates, first = np.unique(information // (SLOTS * self.word_length), return_index=True)
        self.slots: Integers = rows[first]
        self.thresholds: Integers = (rates[1:] + rates[:-1]) // 2
        self.least: Integers = (SLOT_BITS * ONE_BIT - LOG2[self.slots.max(1)] - 2**18).clip(0)

    def _slots(self, tilt: Floats) -> Integers:
        shares = reduce(np.multiply.outer, [tilt] * self.word_length).ravel() * SLOTS
        counts = shares.astype(np.int64)
        counts[np.argsort(counts - shares, kind="stable")[: SLOTS - counts.sum()]] += 1
        return counts

    def _tilts(self, weights: Floats) -> Iterator[Floats]:
        """From the target to the uniform distribution, and then to the most probable symbols."""
        powers = {0: weights / weights.max()}  # of the ratios, for beta = 2**key
        for key in range(1, 48):
            powers[key], powers[-key] = powers[key - 1] ** 2, np.sqrt(powers[1 - key])
        lesser, faint = powers[0] < 1, 0.5 / (SLOTS * self.word_length)
        yield _normalised(powers[0])
        for rising in (False, True):
            tilt, beta, key = _normalised(powers[0]), 1.0, 0
            while math.fsum(tilt[lesser]) > faint if rising else beta > 0:
                # Codes lie a Hellinger distance of up to 1/30 apart, and closer where a rare
                # symbol's share would change by a third.
                most = min(1 / 900, max(math.fsum(tilt[lesser]), faint) / 40)
                key = min(key + 1, 47 if rising else math.frexp(beta)[1] - 1)
                while True:
                    step = _normalised(tilt * powers[key] if rising else tilt / powers[key])
                    if math.fsum((np.sqrt(step) - np.sqrt(tilt)) ** 2) <= most:
                        break
                    key -= 1
                tilt, beta = step, beta + math.ldexp(1 if rising else -1, key)
                yield tilt


def _normalised(weights: Floats) -> Floats:
    return weights / math.fsum(weights)
