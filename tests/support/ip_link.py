# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and TCP between two network namespaces, through two stations and a noisy channel.

Start it in a namespace of its own; it makes the second. It prints what it measured as JSON.
usage: ip_link.py BYTES SAMPLE_RATE SPS DELAY_IN_SAMPLES (steady | varying)
"""

import hashlib
import json
import random
import re
import signal
import socket
import statistics
import subprocess
import sys
import threading
import time

from gnuradio import blocks, gr, network, shaping

SIZE, SAMPLE_RATE, SPS, DELAY = map(int, sys.argv[1:5])
VARIES = sys.argv[5] == "varying"
NEAR, FAR = "10.99.0.1", "10.99.0.2"
SEND = f"""
import random, socket
with socket.create_connection(({NEAR!r}, 5000), 60) as link:
    link.sendall(random.Random(1).randbytes({SIZE}))
"""


def run(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def milliseconds(pings):
    return [float(each) for each in re.findall(r"time=([\d.]+) ms", pings)]


def main():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("this needs a network namespace with nothing but loopback")
    flowgraph, ends = gr.top_block(), [shaping.transceiver(SPS) for _ in range(2)]
    clocks = [blocks.throttle(8, SAMPLE_RATE) for _ in ends]
    channels = [shaping.channel(20, SPS, "none", seed=seed) for seed in (1, 2)]
    for i, end in enumerate(ends):
        device = network.tuntap_pdu(f"shaping{i}", 1500, True)
        flowgraph.connect(end, blocks.delay(8, DELAY), clocks[i], channels[i], ends[1 - i])
        flowgraph.msg_connect(device, "pdus", end, "in")
        flowgraph.msg_connect(end, "out", device, "pdus")

    def symbols():
        return clocks[1].nitems_written(0) / SPS

    def vary():
        for step in range(10**9):
            for channel in channels:
                channel.set_snr_db(12 + abs(step % 200 - 100) / 8)
            time.sleep(0.03)

    with subprocess.Popen(
        ["unshare", "--net", "sh", "-c", "echo; read _"], stdin=-1, stdout=-1
    ) as far:
        far.stdout.readline()
        there = ("nsenter", "--target", str(far.pid), "--net")
        run("ip", "link", "set", "shaping1", "netns", str(far.pid))
        for where, name, address in (((), "shaping0", NEAR), (there, "shaping1", FAR)):
            run(*where, "ip", "address", "add", f"{address}/30", "dev", name)
            run(*where, "ip", "link", "set", name, "up")
        flowgraph.start()
        run("ping", "-c", "1", "-W", "30", FAR)
        idle = milliseconds(run("ping", "-c", "10", "-i", "0.05", "-W", "30", FAR))

        if VARIES:
            threading.Thread(target=vary, daemon=True).start()
        digest, modes, before, start = hashlib.sha256(), set(), symbols(), time.monotonic()
        with (
            socket.create_server((NEAR, 5000)) as server,
            subprocess.Popen([*there, sys.executable, "-c", SEND]),
            subprocess.Popen(["ping", "-i", "0.1", "-w", "190", FAR], stdout=-1, text=True) as ping,
        ):
            server.settimeout(60)
            link, _ = server.accept()
            link.settimeout(60)
            while data := link.recv(1 << 16):
                digest.update(data)
                modes.add(ends[1].report()["mode"])
            ping.send_signal(signal.SIGINT)
            loaded = milliseconds(ping.stdout.read())
        used, seconds = symbols() - before, time.monotonic() - start
        flowgraph.stop()
        flowgraph.wait()
    figures = {
        "pings": len(idle),
        "idle_ms": statistics.median(idle),
        "loaded_ms": statistics.median(loaded),
        "most_loaded_ms": max(loaded),
        "pace": used * SPS / seconds / SAMPLE_RATE,
        "intact": digest.digest() == hashlib.sha256(random.Random(1).randbytes(SIZE)).digest(),
        "bits_per_symbol": 8 * SIZE / used,
        "modes": len(modes),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
