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

    def __init__(self, seed, loss=0.0, delay=0, repeats=0.0):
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
                        due = self.busy_until + TICK * self.random.randint(0, self.delay)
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
    for _ in range(10):
        pair.send(0, 6)
        pair.send(1, 9, 40)
        pair.run(150)
    pair.set(loss=0, delay=0)
    pair.run(2000)
    for end in (0, 1):
        dropped = pair.ends[end].outgoing.dropped
        assert pair.missing(end) <= dropped and (loss > 0.1 or delay > 30 or dropped == 0)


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


@pytest.mark.parametrize("ticks", [100, 250_000])  # the frame numbers wrap in the longer one
def test_a_blackout_loses_nothing(ticks):
    pair = Pair()
    pair.send(0, 200)
    pair.run(100)
    pair.set(snr_db=-99)
    pair.run(SILENCE_SYMBOLS // TICK + 12)
    assert {(end.state, end.rung.name) for end in pair.ends} == {(State.SILENT, "slow-short")}
    pair.run(ticks)
    pair.set(snr_db=15)
    pair.run(1000)
    assert pair.missing(0) == pair.ends[0].outgoing.dropped == 0


@settings(max_examples=40)
@given(st.integers(0, 1000), st.sampled_from([0, 0.2]), st.sampled_from([0, 5]))
def test_either_end_may_restart(seed, loss, delay):
    pair = Pair(seed=seed, loss=loss, delay=delay)
    pair.send(0, 150)
    pair.send(1, 150)
    pair.run(100 + seed % 50)
    pair.ends[1] = Protocol(RUNGS, 1 << 24, 3)
    pair.send(1, 20)
    pair.run(4000)
    assert pair.missing(0) <= pair.ends[0].outgoing.dropped < 40
    assert pair.missing(1) > 0 and pair.paths[1].got[-20:] == pair.sent[1][-20:]


def test_losses_that_the_snr_does_not_explain_raise_the_margin():
    pair = Pair()
    hear = pair.ends[1].hear
    pair.ends[1].hear = lambda mode, snr_db, *rest: hear(mode, snr_db + 3, *rest)
    pair.ends[1].hear_bad = lambda *_: None
    pair.send(0, 1500)
    pair.run(7000)
    assert pair.missing(0) == 0 and pair.ends[0].lost_frames < 0.15 * len(pair.paths[0].frames)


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


def test_the_report_is_the_documented_one():
    report = Report(0x01020304, 5, 2**16 + 6, 2**32 + 7, 8, 9, -1.5, (10, 11))
    stored = "4c 01020304 00000005 0006 00000007 0008 0000000000000009 ff6a 0000000a 0000000b"
    assert report.packed() == bytes.fromhex(stored)
    assert Report.unpacked(report.packed() + b"later", 2).packed() == report.packed()
