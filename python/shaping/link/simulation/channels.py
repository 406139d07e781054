# SPDX-License-Identifier: GPL-3.0-or-later
"""Gaussian noise, with or without fading."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Samples
from ..rates import capacity_snr


@dataclass(frozen=True)
class Channel:
    """Fading is independent for each symbol, has the mean power 1, and is known to the receiver."""

    k_factor: float = math.inf
    """The direct path's power over the scattered power."""

    @classmethod
    def named(cls, name: str) -> "Channel":
        if (k_factor := {"awgn": math.inf, "rayleigh": 0.0}.get(name.lower())) is None:
            kind, _, number = name.lower().partition(":")
            try:
                k_factor = float(number) if kind == "rician" else -1
            except ValueError:
                k_factor = -1
            if not 0 <= k_factor <= 1e6:
                raise ValueError(
                    f"--channel is awgn, rayleigh or rician:K, such as rician:4, where K is a "
                    f"ratio of powers and not in dB; not {name!r:.40}"
                )
        return cls(k_factor)

    @property
    def fades(self) -> bool:
        return self.k_factor < math.inf

    def __str__(self) -> str:
        return (
            "awgn"
            if not self.fades
            else f"rician:{self.k_factor:g}"
            if self.k_factor
            else "rayleigh"
        )

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        """The symbols with the fading divided out, and their noise variance."""

        def gaussian() -> Samples:
            return rng.standard_normal((len(x), 2 * x.shape[1]), np.float32).view(np.complex64)

        variance, noise = 10 ** (-snr_db / 10), gaussian()
        if not self.fades:
            return x + (variance / 2) ** 0.5 * noise, variance
        power = abs(gaussian() * 0.5**0.5 + self.k_factor**0.5) ** 2 / (self.k_factor + 1)
        variances = variance / power.clip(1e-20)
        return x + np.sqrt(variances / 2) * noise, variances

    def capacity_snr(self, bits_per_symbol: float) -> float:
        """The SNR in dB below which no signal of constant power carries this rate."""
        least = capacity_snr(bits_per_symbol)
        if not self.fades:
            return least
        from scipy import optimize, stats  # slow to import

        shares = (np.arange(4000) + 0.5) / 4000
        power = stats.ncx2.ppf(shares, 2, 2 * self.k_factor + 1e-9) / (2 * self.k_factor + 2)
        return optimize.brentq(
            lambda db: np.log2(1 + 10 ** (db / 10) * power).mean() - bits_per_symbol,
            least - 1,
            least + 4,
        )


AWGN = Channel()
