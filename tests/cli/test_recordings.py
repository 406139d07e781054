# SPDX-License-Identifier: GPL-3.0-or-later
"""rx on recordings by other tools' conventions, and what it says when nothing decodes."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio.shaping.recordings.samples import reading
from scipy import signal
from scipy.io import wavfile

from support import GOLDEN, command, figures, noisy
from support.modem import shifted


@pytest.fixture
def heard(rng):
    """At 2 samples a symbol and 25 dB, with an RMS of 0.15."""
    Path("sent").write_bytes(rng.bytes(12_000))
    assert command("tx", "sent", "--iq", "tx.cf32")[0] == 0
    return noisy(rng, np.pad(np.fromfile("tx.cf32", np.complex64), 5000), 0.18 / 316) / 2


def pairs(samples):
    return samples.astype(np.complex64).view(np.float32).reshape(-1, 2)


def arrives(*flags):
    """What rx says on standard error, and its figures."""
    Path("got").unlink(missing_ok=True)
    status, out, err = command("rx", "got", "--json", "--iq", *flags)
    assert status == 0 and Path("got").read_bytes() == Path("sent").read_bytes(), err
    return err, json.loads(out)


def test_swapped_i_and_q_are_reported(heard):
    heard.conj().tofile("r.cf32")
    assert (
        arrives("r.cf32")[1]["inverted"] and "swapped" in command("rx", "got", "--iq", "r.cf32")[1]
    )


def test_an_rtl_sdr_hears_a_hackrf(rng):
    Path("sent").write_bytes(rng.bytes(12_000))
    figures("tx", "sent", "--iq", "a.cs8", "--rate", "8M", "--symbol-rate", "1M", "--offset", "2M")
    sent = np.fromfile("a.cs8", np.int8).astype(np.float32).view(np.complex64)
    tuned = signal.resample_poly(shifted(sent, -2.3 / 8), 3, 10)
    np.rint(pairs(tuned) * 0.7 + 127.4).astype(np.uint8).tofile("r.cu8")
    err, report = arrives("r.cu8", "--rate", "2.4M", "--symbol-rate", "1e6", "--offset", "-300k")
    assert not err and report["sps"] == 2.4 and abs(report["carrier_offset"]) < 1e-4


@pytest.mark.parametrize(
    ("up", "down", "centre", "swapped"),
    [
        (3, 4, 0, False),
        (6, 5, 0.2, True),
        (2, 1, 0.25, False),
        (1001, 1000, 0, False),
        (37, 3, -0.31, True),
        (128, 1, 0.48, False),
    ],
)
def test_the_signal_is_found_and_the_printed_flags_work(up, down, centre, swapped, heard, rng):
    samples = shifted(signal.resample_poly(heard, up, down, window=("kaiser", 8)), centre)
    samples = noisy(rng, samples, 0.0225 * 2 * up / down / 100) + 0.1
    pairs(samples.conj() if swapped else samples).tofile("r.cf32")
    err, report = arrives("r.cf32")
    assert report["sps"] == pytest.approx(2 * up / down, rel=1e-4) and ("swapped" in err) == swapped
    assert report["offset"] == pytest.approx((-1e7 if swapped else 1e7) * centre, abs=2000)
    assert arrives("r.cf32", *err.partition("next time give ")[2].split())[0] == ""


def test_a_late_short_burst_is_found_beside_stronger_signals(heard, rng):
    samples = noisy(rng, np.zeros(9_000_000, np.complex64), 2e-3)
    burst = shifted(signal.resample_poly(heard, 5, 1), -0.2)
    samples[8_300_000:][: len(burst)] += burst
    other = signal.resample_poly(noisy(rng, samples[:450_000], 0.2), 20, 1)
    pairs(samples + shifted(other, 0.3) + shifted(np.full(len(other), 0.5), 0.1)).tofile("r.cf32")
    assert arrives("r.cf32")[1]["sps"] == 10


@pytest.mark.parametrize(
    ("container", "subtype"),
    [
        ("WAV", "PCM_U8"),
        ("WAV", "PCM_16"),
        ("WAVEX", "PCM_24"),
        ("WAV", "PCM_32"),
        ("WAV", "FLOAT"),
        ("RF64", "PCM_16"),
        ("RF64", "DOUBLE"),
    ],
)
def test_wav_files_of_libsndfile(container, subtype, heard):
    soundfile.write("r.wav", pairs(heard), 2_000_000, subtype, format=container)
    assert arrives("r.wav", "--symbol-rate", "1M")[0] == ""


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(("name", "endian"), [("r.wav", "BIG"), ("r.w64", "FILE")])
def test_big_endian_wav_and_w64_read_as_in_libsndfile(name, endian, subtype, channels, rng):
    soundfile.write(name, rng.uniform(-1, 1, (1000, channels)), 96000, subtype, endian)
    with reading(name) as recording:
        ours = pairs(np.concatenate(list(recording)))[:, :channels]
    error = abs(ours - soundfile.read(name, always_2d=True)[0]).max()
    assert recording.layout.sample_rate == 96000 and error < (1e-2 if "8" in subtype else 1e-4)


def test_a_sigmf_collection_is_read_or_lists_its_recordings(heard):
    for name in ("a.sigmf-meta", "b.sigmf-meta"):
        figures("tx", "sent", "--iq", name)
    sigmf.SigMFCollection(["a.sigmf-meta"]).tofile("one")
    sigmf.SigMFCollection(["a.sigmf-meta", "b.sigmf-meta"]).tofile("two")
    assert arrives("one.sigmf-collection")[0] == ""
    assert "is the recording" in command("rx", "a.sigmf-data", "--iq", "one.sigmf-collection")[2]
    status, _, err = command("rx", "got", "--iq", "two.sigmf-collection")
    assert status == 2 and "collection of 2 recordings ('a.sigmf-meta', 'b.sigmf-meta')" in err


@pytest.mark.parametrize("length", [0, 1000, 0xFFFFFFFF])
def test_a_wav_with_extra_chunks_and_a_wrong_length(length, heard):
    form = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 2, 48000, 192000, 4, 16)
    chunks = b"JUNK\3\0\0\0abc\0" + form + b"auxi\xa4\0\0\0" + bytes(164)
    size, data = length.to_bytes(4, "little"), (pairs(heard) * 32767).astype("<i2").tobytes()
    Path("r.WAV").write_bytes(
        b"RIFF" + size + b"WAVE" + chunks + b"data" + size + data + b"LIST\1\0\0\0x"
    )
    assert arrives("r.WAV")[0] == ""


def test_scipy_reads_our_wav(heard):
    figures("tx", "sent", "--iq", "a.wav", "--rate", "2M")
    rate, values = wavfile.read("a.wav")
    assert rate == 2e6 and np.abs(values - 32767 * pairs(np.fromfile("tx.cf32", "c8"))).max() < 0.51


def sigmf_pair(fields, captures, content):
    meta = {"global": {"core:version": "1.2.0", **fields}, "captures": captures, "annotations": []}
    Path("r.sigmf-meta").write_text(json.dumps(meta))
    Path("r.sigmf-data").write_bytes(content)
    return "r.sigmf-meta"


def test_sigmf_with_two_real_channels(heard):
    fields = {"core:datatype": "ri16_le", "core:num_channels": 2, "core:sample_rate": 3e6}
    name = sigmf_pair(fields, [], (pairs(heard) * 32767).astype("<i2").tobytes())
    assert arrives(name, "--symbol-rate", "1.5M")[0] == ""


@pytest.mark.parametrize("first", [0, 10**6])
def test_sigmf_with_a_header_in_each_capture(first, heard):
    starts = range(0, len(heard), 7001)
    captures = [{"core:sample_start": first + s, "core:header_bytes": s % 5} for s in starts]
    content = b"".join(b"H" * (s % 5) + heard[s : s + 7001].tobytes() for s in starts)
    assert (
        arrives(sigmf_pair({"core:datatype": "cf32_le", "core:offset": first}, captures, content))[
            0
        ]
        == ""
    )


def test_sigmf_remembers_any_rate_and_offset():
    Path("sent").write_text("offset")
    flags = ("--mode", "qam64-4.0-short", "--sps", 2.4, "--offset", "-1M", "--format", "cs8")
    figures("tx", "sent", "--iq", "a.sigmf", *flags)
    for name in ("a.sigmf", GOLDEN / "shifted.sigmf-meta"):
        err, report = arrives(name)
        assert not err and (report["sps"], report["offset"]) == (2.4, pytest.approx(-1e6))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda x, rng: noisy(rng, x, 0.008), "dB, and qam64-4.0 needs 12.6; raise the gain"),
        (lambda x, rng: np.clip(pairs(x), -0.05, 0.05), "clipped, so lower the gain"),
        (
            lambda x, rng: noisy(rng, x / np.sqrt(abs(x) ** 2 + 0.002), 0.01),
            "compressed, so lower the gain",
        ),
        (lambda x, rng: x[:15_000], "ends within its first frame"),
        (lambda x, rng: 0 * x, "all samples are zero"),
        (lambda x, rng: noisy(rng, 0 * x, 1), "only noise"),
        (lambda x, rng: signal.resample_poly(noisy(rng, x, 1), 5, 1), "Hz wide at"),
        (lambda x, rng: x[:99], "only 99 samples"),
    ],
)
def test_the_likeliest_cause_is_named(damage, cause, heard, rng):
    samples = damage(heard, rng)
    (pairs(samples) if samples.ndim == 1 else samples).tofile("r.cf32")
    status, _, err = command("rx", "got", "--iq", "r.cf32")
    assert status == 1 and cause in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: soundfile.write("r.wav", np.zeros((99, 4)), 8000), "4 channels"),
        (lambda: soundfile.write("r.wav", np.zeros(99), 8000, format="AIFF"), "is an AIFF file"),
        (lambda: soundfile.write("r.wav", np.zeros(99), 8000, format="FLAC"), "is a FLAC file"),
        (lambda: soundfile.write("r.wav", np.zeros((99, 2)), 8000, "ULAW"), "compressed"),
        (lambda: Path("r.wav").write_bytes(b"RIFF\0\0\0\0WAVEJUNK\xff\xff\xff\x7f"), "damaged"),
        (lambda: Path("r.wav").write_bytes(b"RIFF\0\0\0\0WAVEdata\0\0\0\0"), "damaged"),
    ],
)
def test_a_wav_that_cannot_be_read_is_refused_by_its_name(make, cause):
    make()
    status, _, err = command("rx", "got", "--iq", "r.wav")
    assert status == 2 and cause in err
