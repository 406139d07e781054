# SPDX-License-Identifier: GPL-3.0-or-later
"""The one plan of a link: which code, the matcher's rate, and which bit goes where.

These choices fix mappings, so they come from choices.json and from exact arithmetic.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...arguments import choice, real
from ...matchers.design import Design
from ..codes.code import Code
from . import nr_code
from .layout import Layout
from .nr_code import Decoding

MATCHERS = ("steered", "b2b", "ccdm", "ess", "uniform")


@dataclass(frozen=True)
class Plan:
    layout: Layout
    code: Code
    design: Design | None
    """None for a uniform link."""
    bit_order: tuple[int, ...]
    payload_bits: int
    symbols: int


@dataclass(frozen=True)
class Shaping:
    """What the shaped links of all lengths have in common."""

    data_per_symbol: Fraction
    """The code's k over the symbols, as far as a frame allows."""
    design: Callable[[int, int], Design]
    """The matcher for n and m."""


def make_plan(
    layout: Layout,
    codes: Sequence[Code],
    matcher: str | Design,
    bits_per_symbol: float | None,
    bit_order: Sequence[int] | None,
) -> Plan:
    """`codes` are those to pick from, lowest first. All have the layout's word."""
    by_k = {code.k: code for code in codes}
    rate = _rate(bits_per_symbol)
    design: Design | None = None
    if isinstance(matcher, Design):
        k, design = _k_for_design(layout, _for_shaping(layout, codes), matcher, rate), matcher
    elif _is_uniform(layout, matcher):
        k = _k_for_uniform(layout, list(by_k), rate)
    else:
        k, design = _shaped(layout, _for_shaping(layout, codes), matcher, rate)
    return _plan(layout, by_k[k], design, bit_order)


def make_nr_plan(
    normal: Layout,
    symbols: int,
    matcher: str | Design,
    bits_per_symbol: float | None,
    bit_order: Sequence[int] | None,
    decoding: Decoding,
) -> Plan:
    """For a frame of any length. `normal` is the layout under DVB-S2's normal frame."""
    rate = _rate(bits_per_symbol)
    if isinstance(matcher, Design):
        _require_alphabet(normal, matcher)
        wanted = nr_code.data_per_symbol(normal, matcher, rate)
        least = None if rate is None else _bits_at(rate, symbols)
        k, word = nr_code.shaped_word(normal, symbols, wanted, least, matcher)
        code = nr_code.nr_code(k, word.n, True, decoding)
        return _plan(normal.on(word), code, matcher, bit_order)
    bits = _bytes_at(_required(normal, rate), symbols)
    if _is_uniform(normal, matcher):
        return plan_for_bits(normal, symbols, bits, None, bit_order, decoding)
    shaping = Shaping(
        nr_code.data_per_symbol(normal, None, rate),
        lambda values, m: normal.design(matcher, values, m),
    )
    return plan_for_bits(normal, symbols, bits, shaping, bit_order, decoding)


def plan_for_bits(
    layout: Layout,
    symbols: int,
    bits: int,
    shaping: Shaping | None,
    bit_order: Sequence[int] | None,
    decoding: Decoding,
) -> Plan:
    """A frame on the 5G code that carries at least these bits."""
    if shaping is None:
        k, word = nr_code.uniform_word(layout, symbols, bits)
        design = None
    else:
        k, word = nr_code.shaped_word(layout, symbols, shaping.data_per_symbol, bits, None)
        room = layout.on(word).room(k)
        design = shaping.design(room.values, bits - k + room.label_bits)
    code = nr_code.nr_code(k, word.n, design is not None, decoding)
    return _plan(layout.on(word), code, design, bit_order)


def _plan(layout: Layout, code: Code, design: Design | None, order: Sequence[int] | None) -> Plan:
    bits = layout.payload_bits(code.k, design)
    symbols = layout.room(code.k, design.n if design else 1).symbols
    most = math.log2(layout.different_points)
    if bits >= most * symbols:
        raise ValueError(
            f"bits_per_symbol is {bits / symbols:.2f}, but only {layout.different_points} points "
            f"of {layout.name} differ, which carry less than {most:.2f}; lower it"
        )
    order = _bit_order(layout, code, design is not None, order)
    return Plan(layout, code, design, order, bits, symbols)


def _rate(bits_per_symbol: float | None) -> float | None:
    return None if bits_per_symbol is None else real("bits_per_symbol", bits_per_symbol, 0.1, 12)


def _is_uniform(layout: Layout, matcher: str) -> bool:
    if choice("matcher", matcher, MATCHERS) != "uniform" and layout.alphabet > 1:
        return False
    if layout.size.bit_count() > 1:
        raise ValueError(
            f"matcher 'uniform' needs 2, 4, 8, ... points, not {layout.size}; use 'steered'"
        )
    return True


def _for_shaping(layout: Layout, codes: Sequence[Code]) -> list[int]:
    """Parity bits are uniform, so all that a matcher decides must be data bits that are sent."""
    ks = [code.k for code in codes if code.k - code.unsent >= layout.room(code.k).label_bits]
    if not ks:
        least = layout.room(codes[-1].k).label_bits
        raise ValueError(
            f"code {codes[-1]} has more parity than {layout.name} has signs; use one that sends "
            f"{least} data bits or more, such as '8/9'"
        )
    return ks


def _k_for_uniform(layout: Layout, ks: list[int], rate: float | None) -> int:
    if rate is None and len(ks) == 1:
        return ks[0]
    return _enough(layout, ks, None, _required(layout, rate))[0]


def _require_alphabet(layout: Layout, design: Design) -> None:
    if design.alphabet != layout.alphabet:
        raise ValueError(
            f"matcher has {design.alphabet} symbols, but {layout.name} has {layout.alphabet} "
            f"{layout.unit}; give it a symbol for each. One over all points needs those points as "
            "a shaping.Constellation"
        )


def _k_for_design(layout: Layout, ks: list[int], design: Design, rate: float | None) -> int:
    _require_alphabet(layout, design)
    roomy = [k for k in ks if layout.room(k).values >= design.n]
    if not roomy:
        most = layout.room(ks[-1]).values
        raise ValueError(f"matcher has n={design.n}; a frame has room for n={most} or less")
    if rate is not None:
        return _enough(layout, roomy, design, rate)[0]
    return layout.k_for_design(ks, roomy, design, lambda k: layout.payload_bits(k, design))


def _shaped(layout: Layout, ks: list[int], matcher: str, rate: float | None) -> tuple[int, Design]:
    rate = _required(layout, rate)
    _enough(layout, ks, None, rate)

    def whole_bytes(k: int) -> int:
        return _bytes_at(rate, layout.room(k).symbols)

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


def _bytes_at(rate: float, symbols: int) -> int:
    """In bits."""
    bits = _bits_at(rate, symbols)
    return bits + -bits % 8


def _bit_order(
    layout: Layout, code: Code, shaped: bool, given: Sequence[int] | None
) -> tuple[int, ...]:
    if nr_code.is_nr(code) and not shaped:  # as the standard's interleaver does
        best = tuple(layout.strongest_first())
    else:
        best = tuple(layout.best_order(code.k, shaped))
    if given is None:
        return best
    order = tuple(given) if isinstance(given, Sequence) else ()
    signs = set(layout.sign_levels if shaped else ())
    is_complete = len(order) == len(best) and set(order) == set(best)
    if not is_complete or set(order[len(order) - len(signs) :]) != signs:
        rule = ", each sign last" if signs else ""
        raise ValueError(f"bit_order must list each level once{rule}, such as {best}")
    return tuple(map(int, order))
