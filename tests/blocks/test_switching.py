# SPDX-License-Identifier: GPL-3.0-or-later
"""A new design or link while running: both ends switch at the same block, and none is lost."""

import tempfile

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, shaping, zeromq

from support import messages_of, pdu, pdu_bytes, random_bits, run_bytes, tags_of
from support.messages import exchange, post, running, wait_until

pytestmark = pytest.mark.native

DESIGNS = [
    shaping.B2B(shaping.maxwell_boltzmann(4, 1.5), 400),
    shaping.CCDM(shaping.maxwell_boltzmann(4, 1.0), 301),
    shaping.ESS(4, 96, m=171),
]
LINKS = [
    shaping.Link(qam, rate, frame="short", crc=True)
    for qam, rate in ((64, 4), (16, 2.2), (64, 3.5))
]


def switch_through(chain, settings, switch, rng, top=256):
    """Runs data through the chain, giving each setting to its blocks in a random order."""
    data = rng.integers(top, size=100_003, dtype=np.uint8)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_b(data.tolist(), True)
    flowgraph.connect(source, blocks.throttle(1, 1e6), *chain, sink)
    with running(flowgraph):
        wait_until(lambda: chain[-1].blocks() > 3)
        for index, setting in enumerate([*settings[1:], *settings] * 3):
            for block in rng.permutation(len(chain)):
                switch(chain[block], setting)
            due = chain[0].blocks() + 3 * (index % 3)
            if index % 3:  # the others follow each other at once
                wait_until(lambda due=due: chain[-1].blocks() > due)
    found = np.array(sink.data(), np.uint8)
    assert np.array_equal(found, np.resize(data, len(found))) and chain[-1].errors() == 0


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("modulation", [None, "ask"])
def test_matcher_and_dematcher(packed, modulation, rng):
    between = [
        make(DESIGNS[0], modulation) for make in (shaping.mapper, shaping.detector) if modulation
    ]
    ends = shaping.matcher_bb(DESIGNS[0], packed), shaping.dematcher_bb(DESIGNS[0], packed)
    chain = [ends[0], *between, ends[1]]
    switch_through(
        chain, DESIGNS, lambda b, design: b.set_design(design), rng, 256 if packed else 2
    )


def test_the_new_design_is_really_used(rng):
    first, second = (shaping.CCDM(target, 100, 40) for target in ([0.8, 0.2], [0.1, 0.9]))
    matcher, flowgraph, sink = shaping.matcher_bb(first), gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(blocks.null_source(1), blocks.throttle(1, 1e6), matcher, sink)
    with running(flowgraph):
        wait_until(matcher.blocks)
        matcher.set_design(second)
        due = matcher.blocks() + 5000
        wait_until(lambda: sink.nitems_read(0) > 100 * due)
    ones = np.reshape(sink.data()[: 100 * due], (-1, 100)).sum(1)
    assert (ones[0], ones[-1], np.count_nonzero(np.diff(ones))) == (20, 90, 1)


@pytest.mark.parametrize("parts", [False, True])
def test_a_link(parts, rng):
    link = LINKS[0]
    chain = [shaping.link_modulator_bc(link, True), shaping.link_demodulator_cb(link, 0.01, True)]
    coders = [shaping.ldpc_encoder_bb(link.fec), shaping.ldpc_decoder_fb(link.fec)]
    if parts:
        chain = [shaping.link_matcher_bb(link, True), coders[0], shaping.qam_mapper_bc(link)]
        chain += [
            shaping.soft_demapper_cf(link, 0.01),
            coders[1],
            shaping.link_dematcher_bb(link, True),
        ]

    def switch(block, link):
        block.set_code(link.fec) if block in coders else block.set_link(link)

    switch_through(chain, LINKS, switch, rng)


def test_a_stream_carries_a_link_on_any_points(rng):
    """The demodulator is never told, so it builds each link from the tables in the tags."""
    links = [LINKS[0]] + [
        shaping.Link(shaping.Constellation(name), rate, matcher, "short", crc=True)
        for name, rate, matcher in (
            ("ook", 0.5, "steered"),
            ("32apsk-3/4", 3.3, "steered"),
            ("pam4", 1.2, "uniform"),
        )
    ]
    sender = shaping.link_modulator_bc(links[0], True)
    chain = [sender, shaping.link_demodulator_cb(links[0], 0.01, True)]
    switch_through(chain, links, lambda block, link: block is sender and block.set_link(link), rng)


def test_a_link_across_markers_and_a_filters_delay(rng):
    links = [LINKS[0], LINKS[2]]
    chain = [
        shaping.link_modulator_bc(links[0], True),
        shaping.add_marker_cc(links[0].symbols),
        blocks.delay(8, 29),
        shaping.find_marker_cc(links[0].symbols),
        shaping.link_demodulator_cb(links[0], 0.01, True),
    ]
    switch_through(chain, links, lambda b, link: hasattr(b, "set_link") and b.set_link(link), rng)


def test_pdus(rng):
    pair = shaping.matcher_pdu(DESIGNS[0]), shaping.dematcher_pdu(DESIGNS[0])
    flowgraph, out, sent = gr.top_block(), blocks.message_debug(), []
    flowgraph.msg_connect(pair[0], "out", pair[1], "in")
    flowgraph.msg_connect(pair[1], "out", out, "store")
    with running(flowgraph):
        for design in DESIGNS * 4:
            for _ in range(20):
                sent.append(rng.bytes(200))
                post(pair[0], pdu(sent[-1]))
            for block in pair[::-1]:
                block.set_design(design)
        wait_until(lambda: out.num_messages() == len(sent))
    assert list(map(pdu_bytes, messages_of(out))) == sent


def test_a_design_given_before_the_start_holds_from_the_first_block(rng):
    bits, dematcher = random_bits(rng, 3, DESIGNS[2].m), shaping.dematcher_bb(DESIGNS[0])
    dematcher.set_design(DESIGNS[2])
    assert run_bytes(DESIGNS[2].encode(bits), dematcher).data() == bits.ravel().tolist()


def test_what_cannot_change_says_so():
    with pytest.raises(ValueError, match="vector"):
        shaping.matcher_vbb(DESIGNS[0]).set_design(DESIGNS[1])
    matcher, flowgraph = shaping.matcher_bb(DESIGNS[0]), gr.top_block()
    flowgraph.connect(blocks.null_source(1), matcher, blocks.null_sink(1))
    with running(flowgraph):
        wait_until(matcher.blocks)
        with pytest.raises(ValueError, match="restart the flowgraph"):
            matcher.set_design(shaping.B2B([0.8, 0.2], 2**22, j=10))


def steered(entropy, n=400, m=None, seed=0):
    return shaping.B2B(shaping.maxwell_boltzmann(4, entropy), n, m, overflow="steer", seed=seed)


def vector_chain(sender, receiver):
    return [
        blocks.stream_to_vector(1, sender.m),
        shaping.matcher_vbb(sender),
        shaping.dematcher_vbb(receiver),
        blocks.vector_to_stream(1, sender.m),
    ]


@pytest.mark.parametrize("vectors", [False, True])
def test_another_seed_marks_every_block_and_is_told_in_one_line(vectors, rng, capfd):
    sender, receiver = steered(1.5), steered(1.5, seed=1)
    chain = [shaping.matcher_bb(sender), shaping.dematcher_bb(receiver)]
    chain = vector_chain(sender, receiver) if vectors else chain
    sink = run_bytes(random_bits(rng, 120, sender.m), *chain)
    assert tags_of(sink, "shaping_error") == [(i * sender.m, "mismatch") for i in range(120)]
    (line,) = [line for line in "".join(capfd.readouterr()).splitlines() if "dematcher" in line]
    assert sender.fingerprint in line and receiver.fingerprint in line


def test_a_pdu_of_another_seed_is_marked():
    shaped, _ = exchange(shaping.matcher_pdu(steered(1.5)), [pdu(b"hello")], 1)
    (back,), _ = exchange(shaping.dematcher_pdu(steered(1.5, seed=1)), shaped, 1)
    assert pmt.to_python(pmt.car(back)) == {"shaping_error": "mismatch"}


def test_a_receiver_follows_to_a_design_that_it_was_never_given_and_says_so(rng, capfd):
    matcher, bits = shaping.matcher_bb(DESIGNS[0]), random_bits(rng, 9, DESIGNS[2].m)
    matcher.set_design(DESIGNS[2])
    assert (
        run_bytes(bits, matcher, shaping.dematcher_bb(DESIGNS[0])).data() == bits.ravel().tolist()
    )
    (line,) = "".join(capfd.readouterr()).splitlines()
    assert "follows the stream" in line


def test_a_receiver_that_follows_keeps_its_own_decoder(rng):
    weak = shaping.Link(64, 4, frame="short", crc=True, max_iterations=0)
    outcomes = []
    for link in (weak, LINKS[0]):
        sender, receiver = shaping.link_modulator_bc(link), shaping.link_demodulator_cb(link, 0.05)
        sender.set_link(LINKS[2])
        noise = channels.channel_model(0.2, taps=[0, 0, 0, 1])  # which undoes its own advance
        bits = random_bits(rng, 4, LINKS[2].payload_bits)
        run_bytes(bits, sender, noise, receiver)
        outcomes.append(receiver.frame_error_rate())
    assert outcomes == [1, 0]


def recorded(designs, bits):
    """One matcher's runs in each of these designs, joined: (symbols, tags)."""
    matcher, symbols, tags = shaping.matcher_bb(designs[0]), [], []
    for design, data in zip(designs, bits, strict=True):
        matcher.set_design(design)
        sink = run_bytes(data, matcher)
        for one in sink.tags():
            one.offset += len(symbols)
            tags.append(one)
        symbols += sink.data()
    return symbols, tags


def test_a_block_that_cannot_follow_marks_its_output_until_it_can(rng, capfd):
    designs = [steered(1.5), steered(1.5, 800), steered(1.5)]
    bits = [random_bits(rng, 3, design.m) for design in designs]
    symbols, tags = recorded(designs, bits)
    _, _, receiver, last = vector_chain(designs[0], designs[0])
    sink = run_bytes(symbols, blocks.stream_to_vector(1, 400), receiver, last, tags=tags)
    marked = [offset // designs[0].m for offset, _ in tags_of(sink, "shaping_error")]
    assert marked == list(range(3, 9)) and sink.data()[-bits[2].size :] == bits[2].ravel().tolist()
    assert "m and n cannot change" in "".join(capfd.readouterr())


@pytest.mark.parametrize("damage", [lambda data: data[:-3], lambda data: data[::-1], None])
def test_damaged_or_lost_tables_are_not_followed_and_the_edges_are_found_again(damage, rng):
    designs = [steered(1.5), steered(1.0, 333), steered(1.2, 250)]
    bits = [random_bits(rng, 5, design.m) for design in designs]
    symbols, tags = recorded(designs, bits)
    second = [one for one in tags if str(one.key) == "shaping_design"][1]
    name, numbers, tables = (pmt.tuple_ref(second.value, i) for i in range(3))
    if damage:
        data = damage(pmt.u8vector_elements(tables))
        second.value = pmt.make_tuple(name, numbers, pmt.init_u8vector(len(data), data))
    else:
        second.value = pmt.make_tuple(name, numbers)
    receiver = shaping.dematcher_bb(designs[0])
    sink = run_bytes(symbols, receiver, tags=tags)
    assert sink.data()[-bits[2].size :] == bits[2].ravel().tolist()
    assert (receiver.blocks(), receiver.errors(), receiver.dropped()) == (14, 4, 65)


@pytest.mark.parametrize("shift", [-29, 29])
def test_a_tag_that_a_filter_has_moved_counts_for_the_nearest_edge(shift, rng):
    designs = [steered(1.5), steered(1.0, 100), steered(1.2, 2500)]
    bits = [random_bits(rng, 2, design.m) for design in designs]
    symbols, tags = recorded(designs, bits)
    for one in tags:
        one.offset = max(one.offset + shift, 0)
    receiver = shaping.dematcher_bb(designs[0])
    assert run_bytes(symbols, receiver, tags=tags).data() == np.concatenate(bits, None).tolist()
    assert receiver.errors() == receiver.dropped() == 0


def test_a_block_that_no_tag_reaches_switches_at_its_next_edge():
    first, second = steered(1.5), steered(1.5, seed=1)
    air = blocks.vector_source_b(second.encode(np.zeros(second.m, int)).tolist(), True)
    receiver, unrelated = shaping.dematcher_bb(first), shaping.matcher_bb(first)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(air, blocks.throttle(1, 1e6), receiver, sink)
    flowgraph.connect(
        blocks.null_source(1), blocks.throttle(1, 1e5), unrelated, blocks.null_sink(1)
    )
    with running(flowgraph):
        wait_until(receiver.blocks)
        unrelated.set_design(second)
        receiver.set_design(second)
        due = receiver.blocks() + 4096  # the most that one call converts
        wait_until(lambda: receiver.blocks() > due + 200)
    wrong = np.flatnonzero(sink.data()) // first.m
    assert wrong[0] == 0 and wrong[-1] < due


def test_two_streams_on_i_and_q_do_not_confuse_each_other(rng):
    designs, flowgraph = [steered(1.5), steered(1.0, 301)], gr.top_block()
    join, part = blocks.float_to_complex(), blocks.complex_to_float()
    bits = [
        random_bits(rng, 150 * other.n // 100, design.m)
        for design, other in zip(designs, designs[::-1], strict=True)
    ]
    sinks, receivers = (
        [blocks.vector_sink_b() for _ in bits],
        [shaping.dematcher_bb(d) for d in designs],
    )
    flowgraph.connect(join, part)
    for i, design in enumerate(designs):
        source = blocks.vector_source_b(bits[i].ravel().tolist())
        flowgraph.connect(source, shaping.matcher_bb(design), blocks.char_to_float(), (join, i))
        flowgraph.connect((part, i), blocks.float_to_char(), receivers[i], sinks[i])
    flowgraph.run()
    for sink, data, receiver in zip(sinks, bits, receivers, strict=True):
        size = 400 * data.shape[1]
        assert sink.data()[:size] == data.ravel()[:size].tolist() and receiver.errors() == 0


def test_a_switch_crosses_zmq(rng):
    data = rng.integers(256, size=100_003).tolist()
    sender, receiver = shaping.matcher_bb(DESIGNS[0], True), shaping.dematcher_bb(DESIGNS[0], True)
    there, here, sink = gr.top_block(), gr.top_block(), blocks.vector_sink_b()
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        address = f"ipc://{folder}/socket"
        out = zeromq.push_sink(1, 1, address, pass_tags=True)
        there.connect(blocks.vector_source_b(data, True), blocks.throttle(1, 1e6), sender, out)
        here.connect(zeromq.pull_source(1, 1, address, pass_tags=True), receiver, sink)
        with running(here), running(there):
            for design in DESIGNS[::-1] * 2:
                sender.set_design(design)
                due = sender.blocks() + 5000
                wait_until(lambda due=due: receiver.blocks() > due)
    assert sink.data() == np.resize(data, len(sink.data())).tolist() and receiver.errors() == 0


def test_a_switch_waits_for_the_end_of_a_packet():
    designs = [steered(1.0, n, 64) for n in (100, 120)]
    matcher, flowgraph, sink = (
        shaping.matcher_bb(designs[0]),
        gr.top_block(),
        blocks.vector_sink_b(),
    )
    packets = blocks.stream_to_tagged_stream(1, 1, 701 * 64, "packet_len")
    flowgraph.connect(blocks.null_source(1), packets, blocks.throttle(1, 5e6), matcher, sink)
    with running(flowgraph):
        for design in designs[::-1] * 3:
            matcher.set_design(design)
            due = matcher.blocks() + 1500
            wait_until(lambda due=due: matcher.blocks() > due)
    starts, lengths = np.transpose(tags_of(sink, "packet_len"))
    assert set(lengths) == {70100, 84120} and np.array_equal(np.diff(starts), lengths[:-1])


@pytest.mark.parametrize("how", ["lock", "run again"])
def test_a_design_may_outgrow_the_buffers(how, rng):
    small, large = (shaping.B2B([0.8, 0.2], n, overflow="steer") for n in (1024, 1_400_000))
    pair = shaping.matcher_bb(small), shaping.dematcher_bb(small)
    flowgraph, source, sink = (
        gr.top_block(),
        blocks.vector_source_b([0], True),
        blocks.vector_sink_b(),
    )
    flowgraph.connect(source, pair[0], blocks.throttle(1, 3e7), pair[1], sink)
    with running(flowgraph):
        flowgraph.lock() if how == "lock" else (flowgraph.stop(), flowgraph.wait())
        wait_until(lambda: accepts(pair[0], large))  # lock() does not wait for the blocks to stop
        due = pair[1].blocks() + 3
        flowgraph.unlock() if how == "lock" else flowgraph.start()
        wait_until(lambda: pair[1].blocks() > due and len(sink.data()) > 3 * large.m)
    assert not any(sink.data()) and pair[1].errors() == 0


def accepts(block, design):
    try:
        block.set_design(design)
    except ValueError:
        return False
    return True


def test_buffers_may_be_limited_to_less_than_a_block(rng):
    design = shaping.B2B([0.8, 0.2], 50_001, overflow="steer")
    pair = shaping.matcher_bb(design, True, pad=True), shaping.dematcher_bb(design, True, pad=True)
    for block in pair:
        block.set_max_output_buffer(4096)
    data = rng.integers(256, size=30_000).tolist()
    assert run_bytes(data, *pair).data() == data
