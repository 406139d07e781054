# SPDX-License-Identifier: GPL-3.0-or-later
"""How far below the reported SNR a sender must stay, for each of two reasons. All is in dB."""

import math
from collections.abc import Sequence

import numpy as np

MOST_MARGIN = 10.0
_TOLERANCE = 0.1  # most frames still arrive this far below their mode's threshold


class MeanSnr:
    """Of many reports. It starts again when the SNR has moved away for longer than a fade."""

    _REPORTS, _ROUND_TRIPS = 400, 20  # it is over the longer of these
    _AWAY_DB, _AWAY_REPORTS = 4, 32  # or over a round trip, if that is longer

    def __init__(self) -> None:
        self.db = -math.inf
        self._count = self._away = 0

    def add(self, snr_db: float, round_trip: int) -> None:
        """`round_trip` is in reports."""
        self._away = self._away + 1 if abs(snr_db - self.db) > self._AWAY_DB else 0
        if not self._count or self._away > max(self._AWAY_REPORTS, round_trip):
            self.db, self._count, self._away = snr_db, 0, 0
        self._count = min(self._count + 1, max(self._REPORTS, self._ROUND_TRIPS * round_trip))
        self.db += (snr_db - self.db) / self._count


class Fading:
    """A report is a round trip old by the time that a frame chosen by it arrives.

    Each later report shows what every rule would have delivered, not just the one in use. A rule is
    a margin below a forecast, and a forecast is a blend of the last report and the mean. The rule
    with the most bytes of late is taken.
    """

    _BLENDS = (1.0, 0.5, 0.0)  # the last report's share
    _HANDICAP = 0.99  # of the other blends, which are slower to follow a step
    _PRIOR = (
        4.0  # what a dB of margin costs in 100 reports without fading, so one step is no fading
    )
    _MIRROR = 0.4
    _MEMORY, _BATCH = 1000, 8  # reports
    _ROUND_TRIPS = 30  # the least memory: the frames of one round trip mostly share their fate

    def __init__(self, needs_db: Sequence[float], rates: Sequence[float], least: float) -> None:
        order = np.argsort(needs_db)
        self._needs = np.asarray(needs_db)[order]
        self._rates = np.maximum.accumulate(np.asarray(rates)[order])
        margins = np.arange(least, max(MOST_MARGIN, least + 0.1), 0.2)
        self._blends, self._margins = (
            grid.ravel() for grid in np.meshgrid(self._BLENDS, margins, indexing="ij")
        )
        self._weights = np.where(self._blends == 1, 1, self._HANDICAP)
        self._scores = -self._PRIOR * (self._margins + 2 * (1 - self._blends))
        self._batch: list[tuple[float, float, float]] = []
        self.blend, self.margin_db = 1.0, least

    def forecast(self, last_db: float, mean_db: float) -> float:
        return mean_db + self.blend * (last_db - mean_db)

    def learn(self, last_db: float, mean_db: float, met_db: float, round_trip: int) -> None:
        """The first two were known `round_trip` reports before the third."""
        self._batch.append((last_db, mean_db, met_db))
        if len(self._batch) < self._BATCH:
            return
        last, mean, met = np.array(self._batch).T[:, :, None]
        self._batch.clear()
        forecast = mean + self._blends * (last - mean)
        rung = np.maximum(np.searchsorted(self._needs, forecast - self._margins, "right") - 1, 0)
        least = self._needs[rung] - _TOLERANCE
        # An error counts in part as its opposite too: a rise warns of a fall that is yet to come.
        mirrored = 2 * forecast - met
        arrives = (1 - self._MIRROR) * (least <= met) + self._MIRROR * (least <= mirrored)
        delivered = self._rates[rung] * arrives
        memory = max(self._MEMORY, self._ROUND_TRIPS * round_trip)
        self._scores = self._scores * (1 - self._BATCH / memory) + delivered.sum(0)
        best = np.argmax(self._scores * self._weights)
        self.blend, self.margin_db = float(self._blends[best]), float(self._margins[best])


class Shortfall:
    """Frames may need more than their thresholds say, as with phase noise or fading within a frame.

    Others are lost in any mode, as to an overflow, and no margin helps. This holds the odds of each
    shortfall together with each rate of such losses, by Bayes' rule. Any of them may change at any
    frame, so none is ever ruled out.
    """

    _STEP = 0.1
    _SHORTFALLS = np.arange(0, 8.1, 0.25)
    _LOSSES, _LOSS_PRIOR = np.array([0.005, 0.05, 0.2, 0.6]), np.array([0.7, 0.15, 0.1, 0.05])
    _CHANGE = 1e-3  # the chance of one, a frame

    def __init__(self) -> None:
        likely = np.exp(-self._SHORTFALLS / 2) + 4 * (self._SHORTFALLS == 0)
        self._odds = np.outer(likely / likely.sum(), self._LOSS_PRIOR)
        self._renewal = self._CHANGE * self._odds
        self._odds[1:] *= self._CHANGE  # at first the thresholds are trusted
        headrooms = np.arange(0, 9, self._STEP)[:, None]
        decodes = np.interp(headrooms - self._SHORTFALLS, (-3 * _TOLERANCE, 0), (0.002, 1))
        arrives = decodes[:, :, None] * (1 - self._LOSSES)
        self._likelihoods = (1 - arrives, arrives)
        self._turn = 0.0

    def learn(self, headroom_db: float, arrived: bool) -> None:
        """Of a frame that met an SNR this far above its threshold."""
        if headroom_db >= 0:
            table = self._likelihoods[arrived]
            self._odds *= table[min(round(headroom_db / self._STEP), len(table) - 1)]
            self._odds = self._odds / self._odds.sum() + self._renewal

    def quantile(self, share: float) -> float:
        total = self._odds.sum(1).cumsum()
        return float(self._SHORTFALLS[total.searchsorted(share * total[-1])])

    def draw(self) -> float:
        """Each shortfall as often as it is likely, so that a smaller one is tried now and then."""
        self._turn = (self._turn + (math.sqrt(5) - 1) / 2) % 1
        return self.quantile(min(self._turn, 0.9))
