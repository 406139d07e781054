# SPDX-License-Identifier: GPL-3.0-or-later
"""The gain, offset and noise that best explain received symbols, for each row of moments."""

from typing import NamedTuple

import numpy as np

from ..arguments import Floats
from ..targets.points import Points

_LEAST_NOISE = 1e-12  # of the signal; single precision has no more digits
_TINY = 1e-300


class Moments:
    """Rows of pair_moments, as in measurement.h. `spread`, `variation` and `covariance` are
    `x_energy`, `y_energy` and `product` about the means."""

    def __init__(self, rows: Floats) -> None:
        self.count, self.weight = rows[:, 0], rows[:, 1]
        self.x, self.y = rows[:, 2] + 1j * rows[:, 3], rows[:, 4] + 1j * rows[:, 5]
        self.x_energy, self.y_energy = rows[:, 6], rows[:, 7]
        self.product, self.y_squared = rows[:, 8] + 1j * rows[:, 9], rows[:, 10] + 1j * rows[:, 11]
        self.mean_x = self.x / np.maximum(self.weight, _TINY)
        self.mean_y = self.y / np.maximum(self.weight, _TINY)
        spread = self.x_energy - (self.mean_x.conj() * self.x).real
        self.varies = spread > 1e-9 * self.x_energy
        self.spread = np.where(self.varies, spread, np.inf)
        self.variation = np.maximum(self.y_energy - (self.mean_y.conj() * self.y).real, 0)
        self.covariance = self.product - self.mean_x.conj() * self.y

        self.slope = self.covariance / self.spread
        """The gain, if there may be an offset."""
        self.explained = abs(self.covariance) ** 2 / self.spread
        self.residue = np.maximum(self.variation - self.explained, _LEAST_NOISE * self.y_energy)
        self.variance = self.residue / np.maximum(self.count - 2, 1) + _TINY


class Fit(NamedTuple):
    gain: Points
    offset: Points
    variance: Floats
    """E|noise|^2 at the weight 1, once the gain is divided out."""
    gain_variance: Floats
    """That of the estimate of log |gain|^2."""


def fitted(sums: Moments, is_real: bool) -> Fit:
    """By least squares. An offset is taken only where it stands out of the noise."""
    energy = np.where(sums.x_energy > 0, sums.x_energy, np.inf)
    plain_residue = sums.y_energy - abs(sums.product) ** 2 / energy
    has_offset = sums.varies & (plain_residue - sums.residue > 20 * sums.variance)
    gain = np.where(has_offset, sums.slope, sums.product / energy)
    offset = np.where(has_offset, sums.mean_y - gain * sums.mean_x, 0)
    residue = np.where(has_offset, sums.residue, plain_residue)
    lever = np.where(has_offset, sums.spread, energy)
    is_silent = abs(gain) < 1e-36
    gain = np.where(is_silent, 1e-36, gain)
    if is_real:
        # Only the noise along the points counts. As E|noise|^2 it is doubled, so that real samples
        # and complex ones give the same Es/N0.
        y_squared = sums.y_squared - np.where(has_offset, sums.mean_y * sums.y, 0)
        turned = y_squared * (gain.conj() / abs(gain)) ** 2
        residue = residue + turned.real - abs(gain) ** 2 * np.where(np.isinf(lever), 0, lever)
    variance = residue / abs(gain) ** 2 / np.maximum(sums.count - 1 - has_offset, 1)
    least = _LEAST_NOISE * sums.x_energy / np.maximum(sums.count, 1)
    variance = np.where(is_silent, 1e30, np.clip(variance, least + 1e-30, 1e30))
    return Fit(gain, offset, variance, 2 * variance / lever)
