# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps through the real SoapyHackRF, libhackrf, gr-soapy and gr-uhd, in real time."""

import json

import numpy as np
import pytest

from support.air import HACKRF, USRP, finish
from support.sweeps import sweep

# The stand-ins' air gives an SNR of 14.5 dB at this amplitude.
SWEEP = ("--span", 3, "--frames", 4, "--amplitude", 0.075)
SLOW = ("--rate", "4M")


def check(process):
    status, out, err = finish(process)
    assert status == 0, err
    found = json.loads(out)
    assert found["gain_db"] == pytest.approx(0.86, abs=0.25) and found["own_noise_share"] > 0.85
    return found


@pytest.mark.realtime
@pytest.mark.parametrize("radio", [HACKRF, USRP], ids=["hackrf", "usrp"])
def test_two_radios_find_the_gain_and_both_commands_end(air, radio):
    status, _, err = finish(air.start("gr_shaping", "sweep", "send", *SWEEP, *radio, *SLOW))
    assert status == 0, err
    found = check(air.start("gr_shaping", "sweep", "receive", "--json", *radio, *SLOW))
    assert found["curves"][1]["points"][-1]["level_db"] == -3  # none was left in the driver


@pytest.mark.realtime
@pytest.mark.parametrize("radio", [USRP, ("--radio", "pluto", "-f", "915M")], ids=["usrp", "pluto"])
def test_one_radio_hears_itself(air, radio):
    gains = ("--tx-gain", 7, "--rx-gain", 21)
    check(air.start("gr_shaping", "sweep", "loop", "--json", *SWEEP, *radio, *SLOW, *gains))
    assert (air.settings("tx")["gain"], air.settings("rx")["gain"]) == (7, 21)


@pytest.mark.realtime
def test_a_hackrf_gets_its_samples_rounded_and_not_cut_towards_zero(air):
    words = ("sweep", "send", "--span", 3, "--step", 1, "--frames", 1, *HACKRF)
    assert finish(air.start("gr_shaping", *words))[0] == 0
    wanted = 127 * sweep(step=1, frames=1)[1].view(np.float32)
    sent = np.trim_zeros(np.fromfile(air.folder / "air", np.int8), "f")
    first = np.flatnonzero(np.rint(wanted))[0]
    assert abs(sent[:100_000] - wanted[first:][:100_000]).max() < 0.501


def test_silence_ends_at_the_timeout(air):
    words = ("sweep", "receive", "--timeout", 0.3, *HACKRF, "--rate", "2M")
    status, _, err = finish(air.start("gr_shaping", *words))
    assert status == 1 and "no signal was found" in err
