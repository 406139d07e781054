# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts wrong and lost frames between a sent and a received stream of data."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import flag, integer
from ..link.link import Link
from ..measurement.live.anchors import Frames
from ..measurement.live.comparison import Report
from ..measurement.live.frames import COUNTS, FrameComparison
from .two_streams import MAX_DELAY, TwoStreamSink

_LEAST_BITS = 64  # fewer cannot be told from other data


class error_counter(TwoStreamSink):
    """Compares sent bytes on input 0 with received ones on input 1, frame by frame.

    >>> counter = shaping.error_counter(link)
    >>> flowgraph.connect(source, (counter, 0))
    >>> flowgraph.connect(source, modulator, channel, demodulator, (counter, 1))
    >>> flowgraph.run()
    >>> counter.frame_error_rate(), counter.counts()["lost"]

    frame: a Link, or the items in a frame, of at least 64 bits. Frames are cut from the start of
        the sent stream, and found in the received one by their data, which must not be constant.
    packed: whether an item holds 8 bits, or one.
    max_delay: in items, of either sign.
    wait: as for the meter.

    A frame that never comes is a frame error, and half of its bits count as wrong. The port
    `counts` gives a dictionary of what was counted since its last one, for a curve_sink.
    """

    def __init__(
        self,
        frame: int | Link,
        packed: bool = True,
        max_delay: int = 1_000_000,
        wait: bool = False,
    ) -> None:
        item_bits = 8 if flag("packed", packed) else 1
        if isinstance(frame, Link):
            if frame.payload_bits % item_bits:
                raise ValueError(
                    f"frame has {frame.payload_bits} bits, which are not whole bytes; use "
                    "packed=False"
                )
            frame = frame.payload_bits // item_bits
        length = integer("frame, unless it is a Link,", frame, _LEAST_BITS // item_bits, 1 << 24)
        self._comparison = FrameComparison(
            Frames(length, item_bits), integer("max_delay", max_delay, 0, MAX_DELAY)
        )
        self._counts = dict.fromkeys(COUNTS, 0)
        super().__init__("error_counter", "counts", [np.uint8] * 2, self._comparison, wait)

    def _items_of(self, *inputs: NDArray[Any]) -> NDArray[Any]:
        return inputs[0] if self._comparison.frames.item_bits == 8 else inputs[0] & 1

    def _on_report(self, report: Report) -> None:
        self._counts = {name: count + report[name] for name, count in self._counts.items()}
        items, time = self._pairing.sent_by
        frames_sent = -(-items // self._comparison.frames.length)
        place = {"run": self._pairing.run, "frames_sent": frames_sent, "time": time}
        super()._on_report(report | place)

    def counts(self) -> dict[str, int]:
        """Since the last reset(): "frames", "frame_errors", of those "lost", and "bit_errors"."""
        return {name: count for name, count in self._counts.items() if "squared" not in name}

    def frame_error_rate(self) -> float:
        """NaN until a frame was counted."""
        counts = self._counts
        return counts["frame_errors"] / counts["frames"] if counts["frames"] else math.nan

    def bit_error_rate(self) -> float:
        counts = self._counts
        bits = counts["frames"] * self._comparison.frames.bits
        return counts["bit_errors"] / bits if bits else math.nan

    def delay(self) -> int | None:
        """In items, at the last frame that was recognised. Lost frames lower it."""
        return self._comparison.delay

    def reset(self) -> None:
        with self._pairing.changed:
            self._counts = dict.fromkeys(COUNTS, 0)
