# SPDX-License-Identifier: GPL-3.0-or-later
"""Setters, message ports, lock() and restarts while data flows."""

import itertools
import threading

import pmt
import pytest
from gnuradio import blocks, gr, shaping

from support import messages_of, pdu, pdu_bytes
from support.messages import post, running, wait_until

pytestmark = pytest.mark.native

LINK = shaping.Link(16, 2.4, frame="short")
ODD = shaping.B2B([0.8, 0.2], n=1001, m=613)
SHORT_MODES = [name for name in shaping.modes() if "short" in name]

CHAINS = {
    "packed": lambda: [shaping.matcher_bb(ODD, True), shaping.dematcher_bb(ODD, True)],
    "aligned": lambda: [shaping.matcher_bb(ODD, True, "go"), shaping.dematcher_bb(ODD, True, "go")],
    "link": lambda: [
        shaping.link_modulator_bc(LINK, True, "go"),
        shaping.link_demodulator_cb(LINK, 0.1, True, "go"),
    ],
}


def interrupt(flowgraph, how):
    if how == "lock":
        flowgraph.lock()
        flowgraph.unlock()
    else:
        flowgraph.stop()
        flowgraph.wait()
        flowgraph.start()


def after_progress(count):
    before = count()
    wait_until(lambda: count() > before)


# GNU Radio drops what its buffers hold, even on lock(), which cuts a block in two.
@pytest.mark.parametrize("how", ["lock", "restart"])
@pytest.mark.parametrize("chain", ["aligned", "link"])
def test_start_tags_keep_a_stream_aligned_through_interruptions(chain, how):
    first, last = CHAINS[chain]()
    flowgraph, between = gr.top_block(), blocks.copy(first.output_signature().sizeof_stream_item(0))
    flowgraph.connect(blocks.null_source(1), first, between, last, blocks.null_sink(1))
    with running(flowgraph):
        for _ in range(15):
            interrupt(flowgraph, how)
            after_progress(last.blocks)
    assert last.blocks() >= 15 and first.errors() == last.errors() == 0


@pytest.mark.parametrize("chain", CHAINS)
def test_a_restart_begins_afresh(chain, rng):
    data, made = rng.integers(0, 256, 50_000).tolist(), CHAINS[chain]()
    flowgraph, source, sink = gr.top_block(), blocks.vector_source_b(data), blocks.vector_sink_b()
    flowgraph.connect(source, *made, sink)
    for _ in range(3):
        flowgraph.run()
        assert len(sink.data()) > 49_000 and sink.data() == data[: len(sink.data())]
        source.rewind()
        sink.reset()


@pytest.mark.parametrize("how", ["lock", "restart"])
def test_the_modem_goes_on_after_an_interruption(how):
    sender, receiver = shaping.transmitter(SHORT_MODES[1], continuous=True), shaping.receiver()
    flowgraph, out = gr.top_block(), blocks.message_debug()
    flowgraph.connect(sender, receiver)
    flowgraph.msg_connect(receiver, "out", out, "store")
    with running(flowgraph):
        for count in range(1, 9):
            interrupt(flowgraph, how)
            sender.send(bytes([count]))
            wait_until(lambda count=count: out.num_messages() == count)
    assert b"".join(map(pdu_bytes, messages_of(out))) == bytes(range(1, 9))


def test_a_closed_transmitter_sends_again_in_the_next_run():
    sender, receiver, flowgraph = shaping.transmitter(), shaping.receiver(), gr.top_block()
    flowgraph.connect(sender, receiver)
    sender.send(b"first")
    sender.close()
    flowgraph.run()
    with running(flowgraph):
        wait_until(lambda: receiver.report()["good"] == 1)
        for count in (2, 3):
            post(sender, pdu(b"more"))
            wait_until(lambda count=count: receiver.report()["good"] == count)


def test_setters_and_ports_from_many_threads(rng):
    sender, receiver, noise = (
        shaping.transmitter(),
        shaping.receiver(),
        shaping.channel(30, 2, "none"),
    )
    coded, flowgraph, out = CHAINS["link"](), gr.top_block(), blocks.message_debug()
    flowgraph.connect(blocks.null_source(1), *coded, blocks.null_sink(1))
    flowgraph.connect(sender, receiver)
    flowgraph.connect(sender, noise, blocks.null_sink(8))
    flowgraph.msg_connect(receiver, "out", out, "store")
    packets, done = [rng.bytes(size) for size in rng.integers(1, 4000, 200)], threading.Event()

    def meddle():
        for step, name in enumerate(itertools.cycle(SHORT_MODES)):
            sender.set_mode(name)
            post(sender, pmt.intern(name), "mode")
            noise.set_snr_db(step % 30)
            coded[1].set_noise_variance(0.01 + step % 9 / 100)
            receiver.report(), coded[1].frame_error_rate(), sender.queued()
            if done.wait(0.0005):
                return

    threads = [threading.Thread(target=meddle, daemon=True) for _ in range(3)]
    with running(flowgraph):
        try:
            for thread in threads:
                thread.start()
            for packet in packets:
                post(sender, pdu(packet))
            wait_until(lambda: out.num_messages() == len(packets))
        finally:
            done.set()
    assert list(map(pdu_bytes, messages_of(out))) == packets and coded[1].errors() == 0
