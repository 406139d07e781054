# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's receiver, with the time that passes between its frames."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native, arguments
from ..modem import receiving
from ..modes import Mode

Found = dict[str, Any]
"""The fields of a Frame."""

_MOST_LAG = 1 << 18  # symbols without a frame, after which the threads are waited for


class Reception:
    """Threads finish frames late, so time is told by each frame's place among the samples."""

    def __init__(self, sps: float, threads: int, modes: Sequence[Mode]) -> None:
        self._modem = _native.ModemRx(*receiving(sps, 0, threads, modes))
        self._sps, self._lengths = sps, {mode.name: mode.frame_symbols for mode in modes}
        self._fed = 0  # samples
        self._told = 0.0  # symbols
        self._lock = threading.Lock()

    def feed(self, samples: ArrayLike, wait: bool) -> list[tuple[float, Found | None]]:
        """Each frame, after the symbols that passed up to its end; and None after the rest.

        Without `wait`, frames that are still being decoded come out of a later call.
        """
        values = np.asarray(samples)
        if values.ndim != 1 or values.dtype.kind != "c":
            raise TypeError(
                f"samples must be one row of complex numbers, not {values.dtype} {values.shape}"
            )
        if values.dtype != np.complex64 or not values.flags.c_contiguous:
            values = arguments.floats("samples", values, len(values), np.complex64)
        with self._lock:
            wait = wait or self._fed / self._sps > self._told + _MOST_LAG
            found = self._modem.feed(values) if wait else self._modem.push(values)
            self._fed += len(values)
            events: list[tuple[float, Found | None]] = []
            for frame in found:
                end = frame["sample"] / self._sps + self._lengths.get(frame["mode"], 0)
                events.append((self._pass_until(end), frame))
            events.append((self._pass_until(self._fed / self._sps) if wait else 0, None))
        return events

    def _pass_until(self, symbol: float) -> float:
        passed = max(symbol - self._told, 0)
        self._told += passed
        return passed
