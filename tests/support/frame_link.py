# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations' state machines without a modem: a frame arrives if its SNR is enough."""

import functools
import math
import random
from collections import deque

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.modem.station.protocol import Protocol
from gnuradio.shaping.modem.station.rates import rungs_of

# Symbols that wait in a transmitter's driver, at 2 samples a symbol.
DELAYS = {"no driver": 0, "USRP": 1 << 14, "HackRF": 19 << 16, "LimeSDR": 1 << 21}
_IDLE, _PACKET = 2048, bytes(6000)


@functools.cache
def rungs():
    return rungs_of(shaping.ladder(), False)


def rician(doppler, seed):
    """The gain at each time in symbols, for K = 10 and that Doppler shift in symbol rates."""
    angles, phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, 16))

    def gain(times):
        turns = 2 * np.pi * doppler * np.multiply.outer(times, np.cos(angles))
        return (10**0.5 + np.exp(1j * (turns + phases)).sum(-1) / 4) / 11**0.5

    return gain


def fading(doppler, seed, symbols, mean_db=20):
    """The SNR in dB at a time."""
    gains = rician(doppler, seed)(np.arange(0, symbols + 100_000, 4096))
    levels = (mean_db + 20 * np.log10(abs(gains))).tolist()
    return lambda time: levels[time // 4096]


def fix_margin(protocol, margin_db):
    """Makes it stay that far below the last report, whatever happens."""
    fading, shortfall = protocol.control._fading, protocol.control._shortfall
    fading.margin_db, fading.learn = margin_db, lambda *_: None
    shortfall.quantile = lambda _: 0


class FrameLink:
    """End 0 always has data. `snrs` give each direction's SNR at a time, counted in symbols."""

    def __init__(self, delay, snrs, margin_db=None):
        self.ends = [Protocol(rungs(), 1 << 18, identity) for identity in (1, 2)]
        if margin_db is not None:
            for end in self.ends:
                fix_margin(end, margin_db)
        self.delay, self.snrs, self.random = delay, snrs, random.Random(1)
        self.shortfall_db = self.loss = 0
        self._clocks, self._heard, self._under_way = [0, 0], [0, 0], (deque(), deque())

    def run(self, symbols):
        """Returns the share of capacity that arrived, in order or still behind a gap."""
        start, before = min(self._clocks), self._arrived()
        while (now := min(self._clocks)) < start + symbols:
            i = self._clocks.index(now)
            self._listen(i, now)
            self._transmit(i, now)
        times = range(start, now, 8192)
        capacity = np.mean([math.log2(1 + 10 ** (self.snrs[0](time) / 10)) for time in times])
        return 8 * (self._arrived() - before) / (now - start) / capacity

    def _arrived(self):
        incoming = self.ends[1]._incoming
        return len(_PACKET) * self.ends[1].delivered + sum(map(len, incoming._ahead.values()))

    def _transmit(self, i, now):
        end = self.ends[i]
        while i == 0 and end.outgoing.unsent < 20_000:
            end.outgoing.push(_PACKET)
        if frame := end.next_frame():
            self._clocks[i] += frame.rung.symbols
            self._under_way[i].append((self._clocks[i] + self.delay, frame))
        else:
            end.idle(_IDLE)
            self._clocks[i] += _IDLE

    def _listen(self, i, now):
        end, coming, gauss = self.ends[i], self._under_way[1 - i], self.random.gauss
        end.listened(now - self._heard[i])
        self._heard[i] = now
        while coming and coming[0][0] <= now:
            due, (rung, note, pieces) = coming.popleft()
            snr_db = self.snrs[1 - i](due - rung.symbols // 2)
            shown = snr_db + rung.reported_db - rung.needs_db
            decodes = snr_db - self.shortfall_db > rung.needs_db + gauss(-0.12, 0.05)
            if self.random.random() < self.loss:
                continue
            if decodes:
                end.hear(rung.name, gauss(shown, 0.05), note, pieces)
            elif snr_db > -5:
                end.hear_bad(rung.name, gauss(shown, 0.3))
