# SPDX-License-Identifier: GPL-3.0-or-later
"""Links under a peak limit: with their peaks reduced, and against peak SNR."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ...arguments import Samples
from ..link import Link
from .channels import Channel


@dataclass(frozen=True)
class PeakLimited(Channel):
    """Its SNR is the peak SNR. Synchronisation is ideal, and the distortion counts as noise."""

    behind: Channel
    """What follows the transmitter."""
    limit_db: float = math.inf
    """To which the peaks are reduced, over the symbols' mean power."""
    peak: float = 1
    gain: float = 1
    distortion: float = 0

    @classmethod
    def measured(cls, link: Link, channel: Channel, limit_db: float) -> "PeakLimited":
        shape = max(200_000 // link.symbols, 1), link.payload_bits
        x = link.modulate(np.random.default_rng(0).integers(0, 2, shape, np.uint8)).ravel()
        y = _native.after_peak_reduction(x, limit_db)
        gain = float(np.mean((y * x.conj()).real) / np.mean(abs(x) ** 2))
        peak = _native.mean_and_peak_power(x, limit_db)[1]
        return cls(channel, limit_db, peak, gain, float(np.var(y / gain - x)))

    @property
    def fades(self) -> bool:
        return self.behind.fades

    @property
    def frames_differ(self) -> bool:
        return self.behind.frames_differ

    def __str__(self) -> str:
        return str(self.behind)

    def capacity_snr(self, bits_per_symbol: float) -> float:
        return self.behind.capacity_snr(bits_per_symbol)

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        if self.limit_db < math.inf:
            x = _native.after_peak_reduction(x.ravel(), self.limit_db).reshape(x.shape) / self.gain
        mean_snr_db = snr_db - 10 * math.log10(self.peak / self.gain**2)
        y, variance = self.behind.apply(x, mean_snr_db, rng)
        return y, np.add(variance, self.distortion)


def usual_limit_db(bits_per_symbol: float) -> float:
    """Near the best level for peak reduction. A denser constellation bears less distortion."""
    return round(
        float(np.interp(bits_per_symbol, (1.5, 2.4, 4, 6, 8), (0.5, 1.3, 2.7, 3.8, 4.7))), 2
    )
