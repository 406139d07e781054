# SPDX-License-Identifier: GPL-3.0-or-later
"""Files through the real drivers in real time, repair packets, and the stream blocks."""

import contextlib
import importlib
import os
import socket
import statistics
import sys
import tempfile
import time
from pathlib import Path

from gnuradio import blocks, gr, shaping
from gnuradio.shaping.transfer.incoming import Incoming
from gnuradio.shaping.transfer.outgoing import Outgoing

from . import measure

MODE = shaping.modes()["qam64-4.0"]
TRIALS = 10


def run():
    repair()
    latencies()
    endless_source()
    files()


def files():
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    support = importlib.import_module("support.air")
    if not support.isolation():
        return print(f"  {support.NO_NAMESPACE}")
    for radio in (support.HACKRF, support.USRP):
        for size in (1, 30_000, 20_000_000):
            whole = sum(carried(support, measure.rng.bytes(size), radio) for _ in range(TRIALS))
            print(
                f"  {radio[1]}, 10 MS/s, {size:,} bytes: whole in {whole} of {TRIALS} single passes"
            )
    return None


def carried(support, data, radio):
    """Both ends run at once."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(support.Air(Path(folder))) as air,
    ):
        receiver = air.listen("gr_shaping", "rx", "got", "--timeout", 5, *radio)
        air.send(data, *radio)
        status, out, err = support.finish(receiver)
        if status:
            print(f"    {' '.join((out + err).split())}")
        return status == 0 and (air.folder / "got").read_bytes() == data


def repair():
    """Speeds as the sample rate that the packets would fill."""
    for size in (20_000_000, 200_000_000):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as file:
            for _ in range(size // 1_000_000):
                file.write(measure.rng.bytes(1_000_000))
            outgoing = Outgoing(file, "", MODE.packet_bytes, 10)
            incoming, receiving, peak = Incoming(f"{folder}/got"), 0, 0
            start = time.perf_counter()
            for packet in outgoing.packets():
                before = time.perf_counter()
                if measure.rng.random() > 0.05:
                    incoming.add(packet)
                receiving += time.perf_counter() - before
                peak = max(peak, measure.resident_megabytes())
            sending = time.perf_counter() - start - receiving
        samples = 2 * MODE.frame_symbols * outgoing.count / 1e6
        print(
            f"  {size // 10**6} MB, 10 % parity, 5 % lost: {incoming.whole and 'whole'}; sent at "
            f"{samples / sending:.0f} MS/s, repaired at {samples / receiving:.0f}; {peak:.0f} MB"
        )


def delay(blocks_before, send):
    """The median and the longest time from send() to the first sample, in ms."""
    flowgraph, sink, times = gr.top_block(), blocks.null_sink(8), []
    flowgraph.connect(*blocks_before, sink)
    flowgraph.start()
    for _ in range(30):
        time.sleep(0.06)
        count, start = sink.nitems_read(0), time.perf_counter()
        send(b"abc")
        while sink.nitems_read(0) == count:
            time.sleep(1e-4)
        times.append(1e3 * (time.perf_counter() - start))
    return flowgraph, f"{statistics.median(times):.1f} ms, at most {max(times):.1f}"


def latencies():
    sender = shaping.transmitter()
    flowgraph, result = delay([sender], sender.send)
    sender.close()
    flowgraph.wait()
    print(f"  send() to a burst's first sample: {result}")
    near, far = socket.socketpair()
    with near, far:
        source = blocks.file_descriptor_source(1, os.dup(far.fileno()))
        flowgraph, result = delay([source, shaping.stream_transmitter()], near.send)
    flowgraph.wait()
    print(f"  a slow stream's byte to its first sample: {result}")


def endless_source():
    flowgraph, sink, sizes = gr.top_block(), blocks.null_sink(1), []
    chain = (shaping.stream_transmitter(), shaping.stream_receiver())
    flowgraph.connect(blocks.null_source(1), *chain, sink)
    flowgraph.start()
    for count in (1e7, 1e8):
        while sink.nitems_read(0) < count:
            time.sleep(0.05)
        sizes.append(measure.resident_megabytes())
    flowgraph.stop()
    flowgraph.wait()
    print(f"  an endless source: memory after 100 MB is {sizes[1] / sizes[0]:.3f} x that after 10")
