# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plan asks of a constellation under a code word."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ... import _native
from ...arguments import Floats
from ...matchers.design import Design
from ...targets import exact
from ..codes.code import Code

EXPONENTS = {"mean": 2, "peak": 12, "intensity": 1}
"""For each limit, the power of |x| whose mean a target keeps low."""


@dataclass(frozen=True)
class Word:
    """What all codes that a plan picks from have in common."""

    n: int
    unsent: int = 0
    """Data bits that are never sent, and so cannot label a point."""
    symbols: int | None = None
    """Of a frame. Left out, as many as the word needs."""


@dataclass(frozen=True)
class Room:
    """How a frame is divided."""

    symbols: int
    shaped_symbols: int
    values: int
    """That the matcher gives."""
    label_bits: int
    """The code's data bits that these take."""


class Layout(ABC):
    """A label has `levels` levels. The matcher decides all but `sign_levels`, which are uniform.

    A code is known here only by its k.
    """

    word: Word
    size: int
    """The number of points."""
    alphabet: int
    """The matcher's."""
    levels: int
    sign_levels: tuple[int, ...] = (0,)
    name: str
    unit: str
    """What a matcher's symbols stand for."""

    @property
    def different_points(self) -> int:
        """Those that coincide count as one."""
        return self.size

    def on(self, word: Word) -> "Layout":
        """The same under another word, whose n comes from word_bits()."""
        other = copy.copy(self)
        other.word = word
        return other

    @abstractmethod
    def word_bits(self, symbols: int, sent_data: int, block: int = 1) -> int:
        """That these symbols hold, if the matcher may take `sent_data` bits of the code."""

    @abstractmethod
    def room(self, k: int, block: int = 1) -> Room:
        """`block` is the length of the matcher's blocks."""

    @abstractmethod
    def best_k(self, ks: Sequence[int], bits: int) -> int:
        """Of these codes, lowest first, the one with which a shaped payload needs the least SNR."""

    def k_for_design(
        self, ks: Sequence[int], roomy: Sequence[int], design: Design, payload: Callable[[int], int]
    ) -> int:
        """Of the `roomy` codes, the first that is as high as what its own payload calls for."""
        return next((k for k in roomy if self.best_k(ks, payload(k)) <= k), roomy[-1])

    @abstractmethod
    def best_order(self, k: int, shaped: bool) -> Sequence[int]:
        """The levels as they should fill the code word."""

    def strongest_first(self) -> Sequence[int]:
        """The levels, from the one that noise changes least."""
        return range(self.levels)

    @abstractmethod
    def design(self, matcher: str, values: int, m: int) -> Design:
        """The matcher of this name and of least cost that puts m bits in a frame."""

    @abstractmethod
    def codec(
        self, code: Code, design: Design | None, shares: Floats, order: Sequence[int]
    ) -> _native.Link:
        """`shares` are those of the matcher's symbols."""

    def distribution(self, k: int, design: Design | None, shares: Floats) -> Floats:
        """What the link reports, given the shares of the matcher's symbols."""
        return shares

    def matched_bits(self, values: int) -> int:
        """The most that a matcher can put in so many values."""
        if self.alphabet.bit_count() == 1:
            return values * (self.alphabet.bit_length() - 1)
        return math.floor(values * (exact.log2(self.alphabet) / exact.ONE) - 1e-6)

    def payload_bits(self, k: int, design: Design | None) -> int:
        """Without a design, the most that any can carry."""
        room = self.room(k, design.n if design else 1)
        matched = room.values // design.n * design.m if design else self.matched_bits(room.values)
        return k - room.label_bits + matched
