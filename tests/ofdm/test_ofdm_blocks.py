# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams, packets and changes of the link through the OFDM pair."""

import gc
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, shaping
from gnuradio.shaping import Link

from support import messages_of, pdu, pdu_bytes, run_bytes, tag, tags_of
from support.messages import post, running, wait_until
from support.ofdm import received, response, sent

pytestmark = pytest.mark.native

PLAIN = Link(64, 4.0, "steered", "short")
LOADED = Link.loaded(np.linspace(25, 5, 48), frame="short")
SIZES = 1, 1500, 2, 70_000, 300


def pair(link=PLAIN, **options):
    return shaping.ofdm_transmitter(link, **options), shaping.ofdm_receiver(link, **options)


@pytest.mark.parametrize("size", [0, 1, 30_000])
@pytest.mark.parametrize(
    "link",
    [
        LOADED,
        Link(16, 1.0, "uniform", code="nr", symbols=32),
        Link(shaping.Constellation("ook"), 0.5, "steered", "short"),
        Link(16, matcher=shaping.CCDM([0.8, 0.2], 8100, 5001), frame="short", crc=True),
    ],
    ids=["loaded", "tiny", "ook", "odd bits"],
)
def test_any_link_carries_a_file_whole_and_again_in_a_second_run(link, size, rng):
    data, flowgraph = list(rng.bytes(size)), gr.top_block()
    source, sink = blocks.vector_source_b(data), blocks.vector_sink_b()
    flowgraph.connect(source, *pair(link), sink)
    flowgraph.run()
    source.rewind()
    flowgraph.run()
    assert sink.data() == 2 * data


def test_pdus_arrive_whole_and_the_last_does_not_wait_for_another(rng):
    (sender, receiver), out = pair(LOADED, pdus=True), blocks.message_debug()
    flowgraph, packets = gr.top_block(), [rng.bytes(size) for size in SIZES]
    flowgraph.connect(sender, shaping.channel(30, 64 / 52, "offsets"), receiver)
    flowgraph.msg_connect(receiver, "out", out, "store")
    relay = shaping.link_modulator_pdu(Link(4, 1, code="nr", symbols=32))  # any block with a port
    flowgraph.msg_connect(relay, "out", sender, "in")
    with running(flowgraph):
        for count, packet in enumerate(packets, 1):
            relay.message_port_pub(pmt.intern("out"), pdu(packet))
            wait_until(lambda count=count: out.num_messages() == count)
    assert list(map(pdu_bytes, messages_of(out))) == packets


def test_a_tagged_stream_keeps_its_packets_and_drops_what_is_in_none(rng, capfd):
    data, starts = rng.bytes(sum(SIZES)), np.cumsum([0, *SIZES[:-1]]).tolist()
    tags = [tag(5 + start, "length", size) for start, size in zip(starts, SIZES, strict=True)]
    sink = run_bytes(list(b"stray" + data), *pair(packet_length_tag_key="length"), tags=tags)
    assert bytes(sink.data()) == data
    assert tags_of(sink, "length") == list(zip(starts, SIZES, strict=True))
    assert "belong to no packet" in "".join(capfd.readouterr())


def test_a_frame_names_its_link_and_one_that_the_receiver_lacks_is_reported(rng, capfd):
    first, second = rng.bytes(3000), rng.bytes(3000)
    samples = np.r_[sent(LOADED, first), sent(PLAIN, second)]
    assert received([PLAIN, LOADED], samples).data == first + second
    got = received(PLAIN, samples)
    assert got.data == second
    assert (got.reports[0]["error"], got.reports[0]["link"]) == (
        "unknown_link",
        LOADED.fingerprint[:5],
    )
    assert got.reports[0]["carrier_snr_db"].min() > 40
    assert f"in the link {LOADED.fingerprint[:5]}" in "".join(capfd.readouterr())


def test_a_loader_raises_the_rate_and_no_byte_is_lost_in_the_change(rng):
    taps = [0.8, 0.6j]
    data, first = list(rng.bytes(100_000)), Link(4, 1.0, "uniform", "short")
    flowgraph, sink, (sender, receiver) = gr.top_block(), blocks.vector_sink_b(), pair(first)
    loader, saver = shaping.loader(frames=2), shaping.carrier_snr_sink("snr.csv")
    echoes = shaping.blocks.channel.fft_filter_ccc(1, taps)
    channel = shaping.channel(18, 64 / 52, "none")
    flowgraph.connect(blocks.vector_source_b(data, True), sender, echoes, channel, receiver, sink)
    for own in (loader, saver):
        flowgraph.msg_connect(receiver, "snr", own, "snr")
    flowgraph.msg_connect(loader, "link", receiver, "link")
    flowgraph.msg_connect(receiver, "accepted", sender, "link")
    with running(flowgraph):
        wait_until(
            lambda: receiver.report().get("bits", 0) > 3.5 * receiver.report().get("symbols", 1)
        )
    assert sink.data() == np.resize(data, len(sink.data())).tolist()
    assert receiver.gaps() == 0
    true_db = 18 + 20 * np.log10(abs(response(taps)))
    np.testing.assert_allclose(Link.loaded("snr.csv").carrier_snr_db, true_db, atol=1)


def test_locks_and_changes_of_the_link_neither_hang_nor_give_wrong_bytes():
    pattern, links = np.arange(251, dtype=np.uint8), [PLAIN, LOADED, Link(4, 1.0, "uniform")]
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    sender, receiver = shaping.ofdm_transmitter(PLAIN), shaping.ofdm_receiver(links)
    flowgraph.connect(blocks.vector_source_b(pattern.tolist(), True), sender, receiver, sink)
    with running(flowgraph):
        for link in 2 * links:
            sender.set_link(link)
            flowgraph.lock()
            flowgraph.unlock()
            good = receiver.report().get("good", 0)
            wait_until(lambda good=good: receiver.report().get("good", 0) > good + 20)
    steps = np.diff(np.array(sink.data(), int)) % 251
    assert np.count_nonzero(steps != 1) <= 3 * 6  # each lock empties three buffers of bytes


def test_it_ends_with_the_stream_although_only_noise_follows(rng):
    data, noise = rng.bytes(5000), analog.noise_source_c(analog.GR_GAUSSIAN, 0.01)
    samples = sent(PLAIN, data)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    joined = blocks.stream_mux(8, [len(samples), 2**31 - 1])
    receiver = shaping.ofdm_receiver(PLAIN, end_with_stream=True)
    flowgraph.connect(blocks.vector_source_c(samples, True), joined, receiver, sink)
    flowgraph.connect(noise, (joined, 1))
    flowgraph.run()
    assert bytes(sink.data()) == data and joined.nitems_written(0) < 10**8


def test_a_bad_message_is_told_and_changes_nothing(capfd):
    loader, flowgraph = shaping.loader(frames=1), gr.top_block()
    sender = shaping.ofdm_transmitter(PLAIN, pdus=True, continuous=True)
    receiver = shaping.ofdm_receiver(PLAIN, pdus=True)
    flowgraph.connect(sender, receiver)
    flowgraph.msg_connect(loader, "link", receiver, "link")
    flowgraph.msg_connect(loader, "link", sender, "link")
    with running(flowgraph):
        post(loader, pmt.intern("SNRs"), "snr")
        post(loader, pmt.to_pmt(np.float32([20, 20, 20])), "snr")
        said = []
        wait_until(
            lambda: said.extend(capfd.readouterr()) or "".join(said).count("loaded for 3") == 2
        )
        wait_until(lambda: receiver.report().get("good"))
    assert "no vector of floats" in "".join(said)
    assert receiver.report()["link"] == PLAIN.fingerprint[:5]


def test_blocks_that_are_gone_leave_no_buffers():
    def mapped():
        gc.collect()
        return len(Path("/proc/self/maps").read_text().splitlines())

    counts = [run_bytes([1], *pair()) and mapped() for _ in range(6)]
    assert counts[-1] - counts[1] < 100  # the pair has some ninety mappings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"link": 64}, "link must be"),
        ({"link": Link.loaded([20] * 52)}, "loaded for 52 carriers, but occupied_carriers has 48"),
        ({"fft_len": 65}, "even"),
        ({"cp_len": 33}, "cp_len"),
        ({"occupied_carriers": ((1, 2), (3, 4))}, "one list of carriers"),
        ({"occupied_carriers": (range(1, 20),)}, "give pilot_carriers too"),
        ({"occupied_carriers": [1, 2, 2]}, "listed twice"),
        ({"occupied_carriers": [1, 2, 3]}, "8 carriers or more"),
        ({"pilot_carriers": [64]}, "each of pilot_carriers"),
        ({"pilot_symbols": [[1, 1]]}, "for each pilot carrier"),
        ({"sync_word1": [1] * 64}, "every other carrier"),
        ({"sync_word2": [1] * 32}, "fft_len symbols"),
        ({"sync_word2": [0] * 64}, "other than 0"),
        ({"pdus": True, "packet_length_tag_key": "length"}, "leave it out"),
    ],
)
@pytest.mark.parametrize("make", [shaping.ofdm_transmitter, shaping.ofdm_receiver])
def test_a_bad_argument_is_named(make, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(**{"link": PLAIN} | options)
