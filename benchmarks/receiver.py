# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on one thread and on two: qam64-4.0 at 2 samples a symbol, with offsets."""

import tempfile
from functools import partial

from gnuradio import blocks, gr, shaping

from . import measure
from .error_rates import record
from .modem import MODE, run_chain, stock_receiver, stock_signal

FRAMES, STOCK_SAMPLES = 600, 4_000_000


def run():
    gr.logging().set_default_level(gr.log_levels.warn)  # each large buffer would be announced
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/frames"
        stock = measure.stream_job(
            stock_signal(STOCK_SAMPLES), STOCK_SAMPLES, stock_receiver, folder
        )
        for margin in (2, 0.3, -1):
            samples = record(path, MODE, MODE.threshold_db + margin, FRAMES)
            print(f"  {margin:+} dB from threshold: {receive(path, 2)} of {FRAMES} frames are good")
            jobs = {threads: (partial(receive, path, threads), samples) for threads in (1, 2)}
            speed = measure.rates(jobs | {"stock": (stock, STOCK_SAMPLES)})
            measure.report("  one thread", speed[1], speed["stock"], "MS/s", "stock QPSK receiver")
            measure.report("  two threads", speed[2], speed[1], "MS/s", "one thread", 1.7)


def receive(path, threads):
    """The number of good frames, from a File Source with a large buffer."""
    source, receiver = blocks.file_source(8, path), shaping.receiver(threads=threads)
    source.set_min_output_buffer(1 << 18)
    run_chain(source, receiver)
    return receiver.report()["good"]
