# SPDX-License-Identifier: GPL-3.0-or-later
"""One file as its packets arrive."""

import bisect
import math
import os
from pathlib import Path
from typing import IO

from . import repair
from .packets import digest_of


def new_partial(stem: Path) -> tuple[Path, IO[bytes]]:
    """Makes a file whose name is `stem` and .partial, with a number if that is taken."""
    short, number = os.fsdecode(os.fsencode(stem.name)[:230]), 1
    while True:
        path = stem.with_name(f"{short}.partial" + (f"-{number}" if number > 1 else ""))
        try:
            return path, path.open("x+b")
        except FileExistsError:
            number += 1


class Assembly:
    """One file as it arrives, in a new file whose name is `stem` and .partial."""

    def __init__(self, stem: Path, digest: bytes, size: int) -> None:
        self.digest, self.size, self.received = digest, size, 0
        self.wrong_hash = False
        self.repaired = 0
        """Packets that repair packets stood in for."""
        self._decoder = repair.Decoder()
        self._edges: list[int] = []  # where the received ranges start and end, in turn
        self.path, self.file = new_partial(stem)

    def add(self, offset: int, data: bytes) -> bool:
        """True once the file is whole and has its hash."""
        self.file.seek(offset)
        self.file.write(data)
        edges, end = self._edges, offset + len(data)
        low, high = bisect.bisect_left(edges, offset), bisect.bisect_right(edges, end)
        touched = [offset] * (low % 2) + edges[low:high] + [end] * (high % 2)
        self.received += len(data) - (sum(touched[1::2]) - sum(touched[::2]))
        edges[low:high] = [offset] * (1 - low % 2) + [end] * (1 - high % 2)
        if self.received < self.size:
            return False
        self.wrong_hash = digest_of(self.file) != self.digest
        if self.wrong_hash:  # a repeat may do better
            self._edges, self.received = [], 0
        return not self.wrong_hash

    def add_repair(self, place: int, data: bytes) -> bool:
        """As add(), for a repair packet."""
        if not self.size:
            return self.add(0, b"")
        room = len(data)
        group, number = repair.Group.at(place, math.ceil(self.size / room))
        gaps = self.missing(group.members.start * room, group.members.stop * room)
        lost = sorted({i for start, end in gaps for i in range(start // room, -(-end // room))})

        def read(index: int) -> bytes:
            self.file.seek(index * room)
            return self.file.read(room).ljust(room, b"\0")

        whole = False
        for index, found in self._decoder.add(group, number, data, lost, read).items():
            self.repaired += 1
            whole = self.add(index * room, found[: self.size - index * room])
        return whole

    def missing(self, start: int = 0, end: int | None = None) -> list[tuple[int, int]]:
        """Ranges of bytes: the first, and the one after the last."""
        end = self.size if end is None else min(end, self.size)
        if start >= end:
            return []
        low, high = bisect.bisect_right(self._edges, start), bisect.bisect_left(self._edges, end)
        edges = [start] * (1 - low % 2) + self._edges[low:high] + [end] * (1 - high % 2)
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
