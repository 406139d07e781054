# SPDX-License-Identifier: GPL-3.0-or-later
"""Sums over symbols, from which every figure follows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arguments import Floats
from .reference import Counts


class Tally(NamedTuple):
    """Each field is a sum, with a row for each carrier. Powers are at the received scale."""

    counts: Counts
    """By label."""
    bits: Floats
    """In the labels."""
    entropy: Floats
    entropy_bias: Floats
    """By which priors that were counted from the symbols themselves may be off."""
    bitwise: Floats
    """Three columns: the doubt, then the sum and sum of squares of what makes a rate vary."""
    symbolwise: Floats
    doubt_spread: Floats
    """The same for NGMI, which the entropy does not move."""
    bit_errors: Floats
    squared_bit_errors: Floats
    symbol_errors: Floats
    signal: Floats
    noise: Floats
    error: Floats
    snr_variance: Floats
    """That of the estimate of log SNR, times the square of the symbols."""
    gain: NDArray[np.complex128]
    gain_size: Floats
    offset: NDArray[np.complex128]

    def plus(self, later: "Tally | None") -> "Tally":
        return self if later is None else Tally(*map(np.add, self, later))

    def carrier(self, index: int) -> "Tally":
        fields: list[Any] = [field[index : index + 1] for field in self]
        return Tally(*fields)
