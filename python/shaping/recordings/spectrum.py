# SPDX-License-Identifier: GPL-3.0-or-later
"""Where in some samples a single-carrier signal may lie, and its symbol rate.

Frequencies are in cycles a sample.
"""

from dataclasses import dataclass

import numpy as np

from ..arguments import Samples

_BINS = 8192
_MOST_BANDS = 6


@dataclass(frozen=True)
class Band:
    centre: float
    width: float
    """Between its half-power points, which for a root-raised cosine is the symbol rate."""


def bands_in(samples: Samples, positive: bool = False) -> list[Band]:
    """The humps of the averaged periodogram, the clearest first. Tones do not count.

    `positive` leaves out the mirror images of a real signal.
    """
    from scipy import fft, ndimage, signal  # slow to import

    bins = min(_BINS, 1 << max(len(samples) // 8, 1).bit_length() - 1)
    if bins < 64:
        return []
    rows = samples[: len(samples) // bins * bins].reshape(-1, bins)
    power = np.mean(abs(fft.fft(rows * np.blackman(bins).astype(np.float32))) ** 2, 0, float)
    power = np.maximum(ndimage.median_filter(power, 13, mode="wrap"), 1e-8 * power.max())
    if positive:
        power[bins // 2 :] = np.percentile(power, 2)
    found, widest = [], bins * (0.4 if positive else 0.8)  # any wider is the noise
    for span in (3, 15, 75, 300):
        smooth = ndimage.uniform_filter1d(power, min(span, bins // 16), mode="wrap")
        lowest = smooth.argmin()  # no hump then lies across the ends
        level = np.r_[np.roll(smooth, -lowest), smooth[lowest]]
        peaks, shape = signal.find_peaks(level, prominence=0, width=2 * span)
        for peak, height, left, right in zip(
            peaks, shape["prominences"], shape["left_ips"], shape["right_ips"], strict=True
        ):
            contrast = np.log(level[peak] / (level[peak] - height + 1e-30))
            if contrast * np.sqrt(len(rows) * span) > 14 and right - left < widest:
                centre = ((left + right) / 2 + lowest) / bins
                band = Band((centre + 0.5) % 1 - 0.5, (right - left) / bins)
                found.append((contrast * np.sqrt(span), band))
    distinct: list[Band] = []
    for _, band in sorted(found, key=lambda pair: -pair[0]):
        if not any(_alike(band, other) for other in distinct):
            distinct.append(band)
    return distinct[:_MOST_BANDS]


def _alike(a: Band, b: Band) -> bool:
    return abs(a.centre - b.centre) + abs(a.width - b.width) < 0.15 * a.width


def symbol_rate_in(spectrum: Samples, band: Band) -> float:
    """From the samples' FFT: the frequency near the band's width at which its power beats."""
    from scipy import fft

    size = len(spectrum)
    reach = min(round(0.8 * band.width * size), size // 2)
    part = spectrum.take(np.arange(-reach, reach) + round(band.centre * size), mode="wrap")
    ceiling = 4 * np.median(abs(part)) + 1e-30  # against tones
    part /= np.maximum(abs(part) / ceiling, 1)
    beats = abs(fft.rfft(abs(fft.ifft(part, fft.next_fast_len(4 * reach))) ** 2))
    low, high = (round(share * band.width * size) for share in (0.7, 1.4))
    peak = low + beats[low : min(high, len(beats) - 1)].argmax()
    side = 1 if beats[peak + 1] > beats[peak - 1] else -1
    return (peak + side * beats[peak + side] / (beats[peak] + beats[peak + side] + 1e-30)) / size
