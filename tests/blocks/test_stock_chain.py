# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellation objects, packed symbols and markers, with the stock blocks that they are for."""

import numpy as np
import pytest
from gnuradio import blocks, channels, digital, filter, gr, shaping

from support import noisy, random_bits, run_bytes, tag, tags_of, through
from support.second_implementation import mix

pytestmark = pytest.mark.native

LINK = shaping.Link(64, 4.0, crc=True)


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


def test_the_marker_is_the_documented_one():
    bits = [(mix((7 << 32) + 76, i) >> 63, mix((7 << 32) + 76, i) >> 62 & 1) for i in range(64)]
    marker = (1 - 2 * np.array(bits)) @ [1, 1j] / 2**0.5
    found = through(np.arange(6), shaping.add_marker_cc(3))
    assert np.allclose(found, np.r_[marker, 0, 1, 2, marker, 3, 4, 5])


def marked(link, rng, frames):
    bits = random_bits(rng, frames, link.payload_bits)
    return bits, through(link.modulate(bits).ravel(), shaping.add_marker_cc(link.symbols))


def arrived(link, y, variance, bits):
    """The numbers of the frames that came back."""
    aligned = through(y, shaping.find_marker_cc(link.symbols)).reshape(-1, link.symbols)
    back, ok = link.demodulate(aligned, variance)
    return [[row.tobytes() for row in bits].index(row.tobytes()) for row in back[ok]]


@pytest.mark.parametrize(
    ("link", "snr_db"),
    [(shaping.Link(4, 1.0, crc=True), 1.5), (LINK, 12.9), (shaping.Link(256, 6.0, crc=True), 19.4)],
    ids=str,
)
@pytest.mark.parametrize(("level", "frequency"), [(1, 0), (1e-3, 1.7e-3), (300, -2e-4)])
def test_markers_work_down_to_the_links_threshold(link, snr_db, level, frequency, rng):
    bits, x = marked(link, rng, 12)
    y = noisy(rng, np.r_[np.zeros(rng.integers(5000)), x, x[:64]], 10 ** (-snr_db / 10))
    y = level * y * np.exp(2j * np.pi * (frequency * np.arange(len(y)) + rng.random()))
    assert set(arrived(link, y, 10 ** (-snr_db / 10), bits)) >= set(range(1, 12))


@pytest.mark.parametrize("slip", [-5000, -1, 1, 3000])
def test_a_slip_costs_only_its_own_block(slip, rng):
    bits, x = marked(LINK, rng, 7)
    at = len(x) // 2
    y = noisy(rng, np.r_[x[:at], x[at - slip :]], 0.02)
    assert arrived(LINK, y, 0.02, bits) == [0, 1, 2, 4, 5, 6]


def test_every_frame_comes_through_the_stock_channel_model(rng):
    bits, x = marked(LINK, rng, 20)
    y = through(x, channels.channel_model(0.2, 1e-4, 1.0, [0.9j], 1))
    assert arrived(LINK, y, 0.05, bits) == list(range(20))


def test_noise_alone_gives_nothing_and_says_so(rng, capfd):
    y = noisy(rng, np.zeros(400_000), 1)
    y[::1000] = np.nan
    assert len(through(y, shaping.find_marker_cc(100))) == 0
    assert "no marker is found" in "".join(capfd.readouterr())


@pytest.mark.parametrize(("kind", "size"), [("ask", 4), ("qam", 16), ("apsk", 16), ("qam", 64)])
def test_blocks_survive_the_stock_modulator_channel_and_clock_sync(kind, size, rng):
    design = design_on(kind, size)
    constellation, bits = shaping.constellation(design, kind), random_bits(rng, 30, design.m)
    taps = filter.firdes.root_raised_cosine(32, 128, 1, 0.35, 11 * 128)
    sink = run_bytes(
        bits,
        shaping.matcher_bb(design),
        shaping.add_marker_bb(design.n, constellation),
        modulator(constellation),
        channels.channel_model(0.02, 1e-4, 1.00002, [0.8 + 0.4j], 1),
        digital.pfb_clock_sync_ccf(4, 0.01, taps, 32, 16, 1.5, 1),
        shaping.find_marker_cc(design.n, constellation),
        digital.constellation_decoder_cb(constellation),
        shaping.dematcher_bb(design),
    )
    back = {row.tobytes() for row in np.array(sink.data(), np.uint8).reshape(-1, design.m)}
    assert all(row.tobytes() in back for row in bits[1:-1])  # the filters keep the stream's end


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
        (lambda: shaping.add_marker_cc(0), "length"),
        (lambda: shaping.find_marker_cc(9, [1, -1]), "constellation"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
