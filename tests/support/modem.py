# SPDX-License-Identifier: GPL-3.0-or-later
"""Making and receiving the modem's frames."""

import numpy as np
from gnuradio import shaping

from . import noisy

MODES = shaping.modes()


def frames_of(name, count, sps=2):
    """Samples, and their packets: one a frame."""
    modem = shaping.ModemTx(name, sps)
    packets = [b"%*d" % (MODES[name].packet_bytes, i) for i in range(count)]
    return np.concatenate([*map(modem.send, packets), modem.flush()]), packets


def receive(samples, sps=2, **options):
    modem = shaping.ModemRx(sps, **options)
    return modem.feed(samples) + modem.finish()


def packets_of(frames):
    return [packet for frame in frames for packet in frame.packets]


def at_snr(rng, samples, snr_db, sps=2):
    return noisy(rng, samples.astype(np.complex64), sps * 0.3**2 / 10 ** (snr_db / 10))


def shifted(samples, cycles):
    return samples * np.exp(2j * np.pi * cycles * np.arange(len(samples)))


def true_snr_db(frame, sent):
    """Of a frame's symbols, at the gain that fits best."""
    gain = np.vdot(sent, frame.symbols) / np.vdot(sent, sent)
    return -10 * np.log10(np.mean(abs(frame.symbols / gain - sent) ** 2))
