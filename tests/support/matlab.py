# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes version 7.3 of .mat in the layout that MATLAB's own files have."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse


def save_7_3(path, variables):
    h5py = pytest.importorskip("h5py", reason="h5py is not installed; ./run test installs it")
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def add(parent, name, value):
    kind = "double"
    if isinstance(value, dict):
        node, kind = parent.create_group(name), "struct"
        for field, own in value.items():
            add(node, field, own)
    elif sparse.issparse(value):
        node, columns = parent.create_group(name), value.tocsc()
        node["data"] = columns.data.astype(float)
        node["ir"], node["jc"] = columns.indices.astype("u8"), columns.indptr.astype("u8")
        node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
    elif isinstance(value, str):
        node, kind = parent.create_dataset(name, data=np.uint16([list(value.encode())]).T), "char"
    else:
        values = np.atleast_2d(value).T + 0.0
        if values.dtype.kind == "c":
            values = np.rec.fromarrays([values.real, values.imag], names="real,imag")
        node = parent.create_dataset(name, data=values, compression="gzip")
    node.attrs["MATLAB_class"] = np.bytes_(kind)
