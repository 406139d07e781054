# SPDX-License-Identifier: GPL-3.0-or-later
"""The project's codes inside gr-fec's own blocks."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fec, gr, shaping

from support import messages_of, noisy, pdu, pdu_bytes, random_bits, run_bytes, tag, tags_of
from support.messages import post, running, wait_until

CODE = shaping.Ldpc("3/4", "short")


def bpsk(rng, words, scale=1.0):
    return scale * noisy(rng, 2.0 * words - 1, 0.55).real.ravel()


def run_floats(values, block, tags=()):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_f(values, False, 1, list(tags))
    source.set_min_output_buffer(4 * CODE.n)
    flowgraph.connect(source, block, sink)
    flowgraph.run()
    return sink


@pytest.mark.parametrize("scale", [0.01, 1, 100])
@pytest.mark.parametrize("threads", [1, 2])
def test_extended_encoder_and_decoder(scale, threads, rng):
    bits, threading = random_bits(rng, 4, CODE.k), "ordinary" if threads > 1 else None
    encoder = fec.extended_encoder([CODE.encoder_object() for _ in range(threads)], threading, "11")
    assert run_bytes(bits, encoder).data() == CODE.encode(bits).ravel().tolist()
    decoder = fec.extended_decoder([CODE.decoder_object() for _ in range(threads)], threading)
    assert run_floats(bpsk(rng, CODE.encode(bits), scale), decoder).data() == bits.ravel().tolist()


@pytest.mark.parametrize("rate", ["1/3", "3/5", "5/6", "9/10"])
def test_normal_frames_fit_the_stock_buffers(rate, rng):
    code = shaping.Ldpc(rate)
    bits = random_bits(rng, 3, code.k)
    chain = (
        fec.extended_encoder(code.encoder_object(), None, "11"),
        digital.chunks_to_symbols_bf([-1, 1]),
        fec.extended_decoder(code.decoder_object(), None),
    )
    assert run_bytes(bits, *chain).data() == bits.ravel().tolist()


def test_tagged_encoder_and_decoder(rng):
    bits = random_bits(rng, 3, CODE.k)
    encoder = fec.extended_tagged_encoder(CODE.encoder_object(), "11", "len", CODE.k)
    encoder.set_min_output_buffer(4 * CODE.n)
    sink = run_bytes(bits, encoder, tags=[tag(i * CODE.k, "len", CODE.k) for i in range(3)])
    assert sink.data() == CODE.encode(bits).ravel().tolist()
    decoder = fec.extended_tagged_decoder(CODE.decoder_object(), lentagname="len", mtu=CODE.k)
    sink = run_floats(bpsk(rng, CODE.encode(bits)), decoder, sink.tags())
    assert sink.data() == bits.ravel().tolist()
    assert tags_of(sink, "len") == [(i * CODE.k, CODE.k) for i in range(3)]


def through_messages(block, messages, count):
    flowgraph, out = gr.top_block(), blocks.message_debug()
    flowgraph.msg_connect(block, "out", out, "store")
    with running(flowgraph):
        for message in messages:
            post(block, message)
        wait_until(lambda: out.num_messages() >= count)
    return list(map(pdu_bytes, messages_of(out)))


def test_async_encoder_and_decoder(rng):
    bits = random_bits(rng, CODE.k)
    encoder = fec.async_encoder(CODE.encoder_object(), False, False, False, CODE.k)
    assert through_messages(encoder, [pdu(bits)], 1) == [CODE.encode(bits).tobytes()]
    soft = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(CODE.n, bpsk(rng, CODE.encode(bits)).tolist()))
    decoder = fec.async_decoder(CODE.decoder_object(), False, False, CODE.k)
    assert through_messages(decoder, [soft], 1) == [bits.tobytes()]


@pytest.mark.parametrize("packed", [False, True])
def test_the_async_decoder_gives_each_packet_its_own_data_at_any_length(packed, rng):
    bits = random_bits(rng, 6, CODE.k)
    soft = (8.0 * CODE.encode(bits) - 4).tolist()
    packets = [soft[0], soft[1] + [1, -1], soft[2][:-30], [], soft[3][:30], soft[4] + soft[5]]
    wanted = [bits[0], [*bits[1], 1], bits[2, :-22], [], bits[3, :22], bits[4:].ravel()]
    messages = [pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(len(p), p)) for p in packets]
    decoder = fec.async_decoder(CODE.decoder_object(), packed, False, CODE.k)
    for got, own in zip(through_messages(decoder, messages, len(messages)), wanted, strict=True):
        own = np.array(own, np.uint8)
        assert got == (np.packbits(own)[: len(own) // 8] if packed else own).tobytes()


@pytest.mark.parametrize("packed", [False, True])
def test_the_async_encoder_goes_on_after_a_packet_of_another_length(packed, rng):
    bits, form = random_bits(rng, CODE.k), np.packbits if packed else np.asarray
    encoder = fec.async_encoder(CODE.encoder_object(), packed, False, False, CODE.k)
    got = through_messages(encoder, [pdu(form(p)) for p in (bits, bits[:-8], bits[:0], bits)], 4)
    word = form(CODE.encode(bits)).tobytes()
    assert got == [word, b"", b"", word]


def test_the_tagged_decoder_drops_a_packet_of_another_length(rng):
    bits = random_bits(rng, CODE.k)
    values = np.r_[np.ones(1000), bpsk(rng, CODE.encode(bits))]
    decoder = fec.extended_tagged_decoder(CODE.decoder_object(), lentagname="len", mtu=CODE.k)
    sink = run_floats(values, decoder, [tag(0, "len", 1000), tag(1000, "len", CODE.n)])
    assert sink.data() == bits.tolist()


def test_ber_curve_gen_finds_the_waterfall():
    snrs = np.array([-1.0, 3.0])  # of BPSK; the standard's 4 dB for QPSK is 1 dB here
    objects = ([[make()] for _ in snrs] for make in (CODE.encoder_object, CODE.decoder_object))
    curve, flowgraph = fec.bercurve_generator(*objects, snrs, 1e6, None, "11"), gr.top_block()
    sinks = [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        flowgraph.connect((curve, port), sink)
    with running(flowgraph):
        wait_until(lambda: all(sink.nitems_read(0) > 10_000 for sink in sinks))
    data = np.array([sink.data()[:10_000] for sink in sinks], np.uint8)
    low, high = np.unpackbits(data[::2] ^ data[1::2], axis=1).mean(1)
    assert low > 0.02 and high == 0
