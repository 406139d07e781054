# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting a transmitter's underflows by the clock, since gr-soapy does not ask for them."""

import math

_WINDOW_SECONDS = 0.25
_LEAST_SECONDS = 0.012
_DRIFT = 5e-4  # how much slower than the host's clock a radio's may be


class UnderflowClock:
    """A driver with full buffers has taken as many samples as time has passed, and a fixed lead.

    A busy host only borrows from that lead. An underflow loses time for good, so the least lag in
    each window steps up and never comes back. The count is that of such steps; shorter underflows
    than _LEAST_SECONDS add up until they show.
    """

    def __init__(self, sample_rate: float) -> None:
        self._rate = sample_rate * (1 - _DRIFT)
        self._window_end, self._least = math.inf, math.inf
        self._levels: list[float] = []

    def observe(self, samples: int, now: float) -> None:
        """The driver had taken `samples` by the time `now`. Call it every few milliseconds."""
        if not samples:
            return
        self._least = min(self._least, now - samples / self._rate)
        self._window_end = min(self._window_end, now + _WINDOW_SECONDS)
        if now >= self._window_end:
            self._close_window()

    def finish(self) -> None:
        """The last window may be too short to show the least lag, so it only takes steps back."""
        self._least = min([self._least, *self._levels[-1:]])
        self._close_window()

    def _close_window(self) -> None:
        lag, levels = self._least, self._levels
        self._window_end = self._least = math.inf
        while len(levels) > 1 and lag < levels[-2] + _LEAST_SECONDS:
            levels.pop()
        if not levels or lag > levels[-1] + _LEAST_SECONDS:
            levels.append(lag)
        levels[-1] = min(levels[-1], lag)

    @property
    def count(self) -> int:
        return max(len(self._levels) - 1, 0)
