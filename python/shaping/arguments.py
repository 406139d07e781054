# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of users' arguments. Each error names the argument and what would work."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

T = TypeVar("T")

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Samples = NDArray[np.complex64]
Flags = NDArray[np.bool_]


def integer(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int from low to high. Whole floats such as 1e5 pass."""
    wanted = f"{name} must be a whole number from {low} to {high}, not {value!r:.40}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(wanted)
    if not low <= value <= high or value % 1:
        raise ValueError(wanted)
    return math.floor(value)


def real(name: str, value: Any, low: float, high: float) -> float:
    """`value` as a float from low to high."""
    wanted = f"{name} must be a number from {low:g} to {high:g}, not {value!r:.40}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(wanted)
    if not low <= value <= high:
        raise ValueError(wanted)
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (numbers.Integral, np.bool_)) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)


def choice(name: str, value: Any, options: Collection[T]) -> T:
    for option in options:
        if isinstance(value, (str, numbers.Real)) and value == option:
            return option
    raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r:.40}")


def blocks(name: str, values: ArrayLike, length: int, kinds: str = "buif") -> NDArray[Any]:
    """`values` as an array of numbers whose last axis is one block."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must have shape (..., {length}); its rows differ") from None
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} must be an array of {wanted}, not of {array.dtype}")
    if array.shape[-1:] != (length,):
        raise ValueError(f"{name} must have shape (..., {length}), not {array.shape}")
    return array


def require_bits(name: str, array: NDArray[Any]) -> None:
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        where = tuple(map(int, np.unravel_index(wrong.argmax(), array.shape)))
        raise ValueError(
            f"{name} must hold only the bits 0 and 1, but {name}{list(where)} is {array[where]}; "
            "np.unpackbits turns bytes into bits"
        )


def bit_blocks(name: str, values: ArrayLike, length: int, check_bytes: bool = True) -> Bytes:
    """Blocks of bits as contiguous uint8. A caller that checks bytes itself may skip that here."""
    array = blocks(name, values, length)
    if array.dtype != np.uint8 or (check_bytes and array.max(initial=0) > 1):
        require_bits(name, array)
    return np.ascontiguousarray(array, np.uint8)


def floats(name: str, values: ArrayLike, length: int, dtype: DTypeLike) -> NDArray[Any]:
    """Blocks as contiguous float32 or complex64. What is too large for those becomes infinite."""
    array = blocks(name, values, length, "uif" + np.dtype(dtype).kind)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.ascontiguousarray(array, dtype)


def packet(value: Any) -> bytes:
    """Bytes as they are; of an array or list of wider integers the values, not their memory."""
    if isinstance(value, (bytes, bytearray)):
        return bytes(value)
    wanted = "packet must be bytes, or integers from 0 to 255"
    try:
        array = np.asarray(value if isinstance(value, (list, tuple)) else memoryview(value))
    except (TypeError, ValueError):
        raise TypeError(f"{wanted}, not {type(value).__name__}") from None
    if array.dtype.itemsize == 1 or array.dtype.kind in "SV" or not array.size:
        return array.tobytes()
    if array.dtype.kind not in "iu":
        raise TypeError(f"{wanted}, not {array.dtype}; tobytes() gives an array's memory")
    if array.min() < 0 or array.max() > 255:
        raise ValueError(
            f"{wanted}, not {array.min()} to {array.max()}; tobytes() gives its memory"
        )
    return array.astype(np.uint8).tobytes()


def frozen(values: ArrayLike) -> Floats:
    """A read-only array, for what an immutable object hands out."""
    array = np.array(values, np.float64)
    array.flags.writeable = False
    return array
