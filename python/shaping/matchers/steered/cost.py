# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean cost of a steered block, -log2 of its probability under the target, in bit.

Less m, that is the block's divergence. It is a small difference of large numbers, so the coarse
grid of `distribution` does not do for it.
"""

import numpy as np

from ..design import Design
from .grids import FineGrid
from .steering import Steering

MOST_COUNTED_BITS = 16

_SYMBOLS_AT_ONCE = 1 << 20
_POINTS = (1024, 4096)

_LANE_ALLOWANCE = 0.5
"""Bit, for what refining does not show: a grid takes a lane's inputs to be a continuum."""


def counted_cost(design: Design, steering: Steering) -> float:
    """Exact, by encoding. Lanes are independent, so all go through their inputs at once."""
    lanes = steering.lanes(design.m, design.n)
    widths = np.diff(design.m * np.arange(lanes + 1) // lanes)
    places = np.concatenate([np.arange(width) for width in widths])  # of each bit in its lane
    inputs = np.arange(1 << int(widths.max()))
    blocks_at_once = max(_SYMBOLS_AT_ONCE // design.n, 1)
    counts = np.zeros(design.alphabet)
    for first in range(0, len(inputs), blocks_at_once):
        bits = (inputs[first : first + blocks_at_once, None] >> places) & 1
        counts += np.bincount(design.encode(bits).ravel(), minlength=design.alphabet)
    return steering.target.cost(counts[list(steering.target.order)] / len(inputs))


def cost_bound(design: Design, steering: Steering) -> float:
    """The cost on a fine grid, raised by more than that grid's error.

    The error falls about as the step does. The change from a grid of four times the step is
    therefore about three times the error that is left, and twice that change is added.
    """
    rough, fine = (
        steering.target.cost(
            steering.mean_counts(design.m, design.n, FineGrid(steering.ladder, points))
        )
        for points in _POINTS
    )
    return fine + 2 * abs(fine - rough) + _LANE_ALLOWANCE * steering.lanes(design.m, design.n)
