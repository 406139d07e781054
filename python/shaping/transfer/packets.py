# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of a file's packets, which docs/definitions/formats.md defines.

Each packet says where it belongs, so that a repeat can fill any gap. It holds no name: the
receiver's user gives the path.
"""

import hashlib
from dataclasses import dataclass
from typing import IO

DATA, REPAIR, VERSION = b"F", b"R", b"\x01"
HEADER_BYTES = 28
MAX_SIZE = (1 << 40) - 1


def digest_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while data := file.read(1 << 20):
        digest.update(data)
    return digest.digest()[:16]


@dataclass(frozen=True)
class Header:
    kind: bytes
    digest: bytes
    size: int
    place: int
    """Of data its offset; of a repair packet its group and number."""

    @classmethod
    def of(cls, packet: bytes) -> "Header":
        size, place = (int.from_bytes(packet[at : at + 5], "big") for at in (18, 23))
        return cls(packet[:1], packet[2:18], size, place)

    def __bytes__(self) -> bytes:
        numbers = self.size.to_bytes(5, "big") + self.place.to_bytes(5, "big")
        return self.kind + VERSION + self.digest + numbers
