# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, raw, WAV or SigMF, read and written piece by piece. "-" is a standard stream."""

import io
import select
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..arguments import Samples
from . import sigmf_files, wav
from .layout import INT24, Description, Layout

FORMATS = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1", "wav": "<i2"}
"""The type of I and of Q, which take turns. A WAV file that is read names its own."""

_EXTENSIONS = {
    "cf32": ("cf32", "fc32", "cfile", "c64", "complex"),
    "cs16": ("cs16", "sc16", "ci16", "c16", "complex32s"),
    "cs8": ("cs8", "sc8", "ci8", "c8", "complex16s"),
    "cu8": ("cu8", "complex16u"),
    "wav": ("wav", "wave", "rf64", "bwf", "rifx", "w64"),
}
_OTHER_AUDIO = ("aif", "aiff", "aifc", "flac", "ogg", "opus", "caf", "au", "mp3", "m4a")
_PIECE = 1 << 19  # samples
_GATHERING_SECONDS = 0.02  # for which a pipe's samples wait for more


def format_of(path: str, given: str | None = None) -> str:
    """One of FORMATS. For SigMF it is the one to write; its metadata say what to read."""
    extension = Path(path).suffix[1:].lower()
    found = next((name for name, usual in _EXTENSIONS.items() if extension in usual), None)
    chosen = given or found or ("cf32" if sigmf_files.is_sigmf(path) else None)
    if chosen is None and extension in _OTHER_AUDIO:
        raise ValueError(f"{path}: {extension.upper()} audio is not supported; use a WAV file")
    if chosen is None:
        raise ValueError(
            f"the name {path} does not tell the sample format; add --format cf32 (GNU Radio), "
            "cs16 (UHD), cs8 (hackrf_transfer), cu8 (rtl_sdr) or wav"
        )
    return chosen


def _zero_and_scale(part: np.dtype[Any]) -> tuple[float, float]:
    if part.kind == "f":
        return 0, 1
    top = np.iinfo(part).max
    return (top / 2, top / 2) if part.kind == "u" else (0, top)


def _samples_in(data: bytes, layout: Layout) -> Samples:
    values = np.frombuffer(data, layout.part)
    if layout.part == INT24:
        triples = values.view("u1").reshape(-1, 3)[:, :: -1 if layout.big_endian else 1]
        values = np.pad(triples, ((0, 0), (1, 0))).view("<i4").ravel()
    zero, scale = _zero_and_scale(values.dtype)
    with np.errstate(all="ignore"):
        parts = values.astype(np.float32, copy=False)
    if scale != 1:
        parts -= zero
        parts /= scale
    return parts.astype(np.complex64) if layout.channels == 1 else parts.view(np.complex64)


def _read_soon(file: IO[bytes], most: int, step: int) -> bytes:
    """Whole steps. From a pipe only what comes soon, so that a live signal is not held up."""
    if not isinstance(file, io.BufferedReader) or file.seekable():
        data = file.read(most)
    else:
        pieces = [file.read1(most)]
        deadline = time.monotonic() + _GATHERING_SECONDS
        while pieces[-1] and (most := most - len(pieces[-1])):
            if (wait := deadline - time.monotonic()) < 0 or not select.select([file], [], [], wait)[
                0
            ]:
                break
            pieces.append(file.read1(most))
        data = b"".join([*pieces, file.read(-sum(map(len, pieces)) % step)])
    return data[: len(data) // step * step]


@dataclass
class Recording:
    """An open recording. Iterating gives its samples in pieces; a last half sample is left out.

    The samples of a real signal have a Q of zero.
    """

    file: IO[bytes]
    layout: Layout

    def __iter__(self) -> Iterator[Samples]:
        step, done = self.layout.channels * self.layout.part.itemsize, 0
        for start, header_bytes in (*self.layout.headers, (sys.maxsize, 0)):
            while done < start:
                if not (data := _read_soon(self.file, min(start - done, _PIECE) * step, step)):
                    return
                done += len(data) // step
                yield _samples_in(data, self.layout)
            while header_bytes and (skipped := self.file.read(min(header_bytes, _PIECE))):
                header_bytes -= len(skipped)


@contextmanager
def reading(path: str, given_format: str | None = None, real: bool = False) -> Iterator[Recording]:
    """`real` is for raw files, which cannot tell."""
    if sigmf_files.is_sigmf(path) and not (given_format and sigmf_files.is_lone_data(path)):
        with sigmf_files.reading(path) as found:
            yield Recording(*found)
        return
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        if (chosen := format_of(path, given_format)) == "wav":
            yield Recording(file, wav.read_header(file, path))
        else:
            yield Recording(file, Layout(np.dtype(FORMATS[chosen]), channels=1 if real else 2))


@contextmanager
def writing(
    path: str, given_format: str | None, description: Description
) -> Iterator[Callable[[Samples], None]]:
    """Yields a function that appends samples, whose I and Q must lie within +-1."""
    part = np.dtype(FORMATS[chosen := format_of(path, given_format)])
    zero, scale = _zero_and_scale(part)
    channels = 1 if description.real else 2
    if Path(path).suffix.lower() in (".w64", ".rifx", sigmf_files.COLLECTION):
        raise ValueError(f"{Path(path).suffix} is only read; write a .wav or .sigmf file")
    with ExitStack() as stack:
        if sigmf_files.is_sigmf(path):
            file = stack.enter_context(sigmf_files.writing(path, part, description))
        else:
            file = sys.stdout.buffer if path == "-" else stack.enter_context(Path(path).open("wb"))
            if chosen == "wav":
                stack.enter_context(wav.writing(file, description.sample_rate, channels))

        def write(samples: Samples) -> None:
            parts = samples.real.copy() if description.real else samples.view(np.float32)
            exact = parts if scale == 1 else np.rint(parts * scale + zero)
            file.write(exact.astype(part, copy=False).data)
            file.flush()  # a pipe's reader may be waiting

        yield write


def files_of(path: str) -> list[Path]:
    """Those that make up a recording."""
    return sigmf_files.files_of(path) if sigmf_files.is_sigmf(path) else [Path(path)]
