# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices of bytes over GF(256), with the polynomial 0x11D, by Intel's ISA-L."""

import ctypes
from functools import cache
from typing import Any

import numpy as np

from ..arguments import Bytes


@cache
def library() -> Any:
    try:
        return ctypes.CDLL("libisal.so.2")
    except OSError:
        raise ValueError(
            "repair packets need the library ISA-L: sudo apt-get install libisal2"
        ) from None


def _rows(matrix: Bytes) -> Any:
    starts = matrix.ctypes.data + matrix.strides[0] * np.arange(len(matrix), dtype=np.uintp)
    return starts.ctypes  # which keeps the array alive


def product(weights: Bytes, rows: Bytes) -> Bytes:
    weights, rows = np.ascontiguousarray(weights), np.ascontiguousarray(rows)
    (count, terms), length = weights.shape, rows.shape[1]
    tables, result = np.empty(32 * weights.size, np.uint8), np.empty((count, length), np.uint8)
    library().ec_init_tables(terms, count, weights.ctypes, tables.ctypes)
    library().ec_encode_data(length, terms, count, tables.ctypes, _rows(rows), _rows(result))
    return result


def solve(weights: Bytes, sums: Bytes) -> Bytes | None:
    """The rows whose product() with `weights` is `sums`, by Gauss-Jordan; None if many are."""
    unknowns, system = weights.shape[1], np.hstack([weights, sums])
    for column in range(unknowns):
        (candidates,) = system[column:, column].nonzero()
        if not candidates.size:
            return None
        pivot = column + candidates[0]
        inverse = library().gf_inv(int(system[pivot, column])) & 0xFF
        row = product(np.array([[inverse]], np.uint8), system[pivot : pivot + 1])
        system[pivot] = system[column]
        system ^= product(system[:, column : column + 1], row)
        system[column] = row[0]
    return system[:unknowns, unknowns:]
