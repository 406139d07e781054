# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing and reporting."""

import contextlib
import importlib
import os
import statistics
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

rng = np.random.default_rng(1)


def peer(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        print(f"  {name} is not installed, so its comparison is left out")
        return None


@contextlib.contextmanager
def one_core():
    """Threads started inside, such as a flowgraph's, share the core."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(before)})
    yield
    os.sched_setaffinity(0, before)


def rates(jobs, rounds=9):
    """Items a second for {name: (function, items)}: the median of rounds that take turns."""
    seconds = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, (function, _) in jobs.items():
            # Short jobs repeat, so that each is timed warm, for a similar span.
            count, start = 0, time.perf_counter()
            while not count or time.perf_counter() - start < 0.05:
                function()
                count += 1
            seconds[name].append((time.perf_counter() - start) / count)
    return {name: items / statistics.median(seconds[name]) for name, (_, items) in jobs.items()}


def codec_jobs(name, design, symbols):
    """Jobs for encode and decode on about that many symbols, after checking the round trip."""
    bits = rng.integers(0, 2, (max(symbols // design.n, 1), design.m), np.uint8)
    coded = design.encode(bits)
    if not np.array_equal(design.decode(coded)[0], bits):
        raise RuntimeError(f"{name} does not round-trip")
    return {
        f"{name} encode": (lambda: design.encode(bits), coded.size),
        f"{name} decode": (lambda: design.decode(coded), coded.size),
    }


def peer_jobs(shaper, blocks_at_once):
    bits = rng.integers(0, 2, (blocks_at_once, shaper.num_data_bits()), np.uint8)
    coded = shaper.multi_encode(bits)
    return {
        "peer encode": (lambda: shaper.multi_encode(bits), coded.size),
        "peer decode": (lambda: shaper.multi_decode(coded), coded.size),
    }


def stream_job(pattern, items, make_chain, folder):
    """A job that runs `items` of a repeated array from a file through the blocks to a null sink."""
    path = Path(folder) / f"{id(pattern)}.{items}"
    pattern.tofile(path)

    def job():
        size, chain, flowgraph = pattern.itemsize, make_chain(), gr.top_block()
        sink = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
        flowgraph.connect(
            blocks.file_source(size, str(path), True), blocks.head(size, items), *chain, sink
        )
        flowgraph.run()

    return job


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def report(label, ours, theirs, unit, baseline, goal=None):
    ratio = ours / theirs
    verdict = "" if goal is None else f"  goal {goal:g}: {'met' if ratio >= goal else 'MISSED'}"
    print(
        f"  {label:<26}{ours / 1e6:9.1f} {unit} = {ratio:7.2f} x "
        f"{baseline} ({theirs / 1e6:.4g}){verdict}"
    )
