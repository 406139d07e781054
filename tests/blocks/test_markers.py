# SPDX-License-Identifier: GPL-3.0-or-later
"""Markers, pilots and the lead, alone and through the stock blocks that they are for."""

import json
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, digital, filter, gr, shaping

from support import GOLDEN, messages_of, noisy, random_bits, run_bytes, tag, tags_of, through
from support.second_markers import marked_stream, nearest_points

pytestmark = pytest.mark.native

LINK = shaping.Link(64, 4.0, crc=True)
SHORT = shaping.Link(16, 2.5, "steered", "short", crc=True)
MATCHED = filter.firdes.root_raised_cosine(32, 128, 1, 0.35, 1440)


def qpsk(rng, *shape):
    return np.exp(0.5j * np.pi * (rng.integers(4, size=shape) + 0.5))


def turned(x, frequency):
    return x * np.exp(2j * np.pi * (frequency * np.arange(len(x)) + 0.3))


def find(y, length, pilots=0, tags=()):
    """Everything that Find Marker makes of the symbols."""
    flowgraph, finder = gr.top_block(), shaping.find_marker_cc(length, pilots=pilots)
    data, variances, status = blocks.vector_sink_c(), blocks.vector_sink_f(), blocks.message_debug()
    flowgraph.connect(blocks.vector_source_c(y, False, 1, list(tags)), finder, data)
    flowgraph.connect((finder, 1), variances)
    flowgraph.msg_connect(finder, "status", status, "store")
    flowgraph.run()
    return SimpleNamespace(
        data=np.array(data.data()).reshape(-1, length),
        variances=np.array(variances.data()).reshape(-1, length),
        flagged=[offset // length for offset, _ in tags_of(data, "shaping_error")],
        errors=[pmt.to_python(message)["error"] for message in messages_of(status)],
        dropped=finder.dropped(),
        sink=data,
    )


def near(found, sent):
    return found.shape == sent.shape and abs(found - sent).max() < 0.5


def design_on(kind, size, n=1024):
    if size == 2:
        return shaping.B2B([0.8, 0.2], n)
    target = shaping.point_target(shaping.constellation_points(kind, size), 0.85 * np.log2(size))
    return shaping.B2B(target, n)


def polyphase():
    return digital.pfb_clock_sync_ccf(4, 0.01, MATCHED, 32, 16, 1.5, 1)


def gardner():
    unused = digital.constellation_bpsk().base()
    return digital.symbol_sync_cc(
        digital.TED_GARDNER, 4, 0.02, 1, 1, 1.5, 1, unused, digital.IR_PFB_MF, 32, MATCHED
    )


@pytest.mark.parametrize(("lead", "pilots"), [(0, 0), (5, 3), (1100, 32), (0, 100)])
def test_the_known_symbols_are_the_documented_ones(lead, pilots):
    data = np.arange(140).reshape(2, 70)
    sent = through(data.ravel(), shaping.add_marker_cc(70, lead, pilots))
    assert np.allclose(sent, marked_stream(data, lead, pilots))


def test_the_known_symbols_are_the_stored_ones():
    for case in json.loads((GOLDEN / "markers.json").read_text()):
        constellation = digital.constellation_calcdist(
            [complex(*point) for point in case["points"]],
            [],
            1,
            1,
            digital.constellation.NO_NORMALIZATION,
        ).base()
        length, lead, pilots = case["length"], case["lead"], case["pilots"]
        adding = shaping.add_marker_bb(length, constellation, lead, pilots)
        packed = bytes(run_bytes(np.zeros(length, int), adding).data())
        assert packed.hex() == case["packed"]
        assert (adding.blocks(), adding.errors(), adding.dropped()) == (1, 0, 0)
        choose = nearest_points(np.array(constellation.points()))
        symbols = marked_stream(np.zeros((1, length), int), lead, pilots, choose)
        packing = blocks.unpacked_to_packed_bb(constellation.bits_per_symbol(), gr.GR_MSB_FIRST)
        assert bytes(run_bytes(symbols, packing).data()) == packed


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
    assert set(arrived(link, y, 10 ** (-snr_db / 10), bits)) == set(range(12))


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


@pytest.mark.parametrize("pilots", [0, 32, 1000])
@pytest.mark.parametrize("frames", [1, 2])
def test_bursts_decode_near_the_threshold_each_at_its_own_offset(frames, pilots, rng):
    bits, variance = random_bits(rng, 6, SHORT.payload_bits), 10**-0.85
    bursts = SHORT.modulate(bits).reshape(-1, frames, SHORT.symbols)
    offsets = np.linspace(-2e-3, 2e-3, len(bursts))
    parts = [
        np.r_[turned(marked_stream(burst, 0, pilots), offset), np.zeros(500)]
        for burst, offset in zip(bursts, offsets, strict=True)
    ]
    found = find(noisy(rng, np.concatenate(parts), variance), SHORT.symbols, pilots)
    assert np.array_equal(SHORT.demodulate(found.data, found.variances)[0], bits)
    assert found.errors == []
    assert np.median(found.variances) == pytest.approx(variance, rel=0.2)


@pytest.mark.parametrize("pilots", [0, 32])
@pytest.mark.parametrize("faded", [0, 2, 4])
def test_a_frame_whose_marker_faded_is_delivered(faded, pilots, rng):
    data = qpsk(rng, 5, 1024)
    x = marked_stream(data, 0, pilots).reshape(5, -1)
    x[faded, :64] = 0
    assert near(find(noisy(rng, turned(x.ravel(), 1e-3), 0.005), 1024, pilots).data, data)


@pytest.mark.parametrize("pilots", [0, 32])
@pytest.mark.parametrize("cut", [1, 3, 20, 100, 1000, 1050])
def test_a_block_that_the_end_cuts_short_is_flagged_or_counted(cut, pilots, rng):
    found = find(marked_stream(qpsk(rng, 3, 1024), 0, pilots)[:-cut], 1024, pilots)
    if cut <= 64:
        assert found.flagged == [2] and found.errors == ["unaligned"]
    else:
        assert len(found.data) == 2 and found.dropped > 0 and found.errors == ["incomplete"]


@pytest.mark.parametrize("pilots", [0, 32])
@pytest.mark.parametrize("length", [1, 100, 960])
@pytest.mark.parametrize("lead", [1, 10, 30, 64, 164, 960, 1024, 2000, 130_000])
def test_a_lead_makes_no_block_and_no_message(lead, length, pilots, rng):
    data = qpsk(rng, 2, length)
    x = turned(marked_stream(data, lead, pilots), 2e-3)
    for y, sent in ((x, data), (np.r_[x, np.zeros(3000), x], np.r_[data, data])):
        found = find(noisy(rng, y, 0.003), length, pilots)
        assert near(found.data, sent) and found.errors == []
        assert found.dropped == 0 or lead < 10


@pytest.mark.parametrize("rician", [False, True])
def test_pilots_follow_the_stock_fading_model(rician, rng):
    link, variance = shaping.Link(64, 4.0, "steered", "short", crc=True), 10**-2.5
    bits = random_bits(rng, 60, link.payload_bits)
    x = marked_stream(link.modulate(bits), 0, 32)
    gain = through(np.ones(len(x)), channels.fading_model(8, 1e-4, rician, 4, 1))
    y = noisy(rng, gain * x, variance)
    places = 64 + np.arange(link.symbols) + np.arange(link.symbols) // 32
    data_gain, data_y = (part.reshape(60, -1)[:, places] for part in (gain, y))
    _, told = link.demodulate(data_y / data_gain, variance / abs(data_gain) ** 2)
    found = find(y, link.symbols, 32)
    back, _ = link.demodulate(found.data, found.variances)
    assert (back == bits).all(1).sum() >= 0.95 * told.sum()


def test_the_blocks_of_a_deep_fade_keep_their_place_and_none_follow_the_end(rng):
    data = qpsk(rng, 9, 1024)
    x = marked_stream(data, 0, 32).reshape(9, -1)
    x[3:6] = 0
    found = find(noisy(rng, np.r_[x.ravel(), np.zeros(200_000)], 0.005), 1024, 32)
    kept = [0, 1, 2, 6, 7, 8]
    assert len(found.data) == 9 and found.flagged == [3, 4, 5]
    assert near(found.data[kept], data[kept]) and found.variances[3:6].min() > 1000


@pytest.mark.parametrize("pilots", [0, 32])
@pytest.mark.parametrize("gap", [1, 700, 5000, 100_000])
def test_a_new_stream_is_found_after_any_gap(gap, pilots, rng):
    data = qpsk(rng, 4, 4096)
    first, second = marked_stream(data[:2], 0, pilots), marked_stream(data[2:], 0, pilots)
    y = np.r_[turned(first, 1e-3), np.zeros(gap), 0.5 * turned(second, -2e-3)]
    assert near(find(noisy(rng, y, 0.002), 4096, pilots).data, data)


def test_a_long_search_before_a_long_frame_fits_the_buffer(rng):
    data = qpsk(rng, 2, 20000)
    y = np.r_[np.zeros(70_000), marked_stream(data, 0, 0)]
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(y), shaping.find_marker_cc(20000), sink)
    flowgraph.run(20000)
    assert np.allclose(sink.data(), data.ravel(), atol=1e-3)


@pytest.mark.parametrize(("sent", "expected"), [(32, 0), (0, 32), (16, 32), (500, 501)])
@pytest.mark.parametrize("frames", [1, 5])
def test_other_pilots_at_the_sender_are_named(frames, sent, expected, rng, capfd):
    found = find(
        noisy(rng, marked_stream(qpsk(rng, frames, 1024), 2000, sent), 0.003), 1024, expected
    )
    assert len(found.flagged) == len(found.data)
    assert f"pilots={expected}" in "".join(capfd.readouterr())


def test_a_short_stream_without_markers_names_the_likely_cause(rng, capfd):
    found = find(qpsk(rng, 3000), 1024)
    assert found.dropped == 3000 and "Gardner" in "".join(capfd.readouterr())


def test_tags_keep_their_data_symbol_among_pilots(rng):
    x = marked_stream(qpsk(rng, 2, 100), 0, 32)
    found = find(x, 100, 32, [tag(64 + 33 + 5, "here"), tag(168 + 64, "here")])
    assert [offset for offset, _ in tags_of(found.sink, "here")] == [37, 100]


def test_a_second_run_starts_afresh(rng):
    data = qpsk(rng, 3, 500)
    source, sink = blocks.vector_source_c(marked_stream(data, 0, 32)), blocks.vector_sink_c()
    flowgraph, finder = gr.top_block(), shaping.find_marker_cc(500, pilots=32)
    flowgraph.connect(source, finder, sink)
    flowgraph.run()
    source.set_data(turned(marked_stream(data, 100, 32), -2e-3))
    flowgraph.run()
    assert near(np.reshape(sink.data(), (-1, 500)), np.r_[data, data]) and finder.errors() == 0


@pytest.mark.parametrize(("pilots", "synchroniser"), [(0, polyphase), (32, gardner)])
@pytest.mark.parametrize(
    ("kind", "size", "n", "count"),
    [
        ("ask", 2, 1024, 5),
        ("ask", 4, 1024, 1),
        ("qam", 16, 4096, 1),
        ("apsk", 16, 1024, 5),
        ("qam", 64, 1024, 20),
    ],
)
def test_every_block_survives_the_stock_chain(kind, size, n, count, pilots, synchroniser, rng):
    design = design_on(kind, size, n)
    constellation, bits = shaping.constellation(design, kind), random_bits(rng, count, design.m)
    finder = shaping.find_marker_cc(n, constellation, pilots)
    sink = run_bytes(
        bits,
        shaping.matcher_bb(design),
        shaping.add_marker_bb(n, constellation, 2000, pilots),
        digital.generic_mod(constellation, False, 4, True, 0.35),
        channels.channel_model(0.02, 1e-4, 1.00002, [0.8 + 0.4j], 1),
        synchroniser(),
        finder,
        digital.constellation_decoder_cb(constellation),
        shaping.dematcher_bb(design),
    )
    assert sink.data() == bits.ravel().tolist()
    assert (finder.errors(), finder.dropped()) == (0, 0)


@pytest.mark.parametrize("pilots", [0, 32])
@pytest.mark.parametrize("synchroniser", [None, polyphase, gardner])
def test_every_frame_of_a_link_survives_the_stock_chain(synchroniser, pilots, rng):
    bits = random_bits(rng, 3, SHORT.payload_bits)
    chain = [channels.channel_model(0.1, 1e-4, 1.00002 if synchroniser else 1, [0.9j], 1)]
    if synchroniser:
        pulse = filter.firdes.root_raised_cosine(4, 4, 1, 0.35, 45)
        chain = [filter.interp_fir_filter_ccf(4, pulse), *chain, synchroniser()]
    adding = shaping.add_marker_cc(SHORT.symbols, 2000, pilots)
    found = find(through(SHORT.modulate(bits).ravel(), adding, *chain), SHORT.symbols, pilots)
    assert np.array_equal(SHORT.demodulate(found.data, found.variances)[0], bits)
    assert found.errors == [] and found.dropped == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.add_marker_cc(0), "length"),
        (lambda: shaping.add_marker_cc(9, lead=-1), "lead"),
        (lambda: shaping.add_marker_cc(9, pilots=True), "pilots"),
        (lambda: shaping.find_marker_cc(9, pilots=0.5), "pilots"),
        (lambda: shaping.find_marker_cc(9, [1, -1]), "constellation"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
