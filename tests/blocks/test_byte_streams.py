# SPDX-License-Identifier: GPL-3.0-or-later
"""stream_transmitter and stream_receiver."""

import os
import socket

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, shaping

from support import GOLDEN, messages_of, run_bytes, second_modem, tags_of
from support.messages import running, wait_until

pytestmark = pytest.mark.native

MODE = shaping.modes()["qam64-4.0-short"]
FRAME, ROOM = 2 * MODE.frame_symbols, MODE.packet_bytes - 15


def samples_of(data):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(list(data))
    flowgraph.connect(source, shaping.stream_transmitter(MODE.name, latency=60), sink)
    flowgraph.run()
    return np.array(sink.data(), np.complex64)


def receive(samples, repeat=False, **options):
    """(bytes, gap tags, gap messages, the block)"""
    flowgraph, sink, gaps = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    receiver = shaping.stream_receiver(**options)
    flowgraph.connect(blocks.vector_source_c(samples, repeat), receiver, sink)
    flowgraph.msg_connect(receiver, "gap", gaps, "store")
    flowgraph.run()
    told = [pmt.to_python(pmt.cdr(message)) for message in messages_of(gaps)]
    return bytes(sink.data()), tags_of(sink, "shaping_gap"), told, receiver


@pytest.mark.parametrize("size", [0, 1, ROOM - 1, ROOM, ROOM + 1, 3 * ROOM, 200_000])
@pytest.mark.parametrize(("continuous", "most"), [(False, None), (True, 777)])
def test_every_byte_arrives_and_the_flowgraph_ends(size, continuous, most, rng):
    data = rng.integers(0, 256, size, np.uint8)
    sender = shaping.stream_transmitter(MODE.name, continuous=continuous)
    receiver = shaping.stream_receiver()
    sink = run_bytes(data, sender, shaping.channel(20, 2, "offsets"), receiver, most=most)
    assert bytes(sink.data()) == bytes(data) and receiver.gaps() == 0


def test_an_endless_source_is_held_back():
    flowgraph, source, sender = gr.top_block(), blocks.null_source(1), shaping.stream_transmitter()
    flowgraph.connect(source, sender, blocks.head(8, 1_000_000), blocks.null_sink(8))
    flowgraph.run()
    assert source.nitems_written(0) <= sender.frames() * 5400 + 65536 < 400_000


def test_a_slow_source_is_sent_on_without_more_bytes():
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    near, far = socket.socketpair()
    source = blocks.file_descriptor_source(1, os.dup(far.fileno()))
    flowgraph.connect(source, shaping.stream_transmitter(), shaping.stream_receiver(), sink)
    with running(flowgraph), far, near:
        for count in range(1, 4):
            near.send(b"abc")
            wait_until(lambda count=count: bytes(sink.data()) == b"abc" * count)


def test_a_gap_is_tagged_and_counted(rng):
    samples = samples_of(data := rng.bytes(9 * ROOM + 5))
    for frame in (0, 3, 4, 9):
        samples[frame * FRAME + 999 :][:2000] = 0
    got, tags, told, receiver = receive(samples)
    assert got == data[ROOM : 3 * ROOM] + data[5 * ROOM : 9 * ROOM]
    assert tags == [(0, ROOM), (2 * ROOM, 2 * ROOM)] and told == [ROOM, 2 * ROOM, 0]
    assert (receiver.gaps(), receiver.lost()) == (3, 3 * ROOM)


def test_frames_that_a_driver_plays_twice_come_once(rng):
    samples = samples_of(data := rng.bytes(5 * ROOM))
    assert receive(np.r_[samples[: 3 * FRAME + 99], samples[FRAME:]])[:2] == (data, [])


def test_one_stream_follows_another_unless_told_to_end(rng):
    first, second = rng.bytes(3000), rng.bytes(2000)
    samples = np.r_[samples_of(first), samples_of(second)]
    assert receive(np.r_[samples, samples])[:2] == (2 * (first + second), [])
    assert receive(samples, repeat=True, end_with_stream=True)[0] == first


def test_streams_and_packets_understand_each_other(rng):
    modem, data = shaping.ModemRx(), rng.bytes(4000)
    assert b"".join(p for frame in modem.feed(samples_of(data)) for p in frame.packets) == data
    modem, packets = shaping.ModemTx(MODE.name), [rng.bytes(MODE.packet_bytes) for _ in range(3)]
    samples = np.concatenate([*map(modem.send, packets), modem.flush()])
    samples[FRAME + 999 :][:2000] = 0
    assert receive(samples)[:2] == (packets[0] + packets[2], [(MODE.packet_bytes, 0)])


def test_the_note_is_the_one_that_the_manual_defines():
    def frame(counter, data, offset, last):
        note = b"S" + bytes([last]) + b"name" + offset.to_bytes(6, "big")
        content = second_modem.fragment(data) + b"\x80\0\x0c" + note
        return second_modem.frame_symbols(MODE, counter, content)

    samples = second_modem.burst(np.r_[frame(0, b"abc", 0, 0), frame(1, b"z", 2**40, 1)])
    assert receive(samples)[:3] == (b"abcz", [(3, 2**40 - 3)], [2**40 - 3])


def test_the_golden_stream_still_gives_its_bytes():
    samples = np.fromfile(GOLDEN / "stream.cs8", np.int8).astype(np.float32).view(np.complex64)
    wanted = "".join(f"{i} cubed is {i**3}\n" for i in range(100)).encode()
    assert receive(samples)[:3] == (wanted, [], [])
