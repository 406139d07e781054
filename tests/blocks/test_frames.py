# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, shaping

from support import noisy, random_bits, run_bytes, tag, tags_of

pytestmark = pytest.mark.native

LINK = shaping.Link(64, 4.0, frame="short")


def sending(parts, packed):
    if not parts:
        return [shaping.link_modulator_bc(LINK, packed)]
    rest = [shaping.ldpc_encoder_bb(LINK.fec), shaping.qam_mapper_bc(LINK)]
    return [shaping.link_matcher_bb(LINK, packed), *rest]


def receiving(parts, packed, variance):
    if not parts:
        return [shaping.link_demodulator_cb(LINK, variance, packed)]
    rest = [shaping.ldpc_decoder_fb(LINK.fec), shaping.link_dematcher_bb(LINK, packed)]
    return [shaping.soft_demapper_cf(LINK, variance), *rest]


def run(source, chain, sink):
    flowgraph = gr.top_block()
    flowgraph.connect(source, *chain, sink)
    flowgraph.run()
    return sink


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize("packed", [False, True])
def test_blocks_do_what_the_numpy_calls_do(parts, packed, rng):
    bits = random_bits(rng, 9, LINK.payload_bits)
    data = np.packbits(bits) if packed else bits.ravel()
    source = blocks.vector_source_b(data.tolist())
    x = np.array(run(source, sending(parts, packed), blocks.vector_sink_c()).data(), np.complex64)
    assert np.array_equal(x, LINK.modulate(bits).ravel())
    source = blocks.vector_source_c(noisy(rng, x, 0.03))
    assert (
        run(source, receiving(parts, packed, 0.03), blocks.vector_sink_b()).data() == data.tolist()
    )


def test_a_failed_frame_is_tagged_and_counted_and_spoils_no_other(rng):
    bits = random_bits(rng, 4, LINK.payload_bits)
    y = LINK.modulate(bits)
    y[2] = noisy(rng, y[2], 0.5)
    (block,) = receiving(False, False, 0.03)
    sink = run(blocks.vector_source_c(np.r_[y.ravel(), 0]), [block], blocks.vector_sink_b())
    right = (np.reshape(sink.data(), bits.shape) == bits).all(axis=1)
    assert right.tolist() == [True, True, False, True]
    assert tags_of(sink, "shaping_error") == [(2 * LINK.payload_bits, "undecodable")]
    assert (block.blocks(), block.errors(), block.dropped()) == (4, 1, 1)
    assert block.frame_error_rate() == 0.25


@pytest.mark.parametrize("most", [None, 1000])
def test_tags_follow_their_frame(most, rng):
    size, chain = LINK.payload_bits // 8, sending(True, True) + receiving(True, True, 0.01)
    data = rng.integers(0, 256, 5 * size)
    sink = run_bytes(data, *chain, tags=[tag(3 * size + 9, "mine", 7)], most=most)
    assert sink.data() == data.tolist() and tags_of(sink, "mine") == [(3 * size, 7)]


@pytest.mark.parametrize("parts", [False, True])
def test_a_start_tag_finds_the_frames(parts, rng):
    bits = random_bits(rng, 2, LINK.payload_bits)
    source = blocks.vector_source_c(
        np.r_[np.ones(77), LINK.modulate(bits).ravel()], tags=[tag(77, "go")]
    )
    first = shaping.soft_demapper_cf if parts else shaping.link_demodulator_cb
    chain = [first(LINK, 0.01, start_tag="go"), *receiving(parts, False, 0.01)[1:]]
    assert run(source, chain, blocks.vector_sink_b()).data() == bits.ravel().tolist()


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="link must be"):
        shaping.link_modulator_bc(LINK.fec)
    with pytest.raises(ValueError, match="noise_variance"):
        shaping.soft_demapper_cf(LINK, 0.1).set_noise_variance(float("nan"))


@pytest.mark.parametrize("parts", [False, True])
def test_a_second_input_gives_each_symbols_variance(parts, rng):
    bits = random_bits(rng, 5, LINK.payload_bits)
    x = LINK.modulate(bits).ravel()
    variances = 0.005 / abs(noisy(rng, 0 * x, 1)) ** 2
    chain, flowgraph, sink = receiving(parts, False, 9), gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(
        blocks.vector_source_c(x + variances**0.5 * noisy(rng, 0 * x, 1)), *chain, sink
    )
    flowgraph.connect(blocks.vector_source_f(variances), (chain[0], 1))
    flowgraph.run(5000)
    assert sink.data() == bits.ravel().tolist()


def test_the_error_rate_is_unknown_until_a_frame_has_come():
    assert np.isnan(shaping.link_demodulator_cb(LINK, 0.01).frame_error_rate())
