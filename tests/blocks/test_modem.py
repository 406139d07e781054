# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, shaping

from support import messages_of, pdu, pdu_bytes, tags_of
from support.messages import post, running, wait_until

pytestmark = pytest.mark.native

SHORT = shaping.modes()["qam64-4.0-short"]


def loop(sender, *between):
    flowgraph, receiver = gr.top_block(), shaping.receiver()
    stores = {port: blocks.message_debug() for port in ("out", "status", "symbols")}
    flowgraph.connect(sender, *between, receiver)
    for port, store in stores.items():
        flowgraph.msg_connect(receiver, port, store, "store")
    return flowgraph, receiver, stores


@pytest.mark.parametrize("continuous", [False, True])
def test_each_pdu_arrives_without_a_later_one_and_the_mode_follows(continuous, rng):
    sender = shaping.transmitter(SHORT.name, continuous=continuous)
    flowgraph, receiver, stores = loop(sender, blocks.throttle(8, 1e6))
    names = {
        "qam16-2.4": pmt.intern("qam16-2.4"),
        "qam256-6.0": pmt.cons(pmt.intern("mode"), pmt.intern("qam256-6.0")),
        "qpsk-1.0": pmt.to_pmt({"mode": "qpsk-1.0"}),
    }
    with running(flowgraph):
        for count, (name, message) in enumerate(names.items(), 1):
            post(sender, message, "mode")
            wait_until(lambda: sender.to_basic_block().empty_p(pmt.intern("mode")))
            post(sender, pdu(packet := rng.bytes(7**count * 20)))
            wait_until(lambda count=count: stores["out"].num_messages() == count)
            got = messages_of(stores["out"])[-1]
            assert pdu_bytes(got) == packet and pmt.to_python(pmt.car(got))["mode"] == name
    assert receiver.report()["bad"] == receiver.report()["missed"] == 0


def test_reports_and_symbols(rng):
    sender = shaping.transmitter(SHORT.name)
    for _ in range(5):
        sender.send(rng.bytes(SHORT.packet_bytes))
    sender.close()
    flowgraph, receiver, stores = loop(sender, shaping.channel(25, 2, "offsets"))
    assert shaping.describe_report(receiver.report()) == "no signal yet"
    flowgraph.run()
    reports = [pmt.to_python(message) for message in messages_of(stores["status"])]
    assert [(r["ok"], r["counter"], r["good"]) for r in reports] == [
        (True, i, i + 1) for i in range(5)
    ]
    assert reports[-1]["snr_db"] == pytest.approx(25, abs=1) and "iterations" in reports[-1]
    assert "offset +8.00%" in shaping.describe_report(reports[-1])
    symbols = np.array(pmt.c32vector_elements(pmt.cdr(messages_of(stores["symbols"])[-1])))
    step = (2 * SHORT.link.distribution @ [1, 9, 25, 49]) ** -0.5
    assert len(symbols) == SHORT.link.symbols and np.std(symbols.real / step % 2) < 0.25


def test_a_burst_is_tagged_and_padded():
    sender, sink = shaping.transmitter(SHORT.name, 3, padding=131072), blocks.vector_sink_c()
    sender.send(b"x")
    sender.close()
    flowgraph = gr.top_block()
    flowgraph.connect(sender, sink)
    flowgraph.run()
    samples = np.array(sink.data())
    assert len(samples) == 3 * (SHORT.frame_symbols + 96) + 131072 and not samples[-131072:].any()
    assert tags_of(sink, "tx_sob") == [(0, True)]
    assert tags_of(sink, "tx_eob") == [(len(samples) - 1, True)]


def test_unusable_messages_are_handed_back():
    sender, status = shaping.transmitter(SHORT.name), blocks.message_debug()
    flowgraph, _, stores = loop(sender)
    flowgraph.msg_connect(sender, "status", status, "store")
    with running(flowgraph):
        for message in (pmt.PMT_NIL, pmt.intern("text"), pdu(b"")):
            post(sender, message)
            post(sender, message, "mode")
        post(sender, pdu(b"fine"))
        wait_until(lambda: status.num_messages() == 6 and stores["out"].num_messages() == 1)
    refusals = (pmt.dict_ref(m, pmt.intern("error"), pmt.PMT_NIL) for m in messages_of(status))
    assert {pmt.to_python(error) for error in refusals} == {"refused"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.transmitter("qam64"), "gr_shaping modes"),
        (lambda: shaping.transmitter(amplitude=2), "amplitude"),
        (lambda: shaping.receiver(1), "sps"),
        (lambda: shaping.receiver(offset=1.5), "offset"),
        (lambda: shaping.channel(10, impairments="some"), "impairments"),
        (lambda: shaping.ModemRx().feed([1.0, 2.0]), "complex"),
        (lambda: shaping.ModemTx().send("text"), "bytes"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.parametrize(
    "packet",
    [np.array([104, 105, 33]), np.array([104, 105, 33], ">u2"), [104, 105, 33], memoryview(b"hi!")],
)
def test_an_array_is_sent_as_its_values(packet):
    modem, sender = shaping.ModemTx(SHORT.name), shaping.transmitter(SHORT.name)
    (frame,) = shaping.ModemRx().feed(np.r_[modem.send(packet), modem.flush()])
    sender.send(packet)
    assert frame.packets == [b"hi!"] and sender.queued() == 2 + 3


@pytest.mark.parametrize("packet", [np.array([256]), np.array([-1]), np.ones(3), 5, None])
def test_what_is_no_bytes_is_refused(packet):
    for sender in (shaping.ModemTx(), shaping.transmitter()):
        with pytest.raises((TypeError, ValueError), match="integers from 0 to 255"):
            sender.send(packet)


def test_a_backlog_is_reported_and_then_refused():
    flowgraph, sender, status = gr.top_block(), shaping.transmitter(), blocks.message_debug()
    flowgraph.connect(sender, blocks.throttle(8, 1e5), blocks.null_sink(8))
    flowgraph.msg_connect(sender, "status", status, "store")
    with running(flowgraph):
        with pytest.raises(ValueError, match="256 MiB are waiting"):
            for _ in range(260):
                sender.send(bytes(1 << 20))
        post(sender, pdu(bytes(1 << 20)))
        wait_until(lambda: status.num_messages() == 5)
    errors = [pmt.dict_ref(m, pmt.intern("error"), pmt.PMT_NIL) for m in messages_of(status)]
    assert list(map(pmt.to_python, errors)) == 4 * ["backlog"] + ["refused"]
    assert sender.refused() == 2 and 250 << 20 < sender.queued() <= 256 << 20
