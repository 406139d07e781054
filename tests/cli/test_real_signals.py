# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --real, and rx on one channel, as with a sound card."""

from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from scipy import signal

from support import command, figures

MODE = ("--mode", "qam64-4.0-short")


@pytest.fixture(autouse=True)
def sent(rng):
    Path("sent").write_bytes(rng.bytes(2500))


def arrives(*flags):
    report = figures("rx", "got", "--iq", *flags)
    assert Path("got").read_bytes() == Path("sent").read_bytes()
    assert not report["inverted"] and report["clipped"] < 1e-3
    return report


@pytest.mark.parametrize(("rate", "heard_at"), [(8000, 8000), (48000, 44100)])
def test_a_microphone_with_its_own_clock_hears_a_loudspeaker(rate, heard_at, rng):
    flags = ("--symbol-rate", 2000, "--offset", 1700)
    figures("tx", "sent", "--real", "--iq", "a.wav", "--rate", rate, *flags, *MODE)
    played, stated = soundfile.read("a.wav")
    frequencies, power = signal.welch(played, rate, nperseg=rate // 25)
    assert played.ndim == 1 and stated == rate
    assert power[abs(frequencies - 1700) > 1300].sum() < 1e-3 * power.sum()
    heard = 0.3 * signal.resample(played, round(len(played) * heard_at / rate * 1.0001))
    deviation = np.sqrt(0.09 * 0.045 * heard_at / 2 / 2000 / 100)  # for an Es/N0 of 20 dB
    soundfile.write("r.wav", heard + rng.normal(0.01, deviation, len(heard)), heard_at)
    for given in (flags, ()):
        report = arrives("r.wav", *given)
        assert report["snr_db"] == pytest.approx(20, abs=0.7)
        assert report["offset"] + 2000 * report["carrier_offset"] == pytest.approx(1700, abs=1)


@pytest.mark.parametrize("sps", [3, 4])
def test_the_mirror_image_does_no_harm(sps):
    flags, snrs = ("--sps", sps, "--rate", 48000, "--offset", 10800 if sps == 4 else 12000), []
    for form in ((), ("--real",)):
        figures("tx", "sent", "--iq", "a.wav", *form, *flags, *MODE)
        snrs.append(arrives("a.wav", *flags)["snr_db"])
    assert snrs[1] > snrs[0] - 0.5 > 28


@pytest.mark.parametrize("side", [1, -1], ids=["left", "right"])
def test_the_other_channel_of_a_stereo_recording_does_no_harm(side, rng):
    figures("tx", "sent", "--real", "--iq", "a.wav", *MODE)
    played, rate = soundfile.read("a.wav")
    soundfile.write("r.wav", np.c_[played, rng.normal(0, 0.2, len(played))][:, ::side], rate)
    report = arrives("r.wav", "--real")
    assert report["snr_db"] > arrives("a.wav")["snr_db"] - 0.1 and report["bad"] == 0


def test_raw_values_and_sigmf_hold_the_same_real_signal():
    for name in ("a.cf32", "a.sigmf"):
        figures("tx", "sent", "--real", "--iq", name, *MODE)
    recording = sigmf.fromfile("a.sigmf")
    assert recording.get_global_field("core:datatype") == "rf32_le"
    assert np.array_equal(recording.read_samples(), np.fromfile("a.cf32", np.float32))
    assert arrives("a.sigmf")["offset"] == arrives("a.cf32", "--real")["offset"] == 10800


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--iq a.wav --sps 2", "--sps 3 or more"),
        ("--iq a.wav --symbol-rate 2000 --offset 1000", "from 1500"),
        ("--radio hackrf -f 1G", "--real is for --iq"),
    ],
)
def test_a_signal_that_would_overlap_its_image_is_refused(flags, cause):
    status, _, err = command("tx", "sent", "--real", *flags.split())
    assert status == 2 and cause in err and not Path("a.wav").exists()


def test_real_noise_is_not_taken_for_a_signal(rng):
    soundfile.write("r.wav", rng.normal(0, 0.1, 1_000_000), 44100)
    status, _, err = command("rx", "got", "--iq", "r.wav")
    assert status == 1 and "only noise" in err
