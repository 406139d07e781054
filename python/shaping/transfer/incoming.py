# SPDX-License-Identifier: GPL-3.0-or-later
"""From packets to a file in its place."""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO

from . import galois
from .assembly import Assembly
from .packets import DATA, HEADER_BYTES, REPAIR, VERSION, Header

_MAX_FILES = 8


def _is_stdout(path: Path) -> bool:
    """By any name, such as /dev/stdout, which leads elsewhere once a radio is open."""
    return os.path.samestat(path.stat(), os.fstat(1)) and not path.samefile(os.devnull)


class Destination:
    """Where what arrives shall go: a file, or a stream such as "-"."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)
        self.is_stream = path == "-" or (self._path.exists() and not self._path.is_file())
        self.is_stdout = path == "-" or (self.is_stream and _is_stdout(self._path))
        self.stem = Path("received") if self.is_stream else self._path.resolve()
        """Partial files are named after it."""
        if self._path.is_dir() or path.endswith(os.sep):
            raise ValueError(f"{path} is a folder; give the name that the file shall have")
        try:
            tempfile.TemporaryFile(dir=self.stem.parent).close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.stem.parent)) from None

    def open_stream(self) -> IO[bytes]:
        if self.is_stdout:
            return os.fdopen(sys.stdout.fileno(), "wb", closefd=False)
        return self._path.open("wb")

    def replace_by(self, file: IO[bytes], path: Path) -> None:
        """Delivers a partial file that has become whole."""
        file.seek(0)
        if self.is_stream:
            with self.open_stream() as stream:
                shutil.copyfileobj(file, stream)
            path.unlink()
        else:
            os.fsync(file.fileno())
            if self.stem.exists():
                shutil.copymode(self.stem, path)
            path.replace(self.stem)
        file.close()


class Incoming:
    """Puts the first file that arrives whole at `path`, which until then is left alone."""

    def __init__(self, path: str) -> None:
        self.destination = Destination(path)
        self._assemblies: dict[tuple[bytes, int], Assembly] = {}
        self.whole: Assembly | None = None
        self.newer = 0
        """Packets of a later format."""
        self.cannot_repair = ""
        """Why repair packets were passed over."""

    @property
    def best(self) -> Assembly | None:
        """The file of which most has arrived."""
        return self.whole or max(self._assemblies.values(), key=lambda a: a.received, default=None)

    def add(self, packet: bytes) -> None:
        header, data = Header.of(packet), packet[HEADER_BYTES:]
        if self.whole or len(packet) < HEADER_BYTES or header.kind not in (DATA, REPAIR):
            return
        if packet[1:2] != VERSION:
            self.newer += header.kind == DATA
            return
        if header.kind == DATA:
            data = data[: max(header.size - header.place, 0)]
            fits = header.place < max(header.size, 1) and bool(data or not header.size)
        else:
            fits = bool(data) and self._can_repair()
        name = header.digest, header.size
        if fits and name not in self._assemblies and len(self._assemblies) < _MAX_FILES:
            self._assemblies[name] = Assembly(self.destination.stem, *name)
        if fits and (assembly := self._assemblies.get(name)):
            take = assembly.add if header.kind == DATA else assembly.add_repair
            if take(header.place, data):
                self.destination.replace_by(assembly.file, assembly.path)
                self.whole = self._assemblies.pop(name)

    def _can_repair(self) -> bool:
        try:
            galois.library()
        except ValueError as error:
            self.cannot_repair = str(error)
        return not self.cannot_repair

    def close(self) -> list[Assembly]:
        """Returns the files that stay incomplete, the fullest first."""
        for assembly in self._assemblies.values():
            assembly.file.close()
        return sorted(self._assemblies.values(), key=lambda assembly: -assembly.received)
