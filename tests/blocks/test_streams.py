# SPDX-License-Identifier: GPL-3.0-or-later
"""The vector and stream blocks against the NumPy calls."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, shaping
from gnuradio.shaping import B2B, dematcher_bb, matcher_bb

from support import messages_of, random_bits, run_bytes, tag, tags_of
from support.designs import RECIPES, design_named
from support.messages import running, wait_until

pytestmark = pytest.mark.native

ODD = B2B([0.8, 0.2], n=40, m=21, j=3)


@pytest.mark.parametrize("name", RECIPES)
def test_every_design_runs_in_every_block(name, rng):
    design = design_named(name)
    bits = random_bits(rng, 8, design.m)
    symbols = design.encode(bits).ravel().tolist()
    for packed, data in ((False, bits.ravel()), (True, np.packbits(bits))):
        assert run_bytes(data, matcher_bb(design, packed)).data() == symbols
        assert run_bytes(symbols, dematcher_bb(design, packed)).data() == data.tolist()
    to_symbols = (blocks.stream_to_vector(1, design.m), shaping.matcher_vbb(design))
    assert run_bytes(bits, *to_symbols, blocks.vector_to_stream(1, design.n)).data() == symbols
    to_bits = (blocks.stream_to_vector(1, design.n), shaping.dematcher_vbb(design))
    back = run_bytes(symbols, *to_bits, blocks.vector_to_stream(1, design.m))
    assert back.data() == bits.ravel().tolist()


@pytest.mark.parametrize("most", [1, 7, 1000, None])
@pytest.mark.parametrize("m, n", [(1, 1), (3, 1000), (21, 40), (61, 90), (64, 99), (4099, 6007)])
def test_output_does_not_depend_on_the_scheduler(m, n, most, rng):
    design = B2B([0.8, 0.2], n, m, j=3)
    bits = random_bits(rng, 8 * (1 + 2000 // n), m)
    symbols = run_bytes(np.packbits(bits), matcher_bb(design, True), most=most).data()
    assert symbols == design.encode(bits).ravel().tolist()
    back = run_bytes(symbols, dematcher_bb(design, True), most=most)
    assert back.data() == np.packbits(bits).tolist()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("m, n", [(999_999, 1_400_003), (3, 999_999), (3_000_000, 2**22)])
def test_huge_blocks_work_with_default_buffers_and_a_parallel_branch(m, n, packed, rng, tmp_path):
    design = B2B([0.8, 0.2], n, m, j=10)
    bits = random_bits(rng, 8, m)
    (np.packbits(bits) if packed else bits).tofile(tmp_path / "in")
    source, compare = blocks.file_source(1, str(tmp_path / "in")), blocks.xor_bb()
    sink, flowgraph = blocks.file_sink(1, str(tmp_path / "out")), gr.top_block()
    flowgraph.connect(
        source, matcher_bb(design, packed), dematcher_bb(design, packed), compare, sink
    )
    flowgraph.connect(source, (compare, 1))
    flowgraph.run()
    sink.close()
    assert (tmp_path / "out").read_bytes() == bytes((tmp_path / "in").stat().st_size)


def test_vectors_with_huge_buffers_are_refused():
    design = B2B([0.8, 0.2], n=1_400_000, m=999_999, j=10)
    with pytest.raises(ValueError, match="512 MB; use the stream block matcher_bb"):
        shaping.matcher_vbb(design)
    with pytest.raises(ValueError, match="use the stream block dematcher_bb"):
        shaping.dematcher_vbb(design)


def test_what_is_not_a_design_is_refused():
    with pytest.raises(TypeError, match=r"design must be .* shaping\.B2B"):
        matcher_bb([0.8, 0.2])


@pytest.mark.parametrize("most", [1, None])
def test_tags_follow_their_block(most, rng):
    marks = [tag(offset, "mark", offset) for offset in (0, 2, 3, 5, 6, 20)]
    data = np.packbits(random_bits(rng, 8, 21))
    sink = run_bytes(data, matcher_bb(ODD, True), tags=marks, most=most)
    assert tags_of(sink, "mark") == [(0, 0), (0, 2), (40, 3), (40, 5), (80, 6), (280, 20)]
    marks = [tag(offset, "mark", offset) for offset in (39, 40, 319)]
    sink = run_bytes(sink.data(), dematcher_bb(ODD), tags=marks, most=most)
    assert tags_of(sink, "mark") == [(0, 39), (21, 40), (147, 319)]


def test_length_tags_are_scaled(rng):
    data, lengths = (
        np.packbits(random_bits(rng, 24, 21)),
        [tag(0, "packet_len", 42), tag(42, "packet_len", 21)],
    )
    sink = run_bytes(data, matcher_bb(ODD, True), tags=lengths)
    assert tags_of(sink, "packet_len") == [(0, 640), (640, 320)]
    sink = run_bytes(data, matcher_bb(ODD, True), dematcher_bb(ODD, True), tags=lengths)
    assert tags_of(sink, "packet_len") == [(0, 42), (42, 21)]


def run_with_status(data, block, tags=()):
    flowgraph, sink, debug = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    flowgraph.connect(blocks.vector_source_b(np.ravel(data).tolist(), False, 1, tags), block, sink)
    flowgraph.msg_connect(block, "status", debug, "store")
    flowgraph.run()
    return sink, [pmt.to_python(message) for message in messages_of(debug)]


def test_overflow_is_reported_at_both_ends():
    design = B2B([0.8, 0.2], n=30, j=4, k=4, overflow="error", scramble=False)
    bits = np.repeat([1, 0, 1], 16)
    matcher, dematcher = matcher_bb(design), dematcher_bb(design)
    sink, status = run_with_status(bits, matcher)
    assert tags_of(sink, "shaping_error") == [(30, "overflow")]
    assert status == [{"error": "overflow", "block": 1}]
    sink, status = run_with_status(sink.data(), dematcher)
    assert tags_of(sink, "shaping_error") == [(16, "overflow")]
    assert status == [{"error": "overflow", "block": 1}]
    assert (matcher.blocks(), matcher.errors(), dematcher.blocks(), dematcher.errors()) == (
        3,
        1,
        3,
        1,
    )


def test_bad_values_are_tagged(rng):
    bits = random_bits(rng, 3, 21)
    symbols = ODD.encode(bits)
    bits[2, 4] = symbols[1, 0] = 7
    assert tags_of(run_bytes(bits, matcher_bb(ODD)), "shaping_error") == [(80, "not_bits")]
    vectors = (
        blocks.stream_to_vector(1, 40),
        shaping.dematcher_vbb(ODD),
        blocks.vector_to_stream(1, 21),
    )
    assert tags_of(run_bytes(symbols, *vectors), "shaping_error") == [(21, "invalid")]


def test_incomplete_last_block_is_counted_and_logged(rng, capfd):
    matcher, dematcher = matcher_bb(ODD, True), dematcher_bb(ODD, True)
    symbols = run_bytes(rng.integers(256, size=9), matcher).data()
    assert (len(symbols), matcher.dropped()) == (120, 72 - 63)
    assert len(run_bytes([*symbols, 0, 0], dematcher).data()) == 7
    assert dematcher.dropped() == 2 + 63 - 56
    assert "incomplete block: 9 of 21 bits" in "".join(capfd.readouterr())


@pytest.mark.parametrize("most", [1, None])
def test_dematcher_aligns_to_start_tags(most, rng):
    bits = random_bits(rng, 6, 21)
    a, b, c, d, e, f = ODD.encode(bits)
    stream = np.concatenate([np.ones(1000, int), a, b, c[:17], d, e, f])
    starts = [tag(offset, "start") for offset in (1000, 1097, 1137)]
    dematcher = dematcher_bb(ODD, start_tag="start")
    sink = run_bytes(stream, dematcher, tags=starts, most=most)
    assert sink.data() == bits[[0, 1, 3, 4, 5]].ravel().tolist()
    assert (dematcher.dropped(), dematcher.errors()) == (1017, 0)


def test_matcher_marks_blocks_for_a_receiver_that_starts_late(rng):
    bits = random_bits(rng, 5, 21)
    chain = (
        matcher_bb(ODD, start_tag="s"),
        blocks.skiphead(1, 55),
        dematcher_bb(ODD, start_tag="s"),
    )
    sink = run_bytes(bits, *chain)
    assert sink.data() == bits[2:].ravel().tolist()
    assert tags_of(sink, "s") == [(0, 2), (21, 3), (42, 4)]


def test_a_start_tag_that_never_comes_is_reported_while_running():
    dematcher, flowgraph, status = (
        dematcher_bb(ODD, False, "go"),
        gr.top_block(),
        blocks.message_debug(),
    )
    flowgraph.connect(blocks.null_source(1), dematcher, blocks.null_sink(1))
    flowgraph.msg_connect(dematcher, "status", status, "store")
    with running(flowgraph):
        wait_until(lambda: status.num_messages() and dematcher.dropped() > 10**6)
    assert [pmt.to_python(message)["error"] for message in messages_of(status)] == ["unaligned"]


def test_missing_start_tag_is_reported():
    dematcher = dematcher_bb(ODD, start_tag="start")
    assert run_bytes(np.zeros(500, int), dematcher).data() == []
    assert dematcher.dropped() == 500
