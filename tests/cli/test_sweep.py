# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest

from support import command, figures
from support.modem import at_snr, frames_of, shifted
from support.sweeps import sweep

SMALL = ("--span", 3, "--step", 0.2, "--frames", 4)


def test_a_recording_of_8_bits_gives_the_gain_and_a_plot(rng):
    sent = figures("sweep", "send", *SMALL, "--sps", 2.5, "--iq", "sent.cs8")
    assert (sent["steps"], sent["modes"]) == (16, ["qam64-4.0", "qam64-4.0-uniform"])
    samples = (np.fromfile("sent.cs8", np.int8) / np.float32(127)).view(np.complex64)
    at_snr(rng, shifted(samples, 0.1), 14.6, 2.5).tofile("heard.cf32")  # so it must search
    found = figures("sweep", "receive", "--iq", "heard.cf32", "--plot", "a.png")
    low, high = found["gain_interval_db"]
    assert low < found["gain_db"] < high and low < 0.86 < high and not found["warnings"]
    assert [len(curve["points"]) for curve in found["curves"]] == [16, 16]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_missed_waterfall_gives_no_gain_and_the_status_1():
    sweep(frames=1)[1].tofile("clean.cf32")
    status, out, err = command(
        "sweep", "receive", "--iq", "clean.cf32", "--json", "--plot", "a.svg"
    )
    assert status == 1 and json.loads(out)["gain_db"] is None and Path("a.svg").exists()
    assert "lower the level" in err and "not the receiver's own" in err


def test_what_is_no_sweep_is_named():
    frames_of("qam64-4.0", 2)[0].tofile("file.cf32")
    Path("empty.cf32").touch()
    for name, cause in (("file.cf32", "but no sweep"), ("empty.cf32", "no signal")):
        status, out, err = command("sweep", "receive", "--iq", name, "--plot", "a.png")
        assert (status, out) == (1, "") and cause in err


def test_a_span_too_deep_for_8_bits_gets_a_warning():
    deep = ("sweep", "send", "--span", 25, "--step", 5, "--frames", 1, "--iq")
    assert "8 bits" in command(*deep, "a.cs8")[2] and not command(*deep, "a.cs16")[2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("send --iq a.cf32 --mode qpsk-1.0", "qam64-4.0"),
        ("send --iq a.cf32 --span 0", "span"),
        ("send --iq a.cf32 --span nan", "span"),
        ("send --iq a.cf32 --step 9", "step"),
        ("send --iq a.cf32 --frames 1000", "from 1 to 403"),
        ("send --iq a.cf32 --mode qam64-4.0-peak --amplitude 0.2", "give peak"),
        ("send --radio rtlsdr -f 1e9", "only receives"),
        ("receive --iq a.cf32 --plot a.txt", "a.txt"),
        ("loop --radio hackrf -f 1e9", "send and receive at once"),
        ("loop --radio usrp", "needs --frequency"),
    ],
)
def test_bad_settings_get_one_line_and_write_nothing(line, cause):
    status, _, err = command("sweep", *line.split())
    assert status == 2 and cause in err and err.count("\n") == 1 and not Path("a.cf32").exists()
