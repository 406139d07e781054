# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays in NumPy's and MATLAB's files. Nothing in them is unpickled or run."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MAX_UNPACKED = 1 << 26


def named_arrays(data: bytes) -> dict[str, NDArray[Any]] | None:
    """Those of a .npz or .mat file by name, but for single numbers. None for any other file."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError("this is an HDF5 file; in MATLAB or Octave, save it with -v7")
    if data.startswith(b"PK\x03\x04"):
        kind, read = ".npz", _from_npz
    elif data.startswith(b"MATLAB 5") and data[126:128] in (b"IM", b"MI"):
        kind, read = ".mat", _from_mat
    else:
        return None
    try:
        found = dict(_numeric(read(data)))
    except Exception as error:  # the readers have no one type for a damaged file
        raise ValueError(f"not a readable {kind} file ({error})") from None
    if not found:
        raise ValueError(f"no array of numbers is in this file; save one as {kind} or as CSV")
    return found


def _from_npz(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise ValueError("it unpacks to more than 64 MB")
    return dict(np.load(io.BytesIO(data), allow_pickle=False))


def _from_mat(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat  # slow to import

    return loadmat(io.BytesIO(data), simplify_cells=True)


def _numeric(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    """A struct's fields are named as in MATLAB, such as "s.points"."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "buifc" and value.size > 1:
            yield prefix + name, value.squeeze()
