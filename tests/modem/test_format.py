# SPDX-License-Identifier: GPL-3.0-or-later
"""The signal follows docs/definitions/frames.md. A released golden file is never changed."""

import json
import pickle
import zlib

import numpy as np
import pytest
from gnuradio import shaping
from scipy.signal import welch

from support import GOLDEN, ROOT, command, figures, noisy, second_modem
from support.modem import MODES, receive
from support.second_modem import burst, fragment, frame_symbols

SHORT = MODES["qam64-4.0-short"]


@pytest.mark.parametrize("sps", [2, 5])
def test_the_transmitter_agrees_with_a_second_one(sps, rng):
    small, large = b"abc", rng.bytes(1500)
    room = SHORT.packet_bytes - 5
    rest = large[room:] + zlib.crc32(large).to_bytes(4, "big")
    contents = [fragment(small) + fragment(large[:room], last=False), fragment(rest, first=False)]
    wanted = burst(np.concatenate([frame_symbols(SHORT, *c) for c in enumerate(contents)]), sps)
    modem = shaping.ModemTx(SHORT.name, sps)
    assert np.allclose(
        np.r_[modem.send(small), modem.send(large), modem.flush()], wanted, atol=1e-3
    )


def test_the_golden_recording_still_gives_its_file(tmp_path):
    wanted = "".join(f"{i} squared is {i * i}\n" for i in range(100)).encode()
    assert figures("rx", "got", "--iq", GOLDEN / "recording.sigmf-meta")["whole"]
    assert (tmp_path / "got").read_bytes() == wanted
    assert command("tx", "got", "--mode", SHORT.name, "--iq", "again.cs8")[0] == 0
    stored = np.fromfile(GOLDEN / "recording.sigmf-data", np.int8)
    assert np.abs(np.fromfile("again.cs8", np.int8)[: len(stored)] - stored).max() <= 1


def test_released_modes_keep_their_meaning():
    stored = {
        k: v for path in GOLDEN.glob("modes*.json") for k, v in json.loads(path.read_text()).items()
    }
    assert stored == {n: f"{m.id} {m.pilot_spacing} {m.link.fingerprint}" for n, m in MODES.items()}
    assert len({mode.id for mode in MODES.values()}) == len(MODES)


@pytest.mark.parametrize("name", MODES)
def test_each_mode_is_as_listed(name, rng):
    mode, modem = MODES[name], shaping.ModemTx(name)
    shares = np.array(mode.distribution) / sum(mode.distribution)
    assert shares == pytest.approx(mode.link.distribution, rel=1e-3, abs=1e-11)
    assert mode.frame == "short" or mode.overhead <= 0.04
    if mode.matcher != "uniform" and not mode.is_rung:
        twin = MODES[name + "-uniform"]
        needs = [
            m.threshold_db + (m.peak_to_average_db if m.peak_limit_db else 0) for m in (mode, twin)
        ]
        assert twin.packet_bytes == mode.packet_bytes and needs[1] > needs[0] + 0.1
    packets = [rng.bytes(mode.packet_bytes) for _ in range(4)]
    samples = np.concatenate([*map(modem.send, packets), modem.flush()])
    assert len(samples) == 2 * (
        4 * mode.frame_symbols + 96 + 156 * (mode.peak_limit_db is not None)
    )

    def heard(margin):
        variance = 2 * 0.3**2 / 10 ** ((mode.threshold_db + margin) / 10)
        return [p for frame in receive(noisy(rng, samples, variance)) for p in frame.packets]

    assert heard(1 if mode.is_rung else 0.3) == packets and not heard(-2)


def test_all_lists_of_modes_agree():
    import yaml

    named = [name for name, mode in MODES.items() if not mode.is_rung]
    for name in ("transmitter", "stream_transmitter"):
        block = yaml.safe_load((ROOT / f"grc/shaping_{name}.block.yml").read_text())
        assert block["parameters"][0]["options"] == named
    assert [row["name"] for row in figures("modes")] == list(MODES)
    assert [line.split()[0] for line in command("modes")[1].splitlines()[1:-2]] == named
    assert command("modes", "--ladder")[1].count("steered") > 40
    assert f"{MODES['qam64-4.0'].threshold_db:.2f} dB" in command("modes")[1]


@pytest.mark.native
def test_a_later_format_is_reported_and_skipped():
    frames = [
        frame_symbols(SHORT, 0, fragment(b"new"), 3),
        frame_symbols(SHORT, 1, fragment(b"old")),
    ]
    first, second = receive(burst(np.concatenate(frames)))
    assert (first.error, first.packets, second.packets) == ("unknown_format", [], [b"old"])


@pytest.mark.native
def test_a_good_code_word_with_the_wrong_crc_gives_no_packet(monkeypatch):
    monkeypatch.setattr(second_modem.zlib, "crc32", lambda data: 0)
    (frame,) = receive(burst(frame_symbols(SHORT, 0, fragment(b"data"))))
    assert (frame.error, frame.iterations, frame.packets) == ("undecodable", 0, [])


def test_repeated_data_makes_no_spectral_lines():
    modem = shaping.ModemTx(SHORT.name)
    samples = np.concatenate([modem.send(bytes(SHORT.packet_bytes)) for _ in range(1000)])
    frequency, power = welch(samples, nperseg=32768, return_onesided=False, detrend=False)
    flat = power[abs(frequency) < 0.18]
    assert flat.max() < 1.35 * np.median(flat)
    assert power[abs(frequency) > 0.35].max() < 1e-4 * np.median(flat)


@pytest.mark.native
@pytest.mark.parametrize(("up", "down", "offset"), [(3, 2, 0.1), (12, 5, -0.5), (40, 1, 17)])
def test_any_rate_and_offset_agree_with_a_second_transmitter(up, down, offset, simd):
    fine = burst(frame_symbols(SHORT, 0, fragment(b"abc")), up, 0.2)[::down]
    wanted = fine * np.exp(2j * np.pi * offset * down / up * np.arange(len(fine)))
    modem = shaping.ModemTx(SHORT.name, up / down, 0.2, offset)
    samples = np.r_[modem.send(b"abc"), modem.flush()]
    assert len(samples) - len(wanted) in (0, 1)
    assert np.std(samples[: len(wanted)] - wanted) < 1e-3  # the pulse's last tap may differ


@pytest.mark.parametrize("amplitude", [0.3, 1])
def test_i_and_q_stay_within_one(amplitude, rng):
    samples = shaping.ModemTx("qam256-6.0", 4, amplitude).send(rng.bytes(200_000))
    assert np.abs(samples.view(np.float32)).max() <= 1
    assert amplitude == 1 or np.std(samples) == pytest.approx(0.3, rel=0.01)


def test_a_mode_pickles_after_use():
    shaping.ModemTx("qam64-4.0")
    mode = shaping.modes()["qam64-4.0"]
    copy = pickle.loads(pickle.dumps(mode))
    assert copy == mode and copy.link.fingerprint == mode.link.fingerprint
