# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem loses against the link, in dB at a frame error rate of 1e-2, and its peaks."""

import numpy as np
from gnuradio import shaping

from . import measure
from .error_rates import link_threshold, modem_threshold

CHANNELS = ("offsets", "all")


def run():
    for name in ("qam16-2.4", "qam64-4.0", "qam256-6.0"):
        shaped, uniform = (shaping.modes()[name + end] for end in ("", "-uniform"))
        ideal, gains = link_threshold(shaped.link), {}
        print(f"  {name}: link {ideal:.2f}")
        for channel in CHANNELS:
            ours, twin = (modem_threshold(mode, channel) for mode in (shaped, uniform))
            gains[channel] = twin - ours
            print(f"    {channel}: {ours:.2f}, loss {ours - ideal:.2f}, gain {twin - ours:.2f}")
        ours, twin = peak_to_average(shaped), peak_to_average(uniform)
        print(
            f"    peak to average: {ours:.2f} against {twin:.2f} for uniform; "
            f"gain at equal peaks {gains['offsets'] - (ours - twin):.2f}"
        )


def peak_to_average(mode):
    """The power that one sample in 10,000 exceeds, at 8 samples a symbol."""
    modem = shaping.ModemTx(mode.name, 8, 0.1)
    power = np.abs(modem.send(measure.rng.bytes(50 * mode.packet_bytes))) ** 2
    return 10 * np.log10(np.quantile(power, 1 - 1e-4) / power.mean())
