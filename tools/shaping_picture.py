# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws docs/images/shaping.png: ./run env python3 tools/shaping_picture.py FILE"""

import sys

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.cli import output

LINKS = {
    "uniform": shaping.Link(64, 4.0, "uniform"),
    "shaped, for mean power": shaping.Link(64, 4.0, "steered"),
    "round, for a peak limit": shaping.Link(64, 4.0, "steered", limit="peak"),
}

with output.plot(sys.argv[1], len(LINKS), 4.2) as row:
    for axes, (title, link) in zip(row, LINKS.items(), strict=True):
        bits = np.random.default_rng(0).integers(0, 2, (50, link.payload_bits), np.uint8)
        points, counts = np.unique(link.modulate(bits), return_counts=True)
        axes.scatter(points.real, points.imag, 9000 * counts / counts.sum())
        axes.set(title=title, xlabel="I", ylabel="Q", xlim=(-2.1, 2.1), ylim=(-2.1, 2.1), aspect=1)
