# SPDX-License-Identifier: GPL-3.0-or-later
"""B2B for (0.8, 0.2), n=58320, j=10, guard and scrambler on, one core."""

import tempfile
import time

import numpy as np
from gnuradio import blocks, gr, shaping

from . import measure
from .measure import rates, report

TARGET, N, SYMBOLS = [0.8, 0.2], 58320, 11_000_000


def run():
    start = time.perf_counter()
    design = shaping.B2B(TARGET, N, j=10)
    design.encode(np.zeros(design.m, np.uint8))
    print(f"  design and first block: {time.perf_counter() - start:.3f} s (goal: under 1)")
    with measure.one_core():
        numpy_calls(design)
        flowgraphs(design)
    memory(design)


def numpy_calls(design):
    source = np.ones(SYMBOLS, np.uint8)
    copy = source.copy()
    jobs = measure.codec_jobs("b2b", design, SYMBOLS)
    jobs |= measure.codec_jobs("long", shaping.B2B(TARGET, 10 * N, j=10), SYMBOLS)
    picked = shaping.B2B(TARGET, N)
    jobs |= measure.codec_jobs("picked", picked, SYMBOLS // 10)
    print(f"  left to pick, j={picked.j} has a rate loss of {picked.rate_loss:.4f} bit")
    jobs["memcpy"] = (lambda: np.copyto(copy, source), SYMBOLS)
    if pyadess := measure.peer("pyadess"):
        shaper = pyadess.AdEss.new_for_distribution_num_bits(176, 256, TARGET, 1)
        jobs |= measure.peer_jobs(shaper, 2000)
        loss = shaping.entropy(shaper.amplitude_distribution()) - shaper.num_data_bits() / 256
        print(f"  rate loss: {design.rate_loss:.4f} bit; pyadess at n=256, m=176: {loss:.4f} bit")
    speed = rates(jobs)
    for way, goal in (("encode", 300), ("decode", 150)):
        ours = speed[f"b2b {way}"]
        if pyadess:
            report(way, ours, speed[f"peer {way}"], "Msymbol/s", "pyadess", goal)
        report(way, ours, speed["memcpy"], "Msymbol/s", "memcpy", 0.5)
        report(f"{way} at ten times n", speed[f"long {way}"], ours, "Msymbol/s", "n=58320", 0.667)
        report(f"{way} with j={picked.j}", speed[f"picked {way}"], ours, "Msymbol/s", "j=10")


def flowgraphs(design):
    bits = measure.rng.integers(0, 2, (64, design.m), np.uint8)
    packed, symbols, count = np.packbits(bits), design.encode(bits), 4096
    total = count * design.m
    cases = {
        "matcher": (packed, total // 8, lambda: [shaping.matcher_bb(design, True)]),
        "unpack": (packed, total // 8, lambda: [blocks.unpack_k_bits_bb(8)]),
        "dematcher": (symbols, count * N, lambda: [shaping.dematcher_bb(design, True)]),
        "pack": (bits, total, lambda: [blocks.pack_k_bits_bb(8)]),
    }
    with tempfile.TemporaryDirectory() as folder:
        speed = rates(
            {name: (measure.stream_job(*case, folder), total) for name, case in cases.items()}, 5
        )
    report("packed matcher_bb", speed["matcher"], speed["unpack"], "Mbit/s", "unpack_k_bits_bb", 1)
    report("packed dematcher_bb", speed["dematcher"], speed["pack"], "Mbit/s", "pack_k_bits_bb", 1)


def memory(design):
    flowgraph, dematcher = gr.top_block(), shaping.dematcher_bb(design, True)
    matcher = shaping.matcher_bb(design, True, "start")
    flowgraph.connect(blocks.null_source(1), matcher, dematcher, blocks.null_sink(1))
    flowgraph.start()
    sizes = []
    for symbols in (1e9, 1e10):
        while dematcher.blocks() * N < symbols:
            time.sleep(0.01)
        sizes.append(measure.resident_megabytes())
    flowgraph.stop()
    flowgraph.wait()
    print(f"  memory after 1e10 symbols = {sizes[1] / sizes[0]:.3f} x that after 1e9")
