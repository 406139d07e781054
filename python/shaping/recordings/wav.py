# SPDX-License-Identifier: GPL-3.0-or-later
"""I and Q as the two channels of a WAV or RF64 file, as SDR#, SDR++ and SDRangel write them.

The header is read here because libraries believe its length. That is often wrong: zero after a
crash, or wrapped round past 4 GB. The samples are read to the file's end instead; a chunk that
follows them is a moment of noise.
"""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from .layout import INT24, Layout

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS: dict[tuple[int, int], np.dtype[Any]] = {
    (_PCM, 8): np.dtype("u1"),
    (_PCM, 16): np.dtype("<i2"),
    (_PCM, 24): INT24,
    (_PCM, 32): np.dtype("<i4"),
    (_FLOAT, 32): np.dtype("<f4"),
    (_FLOAT, 64): np.dtype("<f8"),
}
_MAX_HEADER_BYTES = 1 << 24


def read_header(file: IO[bytes], path: str) -> Layout:
    """Leaves the file at its first sample."""
    start = file.read(12)
    if start[:4] not in (b"RIFF", b"RF64", b"BW64") or start[8:] != b"WAVE":
        raise ValueError(f"{path} is not a WAV file; for raw samples, give their --format")
    form, left = b"", _MAX_HEADER_BYTES
    while (chunk := file.read(8))[:4] != b"data":
        size = int.from_bytes(chunk[4:], "little")
        if len(chunk) < 8 or (left := left - 8 - size) < 0:
            raise ValueError(f"{path} is damaged: its header leads to no samples")
        content = file.read(size + size % 2)
        form = content if chunk[:4] == b"fmt " else form
    if len(form) < 16:
        raise ValueError(f"{path} is damaged: its header does not give the samples' format")
    kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", form)
    kind = int.from_bytes(form[24:26], "little") if kind == _EXTENSIBLE else kind
    if channels != 2:
        raise ValueError(
            f"{path} has {channels} channel(s), not I and Q; record the baseband, not the audio"
        )
    if (kind, bits) not in _PARTS:
        raise ValueError(f"{path} is compressed, or has {bits}-bit values; record 16-bit PCM")
    return Layout(_PARTS[kind, bits], sample_rate=rate or None)


@contextmanager
def writing(file: IO[bytes], sample_rate: float) -> Iterator[None]:
    """Of 16-bit samples. A length that is unknown or too large for its field is all ones."""
    if not 1 <= (rate := round(sample_rate)) < 1 << 30:
        raise ValueError(f"a WAV file cannot have a --sample-rate of {sample_rate:g}")

    def header(size: int) -> bytes:
        form = struct.pack("<4sIHHIIHH", b"fmt ", 16, _PCM, 2, rate, 4 * rate, 4, 16)
        whole, data = (min(n, 0xFFFFFFFF).to_bytes(4, "little") for n in (size + 36, size))
        return b"RIFF" + whole + b"WAVE" + form + b"data" + data

    file.write(header(1 << 32))
    yield
    if file.seekable() and file.name != "<stdout>":
        size = file.tell() - 44
        file.seek(0)
        file.write(header(size))
