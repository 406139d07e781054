# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts of errors, and what may be concluded from them."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass
class Point:
    """What was counted on one link at one Es/N0. Intervals have 95 % confidence."""

    snr_db: float
    frame_bits: int
    frames: int = 0
    frame_errors: int = 0
    """Frames that the receiver flagged or got wrong."""
    undetected: int = 0
    """Wrong frames that it did not flag."""
    bit_errors: int = 0
    squared_bit_errors: int = 0

    def add(self, outcomes: Iterable[tuple[int, bool]]) -> None:
        """Each outcome is a frame's number of wrong bits, and the receiver's ok."""
        for wrong, ok in outcomes:
            self.frames += 1
            self.frame_errors += wrong > 0 or not ok
            self.undetected += wrong > 0 and ok
            self.bit_errors += wrong
            self.squared_bit_errors += wrong**2

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def ber(self) -> float:
        return self.bit_errors / (self.frames * self.frame_bits)

    @property
    def fer_interval(self) -> tuple[float, float]:
        return clopper_pearson(self.frame_errors, self.frames)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """Bits fail in bursts, so the trials are frames: as many equal bursts as give the same
        mean and variance. With none seen, a burst is taken to be half of a frame."""
        seen = self.bit_errors > 0
        burst = self.squared_bit_errors / self.bit_errors if seen else self.frame_bits / 2
        low, high = clopper_pearson(min(self.bit_errors / burst, self.frames), self.frames)
        return low * burst / self.frame_bits, high * burst / self.frame_bits


def clopper_pearson(events: float, trials: int) -> tuple[float, float]:
    from scipy.special import betaincinv  # slow to import

    low = betaincinv(events, trials - events + 1, 0.025) if events > 0 else 0
    high = betaincinv(events + 1, trials - events, 0.975) if events < trials else 1
    return float(low), float(high)


def snr_at(points: Sequence[Point], fer: float = 0.01) -> float | None:
    """Where the frame error rate last falls through `fer`, interpolating its logarithm."""
    ordered = sorted(points, key=lambda point: point.snr_db)
    for before, after in reversed(list(itertools.pairwise(ordered))):
        lower = max(after.frame_errors, 0.5) / after.frames
        if before.fer > fer >= lower:
            part = math.log(before.fer / fer) / math.log(before.fer / lower)
            return before.snr_db + part * (after.snr_db - before.snr_db)
    return None
