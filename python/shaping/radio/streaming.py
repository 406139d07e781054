# SPDX-License-Identifier: GPL-3.0-or-later
"""Driving a flowgraph with the modem's blocks from Python, without ever waiting for good."""

import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pmt
from gnuradio import gr

from .. import _native

STALL_SECONDS = 5
_BACKLOG = 1 << 20  # bytes in a transmitter's queue; a quarter of a second at 20 MS/s


class Inbox(gr.basic_block):
    """Puts what convert() makes of each PDU on the port "in" into the queue `items`."""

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
def running(flowgraph: gr.top_block, samples: Callable[[], int]) -> Iterator[Callable[[], bool]]:
    """Starts the flowgraph, and stops it at the end.

    Yields a function that pauses briefly and says whether the flowgraph still runs. It raises
    OSError once `samples` has stood still for STALL_SECONDS.
    """
    # Thread.join() will not do: once Ctrl-C has interrupted it, it says that the thread has ended.
    # Python would then exit under the blocks that still run, and abort.
    ended = threading.Event()
    count, moved = -1, time.monotonic()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    def pause() -> bool:
        nonlocal count, moved
        ended.wait(0.005)
        if (now := samples()) != count:
            count, moved = now, time.monotonic()
        elif time.monotonic() - moved > STALL_SECONDS:
            raise OSError(f"the radio has moved no samples for {STALL_SECONDS} s; is it unplugged?")
        return not ended.is_set()

    try:
        try:
            flowgraph.start()
        except RuntimeError as error:
            raise OSError(f"the radio does not start: {error}") from None
        finally:  # Ctrl-C may come just when it has started
            threading.Thread(target=wait, daemon=True).start()
        yield pause
    finally:
        flowgraph.stop()
        ended.wait(STALL_SECONDS)


def run(flowgraph: gr.top_block) -> None:
    """GNU Radio's own run() takes Ctrl-C for the end of the data; this passes it on."""
    with running(flowgraph, time.monotonic_ns) as pause:  # no radio here, so never a stall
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
