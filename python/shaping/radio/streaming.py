# SPDX-License-Identifier: GPL-3.0-or-later
"""Driving a flowgraph with the modem's blocks from Python, without ever waiting for good."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pmt
from gnuradio import gr

from .. import _native

STALL_SECONDS = 5
_BACKLOG = 1 << 20  # bytes in a transmitter's queue; a quarter of a second at 20 MS/s


abandoned: list[gr.top_block] = []
"""Flowgraphs that did not stop. Python cannot exit in the usual way under them."""


class Inbox(gr.basic_block):
    """Puts what convert() makes of the value of each pair on the port "in" into a queue."""

    def __init__(self, convert: Callable[[Any], Any] | None = None) -> None:
        gr.basic_block.__init__(self, "inbox", None, None)
        self.items: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._convert = convert or (lambda vector: bytes(pmt.u8vector_elements(vector)))
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message: Any) -> None:
        self.items.put(self._convert(pmt.cdr(message)))

    def drain(self) -> list[Any]:
        return [self.items.get() for _ in range(self.items.qsize())]


@contextmanager
def running(
    flowgraph: gr.top_block, watch: Callable[[bool], None] = lambda started: None
) -> Iterator[Callable[[], bool]]:
    """Starts the flowgraph, and stops it at the end.

    Yields a function that pauses briefly and says whether the flowgraph still runs. `watch` is
    called in each pause, also before the start is over, and may raise an error.
    """
    # Thread.join() will not do: once Ctrl-C has interrupted it, it says that the thread has ended.
    # Python would then exit under the blocks that still run, and abort.
    started, ended, errors = threading.Event(), threading.Event(), []

    def run_to_end() -> None:
        try:
            flowgraph.start()  # which never returns if a block's start() throws
        except (RuntimeError, ValueError) as error:
            errors.append(error)
        started.set()
        if not errors:
            flowgraph.wait()
        ended.set()

    def pause() -> bool:
        alive = not ended.wait(0.005)
        watch(True)
        return alive

    try:
        threading.Thread(target=run_to_end, daemon=True).start()
        while not started.wait(0.005):
            watch(False)
        if errors:
            raise OSError(f"the flowgraph does not start: {errors[0]}")
        yield pause
    finally:
        abandoned.append(flowgraph)
        if started.wait(1):
            flowgraph.stop()
            if ended.wait(STALL_SECONDS):
                abandoned.remove(flowgraph)


def run(flowgraph: gr.top_block) -> None:
    """GNU Radio's own run() takes Ctrl-C for the end of the data; this passes it on."""
    with running(flowgraph) as pause:
        while pause():
            pass


def send_all(
    sender: _native.transmitter, packets: Iterable[bytes], pause: Callable[[], bool]
) -> None:
    """Returns when the flowgraph has ended after the last packet."""
    for packet in packets:
        while sender.queued() > _BACKLOG:
            if not pause():
                raise OSError("the radio stopped before all was sent")
        sender.send(packet)
    sender.close()
    while pause():
        pass
    if sender.queued():
        raise OSError("the radio stopped before all was sent")
