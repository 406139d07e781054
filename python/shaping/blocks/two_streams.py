# SPDX-License-Identifier: GPL-3.0-or-later
"""A sink for a sent and a received stream that may be far apart.

GNU Radio ends a block with the first of its inputs, and cannot call it for one input alone. So each
stream has a sink of its own, and a third block sends the messages and outlives both.
"""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..arguments import flag
from ..measurement.live.comparison import Backlog, Comparison, Report

MAX_DELAY = 1 << 27
_SENT, _RECEIVED = 0, 1
_NAP = 0.05  # seconds, after which a sink that waits lets the scheduler stop it
_NAPS_IN_A_STALL = 20
_PAST_ALL_BUFFERS = 1 << 20  # so items that are merely on their way are never given up
_GRACE = 1 << 21  # items by which a stream may outlast the other before it is taken to be endless
_WORK_DONE = -1


class Pairing:
    """Feeds a Comparison from two threads, and holds back the stream that is too far ahead.

    If both streams come from one source and the received one dries up, that would stop the
    flowgraph for good. So unless told to `wait`, it then gives up the oldest sent items.
    """

    def __init__(
        self, comparison: Comparison, wait: bool, on_report: Callable[[Report], None]
    ) -> None:
        self.comparison, self._wait, self._on_report = comparison, flag("wait", wait), on_report
        self._lead = comparison.lead if wait else max(comparison.lead, _PAST_ALL_BUFFERS)
        self.changed = threading.Condition()
        self.on_end: Callable[[], None] = lambda: None
        self.run = 0
        self.restart()

    def restart(self) -> None:
        with self.changed:
            self.comparison.restart()
            self.run += 1
            self.sent_by = (0, -1.0)
            """The source had written no more items than this at that time."""
            self._last_call = -1.0
            self._stopped: dict[int, bool] = {}  # for each side, whether its stream ended
            self._is_cut_short = False
            self._naps = self._stalls = self._allowance = 0

    def _backlogs(self, side: int) -> tuple[Backlog, Backlog]:
        both = self.comparison.sent, self.comparison.received
        return both[side], both[1 - side]

    def offer(self, side: int, items: NDArray[Any]) -> int:
        """Returns how many it took, or that the block is done."""
        with self.changed:
            own, other = self._backlogs(side)
            if side == _SENT:
                # The scheduler counted these items after the last call began.
                self.sent_by = own.total + len(items), self._last_call
                self._last_call = time.monotonic()
            room = self._lead + len(other) - len(own)
            if self._stopped.get(1 - side):
                room += _GRACE
                if room <= 0:
                    self._is_cut_short = side == _SENT
                    return _WORK_DONE
            if room <= 0:
                room = self._make_room(side, len(items))
            if room <= 0:
                return 0
            own.append(items[:room])
            if side == _RECEIVED:
                self._naps = 0
            self._report(self.comparison.advance())
            self.changed.notify_all()
            return min(room, len(items))

    def _make_room(self, side: int, wanted: int) -> int:
        if side == _SENT and self._allowance > 0:
            self._allowance -= wanted
            self._report(self.comparison.give_up_sent(wanted))
            return wanted
        if not self.changed.wait(_NAP) and side == _SENT and not self._wait:
            self._naps += 1
            if self._naps >= _NAPS_IN_A_STALL:
                self._allowance = self._lead << min(self._stalls, 20)
                self._naps, self._stalls = 0, self._stalls + 1
        return 0

    def stop(self, side: int, has_ended: bool) -> None:
        """A stream has ended, or else the flowgraph was stopped or locked."""
        with self.changed:
            self._stopped[side] = has_ended
            self.changed.notify_all()
            if len(self._stopped) < 2 or not all(self._stopped.values()):
                return
            self._report(self.comparison.advance(is_last=True))
            if not self._is_cut_short:
                self._report(self.comparison.ended())
            self.on_end()

    def _report(self, reports: list[Report]) -> None:
        for report in reports:
            self._on_report(report)


class _Inlet(gr.basic_block):
    def __init__(
        self, pairing: Pairing, side: int, types: Sequence[Any], joined: Callable[..., NDArray[Any]]
    ) -> None:
        gr.basic_block.__init__(self, ("sent", "received")[side], list(types), None)
        self._pairing, self._side, self._joined = pairing, side, joined

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def start(self) -> bool:
        if self._side == _SENT:  # every block starts before any works
            self._pairing.restart()
        return True

    def stop(self) -> bool:
        self._pairing.stop(self._side, self.detail().done())
        return True

    def general_work(self, inputs: list[NDArray[Any]], _outputs: Any) -> int:
        count = min(map(len, inputs))
        taken = self._pairing.offer(self._side, self._joined(*(own[:count] for own in inputs)))
        if taken > 0:
            self.consume_each(taken)
        return taken


class _Outlet(gr.basic_block):
    def __init__(self, port: str) -> None:
        gr.basic_block.__init__(self, port, None, None)
        self._port, self._is_running = pmt.intern(port), False
        self.message_port_register_out(self._port)

    def start(self) -> bool:
        while not self.empty_p(pmt.intern("system")):  # an end that a stop overtook
            self.delete_head_nowait(pmt.intern("system"))
        self._is_running = True
        return True

    def stop(self) -> bool:
        self._is_running = False
        return True

    def send(self, report: Report) -> None:
        if self._is_running:
            self.message_port_pub(self._port, pmt.to_pmt(report))

    def end(self) -> None:
        """The scheduler passes this on, after the last message."""
        if self._is_running:
            self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class TwoStreamSink(gr.hier_block2):
    """Input 0 is the sent stream, and the others make up the received one."""

    def __init__(
        self, name: str, port: str, types: Sequence[Any], comparison: Comparison, wait: bool
    ) -> None:
        sizes = [np.dtype(own).itemsize for own in types]
        inputs = gr.io_signaturev(len(sizes), len(sizes), sizes)
        gr.hier_block2.__init__(self, name, inputs, gr.io_signature(0, 0, 0))
        self._pairing = Pairing(comparison, wait, self._on_report)
        self._outlet = _Outlet(port)
        self._pairing.on_end = self._outlet.end
        self._inlets = (
            _Inlet(self._pairing, _SENT, types[:1], self._sent_items_of),
            _Inlet(self._pairing, _RECEIVED, types[1:], self._items_of),
        )
        self.connect((self, 0), self._inlets[_SENT])
        for index in range(1, len(types)):
            self.connect((self, index), (self._inlets[_RECEIVED], index - 1))
        self.message_port_register_hier_out(port)
        self.msg_connect(self._outlet, port, self, port)

    def _sent_items_of(self, items: NDArray[Any]) -> NDArray[Any]:
        return items

    def _items_of(self, *inputs: NDArray[Any]) -> NDArray[Any]:
        """What goes into a backlog."""
        return inputs[0]

    def _on_report(self, report: Report) -> None:
        self._outlet.send(report)
