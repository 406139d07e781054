# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that are as long as their packets."""

from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping
from gnuradio.shaping.cli.air.diagnosis import why_undecodable

from support import GOLDEN
from support.echoes import Paths
from support.messages import wait_until
from support.modem import MODES, at_snr, packets_of, receive, shifted, true_snr_db
from support.second_modem import burst, fitted_frame, fragment, frame_around

pytestmark = pytest.mark.native


def bursts(mode, packets, **options):
    modem = shaping.ModemTx(mode, fit=True, **options)
    return [np.r_[modem.send(packet), modem.flush()] for packet in packets]


@pytest.mark.parametrize(("size", "most"), [(32, 450), (190, 850)])
def test_a_burst_is_short_and_arrives_half_a_db_above_the_threshold(size, most, rng):
    packets = [rng.bytes(size) for _ in range(200)]
    sent = bursts("qam64-4.0", packets)
    assert len(sent[0]) <= 2 * most
    heard = at_snr(rng, shifted(np.concatenate(sent), 0.03), MODES["qam64-4.0"].threshold_db + 0.5)
    frames = [frame for frame in receive(heard) if frame.ok]
    assert len(frames) >= 198 and packets_of(frames) == [packets[f.counter] for f in frames]
    assert frames[-1].good + frames[-1].bad + frames[-1].missed == frames[-1].counter + 1


@pytest.mark.parametrize(
    "name", ["qpsk-1.0", "qam16-2.4-short", "qam64-4.0-peak", "qam256-6.0-uniform", "qam1024-8.0"]
)
def test_any_size_arrives_and_is_never_longer_than_without(name, rng):
    mode = MODES[name]
    sizes = [1, 24, 25, *np.geomspace(30, mode.packet_bytes, 12, dtype=int), mode.packet_bytes + 1]
    packets = [rng.bytes(size) for size in sizes]
    sent = bursts(name, packets)
    whole = len(sent[-2])
    assert max(map(len, sent[:-1])) == whole < len(sent[-1]) < 1.2 * whole
    assert packets_of(receive(at_snr(rng, np.concatenate(sent), mode.threshold_db + 1))) == packets


@pytest.mark.parametrize("name", ["qam1024-8.0", "qpsk-1.0"])
@pytest.mark.parametrize("rate", [0, 4, 5, 6, 9, 10, 11, 12, 16, 17, 18, 24, 25, 26, 31])
def test_the_receiver_reads_a_second_transmitter(name, rate, rng):
    for size in (0, 17) if rate < 9 else (0, 37, 85):
        packet = rng.bytes(20)
        sent = fitted_frame(MODES[name], 0x1234, fragment(packet), rate, size)
        (frame,) = receive(burst(sent))
        assert (frame.mode, frame.counter, frame.packets) == (name, 0x1234, [packet])


def test_the_transmitter_agrees_with_a_second_one():
    (sent,) = bursts("qam64-4.0", [b"abc"])
    mode = MODES["qam64-4.0"]
    wanted = (burst(fitted_frame(mode, 0, fragment(b"abc"), rate, 0)) for rate in range(5, 16))
    assert any(len(each) == len(sent) and np.allclose(each, sent, atol=1e-3) for each in wanted)


def test_the_golden_recording_still_gives_its_packets():
    frames = receive(np.fromfile(GOLDEN / "fitted-1.2.cs8", np.int8).astype(np.float32).view("c8"))
    assert len(frames) == 18
    assert packets_of(frames) == [b"%*s" % (size, b"fitted") for size in (6, 190, 1200)] * 6


def test_a_frame_longer_than_its_modes_is_of_unknown_format():
    (frame,) = receive(burst(fitted_frame(MODES["qam64-4.0-short"], 0, b"", 0, 40)))
    assert frame.error == "unknown_format"


@pytest.mark.parametrize("piece", [50, 700, 10_000])
def test_each_burst_comes_out_before_the_next_begins(piece, rng):
    packets, modem = [rng.bytes(size) for size in (1, 300, 32, 1, 1)], shaping.ModemRx()
    for packet, sent in zip(packets, bursts("qam256-6.0", packets), strict=True):
        pieces = np.split(at_snr(rng, sent, 30), range(piece, len(sent), piece))
        assert packets_of([frame for each in pieces for frame in modem.feed(each)]) == [packet]


def test_a_dc_spike_and_a_carrier_leak_cost_a_short_frame_little(rng):
    sent = np.concatenate(bursts("qam256-6.0", [rng.bytes(100) for _ in range(60)]))
    clean = receive(sent)
    frames = receive(at_snr(rng, shifted(sent + 0.02j, 0.02) + 0.04, 30))
    snrs = [true_snr_db(*pair) for pair in zip(frames, (f.symbols for f in clean), strict=True)]
    assert np.median(snrs) > 28 and min(snrs) > 24


def test_they_pass_long_echoes(rng):
    packets = [rng.bytes(64) for _ in range(20)]
    paths = Paths.drawn("etu", rng)
    heard = paths.passed(np.concatenate(bursts("qam64-4.0", packets)))
    assert packets_of(receive(at_snr(rng, heard, paths.needed_db(15)))) == packets


def test_a_packet_passes_the_blocks_while_no_more_samples_come():
    sender, receiver = shaping.transmitter(fit=True), shaping.receiver()
    flowgraph, store = gr.top_block(), blocks.message_debug()
    flowgraph.connect(sender, receiver)
    flowgraph.msg_connect(receiver, "out", store, "store")
    flowgraph.start()
    for count in (1, 2, 3):
        sender.send(bytes(32))
        wait_until(lambda count=count: store.num_messages() == count)
    sender.close()
    flowgraph.wait()
    assert sender.nitems_written(0) <= 3 * 2 * 450


@pytest.mark.parametrize("continuous", [False, True])
def test_a_streams_last_frame_is_fitted(continuous, rng):
    data, sink = rng.bytes(6000), blocks.vector_sink_b()
    sender = shaping.stream_transmitter(fit=True, continuous=continuous)
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_b(list(data)), sender, shaping.stream_receiver(), sink)
    flowgraph.run()
    assert bytes(sink.data()) == data
    assert continuous or sender.nitems_written(0) < 2 * 1.3 * MODES["qam64-4.0"].frame_symbols


def test_noise_on_a_short_frame_is_not_blamed_on_the_symbol_rate(rng):
    sender = shaping.ModemTx(fit=True)
    bursts = [np.r_[sender.send(rng.bytes(190)), sender.flush()] for _ in range(20)]
    frames = receive(at_snr(rng, np.concatenate(bursts), 0))
    assert len(frames) == 20
    assert all("raise the gain" in why_undecodable(vars(frame)) for frame in frames)


def read_as_noise(mode, rate, size, rng):
    """A frame with that header, but without a code word."""
    least = -(-32 * (16 + size % 16 << size // 16 + 1) // (rate + 1))
    pilots = 4 + least // 48
    own = SimpleNamespace(id=mode.id, pilot_spacing=-(-least // pilots))
    data = rng.choice([-1, 1, 1j, -1j], pilots * own.pilot_spacing)
    return burst(frame_around(own, rate << 11 | size << 4, data, 2))


@pytest.mark.parametrize("name", ["qam16-2.0", "qpsk-1.0"])
def test_every_rate_has_a_link_at_any_size(name, rng):
    sizes = [(rate, size) for rate in range(32) for size in (0, int(rng.integers(1, 48)))]
    sizes += [(rate, 127) for rate in (17, 25, 31)]
    frames = receive(np.concatenate([read_as_noise(MODES[name], *each, rng) for each in sizes]))
    assert [frame.error for frame in frames] == ["undecodable"] * len(sizes)
