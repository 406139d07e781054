# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 7.3 of MATLAB's files, which is HDF5 with every array transposed."""

import io
from typing import Any

import numpy as np

_DEEPEST_STRUCT = 4
_NUMERIC = (b"double", b"single", b"logical", b"int", b"uint")


def from_hdf5(data: bytes, max_unpacked: int) -> dict[str, Any]:
    """Numeric arrays, sparse matrices and structs of them. Texts and cells are left out."""
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "version 7.3 needs the Python package h5py; install it, or save with -v7"
        ) from None
    with h5py.File(io.BytesIO(data), "r") as file:
        return _Reader(h5py, max_unpacked).struct(file, 0)


class _Reader:
    def __init__(self, h5py: Any, max_unpacked: int) -> None:
        self._h5py, self._max_unpacked, self._unpacked = h5py, max_unpacked, 0

    def struct(self, group: Any, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, node in self._members(group).items():
            kind = np.bytes_(node.attrs.get("MATLAB_class", b""))
            if "MATLAB_empty" in node.attrs:
                continue
            if "MATLAB_sparse" in node.attrs:
                found[name] = self._sparse(node)
            elif kind.startswith(_NUMERIC):
                found[name] = self._values(node).T
            elif kind == b"struct" and depth < _DEEPEST_STRUCT:
                found[name] = self.struct(node, depth + 1)
        return found

    def _members(self, group: Any) -> dict[str, Any]:
        """Not those that are links, which may lead into other files."""
        links = {name: group.get(name, getlink=True) for name in group}
        return {name: group[name] for name in links if isinstance(links[name], self._h5py.HardLink)}

    def _values(self, dataset: Any) -> Any:
        if dataset.external or dataset.is_virtual:
            raise ValueError("it refers to other files")
        self._unpacked += dataset.size * dataset.dtype.itemsize
        if self._unpacked > self._max_unpacked:
            raise ValueError(f"it unpacks to more than {self._max_unpacked >> 20} MB")
        values = np.asarray(dataset[()])
        return values["real"] + 1j * values["imag"] if values.dtype.names else values

    def _sparse(self, group: Any) -> Any:
        from scipy import sparse  # slow to import

        parts = {name: self._values(node).ravel() for name, node in self._members(group).items()}
        shape = int(group.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1
        if "data" not in parts:
            return sparse.csc_matrix(shape)
        return sparse.csc_matrix((parts["data"], parts["ir"], parts["jc"]), shape)
