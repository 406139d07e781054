# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of the points and labels that a user gives."""

from typing import Any

import numpy as np

from ...targets.points import MAX_POINTS, Points


def complex_points(points: Any) -> Points:
    """From real or complex numbers, or from two rows or columns for I and Q."""
    wanted = "points must be real or complex numbers such as [1+1j, 3+1j], or rows of I and Q"
    try:
        array = np.asarray(points)
    except ValueError:
        raise ValueError(wanted) from None
    if array.dtype.kind not in "uifc" or array.ndim not in (1, 2):
        raise TypeError(wanted)
    if not 1 <= array.size <= 2 * MAX_POINTS or not np.isfinite(array).all():
        raise ValueError(f"points must be finite numbers, and at most {MAX_POINTS}")
    if array.dtype.kind != "c" and array.ndim == 2:
        if 2 in array.shape:
            array = array @ [1, 1j] if array.shape[1] == 2 else [1, 1j] @ array
        elif 1 not in array.shape:
            raise ValueError(wanted)
    values = array.astype(complex).ravel()
    if len(values) > MAX_POINTS or not 1e-30 < abs(values).max() < 1e30:
        raise ValueError(f"points must be at most {MAX_POINTS}, of a size from 1e-30 to 1e30")
    return values


def checked_labels(labels: Any, count: int, each: str = "point") -> tuple[int, ...]:
    """From whole numbers, strings of bits, or a row of bits for each point, highest first."""
    bits = (count - 1).bit_length()
    wanted = (
        f"labels must be {count} different whole numbers from 0 to {(1 << bits) - 1}, one for "
        f"each {each}, such as range({count})"
    )
    try:
        array = np.asarray(labels)
        if array.dtype.kind == "U":
            array = np.array([int(text, 2) for text in array.ravel()])
    except ValueError:
        raise ValueError(wanted) from None
    if array.dtype.kind not in "buif":
        raise TypeError(wanted)
    if array.shape == (count, bits) and np.isin(array, (0, 1)).all():
        array = array @ (1 << np.arange(bits)[::-1])
    values = array.ravel().tolist()
    if len(values) != count or len(set(values) & set(range(1 << bits))) != count:
        raise ValueError(wanted)
    return tuple(map(int, values))
