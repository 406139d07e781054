# SPDX-License-Identifier: GPL-3.0-or-later
"""Square QAM whose I and Q are shaped apart. Codes and bit orders come from choices.json."""

import json
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ... import _native
from ...arguments import Floats
from ...matchers.b2b.design import B2B
from ...matchers.design import Design
from ...matchers.ess import ESS
from ...targets.maxwell_boltzmann import maxwell_boltzmann
from ..codes.code import Code
from ..codes.ldpc import FRAMES, data_bits
from .designs import fitted_design, steered
from .layout import Layout, Room, Word

LEVELS = {4: 1, 16: 2, 64: 3, 256: 4, 1024: 5}
"""Bits in the label of I or of Q."""

# Each divides every DVB-S2 frame. Longer blocks lose less, but take longer to design.
_ESS_LENGTHS = {2: 270, 4: 270, 8: 270, 16: 135}


class SquareLayout(Layout):
    """The matcher gives an amplitude for each I and each Q."""

    unit = "amplitudes"

    def __init__(self, qam: int, word: Word) -> None:
        self.word, self.size, self.name = word, qam, f"{qam}-QAM"
        self.levels = LEVELS[qam]
        self.alphabet = 1 << (self.levels - 1)

    def word_bits(self, symbols: int, sent_data: int, block: int = 1) -> int:
        return 2 * self.levels * symbols

    def room(self, k: int, block: int = 1) -> Room:
        values = self.word.n // self.levels
        return Room(values // 2, values // 2, values, self.word.n - values)

    def best_k(self, ks: Sequence[int], bits: int) -> int:
        room = self.room(ks[0])
        limits = _searched(self.size, self.word.n, "shaped up to")
        best = next((k for k, limit in limits.items() if bits <= limit * room.symbols + 8), ks[-1])
        # Below the rates that were searched, the signs must still leave the amplitudes their share.
        most = min(best, bits + room.label_bits - room.values // 4)
        return max((k for k in ks if k <= most), default=ks[0])

    def best_order(self, k: int, shaped: bool) -> Sequence[int]:
        orders = _searched(self.size, self.word.n, "shaped order" if shaped else "uniform order")
        return list(map(int, orders.get(k, reversed(range(self.levels)))))

    def design(self, matcher: str, values: int, m: int) -> Design:
        size = self.alphabet
        if matcher == "ess":
            blocks = -(-values // _ESS_LENGTHS[size])
            return ESS(size, values // blocks, m=-(-m // blocks))
        if matcher == "steered":
            return steered_on(size).resized(values, m)
        return fitted_design(matcher, partial(maxwell_boltzmann, size), values, m, self.levels - 1)

    def codec(
        self, code: Code, design: Design | None, shares: Floats, order: Sequence[int]
    ) -> _native.Link:
        return _native.Link(code.codec, design.codec if design else None, shares.tolist(), order)


@cache
def steered_on(amplitudes: int) -> B2B:
    """The design that all sizes on square QAM are made from."""
    return steered(tuple(maxwell_boltzmann(amplitudes, parameter=1 / amplitudes**2)))


@cache
def _searched(qam: int, n: int, what: str) -> dict[int, Any]:
    """By k. It is empty for a length that no DVB-S2 code has."""
    for frame, length in FRAMES.items():
        if length == n:
            choices = json.loads(Path(__file__).with_name("choices.json").read_text())
            found = choices[frame][str(qam)].get(what, {})
            return {data_bits(frame)[rate]: value for rate, value in found.items()}
    return {}
