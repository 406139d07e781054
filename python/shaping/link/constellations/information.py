# SPDX-License-Identifier: GPL-3.0-or-later
"""The rates of any points over Gaussian noise, which is taken on a Gauss-Hermite grid."""

import math
from collections.abc import Sequence

import numpy as np

from ...arguments import Floats
from ...targets.points import Points
from ...targets.target import entropy

_NODES, _SHARES = np.polynomial.hermite.hermgauss(16)
_WEIGHTS = np.outer(_SHARES, _SHARES) / np.pi
_REACH = 12  # times the noise's root mean square; points further off weigh nothing


def point_rate(
    points: Points,
    labels: Sequence[int],
    p: Floats,
    snr_db: float,
    symbolwise: bool = False,
    by_symmetry: int = 1,
) -> float:
    """The bit-metric rate, or with `symbolwise` the mutual information, in bit per symbol.

    With `by_symmetry=4`, the first quarter of the points stands for its three mirror images.
    """
    power = p @ abs(points) ** 2
    if power == 0:
        return 0.0
    points = points / math.sqrt(power / 10 ** (snr_db / 10))
    bits = (np.array(labels) >> np.arange((len(points) - 1).bit_length())[:, None]) & 1
    rate = entropy(p)
    for sent in np.flatnonzero(p[: len(p) // by_symmetry]):
        (near,) = (abs(points - points[sent]) < _REACH).nonzero()
        apart = points[sent] - points[near]
        # A likelihood is one factor for I times one for Q, so the grid is a product of matrices.
        along_i = p[near] * np.exp(-((apart.real + _NODES[:, None]) ** 2))
        along_q = np.exp(-((apart.imag + _NODES[:, None]) ** 2)).T
        same = (near == sent)[None] if symbolwise else bits[:, near] == bits[:, [sent]]
        right = (same[:, None] * along_i) @ along_q / (along_i @ along_q).clip(1e-300)
        rate += by_symmetry * p[sent] * float(np.sum(_WEIGHTS * np.log2(right.clip(1e-300))))
    return max(float(rate), 0.0)
