# SPDX-License-Identifier: GPL-3.0-or-later
"""Running the OFDM blocks on arrays."""

import tempfile
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import blocks, gr, shaping

from . import messages_of

STOCK_CARRIERS = np.array([k for k in range(-26, 27) if abs(k) not in (0, 7, 21)])


def sent(link, data, **options):
    with tempfile.NamedTemporaryFile() as file:
        flowgraph, sink = gr.top_block(), blocks.file_sink(8, file.name)
        sender = shaping.ofdm_transmitter(link, **options)
        flowgraph.connect(blocks.vector_source_b(list(data)), sender, sink)
        flowgraph.run()
        sink.close()
        return np.fromfile(file.name, np.complex64)


def received(link, samples, *chain, most=10**7, **options):
    """`chain` comes before the receiver."""
    with tempfile.NamedTemporaryFile() as file:
        samples.astype(np.complex64).tofile(file.name)
        flowgraph, sink, status = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
        receiver = shaping.ofdm_receiver(link, **options)
        flowgraph.connect(blocks.file_source(8, file.name), *chain, receiver, sink)
        flowgraph.msg_connect(receiver, "status", status, "store")
        flowgraph.run(most)
    reports = [pmt.to_python(message) for message in messages_of(status)]
    return SimpleNamespace(data=bytes(sink.data()), reports=reports, sink=sink, receiver=receiver)


def eight_bits():
    return (
        blocks.complex_to_interleaved_char(False, 127),
        blocks.interleaved_char_to_complex(False, 127),
    )


def response(taps, carriers=STOCK_CARRIERS, fft_len=64):
    return np.fft.fft(taps, fft_len)[carriers]
