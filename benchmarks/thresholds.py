# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the Es/N0 at which one frame in a hundred is lost, on symbols and through the modem."""

import itertools
import math

import numpy as np
from gnuradio import gr, shaping
from gnuradio.shaping.link.rates import capacity_snr

STEP = 0.05


def threshold(failures, rate, frames=2000):
    """failures(snr, frames) counts lost frames. The error rate's logarithm is interpolated."""
    snr = round(capacity_snr(rate), 1) + 0.2
    for step, few, most in ((0.4, 10, 5), (0.1, 100, 10)):
        while failures(snr + step, few) > most:
            snr += step
    above = None
    for point in itertools.count():
        rate = max(failures(snr + point * STEP, frames), 0.5) / frames
        if rate <= 0.01:
            part = math.log(rate / 0.01) / math.log(rate / above) if above else 0
            return snr + (point - part) * STEP
        above = rate
    return None


def link_failures(link):
    def failures(snr, frames):
        rng, variance, lost = np.random.default_rng(round(100 * snr) + 1000), 10 ** (-snr / 10), 0
        for _ in range(frames // 10):
            bits = rng.integers(0, 2, (10, link.payload_bits), np.uint8)
            noise = rng.standard_normal((10, 2 * link.symbols), np.float32).view(np.complex64)
            found, _ = link.demodulate(
                link.modulate(bits) + (variance / 2) ** 0.5 * noise, variance
            )
            lost += (found != bits).any(axis=1).sum()
        return lost

    return failures


def modem_failures(mode, impairments, between=lambda: ()):
    """`between` makes blocks to put after the transmitter."""

    def failures(snr, frames):
        sender, receiver = shaping.transmitter(mode.name), shaping.receiver()
        for _ in range(frames):
            sender.send(bytes(mode.packet_bytes))
        sender.close()
        channel = shaping.channel(snr, 2, impairments, seed=round(100 * snr) + 1000)
        flowgraph = gr.top_block()
        flowgraph.connect(sender, *between(), channel, receiver)
        flowgraph.run()
        return frames - receiver.report()["good"]

    return failures
