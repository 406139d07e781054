# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder of modes, and the choice of a rung from the other end's reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arguments import choice
from ..modes import Mode, mode_named, modes

# In dB. A loss that the SNR does not explain raises the margin, and each good frame lowers it.
_LEAST_MARGIN, _MOST_MARGIN, _RAISE = 0.1, 8.0, 0.25
_FALL, _RUN = 0.002, 25  # the fall grows by itself with that many good frames in a row


@dataclass(frozen=True)
class Rung:
    name: str
    needs_db: float
    """The SNR, or on a ladder for a peak limit the peak SNR."""
    reported_db: float
    """What a receiver reports at that SNR."""
    room: int
    """Bytes in a frame."""
    is_short: bool
    symbols: int


def ladder(limit: str = "mean") -> list[Mode]:
    """The modes among which a Station picks, for a limit on the "mean" or the "peak" power."""
    reduced = choice("limit", limit, ("mean", "peak")) == "peak"
    found = [
        mode
        for mode in modes().values()
        if (mode.is_rung or mode.name == "qpsk-1.0" or mode.name.endswith("-peak"))
        and (mode.peak_limit_db is not None) == reduced
    ]
    return sorted(found, key=lambda mode: (mode.frame, mode.bits_per_symbol))


def rungs_of(chosen: Sequence[Mode | str], by_peak: bool) -> list[Rung]:
    measured = sorted(
        (m.threshold_db, m.threshold_db - m.reported_db)
        for m in ladder()
        if m.reported_db is not None and m.frame == "normal"
    )
    rungs = []
    for mode in map(mode_named, chosen):
        if math.isnan(mode.threshold_db):
            raise ValueError(f"mode {mode} needs a threshold_db to be on a ladder")
        reported = mode.reported_db
        if reported is None:  # the receiver loses as much as in the ladder's modes
            reported = mode.threshold_db - float(
                np.interp(mode.threshold_db, *np.transpose(measured))
            )
        needs = mode.threshold_db + (mode.peak_to_average_db if by_peak else 0)
        rungs.append(
            Rung(
                mode.name,
                needs,
                reported,
                mode.packet_bytes,
                mode.frame == "short",
                mode.frame_symbols,
            )
        )
    return rungs


class RateControl:
    """Takes the fastest rung that the reported SNR bears, less a margin that losses teach."""

    def __init__(self, rungs: Sequence[Rung]) -> None:
        self.rungs = sorted(rungs, key=lambda rung: rung.room / rung.symbols)
        self.snr_db = -math.inf
        self.margin_db = _LEAST_MARGIN
        self._raised_at, self._run = -1, 0

    def pick(self, waiting: int, tries: int) -> Rung:
        """For that many bytes, which have been lost that often."""
        usable = self.snr_db - self.margin_db - 1.5 * max(tries - 1, 0)
        fitting = [rung for rung in self.rungs if rung.needs_db <= usable]
        if not fitting:
            return min(
                self.rungs,
                key=lambda rung: (not rung.is_short and self.snr_db == -math.inf, rung.needs_db),
            )
        short = [rung for rung in fitting if rung.is_short]
        return short[-1] if short and waiting <= 2 * short[-1].room else fitting[-1]

    def learn(self, rung: Rung, arrived: bool, frame: int, newest: int) -> None:
        """Losses count once for all the frames that were under way together."""
        if arrived:
            self._run += 1
            self.margin_db = max(self.margin_db - _FALL * (1 + self._run / _RUN), _LEAST_MARGIN)
        elif frame > self._raised_at and rung.needs_db <= self.snr_db - self.margin_db + _RAISE:
            self.margin_db, self._raised_at = min(self.margin_db + _RAISE, _MOST_MARGIN), newest
            self._run = 0
