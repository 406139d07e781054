# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess
import sys

import pmt
import pytest
from gnuradio import blocks, gr, shaping

from support import ROOT, messages_of, pdu, pdu_bytes
from support.air import NO_NAMESPACE, NO_TUN, isolation
from support.messages import post, running, wait_until


def test_pdus_arrive_and_a_useless_message_is_reported(rng):
    near, far, flowgraph = shaping.transceiver(), shaping.transceiver(), gr.top_block()
    inbox, got, status = blocks.copy(8), blocks.message_debug(), blocks.message_debug()
    flowgraph.connect(near, shaping.channel(15, 2, "none"), far, inbox, near)
    strobe = blocks.message_strobe(pmt.intern("useless"), 20)
    flowgraph.msg_connect(strobe, "strobe", near, "in")
    flowgraph.msg_connect(near, "status", status, "store")
    flowgraph.msg_connect(far, "out", got, "store")
    packets = [rng.bytes(size) for size in (1, 1500, 70_000, 2)]
    with running(flowgraph):
        for packet in packets:
            post(near._source, pdu(packet))
        wait_until(lambda: got.num_messages() == len(packets) and status.num_messages())
        wait_until(lambda: near.report()["state"] == "linked")
    assert list(map(pdu_bytes, messages_of(got))) == packets and far.report()["bytes"] == 71_503
    assert "not a PDU" in pmt.to_python(status.get_message(0))["cause"]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_recording_gives_all_its_packets(threads, rng):
    caller, packets = shaping.Station(), [rng.bytes(size) for size in (1, 255, 256, 9000)]
    for packet in packets:
        caller.send(packet)
    samples = caller.transmit(13 * 17_002 + 1000)  # just past the last frame with data
    end, flowgraph, got = (
        shaping.transceiver(threads=threads),
        gr.top_block(),
        blocks.message_debug(),
    )
    flowgraph.connect(blocks.vector_source_c(samples), end._sink)
    flowgraph.msg_connect(end._sink, "out", got, "store")
    flowgraph.run()
    assert list(map(pdu_bytes, messages_of(got))) == packets
    assert all(pmt.is_null(pmt.car(message)) for message in messages_of(got))


def test_a_station_that_hears_only_itself_says_so(capfd):
    end, flowgraph, status = shaping.transceiver(), gr.top_block(), blocks.message_debug()
    flowgraph.connect(end, blocks.copy(8), end)
    flowgraph.msg_connect(end, "status", status, "store")
    with running(flowgraph):
        wait_until(status.num_messages)
    assert pmt.to_python(status.get_message(0))["error"] == "hears_only_itself"
    assert capfd.readouterr().err.count("hears only itself") == status.num_messages() == 1


def test_ping_and_tcp_between_two_namespaces():
    if not isolation() or not os.access("/dev/net/tun", os.W_OK):
        pytest.skip(NO_TUN if isolation() else NO_NAMESPACE)
    words = [*isolation(), sys.executable, ROOT / "tests/support/ip_link.py"]
    words += ["1000000", "1000000", "2", "0", "varying"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout.splitlines()[-1])
    assert found["pings"] == 10 and found["intact"] and found["modes"] > 5
