# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --live, and rx on what it and the Stream Transmitter send."""

import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, shaping

from support import command, figures
from support.messages import wait_until

FRAME = 2 * shaping.modes()["qam64-4.0"].frame_symbols
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.mark.parametrize("form", [("--format", "cs16"), ("--format", "wav", "--real")], ids=str)
def test_bytes_arrive_while_the_pipe_is_open(form, rng):
    way = ("-", "--iq", "-", *form)
    with subprocess.Popen(["gr_shaping", "tx", "--live", *way], **PIPES) as tx:
        with subprocess.Popen(["gr_shaping", "rx", *way], **PIPES | {"stdin": tx.stdout}) as rx:
            for size in (1, 20_000, 5):
                tx.stdin.write(data := rng.bytes(size))
                tx.stdin.flush()
                assert rx.stdout.read(size) == data
            tx.stdin.close()
            assert rx.stdout.read() == b"" and b"20,006 bytes, without a gap" in rx.stderr.read()
        tx.stdout.read()
    assert tx.returncode == rx.returncode == 0


def test_without_the_flag_tx_says_what_it_waits_for():
    with subprocess.Popen(["gr_shaping", "tx", "-", "--iq", "a.cs8"], **PIPES) as tx:
        line = tx.stderr.readline()
        assert b"waiting for the end of standard input" in line and b"--live" in line
        assert b"sent 4 bytes" in tx.communicate(b"late")[0]


def test_tx_says_so_too_while_a_named_pipe_has_no_writer():
    os.mkfifo("pipe")
    with subprocess.Popen(["gr_shaping", "tx", "pipe", "--iq", "a.cs8"], **PIPES) as tx:
        assert b"waiting for the end of pipe" in tx.stderr.readline()
        Path("pipe").write_bytes(b"late")
        assert b"sent 4 bytes" in tx.communicate()[0]


@pytest.mark.parametrize(
    ("line", "source", "cause"),
    [
        ("tx - --iq b.cs8", "/dev/zero", b"never end"),
        ("tx - --live --iq a.cs8", "a.cs8", b"would overwrite"),
        ("rx a.cs8 --iq - --format cs8", "a.cs8", b"is the recording"),
    ],
)
def test_a_redirected_input_is_checked_as_a_named_one(line, source, cause):
    Path("a.cs8").write_bytes(b"kept")
    with Path(source).open("rb") as file:
        done = subprocess.run(
            ["gr_shaping", *line.split()], stdin=file, capture_output=True, timeout=60, check=False
        )
    assert done.returncode == 2 and cause in done.stderr and Path("a.cs8").read_bytes() == b"kept"


def test_an_interrupted_stream_does_not_pass_for_whole():
    with subprocess.Popen(["gr_shaping", "tx", "-", "--live", "--iq", "a.cf32"], **PIPES) as tx:
        tx.stdin.write(b"cut")
        tx.stdin.flush()
        wait_until(
            lambda: Path("a.cf32").exists() and Path("a.cf32").stat().st_size > 8 * FRAME + 9999
        )
        tx.send_signal(signal.SIGINT)
        assert tx.wait() == 130
    status, _, err = command("rx", "got", "--iq", "a.cf32")
    assert status == 1 and "its end did not come" in err and not Path("got").exists()
    assert Path("got.partial").read_bytes() == b"cut"


@pytest.mark.parametrize("data", [b"", b"F\1" + bytes(30_000)], ids=["empty", "like a file"])
def test_rx_and_the_stream_receiver_get_the_same(data):
    Path("sent").write_bytes(data)
    assert figures("tx", "sent", "--live", "--iq", "a.cf32")["bytes"] == len(data)
    report = figures("rx", "got", "--iq", "a.cf32")
    assert report["live"] and report["whole"] and Path("got").read_bytes() == data
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(blocks.file_source(8, "a.cf32"), shaping.stream_receiver(), sink)
    flowgraph.run()
    assert bytes(sink.data()) == data and not list(Path().glob("*.partial*"))


@pytest.mark.parametrize("order", [(0, 1, 3, 4), (1, 2, 3, 4), (0, 1, 1, 2, 4)], ids=str)
def test_a_gap_is_told_and_spares_the_old_file(order, rng):
    data, flowgraph, sink = rng.bytes(25_000), gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(
        blocks.vector_source_b(list(data)), shaping.stream_transmitter(latency=9), sink
    )
    flowgraph.run()
    samples = np.array(sink.data(), np.complex64)
    room = len(shaping.ModemRx().feed(samples)[0].packets[0])
    frames = np.split(samples, FRAME * np.arange(1, 5) + 16)
    np.concatenate([*(frames[i] for i in order), np.zeros(999, "c8")]).tofile("a.cf32")
    Path("got").write_text("old")
    status, out, err = command("rx", "got", "--iq", "a.cf32", "--json")
    assert status == 1 and f"{room:,} are missing in 1 gap;" in err
    assert json.loads(out)["lost"] == room and Path("got").read_text() == "old"
    kept = b"".join(data[i * room :][:room] for i in sorted(set(order)))
    assert Path("got.partial").read_bytes() == kept
