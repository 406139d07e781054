# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_shaping tx and rx on recordings."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio import blocks, gr, shaping
from gnuradio.shaping.transfer.assembly import Assembly
from hypothesis import given
from hypothesis import strategies as st

from support import command, figures

MODE = shaping.modes()["qam64-4.0"]
FRAME, ROOM = 2 * MODE.frame_symbols, MODE.packet_bytes - 28


@pytest.fixture
def data(rng):
    Path("sent").write_bytes(content := rng.bytes(30_000))
    return content


def record(name, *options):
    status, _, err = command("tx", "sent", "--iq", name, *options)
    assert status == 0, err
    return np.fromfile(name, np.complex64) if name.endswith(".cf32") else None


def received(name, *options):
    status, _, err = command("rx", "got", "--iq", name, *options)
    assert status == 0 and not list(Path().glob("*.partial*")), err
    return Path("got").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "a.cf32",
        "a.cs16",
        "a.cs8",
        "a.cu8",
        "a.cfile",
        "a.wav",
        "A.SC16",
        "a.sigmf",
        "a.sigmf.gz",
        "a.sigmf.zip",
        "v1.2.sigmf-meta",
        "a.sigmf-data",
    ],
)
def test_a_file_comes_back(name, data):
    record(name)
    assert received(name) == data


@pytest.mark.parametrize("size", [0, 1, ROOM, ROOM + 1])
def test_any_size_comes_back_in_any_mode(size, rng):
    Path("sent").write_bytes(content := rng.bytes(size))
    for mode, sps in (("qam64-4.0", 2), ("qpsk-1.2-short", 3)):
        record("a.cs16", "--mode", mode, "--sps", sps)
        assert received("a.cs16", "--sps", sps) == content


def test_twenty_megabytes_come_back_in_flat_memory(rng):
    peaks = []
    for size in (2_000_000, 20_000_000):
        Path("sent").write_bytes(content := rng.bytes(size))
        for words in (["tx", "sent"], ["rx", "got"]):
            process = subprocess.Popen(["gr_shaping", *words, "--iq", "a.cs8"])
            peaks.append(os.wait4(process.pid, 0)[2].ru_maxrss)
        assert Path("got").read_bytes() == content
    Path("a.cs8").unlink()
    assert peaks[2] < peaks[0] + 50_000 and peaks[3] < peaks[1] + 50_000  # kB; it has 166 MB


def test_pipes(data):
    line = "cat sent | gr_shaping tx - --iq - --format cs8 | gr_shaping rx - --iq - --format cs8"
    assert subprocess.run(line, shell=True, capture_output=True, check=True).stdout == data


def test_raw_files_are_those_of_gnuradio(data):
    samples, flowgraph = record("a.cf32"), gr.top_block()
    record("a.cs16")
    sink = blocks.file_sink(2, "stock.cs16")
    convert = blocks.complex_to_interleaved_short(False, 32767)
    flowgraph.connect(blocks.file_source(8, "a.cf32"), convert, sink)
    flowgraph.run()
    sink.close()
    ours, stock = (np.fromfile(name, np.int16) for name in ("a.cs16", "stock.cs16"))
    assert len(ours) == 2 * len(samples) and np.abs(ours - stock).max() <= 1


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf"])
def test_the_sigmf_package_reads_ours(name, data):
    samples = record("a.cf32", "--sps", 4)
    record(name, "--sps", 4, "--frequency", "915 MHz", "--sample-rate", "8M")
    recording = sigmf.fromfile(name)
    recording.validate()
    assert np.array_equal(recording.read_samples(), samples)
    assert recording.get_global_field("core:sample_rate") == 8e6
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    assert received(name) == data


@pytest.mark.parametrize(
    ("datatype", "part", "scale"), [("ci16_be", ">i2", 9e3), ("cf64_le", "<f8", 1)]
)
def test_we_read_those_of_the_sigmf_package(datatype, part, scale, data):
    (scale * record("a.cf32").view(np.float32)).astype(part).tofile("b.sigmf-data")
    recording = sigmf.SigMFFile(data_file="b.sigmf-data", global_info={"core:datatype": datatype})
    recording.add_capture(0)
    recording.tofile("b.sigmf-meta")
    recording.archive("c.sigmf")
    assert received("b.sigmf-meta") == received("c.sigmf") == data
    meta = Path("b.sigmf-meta")
    meta.write_text(meta.read_text(), encoding="utf-16", newline="\r\n")
    assert received("b.sigmf-data") == data


@pytest.mark.parametrize("name", ["a.cf32", "a.cs16", "a.sigmf-data"])
def test_a_recording_cut_mid_sample_is_read_to_its_end(name, data):
    record(name)
    os.truncate(name, Path(name).stat().st_size - 301)
    assert received(name) == data


def test_a_gap_is_told_and_spares_the_old_file(data):
    samples = record("a.cf32")
    np.delete(samples, np.s_[2 * FRAME + 999 : 3 * FRAME - 999]).tofile("a.cf32")
    Path("got").write_text("old")
    Path("got.partial").write_text("older")
    status, out, err = command("rx", "got", "--iq", "a.cf32", "--json")
    assert status == 1 and f"({2 * ROOM}-{3 * ROOM - 1})" in err and "got.partial-2" in err
    assert json.loads(out)["missing"] == [[2 * ROOM, 3 * ROOM]]
    assert Path("got").read_text() == "old" and Path("got.partial").read_text() == "older"
    assert Path("got.partial-2").read_bytes() == data[: 2 * ROOM] + bytes(ROOM) + data[3 * ROOM :]


def test_a_repeat_fills_the_gaps(data):
    samples = record("a.cf32", "--repeat", 2)
    for frame in (0, 3, 5, 7, 10):
        samples[frame * FRAME + 99 :][:9999] = 0
    samples.tofile("a.cf32")
    assert received("a.cf32") == data


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (b"F\1" + bytes(16) + b"\0\0\0\0\3" + bytes(5) + b"abc", "hash is wrong"),
        (b"F\1" + bytes(16) + b"\0\0\0\0\3" + b"\xff" * 5 + b"abc", "but no file"),
        (b"F\2" + bytes(40), "upgrade"),
        (b"../../hello", "but no file"),
    ],
)
def test_packets_that_make_no_good_file(packet, cause):
    modem = shaping.ModemTx()
    np.r_[modem.send(packet), modem.flush()].tofile("a.cf32")
    status, _, err = command("rx", "got", "--iq", "a.cf32")
    assert status == 1 and cause in err and not Path("got").exists()


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9))))
def test_ranges_are_counted_as_a_set_would(tmp_path_factory, pieces):
    assembly, seen = Assembly(tmp_path_factory.mktemp("a") / "a", b"", 40), set()
    with assembly.file:
        for offset, size in pieces:
            assembly.add(offset, bytes(size))
            seen |= set(range(offset, offset + size))
    assert assembly.received == len(seen)
    assert {i for gap in assembly.missing() for i in range(*gap)} == set(range(40)) - seen


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("tx sent --iq a.iq", 2, "--format"),
        ("tx sent --iq sent --format cs8", 2, "would overwrite"),
        ("tx sent --iq b.cs8 --repeat", 2, "must end"),
        ("tx sent --iq b.cs8 --mode qam65", 2, "gr_shaping modes"),
        ("tx absent --iq b.cs8", 2, "absent: No such file"),
        ("tx /dev/zero --iq b.cs8", 2, "never end"),
        ("rx a.cf32 --iq a.cf32", 2, "is the recording"),
        ("rx . --iq a.cf32", 2, "is a folder"),
        ("rx no/got --iq a.cf32", 2, "No such file"),
        ("rx got --iq sent", 2, "--format"),
        ("rx got --iq bad.sigmf", 2, "not a SigMF archive"),
        ("rx got --iq bad.sigmf-meta", 2, "not SigMF"),
        ("rx got --iq half.sigmf-meta", 2, "not samples such as"),
        ("tx sent --iq b.w64", 2, "only read"),
        ("tx sent --iq b.sigmf-collection", 2, "only read"),
        ("tx sent --iq b.cs8 --live --parity 10", 2, "each byte once"),
        ("rx got --iq a.cf32 --sps 1", 2, "from 1.5 to 1024"),
        ("rx got --iq a.cf32 --symbol-rate 9M", 2, "over --symbol-rate"),
        ("tx sent --iq b.cs8 --offset -3M", 2, "--offset, in Hz"),
        ("rx got --iq a.cf32 --format wav", 2, "not a WAV file"),
        ("rx got --iq sent --format cf32", 1, "no signal"),
    ],
)
def test_mistakes_get_one_line(line, status, cause, data):
    record("a.cf32")
    for name in ("bad.sigmf", "bad.sigmf-meta"):
        Path(name).write_text("[1]")
    Path("half.sigmf-meta").write_text('{"global": {"core:datatype": "cf16_le"}}')
    before = sorted(Path().iterdir())
    found, _, err = command(*line.split())
    assert found == status and cause in err and err.count("\n") == 1
    assert sorted(Path().iterdir()) == before and Path("sent").read_bytes() == data


def test_figures_of_both_ends(data):
    sent, got = figures("tx", "sent", "--iq", "a.cs8"), figures("rx", "got", "--iq", "a.cs8")
    assert (sent["frames"], sent["bytes"]) == (got["good"], got["bytes"]) == (6, 30_000)
