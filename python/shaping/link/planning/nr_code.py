# SPDX-License-Identifier: GPL-3.0-or-later
"""The 5G code for a frame of any number of symbols. docs/definitions/link.md has the rules."""

from dataclasses import dataclass
from fractions import Fraction

from ...matchers.design import Design
from ..codes.code import Code
from ..codes.interleaved import Interleaved
from ..codes.ldpc import data_bits
from ..codes.nr import MAX_K, NrLdpc, usual_graph, usual_lifting
from .layout import Layout, Word

MIN_SYMBOLS, MAX_SYMBOLS = 32, 1 << 18

_SEARCH_STEPS = 64  # of k between none and all of a frame's bits


@dataclass(frozen=True)
class Decoding:
    decoder: str | None
    """None for ordered statistics where the code is short enough, and else the fast one."""
    max_iterations: int


def is_nr(code: Code) -> bool:
    return isinstance(code.word if isinstance(code, Interleaved) else code, NrLdpc)


def data_per_symbol(normal: Layout, design: Design | None, rate: float | None) -> Fraction:
    """The code's data bits in a shaped symbol, as on the DVB-S2 frame that `normal` lays out."""
    ks = [k for k in data_bits("normal").values() if k >= normal.room(k).label_bits]
    if not ks:  # the signs hold less parity than any of its codes has
        return Fraction(normal.word.n, normal.room(0).symbols)

    def payload(k: int) -> int:
        room = normal.room(k)
        if design:
            return k - room.label_bits + room.values * design.m // design.n
        return round((rate or 0) * room.symbols)

    if design:
        k = normal.k_for_design(ks, ks, design, payload)
    else:
        k = normal.best_k(ks, payload(ks[-1]))
    return Fraction(k, normal.room(k).symbols)


def uniform_word(layout: Layout, symbols: int, bits: int) -> tuple[int, Word]:
    """k and the word for at least these bits. Several words carry whole bytes, if `bits` is."""
    n = layout.word_bits(symbols, 0)
    k = bits
    while k % _words(k):
        k += 1 if bits % 8 else 8
    if not _has_parity(k, n, False):
        raise ValueError(
            f"{bits} bits leave too little parity in {symbols} symbols of {layout.name}; lower "
            f"bits_per_symbol to {0.75 * n / symbols:g} or so, or use more points"
        )
    return k, Word(n, 0, symbols)


def shaped_word(
    layout: Layout, symbols: int, wanted: Fraction, bits: int | None, design: Design | None
) -> tuple[int, Word]:
    """The k nearest to `wanted` for each symbol with which the frame can carry the bits.

    `design` is a matcher of fixed size. Without one, the matcher is made for the bits.
    """
    block = design.n if design else 1
    most, first = layout.word_bits(symbols, 1 << 40), round(wanted * symbols)
    step = max(most // (2 * _SEARCH_STEPS), 1)
    for turn in range(2 * most // step + 2):
        k = first + step * ((turn + 1) // 2 if turn % 2 else -(turn // 2))
        if not 0 < k < most:
            continue
        words = _words(k)
        k -= k % words
        unsent = 2 * usual_lifting(k // words, 1) * words
        word = Word(layout.word_bits(symbols, max(k - unsent, 0), block), unsent, symbols)
        is_code = unsent < k and _has_parity(k, word.n, True)
        if is_code and _carries(layout.on(word), k, bits, design):
            return k, word
    if design and bits is None:
        raise ValueError(
            f"matcher has n={design.n}, which {symbols} symbols have no room for; use more "
            "symbols, or matcher='steered'"
        )
    raise ValueError(
        f"no shaped link on {layout.name} carries {bits} bits in {symbols} symbols; use a "
        "bits_per_symbol nearer to two thirds of a label's bits, other points, or "
        "matcher='uniform'"
    )


def _carries(layout: Layout, k: int, bits: int | None, design: Design | None) -> bool:
    room = layout.room(k, design.n if design else 1)
    if room.label_bits > k - layout.word.unsent or not room.values:
        return False
    if design:
        return room.values >= design.n and layout.payload_bits(k, design) >= (bits or 0)
    matched = (bits or 0) - k + room.label_bits
    return room.values // 50 < matched <= layout.matched_bits(room.values) - room.values // 50


def _has_parity(k: int, n: int, shaped: bool) -> bool:
    """With less than a lifting size of it, the decoder cannot find the bits that are not sent."""
    k, n = k // _words(k), n // _words(k)
    return n - k >= usual_lifting(k, 1 if shaped else usual_graph(k, max(n, 1)))


def _words(k: int) -> int:
    return -(-k // MAX_K[1])


def nr_code(k: int, n: int, shaped: bool, decoding: Decoding) -> Code:
    """A shaped link takes base graph 1, which sends a larger share of its data."""
    words = _words(k)

    def word(decoder: str) -> NrLdpc:
        sizes = k // words, -(-n // words), 1 if shaped else None
        return NrLdpc(*sizes, decoder=decoder, max_iterations=decoding.max_iterations)

    one = word("fast" if decoding.decoder is None else decoding.decoder)
    if decoding.decoder is None and one.is_searchable:
        one = word("ordered-statistics")
    return one if words == 1 else Interleaved(one, words, n)
