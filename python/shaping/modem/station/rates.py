# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder of modes, and the choice of a rung from the other end's reports."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arguments import choice
from ..modes import FITTED_MARGIN_DB, Mode, mode_named, modes
from .margins import Fading, MeanSnr, Shortfall

_LEAST_MARGIN = 0.1  # dB, as are the next two
_RETRY_MARGIN = 1.5  # for each try after the second
_REPORT_MARGIN = 3.0  # a frame without data gains nothing by a faster mode
_FITTED_SHARE = 0.6  # of a frame; more is hardly shorter when fitted
_MOST_LESSONS = 4096  # that wait; far more than a round trip has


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
    is_fitted: bool = False
    """The frame is only as long as its content."""

    @property
    def rate(self) -> float:
        """Bytes a symbol."""
        return self.room / self.symbols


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
    """Takes the fastest rung that the forecast SNR bears, less the margins."""

    def __init__(self, rungs: Sequence[Rung]) -> None:
        self.rungs = sorted(rungs, key=lambda rung: rung.rate)
        self._fastest_first = self.rungs[::-1]
        self._short = [rung for rung in self._fastest_first if rung.is_short]
        self._most_robust = min(self.rungs, key=lambda rung: rung.needs_db)
        self._calling = min(self._short or self.rungs, key=lambda rung: rung.needs_db)
        needs, rates = zip(*((rung.needs_db, rung.rate) for rung in rungs), strict=True)
        self._fading, self._shortfall = Fading(needs, rates, _LEAST_MARGIN), Shortfall()
        self.snr_db = self._reported_db = -math.inf
        self._mean = MeanSnr()
        # The time, the SNR and its mean at each report of the last round trip.
        self._known: deque[tuple[int, float, float]] = deque(maxlen=_MOST_LESSONS)
        self._recent: deque[float] = deque(maxlen=_MOST_LESSONS)  # since a frame was last settled
        # pick() learns from these, since the thread that receives has less time to spare.
        self._new_reports: deque[tuple[int, int | None, float]] = deque(maxlen=_MOST_LESSONS)
        self._outcomes: deque[tuple[float, bool]] = deque(maxlen=_MOST_LESSONS)

    @property
    def margin_db(self) -> float:
        return self._fading.margin_db + self._shortfall.quantile(0.5)

    @property
    def rate(self) -> float:
        """Bytes a symbol that a full queue would be sent at."""
        return self._fastest(self._forecast() - self._fading.margin_db).rate

    def hear(self, snr_db: float, now: int, round_trip: int | None) -> None:
        """Takes the SNR of a new report. The times are in symbols."""
        self.snr_db = self._reported_db = snr_db
        self._recent.append(snr_db)
        if snr_db > -math.inf:
            self._new_reports.append((now, round_trip, snr_db))

    def learn(self, settled: Sequence[tuple[Rung, bool]]) -> None:
        """Takes the frames that the last report settled, each with whether it arrived.

        A run of losses is settled only after it has ended. The reports that came meanwhile tell
        which SNR each of those frames met.
        """
        reports = list(self._recent)
        self._recent.clear()
        for count, (rung, arrived) in enumerate(settled, 1):
            met_db = reports[math.ceil(count * len(reports) / len(settled)) - 1]
            self._outcomes.append((met_db - rung.needs_db, arrived))

    def pick(self, waiting: int, tries: int, fit: bool = False) -> Rung:
        """For that many bytes, which have been lost that often. With `fit` it may be fitted."""
        while self._new_reports:
            self._study(*self._new_reports.popleft())
        while self._outcomes:
            self._shortfall.learn(*self._outcomes.popleft())
        usable = self._forecast() - self._fading.margin_db - _RETRY_MARGIN * max(tries - 1, 0)
        usable -= self._shortfall.draw() if waiting and not tries else self._shortfall.quantile(0.9)
        if fit:
            rung = self._fastest(usable - (FITTED_MARGIN_DB if waiting else _REPORT_MARGIN))
            if waiting < _FITTED_SHARE * rung.room:
                return replace(rung, is_fitted=True)
        short = next((rung for rung in self._short if rung.needs_db <= usable), None)
        if short is None or waiting > 2 * short.room:
            return self._fastest(usable)
        if waiting:
            return short
        safe = (rung for rung in self._short if rung.needs_db <= usable - _REPORT_MARGIN)
        # A frame that is much longer would keep a packet waiting.
        return next((rung for rung in safe if rung.symbols < 1.4 * short.symbols), short)

    def _study(self, now: int, round_trip: int | None, snr_db: float) -> None:
        known = self._known
        if round_trip is not None:
            while len(known) > 1 and known[1][0] <= now - round_trip:
                known.popleft()
            if known and known[0][0] <= now - round_trip:
                self._fading.learn(known[0][1], known[0][2], snr_db, len(known))
        self._mean.add(snr_db, len(known))
        known.append((now, snr_db, self._mean.db))

    def _forecast(self) -> float:
        if -math.inf in (self.snr_db, self._mean.db):
            return self.snr_db
        forecast = self._fading.forecast(self.snr_db, self._mean.db)
        fall_is_feared = self.snr_db < self._reported_db
        return min(forecast, self.snr_db) if fall_is_feared else forecast

    def _fastest(self, usable_db: float) -> Rung:
        fallback = self._calling if usable_db == -math.inf else self._most_robust
        return next((rung for rung in self._fastest_first if rung.needs_db <= usable_db), fallback)
