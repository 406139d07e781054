# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbols that are read a piece at a time, so that a recording may be larger than the memory."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import Samples

Weights = NDArray[np.float32]


class Stream(ABC):
    """A row of numbers."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def read(self, start: int, stop: int) -> NDArray[Any]:
        """With 0 <= start <= stop <= len(self)."""


class ArrayStream(Stream):
    """An array of any shape, row after row."""

    def __init__(self, name: str, values: Any) -> None:
        try:
            array = np.asarray(values)
        except ValueError:
            raise ValueError(f"{name} must be an array of symbols; its rows differ") from None
        if array.dtype.kind not in "buifc" or array.ndim == 0:
            raise TypeError(
                f"{name} must be an array of symbols such as [1+1j, -1+3j], not {values!r:.40}"
            )
        self._size = array.size
        self._flat = (
            array.reshape(-1) if array.ndim == 1 or array.flags.c_contiguous else array.flat
        )

    def __len__(self) -> int:
        return self._size

    def read(self, start: int, stop: int) -> NDArray[Any]:
        return self._flat[start:stop]


class Looped(Stream):
    """A stream that starts again at its end."""

    def __init__(self, period: Stream, length: int) -> None:
        self._period, self._length = period, length

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, stop: int) -> NDArray[Any]:
        size, count = len(self._period), stop - start
        first, once = start % size, min(count, size)
        head = self._period.read(first, min(first + once, size))
        return np.resize(np.concatenate([head, self._period.read(0, once - len(head))]), count)


class Part(Stream):
    """What a slice would give."""

    def __init__(self, whole: Stream, start: int, stop: int) -> None:
        self._whole = whole
        self.start = min(max(start, 0), len(whole))
        self._length = max(min(stop, len(whole)) - self.start, 0)

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, stop: int) -> NDArray[Any]:
        return self._whole.read(self.start + start, self.start + stop)


def stream_of(name: str, values: Any) -> Stream:
    return values if isinstance(values, Stream) else ArrayStream(name, values)


class Symbols:
    """A stream as finite complex64 symbols, with a weight for each if there are variances."""

    def __init__(self, name: str, values: Any, noise_variance: Any = None) -> None:
        self.name, self.stream = name, stream_of(name, values)
        self.variances = None if noise_variance is None else self._checked(noise_variance)
        self._usual_variance = 0.0

    def _checked(self, noise_variance: Any) -> Stream:
        wanted = f"noise_variance must have a value for each of the {len(self)} received symbols"
        if np.isscalar(noise_variance):
            raise ValueError(f"{wanted}; if they are all alike leave it out, and it is measured")
        variances = stream_of("noise_variance", noise_variance)
        if len(variances) != len(self):
            raise ValueError(f"{wanted}, not {len(variances)}")
        return variances

    def __len__(self) -> int:
        return len(self.stream)

    def part(self, start: int, stop: int) -> "Symbols":
        variances = None if self.variances is None else Part(self.variances, start, stop)
        return Symbols(self.name, Part(self.stream, start, stop), variances)

    def read(self, start: int, stop: int) -> tuple[Samples, Weights | None]:
        """An erased symbol is 0, and has the weight 0."""
        given = self.stream.read(start, stop)
        with np.errstate(over="ignore", invalid="ignore"):
            symbols = np.ascontiguousarray(given, np.complex64)
        weights = self._weights(start, stop)
        if weights is not None:
            symbols = np.where(weights > 0, symbols, np.complex64(0))
        if not np.isfinite(symbols.view(np.float32)).all():
            at = int(np.isfinite(symbols).argmin())
            cure = "; an infinite noise_variance erases a symbol" if self.name == "received" else ""
            raise ValueError(
                f"{self.name} must be finite and below 1e38, without NaN, but symbol {start + at} "
                f"is {given[at]}{cure}"
            )
        return symbols, weights

    def _weights(self, start: int, stop: int) -> Weights | None:
        if self.variances is None:
            return None
        variances = self.variances.read(start, stop)
        if np.iscomplexobj(variances):
            raise TypeError("noise_variance must be real numbers such as 0.01, not complex ones")
        if not (variances > 0).all():
            at = int((variances > 0).argmin())
            raise ValueError(
                f"noise_variance must be positive, such as 0.01, but that of symbol {start + at} "
                f"is {variances[at]}; infinity erases a symbol"
            )
        if not self._usual_variance and len(finite := variances[np.isfinite(variances)]):
            self._usual_variance = float(np.median(finite[:1000]))
        with np.errstate(over="ignore"):
            ratios = self._usual_variance / variances.astype(float)
        return np.minimum(ratios, 1e12).astype(np.float32)
