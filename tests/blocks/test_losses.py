# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbols that are lost on the way. What comes out after them is right, or marked as bad."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, shaping

from support import messages_of, noisy, run_bytes, tag, tags_of
from support.messages import running, wait_until

pytestmark = pytest.mark.native

LINK = shaping.Link(64, 4.0, "steered", "short", crc=True)
MATCHER_PAIR = shaping.matcher_bb, shaping.dematcher_bb
PIECE = 16  # bytes that are found again in the input


def design(n=1024, m=896):
    return shaping.B2B([0.7, 0.3], n, m, overflow="steer")


def send(data, *chain, tags=()):
    flowgraph, air = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_b(data.tolist(), False, 1, list(tags)), *chain, air)
    flowgraph.run()
    return np.array(air.data(), np.complex64), air.tags()


def without(sent, first, count):
    symbols, tags = sent
    kept = [one for one in tags if not first <= one.offset < first + count]
    for one in kept:
        one.offset -= count if one.offset >= first else 0
    return np.delete(symbols, slice(first, first + count)), kept


def receive(sent, *chain):
    flowgraph, sink, status = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    symbols = noisy(np.random.default_rng(1), sent[0], 1e-3)
    flowgraph.connect(blocks.vector_source_c(symbols, False, 1, list(sent[1])), *chain, sink)
    flowgraph.msg_connect(chain[0], "status", status, "store")
    flowgraph.run()
    return sink, [pmt.to_python(message)["error"] for message in messages_of(status)]


def sender(own, length, **options):
    levels = digital.chunks_to_symbols_bc([-1, 1])
    return shaping.matcher_bb(own, True, pad=True), levels, shaping.add_marker_cc(length, **options)


def receiver(own, length):
    slicer = digital.constellation_decoder_cb(digital.constellation_bpsk().base())
    return shaping.find_marker_cc(length), slicer, shaping.dematcher_bb(own, True, pad=True)


def right_bytes(data, sink):
    """Those that are not marked as bad. They must all be in the input."""
    out, sent = bytes(sink.data()), data.tobytes()
    is_bad = np.zeros(len(out), bool)
    for offset, count in tags_of(sink, "shaping_spoiled"):
        is_bad[offset : offset + count] = True
    is_bad[[offset for offset, _ in tags_of(sink, "shaping_gap")]] = True
    starts = [i for i in range(0, len(out) - PIECE, PIECE) if not is_bad[i : i + PIECE].any()]
    assert all(out[i : i + PIECE] in sent for i in starts)
    return PIECE * len(starts)


@pytest.mark.parametrize("has_tags", [True, False])
@pytest.mark.parametrize(
    ("n", "m", "length"),
    [(1024, 896, 1024), (512, 448, 1024), (1024, 895, 1024), (1024, 896, 1500), (4096, 3584, 1024)],
)
def test_blocks_after_a_dropout_are_right_or_flagged(n, m, length, has_tags, rng):
    own, data = design(n, m), rng.integers(0, 256, 20000, np.uint8)
    for lost in (1700, 2600, 5000):
        symbols, tags = without(send(data, *sender(own, length, lead=200)), 20100, lost)
        sink, _ = receive((symbols, tags if has_tags else ()), *receiver(own, length))
        goes_on = has_tags or (length % n == 0 and m % 8 == 0)
        assert right_bytes(data, sink) > (16000 if goes_on else 1500)


@pytest.mark.parametrize("m", [896, 895, 891])
def test_a_receiver_that_joins_late_finds_the_bytes(m, rng):
    own, data = design(m=m), rng.integers(0, 256, 5000, np.uint8)
    first, last = (kind(own, True, "go", pad=True) for kind in MATCHER_PAIR)
    sink = run_bytes(data, first, blocks.skiphead(1, 2500), last)
    assert right_bytes(data, sink) > 4600 and bytes(sink.data())[-100:] == data[-100:].tobytes()


@pytest.mark.parametrize("size", [100, 1000, LINK.payload_bits // 8 * 3, 5000])
@pytest.mark.parametrize("lost", [1, 2, 3])
def test_packets_still_tile_the_stream_after_frames_are_lost(size, lost, rng):
    packets = rng.integers(0, 256, (40000 // size, size), np.uint8)
    lengths = [tag(size * i, "packet_len", size) for i in range(len(packets))]
    sent = send(packets.ravel(), shaping.link_modulator_bc(LINK, True), tags=lengths)
    cut = without(sent, 10 * LINK.symbols, lost * LINK.symbols)
    sink, _ = receive(cut, shaping.link_demodulator_cb(LINK, 1e-3, True))

    out, bad = bytes(sink.data()), [offset for offset, _ in tags_of(sink, "shaping_error")]
    end, good = 0, 0
    for offset, length in tags_of(sink, "packet_len"):
        assert offset == end
        end += length
        if not any(offset <= place < end for place in bad):
            assert out[offset:end] in map(bytes, packets)
            good += 1
    assert end == len(out) and good >= len(packets) - lost * LINK.payload_bits / 8 / size - 2


def test_frames_that_fade_right_after_the_lead_are_reported(rng):
    marking = shaping.add_marker_cc(LINK.symbols, lead=2000)
    data = rng.integers(0, 256, 8000, np.uint8)
    symbols, _ = send(data, shaping.link_modulator_bc(LINK, True), marking)
    for faded, expected in ((0, []), (2, ["lost"])):
        symbols[2000 : 2000 + faded * (LINK.symbols + 64)] = 0
        chain = shaping.find_marker_cc(LINK.symbols), shaping.link_demodulator_cb(LINK, 1e-3, True)
        assert receive((symbols, ()), *chain)[1][:1] == expected


def test_find_marker_says_that_it_lacks_the_constellation(rng):
    points = shaping.constellation_points("qam", 64)
    own = shaping.B2B(shaping.point_target(points, 5.8), 1024, overflow="steer")
    stock = shaping.constellation(own, "qam")
    sent = send(
        rng.integers(0, 256, 3000, np.uint8),
        shaping.matcher_bb(own, True, pad=True),
        shaping.add_marker_bb(1024, stock, lead=200),
        blocks.packed_to_unpacked_bb(6, gr.GR_MSB_FIRST),
        digital.chunks_to_symbols_bc(stock.points()),
    )
    for given, expected in ((stock, []), (None, ["mismatch"])):
        chain = shaping.find_marker_cc(1024, given), digital.constellation_decoder_cb(stock)
        assert receive(sent, *chain)[1] == expected


def test_the_error_rate_of_a_link_that_has_gone_dead_is_unknown():
    flowgraph, mute = gr.top_block(), blocks.mute_cc(False)
    last = shaping.link_demodulator_cb(LINK, 0.01, True)
    flowgraph.connect(
        blocks.null_source(1),
        shaping.link_modulator_bc(LINK, True),
        shaping.add_marker_cc(LINK.symbols),
        blocks.throttle(8, 1e6),
        mute,
        shaping.find_marker_cc(LINK.symbols),
        last,
        blocks.null_sink(1),
    )
    with running(flowgraph):
        wait_until(lambda: last.frame_error_rate() == 0)
        mute.set_mute(True)
        wait_until(lambda: math.isnan(last.frame_error_rate()))
        mute.set_mute(False)
        wait_until(lambda: last.frame_error_rate() >= 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: shaping.matcher_bb(design()),
        lambda: shaping.dematcher_bb(design()),
        lambda: shaping.add_marker_cc(100),
        shaping.stream_transmitter,
    ],
)
def test_a_block_can_leave_a_running_flowgraph_and_come_back(make):
    block, flowgraph = make(), gr.top_block()
    size = block.input_signature().sizeof_stream_item(0)
    source, sink = (
        blocks.null_source(size),
        blocks.null_sink(block.output_signature().sizeof_stream_item(0)),
    )
    flowgraph.connect(source, blocks.throttle(size, 1e6), blocks.null_sink(size))
    flowgraph.connect(source, block, sink)
    with running(flowgraph):
        for change in (flowgraph.disconnect, flowgraph.connect):
            flowgraph.lock()
            change(source, block, sink)
            flowgraph.unlock()
        wait_until(lambda: sink.nitems_read(0) > 0)
