# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations that face each other."""

import numpy as np
from gnuradio import shaping

_NOISE = np.random.default_rng(14).standard_normal(2**22, np.float32).view(np.complex64)


class Stations:
    """Each step sends `count` samples both ways, at an SNR for each; None is a blackout."""

    def __init__(self, count=8192, **options):
        self.ends = [shaping.Station(**options) for _ in range(2)]
        self.count, self.got, self.steps = count, ([], []), 0
        self.power = options.get("peak", 0.3) ** 2 * options.get("sps", 2)
        self._random = np.random.default_rng(1)

    def step(self, *snrs_db):
        self.steps += 1
        sent = [end.transmit(self.count) for end in self.ends]
        for i, snr_db in enumerate((snrs_db * 2)[:2]):
            noise = _NOISE[self._random.integers(len(_NOISE) - self.count) :][: self.count]
            size = np.float32((self.power / 2 / 10 ** ((snr_db or 0) / 10)) ** 0.5)
            self.got[i].extend(
                self.ends[1 - i].receive(size * noise + (0 if snr_db is None else sent[i]))
            )

    def run(self, symbols, *snrs_db):
        for _ in range(2 * symbols // self.count):
            self.step(*snrs_db)
