# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets that each say where they belong, so that a repeat can fill any gap.

docs/formats.md defines the packet. It holds no name: the receiver's user gives the path.
"""

import bisect
import hashlib
import itertools
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

_MARK, _VERSION = b"F", b"\x01"
HEADER_BYTES = 28
MAX_SIZE = (1 << 40) - 1
_MAX_FILES = 8


def _digest(file: IO[bytes]) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while data := file.read(1 << 20):
        digest.update(data)
    return digest.digest()[:16]


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """Opens a file to send. One that cannot be read twice, such as "-", is copied first."""
    if Path(path).is_char_device() and path not in (os.devnull, "/dev/stdin"):
        raise ValueError(f"{path} is a device that may never end; give a file")
    with ExitStack() as stack:
        file: IO[bytes]
        file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        if not file.seekable():
            source, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(source, file)
        yield file


class Outgoing:
    def __init__(self, file: IO[bytes], path: str) -> None:
        if os.fstat(file.fileno()).st_size > MAX_SIZE:
            raise ValueError(f"{path} is larger than the limit of 1 TiB")
        self._file, self._path, self._digest = file, path, _digest(file)
        self.size = file.tell()

    def count(self, packet_bytes: int) -> int:
        """The number of packets()."""
        return math.ceil(max(self.size, 1) / (packet_bytes - HEADER_BYTES))

    def packets(self, packet_bytes: int) -> Iterator[bytes]:
        """One pass over the file. The last is padded, so that each can fill exactly one frame."""
        head = _MARK + _VERSION + self._digest + self.size.to_bytes(5, "big")
        room, digest = packet_bytes - HEADER_BYTES, hashlib.sha256()
        self._file.seek(0)
        for offset in range(0, max(self.size, 1), room):
            data = self._file.read(min(room, self.size - offset))
            digest.update(data)
            yield head + offset.to_bytes(5, "big") + data.ljust(room, b"\0")
        if digest.digest()[:16] != self._digest:
            raise ValueError(f"{self._path} changed while it was sent; send it again")


class Assembly:
    """One file as it arrives, in a new file whose name is `stem` and .partial."""

    def __init__(self, stem: Path, digest: bytes, size: int) -> None:
        self.digest, self.size, self.received = digest, size, 0
        self.wrong_hash = False
        self._edges: list[int] = []  # where the received ranges start and end, in turn
        for suffix in itertools.chain([""], (f"-{i}" for i in itertools.count(2))):
            self.path = stem.with_name(
                f"{os.fsdecode(os.fsencode(stem.name)[:230])}.partial{suffix}"
            )
            try:
                self.file = self.path.open("x+b")
                break
            except FileExistsError:
                continue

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
        self.wrong_hash = _digest(self.file) != self.digest
        if self.wrong_hash:  # a repeat may do better
            self._edges, self.received = [], 0
        return not self.wrong_hash

    def missing(self) -> list[tuple[int, int]]:
        """Ranges of bytes: the first, and the one after the last."""
        edges = [0, *self._edges, self.size]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


class Incoming:
    """Puts the first file that arrives whole at `path`, which until then is left alone."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)
        self._is_stream = path == "-" or (self._path.exists() and not self._path.is_file())
        self._stem = Path("received") if self._is_stream else self._path.resolve()
        if self._path.is_dir() or path.endswith(os.sep):
            raise ValueError(f"{path} is a folder; give the name that the file shall have")
        try:
            tempfile.TemporaryFile(dir=self._stem.parent).close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._stem.parent)) from None
        self._assemblies: dict[bytes, Assembly] = {}
        self.whole: Assembly | None = None
        self.newer = 0
        """Packets of a later format."""

    @property
    def best(self) -> Assembly | None:
        """The file of which most has arrived."""
        return self.whole or max(self._assemblies.values(), key=lambda a: a.received, default=None)

    def add(self, packet: bytes) -> None:
        size, offset = (int.from_bytes(packet[at : at + 5], "big") for at in (18, 23))
        name, data = packet[:23], packet[HEADER_BYTES:][: max(size - offset, 0)]
        if self.whole or len(packet) < HEADER_BYTES or packet[:1] != _MARK:
            return
        if packet[1:2] != _VERSION:
            self.newer += 1
            return
        fits = offset < max(size, 1) and (data or not size)
        if fits and self._admit(name, size) and self._assemblies[name].add(offset, data):
            self._deliver(self._assemblies[name])
            self.whole = self._assemblies.pop(name)

    def _admit(self, name: bytes, size: int) -> bool:
        if name not in self._assemblies and len(self._assemblies) < _MAX_FILES:
            self._assemblies[name] = Assembly(self._stem, name[2:18], size)
        return name in self._assemblies

    def _deliver(self, assembly: Assembly) -> None:
        if self._is_stream:
            assembly.file.seek(0)
            target: Any = sys.stdout.fileno() if str(self._path) == "-" else self._path
            with open(target, "wb", closefd=target is self._path) as stream:
                shutil.copyfileobj(assembly.file, stream)
            assembly.path.unlink()
        else:
            os.fsync(assembly.file.fileno())
            if self._stem.exists():
                shutil.copymode(self._stem, assembly.path)
            assembly.path.replace(self._stem)
        assembly.file.close()

    def close(self) -> list[Assembly]:
        """Returns the files that stay incomplete, the fullest first."""
        for assembly in self._assemblies.values():
            assembly.file.close()
        return sorted(self._assemblies.values(), key=lambda assembly: -assembly.received)
