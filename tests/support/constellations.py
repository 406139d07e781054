# SPDX-License-Identifier: GPL-3.0-or-later
"""One constellation of each kind that a Quadrant cannot hold. No number depends on the machine."""

import numpy as np
from gnuradio.shaping import Constellation

from .second_implementation import mix


def _scattered(count):
    return np.array([mix(7, i) % 2001 / 1000 - 1 for i in range(2 * count)]).view(complex)


_QAM = Constellation("qam16")
_LEVELS = np.array([0.21, 0.21, 0.65, 1.3, -0.21, -0.21, -0.65, -1.3])

SHAPES = {
    **{name: Constellation(name) for name in ("ook", "pam4", "ask8", "8psk", "qam4096")},
    "32apsk": Constellation("32apsk-3/4"),
    "128apsk": Constellation("128apsk-135/180"),
    "learned": Constellation(_QAM.points + 0.05 * _scattered(16), _QAM.labels),
    "coinciding": Constellation(np.add.outer(_LEVELS, 1j * _LEVELS)),
    "random": Constellation(_scattered(8)),
    "six": Constellation(range(6), [0, 1, 3, 2, 6, 7]),
}
