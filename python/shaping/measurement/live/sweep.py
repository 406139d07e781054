# SPDX-License-Identifier: GPL-3.0-or-later
"""The Curve Sink: files the Error Counter's reports under the value of a swept variable.

A frame that was on its way when the value changed may have met either channel. So after a change
each curve waits for a report that tells how many frames had left the source by then, and counts
only the frames after those.
"""

import csv
import io
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..error_rates import Point

_ADDED = ("frames", "frame_errors", "bit_errors", "squared_bit_errors")
_COLUMNS = (
    *("frames", "frame_errors", "fer", "fer_low", "fer_high"),
    *("bit_errors", "ber", "ber_low", "ber_high"),
)


class SweptCurve:
    """`points` are by the swept value, which each also holds as its `snr_db`."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.points: dict[float, Point] = {}
        self.frames_since_change = 0
        self._changed_at: float | None = None
        self._first_clean = (0, 0)  # the counter's run, and the frame in it
        self._last: tuple[float, Point] | None = None  # as it was before the last report

    def add(self, value: float, report: Mapping[str, Any]) -> None:
        if self._changed_at is not None:
            if report["time"] <= self._changed_at:
                return
            self._first_clean, self._changed_at = (report["run"], report["frames_sent"]), None
        if (report["run"], report["first_frame"]) < self._first_clean:
            return
        before = self.points.get(value) or Point(value, report["frame_bits"])
        sums = {name: getattr(before, name) + report[name] for name in _ADDED}
        self.points[value], self._last = replace(before, **sums), (value, before)
        self.frames_since_change += report["frames"]

    def close_point(self) -> None:
        """Before the value changes, so all that was counted is good."""
        self._last = None

    def change(self) -> None:
        """The channel may have been told a moment earlier, so the last report is taken back."""
        if self._last:
            value, before = self._last
            self.points[value] = before
            if not before.frames:
                del self.points[value]
        self._last, self._changed_at, self.frames_since_change = None, time.monotonic(), 0

    def ordered(self) -> list[Point]:
        return [self.points[value] for value in sorted(self.points)]


def as_csv(curves: Mapping[str, Sequence[Point]], variable: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["curve", variable, *_COLUMNS])
    for label, points in curves.items():
        for p in points:
            frames = p.frames, p.frame_errors, *(f"{x:.6g}" for x in (p.fer, *p.fer_interval))
            bits = p.bit_errors, *(f"{x:.6g}" for x in (p.ber, *p.ber_interval))
            writer.writerow([label, f"{p.snr_db:.10g}", *frames, *bits])
    return text.getvalue()


def draw(axes: Any, curves: Mapping[str, Sequence[Point]], variable: str, rate: str) -> None:
    """On Matplotlib's axes. `rate` is "fer" or "ber"; the small numbers count frames."""
    for index, (label, points) in enumerate(curves.items()):
        colour = f"C{index % 10}"
        seen = [point for point in points if getattr(point, rate)]
        rates = [getattr(point, rate) for point in seen]
        bounds = [getattr(point, f"{rate}_interval") for point in seen]
        below = [max(own - low, 0) for own, (low, _) in zip(rates, bounds, strict=True)]
        above = [max(high - own, 0) for own, (_, high) in zip(rates, bounds, strict=True)]
        style = {"color": colour, "marker": "o", "markersize": 4, "capsize": 3, "label": label}
        axes.errorbar([p.snr_db for p in seen], rates, [below, above] if seen else None, **style)
        for point in points:
            height = getattr(point, rate)
            if not height:
                height = getattr(point, f"{rate}_interval")[1]
                axes.plot(point.snr_db, height, "v", color=colour, fillstyle="none")
            place = {"xytext": (5, -9 if index % 2 else 3), "textcoords": "offset points"}
            axes.annotate(point.frames, (point.snr_db, height), color=colour, size=7, **place)
    axes.plot([], [], "v", color="grey", fillstyle="none", label="no errors: below this")
    if not any(curves.values()):
        axes.set_ylim(1e-3, 1)
    axes.set(yscale="log", xlabel=variable.replace("$", r"\$"))
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(bottom, top / 30), top)  # so that only powers of ten are labelled
    axes.set_ylabel("Frame error rate" if rate == "fer" else "Bit error rate")
    axes.grid(alpha=0.3)
    legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncol=4, fontsize="small")
    for text in legend.get_texts():
        text.set_text(text.get_text().replace("$", r"\$"))
