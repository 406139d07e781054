# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a sent frame among received data. A frame that is surely the same in both is an anchor."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arguments import Bytes, Flags

Integers = NDArray[np.int64]

_ONES = np.array([value.bit_count() for value in range(256)], np.uint8)
_KEY_BITS = 32
_CANDIDATES = 8


class Anchor(NamedTuple):
    at: int
    """Where it starts in the received items."""
    errors: int
    frame: int
    """Its number among the sent frames."""


class Frames(NamedTuple):
    length: int
    item_bits: int
    """8, or 1."""

    @property
    def bits(self) -> int:
        return self.length * self.item_bits

    def _rows(self, sent: Bytes, received: Bytes, shift: int) -> tuple[int, Bytes, Bytes]:
        """The first sent frame that is whole in both, and all such.

        sent[i + shift] is set beside received[i].
        """
        first = max(-(-shift // self.length), 0)
        last = max(min(len(sent), len(received) + shift) // self.length, first)
        start, stop = first * self.length, last * self.length
        shape = (last - first, self.length)
        got = received[start - shift : stop - shift]
        return first, sent[start:stop].reshape(shape), got.reshape(shape)

    def errors(self, sent: Bytes, received: Bytes, shift: int = 0) -> tuple[int, Integers]:
        """That first frame, and the wrong bits in each."""
        first, x, y = self._rows(sent, received, shift)
        errors = np.zeros(len(x), np.int64)
        (wrong,) = (x != y).any(1).nonzero()
        errors[wrong] = _ones(x[wrong] ^ y[wrong])
        return first, errors

    def recognised(self, sent: Bytes, received: Bytes, shift: int) -> tuple[int, Integers, Flags]:
        """The same, and whether each has six deviations fewer than unrelated bits would."""
        first, errors = self.errors(sent, received, shift)
        _, x, y = self._rows(sent, received, shift)
        p, q = _ones(x) / self.bits, _ones(y) / self.bits
        by_chance = self.bits * (p * (1 - q) + q * (1 - p))
        return first, errors, (errors == 0) | (errors < by_chance - 3 * self.bits**0.5)

    def moved_anchor(self, sent: Bytes, received: Bytes) -> Anchor | None:
        """The first received frame that is clearly not the one whose turn it is."""
        in_turn = self.errors(sent, received)[1]
        anchors = []
        for shift in self._shifts(sent, received):
            first, errors, is_sure = self.recognised(sent, received, shift)
            frames = first + np.arange(len(errors))
            starts = frames * self.length - shift
            rivals = np.append(in_turn, self.bits)
            rival = rivals[np.minimum((starts + self.length // 2) // self.length, len(in_turn))]
            # Data that repeats fits in many places, so it must fit better than where it is.
            rival = np.minimum(
                rival, np.where(shift < 0, rivals[frames.clip(0, len(in_turn))], rival)
            )
            (found,) = (is_sure & (errors < 0.7 * rival)).nonzero()
            if len(found):
                at = found[0]
                anchors.append(Anchor(int(starts[at]), int(errors[at]), int(frames[at])))
        if not anchors:
            return None
        # Of those that claim the same received items, the best.
        earliest = min(anchors).at
        near = (anchor for anchor in anchors if anchor.at < earliest + self.length // 2 + 1)
        return min(near, key=lambda anchor: (anchor.errors, anchor.frame, anchor.at))

    def _shifts(self, sent: Bytes, received: Bytes) -> list[int]:
        """At which some 32 bits agree: the first that come up, and those that do most often."""
        stride = _KEY_BITS // self.item_bits
        if min(len(sent), len(received)) < stride:
            return []
        wanted, keys = self._keys(received)[::stride], self._keys(sent)
        # A table of hashes spares sorting all that was sent.
        table_bits = min(len(wanted).bit_length() + 6, 24)
        is_wanted = np.zeros(1 << table_bits, bool)
        is_wanted[_hashes(wanted, table_bits)] = True
        (places,) = is_wanted[_hashes(keys, table_bits)].nonzero()
        known, firsts = np.unique(keys[places], return_index=True)
        if not len(known):
            return []
        nearest = known.searchsorted(wanted).clip(0, len(known) - 1)
        (hits,) = (known[nearest] == wanted).nonzero()
        shifts, order, votes = np.unique(
            places[firsts[nearest[hits]]] - hits * stride, return_index=True, return_counts=True
        )
        chosen = np.r_[order.argsort()[:_CANDIDATES], votes.argsort()[-_CANDIDATES:]]
        return sorted(set(shifts[chosen].tolist()) - {0})

    def _keys(self, items: Bytes) -> NDArray[np.uint32]:
        """The 32 bits that start at each item."""
        keys, span = items.astype(np.uint32), 1
        while span * self.item_bits < _KEY_BITS:
            keys = keys[:-span] | (keys[span:] << np.uint32(span * self.item_bits))
            span *= 2
        return keys


def _ones(rows: Bytes) -> Integers:
    return _ONES.take(rows).sum(1, dtype=np.int64)


def _hashes(keys: NDArray[np.uint32], bits: int) -> NDArray[np.uint32]:
    return (keys * np.uint32(0x9E3779B1)) >> np.uint32(32 - bits)
