# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of a Stream Transmitter as they arrive. docs/definitions/formats.md defines them."""

from pathlib import Path
from typing import IO

from .assembly import new_partial
from .incoming import Destination

_NOTE_BYTES = 12
_OFFSETS = 1 << 48


def is_live(note: bytes) -> bool:
    return len(note) >= _NOTE_BYTES and note[:1] == b"S"


class Playback:
    """Passes bytes on at once, and leaves out what was lost. A file is replaced only by all."""

    def __init__(self, destination: Destination) -> None:
        self._destination = destination
        self._file: IO[bytes] | None = None
        self._name, self._next = b"", 0
        self.partial: Path | None = None
        """Has what arrived, if that was not all and was meant for a file."""
        self.received, self.lost, self.gaps = 0, 0, 0
        self.ended = False
        """The sender's last byte has come."""

    @property
    def started(self) -> bool:
        return self._file is not None

    @property
    def whole(self) -> bool:
        return self.ended and not self.gaps

    def add(self, note: bytes, data: bytes) -> None:
        """Takes a good frame."""
        name, offset = note[2:6], int.from_bytes(note[6:_NOTE_BYTES], "big")
        lost = (offset - self._next) % _OFFSETS if name == self._name else offset
        if self.ended or (name == self._name and lost > _OFFSETS // 2):  # it came before
            return
        if lost or (self.started and name != self._name):
            self.gaps, self.lost = self.gaps + 1, self.lost + lost
        self._name, self._next = name, offset + len(data)
        file = self._file = self._file or self._open()
        file.write(data)
        file.flush()
        self.received += len(data)
        self.ended = bool(note[1] & 1)
        if self.whole and self.partial:
            self._destination.replace_by(file, self.partial)
            self.partial = None

    def _open(self) -> IO[bytes]:
        if self._destination.is_stream:
            return self._destination.open_stream()
        self.partial, file = new_partial(self._destination.stem)
        return file

    def close(self) -> None:
        if self._file:
            self._file.close()

    def describe_loss(self) -> str:
        losses = [] if self.ended else ["its end did not come"]
        if self.gaps:
            losses.insert(0, f"{self.lost:,} are missing in {self.gaps} gap{'s' * (self.gaps > 1)}")
        kept = f"; what arrived is in {self.partial}" if self.partial else ""
        return f"{self.received:,} bytes of a live stream arrived, but {' and '.join(losses)}{kept}"
