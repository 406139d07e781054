# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as one stream of bytes, so that a lost piece can go again in a frame of any size.

A packet starts with its length: 2 bytes below 2**15, and otherwise 4 with the highest bit set.
"""

import heapq
from collections import deque
from typing import NamedTuple

from ... import _native
from .report import MAX_SEGMENTS, SEGMENT_BYTES, unwrapped

WINDOW = 1 << 22
"""Bytes past the floor that may be under way to any station."""
WIDE_WINDOW = 1 << 25
"""The same to one that announces it. A loss holds the floor for a round trip with each try."""
MAX_TRIES = 8
_MOST_UNDER_WAY = 1 << 20  # packets
_UPKEEP = 64  # bytes of memory that a queued packet takes beyond its own


class Segment(NamedTuple):
    start: int
    end: int
    tries: int = 0


class Outgoing:
    """Keeps each packet until it has arrived or is dropped.

    `limit` bounds the bytes that are not yet sent, and `window` those that are under way.
    """

    def __init__(self, limit: int, start: int = 0) -> None:
        self.limit, self.dropped, self.resent = limit, 0, 0
        self.window = WINDOW
        self.floor = self._next = self._arrived = start
        self._bytes = bytearray()  # from the floor on
        self._ends: deque[int] = deque()
        self._unsent_ends: deque[int] = deque()
        self._lost: list[Segment] = []  # heaps
        self._ahead: list[Segment] = []
        self._skips: deque[int] = deque()  # ends of dropped packets, until the other end knows

    @property
    def announced(self) -> int:
        """The floor to report. The other end must stop at each drop, to find what follows."""
        return self._skips[0] if self._skips else self.floor

    def confirm(self, announced: int) -> None:
        """A frame that announced this has arrived."""
        while self._skips and self._skips[0] <= announced:
            self._skips.popleft()

    @property
    def unsent(self) -> int:
        return self.floor + len(self._bytes) - self._next

    @property
    def _window_left(self) -> int:
        if len(self._ends) - len(self._unsent_ends) > _MOST_UNDER_WAY:
            return 0
        return max(self.announced + self.window - self._next, 0)

    @property
    def waiting(self) -> int:
        """Bytes that may go out now."""
        lost = sum(end - start for start, end, tries in self._lost[:64] if tries < MAX_TRIES)
        return lost + min(self.unsent, self._window_left)

    @property
    def tries(self) -> int:
        """That the next bytes have had."""
        return self._lost[0].tries if self._lost else 0

    def push(self, packet: bytes) -> None:
        if not 1 <= len(packet) <= _native.MAX_PACKET_BYTES:
            raise ValueError(
                f"a packet must have 1 to {_native.MAX_PACKET_BYTES} bytes, not {len(packet)}"
            )
        queued = self.unsent + _UPKEEP * len(self._unsent_ends)
        if queued and queued + len(packet) > self.limit:
            raise ValueError(
                f"a packet was refused, as {self.limit} bytes are waiting already; "
                "send less, or watch queued()"
            )
        short = len(packet) < 1 << 15
        self._bytes += (len(packet) | (not short) << 31).to_bytes(2 if short else 4, "big") + packet
        self._ends.append(self.floor + len(self._bytes))
        self._unsent_ends.append(self._ends[-1])

    def take(self, room: int) -> list[Segment]:
        """For one frame: what was lost, and then new bytes."""
        taken: list[Segment] = []
        while (room := room - SEGMENT_BYTES) > 0 and len(taken) < MAX_SEGMENTS:
            if self._lost and self._lost[0].tries < MAX_TRIES:
                start, end, tries = heapq.heappop(self._lost)
                if end > start + room:
                    heapq.heappush(self._lost, Segment(start + room, end, tries))
                self.resent += min(end - start, room)
            elif new := min(self.unsent, self._window_left, room):
                start, end, tries = self._next, self._next + new, 0
                self._send_until(end)
            else:
                break
            taken.append(Segment(start, min(end, start + room), tries + 1))
            room -= taken[-1].end - start
        return taken

    def _send_until(self, end: int) -> None:
        self._next = max(self._next, end)
        while self._unsent_ends and self._unsent_ends[0] <= end:
            self._unsent_ends.popleft()

    def content(self, segment: Segment) -> bytes:
        return bytes(self._bytes[segment.start - self.floor : segment.end - self.floor])

    def settle(self, segment: Segment, arrived: bool) -> None:
        """Each segment that was taken comes back here once."""
        heapq.heappush(self._ahead if arrived else self._lost, segment)
        self._advance()

    def drop_all_sent(self) -> None:
        """The other end has restarted, and may or may not have passed these on."""
        self._drop_before(self._next)
        self._skips.clear()
        self._advance()

    def _advance(self) -> None:
        while True:
            while self._ahead and self._ahead[0].start <= self._arrived:
                self._arrived = max(self._arrived, heapq.heappop(self._ahead).end)
            while self._ends and self._ends[0] <= self._arrived:
                self._forget_packet()
            if not self._lost or self._lost[0].start > self._arrived:
                return
            first = self._lost[0]
            if first.start == self._arrived and first.tries < MAX_TRIES:
                return
            heapq.heappop(self._lost)
            if first.tries >= MAX_TRIES:
                self._drop_before(first.end)
                self._skips.append(self.floor)
            elif first.end > self._arrived:  # it starts in a packet that was dropped
                heapq.heappush(self._lost, first._replace(start=self._arrived))

    def _drop_before(self, end: int) -> None:
        while self.floor < end:
            self._forget_packet()
            self.dropped += 1
        self._arrived = max(self._arrived, self.floor)
        self._send_until(self.floor)

    def _forget_packet(self) -> None:
        del self._bytes[: self._ends[0] - self.floor]
        self.floor = self._ends.popleft()


class Incoming:
    """Puts the pieces in order, and gives each packet once."""

    def __init__(self, floor: int) -> None:
        self._start = floor  # of the next packet
        self._bytes = bytearray()
        self._ahead: dict[int, bytes] = {}
        self._order: list[int] = []  # a heap of their offsets
        self._held = 0

    def add(self, floor: int, pieces: list[tuple[int, bytes]]) -> list[bytes] | None:
        """None if there is no room for them, which no honest sender brings about."""
        if (floor := unwrapped(floor, 32, self._start)) > self._start:  # the sender has given up
            del self._bytes[: floor - self._start]
            self._start = floor
        refused = False
        for low_bits, piece in pieces:
            if low_bits == (self._start + len(self._bytes)) % 2**32:  # the usual case
                self._bytes += piece
                continue
            offset = unwrapped(low_bits, 32, self._start)
            grown = len(piece) - len(self._ahead.get(offset, b""))
            if offset > self._start + WIDE_WINDOW or (
                self._held > 2 * WIDE_WINDOW and offset > self._start + len(self._bytes)
            ):
                refused = True
            elif grown > 0:
                if offset not in self._ahead:
                    heapq.heappush(self._order, offset)
                    self._held += _UPKEEP
                self._ahead[offset], self._held = piece, self._held + grown
        while self._order and self._order[0] <= (end := self._start + len(self._bytes)):
            piece = self._ahead.pop(offset := heapq.heappop(self._order))
            self._bytes += piece[end - offset :]
            self._held -= len(piece) + _UPKEEP
        return None if refused else self._packets()

    def _packets(self) -> list[bytes]:
        packets, at, data = [], 0, self._bytes
        end = len(data)
        while at + 2 < end:
            if data[at] & 0x80:
                start, size = at + 4, int.from_bytes(data[at : at + 4], "big") & 0x7FFFFFFF
            else:
                start, size = at + 2, (data[at] << 8) | data[at + 1]
            if start + size > end:
                break
            packets.append(bytes(data[start : start + size]))
            at = start + size
        del data[:at]
        self._start += at
        return packets
