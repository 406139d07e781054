# SPDX-License-Identifier: GPL-3.0-or-later
"""The one plan of a link: which code, the matcher's rate, and which bit goes where.

These choices fix mappings, so they come from choices.json and from exact arithmetic.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...arguments import choice, real
from ...matchers.design import Design
from .layout import Code, Layout

MATCHERS = ("steered", "b2b", "ccdm", "ess", "uniform")


@dataclass(frozen=True)
class Plan:
    code: Code
    design: Design | None
    """None for a uniform link."""
    bit_order: tuple[int, ...]
    payload_bits: int
    symbols: int


def make_plan(
    layout: Layout,
    codes: Sequence[Code],
    matcher: str | Design,
    bits_per_symbol: float | None,
    bit_order: Sequence[int] | None,
) -> Plan:
    """`codes` are those to pick from, lowest first. All have the layout's n."""
    by_k = {code.k: code for code in codes}
    rate = None if bits_per_symbol is None else real("bits_per_symbol", bits_per_symbol, 0.1, 12)
    design: Design | None = None
    if isinstance(matcher, Design):
        k, design = _k_for_design(layout, _for_shaping(layout, codes), matcher, rate), matcher
    elif choice("matcher", matcher, MATCHERS) == "uniform" or layout.alphabet == 1:
        k = _k_for_uniform(layout, list(by_k), rate)
    else:
        k, design = _shaped(layout, _for_shaping(layout, codes), matcher, rate)
    return Plan(
        by_k[k],
        design,
        _bit_order(layout, k, design is not None, bit_order),
        layout.payload_bits(k, design),
        layout.room(k, design.n if design else 1).symbols,
    )


def _for_shaping(layout: Layout, codes: Sequence[Code]) -> list[int]:
    """Parity bits are uniform, so all that a matcher decides must be data bits."""
    ks = [code.k for code in codes if code.k >= layout.room(code.k).label_bits]
    if not ks:
        least = layout.room(codes[-1].k).label_bits
        raise ValueError(
            f"code {codes[-1]} has more parity than {layout.name} has signs; use one with "
            f"k={least} or more, such as '8/9'"
        )
    return ks


def _k_for_uniform(layout: Layout, ks: list[int], rate: float | None) -> int:
    if layout.size.bit_count() > 1:
        raise ValueError(
            f"matcher 'uniform' needs 4, 8, 16, ... points, not {layout.size}; use 'steered'"
        )
    if rate is None and len(ks) == 1:
        return ks[0]
    return _enough(layout, ks, None, _required(layout, rate))[0]


def _k_for_design(layout: Layout, ks: list[int], design: Design, rate: float | None) -> int:
    if design.alphabet != layout.alphabet:
        raise ValueError(
            f"matcher has {design.alphabet} symbols, but {layout.name} has {layout.alphabet} "
            f"{layout.unit}; give it a symbol for each. One over all points needs those points as "
            "a shaping.Constellation"
        )
    roomy = [k for k in ks if layout.room(k).values >= design.n]
    if not roomy:
        most = layout.room(ks[-1]).values
        raise ValueError(f"matcher has n={design.n}; a frame has room for n={most} or less")
    if rate is not None:
        return _enough(layout, roomy, design, rate)[0]
    # The first code that is at least as high as what the resulting rate calls for.
    suited = (k for k in roomy if layout.best_k(ks, layout.payload_bits(k, design)) <= k)
    return next(suited, roomy[-1])


def _shaped(layout: Layout, ks: list[int], matcher: str, rate: float | None) -> tuple[int, Design]:
    rate = _required(layout, rate)
    _enough(layout, ks, None, rate)

    def whole_bytes(k: int) -> int:
        bits = _bits_at(rate, layout.room(k).symbols)
        return bits + -bits % 8

    k = layout.best_k(ks, whole_bytes(ks[-1]))
    room = layout.room(k)
    m = whole_bytes(k) - k + room.label_bits
    if m < max(room.values // 100, 1):
        raise ValueError(
            f"a code with k={k} leaves the matcher nothing to carry; raise bits_per_symbol or "
            "lower code"
        )
    return k, layout.design(matcher, room.values, m)


def _required(layout: Layout, rate: float | None) -> float:
    if rate is None:
        raise ValueError(f"give bits_per_symbol, such as {0.6 * math.log2(layout.size):.1f}")
    return rate


def _enough(layout: Layout, ks: list[int], design: Design | None, rate: float) -> list[int]:
    """The codes that can carry this rate. There is at least one."""
    symbols = {k: layout.room(k, design.n if design else 1).symbols for k in ks}
    enough = [k for k in ks if layout.payload_bits(k, design) >= _bits_at(rate, symbols[k])]
    if not enough:
        most = max(100 * layout.payload_bits(k, design) // symbols[k] for k in ks) / 100
        raise ValueError(
            f"bits_per_symbol={rate:g} is more than this link on {layout.name} can carry; use "
            f"{most:g} or less, or more points"
        )
    return enough


def _bits_at(rate: float, symbols: int) -> int:
    bits = math.floor(rate * symbols)
    return bits if bits / symbols >= rate - 1e-12 else bits + 1


def _bit_order(
    layout: Layout, k: int, shaped: bool, given: Sequence[int] | None
) -> tuple[int, ...]:
    best = tuple(layout.best_order(k, shaped))
    if given is None:
        return best
    order = tuple(given) if isinstance(given, Sequence) else ()
    signs = set(layout.sign_levels if shaped else ())
    is_complete = len(order) == len(best) and set(order) == set(best)
    if not is_complete or set(order[len(order) - len(signs) :]) != signs:
        rule = ", each sign last" if signs else ""
        raise ValueError(f"bit_order must list each level once{rule}, such as {best}")
    return tuple(map(int, order))
