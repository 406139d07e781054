# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder object in gr-fec's Extended Decoder, beside gr-fec's own LDPC decoder, one core.

gr-fec cannot hold a DVB-S2 code, so it runs one of its own of about the same rate.
"""

import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, fec, gr, shaping

from . import measure

SNR_DB = 4.5
VARIANCE = 10 ** (-SNR_DB / 10)


def through(source, block, sink):
    flowgraph = gr.top_block()
    flowgraph.connect(source, block, sink)
    flowgraph.run()
    return np.array(sink.data())


def job(name, encoder, make_decoder, frames, folder):
    bits = measure.rng.integers(0, 2, frames * fec.get_encoder_input_size(encoder))
    words = through(
        blocks.vector_source_b(bits.tolist()),
        fec.extended_encoder(encoder, None, "11"),
        blocks.vector_sink_b(),
    )
    y = (2.0 * words - 1 + measure.rng.normal(0, VARIANCE**0.5, len(words))).astype(np.float32)
    decoder = make_decoder()
    back = through(
        blocks.vector_source_f(y), fec.extended_decoder(decoder, None), blocks.vector_sink_b()
    )
    print(f"  {name}: {np.sum(back != bits)} of {len(bits)} bits wrong at {SNR_DB} dB")
    return measure.stream_job(
        y, len(y), lambda: [fec.extended_decoder(decoder, None)], folder
    ), len(bits)


def run():
    code = shaping.Ldpc("1/2", "short")
    alist = str(Path(gr.prefix()) / "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist")
    try:
        fec.ldpc_decoder.make(alist, max_iterations=50, sigma=VARIANCE**0.5)
        options = {"sigma": VARIANCE**0.5}
    except TypeError:  # a later GNU Radio has no sigma
        options = {}
    with tempfile.TemporaryDirectory() as folder, measure.one_core():
        theirs = (
            fec.ldpc_encoder_make(alist),
            lambda: fec.ldpc_decoder.make(alist, max_iterations=50, **options),
        )
        jobs = {
            "ours": job("gr-shaping", code.encoder_object(), code.decoder_object, 600, folder),
            "theirs": job("gr-fec", *theirs, 40, folder),
        }
        speed = measure.rates(jobs, 3)
    measure.report("Extended Decoder", speed["ours"], speed["theirs"], "Mbit/s", "fec.ldpc_decoder")
