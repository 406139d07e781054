# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations through the real modem."""

import itertools
import re
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.modem.station import backlog

from support import GOLDEN
from support.modem import receive
from support.stations import Stations, released_station


def fill(station, rng, count, size=1500):
    packets = [rng.bytes(size) for _ in range(count)]
    for packet in packets:
        station.send(packet)
    return packets


def test_the_ladder_has_fine_steps_from_qpsk_to_8_bit():
    rungs = [mode for mode in shaping.ladder() if mode.frame == "normal"]
    assert rungs[0].qam == 4 and rungs[-1].bits_per_symbol == 8
    for lower, upper in itertools.pairwise(rungs[1:]):
        assert 0.2 < upper.threshold_db - lower.threshold_db <= 0.8 and upper.matcher == "steered"


@pytest.mark.parametrize(
    ("options", "least"), [({}, (5.2, 2.2)), ({"peak": 0.9, "sps": 2.5}, (4.2, 1.6))]
)
def test_each_direction_finds_its_rate_and_every_packet_arrives(options, least, rng):
    pair = Stations(**options)
    sent = [fill(pair.ends[0], rng, 350), fill(pair.ends[1], rng, 1, 200_000)]
    pair.run(350_000, 19.5, 8.7)
    assert all(
        end.report()["bits_per_symbol"] > rate for end, rate in zip(pair.ends, least, strict=True)
    )
    while list(map(len, pair.got)) != [350, 1] and pair.steps < 400:
        pair.step(19.5, 8.7)
    assert list(pair.got) == sent and pair.ends[0].queued() == pair.ends[0].dropped == 0


@pytest.mark.parametrize("reverse_db", [22, 12])
def test_data_flows_within_20_frames_of_a_fall_of_10_db(reverse_db, rng):
    pair = Stations()
    sent = fill(pair.ends[0], rng, 600)
    pair.run(300_000, 22)
    frame = shaping.modes()[pair.ends[0].report()["mode"]].frame_symbols
    pair.run(2 * frame, 12, reverse_db)
    before = len(pair.got[0])
    pair.run(18 * frame, 12, reverse_db)
    assert len(pair.got[0]) > before and pair.got[0] == sent[: len(pair.got[0])]


def test_a_blackout_and_a_restart(rng):
    pair = Stations()
    sent = fill(pair.ends[0], rng, 300)
    pair.run(200_000, 15)
    pair.run(200_000, None)
    assert (pair.ends[0].report()["state"], pair.ends[0].report()["mode"]) == (
        "silent",
        "qpsk-0.8-short",
    )
    pair.run(300_000, 15)
    assert pair.got[0] == sent[: len(pair.got[0])] and pair.ends[0].dropped == 0
    pair.ends[1] = shaping.Station()
    pair.run(900_000, 15)
    assert pair.got[0] == [packet for packet in sent if packet in pair.got[0]]
    assert pair.got[0][-1] == sent[-1] and 300 - len(pair.got[0]) <= pair.ends[0].dropped < 30


def test_a_lone_packet_waits_for_one_short_frame_at_most():
    pair, waits = Stations(512), []
    pair.run(100_000, 15)
    for i in range(12):
        pair.run(7000, 15)
        pair.ends[0].send(b"ping")
        start = pair.steps
        while len(pair.got[0]) == i:
            pair.step(15)
        waits.append(512 * (pair.steps - start))
    assert np.median(waits) < 7500 and max(waits) < 13_500


def test_small_packets_and_reports_take_fitted_frames():
    link = Stations(512)
    link.run(100_000, 20)
    link.ends[0].send(b"ping")
    start = link.steps
    while not link.got[0]:
        link.step(20)
    assert (link.steps - start) * 256 < 3000 and len(link.ends[1].last_frame.symbols) < 1024
    link.run(5000, 20)
    assert len(link.ends[0].last_frame.symbols) < 1024 and link.got[0] == [b"ping"]


def test_the_signal_is_steady_its_reports_are_no_data_and_its_echo_is_ignored():
    station = shaping.Station()
    samples = np.concatenate([station.transmit(count) for count in (0, 1, 99_999, 200_000)])
    assert samples.dtype == np.complex64 and len(samples) == 300_000
    assert np.std(samples.reshape(-1, 10_000), 1) == pytest.approx(0.3, rel=0.03)
    frames = receive(samples)
    assert sum(frame.ok for frame in frames) >= 5 and not any(frame.packets for frame in frames)
    station.send(b"mine")
    assert not station.report()["hears_only_itself"]
    assert station.receive(station.transmit(100_000)) == []
    assert station.report()["hears_only_itself"]
    assert station.describe().startswith("calling: this station hears only itself")
    station.receive(np.zeros(200_000, np.complex64))
    assert station.describe() == "calling: no other station was heard yet"


def test_the_line_gives_the_state_and_both_snrs():
    pair = Stations()
    pair.run(40_000, 15, None)
    assert re.match(r"one way: SNR 1[45]\.\d dB here, but", pair.ends[1].describe())
    pair.run(60_000, 15.5, 8.5)
    assert re.match(r"linked: SNR 8\.\d dB here and 15\.\d dB there", pair.ends[0].describe())
    assert 2000 < pair.ends[0].report()["round_trip_symbols"] < 40_000


TCP_IN_IPV4 = bytes.fromhex("4500 05dc 0000 4000 4006").ljust(1500, b"\0")
TCP_IN_IPV6 = bytes.fromhex("6000 0000 05b4 0640").ljust(1500, b"\0")


@pytest.mark.parametrize(
    ("packet", "queue_seconds", "seconds"),
    [
        (bytes(1500), 0.4, 0.4),
        (TCP_IN_IPV4, 0.4, 0.4),
        (TCP_IN_IPV4, None, 0.15),
        (TCP_IN_IPV6, None, 0.15),
        (bytes(12) + b"\x08\x00" + TCP_IN_IPV4, None, 0.15),
        (TCP_IN_IPV4.replace(b"\x06", b"\x11"), None, None),
    ],
    ids=["any", "tcp", "ipv4", "ipv6", "ethernet", "udp"],
)
def test_the_queue_is_bounded_by_time(packet, queue_seconds, seconds):
    pair = Stations(queue_bytes=1 << 20, queue_seconds=queue_seconds, sample_rate=1e6)
    pair.run(40_000, 15)
    with pytest.raises(ValueError, match="would wait" if seconds else "bytes are waiting"):
        while True:
            pair.ends[0].send(packet)
    if seconds:
        start = pair.steps
        while pair.ends[0].queued():
            pair.step(15)
        assert (pair.steps - start) * pair.count / 1e6 == pytest.approx(seconds, abs=0.05)


@pytest.mark.parametrize("pause", [0, 30])
def test_the_clock_stands_in_for_the_sample_rate(pause, monkeypatch):
    station = shaping.Station(queue_seconds=1)
    times = (i / 10 + pause * (i > 6) for i in itertools.count())
    monkeypatch.setattr(backlog, "time", SimpleNamespace(monotonic=lambda: next(times)))
    for _ in range(10):
        station.transmit(40_000)  # 200,000 symbols a second, at 0.76 bit each while it calls
    with pytest.raises(ValueError, match="would wait"):
        while True:
            station.send(bytes(100))
    assert station.queued() == pytest.approx(200_000 * 0.76 / 8, rel=0.02)


def test_frames_that_overlap_give_the_same_packets_and_no_silence(rng):
    near, far = shaping.Station(), shaping.Station(threads=4)
    sent, got, states = fill(near, rng, 150), [], set()
    while len(got) < len(sent):
        got += far.receive(near.transmit(30_000), wait=far.report()["state"] != "linked")
        near.receive(far.transmit(30_000))
        states.add(far.report()["state"])
    assert got == sent and "silent" not in states
    for _ in range(5):
        far.receive(np.zeros(200_000, np.complex64), wait=False)
    assert far.report()["state"] == "silent"


def test_a_station_of_release_1_1_is_understood_and_may_be_replaced(rng, tmp_path):
    if not (released := released_station(tmp_path)):
        pytest.skip("this needs the project's history")
    pair = Stations()
    pair.ends[1] = released()
    sent = [fill(end, rng, 60) for end in pair.ends]
    for snr_db in (20, 13, 13):
        pair.run(120_000, snr_db)
    assert list(pair.got) == sent
    pair.ends[1] = shaping.Station()
    pair.run(50_000, 13)
    for end, packets in zip(pair.ends, sent, strict=True):
        packets += fill(end, rng, 5)
    pair.run(50_000, 13)
    assert list(pair.got) == sent


def test_the_golden_recording_still_gives_its_packets():
    samples = (np.fromfile(GOLDEN / "station.cs8", np.int8) / np.float32(127)).view(np.complex64)
    assert shaping.Station().receive(samples) == [b"first", bytes(range(256)) * 4]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: shaping.Station(1), "sps"),
        (lambda: shaping.Station(peak=2), "peak"),
        (lambda: shaping.Station(modes=["qam7"]), "unknown"),
        (lambda: shaping.Station(modes=[shaping.Mode.of(shaping.Link(4, 1))]), "threshold_db"),
        (lambda: shaping.Station(queue_seconds=0), "queue_seconds"),
        (lambda: shaping.Station(sample_rate="fast"), "sample_rate"),
        (lambda: shaping.Station().send(b""), "1 to"),
        (lambda: shaping.Station().transmit(-1), "count"),
        (lambda: shaping.Station().receive([1.0]), "complex"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
