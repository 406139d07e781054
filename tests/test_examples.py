# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles with grcc, runs, and does its job. So do those of releases."""

import fcntl
import json
import os
import select
import socket
import subprocess
import sys
import zlib

import numpy as np
import pytest
import yaml
from gnuradio import shaping

from support import GOLDEN, ROOT
from support.air import B200, N210, NO_TUN, finish
from support.messages import wait_until

EXAMPLES = ROOT / "examples"

RELEASED_WORK_WHEN = {
    "01_round_trip": "dematcher.blocks() > 20 and dematcher.errors() == 0"
    " and abs(monitor.measured()[1] - 0.2) < 0.01",
    "02_shaped_ook": "dematcher.blocks() > 50 and dematcher.errors() <= 1",
    "03_three_matchers": "monitor.symbols() > 2e5"
    " and abs(monitor.measured() - design.target).max() < 0.02",
    "04_shaped_beside_uniform": "shaped_demodulator.blocks() > 20 and shaped_fer == 0"
    " and uniform_fer == 1 and shaped.payload_bits == uniform.payload_bits",
    "05_link_in_parts": "dematching.blocks() > 10 and decode.errors() + dematching.errors() == 0",
    "06_modem_loopback": "report.get('good', 0) > 60 and report['bad'] + report['missed'] == 0",
    "15_stock_modulator": "good > 30 * size and flagged <= 1",
    "16_shaped_apsk": "demodulator.blocks() > 20 and demodulator.errors() == 0",
    "17_error_rate_curves": "curves.frames > 8 and curves.lost[0, 11] < 3 < curves.lost[1, 11]",
    "18_shaped_ofdm": "shaped_demodulator.blocks() > 20 and shaped_fer < 0.1"
    " and uniform_demodulator.blocks() > 20",
    "19_entropy_slider": "demodulator.blocks() > 50 and demodulator.errors() == 0",
    "20_amplifier": "len(recent.bad) > 50 and recent.error_rate() == 0",
    "21_two_stations": "far.report()['delivered'] > 300 and speed"
    " and report['bits_per_symbol'] > 4.5",
}
WORKS_WHEN = RELEASED_WORK_WHEN | {
    "17_error_rate_curves": "snr > 12.75 and curves.points()['shaped'][0].fer > 0.5"
    " and curves.points()['shaped'][3].fer < 0.7 < curves.points()['uniform'][3].fer"
    " and meter.result().gmi > 4 and not shaped_counter.counts()['lost']",
    "15_stock_modulator": "good > 30 * size and flagged == 0",
    "18_shaped_ofdm": "receiver.report().get('good', 0) > 5 and not receiver.gaps()",
    "24_coded_ook": "demodulator.blocks() > 10 and fer == 0 and demodulator.errors() == 0"
    " and (link.shaped_symbols, link.symbols, link.design.j) == (58320, 64800, 10)",
}
RADIOS = ("07_usrp_tx", "08_usrp_rx", "09_hackrf_tx", "10_hackrf_rx")
FILE_RADIOS = ("13_hackrf_file_tx", "14_hackrf_file_rx")
OFDM_RADIOS = ("27_usrp_ofdm_tx", "28_usrp_ofdm_rx", "29_hackrf_ofdm_tx", "30_hackrf_ofdm_rx")
FILE_CHAINS = ("00_file_through_matcher", "23_file_through_link")
RELEASED = GOLDEN / "flowgraphs"
RELEASED_1_1 = GOLDEN / "flowgraphs-1.1"
either_release = pytest.mark.parametrize("folder", [EXAMPLES, RELEASED], ids=["now", "1.0"])
GRC_HOME = ROOT / "build/grc-home"  # whose cache of blocks saves seconds each time
RUNNER = (sys.executable, ROOT / "tests/support/run_flowgraph.py")


def run(*words, home, **environment):
    done = subprocess.run(
        words,
        env=os.environ | {"HOME": str(home)} | environment,
        capture_output=True,
        text=True,
        cwd=home,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Gives an example's script. One call of grcc makes those of a folder, for all workers."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared

    def script_of(flowgraph):
        # Two workers' temporary folders can have the same name.
        folder = shared / f"compiled-{zlib.crc32(bytes(flowgraph.parent)):x}"
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                folder.mkdir()
                run(
                    "grcc",
                    "-o",
                    folder,
                    *flowgraph.parent.glob("*.grc"),
                    home=folder,
                    HOME=str(GRC_HOME),
                )
        return folder / f"{yaml.safe_load(flowgraph.read_text())['options']['parameters']['id']}.py"

    return script_of


def test_no_example_goes_untested():
    others = {
        *FILE_CHAINS,
        "11_file_through_modem",
        "12_udp_through_modem",
        "22_usrp_station",
        "25_usrp_sweep",
        "26_notch_slider",
        *RADIOS,
        *OFDM_RADIOS,
        *FILE_RADIOS,
    }
    assert {path.stem for path in EXAMPLES.glob("*.grc")} == set(WORKS_WHEN) | others


@pytest.mark.parametrize("name", WORKS_WHEN)
def test_flowgraph(name, tmp_path, compiled):
    run(*RUNNER, compiled(EXAMPLES / f"{name}.grc"), WORKS_WHEN[name], home=tmp_path)


@pytest.mark.parametrize("name", sorted({p.stem for p in RELEASED.glob("*.grc")} - set(RADIOS)))
def test_released_flowgraph(name, tmp_path, compiled):
    run(*RUNNER, compiled(RELEASED / f"{name}.grc"), RELEASED_WORK_WHEN[name], home=tmp_path)


def has_changed_since_1_1(name):
    released, now = (folder / f"{name}.grc" for folder in (RELEASED_1_1, EXAMPLES))
    return released.read_bytes() != now.read_bytes().replace(b"docs/tasks/", b"docs/")


def test_every_flowgraph_of_release_1_1_compiles(compiled):
    assert all(compiled(flowgraph).exists() for flowgraph in RELEASED_1_1.glob("*.grc"))


@pytest.mark.parametrize("name", list(filter(has_changed_since_1_1, RELEASED_WORK_WHEN)))
def test_flowgraph_of_release_1_1(name, tmp_path, compiled):
    run(*RUNNER, compiled(RELEASED_1_1 / f"{name}.grc"), RELEASED_WORK_WHEN[name], home=tmp_path)


def test_the_other_flowgraphs_of_release_1_1_are_run_as_examples():
    others = {path.stem for path in RELEASED_1_1.glob("*.grc")} - set(RELEASED_WORK_WHEN)
    others -= {"22_usrp_station"}
    assert not list(filter(has_changed_since_1_1, others)), "run the released one in its test too"


@pytest.mark.parametrize(
    ("name", "working", "change", "shown"),
    [
        ("19_entropy_slider", "fer == 0", "self.set_entropy(1.9)", "fer > 0.5"),
        ("20_amplifier", "fer == 0", "self.set_snr(-30)", "not fer <= 0.5"),
        ("21_two_stations", "speed > 1e4", "self.set_snr(-2)", "speed == 0 and snr == -2"),
    ],
    ids=["19", "20", "21"],
)
def test_a_display_shows_when_the_link_fails(name, working, change, shown, tmp_path, compiled):
    changed = "hasattr(self, 'changed')"
    act = f"({working}) and (setattr(self, 'changed', True) or {change})"
    condition = f"({shown}) if {changed} else ({act})"
    run(*RUNNER, compiled(EXAMPLES / f"{name}.grc"), condition, home=tmp_path)


@pytest.mark.parametrize("name", [*RADIOS, *FILE_RADIOS, *OFDM_RADIOS, "25_usrp_sweep"])
def test_no_radio_is_opened_without_a_frequency(name, air, compiled):
    script = compiled(EXAMPLES / f"{name}.grc")
    status, _, err = finish(air.start(sys.executable, script))
    assert status == 1 and "Set the parameter frequency" in err
    assert air.settings("tx") == air.settings("rx") == {}


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("folder", "pair", "device", "rate"),
    [
        (EXAMPLES, RADIOS[:2], N210, 10e6),
        (EXAMPLES, RADIOS[2:], "", 10e6),
        (RELEASED, RADIOS[:2], B200, 8e6),
        (RELEASED, RADIOS[2:], "", 8e6),
    ],
    ids=["usrp", "hackrf", "usrp-1.0", "hackrf-1.0"],
)
def test_the_radio_examples_hear_each_other(folder, pair, device, rate, air, compiled):
    sender, receiver = (compiled(folder / f"{name}.grc") for name in pair)
    parameters = json.dumps({"device": device, "frequency": 433.92e6})
    sent = f"transmitter.nitems_written(0) > {2.5 * rate}"
    assert finish(air.start(*RUNNER, sender, sent, parameters))[0] == 0
    status, out, err = finish(
        air.start(*RUNNER, receiver, "report.get('good', 0) > 250", parameters)
    )
    assert status == 0 and b"shaped".hex(" ") in out, err
    assert air.settings("tx")["rate"] == air.settings("rx")["rate"] == rate


def test_the_entropy_slider_changes_the_rate_and_loses_no_frame(tmp_path, compiled):
    script = compiled(EXAMPLES / "19_entropy_slider.grc")
    drag = (
        "entropy > max(1.6 - demodulator.blocks() / 200, 0.5) and self.set_entropy(entropy - 0.25)"
    )
    settled = (
        "demodulator.blocks() > 260 and demodulator.errors() == 0 and link.bits_per_symbol < 2.01"
    )
    run(*RUNNER, script, f"({drag}) or {settled}", home=tmp_path)


@pytest.mark.realtime
@pytest.mark.parametrize("folder", [EXAMPLES, RELEASED_1_1], ids=["now", "1.1"])
def test_a_station_on_a_usrp_sends_what_its_tun_device_gets(folder, air, compiled):
    if not os.access("/dev/net/tun", os.W_OK):
        pytest.skip(NO_TUN)
    script = compiled(folder / "22_usrp_station.grc")
    assert "tx_frequency" in finish(air.start(sys.executable, script))[2]
    ping = "ip address add 10.99.0.1/30 dev shaping0; ip link set shaping0 up"
    ping += "; ping -c1 -W0.1 -p abcd 10.99.0.2"
    pinged = f"station.report()['queued'] == 0 and __import__('os').system({ping!r})"
    heard = f"({pinged}) and send.nitems_read(0) > 4e6 and station.station.last_frame"
    parameters = json.dumps({"device": B200, "tx_frequency": 915e6, "rx_frequency": 915e6})
    status, _, err = finish(air.start(*RUNNER, script, heard, parameters))
    assert status == 0, err
    samples = (np.fromfile(air.folder / "air", np.int8) / np.float32(127)).view(np.complex64)
    assert any(b"\xab\xcd" * 9 in packet for packet in shaping.Station(4, 0.9).receive(samples))


@pytest.mark.realtime
def test_a_station_on_a_usrp_prints_its_state(air, compiled):
    if not os.access("/dev/net/tun", os.W_OK):
        pytest.skip(NO_TUN)
    words = ("--device", B200, "--tx-frequency", "915M", "--rx-frequency", "915M")
    station = air.start(sys.executable, compiled(EXAMPLES / "22_usrp_station.grc"), *words)
    assert any("calling: this station hears only itself" in line for line in station.stdout)


@pytest.mark.realtime
def test_a_sweep_on_one_usrp_prints_the_gain_and_ends(air, compiled):
    script = compiled(EXAMPLES / "25_usrp_sweep.grc")
    words = ("-f", "915M", "--samp-rate", "4M", "--span", 3, "--frames", 3, "--amplitude", 0.075)
    status, out, err = finish(air.start(sys.executable, script, *words, "--device", B200))
    assert status == 0 and "gain of shaping: " in out, out + err
    assert float(out.partition("gain of shaping: ")[2].split()[0]) == pytest.approx(0.86, abs=0.3)
    assert (air.folder / "sweep.png").exists()


@pytest.mark.parametrize("size", [1, 100_000])
@pytest.mark.parametrize("name", FILE_CHAINS)
def test_a_file_is_copied_exactly_and_the_flowgraph_ends(name, size, tmp_path, rng, compiled):
    (tmp_path / "sent").write_bytes(data := rng.bytes(size))
    out = run(sys.executable, compiled(EXAMPLES / f"{name}.grc"), "--source", "sent", home=tmp_path)
    assert f"{size} bytes arrived, with 0 bad" in out
    assert (tmp_path / "received.bin").read_bytes() == data


def test_a_file_goes_through_the_modem(tmp_path, rng, compiled):
    (tmp_path / "sent").write_bytes(data := rng.bytes(777_777))
    script = compiled(EXAMPLES / "11_file_through_modem.grc")
    out = run(sys.executable, script, "--source", "sent", home=tmp_path)
    assert "777777 bytes arrived, with 0 gaps" in out
    assert (tmp_path / "received.bin").read_bytes() == data


@pytest.mark.realtime
def test_a_file_goes_between_two_hackrfs_and_both_flowgraphs_end(air, rng, compiled):
    (air.folder / "sent").write_bytes(data := rng.bytes(300_001))
    for name, options in zip(FILE_RADIOS, (("--source", "sent"), ()), strict=True):
        script = compiled(EXAMPLES / f"{name}.grc")
        assert finish(air.start(sys.executable, script, "-f", "915M", *options))[0] == 0
    assert (air.folder / "received.bin").read_bytes() == data


def test_a_file_goes_through_shaped_ofdm_whose_snrs_then_load_a_link(tmp_path, rng, compiled):
    (tmp_path / "sent").write_bytes(data := rng.bytes(77_777))
    script = compiled(EXAMPLES / "18_shaped_ofdm.grc")
    assert "with 0 gaps" in run(sys.executable, script, "--source", "sent", home=tmp_path)
    assert (tmp_path / "received.bin").read_bytes() == data
    assert shaping.Link.loaded(tmp_path / "snr.csv").bits_per_symbol > 4.5


def test_entropy_follows_the_notch_and_carries_more_than_bit_loading(tmp_path, compiled):
    def follows(carrier):
        return (
            "all(own and own.entropy is not None for own in display.readings().values()) and "
            f"all(abs(own.snr_db.argmin() - {carrier}) < 2 and not own.entropy[{carrier}] "
            "for own in display.readings().values()) and display.readings()['entropy loading']"
            ".throughput - 0.15 > display.readings()['bit loading'].throughput > 3.5"
        )

    condition = f"({follows(10)}) if notch == 10 else (({follows(32)}) and self.set_notch(10))"
    run(*RUNNER, compiled(EXAMPLES / "26_notch_slider.grc"), condition, home=tmp_path)


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("pair", "device"), [(OFDM_RADIOS[:2], N210), (OFDM_RADIOS[2:], "")], ids=["usrp", "hackrf"]
)
def test_a_file_goes_as_ofdm_between_two_radios_and_then_loaded(pair, device, air, rng, compiled):
    sender, receiver = (compiled(EXAMPLES / f"{name}.grc") for name in pair)
    saved = []
    for loading in ((), ("--snr-file", "snr.csv")):
        (air.folder / "sent").write_bytes(data := rng.bytes(300_001))
        options = "-f", "915M", "--samp-rate", "2M", "--device", device, *loading
        for words in ((sender, "--source", "sent"), (receiver,)):
            status, out, err = finish(air.start(sys.executable, *words, *options))
            assert status == 0, out + err
        assert (air.folder / "received.bin").read_bytes() == data
        saved.append((air.folder / "snr.csv").read_text())
        (air.folder / "air").unlink()
    assert saved[0] == saved[1] != (air.folder / "snr.csv.new.csv").read_text()


def test_datagrams_go_through_the_modem(tmp_path, rng, compiled):
    script = compiled(EXAMPLES / "12_udp_through_modem.grc")
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            modem = free.getsockname()
        ports = ("--port-in", str(modem[1]), "--port-out", str(own.getsockname()[1]))
        with subprocess.Popen([sys.executable, script, *ports]) as process:
            try:
                # The port opens before the flowgraph is connected.
                wait_until(lambda: own.sendto(b"?", modem) and select.select([own], [], [], 0.2)[0])
                own.settimeout(30)
                for size in (2, 1316, 9000, 1316):
                    own.sendto(datagram := rng.bytes(size), modem)
                    assert (
                        next(d for d in iter(lambda: own.recv(65535), None) if d != b"?")
                        == datagram
                    )
            finally:
                process.kill()


@pytest.mark.parametrize("matcher", ["ccdm", "ess"])
def test_one_variable_switches_the_matcher(matcher, tmp_path, compiled):
    text = (EXAMPLES / "03_three_matchers.grc").read_text()
    (tmp_path / "changed.grc").write_text(
        text.replace("value: '\"b2b\"'", f"value: '\"{matcher}\"'")
    )
    condition = f"design.name == '{matcher}' and {WORKS_WHEN['03_three_matchers']}"
    run(*RUNNER, compiled(tmp_path / "changed.grc"), condition, home=tmp_path)


@either_release
def test_lost_synchronisation(folder, tmp_path):
    out = run(sys.executable, folder / "lost_synchronisation.py", home=tmp_path)
    assert "sent as cba" in out and "gives 1001" in out and "flagged:    [0]" in out
