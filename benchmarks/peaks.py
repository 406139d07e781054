# SPDX-License-Identifier: GPL-3.0-or-later
"""The modes for a peak limit: peak SNR at a frame error rate of 1e-2 with offsets, and speed."""

from concurrent.futures import ThreadPoolExecutor

from gnuradio import shaping

from . import modem
from .thresholds import threshold

NAMES = ("qam16-2.4", "qam64-4.0", "qam256-6.0")


def peak_snr(name):
    mode = shaping.modes()[name]
    return threshold(mode, 3000)[0] + mode.peak_to_average_db


def run():
    for name in NAMES:
        with ThreadPoolExecutor() as pool:
            ends = ("", "-uniform", "-peak-uniform", "-peak")
            mean, plain, twin, shaped = pool.map(peak_snr, [name + end for end in ends])
        print(
            f"  {name}: {mean:.2f}, uniform {plain:.2f}, reduced {twin:.2f}, round {shaped:.2f}; "
            f"reduction gains {plain - twin:.2f}, shaping {twin - shaped:.2f}"
        )
    for name in NAMES:
        modem.speeds(shaping.modes()[f"{name}-peak"])
