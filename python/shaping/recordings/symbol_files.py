# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of symbols as streams that can be read at any place, without loading them."""

import math
import os
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..measurement.streams import ArrayStream, Stream
from ..targets.array_files import variables_in
from . import samples, sigmf_files
from .symbol_tables import is_text, table_pieces

_PLAIN = {"cf32": "<c8", "cf64": "<c16", "f32": "<f4"}
FORMATS = tuple(dict.fromkeys([*samples.FORMATS, *_PLAIN]))

_EXTENSIONS = {"cf64": "cf64", "fc64": "cf64", "f32": "f32", "rf32": "f32"}
_TEXT = (".csv", ".tsv", ".txt")
_MAX_LOADED = 1 << 32


class FileStream(Stream):
    """`length` values from the byte `offset` on, or every `step`-th of so many more."""

    def __init__(self, file: IO[bytes], dtype: Any, length: int, offset: int = 0, step: int = 1):
        self._file, self._dtype, self._length = file, np.dtype(dtype), length
        self._offset, self._step = offset, step

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, stop: int) -> NDArray[Any]:
        size = self._dtype.itemsize
        wanted = max((stop - start - 1) * self._step + 1, 0) * size
        data = os.pread(self._file.fileno(), wanted, self._offset + start * self._step * size)
        if len(data) < wanted:
            raise ValueError(f"{self._file.name} is cut short; save it again")
        return np.frombuffer(data, self._dtype)[:: self._step]


class Joined(Stream):
    def __init__(self, in_phase: Stream, quadrature: Stream) -> None:
        self._parts = in_phase, quadrature

    def __len__(self) -> int:
        return len(self._parts[0])

    def read(self, start: int, stop: int) -> NDArray[Any]:
        symbols = np.empty(stop - start, complex)
        symbols.real, symbols.imag = (part.read(start, stop) for part in self._parts)
        return symbols


def open_symbols(name: str, given_format: str | None, files: ExitStack) -> Stream:
    """`name` is a path, or FILE:PART for an array or columns. `files` closes what this opens."""
    path, part = name, ""
    if ":" in name and not Path(name).exists():
        cuts = [at for at, letter in enumerate(name) if letter == ":" and Path(name[:at]).is_file()]
        path, part = (name[: cuts[-1]], name[cuts[-1] + 1 :]) if cuts else (name, "")
    try:
        return _opened(path, part, given_format, files)
    except ValueError as error:
        raise ValueError(str(error) if path in str(error) else f"{path}: {error}") from None


def _opened(path: str, part: str, given_format: str | None, files: ExitStack) -> Stream:
    if sigmf_files.is_sigmf(path) or path == "-" or Path(path).is_fifo():
        return _converted(path, given_format, files)
    file = files.enter_context(Path(path).open("rb"))  # noqa: SIM115
    start, size = file.read(4096), Path(path).stat().st_size
    suffix = Path(path).suffix.lower()
    if start.startswith((b"MATLAB", b"PK\x03\x04", b"\x89HDF")) or suffix in (".mat", ".npz"):
        return _from_variables(file, path, part, size)
    is_npy = start.startswith(b"\x93NUMPY") or suffix == ".npy"
    if not is_npy and (suffix in _TEXT or (not given_format and is_text(start))):
        return _spooled(table_pieces(path, part), files)
    if part:
        raise ValueError(f"it has one array, so leave out :{part}")
    if is_npy:
        return _from_npy(file, path)
    chosen = given_format or _EXTENSIONS.get(suffix[1:]) or samples.format_of(path)
    if chosen in _PLAIN:
        return FileStream(file, _PLAIN[chosen], size // np.dtype(_PLAIN[chosen]).itemsize)
    return _converted(path, chosen, files)


def _converted(path: str, given_format: str | None, files: ExitStack) -> Stream:
    if given_format and given_format not in samples.FORMATS:
        raise ValueError(f"the format {given_format} needs a plain file; use cf32 here")
    with samples.reading(path, given_format) as recording:
        return _spooled(recording, files)


def _spooled(pieces: Iterable[NDArray[Any]], files: ExitStack) -> Stream:
    file = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    length, is_real = 0, True
    for piece in pieces:
        with np.errstate(over="ignore"):
            file.write(np.ascontiguousarray(piece, np.complex64).data)
        length, is_real = length + len(piece), is_real and not piece.imag.any()
    file.flush()
    if is_real:
        return FileStream(file, np.float32, length, step=2)
    return FileStream(file, np.complex64, length)


def _from_npy(file: IO[bytes], path: str) -> Stream:
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
        offset, dtype, array = mapped.offset, mapped.dtype, mapped.squeeze()
    except Exception as error:  # NumPy has no one type for a damaged file
        raise ValueError(f"not a readable .npy array of numbers ({error})") from None
    if dtype.kind not in "buifc":
        raise ValueError(f"it holds {dtype}, and not numbers")
    # Pages of a mapped file would count as memory, so the usual layouts are read instead.
    if _is_i_and_q(array):
        columns = array if array.shape[1] == 2 else array.T
        step, apart = columns.strides[0] // dtype.itemsize, columns.strides[1]
        return Joined(
            *(FileStream(file, dtype, len(columns), offset + at, step) for at in (0, apart))
        )
    if array.flags.c_contiguous:
        return FileStream(file, dtype, array.size, offset)
    return ArrayStream("it", array)


def _is_i_and_q(array: NDArray[Any]) -> bool:
    return array.ndim == 2 and 2 in array.shape and array.dtype.kind != "c"


def _from_variables(file: IO[bytes], path: str, part: str, size: int) -> Stream:
    if size > _MAX_LOADED:
        raise ValueError("it is larger than 4 GB; save the symbols as .npy, or as raw cf32")
    file.seek(0)
    data = file.read()
    found = variables_in(data, _MAX_LOADED)
    if found is None:
        raise ValueError("not a readable .mat or .npz file; in Octave, save it with -v7")
    arrays = {name: own.squeeze() for name, own in found.items() if isinstance(own, np.ndarray)}
    long_ones = [name for name, own in arrays.items() if math.prod(own.shape) >= 64]
    names = part.split(",") if part else long_ones
    if not set(names) <= set(arrays) or not 1 <= len(names) <= (2 if part else 1):
        listed = ", ".join(arrays) or "no array of numbers"
        example = f"; pick one, as in {path}:{(long_ones or list(arrays))[0]}" if arrays else ""
        raise ValueError(f"{path} has {listed}{example}")
    chosen = [arrays[name] for name in names]
    if len(chosen) == 1 and _is_i_and_q(chosen[0]):
        chosen = list(chosen[0].T if chosen[0].shape[1] == 2 else chosen[0])
    streams = [ArrayStream("it", own if data.startswith(b"PK") else own.T) for own in chosen]
    if len(streams) == 1:
        return streams[0]
    if len(streams[0]) != len(streams[1]) or any(map(np.iscomplexobj, chosen)):
        raise ValueError(f"{part} must be real and equally long, to be I and Q")
    return Joined(*streams)
