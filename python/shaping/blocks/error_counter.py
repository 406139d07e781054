# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts wrong and lost frames between a sent and a received stream of data."""

import math
import sys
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
_UNRECOGNISED = (
    "no sent frame has been recognised in the received data, so all count as wrong. Unless the "
    "link is that bad, look for other data, inverted or shifted bits, or a delay beyond max_delay"
)


class error_counter(TwoStreamSink):
    """Compares sent bytes on input 0 with received ones on input 1, frame by frame.

    >>> data = np.random.default_rng(1).integers(0, 256, 1000, np.uint8)
    >>> source, counter = blocks.vector_source_b(data), shaping.error_counter(frame=100)
    >>> data[250] ^= 1  # in place of a link, a copy with one wrong bit
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, (counter, 0))
    >>> flowgraph.connect(blocks.vector_source_b(data), (counter, 1))
    >>> flowgraph.run()
    >>> counter.frame_error_rate()
    0.1

    frame: a Link, or the items in a frame, of at least 64 bits. Frames are cut from the start of
        the sent stream, and found in the received one by their data, which must not be constant.
    packed: whether an item holds 8 bits, or one.
    max_delay: in items, of either sign.
    wait: as for the meter.

    A frame that never comes is a frame error, and half of its bits count as wrong. The port
    `counts` gives a dictionary of what was counted since its last one, for a curve_sink.
    Inputs that do not suit each other or `packed` give a problem(), which is also printed.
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
        self._bits_used, self._problem, self._told = 0, "", set[str]()
        super().__init__("error_counter", "counts", [np.uint8] * 2, self._comparison, wait)

    def _sent_items_of(self, items: NDArray[Any]) -> NDArray[Any]:
        self._bits_used |= int(np.bitwise_or.reduce(items))
        return self._items_of(items)

    def _wrong_packing(self) -> str:
        width = self._bits_used.bit_length()
        if self._comparison.frames.item_bits == 1:
            if width > 1:
                return "sent has more than one bit a byte, so nothing is counted; use packed=True"
        elif 0 < width <= 6 and self._comparison.sent.total >= 64:
            cure = "use packed=False" if width == 1 else "put Repack Bits before both inputs"
            return f"sent uses only {width} of each byte's 8 bits, so nothing is counted; {cure}"
        return ""

    def _items_of(self, *inputs: NDArray[Any]) -> NDArray[Any]:
        return inputs[0] if self._comparison.frames.item_bits == 8 else inputs[0] & 1

    def _on_report(self, report: Report) -> None:
        packing = self._wrong_packing()
        self._problem = packing or (_UNRECOGNISED if self._comparison.delay is None else "")
        if self._problem and self._problem not in self._told:
            self._told.add(self._problem)
            print(f"error_counter: {self._problem}", file=sys.stderr)
        if packing:
            return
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

    def problem(self) -> str:
        """Why nothing is counted, or all counts as wrong; or else an empty text."""
        return self._problem

    def delay(self) -> int | None:
        """In items, at the last frame that was recognised. Lost frames lower it."""
        return self._comparison.delay

    def reset(self) -> None:
        with self._pairing.changed:
            self._counts = dict.fromkeys(COUNTS, 0)
