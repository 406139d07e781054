# SPDX-License-Identifier: GPL-3.0-or-later
"""What each of a station's frames tells the other end, in the frame's note."""

import enum
import math
import struct
from typing import NamedTuple

KIND = b"L"
HISTORY = 64
"""Frames that a report answers for."""
MAX_SEGMENTS = 4

_FIELDS = struct.Struct(">cIIHIHQh")
_OFFSET = struct.Struct(">I")
_ABILITIES = b"A"
_DEAF = -(1 << 15)


class Ability(enum.IntFlag):
    """What a station can receive. Nothing here is used until the other end has announced it."""

    NONE = 0
    WIDE_WINDOW = 1
    FITTED_FRAMES = 2


class Report(NamedTuple):
    """Frame numbers go out as their last 16 bits, and places in a stream as their last 32."""

    sender: int
    """A random number that is new after a restart."""
    addressee: int
    """The other end's, or 0 if none was heard yet."""
    frame: int
    floor: int
    """The start of a packet. All before it has arrived, or is dropped."""
    last_heard: int
    history: int
    """Bit i is 1 if the frame last_heard - i arrived."""
    snr_db: float
    """At which the sender hears the other end; minus infinity if it does not."""
    offsets: tuple[int, ...] = ()
    """Where each of the frame's packets lies in the stream."""
    abilities: int = 0
    """Bits of Ability. Those that are not known here mean nothing."""

    def packed(self) -> bytes:
        snr = round(100 * min(max(self.snr_db, -300), 300)) if self.snr_db > -math.inf else _DEAF
        numbers = self.frame % 2**16, self.floor % 2**32, self.last_heard % 2**16
        fields = _FIELDS.pack(KIND, self.sender, self.addressee, *numbers, self.history, snr)
        offsets = b"".join(_OFFSET.pack(offset % 2**32) for offset in self.offsets)
        return fields + offsets + (_ABILITIES + bytes([self.abilities]) if self.abilities else b"")

    @classmethod
    def unpacked(cls, note: bytes, segments: int) -> "Report | None":
        """None for any other note. A later release may append fields."""
        end = _FIELDS.size + segments * _OFFSET.size
        if not note.startswith(KIND) or len(note) < end:
            return None
        _, sender, addressee, frame, floor, last_heard, history, snr = _FIELDS.unpack_from(note)
        offsets = tuple(offset for (offset,) in _OFFSET.iter_unpack(note[_FIELDS.size : end]))
        snr_db = -math.inf if snr == _DEAF else snr / 100
        abilities = note[end + 1] if len(note) > end + 1 and note.startswith(_ABILITIES, end) else 0
        return cls(sender, addressee, frame, floor, last_heard, history, snr_db, offsets, abilities)


# Of a mode's packet_bytes: the note with its abilities and its own header, and each segment's
# offset and header.
NOTE_BYTES = _FIELDS.size + 2 + 3 - 2
SEGMENT_BYTES = _OFFSET.size + 2


def unwrapped(low_bits: int, bits: int, near: int) -> int:
    """The number with these last bits that is nearest to `near`."""
    half = 1 << (bits - 1)
    return near + (low_bits - near + half) % (2 * half) - half
