# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks at the ends of a command's flowgraph, which never keep it from stopping."""

import os
import queue
import select
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gnuradio import gr

from ..arguments import Samples

_DONE = -1
_PIECE = 1 << 20  # samples; the rest of the buffer stays free for the radio meanwhile


class Feed(gr.sync_block):
    """The bytes of a file descriptor, as they come. The stock source waits in read() for good."""

    def __init__(self, descriptor: int) -> None:
        gr.sync_block.__init__(self, "feed", None, [np.uint8])
        self._descriptor, self._begun, self._stopping = descriptor, False, False
        self._error: OSError | None = None
        self.count = 0

    def begin(self) -> None:
        """Until then it gives nothing."""
        self._begun = True

    def work(self, _: Any, output_items: Any) -> int:
        # It waits here, as the scheduler lets a source that gives nothing sleep for 250 ms.
        while not self._stopping:
            if self._error or not self._begun:
                time.sleep(0.005)
            elif select.select([self._descriptor], [], [], 0.05)[0]:
                try:
                    count = os.readv(self._descriptor, [output_items[0]])
                except BlockingIOError:
                    continue
                except OSError as error:
                    self._error = error
                    continue
                self.count += count
                return count or _DONE
        return 0  # not the end, which the receiver would take for a whole stream

    @contextmanager
    def feeding(self, pause: Callable[[], bool]) -> Iterator[Callable[[], bool]]:
        """Enter it within the flowgraph's run. Yields a pause that also raises a read's error."""

        def checked() -> bool:
            if self._error:
                raise self._error
            return pause()

        try:
            yield checked
        finally:
            self._stopping = True


class Tap(gr.sync_block):
    """Queues the items that convert() makes of samples. With `most` waiting, it takes no more."""

    def __init__(self, convert: Callable[[Samples], list[Any]], most: int) -> None:
        gr.sync_block.__init__(self, "tap", [np.complex64], None)
        self._convert, self._most = convert, most
        self._items: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def work(self, input_items: Any, _: Any) -> int:
        if self._items.qsize() >= self._most:
            time.sleep(0.002)
            return 0
        samples = input_items[0][:_PIECE]
        for item in self._convert(samples):
            self._items.put(item)
        return len(samples)

    def drain(self) -> list[Any]:
        return [self._items.get() for _ in range(self._items.qsize())]
