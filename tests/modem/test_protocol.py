# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's state machine, without signals."""

import heapq
import itertools
import math
import random

import pytest
from gnuradio.shaping.modem.station.protocol import SILENCE_SYMBOLS, Protocol, State
from gnuradio.shaping.modem.station.rates import Rung
from gnuradio.shaping.modem.station.report import Report
from gnuradio.shaping.modem.station.streams import WIDE_WINDOW, WINDOW
from hypothesis import given, settings
from hypothesis import strategies as st

RUNGS = [
    Rung("slow-short", 0, 0, 150, True, 8000),
    Rung("fast-short", 13, 13, 300, True, 3000),
    *(Rung(f"{db} dB", db, db, 700 + 50 * db, False, 12000) for db in range(0, 25, 2)),
]
TICK = 3000


class Path:
    """One direction, which loses, delays and repeats frames."""

    def __init__(self, seed, loss=0.0, delay=0, repeats=0.0, latency=0):
        self.latency = latency
        self.random, self.loss, self.delay, self.repeats = random.Random(seed), loss, delay, repeats
        self.snr_db, self.under_way, self.count = 15, [], itertools.count()
        self.busy_until, self.got, self.frames = 0, [], []

    def tick(self, now, sender, receiver):
        if now >= self.busy_until:
            if frame := sender.next_frame():
                self.busy_until = now + frame.rung.symbols
                self.frames.append(frame)
                assert (
                    len(frame.note) + 1 + sum(len(p) + 2 for p in frame.packets) <= frame.rung.room
                )
                for _ in range(1 + (self.random.random() < self.repeats)):
                    if self.random.random() >= self.loss:
                        due = self.busy_until + TICK * (
                            self.latency + self.random.randint(0, self.delay)
                        )
                        heapq.heappush(self.under_way, (due, next(self.count), frame))
            else:
                sender.idle(TICK)
        receiver.listened(TICK)
        while self.under_way and self.under_way[0][0] <= now:
            rung, note, packets = heapq.heappop(self.under_way)[2]
            if rung.needs_db <= self.snr_db:
                self.got += receiver.hear(rung.name, self.snr_db, note, packets)
            elif self.snr_db > -5:
                receiver.hear_bad(rung.name, self.snr_db)


class Pair:
    def __init__(self, start=0, seed=0, **faults):
        self.ends = [Protocol(RUNGS, 1 << 24, identity, start) for identity in (1, 2)]
        self.paths, self.now = [Path(2 * seed + i, **faults) for i in range(2)], 0
        self.sent = [[], []]

    def send(self, end, count, most=2000):
        for _ in range(count):
            number = len(self.sent[end]).to_bytes(3, "big")
            self.sent[end].append(number + bytes(self.paths[end].random.randrange(most)))
            self.ends[end].outgoing.push(self.sent[end][-1])

    def run(self, ticks):
        for _ in range(ticks):
            self.now += TICK
            for i, path in enumerate(self.paths):
                path.tick(self.now, self.ends[i], self.ends[1 - i])

    def restart(self, end, identity):
        """It starts to transmit at once, and misses the frame that is coming in."""
        self.ends[end] = Protocol(RUNGS, 1 << 24, identity)
        self.paths[end].busy_until, coming = self.now, self.paths[1 - end]
        snr_db, coming.snr_db = coming.snr_db, -99
        self.run(1)
        coming.snr_db = snr_db

    def drain(self, most=4000):
        """Runs until all is answered."""
        for _ in range(most // 50):
            self.run(50)
            if not any(end.outgoing._ends for end in self.ends):
                return
        raise AssertionError("data is still waiting")

    def set(self, **values):
        for path in self.paths:
            vars(path).update(values)

    def missing(self, end):
        """Checks that what arrived was sent, once and in order."""
        remaining = iter(self.sent[end])
        assert all(packet in remaining for packet in self.paths[end].got)
        return len(self.sent[end]) - len(self.paths[end].got)


@settings(max_examples=60)
@given(
    st.sampled_from([0, 2**16 - 20, 2**32 - 20, 2**32 - 30_000]),
    st.integers(0, 1000),
    st.sampled_from([0, 0.1, 0.5, 0.8]),
    st.sampled_from([0, 2, 30, 400]),
    st.sampled_from([0, 0.3]),
)
def test_each_packet_arrives_once_and_in_order_or_is_counted(start, seed, loss, delay, repeats):
    pair = Pair(start, seed, loss=loss, delay=delay, repeats=repeats)
    for _ in range(6):
        pair.send(0, 6)
        pair.send(1, 9, 40)
        pair.run(150)
    pair.set(loss=0, delay=0)
    pair.drain()
    for end in (0, 1):
        dropped = pair.ends[end].outgoing.dropped
        # A frame that a later one overtakes counts as lost, so long delays use up tries too.
        assert pair.missing(end) <= dropped and (loss > 0.1 or delay > 2 or dropped == 0)


def test_a_piece_that_never_arrives_is_dropped_after_eight_tries():
    pair, tries = Pair(), 0
    pair.run(30)
    hear = pair.ends[1].hear

    def censor(mode, snr_db, note, pieces):
        nonlocal tries
        tries += (cursed := any(b"cursed" in piece for piece in pieces))
        return [] if cursed else hear(mode, snr_db, note, pieces)

    pair.ends[1].hear = censor
    for packet in (b"before", b"cursed", b"after"):
        pair.ends[0].outgoing.push(packet)
        pair.run(200)
    assert (pair.paths[0].got, pair.ends[0].outgoing.dropped, tries) == (
        [b"before", b"after"],
        1,
        8,
    )


def test_each_direction_adapts_alone_and_small_packets_take_short_frames():
    pair = Pair()
    pair.paths[0].snr_db, pair.paths[1].snr_db = 20.5, 6.5
    pair.send(0, 300)
    pair.send(1, 300)
    pair.run(100)
    assert [end.rung.name for end in pair.ends] == ["20 dB", "6 dB"]
    pair.run(2000)
    pair.send(0, 1, 20)
    pair.run(5)
    assert pair.ends[0].rung.name == "fast-short" and pair.missing(0) == pair.missing(1) == 0


@pytest.mark.parametrize("frames", [10, 2**15 + 100])  # their numbers seem to go back
def test_a_blackout_loses_nothing(frames):
    pair = Pair()
    pair.send(0, 200)
    pair.run(100)
    pair.set(snr_db=-99)
    pair.run(SILENCE_SYMBOLS // TICK + 12)
    assert {(end.state, end.rung.name) for end in pair.ends} == {(State.SILENT, "slow-short")}
    for _, end in itertools.product(range(frames), pair.ends):
        end.idle(20_000)
        end.next_frame()
    pair.set(snr_db=15)
    pair.drain()
    assert pair.missing(0) == pair.ends[0].outgoing.dropped == 0


EVENTS = st.tuples(
    st.sampled_from(["restart", "restart", "send", "cut", "mend"]),
    st.integers(0, 1),
    st.sampled_from([0, 1, 2, 3, 5, 8, 13, 30, 60]),
)


@settings(max_examples=150)
@given(
    st.lists(EVENTS, min_size=1, max_size=8),
    st.sampled_from([(15, 15), (15, -99), (-99, 15)]),
    st.sampled_from([0, 0.2]),
    st.sampled_from([0, 3, 20]),
)
def test_either_end_may_restart_at_any_moment(events, snrs_db, loss, latency):
    pair, first_sent = Pair(seed=len(events), loss=loss, latency=latency), [0, 0]
    for end, path in enumerate(pair.paths):
        path.snr_db = snrs_db[end]
        pair.send(end, 8, 300)
    for identity, (event, end, ticks) in enumerate(events, 3):
        pair.run(ticks)
        if event == "restart":
            pair.restart(end, identity)
            first_sent[end] = len(pair.sent[end])
        if event in ("restart", "send"):
            pair.send(end, 8, 300)
        else:
            pair.paths[end].snr_db = 15 if event == "mend" else -99
    pair.set(snr_db=15, loss=0)
    pair.run(50 + 3 * latency)
    for end in (0, 1):
        pair.send(end, 1)
    pair.drain()
    for end, path in enumerate(pair.paths):
        pair.missing(end)
        missing = set(pair.sent[end][first_sent[end] :]) - set(path.got)
        assert len(missing) <= pair.ends[end].outgoing.dropped
        assert path.got[-1] == pair.sent[end][-1]


def test_what_is_sent_while_calling_reaches_just_the_first_end_that_answers():
    pair = Pair()
    pair.paths[1].snr_db = -99
    pair.send(0, 20, 200)
    pair.run(200)
    pair.restart(1, 3)
    pair.set(snr_db=15)
    pair.drain()
    assert pair.paths[0].got == pair.sent[0]
    assert pair.ends[0].outgoing.dropped == pair.ends[0].lost_frames == 0


def test_the_own_echo_and_other_notes_are_ignored():
    alone = Protocol(RUNGS, 1 << 20)
    alone.outgoing.push(b"mine")
    rung, note, packets = alone.next_frame()
    for other in (note, b"", b"S" + note[1:], note[:-1]):
        assert alone.hear(rung.name, 30, other, packets) == []
    assert alone.state == State.CALLING and alone.snr_db == -math.inf


def test_the_queue_is_bounded():
    alone = Protocol(RUNGS, 10_000)
    with pytest.raises(ValueError, match="refused"):
        for _ in range(200):
            alone.outgoing.push(b"x")


def test_data_under_way_leaves_room_in_the_queue():
    alone = Protocol(RUNGS, 1000)
    for _ in range(100):
        alone.outgoing.push(bytes(900))
        while alone.outgoing.unsent:
            alone.next_frame()
    with pytest.raises(ValueError, match="refused"):
        for _ in range(2):
            alone.outgoing.push(bytes(900))


def test_an_ability_is_used_only_while_the_other_end_announces_it():
    end = Protocol(RUNGS, 1000, 1)
    assert end.outgoing.window == WINDOW
    for peer, abilities, window in ((2, 0xFF, WIDE_WINDOW), (3, 0, WINDOW)):
        end.hear("0 dB", 9, Report(peer, 1, 0, 0, 0, 0, 9, (), abilities).packed(), [])
        assert (end.outgoing.window, end.peer_abilities) == (window, 1 & abilities)


@pytest.mark.parametrize(("snr_db", "state"), [(8, State.LINKED), (25, State.SILENT)])
def test_frames_that_are_too_fast_are_no_silence_but_others_that_fail_are(snr_db, state):
    pair = Pair()
    pair.run(30)
    for _ in range(20):
        pair.ends[0].listened(12000)
        pair.ends[0].hear_bad("14 dB", snr_db)
    assert pair.ends[0].state == state
    for _ in range(300):
        pair.ends[0].listened(12000)
        pair.ends[0].hear_bad("14 dB", snr_db)
    assert pair.ends[0].state == State.SILENT


def test_the_report_is_the_documented_one():
    report = Report(0x01020304, 5, 2**16 + 6, 2**32 + 7, 8, 9, -1.5, (10, 11))
    stored = "4c 01020304 00000005 0006 00000007 0008 0000000000000009 ff6a 0000000a 0000000b"
    assert report.packed() == bytes.fromhex(stored)
    assert Report.unpacked(report.packed() + b"later", 2).packed() == report.packed()
    able = report._replace(abilities=0x81).packed()
    assert able == bytes.fromhex(stored + "41 81")
    assert Report.unpacked(able + b"later", 2).abilities == 0x81
