# SPDX-License-Identifier: GPL-3.0-or-later
"""Markers, pilots and the lead, written from docs/definitions/markers.md alone."""

import functools

import numpy as np

from .second_implementation import mix


@functools.cache
def sequence(seed, count):
    numbers = [mix(seed, i) for i in range(count)]
    signs = [complex(1 - 2 * (number >> 63), 1 - 2 * ((number >> 62) & 1)) for number in numbers]
    return np.array(signs) / 2**0.5


def nearest_points(points):
    """A function from QPSK symbols to the numbers of the points that stand for them."""

    def choose(symbols):
        wanted = np.exp(0.01j) * (points.mean() + 1.2 * symbols)
        return abs(wanted[:, None] - points).argmin(1)

    return choose


def marked_stream(blocks, lead, spacing, choose=np.asarray):
    """What Add Marker makes of blocks in rows."""
    length = blocks.shape[1]
    marker = choose(sequence(7 * 2**32 + 76, 64))
    period = choose(sequence(9 * 2**32 + 106, 1024))
    if spacing:
        group_ends = [*range(spacing, length, spacing), length]
        pilots = choose(sequence(8 * 2**32 + spacing, len(group_ends)))
        blocks = np.insert(blocks.astype(marker.dtype), group_ends, pilots, axis=1)
    frames = np.c_[np.tile(marker, (len(blocks), 1)), blocks]
    steps = np.arange(lead)
    return np.r_[period[(steps - lead) % 1024], frames.ravel(), period[steps % 1024]]
