# SPDX-License-Identifier: GPL-3.0-or-later
"""A new design or link while running: both ends switch at the same block, and none is lost."""

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping

from support import messages_of, pdu, pdu_bytes, random_bits, run_bytes
from support.messages import post, running, wait_until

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
