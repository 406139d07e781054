# SPDX-License-Identifier: GPL-3.0-or-later
"""The Meter: finds the delay, measures window after window, and finds it again when it is lost."""

from typing import Any

import numpy as np

from .. import diagnosis
from ..alignment import TEMPLATE
from ..measure import RunningMeasurement
from ..result import Measurement
from ..streams import Symbols
from .comparison import Backlog, Comparison, Report

WITH_VARIANCE = np.dtype([("symbol", np.complex64), ("variance", np.float32)])
WAITING = "waiting for symbols"
_STRIDE = 1024
_NEWEST = 2 * TEMPLATE
_NEAR = 1 << 16
_UNRELATED = (
    "sent and received are unrelated at every delay so far; both need one sample a symbol, and the "
    "same data"
)


class SymbolComparison(Comparison):
    def __init__(
        self, running: RunningMeasurement, window: int, max_delay: int, has_variances: bool
    ) -> None:
        self.running, self._has_variances = running, has_variances
        self.window = window - window % running.carriers
        self.lead = max_delay + self.window + _NEWEST
        self.skipped = 0
        """Received symbols that were not measured."""
        self.restart()

    def restart(self) -> None:
        self.sent = Backlog(np.complex64)
        self.received = Backlog(WITH_VARIANCE if self._has_variances else np.complex64)
        self.latest: Measurement | None = None
        self.problem = WAITING
        self._lose_delay()

    def _lose_delay(self) -> None:
        self._is_aligned = False
        self._next_search = (0, 0)  # the totals of either stream at which all is searched again
        self._next_glance = 0  # the _progress() at which only the newest symbols are

    def give_up_sent(self, count: int) -> list[Report]:
        self.sent.drop(count)
        self._is_aligned = False
        return self._failed("nothing is received, or it comes more than max_delay late")

    def advance(self, is_last: bool = False) -> list[Report]:
        reports: list[Report] = []
        least = self.running.least_symbols if is_last else self.window
        while min(len(self.sent), len(self.received)) >= least:
            if self._is_aligned:
                reports += self._measure_window()
                continue
            reports += self._search(is_last)
            if not self._is_aligned:
                self._drop_both(min(len(self.sent), len(self.received)) - self.lead)
                break
        return reports

    def ended(self) -> list[Report]:
        if self.problem != WAITING:
            return []
        return self._failed(
            f"too few symbols: the streams ended with {len(self.sent)} sent and "
            f"{len(self.received)} received, and {self.running.least_symbols} must match"
        )

    def _drop_both(self, count: int) -> None:
        if count > 0:
            self.sent.drop(count)
            self._skip(count)

    def _skip(self, count: int) -> None:
        self.skipped += min(count, len(self.received))
        self.received.drop(count)

    def _received(self, start: int, stop: int) -> tuple[Any, Any]:
        items = self.received.items[start:stop]
        return (items["symbol"], items["variance"]) if self._has_variances else (items, None)

    def _search(self, is_last: bool) -> list[Report]:
        """Each search waits for new symbols in proportion to its work."""
        sent, received = self.sent, self.received
        places = []
        if is_last or sent.total >= self._next_search[0] or received.total >= self._next_search[1]:
            patience = 3 if min(len(sent), len(received)) >= self.lead else 1
            self._next_search = (
                sent.total + patience * len(sent),
                received.total + patience * len(received),
            )
            places.append((0, len(sent), 0, len(received)))
        elif self._progress() < self._next_glance:
            return []
        both, newest = min(len(sent), len(received)), max(_NEWEST, 128 * self.running.carriers)
        self._next_glance = self._progress() + max(self.window, min(both // 4, _NEAR))
        # The newest symbols mostly have about the last delay, or else were sent a moment ago.
        ends = [(min(both + _NEAR // 2, len(sent)), both), (len(sent), len(received))]
        for sent_end, end in dict.fromkeys(ends):
            places.append((max(sent_end - _NEAR, 0), sent_end, max(end - newest, 0), end))
        for place in dict.fromkeys(places):
            try:
                self._align(*place)
                return []
            except diagnosis.Unrelated:
                continue
            except ValueError as error:
                return self._failed(str(error))
        return self._failed(_UNRELATED)

    def _progress(self) -> int:
        """Received symbols so far, but for those that are ahead of the sent ones."""
        return self.received.first + min(len(self.sent), len(self.received))

    def _align(self, sent_start: int, sent_stop: int, start: int, stop: int) -> None:
        """By those parts of the two backlogs."""
        sent, received = self.sent, self.received
        symbols, variances = self._received(start, stop)
        if variances is not None:
            variances = np.where(variances > 0, variances, np.inf)
        found = diagnosis.delay_between(
            Symbols("sent", _finite(sent.items[sent_start:sent_stop])),
            Symbols("received", _finite(symbols), variances),
            self.running.reference,
            self.running.carriers,
        )
        delay = found + start - sent_start
        start = self._earliest(max(start, delay), delay)
        start += -(sent.first + start - delay) % self.running.carriers
        if start <= len(received) and start - delay <= len(sent):
            sent.drop(start - delay)
            self._skip(start)
            self._is_aligned = True

    def _earliest(self, start: int, delay: int) -> int:
        """From where on the received symbols before `start` clearly have this delay too."""
        rows = (start - max(delay, 0)) // _STRIDE
        if not rows or start - delay > len(self.sent):
            return start
        first = start - rows * _STRIDE
        x, y = (
            _finite(own).astype(complex).reshape(rows, _STRIDE)
            for own in (
                self.sent.items[first - delay : start - delay],
                self._received(first, start)[0],
            )
        )
        covariances = ((x - x.mean(1, keepdims=True)).conj() * y).mean(1)
        (others,) = (_STRIDE * abs(covariances) ** 2 <= 30 * x.var(1) * y.var(1)).nonzero()
        # The row after the last of those may match only in part.
        return min(first + (int(others[-1]) + 2) * _STRIDE, start) if len(others) else first

    def _measure_window(self) -> list[Report]:
        count = min(self.window, len(self.sent), len(self.received))
        delay, start = self.received.first - self.sent.first, self.sent.first
        try:
            result = self.running.add(self.sent.items[:count], *self._received(0, count))
        except ValueError as error:
            self._drop_both(count)
            self._lose_delay()
            return self._failed(str(error))
        self.sent.drop(count)
        self.received.drop(count)
        self.latest, self.problem = result.placed(delay, start), ""
        figures = self.latest.as_dict(parts=False)
        for name, (low, high) in figures.pop("intervals").items():
            figures |= {f"{name}_low": low, f"{name}_high": high}
        figures["offset"] = result.offset
        if result.carriers:
            figures["carrier_snr_db"] = np.array([own.snr_db for own in result.carriers])
            figures["carrier_gmi"] = np.array([own.gmi for own in result.carriers])
        known = {name: value for name, value in figures.items() if value is not None}
        notes = "; ".join(result.notes)
        return [
            known | {"distribution": np.array(result.distribution), "notes": notes, "error": ""}
        ]

    def _failed(self, problem: str) -> list[Report]:
        self.latest, self.problem = None, problem
        return [{"error": problem}]


def _finite(symbols: Any) -> Any:
    """A NaN spoils its own window, and must not hold up the search."""
    is_finite = np.isfinite(symbols)
    return symbols if is_finite.all() else np.where(is_finite, symbols, 0)
