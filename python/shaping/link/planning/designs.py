# SPDX-License-Identifier: GPL-3.0-or-later
"""The matcher of a link, given its targets."""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ...arguments import Floats
from ...matchers.b2b.design import B2B
from ...matchers.ccdm import CCDM
from ...matchers.design import Design

_SAMPLED_SYMBOLS = 1 << 17


@lru_cache(maxsize=64)
def steered(target: tuple[Any, ...]) -> B2B:
    """To be resized. Its codes include the target tilted to every entropy.

    The cache goes by the target itself: points that count as equal may still differ in it.
    """
    return B2B(target, 1024, overflow="steer")


def sampled_distribution(design: Design) -> Floats:
    """From a fixed sample, in a millisecond and alike on every machine. No share is 0."""
    blocks = -(-_SAMPLED_SYMBOLS // design.n)
    data = hashlib.shake_128().digest(-(-blocks * design.m // 8))
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=blocks * design.m)
    symbols = design.encode(bits.reshape(blocks, design.m))
    counts = np.bincount(symbols.ravel(), minlength=design.alphabet).clip(1)
    return counts / counts.sum()


def fitted_design(
    matcher: str, target_of: Callable[[float], Any], n: int, m: int, most: float
) -> Design:
    """Guarded b2b or CCDM for m bits, given the target of each entropy up to `most`."""

    # The target's entropy, in steps of 1e-4 bit, is the rate plus what the matcher loses.
    def at(steps: int, **options: Any) -> Design:
        target = target_of(min(steps / 10000, most))
        return B2B(target, n, **options) if matcher == "b2b" else CCDM(target, n, **options)

    steps = 10000 * m // n
    steps += 10000 * (m - at(steps).m) // n
    while matcher == "ccdm" and (carried := at(steps).m) < m:
        if steps >= 10000 * most:
            raise ValueError(
                "bits_per_symbol leaves no room for CCDM's rate loss; lower it by 0.1, or use "
                "matcher='b2b' or 'uniform'"
            )
        steps += 1 + 10000 * (m - carried) // n
    return at(steps, m=m)
