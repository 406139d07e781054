# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files and their kin: I and Q as two channels, or a real signal as one.

The header is read here because libraries believe its length. That is often wrong: zero after a
crash, or wrapped round past 4 GB. The samples are read to the file's end instead; a chunk that
follows them is a moment of noise.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

import numpy as np

from .layout import Layout

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS = {
    (_PCM, 8): "u1",
    (_PCM, 16): "i2",
    (_PCM, 24): "V3",
    (_PCM, 32): "i4",
    (_FLOAT, 32): "f4",
    (_FLOAT, 64): "f8",
}
_MAX_HEADER_BYTES = 1 << 24


class _Container(NamedTuple):
    order: str
    chunk: str = "4sI"
    """A chunk's name and size, for struct."""
    counted: int = 0
    """Bytes of those two that the size includes."""
    alignment: int = 2


_CONTAINERS = {
    b"RIFF": _Container("<"),
    b"RF64": _Container("<"),
    b"BW64": _Container("<"),
    b"RIFX": _Container(">"),
    b"riff": _Container("<", "4s12xQ", 24, 8),  # Wave64, whose GUIDs begin with the usual names
}
_OTHER_AUDIO = {
    rb"FORM....AIF[FC]": "an AIFF",
    rb"fLaC": "a FLAC",
    rb"OggS": "an Ogg",
    rb"caff": "a CAF",
    rb"\.snd": "a Sun AU",
    rb"ID3[\2-\4]\0": "an MP3",
    rb"....ftyp": "an MP4",
}


def _refuse_other_audio(start: bytes, path: str) -> None:
    """By a file's first 12 bytes."""
    for magic, name in _OTHER_AUDIO.items():
        if re.match(magic, start, re.DOTALL):
            raise ValueError(f"{path} is {name} file, which is not read; convert it to WAV")


def _format_chunk(file: IO[bytes], container: _Container, path: str) -> bytes:
    """Reads up to the first sample."""
    chunk = struct.Struct(container.order + container.chunk)
    form, left = b"", _MAX_HEADER_BYTES
    while len(head := file.read(chunk.size)) == chunk.size:
        name, size = chunk.unpack(head)
        if name == b"data":
            return form
        size -= container.counted
        if size < 0 or (left := left - chunk.size - size) < 0:
            break
        content = file.read(size + (-size % container.alignment))
        form = content if name == b"fmt " else form
    raise ValueError(f"{path} is damaged: its header leads to no samples")


def read_header(file: IO[bytes], path: str) -> Layout:
    """Leaves the file at its first sample."""
    start = file.read(12)
    _refuse_other_audio(start, path)
    form_type = file.read(28)[12:16].upper() if start[:4] == b"riff" else start[8:]
    if start[:4] not in _CONTAINERS or form_type != b"WAVE":
        raise ValueError(f"{path} is not a WAV file; for raw samples, give their --format")
    container = _CONTAINERS[start[:4]]
    form, order = _format_chunk(file, container, path), container.order
    if len(form) < 16:
        raise ValueError(f"{path} is damaged: its header does not give the samples' format")
    kind, channels, rate, _, _, bits = struct.unpack_from(order + "HHIIHH", form)
    if kind == _EXTENSIBLE:  # big-endian writers turn either two or four bytes of the GUID
        kind = sum(form[24:28])
    if channels not in (1, 2):
        raise ValueError(f"{path} has {channels} channels; give I and Q, or one real signal")
    if (kind, bits) not in _PARTS:
        raise ValueError(f"{path} is compressed, or has {bits}-bit values; record 16-bit PCM")
    part = np.dtype(order + _PARTS[kind, bits])
    return Layout(part, sample_rate=rate or None, channels=channels, big_endian=order == ">")


@contextmanager
def writing(file: IO[bytes], sample_rate: float, channels: int) -> Iterator[None]:
    """Of 16-bit samples. A length that is unknown or too large for its field is all ones."""
    if not 1 <= (rate := round(sample_rate)) < 1 << 30:
        raise ValueError(f"a WAV file cannot have a --sample-rate of {sample_rate:g}")
    step = 2 * channels

    def header(size: int) -> bytes:
        form = struct.pack("<4sIHHIIHH", b"fmt ", 16, _PCM, channels, rate, step * rate, step, 16)
        whole, data = (min(n, 0xFFFFFFFF).to_bytes(4, "little") for n in (size + 36, size))
        return b"RIFF" + whole + b"WAVE" + form + b"data" + data

    file.write(header(1 << 32))
    yield
    if file.seekable() and file.name != "<stdout>":
        size = file.tell() - 44
        file.seek(0)
        file.write(header(size))
