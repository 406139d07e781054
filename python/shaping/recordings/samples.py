# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ recordings, raw or SigMF, read and written piece by piece. "-" is a standard stream."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..arguments import Samples
from . import sigmf_files

FORMATS = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}
"""The type of I and of Q, which take turns."""

_EXTENSIONS = {
    "cf32": ("cf32", "fc32", "cfile", "c64", "complex"),
    "cs16": ("cs16", "sc16", "ci16", "c16", "complex32s"),
    "cs8": ("cs8", "sc8", "ci8", "c8", "complex16s"),
    "cu8": ("cu8", "complex16u"),
}
_PIECE = 1 << 18  # samples


def format_of(path: str, given: str | None = None) -> str:
    """One of FORMATS. For SigMF it is the one to write; its metadata say what to read."""
    extension = Path(path).suffix[1:].lower()
    found = next((name for name, usual in _EXTENSIONS.items() if extension in usual), None)
    chosen = given or found or ("cf32" if sigmf_files.is_sigmf(path) else None)
    if chosen is None:
        raise ValueError(
            f"the name {path} does not tell the sample format; add --format cf32 (GNU Radio), "
            "cs16 (UHD), cs8 (hackrf_transfer) or cu8 (rtl_sdr)"
        )
    return chosen


def _zero_and_scale(part: np.dtype[Any]) -> tuple[float, float]:
    if part.kind == "f":
        return 0, 1
    top = np.iinfo(part).max
    return (top / 2, top / 2) if part.kind == "u" else (0, top)


@dataclass
class Recording:
    """An open recording. Iterating gives its samples in pieces; a last half sample is left out."""

    file: IO[bytes]
    part: np.dtype[Any]
    sps: int | None = None
    """Samples a symbol, if the recording says."""

    def __iter__(self) -> Iterator[Samples]:
        size, (zero, scale) = 2 * self.part.itemsize, _zero_and_scale(self.part)
        while len(data := self.file.read(_PIECE * size)) >= size:
            with np.errstate(all="ignore"):
                parts = np.frombuffer(data, self.part, len(data) // size * 2).astype(np.float32)
            if scale != 1:
                parts -= zero
                parts /= scale
            yield parts.view(np.complex64)


@contextmanager
def reading(path: str, given_format: str | None = None) -> Iterator[Recording]:
    if sigmf_files.is_sigmf(path) and not (given_format and sigmf_files.is_lone_data(path)):
        with sigmf_files.reading(path) as found:
            yield Recording(*found)
        return
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        yield Recording(file, np.dtype(FORMATS[format_of(path, given_format)]))


@contextmanager
def writing(
    path: str, given_format: str | None, description: sigmf_files.Description
) -> Iterator[Callable[[Samples], None]]:
    """Yields a function that appends samples, whose I and Q must lie within +-1."""
    part = np.dtype(FORMATS[format_of(path, given_format)])
    zero, scale = _zero_and_scale(part)
    with ExitStack() as stack:
        if sigmf_files.is_sigmf(path):
            file = stack.enter_context(sigmf_files.writing(path, part, description))
        else:
            file = sys.stdout.buffer if path == "-" else stack.enter_context(Path(path).open("wb"))

        def write(samples: Samples) -> None:
            parts = samples.view(np.float32)
            exact = parts if scale == 1 else np.rint(parts * scale + zero)
            file.write(exact.astype(part, copy=False).data)

        yield write
        file.flush()


def files_of(path: str) -> list[Path]:
    """Those that make up a recording."""
    return sigmf_files.files_of(path) if sigmf_files.is_sigmf(path) else [Path(path)]
