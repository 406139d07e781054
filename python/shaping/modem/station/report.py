# SPDX-License-Identifier: GPL-3.0-or-later
"""What each of a station's frames tells the other end, in the frame's note."""

import math
import struct
from dataclasses import dataclass

KIND = b"L"
HISTORY = 64
"""Frames that a report answers for."""
MAX_SEGMENTS = 4

_FIELDS = struct.Struct(">cIIHIHQh")
_OFFSET = struct.Struct(">I")
_DEAF = -(1 << 15)


@dataclass(frozen=True)
class Report:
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

    def packed(self) -> bytes:
        snr = round(100 * min(max(self.snr_db, -300), 300)) if self.snr_db > -math.inf else _DEAF
        numbers = self.frame % 2**16, self.floor % 2**32, self.last_heard % 2**16
        fields = _FIELDS.pack(KIND, self.sender, self.addressee, *numbers, self.history, snr)
        return fields + b"".join(_OFFSET.pack(offset % 2**32) for offset in self.offsets)

    @classmethod
    def unpacked(cls, note: bytes, segments: int) -> "Report | None":
        """None for any other note. A later release may append fields."""
        end = _FIELDS.size + segments * _OFFSET.size
        if not note.startswith(KIND) or len(note) < end:
            return None
        _, sender, addressee, frame, floor, last_heard, history, snr = _FIELDS.unpack_from(note)
        offsets = tuple(offset for (offset,) in _OFFSET.iter_unpack(note[_FIELDS.size : end]))
        snr_db = -math.inf if snr == _DEAF else snr / 100
        return cls(sender, addressee, frame, floor, last_heard, history, snr_db, offsets)


# Of a mode's packet_bytes: the note with its own header, and each segment's offset and header.
NOTE_BYTES = _FIELDS.size + 3 - 2
SEGMENT_BYTES = _OFFSET.size + 2


def unwrapped(low_bits: int, bits: int, near: int) -> int:
    """The number with these last bits that is nearest to `near`."""
    return near + (low_bits - near + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
