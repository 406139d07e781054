# SPDX-License-Identifier: GPL-3.0-or-later
"""3GPP's power delay profiles: the TDL ones of TS 38.101-4, and ETU of TS 36.104."""

from dataclasses import dataclass

import numpy as np

from ...arguments import Floats


@dataclass(frozen=True)
class DelayProfile:
    """The paths of a channel. Each fades on its own, with Rayleigh's distribution."""

    delays_ns: tuple[float, ...]
    powers_db: tuple[float, ...]

    @property
    def delays(self) -> Floats:
        """In seconds."""
        return 1e-9 * np.array(self.delays_ns)

    @property
    def powers(self) -> Floats:
        """Each path's share of the mean power."""
        powers = 10 ** (np.array(self.powers_db) / 10)
        return powers / powers.sum()


PROFILES = {
    "tdl-a30": DelayProfile(
        (0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290),
        (-15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2),
    ),
    "tdl-b100": DelayProfile(
        (0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480),
        (0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1),
    ),
    "tdl-c300": DelayProfile(
        (0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595),
        (-6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16),
    ),
    "etu": DelayProfile(
        (0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
        (-1, -1, -1, 0, 0, 0, -3, -5, -7),
    ),
}
