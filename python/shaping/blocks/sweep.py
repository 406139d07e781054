# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a sweep as blocks."""

import itertools
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import gr

from ..arguments import Samples, flag, integer
from ..modem.modem import ModemRx, checked_sps
from ..modem.modes import DEFAULT_MODE
from ..modem.sweep.plan import SPAN_DB, STEP_DB
from ..modem.sweep.result import SweepResult
from ..modem.sweep.sender import sender_of
from ..modem.sweep.tally import Tally

_DONE = -1
_PIECE = 1 << 18  # samples at a time, so that a radio's buffer is freed steadily

_kept: dict[int, gr.sync_block] = {}
"""A flowgraph does not keep a Python block alive, and crashes if one has been freed."""


class sweep_source(gr.sync_block):
    """Sends known frames in a shaped mode and its uniform twin, at falling levels, and then ends.

    >>> source = shaping.sweep_source("qam64-4.0", span=4, step=1, frames=2)
    >>> radios, sink = shaping.channel(15, impairments="none"), shaping.sweep_sink()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, radios, sink)
    >>> flowgraph.run()
    >>> summary = str(sink.result())

    mode: a shaped one that has a -uniform twin. A -peak mode takes turns with two others.
    span, step: by how many dB the level falls in all, and at a time.
    frames: of each mode at each level; unless given, the sweep takes 15 to 25 s at 5 Msymbol/s.
    amplitude: the RMS at the top; 0.3 unless given.
    peak: in its place, gives all modes this peak at the top; 0.9 for a -peak mode unless given.
    sps, offset, padding: as for transmitter().

    Once it has ended, the next run sends the sweep again.
    """

    def __init__(
        self,
        mode: str = DEFAULT_MODE,
        span: float = SPAN_DB,
        step: float = STEP_DB,
        frames: int | None = None,
        amplitude: float | None = None,
        peak: float | None = None,
        sps: float = 2,
        offset: float = 0.0,
        padding: int = 0,
    ) -> None:
        self._settings = mode, span, step, frames, amplitude, peak, sps, offset
        sender = sender_of(*self._settings)
        self._padding = integer("padding", padding, 0, 1 << 30)
        gr.sync_block.__init__(self, "sweep_source", None, [np.complex64])
        self.set_min_output_buffer(0, 1 << 21)  # which bridges the waits for Python's lock
        self._pieces, self._has_ended = itertools.chain(sender, _zeros(self._padding)), False
        self._rest: Samples = np.zeros(0, np.complex64)
        _kept[id(self)] = self

    def start(self) -> bool:
        if self._has_ended:
            self._pieces = itertools.chain(sender_of(*self._settings), _zeros(self._padding))
            self._rest, self._has_ended = self._rest[:0], False
        return True

    def stop(self) -> bool:
        self._has_ended |= self.detail().done()  # as when the sink ends first
        return True

    def work(self, _: Any, output_items: Any) -> int:
        out, done = output_items[0][:_PIECE], 0
        while done < len(out):
            if not len(self._rest):
                if (piece := next(self._pieces, None)) is None:
                    self._has_ended = True
                    return done or _DONE
                self._rest = piece
            count = min(len(self._rest), len(out) - done)
            out[done : done + count], self._rest = self._rest[:count], self._rest[count:]
            done += count
        return done


def _zeros(count: int) -> Iterator[Samples]:
    for first in range(0, count, _PIECE):
        yield np.zeros(min(count - first, _PIECE), np.complex64)


class sweep_sink(gr.sync_block):
    """Receives what a sweep_source or 'gr_shaping sweep send' sent, and learns all else from it.

    >>> source = shaping.sweep_source("qam64-4.0", span=4, step=1, frames=2)
    >>> radios, sink = shaping.channel(15, impairments="none"), shaping.sweep_sink()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, radios, sink)
    >>> flowgraph.run()
    >>> summary = str(sink.result())

    sps, offset: as for receiver().
    end_with_sweep: whether it ends after the first sweep; otherwise it adds all up.
    """

    def __init__(self, sps: float = 2, offset: float = 0.0, end_with_sweep: bool = True) -> None:
        modem, ends = ModemRx(sps, offset), flag("end_with_sweep", end_with_sweep)
        gr.sync_block.__init__(self, "sweep_sink", [np.complex64], None)
        self._modem, self._ends, self._sps = modem, ends, checked_sps(sps)
        self._lock, self._samples, self._offset = threading.Lock(), 0, offset
        self.tally = Tally()
        self.is_over = False
        """Whether the last sweep that was heard has ended."""
        _kept[id(self)] = self

    def start(self) -> bool:
        """A further run is a new stream, whose sweeps add to the others."""
        if self._samples:
            self.finish()
            self._modem, self._samples = ModemRx(self._sps, self._offset), 0
            self.is_over = False
        _kept[id(self)] = self
        return True

    def work(self, input_items: Any, _: Any) -> int:
        samples = input_items[0][:_PIECE]
        with self._lock:
            for frame in self._modem.feed(samples):
                self.tally.add(frame, self._sps)
            self._samples += len(samples)
            # The receiver gives a frame out only some way past its end.
            self.is_over = self._samples > self.tally.end_sample() + 4096 * self._sps
        return _DONE if self._ends and self.is_over else len(samples)

    def finish(self) -> None:
        """Counts the frames that were waiting for more samples."""
        with self._lock:
            for frame in self._modem.finish():
                self.tally.add(frame, self._sps)
            self.tally.finish()
        _kept.pop(id(self), None)  # the caller holds it

    def result(self, mode: str | None = None) -> SweepResult:
        """Call it once the flowgraph has stopped. `mode` picks among sweeps of several modes."""
        self.finish()
        return SweepResult(self.tally, mode)
