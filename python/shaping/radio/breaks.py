# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting underflows and overflows by the clock, since many drivers do not tell of them."""

import math

_WINDOW_SECONDS = 0.25
_LEAST_SECONDS = 0.012
_STEADY_SECONDS = 0.006  # by which two windows' least lags differ when the radio sets the pace
_DRIFT = 5e-4  # how far a radio's clock may be from the host's


class BreakClock:
    """While the host keeps up, a driver has moved as many samples as time has passed, less a lag.

    A busy host only adds to that lag for a while. A break loses time for good, so the least lag in
    each window steps up and never comes back. The count is that of such steps; shorter breaks than
    _LEAST_SECONDS add up until they show.

    A receiving driver may hold `backlog` samples without loss. A smaller step than that counts only
    once the lag is steady, which shows that the driver is empty.
    """

    def __init__(self, sample_rate: float, backlog: int = 0) -> None:
        self._rate, self._backlog = sample_rate, backlog / sample_rate
        self._start, self._least, self._last = math.inf, math.inf, math.inf
        self._levels: list[float] = []
        self._is_rough = False  # the last level is only a lower bound

    def observe(self, samples: int, now: float) -> None:
        """The driver had moved `samples` by the time `now`. Call it every few milliseconds."""
        if not samples:
            return
        self._least = min(self._least, now - samples / self._rate)
        self._start = min(self._start, now)
        if now >= self._start + _WINDOW_SECONDS:
            self._close_window(self._least, now - self._start)

    def finish(self) -> None:
        """The last window may be too short to show the least lag, so it only takes steps back."""
        self._close_window(min([self._least, *self._levels[-1:]]), 0)

    def _close_window(self, lag: float, seconds: float) -> None:
        is_steady = abs(lag - self._last) < _STEADY_SECONDS
        self._start, self._least, self._last = math.inf, math.inf, lag
        levels = self._levels or [lag]
        # All levels follow the radio's clock, or its drift would make and undo steps.
        drift = min(max(lag - levels[-1], -_DRIFT * seconds), _DRIFT * seconds)
        self._levels = levels = [level + drift for level in levels]
        while len(levels) > 1 and lag < levels[-2] + _LEAST_SECONDS:
            levels.pop()
        sure = lag if is_steady else lag - self._backlog
        if sure > levels[-1] + _LEAST_SECONDS:
            if is_steady and self._is_rough and len(levels) > 1:
                levels.pop()  # the same break, whose size is now known
            levels.append(sure)
            self._is_rough = sure < lag
        self._is_rough &= not is_steady
        levels[-1] = min(levels[-1], lag)

    @property
    def count(self) -> int:
        return max(len(self._levels) - 1, 0)
