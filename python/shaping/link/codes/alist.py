# SPDX-License-Identifier: GPL-3.0-or-later
"""MacKay's alist format for sparse matrices.

Its lines are: the numbers of columns and rows; the most ones in a column and in a row; the weight
of each column; that of each row; for each column the rows of its ones, counted from 1; and the
same for each row. Zeros may fill the lists up.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arguments import Floats


class Line(NamedTuple):
    number: int
    values: Floats
    cells: tuple[int, ...] = ()
    """Which of the line's cells hold the values, if it has separators."""


def is_alist(lines: list[Line]) -> bool:
    """A table's lines are all of one length."""
    lengths = [len(line.values) for line in lines]
    return lengths[:2] == [2, 2] and max(lengths) > 2


def from_alist(lines: list[Line]) -> Any:
    """A scipy.sparse matrix. Some programs write the rows first, so the longer side is columns."""
    from scipy import sparse  # slow to import

    for line in lines:
        if not ((line.values >= 0) & (line.values < 2**31) & (line.values % 1 == 0)).all():
            raise ValueError(f"line {line.number} of an alist must hold whole numbers from 0")
    numbers = np.concatenate([line.values for line in lines]).astype(np.int64)
    if len(numbers) < 4 or len(numbers) < 4 + numbers[:2].sum() or not numbers[:2].all():
        raise ValueError("an alist must begin with its size, and then give the weight of each line")
    columns, rows = numbers[:2]
    column_weights, row_weights, lists = np.split(numbers[4:], [columns, columns + rows])
    lists = lists[lists > 0] - 1
    ones = column_weights.sum()
    if row_weights.sum() != ones or len(lists) != 2 * ones:
        raise ValueError(
            f"the alist's weights promise {ones} ones in the columns and {row_weights.sum()} in "
            f"the rows, but it lists {len(lists)} in all; it may be cut short, or count from 0"
        )
    by_column = _owners(column_weights), lists[:ones]
    by_row = lists[ones:], _owners(row_weights)
    if not np.array_equal(_in_order(*by_column), _in_order(*by_row)):
        raise ValueError("the alist's columns and rows list different ones")
    matrix = sparse.coo_matrix((np.ones(ones, np.int64), by_row[::-1]), (rows, columns))
    return matrix.T if rows > columns else matrix


def _owners(weights: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(weights)), weights)


def _in_order(columns: NDArray[np.int64], rows: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.sort((columns << 32) + rows)
