# SPDX-License-Identifier: GPL-3.0-or-later
"""Arithmetic that gives the same result on every machine.

Whatever decides a mapping uses integers, these functions, or float +, -, *, / and sqrt, which
IEEE 754 fixes. The platform's log and exp, and NumPy's sums, only ever serve analysis.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

ONE = 1 << 64
"""One bit in fixed point."""

CONTEXT = Context(prec=50, rounding=ROUND_HALF_EVEN, Emin=-999999, Emax=999999, traps=[])

_LN2 = Decimal(2).ln(CONTEXT)
_STIRLING_FROM = 2000


@lru_cache(maxsize=4096)
def log2(numerator: int, denominator: int = 1) -> int:
    """log2(numerator / denominator) * 2**64, rounded to the nearest integer."""
    with localcontext(CONTEXT):
        return round((Decimal(numerator) / denominator).ln() / _LN2 * ONE)


def log2_factorial(k: int) -> int:
    """log2(k!) in fixed point, within 2**-60 bit."""
    if k <= _STIRLING_FROM:
        return log2(math.factorial(k))

    def stirling(x: Decimal) -> Decimal:  # ln(x!) but for a constant
        return (
            (x + Decimal("0.5")) * x.ln() - x + 1 / (12 * x) - 1 / (360 * x**3) + 1 / (1260 * x**5)
        )

    with localcontext(CONTEXT):
        growth = stirling(Decimal(k)) - stirling(Decimal(_STIRLING_FROM))
        return log2_factorial(_STIRLING_FROM) + round(growth / _LN2 * ONE)


def apportion(shares: Sequence[Fraction] | Sequence[int], total: int) -> list[int]:
    """Integers that sum to `total`: rounded down, then up by largest remainder, first to last."""
    whole = sum(shares)
    parts = [divmod(share * total, whole) for share in shares]
    counts = [int(quotient) for quotient, _ in parts]
    for index in sorted(range(len(parts)), key=lambda i: -parts[i][1])[: total - sum(counts)]:
        counts[index] += 1
    return counts
