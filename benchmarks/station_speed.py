# SPDX-License-Identifier: GPL-3.0-or-later
"""The Transceiver block beside the Receiver block, on the samples of a busy station at 20 dB."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, shaping

from tests.support import noisy

REPEATS, ROUNDS = 30_000_000 // 8192, 5


def recording(path):
    """What one end of a link hears. Returns the bytes of the packets in it."""
    near, far, size = shaping.Station(), shaping.Station(), 0
    rng = np.random.default_rng(1)
    with path.open("wb") as file:
        for _ in range(REPEATS):
            while near.queued() < 30_000:
                near.send(bytes(1500))
            heard = noisy(rng, near.transmit(8192), 0.3**2 * 2 / 100).astype(np.complex64)
            size += sum(map(len, far.receive(heard)))
            near.receive(far.transmit(8192))
            heard.tofile(file)
    return far._protocol.identity, size


def seconds(path, block):
    """Of the clock and of the processor."""
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.file_source(8, str(path)), block)
    if block.output_signature().min_streams():
        flowgraph.connect(block, blocks.head(8, 1), blocks.null_sink(8))
    start = np.array([time.perf_counter(), time.process_time()])
    flowgraph.run()
    return [time.perf_counter(), time.process_time()] - start


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "heard.cf32"
        identity, size = recording(path)
        for threads in (1, 2):
            plain, ours = [], []
            for _ in range(ROUNDS):
                plain.append(seconds(path, shaping.receiver(2, threads=threads)))
                end = shaping.transceiver(2, threads=threads)
                end.station._protocol.identity = identity
                ours.append(seconds(path, end))
                if end.report()["bytes"] != size:
                    raise RuntimeError("the block did not deliver every packet")
            clock, processor = np.median(np.divide(plain, ours), 0)
            speed = 8192 * REPEATS / statistics.median(each[0] for each in ours) / 1e6
            print(
                f"  threads={threads}: {speed:.1f} MS/s, {clock:.0%} of the receiver's speed by "
                f"the clock and {processor:.0%} by processor time"
            )
