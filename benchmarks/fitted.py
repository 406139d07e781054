# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts of one packet with fit=True: symbols, and the share lost 0.5 dB above the threshold."""

import numpy as np
from gnuradio import blocks, gr, shaping

from . import measure

NAMES = (
    "qpsk-1.0",
    "qam16-2.4",
    "qam64-4.0",
    "qam64-4.0-uniform",
    "qam64-4.0-peak",
    "qam256-6.0",
    "qam1024-8.0",
)
SIZES, BURSTS = (1, 32, 190, 1500), 2000


def lost(mode, size, bursts, impairments="offsets", margin_db=0.5):
    """The symbols of a burst, and the share of packets that do not arrive."""
    sender = shaping.ModemTx(mode, fit=True)
    parts = []
    for _ in range(bursts):
        parts += [sender.send(measure.rng.bytes(size)), sender.flush()]
    flowgraph, sink = gr.top_block(), shaping.receiver()
    channel = shaping.channel(mode.threshold_db + margin_db, 2, impairments)
    samples = np.concatenate([*parts, np.zeros(2000, np.complex64)])
    flowgraph.connect(blocks.vector_source_c(samples), channel, sink)
    flowgraph.run()
    return len(parts[-1]) // 2, 1 - sink.report()["good"] / bursts


def run():
    for mode in map(shaping.modes().get, NAMES):
        cells = ("{:5} {:6.2%}".format(*lost(mode, size, BURSTS)) for size in SIZES)
        print(
            f"  {mode.name:<18}",
            *(f"{size} B: {cell}" for size, cell in zip(SIZES, cells, strict=True)),
            sep="  ",
        )
