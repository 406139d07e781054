# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver in fading, and how true its SNR is behind an amplifier."""

import itertools

import numpy as np
from gnuradio import shaping

from . import measure
from .error_rates import carry

NAMES = ("qam16-2.4", "qam64-4.0", "qam256-6.0", "qam256-6.0-uniform")
AMPLIFIERS = {
    "rails": lambda x: np.clip(x.real, -0.707, 0.707) + 1j * np.clip(x.imag, -0.707, 0.707),
    "limiter": lambda x: x / np.maximum(abs(x), 1),
    "Rapp 2": lambda x: x / (1 + abs(x) ** 4) ** 0.25,
    "Rapp 3": lambda x: x / (1 + abs(x) ** 6) ** (1 / 6),
}


def run():
    for mode in map(shaping.modes().get, NAMES[:3]):
        receiver = shaping.receiver()
        carry(receiver, mode, mode.threshold_db + 11, 1000, doppler=1e-4)
        good = receiver.report()["good"]
        print(f"  {mode.name}, K = 10, Doppler 1e-4, 11 dB over threshold: {good} of 1000 frames")
    gain_steps()
    for name, amplifier in AMPLIFIERS.items():
        errors, good = np.concatenate([snr_errors(mode, amplifier) for mode in NAMES]).T
        print(f"  snr_db less the true one, {name}")
        for label, some in (("decoded", errors[good > 0]), ("undecodable", errors[good == 0])):
            within = np.mean(abs(some) <= 1)
            spread = f"{some.mean():+.2f} +- {some.std():.2f} dB"
            print(f"    {len(some)} {label}: {spread}, {within:.0%} within 1 dB")


def frames(name, count, sps):
    """At unit power."""
    modem, size = shaping.ModemTx(name, sps, 0.1), shaping.modes()[name].packet_bytes
    return 10 * np.concatenate(
        [*(modem.send(measure.rng.bytes(size)) for _ in range(count)), modem.flush()]
    )


def receive(samples, snr_db, sps):
    noise = measure.rng.standard_normal(2 * len(samples)).view(complex)
    level = np.std(samples) * (sps / 2 / 10 ** (snr_db / 10)) ** 0.5
    return shaping.ModemRx(sps).feed(samples + level * noise)


def gain_steps():
    samples, snr_db = frames("qam256-6.0", 500, 2), shaping.modes()["qam256-6.0"].threshold_db + 4
    gain = 10 ** (-2.5 / 20 * (np.arange(len(samples)) // 10_007 % 2))
    good = sum(frame.ok for frame in receive(samples * gain, snr_db, 2))
    print(f"  qam256-6.0, a step of 2.5 dB each 5000 symbols, 4 dB over threshold: {good} of 500")


def snr_errors(name, amplifier):
    samples = frames(name, 8, 4)
    clean, rows = shaping.ModemRx(4).feed(samples), []
    for drive_db, margin in itertools.product((-7, -5, -3, -1, 1, 3), (3, 15)):
        heard = receive(
            amplifier(samples * 10 ** (drive_db / 20)),
            shaping.modes()[name].threshold_db + margin,
            4,
        )
        for frame, sent in zip(heard, (frame.symbols for frame in clean), strict=True):
            gain = np.vdot(sent, frame.symbols) / np.vdot(sent, sent)
            rows.append(
                (frame.snr_db + 10 * np.log10(np.var(frame.symbols / gain - sent)), frame.ok)
            )
    return rows
