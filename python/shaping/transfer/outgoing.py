# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting a file into packets."""

import hashlib
import math
import os
import shutil
import stat
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from . import repair
from .packets import DATA, HEADER_BYTES, MAX_SIZE, REPAIR, Header, digest_of

_QUIET_SECONDS = 1


def _named(path: str) -> str:
    return "standard input" if path == "-" else path


def _refuse_endless(status: os.stat_result, path: str) -> None:
    if stat.S_ISCHR(status.st_mode) and status.st_rdev != Path(os.devnull).stat().st_rdev:
        raise ValueError(
            f"{_named(path)} is a device that may never end; give a file, or add --live"
        )


def _say_what_is_awaited(path: str) -> None:
    print(
        f"waiting for the end of {_named(path)}, since each packet "
        "has the file's size and hash; add --live to send the bytes as they come",
        file=sys.stderr,
        flush=True,
    )


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """Opens a file to send. One that cannot be read twice, such as "-", is copied first."""
    if path not in ("-", "/dev/stdin"):
        _refuse_endless(Path(path).stat(), path)
    with ExitStack() as stack:
        file: IO[bytes]
        notice = threading.Timer(_QUIET_SECONDS, _say_what_is_awaited, [path])
        notice.start()  # now, since a named pipe does not open until it has a writer
        try:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if not file.isatty():
                _refuse_endless(os.fstat(file.fileno()), path)
            if not file.seekable():
                source, file = file, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(source, file)
        finally:
            notice.cancel()
        yield file


class Outgoing:
    """A file as packets of `packet_bytes`, with `parity` percent of repair packets."""

    def __init__(self, file: IO[bytes], path: str, packet_bytes: int, parity: float = 0) -> None:
        if os.fstat(file.fileno()).st_size > MAX_SIZE:
            raise ValueError(f"{path} is larger than the limit of 1 TiB")
        self._file, self._path, self._digest = file, path, digest_of(file)
        self.size, self._room, self._parity = file.tell(), packet_bytes - HEADER_BYTES, parity
        data_packets = math.ceil(max(self.size, 1) / self._room)
        self._groups = repair.groups_of(data_packets, parity)
        self.repairs = sum(repair.repairs_for(group, parity) for group in self._groups)
        self.count = data_packets + self.repairs
        """Packets in a pass."""

    def packets(self, passes_before: int = 0) -> Iterator[bytes]:
        """One pass over the file. Each pass has other repair packets, which add up."""
        digest = hashlib.sha256()
        self._file.seek(0)
        for group in self._groups:
            repairs = repair.repairs_for(group, self._parity)
            numbers = [(passes_before * repairs + i) & 0xFFFF for i in range(repairs)]
            encoder = repair.Encoder(group, numbers, self._room)
            for offset in (index * self._room for index in group.members):
                data = self._file.read(min(self._room, self.size - offset))
                digest.update(data)
                data = data.ljust(self._room, b"\0")  # so that each fills exactly one frame
                if numbers:
                    encoder.add(data)
                yield self._header(DATA, offset) + data
            for number, row in zip(numbers, encoder.sums, strict=True):
                yield self._header(REPAIR, group.place(number)) + bytes(row)
        if digest.digest()[:16] != self._digest:
            raise ValueError(f"{self._path} changed while it was sent; send it again")

    def _header(self, kind: bytes, place: int) -> bytes:
        return bytes(Header(kind, self._digest, self.size, place))
