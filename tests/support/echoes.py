# SPDX-License-Identifier: GPL-3.0-or-later
"""Still paths with echoes, and what an ideal linear equaliser makes of them."""

from typing import NamedTuple

import numpy as np
from gnuradio.shaping.link.simulation.delay_profiles import PROFILES
from scipy import fft, optimize


class Paths(NamedTuple):
    delays: np.ndarray
    """In symbols."""
    gains: np.ndarray

    @classmethod
    def drawn(cls, profile, rng, symbol_rate=5e6):
        found = PROFILES[profile]
        gains = rng.standard_normal(2 * len(found.delays)).view(complex) * np.sqrt(found.powers)
        return cls(found.delays * symbol_rate, gains)

    def response(self, frequencies):
        return np.exp(-2j * np.pi * np.outer(frequencies, self.delays)) @ self.gains

    def passed(self, samples):
        """At 2 samples a symbol and their own power, after 250 symbols of silence."""
        size = fft.next_fast_len(len(samples) + 3000)
        spectrum = fft.fft(np.pad(samples, (500, 0)), size) * self.response(fft.fftfreq(size, 0.5))
        return fft.ifft(spectrum) / np.sqrt(self._folded().mean())

    def _folded(self):
        frequencies = np.arange(-4096, 4096) / 4096
        pulse = np.cos(2 * np.pi * np.clip(abs(frequencies) - 0.375, 0, 0.25)) ** 2
        return (pulse * abs(self.response(frequencies)) ** 2).reshape(2, -1).sum(0)

    def equalised_db(self, snr_db):
        gain = self._folded()
        return 10 * np.log10(1 / np.mean(1 / (1 + 10 ** (snr_db / 10) * gain / gain.mean())) - 1)

    def needed_db(self, equalised_db):
        return optimize.brentq(lambda snr_db: self.equalised_db(snr_db) - equalised_db, -20, 100)
