# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios that do not open, on a made-up /sys and /proc, and in flowgraphs."""

from pathlib import Path

import pytest
import yaml
from gnuradio.shaping.cli.doctor import radios
from gnuradio.shaping.radio import causes, census
from gnuradio.shaping.radio.devices import Radio

from support import ROOT, command

B210, HACKRF, PLUTO, MOUSE = "2500:0020", "1d50:6089", "0456:b673", "046d:c077"


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text + "\n")


def plug_in(*ids):
    for number, each in enumerate(ids, 2):
        fields = {"idVendor": each[:4], "idProduct": each[5:], "busnum": "1", "devnum": str(number)}
        for name, value in fields.items():
            write(f"sys/bus/usb/devices/1-{number}/{name}", value)
        write(f"sys/bus/usb/devices/1-{number}:1.0/bInterfaceClass", "ff")
        write(f"dev/bus/usb/001/{number:03}", "")


def hold(target, library="libuhd.so.4.3.0"):
    write("proc/9999999/comm", "uhd_fft")
    write("proc/9999999/maps", f"7f00-7f01 r-xp 0 fe:00 1 /usr/lib/{library}")
    Path("proc/9999999/fd").mkdir()
    Path("proc/9999999/fd/7").symlink_to(target)


@pytest.fixture
def verdicts(monkeypatch, tmp_path):
    """What the doctor says, and what a command does that finds no radio of a kind."""
    look = census.radios
    monkeypatch.setattr(census, "radios", lambda: look(tmp_path))
    monkeypatch.setattr(causes, "_soapy_drivers", lambda: {"hackrf": ""})
    return lambda kind: (
        str(radios.attached(["HackRF"], tmp_path)),
        causes.why_not_open(Radio(kind, False, 1e9, 4e6, 2), "no match"),
    )


def test_a_held_usrp_names_its_holder(verdicts):
    plug_in(MOUSE, B210)
    assert not any("held" in said for said in verdicts("usrp"))
    hold("/dev/bus/usb/001/003")
    for said in verdicts("usrp"):
        assert "USRP at /dev/bus/usb/001/003 is held by process 9999999 (uhd_fft)" in said


@pytest.mark.parametrize("library", ["libuhd.so.4.3.0", "libc.so.6"])
def test_a_usrp_on_the_network_is_known_by_uhds_socket(library, verdicts):
    row = "5: 0100007F:9C40 0200007F:C000 01 00000000:00000000 00:00000000 00000000 0 0 777 2 0 0"
    write("proc/net/udp", f"sl local_address rem_address\n{row}")
    hold("socket:[777]", library)
    for said in verdicts("usrp"):
        assert ("USRP at 127.0.0.2 is held by process 9999999" in said) == ("uhd" in library)


def test_one_hackrf_cannot_serve_both_ways(verdicts):
    plug_in(HACKRF)
    assert "as both source and sink it only sends" in verdicts("hackrf")[0]
    hold("/dev/bus/usb/001/002")
    for said in verdicts("hackrf"):
        assert "is held by process" in said and "cannot send and receive at once" in said


def test_a_pluto_without_its_driver(verdicts):
    plug_in(PLUTO)
    for said in verdicts("pluto"):
        assert "is not installed" in said and "install SoapyPlutoSDR" in said


def test_the_doctor_finds_one_hackrf_as_source_and_sink():
    sender, receiver = (
        yaml.safe_load(next(ROOT.glob(f"examples/{number}_*.grc")).read_text())
        for number in ("09", "10")
    )
    source = next(block for block in receiver["blocks"] if block["id"] == "soapy_hackrf_source")
    sender["blocks"].append(source)
    Path("both.grc").write_text(yaml.dump(sender))
    status, out, _ = command("doctor", "both.grc")
    assert status == 1 and "open one HackRF, which then only sends" in out
    source["parameters"]["dev_args"] = '"serial=2"'
    Path("both.grc").write_text(yaml.dump(sender))
    assert not radios.in_flowgraph("both.grc", ["HackRF"])
    assert "not installed" in str(radios.in_flowgraph("both.grc", []))
    Path("both.grc").write_text("<flow_graph/>")
    assert command("doctor", "both.grc")[0] == 2
