# SPDX-License-Identifier: GPL-3.0-or-later
"""The code of any parity-check matrix."""

import hashlib
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native, arguments
from .code import Code
from .matrix_files import read_matrix

MAX_SIZE = 65536

_Blocks = NDArray[np.int64]  # a line for each: row, column, shift


class MatrixLdpc(Code):
    """What Ldpc.from_matrix() gives. `matrix()` is H."""

    lifting: int
    rows: int
    _blocks: _Blocks

    def __init__(
        self, matrix: Any, lifting: int | None, *, decoder: str, max_iterations: int
    ) -> None:
        self._set_decoding(decoder, max_iterations)
        if lifting is not None:
            lifting = arguments.integer("lifting", lifting, 1, MAX_SIZE)
        if not isinstance(matrix, (str, os.PathLike)):
            self._build(matrix, lifting)
            return
        try:
            self._build(read_matrix(matrix, of_shifts=lifting is not None), lifting)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{matrix}: {error}") from None

    def _build(self, matrix: Any, lifting: int | None) -> None:
        table = _as_table(matrix)
        size = lifting or 1
        rows, columns = (size * count for count in table.shape)
        if max(rows, columns) > MAX_SIZE:
            raise ValueError(
                f"matrix may have at most {MAX_SIZE} rows and columns, not {rows} by {columns}"
            )
        self._check_size(rows, columns)
        blocks = _ones_of(table) if lifting is None else _shifts_of(table, lifting)
        self._set(lifting=size, rows=rows, n=columns, _blocks=blocks)
        self._set(k=len(self.data_positions))

    def _make_codec(self) -> _native.Ldpc:
        return self._codec_of_matrix(self.lifting, self.n // self.lifting, self._blocks)

    def matrix(self) -> Any:
        """H as a scipy.sparse matrix of `rows` by `n`."""
        from scipy import sparse  # slow to import

        row, column, shift = self._blocks.T[..., None]
        within = np.arange(self.lifting)
        rows = (row * self.lifting + within).ravel()
        columns = (column * self.lifting + (within + shift) % self.lifting).ravel()
        return sparse.csr_matrix((np.ones_like(rows), (rows, columns)), (self.rows, self.n))

    def __str__(self) -> str:
        # Blocks take codes of one name for the same code.
        numbers = np.append(self._blocks, self.lifting).astype("<u4")
        return f"matrix {self.k}/{self.n} {hashlib.sha256(numbers.tobytes()).hexdigest()[:16]}"

    def __repr__(self) -> str:
        return f"<Ldpc of {self}, decoder={self.decoder!r}, max_iterations={self.max_iterations}>"


def _is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocoo")


def _as_table(matrix: Any) -> Any:
    wanted = "matrix must be a table of numbers, such as [[1, 1, 0], [0, 1, 1]], or a file's name"
    try:
        table = matrix if _is_sparse(matrix) else np.asarray(matrix)
    except ValueError:
        raise ValueError(f"{wanted}; its rows differ in length") from None
    if table.dtype.kind not in "buif":
        raise TypeError(f"{wanted}, not {type(matrix).__name__} of {table.dtype}")
    if len(table.shape) != 2 or 0 in table.shape:
        raise ValueError(f"{wanted}, not of shape {table.shape}")
    return table


def _ones_of(table: Any) -> _Blocks:
    """In the order of rows and then columns, so that all forms of a matrix give one code."""
    if _is_sparse(table):
        entries = table.tocsr(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        entries = entries.tocoo()
        row, column, values = entries.row, entries.col, entries.data
    else:
        _require_few(np.count_nonzero(table))
        row, column = np.nonzero(table)
        values = table[row, column]
    _require_few(len(values))
    if (values != 1).any():
        wrong = np.argmax(values != 1)
        raise ValueError(
            f"matrix must hold only 0 and 1, but row {row[wrong]}, column {column[wrong]} is "
            f"{values[wrong]:g}; a table of shifts needs its lifting size, such as lifting=96"
        )
    return np.column_stack([row, column, np.zeros_like(row)]).astype(np.int64)


def _require_few(ones: int) -> None:
    if not 1 <= ones <= (1 << 20):
        raise ValueError(f"matrix must have 1 to {1 << 20} ones, not {ones}")


def _shifts_of(table: Any, lifting: int) -> _Blocks:
    if _is_sparse(table):
        raise ValueError(
            "lifting is for a dense table of shifts, in which 0 is a shift; "
            "leave it out for a sparse matrix or an alist file"
        )
    _require_few(lifting * int(np.count_nonzero(table != -1)))
    is_valid = (table >= -1) & (table < lifting) & (table == np.floor(table))
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        raise ValueError(
            f"with lifting={lifting}, matrix must hold -1 or shifts from 0 to {lifting - 1}, but "
            f"row {row}, column {column} is {table[row, column]:g}; if the table is for several "
            "lifting sizes, reduce its shifts as its standard says"
        )
    return np.column_stack([*np.nonzero(table != -1), table[table != -1]]).astype(np.int64)
