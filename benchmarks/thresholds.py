# SPDX-License-Identifier: GPL-3.0-or-later
"""Each mode's Es/N0 for a frame error rate of 1e-2, with offsets; modes.csv holds these."""

from gnuradio import shaping

from .error_rates import modem_threshold


def run():
    for mode in shaping.modes().values():
        found = modem_threshold(mode, "offsets")
        print(f"  {mode.name:<24}{found:6.2f} dB (listed: {mode.threshold_db:.2f})")
