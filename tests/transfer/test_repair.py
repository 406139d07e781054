# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets, without signals."""

import functools
import hashlib
import io
import operator
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from gnuradio import shaping
from gnuradio.shaping.transfer import galois
from gnuradio.shaping.transfer.incoming import Incoming
from gnuradio.shaping.transfer.outgoing import Outgoing

from support import GOLDEN, command, figures

MODE = shaping.modes()["qam64-4.0"]


def packets_of(data, size, parity, passes_before=0):
    Path("sent").write_bytes(data)
    with Path("sent").open("rb") as file:
        return list(Outgoing(file, "sent", size, parity).packets(passes_before))


def arrives(packets):
    Path("got").unlink(missing_ok=True)
    incoming = Incoming("got")
    for packet in packets:
        incoming.add(packet)
    incoming.close()
    return Path("got").read_bytes() if incoming.whole else None


def times(a, b):
    product = functools.reduce(operator.xor, (a << i for i in range(8) if b >> i & 1), 0)
    for i in reversed(range(8)):
        product ^= 0x11D << i if product >> 8 + i & 1 else 0
    return product


def test_a_repair_packet_is_the_sum_that_the_manual_defines(rng):
    *data, _, last = packets_of(rng.bytes(450), 128, 40)
    weights = [max(w, 1) for w in hashlib.shake_128(b"\0\1").digest(5)]
    columns = zip(*(packet[28:] for packet in data), strict=True)
    sums = bytes(functools.reduce(operator.xor, map(times, weights, c)) for c in columns)
    assert last == b"R" + data[0][1:23] + (1 << 37 | 1).to_bytes(5, "big") + sums


def test_the_golden_packets_still_give_their_file():
    stored = io.BytesIO((GOLDEN / "repair.packets").read_bytes())
    packets = list(iter(lambda: stored.read(128), b""))
    wanted = "".join(f"{i} squared is {i * i}\n" for i in range(100)).encode()
    assert arrives(packets[5:]) == wanted and packets_of(wanted, 128, 30) == packets


@pytest.mark.parametrize("run", [1, 30])
def test_ten_percent_make_up_for_five_in_twenty_megabytes(run, rng):
    packets = packets_of(data := rng.bytes(20_000_000), MODE.packet_bytes, 10)
    assert len(packets) <= 1.101 * len(data) / (MODE.packet_bytes - 28)
    for _ in range(3):
        slots = len(packets) // run + 1
        lost = set(rng.choice(slots, -(-slots // 20), replace=False))
        assert arrives(p for i, p in enumerate(packets) if i // run not in lost) == data


@pytest.mark.parametrize("size", [0, 1, 100, 101, 51_200, 51_201, 160_000])
def test_repair_packets_alone_can_carry_a_file_of_any_size(size, rng):
    data = rng.bytes(size)
    packets = [p for i in range(2) for p in packets_of(data, 128, 100, i) if p[:1] == b"R"]
    assert arrives(packets) == data


def test_repair_packets_of_several_passes_add_up(rng):
    first, second = (packets_of(data := b"ab" * 5000, 128, 5, i)[8:] for i in range(2))
    assert arrives(first) is None and arrives(first + second) == data


def test_nonsense_gives_no_file_and_no_error(rng):
    packets = packets_of(rng.bytes(1000), 128, 50)
    forged = [packets[-1][:23] + rng.bytes(5 + rng.integers(200)) for _ in range(300)]
    wrong = [packet[:28] + rng.bytes(100) for packet in packets[10:]]
    assert arrives(packets[2:10] + forged + wrong) is None


def test_equations_that_depend_on_each_other_are_not_solved():
    weights = np.array([[1, 2], [2, 4], [1, 3]], np.uint8)
    rows = np.arange(200, dtype=np.uint8).reshape(2, 100)
    sums = galois.product(weights, rows)
    assert galois.solve(weights[:2], sums[:2]) is None
    assert np.array_equal(galois.solve(weights, sums), rows)


def test_the_commands_repair_a_recording(rng, monkeypatch):
    Path("sent").write_bytes(data := rng.bytes(150_000))
    assert figures("tx", "sent", "--iq", "a.cf32", "--parity", "10%")["repair_frames"] == 3
    samples = np.fromfile("a.cf32", np.complex64)
    samples[50_000:80_000] = 0
    samples.tofile("a.cf32")
    assert figures("rx", "got", "--iq", "a.cf32")["repaired"] == 2
    assert Path("got").read_bytes() == data
    assert "from 0 to 100" in command("tx", "sent", "--iq", "a.cf32", "--parity", 101)[2]
    galois.library.cache_clear()
    monkeypatch.setattr(galois.ctypes, "CDLL", mock.Mock(side_effect=OSError))
    for words in (("tx", "sent", "--iq", "b.cs8", "--parity", 5), ("rx", "got", "--iq", "a.cf32")):
        status, _, err = command(*words)
        assert status and "install libisal2" in err
