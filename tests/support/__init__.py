# SPDX-License-Identifier: GPL-3.0-or-later
"""Small helpers that many tests share."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.shaping.cli import main

ROOT = Path(__file__).resolve().parents[2]
GOLDEN = ROOT / "tests" / "golden"


def random_bits(rng, *shape):
    return rng.integers(0, 2, shape, np.uint8)


def noisy(rng, samples, variance):
    noise = rng.standard_normal((*samples.shape, 2), np.float32).view(np.complex64)[..., 0]
    return samples + np.float32(variance / 2) ** 0.5 * noise


def through(samples, *chain):
    """Runs complex samples through a chain of blocks."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(samples), *chain, sink)
    flowgraph.run()
    return np.array(sink.data(), np.complex64)


def all_inputs(m):
    return (np.arange(1 << m)[:, None] >> np.arange(m)[::-1] & 1).astype(np.uint8)


def tag(offset, key, value=0):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def tags_of(sink, key):
    found = (t for t in sink.tags() if pmt.to_python(t.key) == key)
    return [(t.offset, pmt.to_python(t.value)) for t in found]


def messages_of(debug):
    return [debug.get_message(i) for i in range(debug.num_messages())]


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(bytes(data))))


def pdu_bytes(message):
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


def run_bytes(data, *chain, tags=(), most=None):
    """Runs bytes through a chain of blocks, `most` items a call, and returns the sink."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_b(np.ravel(data).tolist(), False, 1, list(tags))
    flowgraph.connect(source, *chain, sink)
    flowgraph.run(most or 10**7)
    return sink


def command(*words):
    """Runs gr_shaping in this process: (exit status, output, errors)."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue(), err.getvalue()


def figures(*words):
    status, out, err = command(*words, "--json")
    assert status == 0, err
    return json.loads(out)
