# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellation objects and packed symbols, with the stock blocks that they are for."""

import numpy as np
import pytest
from gnuradio import blocks, digital, filter, gr, shaping

from support import random_bits, run_bytes, tag, tags_of

pytestmark = pytest.mark.native


def design_on(kind, size, n=1000):
    points = shaping.constellation_points(kind, size)
    return shaping.B2B(shaping.point_target(points, 0.85 * np.log2(size)), n)


def modulator(constellation):
    return digital.generic_mod(constellation, False, 4, True, 0.35)


@pytest.mark.parametrize(
    ("kind", "size"),
    [("ask", 4), ("ask", 6), ("qam", 64), ("qam", 256), ("cross", 32), ("apsk", 16)],
)
def test_the_stock_modulator_sends_the_target_at_unit_power(kind, size, rng):
    design = design_on(kind, size, 1001)
    constellation, bits = shaping.constellation(design, kind), random_bits(rng, 40, design.m)
    points = np.array(constellation.points())[:size]
    assert design.distribution @ abs(points) ** 2 == pytest.approx(1, abs=1e-5)
    matched = filter.fir_filter_ccf(4, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 89))
    matcher = shaping.matcher_bb(design, packed_symbols=True)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(bits.ravel().tolist())
    flowgraph.connect(source, matcher, modulator(constellation), matched, sink)
    flowgraph.run()
    y, symbols = np.array(sink.data()), design.encode(bits).ravel()[:39000]
    delay = np.argmax([abs(np.vdot(points[symbols], y[d : d + 39000])) for d in range(60)])
    decided = [constellation.decision_maker_v([v]) for v in y[delay : delay + 39000]]
    assert np.mean(decided != symbols) < 0.001


@pytest.mark.parametrize("most", [1, None])
@pytest.mark.parametrize("size", [2, 6, 32, 256])
def test_packed_symbols_are_those_of_the_stock_packer(size, most, rng):
    design = shaping.B2B(shaping.maxwell_boltzmann(size, 0.8 * np.log2(size)), 101)
    bits, width = random_bits(rng, 16, design.m), (size - 1).bit_length()
    stock = run_bytes(design.encode(bits), blocks.unpacked_to_packed_bb(width, gr.GR_MSB_FIRST))
    ours = run_bytes(bits, shaping.matcher_bb(design, packed_symbols=True), most=most)
    assert ours.data() == stock.data()
    back = run_bytes(stock.data(), shaping.dematcher_bb(design, packed_symbols=True), most=most)
    assert back.data() == bits.ravel().tolist()


@pytest.mark.parametrize("most", [7, None])
@pytest.mark.parametrize("packed", [False, True])
def test_packets_of_any_length_keep_their_tags(packed, most, rng):
    design, sizes = shaping.B2B([0.8, 0.2], n=200, m=123), [5, 300, 1, 123, 77, 1000, 9]
    lengths = list(zip(np.cumsum([0, *sizes]).tolist(), sizes, strict=False))
    tags = [tag(start, "packet_len", size) for start, size in lengths]
    data = rng.integers(256 if packed else 2, size=sum(sizes))
    chain = (
        shaping.matcher_bb(design, packed),
        blocks.tagged_stream_mux(1, "packet_len"),  # which stops at a wrong length
        shaping.dematcher_bb(design, packed),
    )
    sink = run_bytes(data, *chain, tags=tags, most=most and 1000)
    assert sink.data() == data.tolist() and tags_of(sink, "packet_len") == lengths


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.constellation(design_on("ask", 4), "apsk"), "16"),
        (lambda: shaping.constellation(design_on("ask", 4), [1, 2, 3]), "each of the 4 symbols"),
        (lambda: shaping.constellation(design_on("ask", 4), [1, 2, 2, 3]), "all differ"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
