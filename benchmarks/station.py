# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations while the SNR moves from 6 to 22 dB and back over 20 million symbols.

Packets have 1500 bytes, and the queue is never empty. STATION_PLOT names a picture.
"""

import json
import os
import subprocess
import sys

import numpy as np
from gnuradio import shaping
from gnuradio.shaping.cli import output
from gnuradio.shaping.modem.station.protocol import Protocol
from gnuradio.shaping.modem.station.rates import rungs_of

from tests.support.air import NO_NAMESPACE, isolation
from tests.support.stations import Stations

from . import measure

SYMBOLS, STEP = 20_000_000, 4096
SNRS = 22 - 16 * abs(np.linspace(-1, 1, SYMBOLS // STEP))
IP_LINKS = {  # the arguments of ip_link.py
    "1 MS/s, 20 dB": (5_000_000, 1_000_000, 2, 0, "steady"),
    "the same, 0.25 s in each driver": (10_000_000, 1_000_000, 2, 250_000, "steady"),
    "1 MS/s, 12 to 24.5 dB": (5_000_000, 1_000_000, 2, 0, "varying"),
}


def run():
    uniform = [
        m for m in shaping.modes().values() if m.matcher == "uniform" and m.peak_limit_db is None
    ]
    curves = {"shaped": sweep("shaped ladder", None), "uniform": sweep("uniform modes", uniform)}
    fall()
    memory()
    over_ip()
    if path := os.environ.get("STATION_PLOT"):
        time, window = np.arange(len(SNRS)) * STEP / 1e6, np.ones(100) / 100
        with output.plot(path) as (axes,):
            axes.plot(time, np.log2(1 + 10 ** (SNRS / 10)), "k--", label="capacity")
            for name, bits in curves.items():
                axes.plot(time[49:-50], np.convolve(bits, window, "valid"), label=f"{name} modes")
            axes.set(xlabel="million symbols; the SNR goes from 6 to 22 dB and back")
            axes.set(ylabel="packet bits a symbol")


def sweep(name, modes):
    pair, bits = Stations(2 * STEP, modes=modes), []
    for snr_db in SNRS:
        while pair.ends[0].queued() < 30_000:
            pair.ends[0].send(bytes(1500))
        pair.step(snr_db)
        bits.append(8 * 1500 * len(pair.got[0]) / STEP)
        pair.got[0].clear()
    share, report = np.mean(bits) / np.log2(1 + 10 ** (SNRS / 10)).mean(), pair.ends[0].report()
    print(
        f"  {name}: {share:.1%} of capacity, {report['lost_frames']} frames lost, "
        f"{report['dropped']} packets dropped"
    )
    return bits


def fall():
    for name, reverse_db in (("one direction", 22), ("both directions", 12)):
        waits = []
        for settling in range(300_000, 340_000, 5000):
            pair = Stations(2 * STEP)
            for _ in range(400):
                pair.ends[0].send(bytes(1500))
            pair.run(settling, 22)
            frame = shaping.modes()[pair.ends[0].report()["mode"]].frame_symbols
            start = pair.steps
            pair.step(12, reverse_db)
            pair.got[0].clear()
            while not pair.got[0]:
                pair.step(12, reverse_db)
            waits.append((pair.steps - start) * STEP / frame)
        print(f"  22 to 12 dB in {name}: data after {min(waits):.0f} to {max(waits):.0f} frames")


def memory():
    """The state machine alone, with every 20th frame lost."""
    ends, sizes = [Protocol(rungs_of(shaping.ladder(), False), 1 << 24) for _ in range(2)], {}
    for turn in range(100_000):
        for _ in range(10):
            ends[0].outgoing.push(bytes(100))
        for sender, receiver in (ends, ends[::-1]):
            sender.idle(20_000)
            if (frame := sender.next_frame()) and measure.rng.random() > 0.05:
                receiver.listened(1)
                receiver.hear(frame.rung.name, 22, frame.note, frame.packets)
        if turn in (9999, 99_999):
            sizes[ends[1].delivered] = measure.resident_megabytes()
    print(
        "  memory:",
        ", ".join(f"{size:.1f} MB after {count:,} packets" for count, size in sizes.items()),
    )


def over_ip():
    if not isolation():
        print(f"  IP is left out: {NO_NAMESPACE}")
        return
    for name, words in IP_LINKS.items():
        command = [*isolation(), sys.executable, "tests/support/ip_link.py", *map(str, words)]
        found = json.loads(subprocess.check_output(command, text=True).splitlines()[-1])
        line = (
            "ping {idle_ms:.0f} ms idle, {loaded_ms:.0f} beside TCP, {most_loaded_ms:.0f} at most; "
            "TCP {bits_per_symbol:.2f} bit/symbol; ran at {pace:.0%} of real time"
        )
        print(f"  {name}: {line.format(**found)}")
