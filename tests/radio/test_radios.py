# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx through gr-soapy and the loopback driver; and their calls to a stand-in for UHD."""

import json
import signal
from unittest import mock

import pytest
from gnuradio import uhd
from gnuradio.shaping.radio.devices import Radio

from support import command
from support.air import DEVICE, finish
from support.messages import wait_until

HACKRF = ("--radio", "hackrf", "--args", DEVICE, "--frequency", "915M")


def carry(air, data, *options):
    (air.folder / "sent").write_bytes(data)
    receiver = air.listen("gr_shaping", "rx", "got", "--json", *options)
    status, _, err = finish(air.start("gr_shaping", "tx", "sent", *options))
    assert status == 0, err
    status, out, err = finish(receiver)
    assert status == 0 and (air.folder / "got").read_bytes() == data, err
    return json.loads(out)


def test_twenty_megabytes_arrive_in_one_pass(air, rng):
    report = carry(air, rng.bytes(20_000_000), *HACKRF)
    assert report["bad"] == report["missed"] == 0
    assert report["carrier_offset"] == pytest.approx(20e-6 * 915e6 / 5e6, abs=1e-5)
    assert report["clock_ppm"] == pytest.approx(-20, abs=3)


def test_a_short_burst_is_not_left_in_the_radio_and_tuning_is_off_centre(air):
    carry(air, b"x", *HACKRF, "--sps", "4", "--sample-rate", "8e6")
    tuned = {"rate": 8e6, "frequency": 913e6, "AMP": 0}
    assert air.settings("tx") == tuned | {"VGA": 0}
    assert air.settings("rx") == tuned | {"LNA": 16, "VGA": 16, "listening": 1}


def test_any_soapy_driver_serves(air, rng):
    carry(
        air,
        rng.bytes(99_999),
        "--radio",
        "soapy",
        "--args",
        f"driver=loopback,{DEVICE}",
        "-f",
        "1e8",
    )


def test_a_late_receiver_is_filled_by_the_repeat_and_ctrl_c_ends_it(air, rng):
    (air.folder / "sent").write_bytes(data := rng.bytes(700_000))
    sender = air.start("gr_shaping", "tx", "sent", "--repeat", *HACKRF)
    wait_until(lambda: "VGA" in air.settings("tx"))
    assert finish(air.start("gr_shaping", "rx", "got", *HACKRF))[0] == 0
    assert (air.folder / "got").read_bytes() == data
    sender.send_signal(signal.SIGINT)
    status, out, _ = finish(sender)
    assert status == 0 and "700,000 bytes" in out


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_receiver_keeps_what_it_got(air, rng, stop):
    (air.folder / "sent").write_bytes(data := rng.bytes(30_000_000))
    receiver, partial = air.listen("gr_shaping", "rx", "got", *HACKRF), air.folder / "got.partial"
    air.start("gr_shaping", "tx", "sent", *HACKRF)
    wait_until(lambda: partial.exists() and partial.stat().st_size > 100_000)
    receiver.send_signal(stop)
    status, _, err = finish(receiver)
    assert status == 130 and "bytes are missing" in err and not (air.folder / "got").exists()
    assert data.startswith(partial.read_bytes())


def test_silence_ends_at_the_timeout(air):
    status, _, err = finish(air.start("gr_shaping", "rx", "got", "--timeout", "0.5", *HACKRF))
    assert status == 1 and "no signal was found" in err


@pytest.mark.parametrize(
    ("verb", "options", "cause"),
    [
        ("tx", ("--radio", "hackrf", "--args", "serial=absent"), "cannot open the hackrf radio"),
        ("rx", ("--radio", "soapy", "--args", "driver=absent"), "cannot open the soapy radio"),
        ("tx", ("--radio", "hackrf", "--args", f"{DEVICE},stalled=1"), "moved no samples"),
        ("rx", ("--radio", "hackrf", "--args", f"{DEVICE},stalled=1"), "moved no samples"),
        ("tx", ("--radio", "hackrf", "--args", DEVICE, "--gain", "60"), "from 0 to 47"),
        (
            "rx",
            ("--radio", "soapy", "--args", f"driver=loopback,{DEVICE}", "--rate", "2.4M"),
            "nearest is 2000000",
        ),
    ],
)
def test_trouble_with_a_radio_gets_one_line(air, verb, options, cause):
    (air.folder / "file").write_bytes(b"kept")
    status, out, err = finish(air.start("gr_shaping", verb, "file", "-f", "433.92e6", *options))
    (line,) = (line for line in err.splitlines() if not line.startswith("listening"))
    assert status == 2 and cause in line and not out
    assert (air.folder / "file").read_bytes() == b"kept"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--radio", "usrp"), "needs --frequency"),
        (("--radio", "hackrf"), "needs --frequency"),
        (("--radio", "usrp", "-f", "915"), "in Hz"),
        (("--radio", "hackrf", "-f", "7e9"), "HackRF's --frequency"),
        (("--radio", "hackrf", "-f", "1e9", "--rate", "2.5e6"), "whole MHz"),
        (("--radio", "soapy", "-f", "1e9"), "driver="),
        (("--radio", "hackrf", "-f", "nan"), "number of Hz"),
    ],
)
def test_bad_settings_are_refused_before_a_radio_is_opened(tmp_path, options, cause):
    (tmp_path / "file").touch()
    with mock.patch.object(Radio, "blocks") as opening:
        status, _, err = command("tx", "file", *options)
    assert status == 2 and cause in err and not opening.called


@pytest.mark.parametrize("name", ["usrp_sink", "usrp_source"])
def test_a_usrp_is_tuned_off_centre_at_low_gain(name):
    usrp = mock.Mock(spec=getattr(uhd, name))
    usrp.get_samp_rate.return_value, usrp.get_center_freq.return_value = 10e6, 915e6
    with mock.patch.object(uhd, name, return_value=usrp) as make:
        assert Radio("usrp", 915e6, 10e6, 2, None, "type=b200").blocks(name == "usrp_sink") == [
            usrp
        ]
    request, channel = usrp.set_center_freq.call_args.args
    assert (request.target_freq, request.rf_freq, channel) == (915e6, 920e6, 0)
    assert make.call_args.args[0] == "type=b200" and make.call_args.args[1].cpu_format == "fc32"
    usrp.set_samp_rate.assert_called_once_with(10e6)
    usrp.set_normalized_gain.assert_called_once_with(0 if name == "usrp_sink" else 0.3, 0)


def test_a_missing_usrp_gets_one_line(tmp_path):
    (tmp_path / "file").touch()
    error = RuntimeError("LookupError: KeyError: No devices found for ----->\nEmpty Device Address")
    with mock.patch.object(uhd, "usrp_sink", side_effect=error):
        status, _, err = command("tx", "file", "--radio", "usrp", "-f", "915e6")
    assert status == 2 and err.count("\n") == 1 and "No devices found" in err
