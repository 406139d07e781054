# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints python/shaping/link/planning/loading_doubts.txt."""

import warnings

import numpy as np
from gnuradio import shaping

HEADER = """\
# What a carrier can send. Written by tools/loading_doubts.py; loaded links are planned by it.
# A line has the bits in the label of I or Q, their entropy in quarter bits, and then the sum of
# H(bit | y) over these bits, in 1e-4 bit, at an Es/N0 of -15, -14.5, ... 40 dB."""

warnings.simplefilter("ignore")  # of a flat target, which could be one over all points
print(HEADER)
for levels in range(1, 6):
    for quarters in range(max(4 * levels - 5, min(4 * levels, 5)), 4 * levels + 1):
        target = [1.0]
        if levels > 1:
            target = shaping.maxwell_boltzmann(1 << (levels - 1), quarters / 4 - 1)
        points = shaping.Constellation("qpsk") if levels == 1 else None
        rates = [
            shaping.bit_metric_rate([0.25] * 4 if points else target, snr_db, points) / 2
            for snr_db in np.arange(-15, 40.1, 0.5)
        ]
        print(levels, quarters, *(round(1e4 * (quarters / 4 - rate)) for rate in rates))
