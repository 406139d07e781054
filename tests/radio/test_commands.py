# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx through the real SoapyHackRF, libhackrf, gr-soapy and gr-uhd, in real time."""

import json
import os
import signal
import time
from unittest import mock

import numpy as np
import pytest
from gnuradio.shaping.radio import session

from support import command, figures
from support.air import B200, HACKRF, N210, USRP, finish
from support.messages import wait_until

realtime = pytest.mark.realtime
both = pytest.mark.parametrize("radio", [HACKRF, USRP], ids=["hackrf", "usrp"])
SLOW = ("--rate", "2M")


def receive(air, *options):
    status, out, err = finish(
        air.start("gr_shaping", "rx", "got", "--json", "--timeout", 3, *options)
    )
    assert (
        status == 0 and (air.folder / "got").read_bytes() == (air.folder / "sent").read_bytes()
    ), err
    return json.loads(out)


def freeze(process, seconds):
    process.send_signal(signal.SIGSTOP)
    time.sleep(seconds)
    process.send_signal(signal.SIGCONT)


@realtime
@both
@pytest.mark.parametrize("size", [1, 30_000])
def test_a_small_file_is_not_left_in_the_driver(air, rng, radio, size):
    air.send(rng.bytes(size), *radio)
    assert receive(air, *radio)["carrier_offset"] == pytest.approx(20e-6 * 915e6 / 5e6, abs=2e-5)


@realtime
@both
def test_twenty_megabytes_arrive_in_one_pass(air, rng, radio):
    """With repair packets, as a shared machine may stall; ./run bench radios goes without."""
    sent = json.loads(air.send(rng.bytes(20_000_000), *radio, "--parity", 10, "--json"))
    report = receive(air, *radio)
    assert report["repaired"] < 100 and sent["passes"] == 1


@realtime
def test_a_hackrf_is_tuned_off_centre_and_its_samples_do_not_wrap(air):
    options = (*HACKRF, "--sps", 4, "--sample-rate", "8e6")
    air.send(b"x", *options, "--mode", "qpsk-1.0", "--amplitude", 0.8)
    receive(air, *options)
    tuned = {"rate": 8e6, "frequency": 913e6, "bandwidth": 8e6}
    assert air.settings("tx").items() >= (tuned | {"VGA": 0}).items()
    assert air.settings("rx").items() >= (tuned | {"LNA": 16, "VGA": 16}).items()
    sent = np.fromfile(air.folder / "air", np.int8).astype(np.float32).view(np.complex64)
    centred = sent * (-1j) ** (np.arange(len(sent)) % 4)
    assert abs(sent.real).max() == 127 and abs(np.diff(centred)).max() < 127


@realtime
def test_hackrf_transfer_plays_and_records_our_files(air, rng):
    air.send(data := rng.bytes(30_000), "--iq", "sent.cs8", "--rate", "4M")
    for way in (("-t", "sent.cs8"), ("-r", "heard.cs8", "-n", 1_000_000)):
        status, _, err = finish(
            air.start("hackrf_transfer", *way, "-f", 915_000_000, "-s", 4_000_000)
        )
        assert status == 0, err
    assert figures("rx", "got", "--iq", "heard.cs8")["carrier_offset"] > 0.009
    assert (air.folder / "got").read_bytes() == data


@realtime
@pytest.mark.parametrize(
    ("sender", "receiver"),
    [
        (("pluto",), ("rtlsdr",)),
        (("lime",), ("pluto",)),
        (("soapy", "--args", "driver=bladerf"), ("soapy", "--args", "driver=bladerf")),
    ],
    ids=lambda words: words[-1],
)
def test_other_radios_send_all_and_obey_the_gain(air, rng, sender, receiver):
    shared = ("-f", "433.92M", "--rate", "1M" if "pluto" in sender else "2M", "--gain", 12)
    air.send(rng.bytes(9000), "--radio", *sender, *shared, "--mode", "qpsk-1.0", "--amplitude", 0.7)
    receive(air, "--radio", *receiver, *shared)
    assert air.settings("rx")["gain"] == air.settings("tx")["gain"] == 12
    assert "wrapped" not in air.settings("tx")


@pytest.mark.parametrize(
    ("args", "rate", "sps", "beside"),
    [
        ("", 10e6, 2, True),
        ("", 16e6, 2, False),
        ("", 20e6, 4, True),
        (N210, 25e6, 2, True),
        (N210, 50e6, 2, False),
    ],
)
def test_a_usrp_keeps_the_signal_within_its_clock_and_filter(air, args, rate, sps, beside):
    air.send(b"x", *USRP, *(("--args", args) if args else ()), "--rate", rate, "--sps", sps)
    usrp, half_width = air.settings("tx"), 0.625 * rate / sps
    assert usrp["centre"] == 915e6 and usrp["gain"] == 0
    assert abs(usrp["BB"]) + half_width <= min(0.4 * usrp["clock"], 20e6 if args else 28e6)
    assert abs(usrp["BB"]) > half_width if beside else usrp["BB"] == 0


@realtime
@both
def test_an_underflow_is_counted(air, rng, radio):
    (air.folder / "sent").write_bytes(rng.bytes(2_000_000))
    sender = air.start("gr_shaping", "tx", "sent", "--json", *radio, "--rate", "4M")
    wait_until(lambda: air.samples_sent() > 2e6)
    freeze(sender, 0.6)
    status, out, err = finish(sender)
    assert status == 0 and "gap" in air.settings("tx")
    assert 1 <= json.loads(out)["underflows"] <= 3 and "lower --sample-rate" in err


@realtime
def test_an_overflow_is_counted_repaired_and_kept_out_of_the_data(air, rng):
    air.send(data := rng.bytes(1_500_000), *USRP, *SLOW, "--parity", 50)
    receiver = air.listen("gr_shaping", "rx", "-", "--json", *USRP, *SLOW, text=False)
    time.sleep(0.8)
    freeze(receiver, 0.7)
    status, out, err = finish(receiver)
    report = json.loads(err[err.index(b"{") :])
    assert status == 0 and out == data and b"1 overflow: " in err
    assert report["overflows"] == 1 and report["repaired"] > 50


@realtime
@pytest.mark.parametrize(
    ("radio", "rate", "backlog"), [("pluto", "2M", 0.14), ("lime", "8M", 0.53)]
)
def test_an_overflow_that_the_driver_hides_is_counted(air, radio, rate, backlog):
    words = ("--radio", radio, "-f", "915M", "--rate", rate, "--json")
    receiver = air.listen("gr_shaping", "rx", "got", *words)
    for seconds in (backlog / 3, backlog + 0.1):  # only the second loses samples
        time.sleep(0.7)
        assert "gap" not in air.settings("rx")
        freeze(receiver, seconds)
    time.sleep(1.5)
    receiver.send_signal(signal.SIGINT)
    _, out, err = finish(receiver)
    assert "gap" in air.settings("rx") and json.loads(out)["overflows"] == 1
    assert "1 overflow: " in err


@realtime
def test_a_live_stream_plays_while_its_pipe_is_open(air, rng):
    receiver = air.listen("gr_shaping", "rx", "-", "--timeout", 20, *HACKRF, *SLOW, text=False)
    os.mkfifo(pipe := air.folder / "pipe")
    sender = air.start("gr_shaping", "tx", pipe, "--live", *HACKRF, *SLOW)
    with pipe.open("wb", 0) as source:
        source.write(data := rng.bytes(20_000))
        assert receiver.stdout.read(len(data)) == data
    assert finish(receiver)[:2] == (0, b"") and finish(sender)[0] == 0


@pytest.mark.parametrize(
    ("verb", "options", "fault", "ports"),
    [
        ("rx", ("-f", "433M"), "", {"LNAL"}),
        ("rx", ("-f", "2.45G"), "", {"LNAH"}),
        ("rx", ("-f", "2.45G", "--antenna", "LNAW"), "", {"LNAW"}),
        ("rx", ("-f", "2.45G"), "mini", set()),
        ("tx", ("-f", "2.45G"), "", {"BAND2"}),
    ],
)
def test_a_limes_port_suits_the_frequency(air, verb, options, fault, ports):
    (air.folder / "file").touch()
    process = air.start("gr_shaping", verb, "file", "--radio", "lime", *options, fault=fault)
    wait_until(lambda: "gain" in air.settings(verb) or process.poll() is not None)
    told = air.settings(verb)
    assert "gain" in told and {name[8:] for name in told if name.startswith("antenna:")} == ports


def test_a_usrp_takes_the_clock_source_in_its_arguments(air):
    air.send(b"x", *USRP, "--args", f"{B200},clock_source=external")
    assert "clock:external" in air.settings("tx")


@realtime
def test_a_late_receiver_is_filled_by_the_repeat_and_ctrl_c_ends_it(air, rng):
    (air.folder / "sent").write_bytes(rng.bytes(300_000))
    sender = air.start("gr_shaping", "tx", "sent", "--repeat", *HACKRF, "--rate", "4M")
    wait_until(lambda: air.samples_sent() > 1e6)
    receive(air, *HACKRF, "--rate", "4M")
    sender.send_signal(signal.SIGINT)
    status, out, _ = finish(sender)
    assert status == 0 and "300,000 bytes" in out


def test_a_repeat_that_is_stopped_within_its_first_pass_has_failed(air, rng):
    (air.folder / "sent").write_bytes(rng.bytes(900_000))
    sender = air.start("gr_shaping", "tx", "sent", "--repeat", *HACKRF, *SLOW, "--sps", 8)
    wait_until(lambda: air.samples_sent() > 5e5)
    sender.send_signal(signal.SIGINT)
    assert finish(sender)[:2] == (130, "")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_receiver_keeps_what_it_got(air, rng, stop):
    (air.folder / "sent").write_bytes(data := rng.bytes(30_000_000))
    receiver = air.listen("gr_shaping", "rx", "got", *HACKRF, *SLOW)
    air.start("gr_shaping", "tx", "sent", *HACKRF, *SLOW)
    partial = air.folder / "got.partial"
    wait_until(lambda: partial.exists() and partial.stat().st_size > 100_000)
    receiver.send_signal(stop)
    status, _, err = finish(receiver)
    assert status == 130 and "bytes are missing" in err and not (air.folder / "got").exists()
    kept = np.frombuffer(partial.read_bytes(), np.uint8)
    assert kept.any() and ((kept == 0) | (kept == np.frombuffer(data, np.uint8, len(kept)))).all()


def test_silence_ends_at_the_timeout(air):
    status, _, err = finish(air.start("gr_shaping", "rx", "got", "--timeout", "0.5", *HACKRF))
    assert status == 1 and "no signal was found" in err


@pytest.mark.parametrize(
    ("verb", "options", "fault", "cause"),
    [
        ("tx", (*HACKRF, "--args", "serial=ab"), "", "cannot open the hackrf radio"),
        (
            "rx",
            ("--radio", "soapy", "--args", "driver=absent"),
            "",
            "driver absent is not installed",
        ),
        ("tx", ("--radio", "usrp", "--args", "type=soapy,driver=absent"), "", "No devices found"),
        ("tx", HACKRF, "unplug", "moved no samples"),
        ("rx", HACKRF, "unplug", "moved no samples"),
        ("tx", HACKRF, "start", "hackrf_start_tx() failed"),
        ("tx", ("--radio", "pluto"), "start", "does not start: Unable to create buffer!"),
        ("rx", ("--radio", "lime"), "start", "does not start: Unable to create buffer!"),
        ("rx", USRP, "start", "does not start: Unable to create buffer!"),
        ("tx", USRP, "stream", "send() = -2"),
        ("tx", ("--radio", "lime"), "stream", "STREAM_ERROR"),
        ("tx", USRP, "stall", "moved no samples"),
        ("tx", (*HACKRF, "--gain", "60"), "", "from 0 to 47"),
        ("rx", (*USRP, "--args", N210, "--rate", "8M"), "", "nearest is 7692307"),
        ("rx", ("--radio", "pluto", "--antenna", "B"), "", "A_BALANCED"),
        ("rx", ("--radio", "pluto"), "absent", "driver plutosdr is not installed; install SoapyPl"),
        ("rx", HACKRF, "busy", "no other program holds it, which would hide it; a HackRF cannot"),
        ("tx", (*USRP, "--args", f"{B200},clock_source=gpsdo"), "", "one of internal, external"),
        ("tx", (*USRP, "--args", f"{B200},clock_source=external"), "unlocked", "does not lock"),
    ],
)
def test_trouble_with_a_radio_gets_one_line(air, verb, options, fault, cause):
    (air.folder / "file").write_bytes(b"kept")
    process = air.start("gr_shaping", verb, "file", "-f", "433.92e6", *options, fault=fault)
    status, out, err = finish(process)
    lines = [x for x in err.splitlines() if not x.startswith(("listening", "warning", "using"))]
    if N210 in options:  # UHD warns of the rate itself, from a thread that may come last
        lines = [x for x in lines if x.startswith("gr_shaping")]
    (line,) = lines
    assert status == 2 and cause in line and not out
    assert (air.folder / "file").read_bytes() == b"kept"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tx --radio usrp", "needs --frequency"),
        ("tx --radio usrp -f 915", "in Hz"),
        ("tx --radio hackrf -f 7e9", "HackRF's --frequency"),
        ("tx --radio hackrf -f 1e9 --rate 2.5e6", "whole MHz"),
        ("tx --radio hackrf -f nan", "number of Hz"),
        ("tx --radio soapy -f 1e9", "driver="),
        ("tx --radio pluto -f 50e6", "Pluto's --frequency"),
        ("tx --radio lime -f 5e9", "LimeSDR's --frequency"),
        ("tx --radio rtlsdr -f 1e9", "only receives"),
        ("rx --radio rtlsdr -f 1e9 --rate 10e6", "RTL-SDR's --sample-rate"),
        ("rx --radio rtlsdr -f 1e9 --rate 5e5", "from 0.3 to 0.9"),
    ],
)
def test_bad_settings_are_refused_before_a_radio_is_opened(tmp_path, line, cause):
    (tmp_path / "file").touch()
    with mock.patch.object(session, "_open") as opening:
        status, _, err = command(*line.split(), "file")
    assert status == 2 and cause in err and not opening.called
