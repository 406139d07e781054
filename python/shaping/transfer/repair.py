# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets: a random linear erasure code over GF(256). See docs/definitions/formats.md.

A repair packet is a weighted sum of all data packets in a group, and stands in for any one of them.
Reed-Solomon codes on bytes end at 256 packets, where 5 % of loss now and then exceeds 10 % of
parity, and a single burst does. Random weights allow groups of thousands. Their price is that one
time in 255 a group needs one packet more than it lost.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arguments import Bytes
from . import galois

_MOST_REPAIRS = 512  # for a group in one pass; the work for each byte grows with it
_BATCH = 32  # data packets whose products stay in the cache
_GROUPS_KEPT = 4


@dataclass(frozen=True)
class Group:
    """One of the fewest equal parts of `packets` with at most 512 * 2**scale in each."""

    packets: int
    scale: int
    index: int

    @property
    def members(self) -> range:
        """Empty if the file has no such group."""
        parts = -(-self.packets // (512 << self.scale))
        first, end = (
            min(i * self.packets // parts, self.packets) for i in (self.index, self.index + 1)
        )
        return range(first, end)

    def place(self, number: int) -> int:
        """The header's field for its repair packet of that number."""
        return self.scale << 37 | self.index << 16 | number

    @classmethod
    def at(cls, place: int, packets: int) -> tuple["Group", int]:
        return cls(packets, place >> 37, place >> 16 & 0x1FFFFF), place & 0xFFFF


def groups_of(packets: int, percent: float) -> list[Group]:
    """As large as the work allows."""
    scale = max(s for s in range(5) if (512 << s) * percent <= 100 * _MOST_REPAIRS)
    return [Group(packets, scale, index) for index in range(-(-packets // (512 << scale)))]


def repairs_for(group: Group, percent: float) -> int:
    return math.ceil(len(group.members) * percent / 100)


def _weights(numbers: Sequence[int], members: int) -> Bytes:
    rows = (hashlib.shake_128(number.to_bytes(2, "big")).digest(members) for number in numbers)
    return np.frombuffer(b"".join(rows), np.uint8).reshape(-1, members).clip(min=1)


class Encoder:
    """The repair packets of one group, summed as its data packets pass."""

    def __init__(self, group: Group, numbers: Sequence[int], room: int) -> None:
        self.weights = _weights(numbers, len(group.members))
        self.sums = np.zeros((len(numbers), room), np.uint8)
        self._batch: list[bytes] = []
        self._done = 0

    def add(self, data: bytes) -> None:
        self._batch.append(data)
        end = self._done + len(self._batch)
        if len(self._batch) == _BATCH or end == self.weights.shape[1]:
            rows = np.frombuffer(b"".join(self._batch), np.uint8).reshape(len(self._batch), -1)
            self.sums ^= galois.product(self.weights[:, self._done : end], rows)
            self._batch, self._done = [], end


class Decoder:
    """Holds the repair packets of the last few groups until they suffice."""

    def __init__(self) -> None:
        self._held: dict[tuple[Group, int], dict[int, bytes]] = {}

    def add(
        self,
        group: Group,
        number: int,
        data: bytes,
        missing: Sequence[int],
        read: Callable[[int], bytes],
    ) -> dict[int, bytes]:
        """The `missing` data packets, once they are known. read() gives the others."""
        key = group, len(data)
        held = self._held.pop(key, {})
        if not 0 < len(missing) <= 2 * _MOST_REPAIRS:
            return {}
        held[number] = data
        if len(held) >= len(missing):
            if found := _restore(group, held, missing, read):
                return found
            if len(held) > len(missing) + 8:  # no honest sender's packets are that unlucky
                return {}
        self._held[key] = held
        if len(self._held) > _GROUPS_KEPT:
            del self._held[next(iter(self._held))]
        return {}


def _restore(
    group: Group, held: dict[int, bytes], missing: Sequence[int], read: Callable[[int], bytes]
) -> dict[int, bytes]:
    sums = np.frombuffer(b"".join(held.values()), np.uint8).reshape(len(held), -1)
    known, absent = Encoder(group, list(held), sums.shape[1]), set(missing)
    for index in group.members:
        known.add(bytes(sums.shape[1]) if index in absent else read(index))
    columns = np.array(missing) - group.members.start
    rows = galois.solve(known.weights[:, columns], sums ^ known.sums)
    return {} if rows is None else dict(zip(missing, map(bytes, rows), strict=True))
