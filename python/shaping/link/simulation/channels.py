# SPDX-License-Identifier: GPL-3.0-or-later
"""Gaussian noise, with or without fading. The receiver knows the fading, whose mean power is 1."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...arguments import Floats, Samples, integer, real
from ..link import Link
from ..rates import capacity_snr, water_filling_snr
from .delay_profiles import PROFILES

BANDWIDTH, CARRIERS = 8e6, 240
NAMES = f"awgn, rayleigh, rician:K, {', '.join(PROFILES)}"


def _gaussian(rng: np.random.Generator, rows: int, columns: int) -> Samples:
    """Of power 2."""
    return rng.standard_normal((rows, 2 * columns), np.float32).view(np.complex64)


@dataclass(frozen=True)
class Channel:
    """Gaussian noise alone, and the base of the others."""

    @property
    def fades(self) -> bool:
        """Whether it is known to fade, so that a link's own code and bit order may not suit it."""
        return False

    @property
    def frames_differ(self) -> bool:
        """Whether one frame may meet a much better channel than the next."""
        return False

    def __str__(self) -> str:
        return "awgn"

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        """Frames of symbols as received, with any fading divided out, and their noise variance."""
        variance = 10 ** (-snr_db / 10)
        return x + (variance / 2) ** 0.5 * _gaussian(rng, *x.shape), variance

    def capacity_snr(self, bits_per_symbol: float) -> float:
        """The SNR in dB below which no signal of constant power carries this rate."""
        return capacity_snr(bits_per_symbol)


@dataclass(frozen=True)
class Rician(Channel):
    """Each symbol fades on its own."""

    k_factor: float
    """The direct path's power over the scattered power."""

    @property
    def fades(self) -> bool:
        return True

    def __str__(self) -> str:
        return f"rician:{self.k_factor:g}" if self.k_factor else "rayleigh"

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        noise, scattered = _gaussian(rng, *x.shape), _gaussian(rng, *x.shape) * 0.5**0.5
        power = abs(scattered + self.k_factor**0.5) ** 2 / (self.k_factor + 1)
        variances = 10 ** (-snr_db / 10) / power.clip(1e-20)
        return x + np.sqrt(variances / 2) * noise, variances

    def capacity_snr(self, bits_per_symbol: float) -> float:
        from scipy import stats  # slow to import

        shares = (np.arange(4000) + 0.5) / 4000
        power = stats.ncx2.ppf(shares, 2, 2 * self.k_factor + 1e-9) / (2 * self.k_factor + 2)
        return float(_least_snr_db(power[None], bits_per_symbol)[0])


@dataclass(frozen=True)
class Multipath(Channel):
    """Ideal OFDM, in which each frame meets new paths that hold still for it.

    A fixed, random interleaver spreads a frame evenly over the carriers. Without it, neighbours in
    a code word would share a fade, which DVB-S2's chain of parity bits bears badly.
    """

    profile: str
    bandwidth: float = BANDWIDTH
    """In Hz, over all carriers."""
    carriers: int = CARRIERS

    @property
    def fades(self) -> bool:
        return True

    @property
    def frames_differ(self) -> bool:
        return True

    def __str__(self) -> str:
        return f"{self.profile}:{self.bandwidth / 1e6:g}M:{self.carriers}"

    def powers(self, frames: int, rng: np.random.Generator) -> Floats:
        """The power gain of each carrier in each frame."""
        paths = PROFILES[self.profile]
        gains = _gaussian(rng, frames, len(paths.delays)) * np.sqrt(paths.powers / 2)
        frequencies = np.arange(self.carriers) * self.bandwidth / self.carriers
        return abs(gains @ np.exp(-2j * np.pi * np.outer(paths.delays, frequencies))) ** 2

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        variances = 10 ** (-snr_db / 10) / self.powers(len(x), rng).clip(1e-20)
        each = variances.astype(np.float32).take(_interleaver(x.shape[1], self.carriers), axis=1)
        return x + np.sqrt(each / 2) * _gaussian(rng, *x.shape), each

    def capacity_snr(self, bits_per_symbol: float) -> float:
        """The outage limit: there one frame in a hundred meets less capacity than this rate."""
        fewer = Multipath(self.profile, self.bandwidth, min(self.carriers, CARRIERS))
        powers = fewer.powers(20000, np.random.default_rng(0)).astype(np.float32)
        return float(np.quantile(_least_snr_db(powers, bits_per_symbol), 0.99))


@dataclass(frozen=True)
class OverCarriers(Channel):
    """Another channel, whose noise each carrier's gain then divides. The SNR is their mean."""

    inner: Channel
    gains: tuple[float, ...]

    @property
    def fades(self) -> bool:
        return self.inner.fades

    @property
    def frames_differ(self) -> bool:
        return self.inner.frames_differ

    def __str__(self) -> str:
        return str(self.inner)

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        y, variances = self.inner.apply(x, snr_db, rng)
        losses = np.resize(1 / np.array(self.gains, np.float32), x.shape[1])
        return x + (y - x) * np.sqrt(losses), np.broadcast_to(losses * variances, x.shape)

    def capacity_snr(self, bits_per_symbol: float) -> float:
        """That of water-filling. Fading only raises it."""
        return water_filling_snr(self.gains, bits_per_symbol)


def on_carriers_of(link: Link, channel: Channel) -> Channel:
    """A loaded link meets the gains that it was planned for."""
    return OverCarriers(channel, tuple(link.carrier_gains)) if link.carriers > 1 else channel


@functools.lru_cache(8)
def _interleaver(symbols: int, carriers: int) -> NDArray[np.int64]:
    """The carrier of each symbol. A frame with fewer symbols than carriers still spans the band."""
    return np.random.default_rng(0).permutation(np.arange(symbols) * carriers // symbols)


def _least_snr_db(powers: NDArray[Any], bits_per_symbol: float) -> Floats:
    """For each row of power gains, where their mean capacity is the rate, by Newton's method."""
    wanted = bits_per_symbol * np.log(2)
    log_snr = wanted - np.log(powers.clip(1e-20)).mean(axis=1, keepdims=True)  # never too low
    for _ in range(30):
        snrs = np.exp(log_snr) * powers
        excess = np.log1p(snrs).mean(axis=1, keepdims=True) - wanted
        log_snr -= excess / (snrs / (1 + snrs)).mean(axis=1, keepdims=True)
        if excess.max() < 1e-4:
            break
    return 10 * log_snr[:, 0] / np.log(10)


AWGN = Channel()


def channel_named(name: str, argument: str = "channel") -> Channel:
    """One of NAMES. A profile may go on with its bandwidth and carriers, as in etu:18M:1200."""
    kind, *numbers = name.strip().lower().split(":")
    try:
        if kind in ("awgn", "rayleigh") and not numbers:
            return AWGN if kind == "awgn" else Rician(0.0)
        if kind == "rician" and len(numbers) == 1:
            return Rician(real("K", float(numbers[0]), 0, 1e6))
        if kind in PROFILES and len(numbers) <= 2:
            bandwidth = _hertz(numbers[0]) if numbers else BANDWIDTH
            carriers = integer("carriers", int(numbers[1]), 1, 65536) if numbers[1:] else CARRIERS
            return Multipath(kind, real("bandwidth", bandwidth, 1e3, 1e10), carriers)
    except ValueError:
        pass
    raise ValueError(
        f"{argument} is one of {NAMES}; not {name!r:.40}. K is a ratio of powers and not in dB, "
        "as in rician:4. A profile may go on with a bandwidth and carriers, as in etu:18M:1200"
    )


def _hertz(text: str) -> float:
    number = text.removesuffix("hz")
    factor = {"k": 1e3, "m": 1e6, "g": 1e9}.get(number[-1:])
    return float(number[:-1]) * factor if factor else float(number)
