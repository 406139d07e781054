# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a waterfall lies, from few frames at many SNRs.

A frame is lost if the SNR is below what it needs, which is taken to be Gaussian. Besides, a share
of all frames, the floor, is lost at any SNR. The threshold, the width and the floor get their
posterior on a grid. Unlike a fit's standard error, that holds also when the whole waterfall lies
between two points, or beyond the last.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats

FER = 0.1
"""At which the threshold lies. One in a hundred would take ten times the frames."""

_WIDTHS_DB = np.geomspace(0.03, 5, 30)
_FLOORS = np.array([1e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3])
_COARSE_DB, _FINE_POINTS = 0.08, 120
_MARGIN_DB = 2  # by which the grid reaches past the points


@dataclass(frozen=True)
class Estimate:
    """A median, and the interval that holds 95 %."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "Estimate":
        order = np.argsort(values)
        shares = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
        return cls(*np.interp((0.5, 0.025, 0.975), shares, values[order]).tolist())


class Waterfall:
    """`snr_error_db` is the standard error of each SNR. Few points lie on a waterfall, so it does
    not average out, and is added to the threshold's own."""

    def __init__(
        self, snrs_db: ArrayLike, frames: ArrayLike, lost: ArrayLike, snr_error_db: float = 0
    ) -> None:
        self._snrs, self._frames, self._lost = (np.array(x, float) for x in (snrs_db, frames, lost))
        lowest, highest = self._snrs.min(), self._snrs.max()
        coarse = np.arange(lowest - _MARGIN_DB, highest + _MARGIN_DB, _COARSE_DB)
        weights = self._posterior(coarse, _WIDTHS_DB[::3]).sum(axis=(1, 2))
        likely = coarse[weights > 1e-7]
        room = _COARSE_DB + 3 * snr_error_db
        self._grid = np.linspace(likely[0] - room, likely[-1] + room, _FINE_POINTS)
        posterior = self._posterior(self._grid, _WIDTHS_DB)
        distances = np.subtract.outer(self._grid, self._grid) / max(snr_error_db, 1e-6)
        self._weights = np.exp(-(distances**2) / 2) @ posterior.sum(axis=(1, 2))
        self.threshold = Estimate.of(self._grid, self._weights)
        """The SNR at which the share FER is lost, apart from the floor."""
        self.floor = Estimate.of(_FLOORS, posterior.sum(axis=(0, 1)))
        """The share that is lost at any SNR."""
        self.lies_below = bool(self.threshold.low < lowest)
        """Whether it may lie below all points."""
        self.lies_above = bool(self.threshold.high > highest)

    @property
    def is_found(self) -> bool:
        return not (self.lies_below or self.lies_above)

    def gain_over(self, other: "Waterfall") -> Estimate:
        """How much less SNR it needs."""
        gains = np.subtract.outer(other._grid, self._grid)
        return Estimate.of(gains.ravel(), np.outer(other._weights, self._weights).ravel())

    def _posterior(self, thresholds: Floats, widths: Floats) -> Floats:
        """By threshold, width and floor, each with equal prior weights."""
        from scipy.special import ndtr, ndtri  # slow to import

        good = self._frames - self._lost
        some = self._lost > 0
        logs = np.empty((len(thresholds), len(widths), len(_FLOORS)))
        for index, width in enumerate(widths):
            decodes = ndtr((self._snrs - thresholds[:, None]) / width - ndtri(FER))
            successes = np.log(decodes.clip(1e-300)) @ good
            for column, floor in enumerate(_FLOORS):
                failures = np.log1p((floor - 1) * decodes[:, some]) @ self._lost[some]
                logs[:, index, column] = successes + good.sum() * np.log1p(-floor) + failures
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()
