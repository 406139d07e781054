# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints python/shaping/link/codes/dvbs2_addresses.txt, derived from GNU Radio's DVB-S2 encoder.

A parity bit is the sum of its check's data bits and the parity bit before it. So when the data
is a single 1, neighbouring parity bits differ exactly at that bit's checks.
"""

import numpy as np
from gnuradio import blocks, dtv, gr

HEADER = """\
# Addresses of the parity bit accumulators of the DVB-S2 LDPC codes, from the standard
# ETSI EN 302 307-1, annexes B and C. Written by tools/dvbs2_addresses.py.
# A code starts with its frame and rate; each further line serves 360 data bits."""

RATES = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")

# Lines of each code. The rates of short frames are only names.
GROUPS = {
    "normal": (45, 60, 72, 90, 108, 120, 135, 144, 150, 160, 162),
    "short": (9, 15, 18, 20, 27, 30, 33, 35, 37, 40),
}


def stock_encode(bits, rate, frame):
    """Rows of data bits to rows of code words."""
    size = dtv.FECFRAME_NORMAL if frame == "normal" else dtv.FECFRAME_SHORT
    code = getattr(dtv, "C" + rate.replace("/", "_"))
    encoder = dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, size, code, dtv.MOD_OTHER)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(blocks.vector_source_b(bits.ravel().tolist()), encoder, sink)
    flowgraph.run()
    return np.array(sink.data(), np.uint8).reshape(len(bits), -1)


def lines():
    yield HEADER
    for frame, counts in GROUPS.items():
        for rate, groups in zip(RATES, counts, strict=False):
            bits = np.zeros((groups, 360 * groups), np.uint8)
            bits[range(groups), range(0, 360 * groups, 360)] = 1
            yield f"\n{frame} {rate}"
            for parity in stock_encode(bits, rate, frame)[:, 360 * groups :]:
                yield " ".join(map(str, np.flatnonzero(np.diff(parity, prepend=0))))


if __name__ == "__main__":
    print(*lines(), sep="\n")
