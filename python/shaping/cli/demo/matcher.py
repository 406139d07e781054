# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's first part: a file through matcher, on-off keying, noise, detector and dematcher."""

import filecmp
import math
import os
import shutil
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr

from ... import _native
from ...blocks.levels import detector, levels, mapper, monitor
from ...matchers.b2b.design import B2B
from ...radio import streaming
from .. import output


def measure(source: Path) -> dict[str, Any]:
    design = B2B([0.8, 0.2], n=58320, overflow="steer")
    # Nothing corrects errors here, so the threshold is 8 standard deviations from either level.
    sigma = levels(design, "ook")[1] / 16
    matcher, dematcher = _native.matcher_bb(design, True), _native.dematcher_bb(design, True)
    watch, channel, flowgraph = monitor(design), blocks.add_ff(), gr.top_block()
    flowgraph.connect(matcher, mapper(design), channel, detector(design), dematcher)
    flowgraph.connect(analog.fastnoise_source_f(analog.GR_GAUSSIAN, sigma, 1), (channel, 1))
    flowgraph.connect(matcher, watch)
    identical, seconds = carry(source, design.m // 8, flowgraph, matcher, dematcher)

    measured = watch.measured()
    return {
        "identical": identical,
        "m": design.m,
        "n": design.n,
        "blocks": dematcher.blocks(),
        "snr_db": -20 * math.log10(sigma),
        "target": design.target,
        "measured": measured,
        "rate": design.rate,
        "energy_saved_db": 10 * math.log10(0.5 / measured[1]),
        "energy_saved_per_bit_db": 10 * math.log10(0.5 / measured[1] * design.rate),
        "flowgraph_symbols_per_second": watch.symbols() / seconds,
        "matcher_symbols_per_second": _matcher_speed(design),
        "simd": _native.simd_target(),
    }


def carry(
    source: Path, block_bytes: int, flowgraph: gr.top_block, first: Any, last: Any
) -> tuple[bool, float]:
    """Runs a file, padded to whole blocks, from `first` to `last`: (identical, seconds)."""
    sent, received = source.with_name("padded"), source.with_name("received")
    shutil.copyfile(source, sent)
    os.truncate(sent, max(math.ceil(source.stat().st_size / block_bytes), 1) * block_bytes)
    sink = blocks.file_sink(1, str(received))
    flowgraph.connect(blocks.file_source(1, str(sent)), first)
    flowgraph.connect(last, sink)
    start = time.perf_counter()
    streaming.run(flowgraph)
    seconds = time.perf_counter() - start
    sink.close()
    filecmp.clear_cache()
    return filecmp.cmp(sent, received, shallow=False), seconds


def _matcher_speed(design: B2B) -> float:
    bits = np.random.default_rng(0).integers(0, 2, (64, design.m), np.uint8)
    times = []
    for _ in range(10):
        start = time.perf_counter()
        design.encode(bits)
        times.append(time.perf_counter() - start)
    return len(bits) * design.n / min(times)


def show(result: dict[str, Any]) -> None:
    print(f"Matcher > on-off keying > noise at {result['snr_db']:.0f} dB > detector > dematcher")
    measured, target = (output.shares(result[key]) for key in ("measured", "target"))
    matching, whole = (
        result[f"{key}_symbols_per_second"] / 1e6 for key in ("matcher", "flowgraph")
    )
    lines = {
        "file": "came back identical" if result["identical"] else "CAME BACK DIFFERENT",
        "distribution": f"{measured} (target {target})",
        "rate": "{rate:.4f} bit/symbol, {m} bits in {n} symbols; uniform carries 1",
        "energy saved": "{energy_saved_db:.2f} dB a symbol, {energy_saved_per_bit_db:.2f} dB a "
        "bit, against uniform at the same distance",
        "speed": f"{matching:.0f} Msymbol/s matching on {{simd}}; {whole:.0f} for the flowgraph",
    }
    output.print_table(("", name, line.format(**result)) for name, line in lines.items())
