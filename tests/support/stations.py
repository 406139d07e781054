# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations that face each other."""

import importlib
import subprocess
from collections import deque

import numpy as np
from gnuradio import shaping
from gnuradio.shaping import modem

from . import ROOT

_NOISE = np.random.default_rng(14).standard_normal(2**22, np.float32).view(np.complex64)


def released_station(folder):
    """Release 1.1's class Station on today's modem, or None without the history."""
    package = folder / "station_1_1"
    package.mkdir()
    for name in ("__init__", "protocol", "rates", "report", "station", "streams"):
        source = f"0c4c51f:python/shaping/modem/station/{name}.py"
        shown = subprocess.run(["git", "show", source], cwd=ROOT, capture_output=True)
        if shown.returncode:
            return None
        (package / f"{name}.py").write_bytes(shown.stdout)
    modem.__path__.append(str(folder))
    try:
        return importlib.import_module(f"{modem.__name__}.station_1_1.station").Station
    finally:
        modem.__path__.pop()


class Stations:
    """Each step sends `count` samples both ways, at an SNR for each; None is a blackout.

    They wait in a driver that holds `delay` samples. `gains` give each direction's complex gain at
    times in symbols.
    """

    def __init__(self, count=8192, delay=0, gains=None, **options):
        silence = [np.zeros(count, np.complex64)] * (delay // count)
        self._drivers, self._gains = (deque(silence), deque(silence)), gains
        self._sps, self._ramp = options.get("sps", 2), np.arange(count, dtype=np.float32) / count
        self.ends = [shaping.Station(**options) for _ in range(2)]
        self.count, self.got, self.steps = count, ([], []), 0
        self.power = options.get("peak", 0.3) ** 2 * options.get("sps", 2)
        self._random = np.random.default_rng(1)

    def step(self, *snrs_db):
        self.steps += 1
        for end, driver in zip(self.ends, self._drivers, strict=True):
            driver.append(end.transmit(self.count))
        sent = [driver.popleft() for driver in self._drivers]
        for i, gain in enumerate(self._gains or ()):
            times = np.array([self.steps - 1, self.steps]) * self.count / self._sps
            first, last = gain(times).astype(np.complex64)
            sent[i] = sent[i] * (first + (last - first) * self._ramp)
        for i, snr_db in enumerate((snrs_db * 2)[:2]):
            noise = _NOISE[self._random.integers(len(_NOISE) - self.count) :][: self.count]
            size = np.float32((self.power / 2 / 10 ** ((snr_db or 0) / 10)) ** 0.5)
            self.got[i].extend(
                self.ends[1 - i].receive(size * noise + (0 if snr_db is None else sent[i]))
            )

    def run(self, symbols, *snrs_db):
        for _ in range(2 * symbols // self.count):
            self.step(*snrs_db)
