# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and TCP between two network namespaces, through two stations and a noisy channel.

Start it in a namespace of its own; it makes the second. It prints what it measured as JSON.
"""

import hashlib
import json
import random
import re
import socket
import subprocess
import sys
import threading
import time

from gnuradio import blocks, gr, network, shaping

SIZE, SAMPLE_RATE = 10_000_000, 4e6
NEAR, FAR = "10.99.0.1", "10.99.0.2"
SEND = f"""
import random, socket
with socket.create_connection(({NEAR!r}, 5000), 60) as link:
    link.sendall(random.Random(1).randbytes({SIZE}))
"""


def run(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def main():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("this needs a network namespace with nothing but loopback")
    flowgraph, ends = gr.top_block(), [shaping.transceiver(queue_bytes=1 << 19) for _ in range(2)]
    clocks = [blocks.throttle(8, SAMPLE_RATE) for _ in ends]
    channels = [shaping.channel(20, 2, "none", seed=seed) for seed in (1, 2)]
    for i, end in enumerate(ends):
        device = network.tuntap_pdu(f"shaping{i}", 1500, True)
        flowgraph.connect(end, clocks[i], channels[i], ends[1 - i])
        flowgraph.msg_connect(device, "pdus", end, "in")
        flowgraph.msg_connect(end, "out", device, "pdus")

    def symbols():
        return clocks[1].nitems_written(0) / 2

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
        start, before = time.monotonic(), symbols()
        pings = run("ping", "-c", "10", "-i", "0.2", "-W", "30", FAR)
        rate = (symbols() - before) / (time.monotonic() - start)

        threading.Thread(target=vary, daemon=True).start()
        digest, modes, before = hashlib.sha256(), set(), symbols()
        with (
            socket.create_server((NEAR, 5000)) as server,
            subprocess.Popen([*there, sys.executable, "-c", SEND]),
        ):
            server.settimeout(60)
            link, _ = server.accept()
            link.settimeout(60)
            while data := link.recv(1 << 16):
                digest.update(data)
                modes.add(ends[1].report()["mode"])
        used = symbols() - before
        flowgraph.stop()
        flowgraph.wait()
    figures = {
        "pings": int(re.search(r"(\d+) received", pings)[1]),
        "round_trip_symbols": float(re.search(r"= [\d.]+/([\d.]+)/", pings)[1]) / 1000 * rate,
        "intact": digest.digest() == hashlib.sha256(random.Random(1).randbytes(SIZE)).digest(),
        "bits_per_symbol": 8 * SIZE / used,
        "modes": len(modes),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
