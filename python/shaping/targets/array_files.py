# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays in NumPy's and MATLAB's files. Nothing in them is unpickled or run."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .mat_hdf5 import from_hdf5

_MAX_UNPACKED = 1 << 26


def named_arrays(data: bytes) -> dict[str, NDArray[Any]] | None:
    """The dense arrays of variables_in(), without axes of length 1."""
    found = variables_in(data, _MAX_UNPACKED)
    if found is None:
        return None
    dense = {name: value for name, value in found.items() if isinstance(value, np.ndarray)}
    if not dense:
        raise ValueError("no dense array of numbers is in this file; save one, or a table as CSV")
    return {name: value.squeeze() for name, value in dense.items()}


def variables_in(data: bytes, max_unpacked: int) -> dict[str, Any] | None:
    """The dense and sparse arrays of a .npz or .mat file by name. None for any other file.

    Single numbers are left out. A struct's fields are named as in MATLAB, such as "s.points".
    """
    if data.startswith(b"\x89HDF"):
        raise ValueError("this HDF5 file is not MATLAB's; in Octave, save it with -v7")
    if data.startswith(b"PK\x03\x04"):
        kind, read = ".npz", _from_npz
    elif data.startswith(b"MATLAB 7.3"):
        kind, read = ".mat", from_hdf5
    elif data.startswith(b"MATLAB 5") or _is_mat_4(data):
        kind, read = ".mat", _from_mat
    else:
        return None
    try:
        return dict(_numeric(read(data, max_unpacked)))
    except Exception as error:  # the readers have no one type for a damaged file
        raise ValueError(f"not a readable {kind} file ({error})") from None


def _is_mat_4(data: bytes) -> bool:
    """It has no signature, but starts with a type, two sizes, a flag, and the length of a name."""
    if len(data) < 20:
        return False
    kind, _, _, is_complex, name_bytes = np.frombuffer(data, "<u4", 5).tolist()
    return kind <= 52 and is_complex <= 1 and 2 <= name_bytes <= 64


def _require_small(unpacked: int, most: int) -> None:
    if unpacked > most:
        raise ValueError(f"it unpacks to more than {most >> 20} MB")


def _from_npz(data: bytes, max_unpacked: int) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _require_small(sum(member.file_size for member in archive.infolist()), max_unpacked)
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if "format" not in loaded or "shape" not in loaded:
        return dict(loaded)
    from scipy import sparse  # slow to import

    return {"matrix": sparse.load_npz(io.BytesIO(data))}


def _from_mat(data: bytes, max_unpacked: int) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat  # slow to import

    # MATLAB stores small whole numbers as bytes. A sparse matrix of booleans is listed as logical.
    listed = whosmat(io.BytesIO(data))
    dense = [shape for _, shape, kind in listed if kind not in ("sparse", "logical")]
    _require_small(sum(map(math.prod, dense)), max_unpacked)
    return loadmat(io.BytesIO(data), simplify_cells=True)


def _numeric(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric(value, f"{prefix}{name}.")
        elif hasattr(value, "tocoo"):
            if hasattr(value, "check_format"):  # SciPy trusts a file's indices
                value.check_format(full_check=True)
            yield prefix + name, value
        elif isinstance(value, np.ndarray) and value.dtype.kind in "buifc" and value.size > 1:
            yield prefix + name, value
        elif isinstance(value, (np.ndarray, list)) and (bits := _rows_of_bits(value)) is not None:
            yield prefix + name, bits


def _rows_of_bits(texts: Any) -> NDArray[Any] | None:
    """From strings of bits, as MATLAB's dec2bin gives."""
    items = texts.ravel().tolist() if isinstance(texts, np.ndarray) else texts
    words = [item.decode("latin-1") if isinstance(item, bytes) else item for item in items]
    if len(words) < 2 or not all(
        isinstance(w, str) and re.fullmatch(" *[01]{1,32} *", w) for w in words
    ):
        return None
    width = max(len(word.strip()) for word in words)
    return np.array([list(map(int, word.strip().zfill(width))) for word in words])
