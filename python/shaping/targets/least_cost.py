# SPDX-License-Identifier: GPL-3.0-or-later
"""The distributions of least mean cost for their entropy, the same on every machine."""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from . import exact

_PLACES = Decimal(10) ** -12


def tilted(costs: Sequence[int], parameter: Decimal) -> list[Decimal]:
    """P proportional to exp(-parameter * cost / the highest cost), to twelve decimals."""
    least, most = min(costs), max(*costs, 1)
    with localcontext(exact.CONTEXT):
        weights = {cost: (parameter * (least - cost) / most).exp() for cost in set(costs)}
        total = sum(weights[cost] for cost in costs)
        return [(weights[cost] / total).quantize(_PLACES) for cost in costs]


def with_entropy(costs: Sequence[int], entropy: float) -> list[Decimal]:
    """The one of this entropy in bit, or the nearest that there is."""
    with localcontext(exact.CONTEXT) as context:
        context.prec = 16
        nats = Decimal(entropy) * Decimal(2).ln()
        low, high = Decimal(2) ** -24, Decimal(2) ** 40
        for _ in range(26):
            middle = (low * high).sqrt()
            if -sum(p * p.ln() for p in tilted(costs, middle) if p) > nats:
                low = middle
            else:
                high = middle
    return tilted(costs, low)
